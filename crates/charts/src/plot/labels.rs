//! Places the text labels inside a chart, so that they avoid what has been drawn there.

use super::{PlotPainter, widest};
use crate::geometry::crossing;
use crate::occupancy::{Anchor, Occupancy, Occupant};
use crate::shape::{Area, START, Shape};
use crate::{Ink, Mark, Point, Words};

/// The width and height of one cell of the occupancy grid, in ems.
const PLACE: Point = (0.2, 0.4);
/// The height of a line of text, in rows of the occupancy grid.
const LINE: usize = 3;
/// The opacity of the background that is put behind a label that has to cover something. What it
/// covers still shows through faintly.
const BACKING_OPACITY: f64 = 0.8;

/// Returns an empty occupancy grid that covers the plotting `area`, at the font size `size`.
pub fn occupancy(area: Area, size: f64) -> Occupancy {
    let (columns, rows) = (area.width / (PLACE.0 * size), area.height / (PLACE.1 * size));
    Occupancy::new(columns.ceil() as usize, rows as usize, LINE)
}

impl PlotPainter<'_> {
    /// Returns the column and row of the occupancy grid at a position, which is given in pixels
    /// from the top left of the plotting area. A position outside the area is moved to its edge.
    fn on_grid(&self, (x, y): Point) -> (usize, usize) {
        let (x, y) = (x.min(self.plot.area.width), y.min(self.plot.area.height));
        ((x / (PLACE.0 * self.size)) as usize, (y / (PLACE.1 * self.size)) as usize)
    }

    /// Marks the occupancy grid as holding `occupant` along the segment from `from` to `to`. Both
    /// are in pixels from the top left of the plotting area, and must lie within that area.
    pub(super) fn occupy_along(&mut self, from: Point, to: Point, occupant: Occupant) {
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let steps = (dx.abs() / PLACE.0).max(dy.abs() / PLACE.1) / self.size;
        for step in 0..=steps as u32 {
            let share = f64::from(step) / steps.max(1.0);
            let (column, row) = self.on_grid((from.0 + share * dx, from.1 + share * dy));
            self.occupancy.fill(column..column + 1, row..row + 1, occupant);
        }
    }

    /// Marks the occupancy grid as holding data between the two edges of a band.
    pub(super) fn occupy_between(&mut self, upper: &[Point], lower: &[Point]) {
        let pitch = PLACE.0 * self.size;
        for column in 0..(self.plot.area.width / pitch) as usize {
            let x = (column as f64 + 0.5) * pitch;
            if let (Some([top, _]), Some([bottom, _])) = (crossing(upper, x), crossing(lower, x))
                && bottom.1 >= 0.0
            {
                let rows = self.on_grid(top).1..self.on_grid(bottom).1 + 1;
                self.occupancy.fill(column..column + 1, rows, Occupant::Data);
            }
        }
    }

    /// Marks a square of the occupancy grid around a marker, so that no label covers the marker.
    pub(super) fn occupy_around(&mut self, (x, y): Point, radius: f64) {
        let [first, last] = [-radius, radius].map(|by| self.on_grid((x + by, y + by)));
        self.occupancy.fill(first.0..last.0 + 1, first.1..last.1 + 1, Occupant::Text);
    }

    /// Draws the text that belongs to `mark`, if it has any. Text for which there is no room is
    /// added to the plot's `left_out` list.
    pub(super) fn label(&mut self, mark: &Mark) {
        let plot = &self.plot;
        let is_shown = |share: f64| (0.0..=1.0).contains(&share);
        let column_at = |share: f64| self.on_grid((share * plot.area.width, 0.0)).0;
        let (anchor, lines) = match mark {
            Mark::Label { at, text, ink } if !plot.place(*at).1.is_nan() => {
                let (column, row) = self.on_grid(plot.place(*at));
                (Anchor::Point(column, row), vec![(text.as_str(), *ink)])
            }
            Mark::Vertical { x, label, ink } if is_shown(plot.x.share(*x)) => {
                (Anchor::Column(column_at(plot.x.share(*x))), vec![(label.as_str(), *ink)])
            }
            Mark::Horizontal { y, label } if is_shown(plot.y.share(*y)) => {
                let row = self.on_grid(plot.place((0.0, *y))).1;
                (Anchor::Row(row), vec![(label.as_str(), Ink::Muted)])
            }
            Mark::Legend { share, lines } => {
                let room = 0.7 * plot.area.width;
                let lines = lines.iter().map(|words| (words.fitting(self.size, room), words.ink));
                (Anchor::Top(column_at(*share)), lines.collect())
            }
            _ => return,
        };
        // If the lines do not fit as one block, each is placed by itself wherever there is room.
        if !self.write(anchor, &lines) {
            for (text, ink) in lines.into_iter().filter(|(text, _)| !text.is_empty()) {
                if !self.write(anchor, &[(text, ink)]) {
                    self.plot.left_out.push(Words::new([text], ink));
                }
            }
        }
    }

    /// Draws `lines` as one block of text, in the best free position for `anchor`. Returns false,
    /// having drawn nothing, if there is no room or the text is empty.
    fn write(&mut self, anchor: Anchor, lines: &[(&str, Ink)]) -> bool {
        let (size, place) = (self.size, (PLACE.0 * self.size, PLACE.1 * self.size));
        let width = widest(lines.iter().map(|line| line.0), size);
        let room = ((width / place.0).ceil() as usize, LINE * lines.len());
        if room.0 == 0 {
            return false;
        }
        let Some(((column, row), covered)) = self.occupancy.claim(anchor, room, self.may_cover)
        else {
            return false;
        };
        let (x, y) = self.plot.pixel((column as f64 * place.0, row as f64 * place.1));
        let mut area = Area { x, y, width, height: room.1 as f64 * place.1 };
        if covered > Occupant::Nothing {
            let area = Area { x: x - place.0, width: width + 2.0 * place.0, ..area }.rounded();
            let (rgb, opacity) = (self.picture.inks.paper, BACKING_OPACITY);
            self.picture.shapes.push(Shape::Rectangle { area, rgb, opacity });
        }
        for (text, ink) in lines {
            let y = area.take_top(LINE as f64 * place.1).middle().1;
            self.picture.text((x, y), text, size, *ink, START);
        }
        true
    }
}
