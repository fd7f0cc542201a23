//! F and the smoothed F_μ over two variables.

use super::stats::quantiles;
use crate::cancel::Cancel;
use crate::experiment::ScaledProblem;
use crate::method::{Directions, Probe};
use crate::problem::Exact;
use crate::stream::{Purpose, Seed};
use crate::work;

/// The levels that a map is shaded in.
pub const SHADES: usize = 9;

/// A rectangle in the plane of two variables, in their own units.
#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    /// The values of all the others.
    pub through: Vec<f64>,
    pub variables: [usize; 2],
    pub ranges: [(f64, f64); 2],
    /// Grid points along each side, at least 2.
    pub side: usize,
}

/// Values on a slice's grid, a row for each value of the second variable.
#[derive(Clone, Debug)]
pub struct Surface {
    side: usize,
    values: Vec<f64>,
}

impl Slice {
    pub async fn exact(&self, problem: ScaledProblem<'_>, cancel: &Cancel) -> Surface {
        self.map(|x| problem.objective(&problem.space.inner(x)), cancel).await
    }

    /// F_μ = E F(x + μu), over `pairs` mirrored directions in all n variables. Every grid point uses
    /// the same directions, so the surface is as smooth as F.
    pub async fn smoothed(
        &self,
        problem: ScaledProblem<'_>,
        smoothing: f64,
        pairs: usize,
        cancel: &Cancel,
    ) -> Surface {
        let mean = |x: &[f64]| {
            let x = &problem.space.inner(x);
            let mut probe = Probe::new(x.len(), Seed(0).stream(Purpose::Landscape));
            let pair = |_| {
                probe.new_direction(Directions::Gaussian);
                let height = |distance| problem.objective(probe.point(x, distance));
                [smoothing, -smoothing].into_iter().map(height).sum::<f64>()
            };
            (0..pairs).map(pair).sum::<f64>() / (2 * pairs) as f64
        };
        self.map(mean, cancel).await
    }

    async fn map(&self, height: impl Fn(&[f64]) -> f64 + Sync, cancel: &Cancel) -> Surface {
        let at = |index: usize| {
            let mut x = self.through.clone();
            for (axis, step) in [index % self.side, index / self.side].into_iter().enumerate() {
                let (low, high) = self.ranges[axis];
                x[self.variables[axis]] = low + (high - low) * step as f64 / (self.side - 1) as f64;
            }
            if cancel.is_set() { f64::NAN } else { height(&x) }
        };
        let row =
            async |row: usize| Vec::from_iter((row * self.side..(row + 1) * self.side).map(at));
        Surface { side: self.side, values: work::map(0..self.side, row).await.concat() }
    }
}

impl Surface {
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

    /// The value at shares (a, b) of the two ranges.
    #[cfg(feature = "internals")]
    pub fn at(&self, a: f64, b: f64) -> f64 {
        self.between(self.split(a), self.split(b))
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
