//! What a pane shows, apart from how it is drawn. The terminal, SVG and PNG all draw a [`Figure`].

pub mod axis;
pub mod font;
pub mod geometry;
pub mod image;
mod layout;
pub mod occupancy;
pub mod palette;
pub mod plot;
pub mod raster;
pub mod shape;
pub mod surface;
pub mod svg;
pub mod table;

use std::sync::Arc;

use axis::Extent;
use surface::Surface;

/// A point in the units of the axes.
pub type Point = (f64, f64);

/// A colour by its role. The numbers are lanes' looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Plain,
    Strong,
    Muted,
    Warning,
    Lane(usize),
    Faded(usize),
}

/// One thing said at several lengths, the longest first. Whoever draws it takes what fits.
#[derive(Clone, Debug, PartialEq)]
pub struct Words {
    pub forms: Vec<String>,
    pub ink: Ink,
}

impl Words {
    pub fn new(forms: impl IntoIterator<Item = impl Into<String>>, ink: Ink) -> Self {
        Self { forms: forms.into_iter().map(Into::into).collect(), ink }
    }

    pub fn longest(&self) -> &str {
        self.forms.first().map_or("", String::as_str)
    }

    /// The longest form that fits `width` in a picture, or else the shortest.
    fn fitting(&self, size: f64, width: f64) -> &str {
        let fits = |form: &&String| font::width(form, size) <= width;
        self.forms.iter().find(fits).or(self.forms.last()).map_or("", String::as_str)
    }
}

#[derive(Clone, Debug)]
pub struct Figure {
    pub title: Words,
    /// Beside the title, and at the foot.
    pub tags: Vec<Words>,
    pub notes: Vec<Words>,
    /// For a picture, which has no screen around it: what was run, and what came of it.
    pub subtitle: String,
    pub caption: String,
    pub body: Body,
}

impl Figure {
    pub fn new(title: impl IntoIterator<Item = impl Into<String>>, body: Body) -> Self {
        let title = Words::new(title, Ink::Strong);
        let (subtitle, caption) = (String::new(), String::new());
        Self { title, tags: Vec::new(), notes: Vec::new(), subtitle, caption, body }
    }
}

#[derive(Clone, Debug)]
pub enum Body {
    /// Side by side.
    Charts(Vec<Chart>),
    /// One large number, and lines that explain it.
    Number(Words, Vec<Words>),
    Table(table::Table),
    /// Why there is nothing to show.
    Remark(String),
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub heading: Vec<Words>,
    pub x: Extent,
    pub y: Extent,
    /// Of the axes. A terminal has the first in its frame, and leaves the second to the title.
    pub names: [String; 2],
    /// Later marks lie on top.
    pub marks: Vec<Mark>,
    pub labels: Vec<LineLabel>,
    /// What dragging on it moves.
    pub handle: Option<Handle>,
}

impl Chart {
    pub fn new(x: Extent, y: Extent, names: [&str; 2]) -> Self {
        let names = names.map(str::to_owned);
        Self { heading: vec![], x, y, names, marks: vec![], labels: vec![], handle: None }
    }

    pub fn line(&mut self, points: Vec<Point>, ink: Ink, stroke: Stroke) {
        self.marks.push(Mark::Line { points, ink, stroke });
    }

    pub fn arrow(&mut self, from: Point, to: Point, ink: Ink, stroke: Stroke) {
        self.marks.push(Mark::Arrow { from, to, ink, stroke });
    }

    pub fn symbol(&mut self, at: Point, symbol: char, ink: Ink) {
        self.marks.push(Mark::Symbol { at, symbol, ink });
    }

    pub fn label(&mut self, at: Point, text: impl Into<String>, ink: Ink) {
        self.marks.push(Mark::Label { at, text: text.into(), ink });
    }

    pub fn vertical(&mut self, x: f64, label: impl Into<String>, ink: Ink) {
        self.marks.push(Mark::Vertical { x, label: label.into(), ink });
    }

    pub fn horizontal(&mut self, y: f64, label: impl Into<String>) {
        self.marks.push(Mark::Horizontal { y, label: label.into() });
    }

    /// Draws a level to compare the other lines with. A single level gets the `label`; a line that
    /// steps between several levels is dotted and has none.
    pub fn reference_line(&mut self, line: Vec<Point>, label: impl Into<String>) {
        match line[..] {
            [(_, level), _] => self.horizontal(level, label),
            _ => self.line(line, Ink::Muted, Stroke::Dotted),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Mark {
    /// A point that cannot be shown leaves a gap.
    Line {
        points: Vec<Point>,
        ink: Ink,
        stroke: Stroke,
    },
    /// The area between two lines, in a lane's look or, with None, in grey.
    Band {
        look: Option<usize>,
        lower: Vec<Point>,
        upper: Vec<Point>,
    },
    Dots {
        points: Vec<Point>,
        ink: Ink,
    },
    /// Many draws of one thing: a dot for each of the first, over the density of them all.
    Cloud {
        points: Vec<Point>,
        ink: Ink,
    },
    /// It stops short of the symbol that it points to.
    Arrow {
        from: Point,
        to: Point,
        ink: Ink,
        stroke: Stroke,
    },
    /// On its point, or on the edge that the point is beyond.
    Symbol {
        at: Point,
        symbol: char,
        ink: Ink,
    },
    Label {
        at: Point,
        text: String,
        ink: Ink,
    },
    Vertical {
        x: f64,
        label: String,
        ink: Ink,
    },
    Horizontal {
        y: f64,
        label: String,
    },
    /// A list down from the top, centred on this share of the width.
    Legend {
        share: f64,
        lines: Vec<Words>,
    },
    /// Shades the whole chart. The user counts the surface's values with this sign.
    Heat {
        surface: Arc<Surface>,
        sign: f64,
    },
}

impl Mark {
    /// Those of a cloud's points that get a dot. More would hide its density.
    pub fn shown_of_cloud(points: &[Point]) -> &[Point] {
        &points[..points.len().min(600)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Solid,
    /// A lane against the clock, with its marker, and arrows wherever it is above the chart.
    Run,
    /// One run behind a median.
    Thin,
    Dotted,
}

/// The name of a line, level with its end.
#[derive(Clone, Debug)]
pub struct LineLabel {
    pub y: f64,
    pub name: Words,
    /// A number that goes with it.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    Cursor,
    Baseline,
    /// The baseline, up and down.
    Level,
    Smoothing,
    Samples,
    FixedCost,
    /// The variables along the two axes.
    Variables(usize, Option<usize>),
}
