//! Finds room for labels on a chart, by keeping a grid of what has been drawn where. Charts in
//! character cells and charts in pixels both use it.

use std::ops::Range;

/// What has been drawn in one place of the grid. The variants are ordered from the least to the
/// most important to keep visible.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Occupant {
    #[default]
    Nothing,
    /// A straight guide line, which a reader can still follow if a label interrupts it.
    Guide,
    /// A line, a dot or a band.
    Data,
    /// A label or a marker, which another label may never cover.
    Text,
}

/// The thing that a label describes, which decides where the label should go. Positions are columns
/// and rows of the occupancy grid.
#[derive(Clone, Copy)]
pub enum Anchor {
    /// A point at this column and row. The label goes as near to the point as it can.
    Point(usize, usize),
    /// A vertical line in this column. The label describes what comes after the line, so it goes to
    /// the right of the line, as high up as it can.
    Column(usize),
    /// A horizontal line in this row. The label goes along the line, as far left as it can.
    Row(usize),
    /// The top edge of the chart. The label goes as high as it can, centred near this column.
    Top(usize),
}

/// How far above or below its point a label may be placed, in lines of text.
const REACH: usize = 3;

/// A grid over a chart that records the most important thing drawn in each place. Like terminal
/// cells, its places are about twice as tall as they are wide.
pub struct Occupancy {
    width: usize,
    height: usize,
    /// The height of a line of text, in rows of the grid. The same number of columns is kept clear
    /// on each side of a label.
    line: usize,
    places: Vec<Occupant>,
}

impl Occupancy {
    /// Creates an empty grid, in which a line of text is `line` rows high.
    pub fn new(width: usize, height: usize, line: usize) -> Self {
        Self { width, height, line, places: vec![Occupant::Nothing; width * height] }
    }

    /// Creates a grid in which `at(column, row)` gives the occupant of each place, and in which a
    /// line of text is `line` rows high.
    pub fn of(
        width: usize,
        height: usize,
        line: usize,
        at: impl Fn(usize, usize) -> Occupant,
    ) -> Self {
        let places = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
        Self { width, height, line, places: places.map(|(column, row)| at(column, row)).collect() }
    }

    /// Marks a rectangle as holding `occupant`. A place that holds something more important keeps
    /// that, and any part of the rectangle outside the grid is ignored.
    pub fn fill(&mut self, columns: Range<usize>, rows: Range<usize>, occupant: Occupant) {
        for row in rows.start..rows.end.min(self.height) {
            for column in columns.start..columns.end.min(self.width) {
                let place = &mut self.places[row * self.width + column];
                if occupant > *place {
                    *place = occupant;
                }
            }
        }
    }

    /// Finds the best position for a label whose width and height are `size`, and marks it as text.
    ///
    /// The label covers nothing if that is possible, and never covers anything more important than
    /// `most`. Returns the column and row of its top left corner, with the most important occupant
    /// that it had to be allowed to cover. Returns None if there is no room.
    pub fn claim(
        &mut self,
        anchor: Anchor,
        size: (usize, usize),
        most: Occupant,
    ) -> Option<((usize, usize), Occupant)> {
        let levels = [Occupant::Nothing, Occupant::Guide, Occupant::Data].into_iter();
        let mut allowed = levels.filter(|level| *level <= most);
        let found = allowed.find_map(|level| Some((self.nearest(anchor, size, level)?, level)))?;
        let (column, row) = found.0;
        self.fill(column..column + size.0, row..row + size.1, Occupant::Text);
        Some(found)
    }

    /// Returns the top left corner of the position that suits `anchor` best, among those where a
    /// label of this size covers nothing more important than `most`. Returns None if there is no
    /// such position within reach of the anchor.
    fn nearest(
        &self,
        anchor: Anchor,
        (width, height): (usize, usize),
        most: Occupant,
    ) -> Option<(usize, usize)> {
        let (last_column, last_row) =
            (self.width.checked_sub(width)?, self.height.checked_sub(height)?);
        let (line, reach) = (self.line, REACH * self.line);
        let around = |at: usize, length: usize, by: usize, last: usize| {
            at.saturating_sub(length + by)..=(at + 1 + by).min(last)
        };
        let (columns, rows) = match anchor {
            Anchor::Point(x, y) => {
                (around(x, width, 2 * reach, last_column), around(y, height, reach, last_row))
            }
            Anchor::Column(x) if x + width / 2 >= self.width => {
                (around(x, width, line, last_column), 0..=last_row)
            }
            Anchor::Column(x) => {
                ((x + 1).min(last_column)..=(x + 1 + 2 * line).min(last_column), 0..=last_row)
            }
            Anchor::Row(y) => (line..=last_column, around(y, height, 2 * (line - 1), last_row)),
            Anchor::Top(_) => (0..=last_column, 0..=last_row),
        };
        // A row of distance costs more than a column, since places are taller than they are wide.
        // Ties go to the right of a point, and above a horizontal line.
        let cost = |column: usize, row: usize| match anchor {
            Anchor::Point(x, y) => {
                let across = column.saturating_sub(x) + x.saturating_sub(column + width - 1);
                2 * (across + 3 * (row + height / 2).abs_diff(y)) + usize::from(column <= x)
            }
            Anchor::Column(x) => 2 * row + column.abs_diff(x + 1 + line).min(3 * line),
            Anchor::Row(y) => {
                let gap = row.saturating_sub(y + 1) + y.saturating_sub(row + height);
                2 * (column + gap * self.width) + usize::from(row >= y)
            }
            Anchor::Top(x) => 2 * row + (column + width / 2).abs_diff(x),
        };
        let is_clear = |column: usize, row: usize| {
            let columns = column.saturating_sub(line)..(column + width + line).min(self.width);
            (row..row + height).all(|row| {
                let places = &self.places[row * self.width..][columns.clone()];
                places.iter().all(|&occupant| occupant <= most)
            })
        };
        let (mut best, mut least_cost) = (None, usize::MAX);
        for row in rows {
            for column in columns.clone() {
                let cost = cost(column, row);
                if cost < least_cost && is_clear(column, row) {
                    (best, least_cost) = (Some((column, row)), cost);
                }
            }
        }
        best
    }
}
