//! The drawing surface for a chart made of characters. It draws the axes, and maps data points to
//! braille dots, bands and labels.

use ratatui::layout::Rect;
use ratatui::style::Style;
use zoview_charts::Point;
use zoview_charts::axis::{Axis, Extent};
use zoview_charts::geometry::crossing;
use zoview_charts::occupancy::{Anchor, Occupancy, Occupant};

use super::bands::Bands;
use super::dots::{Dots, Layer, Pen};
use crate::dashboard::ui::{Ui, bottom_border, row, take_bottom, take_left};

/// Collects a chart's lines, bands and labels until [`Self::finish`] writes them to the screen.
pub struct Canvas {
    /// The cells that hold the data, without the axes and their labels.
    pub area: Rect,
    pub x: Axis,
    pub y: Axis,
    dots: Dots,
    bands: Bands,
    texts: Vec<(Rect, String, Style)>,
}

impl Canvas {
    /// The height, in rows, from which the x axis and its labels get two rows of their own. A
    /// shorter chart writes the labels into the frame's bottom border.
    pub const ROOMY: u16 = 14;

    /// Draws the axes in `inside`, the area within a frame, and returns a canvas for the rest of
    /// it.
    pub fn new(ui: &mut Ui, inside: Rect, x: Extent, y: Extent) -> Self {
        let mut area = inside;
        let roomy = inside.height >= Self::ROOMY;
        let below = if roomy { take_bottom(&mut area, 2) } else { Rect::ZERO };
        let y = y.upright(area.height);
        let widest = y.ticks.iter().map(|(_, label)| label.len() as u16).max().unwrap_or(0);
        // The labels get at least four columns, so that the chart does not jump when they change.
        let gutter = take_left(&mut area, if y.ticks.is_empty() { 1 } else { widest.max(4) + 1 });
        let chart = Self::without_axes(area, x, y);
        if !area.is_empty() {
            chart.draw_y_axis(ui, gutter);
            let (width, height) = (inside.width + 2, inside.height + 1);
            let border =
                bottom_border(Rect { x: inside.x.saturating_sub(1), y: inside.y, width, height });
            chart.draw_x_axis(ui, if roomy { row(below, 1) } else { border }, roomy);
        }
        chart
    }

    /// Returns a canvas that fills `area`, and draws no axes around it.
    pub fn without_axes(area: Rect, x: Extent, y: Axis) -> Self {
        // A cell is about twice as tall as it is wide.
        let x = x.level(area.width, &y, f64::from(area.width) / f64::from(2 * area.height.max(1)));
        let dots = Dots::new(area.width, area.height);
        Self { area, x, y, dots, bands: Bands::default(), texts: Vec::new() }
    }

    fn draw_y_axis(&self, ui: &mut Ui, gutter: Rect) {
        let (x, faint) = (gutter.right() - 1, ui.theme.faint());
        ui.fill(Rect { x, width: 1, ..gutter }, "│", faint);
        for (share, label) in &self.y.ticks {
            let line = row(Rect { width: gutter.width - 1, ..gutter }, self.row_at(*share).into());
            ui.right(line, label, ui.theme.muted());
            ui.symbol(x, line.y, '┤', faint);
        }
    }

    /// Writes the tick labels into the row `labels`, skipping any that would overlap. The axis line
    /// is drawn only if the chart is `roomy`.
    fn draw_x_axis(&self, ui: &mut Ui, labels: Rect, roomy: bool) {
        let (y, faint) = (self.area.bottom(), ui.theme.faint());
        if roomy {
            ui.symbol(self.area.x - 1, y, '└', faint);
            ui.fill(Rect { y, height: 1, ..self.area }, "─", faint);
        }
        let mut free_from = labels.x;
        for (share, label) in &self.x.ticks {
            let (x, width) = (self.area.x + self.column_at(*share), ui.theme.width(label));
            let centred = x.saturating_sub(width.saturating_sub(1) / 2);
            let start = centred.min(labels.right().saturating_sub(width));
            if start >= free_from {
                ui.left(Rect { x: start, width, ..labels }, label, ui.theme.muted());
                free_from = start + width + 1;
            }
            if roomy {
                ui.symbol(x, y, '┬', faint);
            }
        }
    }

    /// Returns the column at the fraction `share` of the chart's width, clamped to the chart.
    pub fn column_at(&self, share: f64) -> u16 {
        ((share * f64::from(self.area.width)) as u16).min(self.area.width.saturating_sub(1))
    }

    /// Returns the row at the fraction `share` of the chart's height, measured from the bottom and
    /// clamped to the chart.
    pub fn row_at(&self, share: f64) -> u16 {
        (((1.0 - share) * f64::from(self.area.height)) as u16)
            .min(self.area.height.saturating_sub(1))
    }

    /// Returns the column and row of a data point. A point above or below the chart gets the row at
    /// that edge. Returns `None` for a point to the left or right of the chart, and for NaN.
    pub fn cell(&self, (x, y): Point) -> Option<(u16, u16)> {
        let (across, up) = (self.x.share(x), self.y.share(y));
        if !(0.0..=1.0).contains(&across) || up.is_nan() || self.area.is_empty() {
            return None;
        }
        Some((self.column_at(across), self.row_at(up)))
    }

    /// Converts a data point to braille dots, counted from the chart's top left corner.
    fn place(&self, (x, y): Point) -> (f64, f64) {
        let (width, height) = self.dots.size();
        (self.x.share(x) * width, (1.0 - self.y.share(y)) * height)
    }

