//! The few shapes that a picture is made of, in pixels from its top left.

use super::font::Font;
use super::palette::{LOOKS, mix};
use super::{Ink, Point};

pub const PAPER: u32 = 0xffffff;
/// How far the baseline is below the middle of a line of text, as a share of the type size.
pub const BASELINE_DROP: f64 = 0.35;
/// The share of its colour that a faded lane keeps: enough to tell lanes apart, but clearly behind.
const FADED: f64 = 0.55;

#[derive(Clone, Copy, Debug)]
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

    pub fn right(&self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.y + self.height
    }

    pub fn middle(&self) -> Point {
        (self.x + 0.5 * self.width, self.y + 0.5 * self.height)
    }
}

/// Which part of a text lies on its point: the share of its width that is to the left.
pub const START: f64 = 0.0;
pub const MIDDLE: f64 = 0.5;
pub const END: f64 = 1.0;

/// Colours are `0xrrggbb`. A text's `at` is on its baseline.
pub enum Shape {
    Rectangle { area: Area, rgb: u32 },
    Polygon { points: Vec<Point>, rgb: u32, opacity: f64 },
    Polyline { points: Vec<Point>, rgb: u32, width: f64, dashes: Option<[f64; 2]> },
    Disc { centre: Point, radius: f64, rgb: u32, opacity: f64 },
    Text { at: Point, text: String, size: f64, rgb: u32, anchor: f64, font: Font },
}

pub struct Picture {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

impl Picture {
    /// Adds text whose middle is level with `at`.
    pub fn text(&mut self, at: Point, text: &str, size: f64, ink: Ink, anchor: f64) {
        if !text.is_empty() {
            let (at, text) = ((at.0, at.1 + BASELINE_DROP * size), text.to_owned());
            let (rgb, font) = (ink.rgb(), Font::Sans);
            self.shapes.push(Shape::Text { at, text, size, rgb, anchor, font });
        }
    }

    pub fn line(&mut self, points: Vec<Point>, rgb: u32, width: f64, dashes: Option<[f64; 2]>) {
        self.shapes.push(Shape::Polyline { points, rgb, width, dashes });
    }
}

impl Ink {
    /// The ink's colour on white paper.
    pub(super) fn rgb(self) -> u32 {
        match self {
            Self::Plain => 0x262626,
            Self::Strong => 0x000000,
            Self::Muted => 0x6b6b6b,
            Self::Warning => 0xc00000,
            Self::Lane(look) => LOOKS[look].rgb,
            Self::Faded(look) => mix(LOOKS[look].rgb, PAPER, FADED),
        }
    }
}
