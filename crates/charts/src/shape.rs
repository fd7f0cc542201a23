//! A picture as a list of simple shapes. Positions are in pixels from its top left corner.

use super::palette::Inks;
use super::{Ink, Point};

/// How far the baseline is below the middle of a line of text, in ems.
pub const BASELINE_DROP: f64 = 0.35;

/// A rectangle whose top left corner is at `x` and `y`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    /// Removes a strip of this `height` from the top of the area, and returns the strip.
    pub fn take_top(&mut self, height: f64) -> Self {
        let top = Self { height, ..*self };
        (self.y, self.height) = (self.y + height, self.height - height);
        top
    }

    /// Removes a strip of this `height` from the bottom of the area, and returns the strip.
    pub fn take_bottom(&mut self, height: f64) -> Self {
        self.height -= height;
        Self { y: self.y + self.height, height, ..*self }
    }

    /// Removes a strip of this `width` from the left of the area, and returns the strip.
    pub fn take_left(&mut self, width: f64) -> Self {
        let left = Self { width, ..*self };
        (self.x, self.width) = (self.x + width, self.width - width);
        left
    }

    /// Removes a strip of this `width` from the right of the area, and returns the strip.
    pub fn take_right(&mut self, width: f64) -> Self {
        self.width -= width;
        Self { x: self.x + self.width, width, ..*self }
    }

    pub fn right(&self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.y + self.height
    }

    pub fn middle(&self) -> Point {
        (self.x + 0.5 * self.width, self.y + 0.5 * self.height)
    }

    /// Returns the area with its edges rounded to whole pixels, so that they are drawn sharply. The
    /// result is at least one pixel wide and high.
    pub fn rounded(&self) -> Self {
        let (x, y) = (self.x.round(), self.y.round());
        let (width, height) = (self.right().round() - x, self.bottom().round() - y);
        Self { x, y, width: width.max(1.0), height: height.max(1.0) }
    }
}

/// The anchor of text that starts at its position. An anchor is the share of the text's width that
/// lies to the left of its position.
pub const START: f64 = 0.0;
/// The anchor of text that is centred on its position.
pub const MIDDLE: f64 = 0.5;
/// The anchor of text that ends at its position.
pub const END: f64 = 1.0;

/// One element of a picture. Colours are `0xrrggbb`, and opacities run from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A filled rectangle.
    Rectangle { area: Area, rgb: u32, opacity: f64 },
    /// A filled polygon with these corners.
    Polygon { points: Vec<Point>, rgb: u32, opacity: f64 },
    /// A line through the points. `dashes` gives the length of a dash and of the gap after it, or
    /// is None for a solid line.
    Polyline { points: Vec<Point>, rgb: u32, width: f64, dashes: Option<[f64; 2]> },
    /// Separate straight lines, each given by its two ends.
    Segments { ends: Vec<[Point; 2]>, rgb: u32, width: f64, opacity: f64 },
    /// Filled circles of one size.
    Dots { centres: Vec<Point>, radius: f64, rgb: u32, opacity: f64 },
    /// A line of text. `at` is on its baseline, and `anchor` is [`START`], [`MIDDLE`] or [`END`].
    Text { at: Point, text: String, size: f64, rgb: u32, anchor: f64 },
    /// An opaque, smooth shading, from the background colour where `shares` is 0 to `rgb` where it
    /// is 1.
    Shading { area: Area, shares: Grid, rgb: u32 },
}

/// The values of a [`Shape::Shading`], on a square grid whose corners are the corners of its area.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// The number of grid points along each side. It must be at least 2.
    pub side: usize,
    /// The values, row by row from the top.
    pub values: Vec<f32>,
}

/// Shapes on a plain background. Later shapes are drawn over earlier shapes.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub width: f64,
    pub height: f64,
    pub inks: Inks,
    pub shapes: Vec<Shape>,
}

impl Picture {
    pub fn new(width: f64, height: f64, inks: Inks) -> Self {
        Self { width, height, inks, shapes: Vec::new() }
    }

    pub fn area(&self) -> Area {
        Area { x: 0.0, y: 0.0, width: self.width, height: self.height }
    }

    /// Adds a line of text that is vertically centred on `at`. `anchor` is [`START`], [`MIDDLE`] or
    /// [`END`]. The baseline is rounded to a whole pixel, which keeps small text sharp.
    pub fn text(&mut self, at: Point, text: &str, size: f64, ink: Ink, anchor: f64) {
        self.text_in(at, text, size, self.inks.rgb(ink), anchor);
    }

    /// Does what [`Self::text`] does, in the colour `rgb`.
    pub fn text_in(&mut self, at: Point, text: &str, size: f64, rgb: u32, anchor: f64) {
        if !text.is_empty() {
            let (at, text) = ((at.0, (at.1 + BASELINE_DROP * size).round()), text.to_owned());
            self.shapes.push(Shape::Text { at, text, size, rgb, anchor });
        }
    }

    pub fn line(&mut self, points: Vec<Point>, rgb: u32, width: f64, dashes: Option<[f64; 2]>) {
        self.shapes.push(Shape::Polyline { points, rgb, width, dashes });
    }

    /// Adds an opaque rectangle, with its edges rounded to whole pixels.
    pub fn fill(&mut self, area: Area, rgb: u32) {
        self.shapes.push(Shape::Rectangle { area: area.rounded(), rgb, opacity: 1.0 });
    }
}
