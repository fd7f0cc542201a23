//! The few shapes that a picture is made of, in pixels from its top left.

use super::palette::Inks;
use super::{Ink, Point};

/// How far the baseline is below the middle of a line of text, in ems.
pub const BASELINE_DROP: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn take_top(&mut self, height: f64) -> Self {
        let top = Self { height, ..*self };
        (self.y, self.height) = (self.y + height, self.height - height);
        top
    }

    pub fn take_bottom(&mut self, height: f64) -> Self {
        self.height -= height;
        Self { y: self.y + self.height, height, ..*self }
    }

    pub fn take_left(&mut self, width: f64) -> Self {
        let left = Self { width, ..*self };
        (self.x, self.width) = (self.x + width, self.width - width);
        left
    }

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

    /// With its edges between pixels, and at least one pixel in it.
    pub fn rounded(&self) -> Self {
        let (x, y) = (self.x.round(), self.y.round());
        let (width, height) = (self.right().round() - x, self.bottom().round() - y);
        Self { x, y, width: width.max(1.0), height: height.max(1.0) }
    }
}

/// Which part of a text lies on its point: the share of its width that is to the left.
pub const START: f64 = 0.0;
pub const MIDDLE: f64 = 0.5;
pub const END: f64 = 1.0;

/// Colours are `0xrrggbb`. A text's `at` is on its baseline.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Rectangle { area: Area, rgb: u32, opacity: f64 },
    Polygon { points: Vec<Point>, rgb: u32, opacity: f64 },
    Polyline { points: Vec<Point>, rgb: u32, width: f64, dashes: Option<[f64; 2]> },
    Segments { ends: Vec<[Point; 2]>, rgb: u32, width: f64, opacity: f64 },
    Dots { centres: Vec<Point>, radius: f64, rgb: u32, opacity: f64 },
    Text { at: Point, text: String, size: f64, rgb: u32, anchor: f64 },
    Shading { area: Area, shares: Grid, rgb: u32 },
}

/// Values on a square grid whose corners are those of an area, from the top row down. In a
/// [`Shape::Shading`] they run from 0 for the paper to 1 for its colour.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// At least 2.
    pub side: usize,
    pub values: Vec<f32>,
}

/// Shapes on plain paper. Later ones lie on top.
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

    /// Adds text whose middle is level with `at`. A baseline between pixels keeps small type sharp.
    pub fn text(&mut self, at: Point, text: &str, size: f64, ink: Ink, anchor: f64) {
        if !text.is_empty() {
            let (at, text) = ((at.0, (at.1 + BASELINE_DROP * size).round()), text.to_owned());
            self.shapes.push(Shape::Text { at, text, size, rgb: self.inks.rgb(ink), anchor });
        }
    }

    pub fn line(&mut self, points: Vec<Point>, rgb: u32, width: f64, dashes: Option<[f64; 2]>) {
        self.shapes.push(Shape::Polyline { points, rgb, width, dashes });
    }

    pub fn fill(&mut self, area: Area, rgb: u32) {
        self.shapes.push(Shape::Rectangle { area: area.rounded(), rgb, opacity: 1.0 });
    }
}
