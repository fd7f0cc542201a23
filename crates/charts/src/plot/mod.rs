//! One chart as shapes, in a pane or on a slide. Every length is in ems, so the type size is all
//! that tells the two apart.

mod labels;
mod lines;
pub mod shading;

use super::axis::Axis;
use super::font;
use super::occupancy::{Occupancy, Occupant};
use super::shape::{Area, END, MIDDLE, Picture, START};
use super::{Chart, Ink, Mark, Point, Words};

/// The width and height of a terminal cell in ems, by which the axes choose their ticks.
const CELL: Point = (0.7, 1.3);
/// The share of the text's colour in a grid line, and in the x axis.
const GRID: f64 = 0.11;
const AXIS: f64 = 0.45;
/// The y labels get at least this much room, so that the chart holds still as its scale changes.
const LEAST_Y_LABELS: &str = "0.01";

/// Where a chart's data lie in its picture.
pub struct PlotArea {
    pub area: Area,
    pub x: Axis,
    pub y: Axis,
    /// The labels that have no room on it.
    pub left_out: Vec<Words>,
}

impl PlotArea {
    /// Where a point of the data lies, in pixels from the top left of the plotting area.
    pub fn place(&self, (x, y): Point) -> Point {
        (self.x.share(x) * self.area.width, (1.0 - self.y.share(y)) * self.area.height)
    }

    /// Where a place lies on the picture. One outside the plotting area moves to its nearest edge.
    fn pixel(&self, (x, y): Point) -> Point {
        (self.area.x + x.clamp(0.0, self.area.width), self.area.y + y.clamp(0.0, self.area.height))
    }
}

struct PlotPainter<'a> {
    picture: &'a mut Picture,
    plot: PlotArea,
    /// Of the type.
    size: f64,
    occupancy: Occupancy,
    /// The most that a label may lie on.
    may_cover: Occupant,
}

/// Draws the axes and the marks in `area`, with type of this `size`. The chart's heading and the
/// names of its lines are the caller's, which may have real text to set them in. A slide has
/// no frame to name its axes, or to take the labels that have no room.
pub fn plot(
    picture: &mut Picture,
    mut area: Area,
    chart: &Chart,
    size: f64,
    is_slide: bool,
) -> PlotArea {
    let [x_name, y_name] = chart.names.each_ref().map(|name| if is_slide { name } else { "" });
    let above = area.take_top(if y_name.is_empty() { 0.6 } else { 2.0 } * size);
    let below = area.take_bottom(if x_name.is_empty() { 1.5 } else { 3.2 } * size);
    let y = chart.y.upright_in_picture((area.height / (CELL.1 * size)) as u16);
    let labels = y.ticks.iter().map(|(_, label)| label.as_str());
    let least = (!y.ticks.is_empty()).then_some(LEAST_Y_LABELS);
    area.take_left(widest(labels.chain(least), size) + 0.8 * size);
    area.take_right(0.7 * size);
    let map = chart.marks.iter().find_map(|mark| match mark {
        Mark::Heat { surface, sign } => Some(shading::Map::new(surface, *sign)),
        _ => None,
    });
    map.iter().for_each(|map| map.colour_bar(picture, &mut area, size));
    let area = area.rounded();
    let x = chart.x.level((area.width / (CELL.0 * size)) as u16, &y, area.width / area.height);
    picture.text((above.x, above.y + 0.7 * size), y_name, size, Ink::Muted, START);
    picture.text((area.middle().0, below.y + 2.3 * size), x_name, size, Ink::Muted, MIDDLE);

    let occupancy = labels::occupancy(area, size);
    let may_cover = if is_slide { Occupant::Data } else { Occupant::Guide };
    let plot = PlotArea { area, x, y, left_out: Vec::new() };
    let mut painter = PlotPainter { picture, plot, size, occupancy, may_cover };
    // A shading is opaque, so it goes under the grid. Text goes over everything.
    map.iter().for_each(|map| painter.map(map));
    chart.marks.iter().for_each(|mark| painter.density(mark));
    painter.axes(map.is_none());
    chart.marks.iter().for_each(|mark| painter.area_or_guide(mark));
    chart.marks.iter().for_each(|mark| painter.line_or_dots(mark));
    chart.marks.iter().rev().for_each(|mark| painter.symbols(mark));
    chart.marks.iter().for_each(|mark| painter.label(mark));
    painter.plot
}

pub fn widest<'t>(texts: impl Iterator<Item = &'t str>, size: f64) -> f64 {
    texts.map(|text| font::width(text, size)).fold(0.0, f64::max)
}

/// The width of axes, ticks and contours: whole pixels, so that they are sharp.
fn hairline(size: f64) -> f64 {
    (size / 18.0).round().max(1.0)
}

impl PlotPainter<'_> {
    fn axes(&mut self, has_grid: bool) {
        let (size, Self { picture, plot, .. }) = (self.size, self);
        let (area, thin) = (plot.area, hairline(size));
        let [grid, axis] = [GRID, AXIS].map(|share| picture.inks.grey(share));
        let tick = 0.25 * size;
        for (share, label) in &plot.y.ticks {
            let y = area.bottom() - share * area.height;
            let line = Area { y: y - 0.5 * thin, height: thin, ..area };
            match has_grid {
                true => picture.fill(line, grid),
                false => picture.fill(Area { x: area.x - tick, width: tick, ..line }, axis),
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
