//! Where on a chart there is room for a label. Cells and pixels both place theirs with it.

use std::ops::Range;

/// What is in a place, in the order of how much it matters that it stays in sight.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Occupant {
    #[default]
    Nothing,
    /// A straight line that can be interrupted and still be followed.
    Guide,
    /// A line, a dot or a band.
    Data,
    Text,
}

/// What a label belongs to, by column and row.
#[derive(Clone, Copy)]
pub enum Anchor {
    Point(usize, usize),
    /// An upright line. The label names what follows it, so it goes to its right, as high as it can.
    Column(usize),
    /// A level line. The label goes along it, as far left as it can.
    Row(usize),
    /// The top edge. The label goes as near to this column of it as it can.
    Top(usize),
}

/// How many lines of text a label may be from its point.
const REACH: usize = 3;

/// A grid whose places are about twice as tall as they are wide, as cells are.
pub struct Occupancy {
    width: usize,
    height: usize,
    /// The rows that a line of text takes, which are also the columns left free beside it.
    line: usize,
    places: Vec<Occupant>,
}

impl Occupancy {
    pub fn new(width: usize, height: usize, line: usize) -> Self {
        Self { width, height, line, places: vec![Occupant::Nothing; width * height] }
    }

    /// With what is at each column and row.
    pub fn of(
        width: usize,
        height: usize,
        line: usize,
        at: impl Fn(usize, usize) -> Occupant,
    ) -> Self {
        let places = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
        Self { width, height, line, places: places.map(|(column, row)| at(column, row)).collect() }
    }

    /// Ignores what is outside the grid.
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

    /// Finds and takes the best place for a label of this width and height, and returns its top
    /// left, with the most that it covers. That is nothing if it can be, and never more than `most`.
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
        // A step down counts as two across. Ties go to the right of a point, and above a line.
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
                self.places[row * self.width..][columns.clone()].iter().all(|&it| it <= most)
            })
        };
        let mut best = (usize::MAX, None);
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            if cost(column, row) < best.0 && is_clear(column, row) {
                best = (cost(column, row), Some((column, row)));
            }
        }
        best.1
    }
}
