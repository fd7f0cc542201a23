//! A picture as SVG. Each element has its own fill and stroke, which simple converters need.

use super::Point;
use super::font::Font;
use super::shape::{Area, Picture, Shape};

/// `text` as it may stand in XML or HTML.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn list(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Rectangle { area: Area { x, y, width, height }, rgb } => format!(
            r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="#{rgb:06x}" stroke="none"/>"##
        ),
        Shape::Polygon { points, rgb, opacity } => format!(
            r##"<polygon points="{}" fill="#{rgb:06x}" stroke="none" fill-opacity="{opacity}"/>"##,
            list(points)
        ),
        Shape::Polyline { points, rgb, width, dashes } => format!(
            r##"<polyline points="{}" fill="none" stroke="#{rgb:06x}" stroke-width="{width:.1}" stroke-linejoin="round"{}/>"##,
            list(points),
            dashes.map_or(String::new(), |[on, off]| format!(r#" stroke-dasharray="{on},{off}""#))
        ),
        Shape::Disc { centre: (x, y), radius, rgb, opacity } => format!(
            r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#{rgb:06x}" stroke="none" fill-opacity="{opacity}"/>"##
        ),
        Shape::Text { at: (x, y), text, size, rgb, anchor, font } => format!(
            r##"<text x="{x:.1}" y="{y:.1}" font-family="{}" font-size="{size:.1}" text-anchor="{}" fill="#{rgb:06x}" stroke="none">{}</text>"##,
            match font {
                Font::Sans => "DejaVu Sans, Verdana, sans-serif",
                Font::Mono => "DejaVu Sans Mono, Menlo, Consolas, monospace",
            },
            ["start", "middle", "end"][(2.0 * anchor) as usize],
            escape(text)
        ),
    }
}

pub fn svg(Picture { width, height, shapes }: &Picture) -> String {
    let elements: Vec<String> = shapes.iter().map(element).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\">\n{}\n</svg>\n",
        elements.join("\n")
    )
}
