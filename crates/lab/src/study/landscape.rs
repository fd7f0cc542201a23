//! Computes F, and the smoothed objective F_μ, on a grid over two variables.

use zoview_engine::method::{Directions, Probe};
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;

use crate::experiment::ScaledProblem;

/// A square grid of points over a rectangle in the plane of two variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    /// A point in the plane, which gives the values of all the other variables.
    pub through: Vec<f64>,
    /// The indices of the two variables.
    pub variables: [usize; 2],
    /// The lowest and the highest value of each of the two variables, in its own units.
    pub ranges: [(f64, f64); 2],
    /// The number of grid points along each side. It must be at least 2.
    pub side: usize,
}

impl Slice {
    /// Returns F on the grid, with a row for each value of the second variable.
    pub async fn exact(&self, problem: ScaledProblem<'_>, cancel: &Cancel) -> Vec<f64> {
        self.map(|x| problem.objective(&problem.space.inner(x)), cancel).await
    }

    /// Returns F_μ(x) = E F(x + μu) on the grid, in the order of [`Self::exact`]. The mean is over
    /// `pairs` mirrored Gaussian directions in all the variables. Every grid point uses the same
    /// directions, so the surface is as smooth as F.
    pub async fn smoothed(
        &self,
        problem: ScaledProblem<'_>,
        smoothing: f64,
        pairs: usize,
        cancel: &Cancel,
    ) -> Vec<f64> {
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

    /// Evaluates `height` at every grid point, row by row. Points that are reached after `cancel`
    /// is set get NaN.
    async fn map(&self, height: impl Fn(&[f64]) -> f64 + Sync, cancel: &Cancel) -> Vec<f64> {
        let at = |index: usize| {
            let mut x = self.through.clone();
            for (axis, step) in [index % self.side, index / self.side].into_iter().enumerate() {
                let (low, high) = self.ranges[axis];
                x[self.variables[axis]] = low + (high - low) * step as f64 / (self.side - 1) as f64;
            }
            if cancel.is_set() { f64::NAN } else { height(&x) }
        };
        let row = async |row: usize| -> Vec<f64> {
            (row * self.side..(row + 1) * self.side).map(at).collect()
        };
        zoview_work::map(0..self.side, row).await.concat()
    }
}
