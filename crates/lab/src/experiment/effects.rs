//! Finds out which variables change the loss, from mirrored pairs of probes that a lane has drawn
//! anyway.
//!
//! For a pair at x ± d, half the difference of the losses is about Σ gᵢdᵢ, and half their sum is
//! about c + Σ hᵢdᵢ². Each iteration's pairs are fitted to both models by least squares, which
//! gives each variable a slope gᵢ and a curvature hᵢ. An effect counts only once the fits of all
//! iterations together make it statistically significant.
//!
//! While a method surveys the variables, its pairs are too few for these fits and are uneven near a
//! bound. The method then reports the effects itself.

use nalgebra::{DMatrix, DVector};

/// The threshold of significance, in standard deviations. It is high because the test is repeated
/// after every iteration and for every variable.
const BEYOND_CHANCE: f64 = 4.5;
/// The fewest degrees of freedom that a fit needs: its pairs minus its unknowns.
const SPARE_PAIRS: usize = 3;
/// The ridge penalty, which keeps a fit solvable when no pair has moved one of the variables.
const RIDGE: f64 = 1e-10;

/// Two probes at x + d and x − d.
pub struct MirroredPair {
    /// The offset d, in units of each variable's scale.
    pub offset: Vec<f64>,
    /// The losses at x + d and at x − d.
    pub losses: [f64; 2],
}

/// One variable's coefficient in one fit.
struct Coefficient {
    value: f64,
    /// The standard error of `value`.
    error: f64,
    /// The t statistic `value / error`, converted to the standard normal z-score that has about the
    /// same tail probability.
    deviate: f64,
}

/// What the fits so far say about one variable.
#[derive(Clone, Default)]
struct Evidence {
    /// The number of iterations that have been fitted.
    fits: f64,
    /// The sum of the slopes' squared z-scores. They are squared because a slope changes sign as
    /// the lane moves.
    slope_squares: f64,
    /// The sum of the curvatures' z-scores.
    curvature_sum: f64,
    /// Whether the slopes have at any time been significant.
    has_slope: bool,
    /// The largest lower confidence bound, |slope| − 2 standard errors, of any one fit.
    steepest: f64,
    /// The sum of the curvatures, each weighted by the inverse of its variance.
    weighted_curvature: f64,
    /// The sum of the weights in `weighted_curvature`.
    weights: f64,
    /// The largest effect that the method's own survey has reported.
    surveyed: f64,
}

/// The evidence that each variable changes the loss. It is empty until something is added.
#[derive(Clone, Default)]
pub struct Effects(Vec<Evidence>);

impl Effects {
    /// Fits the pairs of one iteration. They add no evidence if there are too few for a fit.
    pub fn add(&mut self, pairs: &[MirroredPair]) {
        let Some(count) = pairs.first().map(|pair| pair.offset.len()) else { return };
        self.0.resize(count, Evidence::default());
        let slopes = fit(pairs, count, |pair, i| pair.offset[i], |[a, b]| 0.5 * (a - b));
        // The extra unknown at the end is the constant c.
        let square = |pair: &MirroredPair, i: usize| pair.offset.get(i).map_or(1.0, |d| d * d);
        let curvatures = fit(pairs, count + 1, square, |[a, b]| 0.5 * (a + b));
        let Some((slopes, curvatures)) = slopes.zip(curvatures) else { return };
        for (evidence, (slope, curvature)) in self.0.iter_mut().zip(slopes.iter().zip(&curvatures))
        {
            evidence.add(slope, curvature);
        }
    }

    /// Adds the size of each variable's effect as the method's own survey has measured it.
    pub(super) fn add_surveyed(&mut self, sizes: &[f64]) {
        self.0.resize(sizes.len(), Evidence::default());
        for (evidence, size) in self.0.iter_mut().zip(sizes) {
            evidence.surveyed = evidence.surveyed.max(*size);
        }
    }

    /// Returns, for each variable, about how much moving it by one scale changes the loss. The size
    /// is 0 where no effect is significant. Returns None if nothing has been added.
    pub fn sizes(&self) -> Option<Vec<f64>> {
        if self.0.is_empty() { None } else { Some(self.0.iter().map(Evidence::size).collect()) }
    }
}

impl Evidence {
    fn add(&mut self, slope: &Coefficient, curvature: &Coefficient) {
        self.fits += 1.0;
        self.slope_squares += slope.deviate * slope.deviate;
        // Without an effect, the sum of squares is χ² with `fits` degrees of freedom. The cube root
        // of a χ² over its degrees of freedom is nearly normal (Wilson and Hilferty, 1931).
        let variance = 2.0 / (9.0 * self.fits);
        let excess = libm::cbrt(self.slope_squares / self.fits) - (1.0 - variance);
        self.has_slope |= excess > BEYOND_CHANCE * variance.sqrt();
        self.steepest = self.steepest.max(slope.value.abs() - 2.0 * slope.error);
        let weight = 1.0 / (curvature.error * curvature.error);
        self.curvature_sum += curvature.deviate;
        self.weighted_curvature += weight * curvature.value;
        self.weights += weight;
    }

    /// Returns the largest of the significant curvature, the significant slope and the surveyed
    /// effect, or 0 if there is none of them.
    fn size(&self) -> f64 {
        let has_curvature = self.curvature_sum > BEYOND_CHANCE * self.fits.sqrt();
        let rise = if has_curvature { self.weighted_curvature / self.weights } else { 0.0 };
        rise.max(if self.has_slope { self.steepest } else { 0.0 }).max(self.surveyed)
    }
}

/// Fits the `response` of each pair's losses by least squares to `terms` predictors, where
/// `term(pair, i)` is the i-th predictor. Returns None if there are too few pairs or the fit fails.
fn fit(
    pairs: &[MirroredPair],
    terms: usize,
    term: impl Fn(&MirroredPair, usize) -> f64,
    response: fn([f64; 2]) -> f64,
) -> Option<Vec<Coefficient>> {
    let freedom = pairs.len().checked_sub(terms).filter(|&spare| spare >= SPARE_PAIRS)? as f64;
    let mut design = DMatrix::from_fn(pairs.len(), terms, |row, column| term(&pairs[row], column));
    // Columns are scaled to length 1, so that the ridge penalty means the same for each.
    let lengths: Vec<f64> = design.column_iter().map(|column| column.norm().max(1e-50)).collect();
    design.column_iter_mut().zip(&lengths).for_each(|(mut column, length)| column /= *length);
    let seen = DVector::from_fn(pairs.len(), |row, _| response(pairs[row].losses));
    let inverse =
        (design.tr_mul(&design) + DMatrix::identity(terms, terms) * RIDGE).cholesky()?.inverse();
    let values = &inverse * design.tr_mul(&seen);
    // A loss without noise leaves residuals that come only from rounding and from the ridge. The
    // floor keeps those from passing for a tiny standard error.
    let noise =
        ((&seen - &design * &values).norm() / freedom.sqrt()).max(1e-7 * seen.norm()).max(1e-50);
    let coefficient = |i: usize| {
        let error = noise * inverse[(i, i)].sqrt();
        let t = values[i] / error;
        let deviate = ((freedom - 0.5) * libm::log1p(t * t / freedom)).sqrt().copysign(t);
        Coefficient { value: values[i] / lengths[i], error: error / lengths[i], deviate }
    };
    if noise.is_finite() { Some((0..terms).map(coefficient).collect()) } else { None }
}
