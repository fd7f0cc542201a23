//! The survey, which is the first phase of a surrogate run. While there are few losses, all of them
//! are kept, and the model is fitted to all of them again after each small iteration.

use super::ellipsoid::Ellipsoid;
use super::guard::{EXTREME, USUAL_QUANTILE, quantile};
use super::linalg::{Bounds, Matrix, Vector};
use super::polynomial::{self, LossScale, Polynomial, SHARED};
use super::regression::Rows;

/// With more variables than this there is no survey, because the model would have too many terms to
/// refit in every iteration.
const MOST_VARIABLES: usize = 20;
/// The losses are standardised by the median and the spread of the latest `RECENT` + 4n of them.
const RECENT: usize = 8;
/// The variables' effects are tested again once the number of losses has grown by 1 / `RETEST` of
/// itself. The test needs a regression of its own, so it is not run in every iteration.
const RETEST: usize = 10;
/// The number of losses until which a step that makes the loss clearly worse is undone. So early in
/// a run, a step may rest on probes that were far too wide.
const EARLY: usize = 80;
/// A step made the loss clearly worse if the rise is more than this multiple of the noise. The
/// noise is the gap between the two losses before the step, plus the gap between the two after it.
const CLEARLY_WORSE: f64 = 3.0;
/// The largest share of the distance to a bound that a probe or a step may cover. F is often
/// singular at a bound, as 1/x is at 0.
const APPROACH: f64 = 0.6;
/// The distance from a bound, as a share of the variable's scale, within which a probe or a step
/// may go all the way to the bound.
const NEAR_ENOUGH: f64 = 0.01;

/// Returns the tighter bounds that the survey's probes and steps from `x` must keep to.
pub fn bounds_near(x: &[f64], bounds: &Bounds) -> Vec<(f64, f64)> {
    let near = |x: f64, bound: f64| {
        if (bound - x).abs() > NEAR_ENOUGH { x + APPROACH * (bound - x) } else { bound }
    };
    x.iter().zip(bounds).map(|(&x, &(low, high))| (near(x, low), near(x, high))).collect()
}

/// Returns whether a problem with `dimension` variables is small enough for a survey.
pub fn suits(dimension: usize) -> bool {
    dimension <= MOST_VARIABLES
}

/// One loss, and the point where it was observed.
#[derive(Clone)]
pub struct Observed {
    pub x: Vec<f64>,
    pub loss: f64,
    /// An identifier that losses with the same seed share.
    pub group: u64,
}

/// The losses of the survey, and the model that was last fitted to them.
#[derive(Clone, Default)]
pub struct Survey {
    pub observed: Vec<Observed>,
    /// The latest result of [`Polynomial::effects`]: how much each variable is known to change F.
    pub effects: Vec<f64>,
    /// The number of losses when `effects` was last computed.
    tested: usize,
    model: Option<Polynomial>,
    /// The previous iterate, with the two losses that were observed there.
    before: Option<(Vector, [f64; 2])>,
}

impl Survey {
    /// Tests whether the last step overshot, given two losses at the new iterate `x`. Returns the
    /// previous iterate to go back to, if the run is young and both losses are clearly worse than
    /// the losses there.
    pub fn overshot(&mut self, x: &[f64], [a, b]: [f64; 2]) -> Option<Vector> {
        let (previous, [c, d]) = self.before.replace((Vector::from_column_slice(x), [a, b]))?;
        let is_worse = a.min(b) - c.max(d) > CLEARLY_WORSE * ((a - b).abs() + (c - d).abs());
        if self.observed.len() < EARLY && is_worse && previous.as_slice() != x {
            self.before = None;
            Some(previous)
        } else {
            None
        }
    }

