//! Writes a picture as SVG. Every element states its own fill and stroke, because simple SVG
//! converters do not handle inherited styles.

use base64::prelude::{BASE64_STANDARD, Engine};
use zoview_work::Wait;

use super::Point;
use super::font::{SUBSCRIPT_DROP, SUBSCRIPT_SIZE, pieces};
use super::raster;
use super::shape::{Area, Picture, Shape};

/// A smooth shading is embedded as a PNG with at most this many pixels along each side, which the
/// viewer scales up.
const SHADING_SIDE: f64 = 140.0;

/// Escapes `text` for use as content or as a double-quoted attribute in XML or HTML.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Formats points as SVG's `points` attribute expects them: `x,y x,y`.
fn list(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// Returns the escaped content of a `<text>` element, with `<tspan>`s for its subscripts. They are
/// lowered with `dy`, because not every viewer supports `baseline-shift`.
fn with_subscripts(text: &str, size: f64) -> String {
    let (small, drop) = (SUBSCRIPT_SIZE * size, SUBSCRIPT_DROP * size);
    let piece = |(index, (plain, subscript)): (usize, (&str, &str))| {
        let mut markup = escape(plain);
        // Every piece but the first follows a subscript, and has to be raised back to the baseline.
        if index > 0 && !markup.is_empty() {
            markup = format!(r#"<tspan dy="-{drop:.1}">{markup}</tspan>"#);
        }
        if !subscript.is_empty() {
            markup +=
                &format!(r#"<tspan dy="{drop:.1}" font-size="{small:.1}">{subscript}</tspan>"#);
        }
        markup
    };
    pieces(text).into_iter().enumerate().map(piece).collect()
}

/// Returns the SVG element for one `shape`. `picture` supplies the background colour of a shading.
pub fn element(shape: &Shape, picture: &Picture) -> String {
    match shape {
        Shape::Rectangle { area: Area { x, y, width, height }, rgb, opacity } => format!(
            r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="#{rgb:06x}" stroke="none" fill-opacity="{opacity}"/>"##
        ),
        Shape::Polygon { points, rgb, opacity } => format!(
            r##"<polygon points="{}" fill="#{rgb:06x}" stroke="none" fill-opacity="{opacity}"/>"##,
            list(points)
        ),
        Shape::Polyline { points, rgb, width, dashes } => format!(
            r##"<polyline points="{}" fill="none" stroke="#{rgb:06x}" stroke-width="{width:.1}" stroke-linejoin="round"{}/>"##,
            list(points),
            dashes.map_or(String::new(), |[on, off]| format!(
                r#" stroke-dasharray="{on:.1},{off:.1}""#
            ))
        ),
        Shape::Segments { ends, rgb, width, opacity } => format!(
            r##"<path d="{}" fill="none" stroke="#{rgb:06x}" stroke-width="{width:.1}" stroke-opacity="{opacity}"/>"##,
            ends.iter().map(|ends| format!("M{}", list(ends))).collect::<String>()
        ),
        Shape::Dots { centres, radius, rgb, opacity } => format!(
            r##"<path d="{}" fill="none" stroke="#{rgb:06x}" stroke-width="{:.1}" stroke-linecap="round" stroke-opacity="{opacity}"/>"##,
            centres.iter().map(|(x, y)| format!("M{x:.1},{y:.1}h.01")).collect::<String>(),
            2.0 * radius
        ),
        Shape::Text { at: (x, y), text, size, rgb, anchor } => format!(
            r##"<text x="{x:.1}" y="{y:.1}" font-family="DejaVu Sans, Verdana, sans-serif" font-size="{size:.1}" text-anchor="{}" fill="#{rgb:06x}" stroke="none">{}</text>"##,
            ["start", "middle", "end"][(2.0 * anchor) as usize],
            with_subscripts(text, *size)
        ),
        Shape::Shading { area: Area { x, y, width, height }, shares, rgb } => {
            let [across, down] = [width, height].map(|side| side.min(SHADING_SIDE));
            let mut image = Picture::new(across, down, picture.inks);
            let (area, shares) = (image.area(), shares.clone());
            image.shapes.push(Shape::Shading { area, shares, rgb: *rgb });
            format!(
                r#"<image x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" href="data:image/png;base64,{}"/>"#,
                BASE64_STANDARD.encode(raster::png(&image, 1.0).wait().unwrap_or_default())
            )
        }
    }
}

/// Returns the whole picture as an SVG document.
pub fn svg(picture: &Picture) -> String {
    let Picture { width, height, inks, shapes } = picture;
    let paper = Shape::Rectangle { area: picture.area(), rgb: inks.paper, opacity: 1.0 };
    let shapes = [&paper].into_iter().chain(shapes);
    let elements: Vec<String> = shapes.map(|shape| element(shape, picture)).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\">\n{}\n</svg>\n",
        elements.join("\n")
    )
}
