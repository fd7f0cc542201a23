//! F and the smoothed F_μ over two variables.

use crate::experiment::ScaledProblem;
use zoview_engine::method::{Directions, Probe};
use zoview_engine::problem::Exact;
use zoview_engine::stream::{Purpose, Seed};
use zoview_work::cancel::Cancel;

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

impl Slice {
    /// Returns F on the grid, with a row for each value of the second variable.
    pub async fn exact(&self, problem: ScaledProblem<'_>, cancel: &Cancel) -> Vec<f64> {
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

    async fn map(&self, height: impl Fn(&[f64]) -> f64 + Sync, cancel: &Cancel) -> Vec<f64> {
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
        zoview_work::map(0..self.side, row).await.concat()
    }
}
