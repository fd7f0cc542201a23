//! A figure as the bytes of an image file.

use std::io;
use std::path::Path;

use super::Figure;
use super::layout::picture;
pub use super::svg::escape;
use super::{raster, svg};
use zoview_base::error::{Error, invalid};

/// A slide as PNG has twice its size, to stay sharp on a dense screen.
const PNG_ZOOM: f64 = 2.0;

#[derive(Clone, Copy)]
pub enum ImageFormat {
    Svg,
    Png,
}

impl ImageFormat {
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "svg" => Ok(Self::Svg),
            Some(end) if end == "png" => Ok(Self::Png),
            _ => Err(invalid!("{}: a plot's name must end in .svg or .png", path.display())),
        }
    }
}

impl Figure {
    /// As a slide.
    pub async fn render(&self, format: ImageFormat) -> io::Result<Vec<u8>> {
        let picture = picture(self, false);
        match format {
            ImageFormat::Svg => Ok(svg::svg(&picture).into_bytes()),
            ImageFormat::Png => raster::png(&picture, PNG_ZOOM).await,
        }
    }

    /// As an element of a web page.
    pub fn inline_svg(&self) -> String {
        svg::svg(&picture(self, true))
    }
}
