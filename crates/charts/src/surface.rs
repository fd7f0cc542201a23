//! A function of two variables, sampled on a grid so that a map can shade it.

use zoview_base::quantiles::quantiles;

/// The levels that a map is shaded in.
pub const SHADES: usize = 9;

/// Values on a square grid, with a row for each value of the second variable.
#[derive(Clone, Debug)]
pub struct Surface {
    side: usize,
    values: Vec<f64>,
}

impl Surface {
    /// Takes `side` rows of `side` values each, with a row for each value of the second variable.
    pub fn new(side: usize, values: Vec<f64>) -> Self {
        assert_eq!(values.len(), side * side, "a surface is a square grid");
        Self { side, values }
    }

    /// From the height at shares of the two ranges, which must be quick to work out.
    pub fn of(side: usize, height: impl Fn(f64, f64) -> f64) -> Self {
        let share = |step: usize| step as f64 / (side - 1) as f64;
        let values = (0..side * side).map(|index| height(share(index % side), share(index / side)));
        Self { side, values: values.collect() }
    }

    /// The lowest value, the contours, and the highest. They crowd towards the lowest point, so that
    /// it stands out.
    pub fn contours(&self) -> [f64; SHADES + 1] {
        let shares = std::array::from_fn(|i| (i as f64 / SHADES as f64).powi(2));
        quantiles(self.values.iter().copied(), shares)
    }

    /// The grid line before this share of a range, and how far it is from there to the next.
    fn split(&self, share: f64) -> (usize, f64) {
        let place = share.clamp(0.0, 1.0) * (self.side - 1) as f64;
        let index = (place as usize).min(self.side - 2);
        (index, place - index as f64)
    }

    /// The value between grid points.
    fn between(&self, (column, s): (usize, f64), (row, t): (usize, f64)) -> f64 {
        let in_row = |row: usize| {
            (1.0 - s) * self.values[row * self.side + column]
                + s * self.values[row * self.side + column + 1]
        };
        (1.0 - t) * in_row(row) + t * in_row(row + 1)
    }

    /// A picture of it, from the top row down: for each pixel, how many contours lie below.
    pub fn levels(&self, width: usize, height: usize) -> impl Iterator<Item = Vec<usize>> {
        let share = |index: usize, count: usize| (index as f64 + 0.5) / count as f64;
        let columns: Vec<_> = (0..width).map(|column| self.split(share(column, width))).collect();
        let contours = self.contours();
        (0..height).map(move |row| {
            let row = self.split(1.0 - share(row, height));
            let values = columns.iter().map(|&column| self.between(column, row));
            let below = |value| contours[1..SHADES].iter().filter(|&&edge| edge < value).count();
            values.map(below).collect()
        })
    }

    /// Its values on a finer grid, from the top row down. Each is from the cubic through the four
    /// nearest along each axis, so that contours have no corners at the grid's lines.
    pub fn smoothly(&self, side: usize) -> Vec<f64> {
        let count = self.side.min(4);
        let stencil = |step: usize| {
            let (index, part) = self.split(step as f64 / (side - 1) as f64);
            let first = index.saturating_sub(1).min(self.side - count);
            let at = (index - first) as f64 + part;
            let weight = |node: usize| {
                let others = (0..count).filter(|&other| other != node).map(|other| other as f64);
                others.map(|other| (at - other) / (node as f64 - other)).product::<f64>()
            };
            Vec::from_iter((0..count).map(|node| (first + node, weight(node))))
        };
        let stencils = Vec::from_iter((0..side).map(stencil));
        let weighted = |stencil: &[(usize, f64)], value: &dyn Fn(usize) -> f64| {
            stencil.iter().map(|&(index, weight)| weight * value(index)).sum::<f64>()
        };
        let row = |rows: &Vec<(usize, f64)>| {
            let in_column = |column| weighted(rows, &|row| self.values[row * self.side + column]);
            let coarse = Vec::from_iter((0..self.side).map(in_column));
            Vec::from_iter(stencils.iter().map(|columns| weighted(columns, &|it| coarse[it])))
        };
        stencils.iter().rev().flat_map(row).collect()
    }

    /// The shares (a, b) of the lowest grid point.
    pub fn lowest(&self) -> (f64, f64) {
        let by_value = |&a: &usize, &b: &usize| self.values[a].total_cmp(&self.values[b]);
        let index = (0..self.values.len()).min_by(by_value).unwrap_or(0);
        let last = (self.side - 1) as f64;
        ((index % self.side) as f64 / last, (index / self.side) as f64 / last)
    }
}
