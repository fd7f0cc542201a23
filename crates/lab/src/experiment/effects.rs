//! Which variables move the loss, from the mirrored pairs that a lane has drawn anyway.
//!
//! Each iteration is fitted by itself: the pairs' differences to a slope in each variable, and their
//! sums to a curvature. An effect counts only once the fits together put it beyond chance. The
//! survey's pairs are too few, and uneven near a bound, so it tells of the effects itself.

use nalgebra::{DMatrix, DVector};

/// In standard deviations. It is tested after every iteration, and for every variable.
const BEYOND_CHANCE: f64 = 4.5;
/// A fit needs this many pairs more than it has unknowns.
const SPARE_PAIRS: usize = 3;
/// Keeps a variable that no pair has moved from spoiling the fit of the others.
const RIDGE: f64 = 1e-10;

/// Two probes: half of the way between them, in scales, and their losses.
pub struct MirroredPair {
    pub offset: Vec<f64>,
    pub losses: [f64; 2],
}

/// One variable's coefficient in one fit.
struct Coefficient {
    value: f64,
    error: f64,
    /// Their ratio, as the normal deviate that is as rare.
    deviate: f64,
}

#[derive(Clone, Default)]
struct Evidence {
    fits: f64,
    /// A slope changes sign on the way, so its deviates are squared. A curvature's are not.
    slope_squares: f64,
    curvature_sum: f64,
    has_slope: bool,
    /// The steepest slope that is sure to have been there.
    steepest: f64,
    weighted_curvature: f64,
    weights: f64,
    surveyed: f64,
}

#[derive(Clone, Default)]
pub struct Effects(Vec<Evidence>);

impl Effects {
    pub fn add(&mut self, pairs: &[MirroredPair]) {
        let Some(count) = pairs.first().map(|pair| pair.offset.len()) else { return };
        self.0.resize(count, Evidence::default());
        let slopes = fit(pairs, count, |pair, i| pair.offset[i], |[a, b]| 0.5 * (a - b));
        // The last unknown is the level.
        let square = |pair: &MirroredPair, i: usize| pair.offset.get(i).map_or(1.0, |d| d * d);
        let curvatures = fit(pairs, count + 1, square, |[a, b]| 0.5 * (a + b));
        let Some((slopes, curvatures)) = slopes.zip(curvatures) else { return };
        for (evidence, (slope, curvature)) in self.0.iter_mut().zip(slopes.iter().zip(&curvatures))
        {
            evidence.add(slope, curvature);
        }
    }

    pub fn add_surveyed(&mut self, sizes: &[f64]) {
        self.0.resize(sizes.len(), Evidence::default());
        for (evidence, size) in self.0.iter_mut().zip(sizes) {
            evidence.surveyed = evidence.surveyed.max(*size);
        }
    }

    /// For each variable, about what one scale of it changes the loss by; 0 if nothing has shown.
    pub fn sizes(&self) -> Option<Vec<f64>> {
        (!self.0.is_empty()).then(|| self.0.iter().map(Evidence::size).collect())
    }
}

impl Evidence {
    fn add(&mut self, slope: &Coefficient, curvature: &Coefficient) {
        self.fits += 1.0;
        self.slope_squares += slope.deviate * slope.deviate;
        // The cube root of a χ² is nearly normal (Wilson and Hilferty, 1931).
        let variance = 2.0 / (9.0 * self.fits);
        let excess = libm::cbrt(self.slope_squares / self.fits) - (1.0 - variance);
        self.has_slope |= excess > BEYOND_CHANCE * variance.sqrt();
        self.steepest = self.steepest.max(slope.value.abs() - 2.0 * slope.error);
        let weight = 1.0 / (curvature.error * curvature.error);
        self.curvature_sum += curvature.deviate;
        self.weighted_curvature += weight * curvature.value;
        self.weights += weight;
    }

    fn size(&self) -> f64 {
        let has_curvature = self.curvature_sum > BEYOND_CHANCE * self.fits.sqrt();
        let rise = if has_curvature { self.weighted_curvature / self.weights } else { 0.0 };
        rise.max(if self.has_slope { self.steepest } else { 0.0 }).max(self.surveyed)
    }
}

/// Least squares of each pair's `response` on its `terms`.
fn fit(
    pairs: &[MirroredPair],
    terms: usize,
    term: impl Fn(&MirroredPair, usize) -> f64,
    response: fn([f64; 2]) -> f64,
) -> Option<Vec<Coefficient>> {
    let freedom = pairs.len().checked_sub(terms).filter(|&spare| spare >= SPARE_PAIRS)? as f64;
    let mut design = DMatrix::from_fn(pairs.len(), terms, |row, column| term(&pairs[row], column));
    let lengths = Vec::from_iter(design.column_iter().map(|column| column.norm().max(1e-50)));
    design.column_iter_mut().zip(&lengths).for_each(|(mut column, length)| column /= *length);
    let seen = DVector::from_fn(pairs.len(), |row, _| response(pairs[row].losses));
    let inverse =
        (design.tr_mul(&design) + DMatrix::identity(terms, terms) * RIDGE).cholesky()?.inverse();
    let values = &inverse * design.tr_mul(&seen);
    // Without noise, what is left is rounding and the ridge, which must not pass for a tiny error.
    let noise =
        ((&seen - &design * &values).norm() / freedom.sqrt()).max(1e-7 * seen.norm()).max(1e-50);
    let coefficient = |i: usize| {
        let error = noise * inverse[(i, i)].sqrt();
        let t = values[i] / error;
        let deviate = ((freedom - 0.5) * libm::log1p(t * t / freedom)).sqrt().copysign(t);
        Coefficient { value: values[i] / lengths[i], error: error / lengths[i], deviate }
    };
    noise.is_finite().then(|| (0..terms).map(coefficient).collect())
}
