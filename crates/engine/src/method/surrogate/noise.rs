//! Estimates the noise of the mirrored pairs, from the residuals of a least-squares gradient.

use super::linalg::{Matrix, Vector};
use super::pairs::{Pair, PairNoise, Ring};
use super::slope::Slope;

/// The weight of one iteration in the moving average of the noise variance.
const NOISE_RATE: f64 = 0.2;
/// The cap on the old noise variance in the moving average, as a multiple of the new measurement.
/// On a problem without noise the residuals fall fast, and the average must keep up.
const MOST_LINGERING: f64 = 20.0;
/// The floor on a wide pair's weight in the least-squares fit, where a narrow pair's weight is 1.
const LEAST_WEIGHT: f64 = 0.01;
/// The ridge that is added to the diagonal of the normal equations, to keep them invertible.
const RIDGE: f64 = 1e-6;
/// The floor on the residual degrees of freedom of a ring, by which its sum of squares is divided.
const LEAST_FREEDOM: f64 = 0.5;
/// The floor on the noise variance, as a share of the pairs' total variation.
const LEAST_NOISE: f64 = 1e-10;

/// Returns the noise variance of narrow and of wide pairs, as a moving average of the estimate
/// `before` and a new measurement from `pairs`, which must not be empty.
///
/// The measurement is the residual variance of a weighted least-squares gradient that is fitted to
/// these pairs alone. With `is_steady`, the average cannot fall faster than its usual rate, because
/// discrete losses such as wins and defeats can all tie by chance.
pub fn measure_noise(
    pairs: &[Pair],
    slope: &Slope,
    before: Option<PairNoise>,
    is_steady: bool,
) -> PairNoise {
    let n = pairs[0].u.len();
    let square = |pair: &Pair| {
        pair.odd * pair.odd + (pair.even - pairs[0].even) * (pair.even - pairs[0].even)
    };
    let variation = pairs.iter().map(square).sum::<f64>() / pairs.len() as f64;
    let weight =
        |pair: &Pair| before.map_or(1.0, |old| (old.narrow / old.of(pair.ring)).max(LEAST_WEIGHT));

    // Regress the filter's residuals on u, so that an error in its gradient does not count as
    // noise.
    let off_centre = pairs.iter().filter(|pair| pair.ring != Ring::Centre);
    let residuals: Vec<(&Pair, f64)> =
        off_centre.map(|pair| (pair, slope.residual(pair))).collect();
    let mut gram = Matrix::from_diagonal_element(n, n, RIDGE);
    let mut moments = Vector::zeros(n);
    for (pair, residual) in &residuals {
        gram.ger(weight(pair), pair.u, pair.u, 1.0);
        moments.axpy(weight(pair) * residual, pair.u, 1.0);
    }
    let factors = if residuals.len() > n + 1 { gram.cholesky() } else { None };
    let Some(factors) = factors else {
        return before.unwrap_or(PairNoise { narrow: variation, wide: variation });
    };
    let inverse = factors.inverse();
    let fit = &inverse * moments;

    // Index 0 is the narrow ring, and index 1 the wide ring.
    let (mut squares, mut freedom) = ([0.0; 2], [0.0_f64; 2]);
    for (pair, residual) in &residuals {
        let ring = usize::from(pair.ring == Ring::Wide);
        let unexplained = residual - pair.u.dot(&fit);
        let leverage = weight(pair) * pair.u.dot(&(&inverse * pair.u));
        squares[ring] += unexplained * unexplained;
        freedom[ring] += 1.0 - leverage;
    }
    let least = (LEAST_NOISE * variation).max(f64::MIN_POSITIVE);
    let now = [0, 1].map(|ring| (squares[ring] / freedom[ring].max(LEAST_FREEDOM)).max(least));
    let blend = |old: f64, ring: usize| {
        let old = if is_steady { old } else { old.min(MOST_LINGERING * (now[0] + now[1])) };
        (1.0 - NOISE_RATE) * old + NOISE_RATE * now[ring]
    };
    let [narrow, wide] = before.map_or(now, |old| [blend(old.narrow, 0), blend(old.wide, 1)]);
    // Wide pairs are assumed to be at least as noisy. If they seem quieter, both rings get the
    // mean.
    let pooled = PairNoise { narrow, wide }.pooled();
    PairNoise { narrow: narrow.min(pooled), wide: wide.max(pooled) }
}
