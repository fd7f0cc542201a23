//! Exports a figure as an SVG or PNG image.

use std::io;
use std::path::Path;

use zoview_base::error::{Error, invalid};

use super::Figure;
use super::layout::picture;
pub use super::svg::escape;
use super::{raster, svg};

/// A PNG has this many pixels for each unit of the slide's layout, so that it stays sharp on a
/// high-density screen.
const PNG_ZOOM: f64 = 2.0;

/// The file formats in which a figure can be exported.
#[derive(Clone, Copy)]
pub enum ImageFormat {
    Svg,
    Png,
}

impl ImageFormat {
    /// Returns the format that the extension of `path` names, or an error if it names neither.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            Some(extension) if extension == "png" => Ok(Self::Png),
            _ => Err(invalid!("{}: a plot's name must end in .svg or .png", path.display())),
        }
    }
}

impl Figure {
    /// Lays the figure out as a 16:9 slide, and returns the bytes of an image file of it.
    pub async fn render(&self, format: ImageFormat) -> io::Result<Vec<u8>> {
        let picture = picture(self, false);
        match format {
            ImageFormat::Svg => Ok(svg::svg(&picture).into_bytes()),
            ImageFormat::Png => raster::png(&picture, PNG_ZOOM).await,
        }
    }

    /// Returns the figure as an `<svg>` element to put in a web page. Unlike on a slide, a table or
    /// a remark takes only the height that it needs.
    pub fn inline_svg(&self) -> String {
        svg::svg(&picture(self, true))
    }
}
