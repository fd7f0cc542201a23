//! Describes charts and tables as data, and turns them into pictures.
//!
//! Each pane of the dashboard builds a [`Figure`], which says what to show but not how. The
//! dashboard can draw a figure in character cells itself. For pixels, this crate lays the figure
//! out as a [`shape::Picture`], a list of simple shapes, which [`raster`] paints and [`svg`] writes
//! out.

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

/// A point (x, y). In a [`Chart`] it is in the units of the axes, and in a picture it is in pixels.
pub type Point = (f64, f64);

/// The role of a colour. The theme or the picture's palette chooses the actual colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    /// The ordinary colour of text.
    Plain,
    /// Emphasised text or lines, such as a title.
    Strong,
    /// Secondary text or lines, in grey.
    Muted,
    /// Something that has gone wrong.
    Warning,
    /// The colour of a lane (a competitor in the race), given by its index in [`palette::LOOKS`].
    Lane(usize),
    /// A paler form of the lane colour with this index, for lines that belong in the background.
    Faded(usize),
}

/// A piece of text in several wordings of different lengths, so that the code that draws it can
/// choose the longest wording that fits.
#[derive(Clone, Debug, PartialEq)]
pub struct Words {
    /// The wordings, from the longest to the shortest.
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

    /// Returns the longest wording that fits in `width` pixels at the font size `size`. If none
    /// fits, it returns the shortest.
    fn fitting(&self, size: f64, width: f64) -> &str {
        let fits = |form: &&String| font::width(form, size) <= width;
        self.forms.iter().find(fits).or(self.forms.last()).map_or("", String::as_str)
    }
}

/// Everything that one pane shows: its title, its content and the remarks around the content.
#[derive(Clone, Debug)]
pub struct Figure {
    pub title: Words,
    /// Short remarks that are shown beside the title, such as the zoom level.
    pub tags: Vec<Words>,
    /// Remarks that are shown at the foot of the figure.
    pub notes: Vec<Words>,
    /// A line that says what was run. Only exported pictures show it, because on screen the rest of
    /// the dashboard gives that context.
    pub subtitle: String,
    /// A sentence that states the result, at the bottom of an exported picture.
    pub caption: String,
    pub body: Body,
}

impl Figure {
    /// Creates a figure with no remarks. `title` lists the title's wordings, longest first.
    pub fn new(title: impl IntoIterator<Item = impl Into<String>>, body: Body) -> Self {
        let title = Words::new(title, Ink::Strong);
        let (subtitle, caption) = (String::new(), String::new());
        Self { title, tags: Vec::new(), notes: Vec::new(), subtitle, caption, body }
    }
}

/// The main content of a [`Figure`].
#[derive(Clone, Debug)]
pub enum Body {
    /// One or more charts, which are drawn side by side.
    Charts(Vec<Chart>),
    /// A single number in large type, followed by lines of text that explain it.
    Number(Words, Vec<Words>),
    Table(table::Table),
    /// A sentence that explains why there is nothing to show.
    Remark(String),
}

/// A pair of axes, and the marks that are drawn between them.
#[derive(Clone, Debug)]
pub struct Chart {
    /// Lines of text above the chart, which tell it from the other charts of its figure.
    pub heading: Vec<Words>,
    /// A divided bar under the heading. There is none if the list is empty.
    pub bar: Vec<table::Segment>,
    pub x: Extent,
    pub y: Extent,
    /// The names of the x axis and the y axis. A terminal may write the x name in the pane's frame,
    /// and omits the y name because the title already says what is plotted.
    pub names: [String; 2],
    /// What is drawn on the chart. Later marks are drawn over earlier marks.
    pub marks: Vec<Mark>,
    /// The names of the chart's lines, which are written beside their right-hand ends.
    pub labels: Vec<LineLabel>,
    /// The value that the user changes by dragging the mouse on the chart, if there is one.
    pub handle: Option<Handle>,
}

impl Chart {
    /// Creates an empty chart. `names` are the names of the x axis and the y axis.
    pub fn new(x: Extent, y: Extent, names: [&str; 2]) -> Self {
        let names = names.map(str::to_owned);
        let (heading, bar) = (Vec::new(), Vec::new());
        Self { heading, bar, x, y, names, marks: Vec::new(), labels: Vec::new(), handle: None }
    }

