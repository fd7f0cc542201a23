//! What one iteration's mirrored pairs gave: which of them are wild, and how noisy they are.
//!
//! Half a pair's difference holds the slope, and its mean the curvature, each free of the other.

use super::curvature::Curvature;
use super::design::Ring;
use super::guard::{USUAL_QUANTILE, WILD, quantile};
use super::slope::Slope;
use super::{Matrix, Vector};

/// The weight of one iteration in the noise.
const NOISE_RATE: f64 = 0.2;
/// Without noise the misfit falls fast, so an old noise counts as at most this many times the new.
const MOST_LINGERING: f64 = 20.0;
/// These keep the fit of the noise well posed: floors on a pair's weight, on the Gram matrix's
/// diagonal, on a ring's degrees of freedom, and on the noise as a share of the pairs' mean square.
const LEAST_WEIGHT: f64 = 0.01;
const RIDGE: f64 = 1e-6;
const LEAST_FREEDOM: f64 = 0.5;
const LEAST_NOISE: f64 = 1e-10;

pub struct Pair<'a> {
    pub ring: Ring,
    pub u: &'a Vector,
    /// Pairs of one group share a level: all of them, or with common seeds those of one seed.
    pub group: usize,
    /// (f₊ − f₋) / 2 and (f₊ + f₋) / 2.
    pub odd: f64,
    pub even: f64,
}

/// Whether x made no difference at all to any loss.
pub fn are_flat(pairs: &[Pair]) -> bool {
    pairs.iter().all(|pair| pair.odd == 0.0)
        && pairs.windows(2).all(|two| two[0].group != two[1].group || two[0].even == two[1].even)
}

/// By how much each pair's mean misses the model, if that is wild. One wild loss shows there,
/// whatever the slope is.
pub fn wild_misses(
    pairs: &[Pair],
    slope: &Slope,
    curvature: &Curvature,
    noise: Option<PairNoise>,
) -> Vec<Option<f64>> {
    let levels: Vec<f64> = pairs.iter().map(|pair| curvature.level_of(pair)).collect();
    let middle = quantile(levels.iter().copied(), 0.5);
    let misses = levels.iter().map(|level| (level - middle).abs());
    let usual = quantile(misses.clone(), USUAL_QUANTILE)
        .max(quantile(pairs.iter().map(|pair| slope.miss(pair).abs()), USUAL_QUANTILE))
        .max(noise.map_or(0.0, |noise| noise.narrow.sqrt()));
    // Where most losses are equal, the few others are all that there is to learn from.
    let most = quantile(pairs.iter().map(|pair| pair.even), 0.5);
    let equal = pairs.iter().filter(|pair| pair.even == most && pair.odd == 0.0).count();
    let is_wild = |miss: &f64| 2 * equal <= pairs.len() && (miss.is_nan() || *miss > WILD * usual);
    misses.map(|miss| Some(miss).filter(is_wild)).collect()
}

/// The variance of a pair's half difference about a fitted slope. It includes what a quadratic
/// misses, so it is larger for wide pairs if F is far from one.
#[derive(Clone, Copy)]
pub struct PairNoise {
    pub narrow: f64,
    pub wide: f64,
}

impl PairNoise {
    pub fn of(self, ring: Ring) -> f64 {
        if ring == Ring::Wide { self.wide } else { self.narrow }
    }

    /// The mean over all pairs, of which a third are wide.
    pub fn pooled(self) -> f64 {
        (2.0 * self.narrow + self.wide) / 3.0
    }

    /// Measures what a slope fitted to these pairs alone leaves over, and blends it with `before`.
    /// Losses such as wins and defeats can all tie by chance, so noise that `is_steady` falls slowly.
    pub fn measure(pairs: &[Pair], slope: &Slope, before: Option<Self>, is_steady: bool) -> Self {
        let (n, count) = (pairs[0].u.len(), pairs.len() as f64);
        let square = |pair: &Pair| {
            pair.odd * pair.odd + (pair.even - pairs[0].even) * (pair.even - pairs[0].even)
        };
        let size = pairs.iter().map(square).sum::<f64>() / count;
        let weight = |pair: &Pair| {
            before.map_or(1.0, |old| (old.narrow / old.of(pair.ring)).max(LEAST_WEIGHT))
        };
        let off_centre = pairs.iter().filter(|pair| pair.ring != Ring::Centre);
        let misses: Vec<(&Pair, f64)> = off_centre.map(|pair| (pair, slope.miss(pair))).collect();
        let mut gram = Matrix::from_diagonal_element(n, n, RIDGE);
        let mut moments = Vector::zeros(n);
        for (pair, miss) in &misses {
            gram.ger(weight(pair), pair.u, pair.u, 1.0);
            moments.axpy(weight(pair) * miss, pair.u, 1.0);
        }
        let Some(factors) = gram.cholesky().filter(|_| misses.len() > n + 1) else {
            return before.unwrap_or(Self { narrow: size, wide: size });
        };
        let inverse = factors.inverse();
        let (fit, mut squares, mut freedom) = (&inverse * moments, [0.0; 2], [0.0_f64; 2]);
        for (pair, miss) in &misses {
            let (ring, left) = (usize::from(pair.ring == Ring::Wide), miss - pair.u.dot(&fit));
            squares[ring] += left * left;
            freedom[ring] += 1.0 - weight(pair) * pair.u.dot(&(&inverse * pair.u));
        }
        let least = (LEAST_NOISE * size).max(f64::MIN_POSITIVE);
        let now = [0, 1].map(|ring| (squares[ring] / freedom[ring].max(LEAST_FREEDOM)).max(least));
        let blend = |old: f64, ring: usize| {
            let old = if is_steady { old } else { old.min(MOST_LINGERING * (now[0] + now[1])) };
            (1.0 - NOISE_RATE) * old + NOISE_RATE * now[ring]
        };
        let [narrow, wide] = before.map_or(now, |old| [blend(old.narrow, 0), blend(old.wide, 1)]);
        // Wide pairs cannot truly be the quieter, so if they seem so both rings get the mean.
        let pooled = Self { narrow, wide }.pooled();
        Self { narrow: narrow.min(pooled), wide: wide.max(pooled) }
    }
}
