//! A function of two variables, sampled on a grid so that a map can shade it.

use zoview_base::quantiles::quantiles;

/// The number of bands of colour that a map's contour lines divide it into.
pub const SHADES: usize = 9;

/// The values of a function of two variables, on a square grid that covers a range of each. The
/// grid has a row for each value of the second variable, beginning with the lowest.
#[derive(Clone, Debug)]
pub struct Surface {
    /// The number of grid points along each side.
    side: usize,
    values: Vec<f64>,
}

impl Surface {
    /// Creates a surface from `side` rows of `side` values each, with a row for each value of the
    /// second variable.
    pub fn new(side: usize, values: Vec<f64>) -> Self {
        assert_eq!(values.len(), side * side, "a surface is a square grid");
        Self { side, values }
    }

    /// Creates a surface by calling `height(a, b)` at each of `side` × `side` grid points, where
    /// `a` and `b` run from 0 to 1 over the two variables' ranges. It does this without a pause, so
    /// `height` must be fast.
    pub fn of(side: usize, height: impl Fn(f64, f64) -> f64) -> Self {
        let share = |step: usize| step as f64 / (side - 1) as f64;
        let values = (0..side * side).map(|index| height(share(index % side), share(index / side)));
        Self { side, values: values.collect() }
    }

    /// Returns the lowest value, the levels of the contour lines in rising order, and the highest
    /// value. The levels are quantiles that lie closer together near the minimum, so that the
    /// minimum stands out on the map.
    pub fn contours(&self) -> [f64; SHADES + 1] {
        let shares = std::array::from_fn(|i| (i as f64 / SHADES as f64).powi(2));
        quantiles(self.values.iter().copied(), shares)
    }

    /// Locates a position, given as a `share` from 0 to 1 of a variable's range, on the grid.
    /// Returns the index of the grid line before it, and the fraction of the way to the next grid
    /// line.
    fn split(&self, share: f64) -> (usize, f64) {
        let place = share.clamp(0.0, 1.0) * (self.side - 1) as f64;
        let index = (place as usize).min(self.side - 2);
        (index, place - index as f64)
    }

    /// Interpolates the surface bilinearly at a position whose two coordinates come from
    /// [`Self::split`].
    fn between(&self, (column, s): (usize, f64), (row, t): (usize, f64)) -> f64 {
        let in_row = |row: usize| {
            (1.0 - s) * self.values[row * self.side + column]
                + s * self.values[row * self.side + column + 1]
        };
        (1.0 - t) * in_row(row) + t * in_row(row + 1)
    }

    /// Resamples the surface as an image of `width` × `height` pixels, and returns its rows from
    /// the top down. Each pixel is the number of contour levels below its value, from 0 to
    /// `SHADES - 1`.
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

    /// Resamples the surface on a finer grid of `side` × `side` points, and returns the values row
    /// by row from the top down.
    ///
    /// It uses cubic (Lagrange) interpolation through the four nearest grid points along each axis,
    /// so that contour lines do not show corners where they cross the original grid.
    pub fn smoothly(&self, side: usize) -> Vec<f64> {
        let count = self.side.min(4);
        // Gives the original grid lines that one new grid line is made from, each with its weight.
        let stencil = |step: usize| {
            let (index, part) = self.split(step as f64 / (side - 1) as f64);
            let first = index.saturating_sub(1).min(self.side - count);
            let at = (index - first) as f64 + part;
            let weight = |node: usize| {
                let others = (0..count).filter(|&other| other != node).map(|other| other as f64);
                others.map(|other| (at - other) / (node as f64 - other)).product::<f64>()
            };
            (0..count).map(|node| (first + node, weight(node))).collect()
        };
        let stencils: Vec<Vec<(usize, f64)>> = (0..side).map(stencil).collect();
        let weighted = |stencil: &[(usize, f64)], value: &dyn Fn(usize) -> f64| {
            stencil.iter().map(|&(index, weight)| weight * value(index)).sum::<f64>()
        };
        let row = |rows: &Vec<(usize, f64)>| {
            let in_column = |column| weighted(rows, &|row| self.values[row * self.side + column]);
            let coarse: Vec<f64> = (0..self.side).map(in_column).collect();
            let fine = stencils.iter().map(|columns| weighted(columns, &|column| coarse[column]));
            fine.collect::<Vec<f64>>()
        };
        stencils.iter().rev().flat_map(row).collect()
    }

    /// Returns the position of the grid point with the lowest value. Each coordinate is a share,
    /// from 0 to 1, of its variable's range.
    pub fn lowest(&self) -> (f64, f64) {
        let by_value = |&a: &usize, &b: &usize| self.values[a].total_cmp(&self.values[b]);
        let index = (0..self.values.len()).min_by(by_value).unwrap_or(0);
        let last = (self.side - 1) as f64;
        ((index % self.side) as f64 / last, (index / self.side) as f64 / last)
    }
}