    /// Returns, for each `new` loss, half of its absolute residual if that is extreme, or else
    /// `None`. Halving makes the size comparable with the residual of a pair's mean, after the
    /// survey.
    pub fn extreme_residuals(&self, new: &[Observed]) -> Vec<Option<f64>> {
        let residual = |observed: &Observed| match &self.model {
            Some(model) => model.residual(&observed.x, observed.loss),
            None => (observed.loss, 0.0),
        };
        let (residuals, expected): (Vec<f64>, Vec<f64>) = new.iter().map(residual).unzip();
        let median = quantile(residuals.iter().copied(), 0.5);
        let sizes = residuals.iter().map(|residual| (residual - median).abs());
        let usual = quantile(sizes.clone(), USUAL_QUANTILE);
        // If most losses are equal, the few others are the only information, so none is extreme.
        let median_loss = quantile(new.iter().map(|observed| observed.loss), 0.5);
        let equal = new.iter().filter(|observed| observed.loss == median_loss).count();
        let is_varied = 2 * equal <= new.len();
        let halved_if_extreme = |(size, expected): (f64, f64)| {
            if is_varied && size > EXTREME * usual.max(expected) { Some(0.5 * size) } else { None }
        };
        sizes.zip(expected).map(halved_if_extreme).collect()
    }

    /// Fits the model to all losses, in the axis coordinates of `ellipsoid`. Returns `None` if all
    /// of the losses are equal, or if the regression fails numerically.
    pub fn fit(&mut self, ellipsoid: &Ellipsoid) -> Option<&Polynomial> {
        let (all, frame, n) = (&self.observed[..], ellipsoid.clone(), ellipsoid.centre.len());
        let recent = &all[all.len().saturating_sub(RECENT + 4 * n)..];
        let origin = quantile(recent.iter().map(|observed| observed.loss), 0.5);
        let spread = |some: &[Observed]| {
            let deviations = some.iter().map(|observed| (observed.loss - origin).abs());
            deviations.sum::<f64>() / some.len() as f64
        };
        let unit = [recent, all].into_iter().map(spread).find(|&unit| unit > 0.0)?;
        let offsets: Vec<Vector> =
            all.iter().map(|observed| frame.offset_of(&observed.x)).collect();
        let mut rows = polynomial::rows(
            &Matrix::from_fn(all.len(), n, |row, variable| offsets[row][variable]),
            Vector::from_fn(all.len(), |row, _| (all[row].loss - origin) / unit),
        );
        let mut first = 0;
        for group in all.chunk_by(|a, b| a.group == b.group) {
            contrast(&mut rows, first, group.len());
            first += group.len();
        }
        self.model = Polynomial::fit(&rows, frame, LossScale { origin, unit }, self.model.as_ref());
        let model = self.model.as_ref()?;
        if all.len() > self.tested + self.tested / RETEST {
            (self.effects, self.tested) = (model.effects(&rows).unwrap_or_default(), all.len());
        }
        Some(model)
    }
}

/// Applies a Helmert transform to the `count` rows from index `first`, which share a seed. The
/// first row becomes their scaled mean, and the others become contrasts in which the shared noise
/// cancels. The transform is a sequence of rotations, so it is orthogonal.
fn contrast(rows: &mut Rows, first: usize, count: usize) {
    for (merged, row) in (1..count).zip(first + 1..) {
        let share = 1.0 / (merged + 1) as f64;
        let (sine, cosine) = (share.sqrt(), (1.0 - share).sqrt());
        let turn = |mean: f64, own: f64| (cosine * mean + sine * own, cosine * own - sine * mean);
        for mut column in rows.features.column_iter_mut() {
            (column[first], column[row]) = turn(column[first], column[row]);
        }
        (rows.values[first], rows.values[row]) = turn(rows.values[first], rows.values[row]);
        let (mean, own) = (rows.loads[first], rows.loads[row]);
        rows.loads[first] = std::array::from_fn(|i| mean[i] + share * (own[i] - mean[i]));
        rows.loads[row] = std::array::from_fn(|i| own[i] + share * (mean[i] - own[i]));
    }
    rows.loads[first][SHARED] = (count - 1) as f64;
}
