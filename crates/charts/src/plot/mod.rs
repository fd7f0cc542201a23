//! Draws one chart as shapes, either for a pane of the dashboard or for an exported slide.
//!
//! The constant lengths in this module and its children are in ems, which are multiples of the font
//! size. So the same code draws both, at different font sizes. The *plotting area* is the rectangle
//! between the axes, and a *place* is a position in pixels from its top left corner.

mod labels;
mod lines;
pub mod shading;

use super::axis::Axis;
use super::font;
use super::occupancy::{Occupancy, Occupant};
use super::shape::{Area, END, MIDDLE, Picture, START};
use super::{Chart, Ink, Mark, Point, Words};

/// The width and height of a terminal cell, in ems. Axes choose their ticks by their length in
/// cells, so lengths in a picture are converted with this.
const CELL: Point = (0.7, 1.3);
/// The strength of a grid line's grey, from 0 for the background colour to 1 for the text colour.
const GRID: f64 = 0.11;
/// The strength of the grey of the x axis and the ticks, from 0 for the background colour to 1 for
/// the text colour.
const AXIS: f64 = 0.45;
/// The y axis's labels always get at least the width of this text, so that the chart does not shift
/// sideways whenever its labels change.
const LEAST_Y_LABELS: &str = "0.01";

/// The result of drawing a chart: the rectangle between its axes, and the axes themselves.
pub struct PlotArea {
    pub area: Area,
    pub x: Axis,
    pub y: Axis,
    /// The labels for which there was no room on the chart. The caller may show them elsewhere.
    pub left_out: Vec<Words>,
}

impl PlotArea {
    /// Converts a point of the data to a place, in pixels from the top left of the plotting area.
    pub fn place(&self, (x, y): Point) -> Point {
        (self.x.share(x) * self.area.width, (1.0 - self.y.share(y)) * self.area.height)
    }

    /// Converts a place in the plotting area to pixels from the top left of the whole picture. A
    /// place outside the plotting area is moved to its nearest edge.
    fn pixel(&self, (x, y): Point) -> Point {
        (self.area.x + x.clamp(0.0, self.area.width), self.area.y + y.clamp(0.0, self.area.height))
    }
}

/// The state that is needed while one chart's marks are added to a picture.
struct PlotPainter<'a> {
    picture: &'a mut Picture,
    plot: PlotArea,
    /// The font size in pixels, which is the length of one em.
    size: f64,
    /// A record of what has been drawn where, so that labels can avoid it.
    occupancy: Occupancy,
    /// The most important kind of content that a label may be drawn over.
    may_cover: Occupant,
}

/// Draws the chart's axes and marks in `area` of the picture, at the font size `size`.
///
/// The caller draws the chart's heading and the names of its lines, since in a terminal those are
/// ordinary text. A slide has no pane frame to hold the names of the axes or any labels that do not
/// fit. So if `is_slide` is true, the names are drawn here, and labels may cover data.
pub fn plot(
    picture: &mut Picture,
    mut area: Area,
    chart: &Chart,
    size: f64,
    is_slide: bool,
) -> PlotArea {
    let [x_name, y_name] = chart.names.each_ref().map(|name| if is_slide { name } else { "" });
    let margin = if chart.is_bare() { 0.0 } else { size };
    let above = area.take_top(if y_name.is_empty() { 0.6 } else { 2.0 } * margin);
    let below = area.take_bottom(if x_name.is_empty() { 1.5 } else { 3.2 } * margin);
    let y = chart.y.upright_in_picture((area.height / (CELL.1 * size)) as u16);
    let labels = y.ticks.iter().map(|(_, label)| label.as_str());
    let least = if y.ticks.is_empty() { None } else { Some(LEAST_Y_LABELS) };
    area.take_left(widest(labels.chain(least), size) + 0.8 * margin);
    area.take_right(0.7 * margin);
    let map = chart.marks.iter().find_map(|mark| match mark {
        Mark::Heat { surface, sign } => Some(shading::Map::new(surface, *sign)),
        _ => None,
    });
    if let Some(map) = &map {
        map.colour_bar(picture, &mut area, size);
    }
    let area = area.rounded();
    let x = chart.x.level((area.width / (CELL.0 * size)) as u16, &y, area.width / area.height);
    picture.text((above.x, above.y + 0.7 * size), y_name, size, Ink::Muted, START);
    picture.text((area.middle().0, below.y + 2.3 * size), x_name, size, Ink::Muted, MIDDLE);

    let occupancy = labels::occupancy(area, size);
    let may_cover = if is_slide { Occupant::Data } else { Occupant::Guide };
    let plot = PlotArea { area, x, y, left_out: Vec::new() };
    let mut painter = PlotPainter { picture, plot, size, occupancy, may_cover };
    // Shadings are opaque, so they are drawn before the grid lines. Text is drawn last, on top.
    if let Some(map) = &map {
        painter.map(map);
    }
    chart.marks.iter().for_each(|mark| painter.density(mark));
    if !chart.is_bare() {
        painter.axes(map.is_none());
    }
    chart.marks.iter().for_each(|mark| painter.area_or_guide(mark));
    chart.marks.iter().for_each(|mark| painter.line_or_dots(mark));
    chart.marks.iter().rev().for_each(|mark| painter.symbols(mark));
    chart.marks.iter().for_each(|mark| painter.label(mark));
    painter.plot
}

/// Returns the width in pixels of the widest of `texts` at the font size `size`, or 0 if there are
/// none.
pub fn widest<'t>(texts: impl Iterator<Item = &'t str>, size: f64) -> f64 {
    texts.map(|text| font::width(text, size)).fold(0.0, f64::max)
}

/// Returns the line width of axes, ticks and contours at the font size `size`. It is a whole number
/// of pixels, so that these thin lines are sharp.
fn hairline(size: f64) -> f64 {
    (size / 18.0).round().max(1.0)
}

impl PlotPainter<'_> {
    /// Draws the x axis, and the ticks and tick labels of both axes. If `has_grid` is true, each y
    /// tick is a grid line across the chart. An x label that would overlap the previous is left
    /// out.
    fn axes(&mut self, has_grid: bool) {
        let (size, Self { picture, plot, .. }) = (self.size, self);
        let (area, thin) = (plot.area, hairline(size));
        let [grid, axis] = [GRID, AXIS].map(|share| picture.inks.grey(share));
        let tick = 0.25 * size;
        for (share, label) in &plot.y.ticks {
            let y = area.bottom() - share * area.height;
            let line = Area { y: y - 0.5 * thin, height: thin, ..area };
            if has_grid {
                picture.fill(line, grid);
            } else {
                picture.fill(Area { x: area.x - tick, width: tick, ..line }, axis);
            }
            picture.text((area.x - 0.5 * size, y), label, size, Ink::Muted, END);
        }
        let (bottom, mut free_from) = (area.bottom(), f64::NEG_INFINITY);
        for (share, label) in &plot.x.ticks {
            let (x, width) = (area.x + share * area.width, font::width(label, size));
            picture.fill(Area { x: x - 0.5 * thin, y: bottom, width: thin, height: tick }, axis);
            let start = (x - 0.5 * width).min(area.right() + 0.65 * size - width);
            if start >= free_from {
                picture.text((start, bottom + 0.85 * size), label, size, Ink::Muted, START);
                free_from = start + width + 0.4 * size;
            }
        }
        picture.fill(Area { y: bottom, height: thin, ..area }, axis);
    }
}
