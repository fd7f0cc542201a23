//! One iteration's mirrored pairs: where they go, which to believe, and how noisy they are.
//!
//! Half a pair's difference holds the slope, and its mean the curvature, each free of the other.

use rand::RngExt;

use super::curvature::Curvature;
use super::ellipsoid::{SIZES, WIDE};
use super::slope::Slope;
use super::{Matrix, Vector};
use crate::stream::Stream;

/// A pair whose mean misses the model by this many times the usual is an outlier.
const OUTLIER: f64 = 7.0;
/// The weight of one iteration in the noise.
const NOISE_RATE: f64 = 0.2;
/// The usual miss is this quantile of the misses. A higher one would let outliers hide each other.
const USUAL_QUANTILE: f64 = 0.7;
/// Failures are put down to width if wide pairs work at less than this share of the others' rate.
const WIDE_SUCCESS: f64 = 0.5;
/// Without noise the misfit falls fast, so an old noise counts as at most this many times the new.
const MOST_LINGERING: f64 = 20.0;
/// These keep the fit of the noise well posed: floors on a pair's weight, on the Gram matrix's
/// diagonal, on a ring's degrees of freedom, and on the noise as a share of the pairs' mean square.
const LEAST_WEIGHT: f64 = 0.01;
const RIDGE: f64 = 1e-6;
const LEAST_FREEDOM: f64 = 0.5;
const LEAST_NOISE: f64 = 1e-10;
/// The terms of [`count`]. More pairs measure the noise better, but leave the budget fewer steps.
const SPARE_PAIRS: usize = 5;
const MOST_DOUBLED: usize = 12;
const FEWEST_PAIRS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Ring {
    Narrow,
    Wide,
    Centre,
    /// At x, where that is not the centre. The model is checked by it, and not fitted to it.
    Iterate,
}

impl Ring {
    pub fn radius(self) -> f64 {
        match self {
            Self::Narrow => 1.0,
            Self::Wide => WIDE,
            Self::Centre | Self::Iterate => 0.0,
        }
    }
}

pub struct Pair<'a> {
    pub ring: Ring,
    pub u: &'a Vector,
    /// Pairs of one group share a level: all of them, or with common seeds those of one seed.
    pub group: usize,
    /// (f₊ − f₋) / 2 and (f₊ + f₋) / 2.
    pub odd: f64,
    pub even: f64,
}

#[derive(Clone)]
pub struct Design {
    pub directions: Vec<(Ring, Vector)>,
    has_common_seeds: bool,
}

/// Enough pairs to fit a slope, and to measure the noise by what is left.
pub fn count(n: usize) -> usize {
    (n + SPARE_PAIRS + n.min(MOST_DOUBLED)).max(FEWEST_PAIRS).next_multiple_of(2)
}

impl Design {
    pub fn new(n: usize) -> Self {
        let directions = vec![(Ring::Centre, Vector::zeros(n)); count(n)];
        Self { directions, has_common_seeds: false }
    }

    /// The last pair is at the centre. Of the others a third are wide, or with common seeds half.
    pub fn draw(&mut self, has_common_seeds: bool, tries_iterate: bool, rng: &mut Stream) {
        let (period, others) = (if has_common_seeds { 2 } else { 3 }, self.directions.len() - 1);
        for (index, (ring, u)) in self.directions[..others].iter_mut().enumerate() {
            *ring = if index % period == 0 { Ring::Wide } else { Ring::Narrow };
            for u in u.iter_mut() {
                let [size, sign]: [bool; 2] = rng.random();
                *u = ring.radius() * SIZES[usize::from(size)] * if sign { 1.0 } else { -1.0 };
            }
        }
        if tries_iterate {
            self.directions[others - 1].0 = Ring::Iterate;
        }
        self.has_common_seeds = has_common_seeds;
    }

    /// The pairs that the model is fitted to, but for those in which an evaluation failed.
    pub fn pairs(&self, losses: &[Option<f64>]) -> Vec<Pair<'_>> {
        let pair = |(index, losses): (usize, &[Option<f64>])| {
            let ((ring, u), ahead, behind) = (&self.directions[index], losses[0]?, losses[1]?);
            let group = if self.has_common_seeds { index / 2 } else { 0 };
            let (odd, even) = (0.5 * (ahead - behind), 0.5 * (ahead + behind));
            (*ring != Ring::Iterate).then_some(Pair { ring: *ring, u, group, odd, even })
        };
        losses.chunks(2).enumerate().filter_map(pair).collect()
    }

    /// The loss at x: None if x was not tried, and `Some(None)` if both evaluations failed.
    pub fn at_iterate(&self, losses: &[Option<f64>]) -> Option<Option<f64>> {
        let index = self.directions.iter().position(|(ring, _)| *ring == Ring::Iterate)?;
        Some(losses[2 * index..][..2].iter().flatten().copied().reduce(f64::midpoint))
    }

    /// Whether the wide pairs failed far more often than the others.
    pub fn fails_far_out(&self, pairs: &[Pair]) -> bool {
        let [others, wide] = [false, true].map(|is_wide| {
            let is_it = |ring: &Ring| *ring != Ring::Iterate && (*ring == Ring::Wide) == is_wide;
            pairs.iter().filter(|pair| is_it(&pair.ring)).count() as f64
                / self.directions.iter().filter(|(ring, _)| is_it(ring)).count() as f64
        });
        wide < WIDE_SUCCESS * others
    }
}

/// Whether x made no difference at all to any loss.
pub fn are_flat(pairs: &[Pair]) -> bool {
    pairs.iter().all(|pair| pair.odd == 0.0)
        && pairs.windows(2).all(|two| two[0].group != two[1].group || two[0].even == two[1].even)
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let place = (values.len().saturating_sub(1) as f64 * share).round() as usize;
    values.get(place).copied().unwrap_or(0.0)
}

/// One wild loss shows in its pair's mean, whatever the slope is.
pub fn drop_outliers(
    pairs: &mut Vec<Pair>,
    slope: &Slope,
    curvature: &Curvature,
    noise: Option<PairNoise>,
) {
    let levels: Vec<f64> = pairs.iter().map(|pair| curvature.level_of(pair)).collect();
    let middle = quantile(levels.iter().copied(), 0.5);
    let spread = quantile(levels.iter().map(|level| (level - middle).abs()), USUAL_QUANTILE);
    let usual = spread
        .max(quantile(pairs.iter().map(|pair| slope.miss(pair).abs()), USUAL_QUANTILE))
        .max(noise.map_or(0.0, |noise| noise.narrow.sqrt()));
    // Where most losses are equal, the few others are all that there is to learn from.
    let most = quantile(pairs.iter().map(|pair| pair.even), 0.5);
    if 2 * pairs.iter().filter(|pair| pair.even == most && pair.odd == 0.0).count() > pairs.len() {
        return;
    }
    let mut levels = levels.into_iter();
    pairs.retain(|_| levels.next().is_none_or(|level| (level - middle).abs() <= OUTLIER * usual));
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
    pub fn measure(pairs: &[Pair], slope: &Slope, before: Option<Self>) -> Self {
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
            (1.0 - NOISE_RATE) * old.min(MOST_LINGERING * (now[0] + now[1]))
                + NOISE_RATE * now[ring]
        };
        let [narrow, wide] = before.map_or(now, |old| [blend(old.narrow, 0), blend(old.wide, 1)]);
        // Wide pairs cannot truly be the quieter, so if they seem so both rings get the mean.
        let pooled = Self { narrow, wide }.pooled();
        Self { narrow: narrow.min(pooled), wide: wide.max(pooled) }
    }
}