    /// Whether neither axis has ticks. Such a chart has no margins, so its marks fill its area.
    pub fn is_bare(&self) -> bool {
        matches!((self.x, self.y), (Extent::Bare(_), Extent::Bare(_)))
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

    /// Adds a labelled vertical guide line at `x`.
    pub fn vertical(&mut self, x: f64, label: impl Into<String>, ink: Ink) {
        self.marks.push(Mark::Vertical { x, label: label.into(), ink });
    }

    /// Adds a labelled horizontal guide line at `y`.
    pub fn horizontal(&mut self, y: f64, label: impl Into<String>) {
        self.marks.push(Mark::Horizontal { y, label: label.into() });
    }

    /// Adds a reference level, such as the best known objective. A `line` of two points is one
    /// constant level, and is drawn as a horizontal guide with the `label`. A longer line steps
    /// between several levels, and is drawn dotted with no label.
    pub fn reference_line(&mut self, line: Vec<Point>, label: impl Into<String>) {
        match line[..] {
            [(_, level), _] => self.horizontal(level, label),
            _ => self.line(line, Ink::Muted, Stroke::Dotted),
        }
    }
}

/// One thing that is drawn on a [`Chart`]. All positions are in the units of the axes.
#[derive(Clone, Debug)]
pub enum Mark {
    /// A line through the points. It has a gap at any point that the axes cannot show, such as NaN.
    Line { points: Vec<Point>, ink: Ink, stroke: Stroke },
    /// The shaded area between two lines. It has the colour of the lane whose index in
    /// [`palette::LOOKS`] is `look`, or is grey if `look` is None.
    Band { look: Option<usize>, lower: Vec<Point>, upper: Vec<Point> },
    /// A dot at each point.
    Dots { points: Vec<Point>, ink: Ink },
    /// A large random sample of points. The first few hundred are drawn as dots, over a shading
    /// that shows the density of all of them.
    Cloud { points: Vec<Point>, ink: Ink },
    /// An arrow. Its tip stops just short of `to`, to leave room for a symbol there.
    Arrow { from: Point, to: Point, ink: Ink, stroke: Stroke },
    /// A marker such as `★`. If its point is above or below the chart, it is drawn on that edge.
    Symbol { at: Point, symbol: char, ink: Ink },
    /// Text that is placed as near to its point as there is room.
    Label { at: Point, text: String, ink: Ink },
    /// A labelled guide line from the top of the chart to the bottom.
    Vertical { x: f64, label: String, ink: Ink },
    /// A labelled guide line across the whole width of the chart.
    Horizontal { y: f64, label: String },
    /// Lines of text near the top of the chart. `share` says where their centre should be, from 0
    /// for the left edge to 1 for the right edge.
    Legend { share: f64, lines: Vec<Words> },
    /// A heat map that fills the chart. The surface's values are multiplied by `sign` for the
    /// labels of the colour bar: it is −1 if the user's problem is one of maximising, and otherwise
    /// 1.
    Heat { surface: Arc<Surface>, sign: f64 },
}

impl Mark {
    /// Returns the points of a [`Mark::Cloud`] that are drawn as dots. They are only the first 600,
    /// because more dots would hide the density shading behind them.
    pub fn shown_of_cloud(points: &[Point]) -> &[Point] {
        &points[..points.len().min(600)]
    }
}

/// The style in which a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Solid,
    /// The line of a lane's progress against the number of samples spent. It is solid, ends in the
    /// lane's marker, and is replaced by upward arrows wherever it is above the top of the chart.
    Run,
    /// A thin line, as for a single run that is shown behind the median of many runs.
    Thin,
    Dotted,
}

/// The name of a line, which is written to the right of the chart at the height of the line's end.
#[derive(Clone, Debug)]
pub struct LineLabel {
    /// The height of the line's end, in the units of the y axis.
    pub y: f64,
    pub name: Words,
    /// A formatted number to show with the name, such as the line's final value. It may be empty.
    pub detail: String,
}

/// The value that the user changes by dragging the mouse on a chart. The value is read from the
/// x axis, unless its variant says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    /// The sample count that the dashboard is rewound to.
    Cursor,
    /// The baseline c.
    Baseline,
    /// The baseline c, read from the y axis.
    Level,
    /// The probe radius μ.
    Smoothing,
    /// The number of samples in one gradient estimate.
    Samples,
    /// The fixed cost that the Idea view adds to every loss.
    FixedCost,
    /// The user's own point. The fields are the index of the variable on the x axis, and the index
    /// of the variable on the y axis if that axis shows one.
    Variables(usize, Option<usize>),
}