    pub fn pen(&mut self, layer: Layer, style: Style) -> Pen {
        self.dots.pen(layer, style)
    }

    pub fn scatter(&mut self, pen: Pen, points: &[Point]) {
        for &point in points {
            self.dots.dot(pen, self.place(point));
        }
    }

    /// Draws a line through the points. A point that has no position, such as NaN, leaves a gap.
    pub fn path(&mut self, pen: Pen, points: impl IntoIterator<Item = Point>) {
        let mut last: Option<Point> = None;
        for point in points {
            let place = self.place(point);
            self.dots.line(pen, last.filter(|last| !last.1.is_nan()).unwrap_or(place), place);
            last = Some(place);
        }
    }

    pub fn vertical(&mut self, pen: Pen, x: f64) {
        self.path(pen, [(x, self.y.value(0.0)), (x, self.y.value(1.0))]);
    }

    pub fn horizontal(&mut self, pen: Pen, y: f64) {
        self.path(pen, [(self.x.value(0.0), y), (self.x.value(1.0), y)]);
    }

    /// Shades the area between two lines, in a lane's colour or, if `look` is `None`, in grey.
    pub fn band(&mut self, look: Option<usize>, lower: &[Point], upper: &[Point]) {
        for column in 0..self.area.width {
            let height =
                |line| Some((1.0 - self.share_on_line(line, column)?.1) * self.dots.size().1);
            let (Some(top), Some(bottom)) = (height(upper), height(lower)) else { continue };
            if top <= bottom && bottom >= 0.0 {
                self.bands.fill(self.area, look, column.into(), top, bottom);
            }
        }
    }

    /// Returns the data point at which `line` crosses the middle of `column`, or `None` if the line
    /// does not reach that column. The points of `line` must be sorted by x.
    pub fn on_line(&self, line: &[Point], column: u16) -> Option<Point> {
        self.share_on_line(line, column).map(|(x, share)| (x, self.y.value(share)))
    }

    /// Returns where `line` crosses the middle of `column`, as x and a fraction of the chart's
    /// height. Callers that need only the fraction avoid a log axis's costly conversion to a value.
    /// Returns None if the line does not cross there.
    fn share_on_line(&self, line: &[Point], column: u16) -> Option<(f64, f64)> {
        let x = self.x.value((f64::from(column) + 0.5) / f64::from(self.area.width));
        let [from, to] = crossing(line, x)?;
        let part = (x - from.0) / (to.0 - from.0);
        Some((x, (1.0 - part) * self.y.share(from.1) + part * self.y.share(to.1)))
    }

    /// Puts `symbol` on a data point. A point above or below the chart is marked at that edge.
    pub fn mark(&mut self, point: Point, symbol: char, style: Style) {
        let Some((column, row)) = self.cell(point) else { return };
        // If the cell holds a symbol already, up to three cells to its left are tried, so that
        // lanes at the same point do not hide each other's markers.
        let mut columns = (column.saturating_sub(3)..=column).rev();
        let is_free = |&column: &u16| self.dots.layer(column.into(), row.into()) < Layer::Text;
        if let Some(column) = columns.find(is_free) {
            self.put(column, row, 1, symbol.to_string(), style);
        }
    }

    /// Returns a map of what has been drawn in each cell so far, for finding room for labels.
    pub fn occupancy(&self) -> Occupancy {
        let (width, height) = (usize::from(self.area.width), usize::from(self.area.height));
        Occupancy::of(width, height, 1, |column, row| match self.dots.layer(column, row) {
            Layer::Text => Occupant::Text,
            Layer::Backdrop | Layer::Line => Occupant::Data,
            _ if self.bands.covers(self.area, column, row) => Occupant::Data,
            Layer::Guide => Occupant::Guide,
            Layer::Empty => Occupant::Nothing,
        })
    }

    /// Writes a block of `lines` near `anchor`, in a place where it covers no data and no other
    /// text. Returns false, and writes nothing, if there is no such place.
    pub fn write(
        &mut self,
        ui: &Ui,
        occupancy: &mut Occupancy,
        anchor: Anchor,
        lines: &[(&str, Style)],
    ) -> bool {
        let width = lines.iter().map(|(text, _)| ui.theme.width(text)).max().unwrap_or(0);
        let found = occupancy.claim(anchor, (width.into(), lines.len()), Occupant::Guide);
        let Some(((column, top), _)) = found else { return false };
        for (row, &(text, style)) in (top as u16..).zip(lines) {
            self.put(column as u16, row, ui.theme.width(text), text.to_owned(), style);
        }
        true
    }

    fn put(&mut self, column: u16, row: u16, width: u16, text: String, style: Style) {
        for column in column..column + width {
            self.dots.reserve(column.into(), row.into());
        }
        let line = Rect::new(self.area.x + column, self.area.y + row, width, 1);
        self.texts.push((line, text, style));
    }

    /// Writes everything that has been collected to the screen.
    pub fn finish(self, ui: &mut Ui) {
        self.dots.glyphs().for_each(|(column, row, glyph, style)| {
            ui.symbol(self.area.x + column, self.area.y + row, glyph, style);
        });
        for (line, text, style) in &self.texts {
            if line.width == 1
                && let Some(symbol) = text.chars().next()
            {
                ui.symbol(line.x, line.y, symbol, *style);
            } else {
                ui.left(*line, text, *style);
            }
        }
        self.bands.draw(ui, self.area);
    }
}
