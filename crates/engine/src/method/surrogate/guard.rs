//! Detects and drops outliers among the losses.
//!
//! A residual is *extreme* if it is far larger than the iteration's other residuals. Extreme
//! residuals that are rare are *outliers*, and are dropped. Those that keep recurring are part of
//! the mean that is being minimised, and are kept. During the survey, so are rare ones that
//! depend on x, once `dropped` has found that they do.

use std::collections::VecDeque;

use super::curvature::Curvature;
use super::pairs::{Pair, PairNoise};
use super::slope::Slope;

/// A residual is extreme if it is more than this multiple of the typical residual.
pub const EXTREME: f64 = 7.0;
/// The quantile of the absolute residuals that counts as typical. With a higher quantile, several
/// outliers in one iteration would mask each other.
pub const USUAL_QUANTILE: f64 = 0.7;
/// The number of latest losses over which the rate of extreme residuals is measured. With fewer, a
/// burst of outliers would look like a recurring part of the objective.
const MEMORY: u64 = 1000;
/// The number of extreme residuals that may be dropped beyond the allowed share. It lets the first
/// few be dropped while there are too few losses to measure a rate.
const SPARE: f64 = 2.0;
/// If extreme residuals recur, only a residual that is more than this multiple of the recurring
/// size is an outlier.
const BEYOND_RECURRING: f64 = 4.0;

/// The recent extreme residuals, by which outliers are told from recurring large losses.
#[derive(Clone, Default)]
pub struct Guard {
    /// The number of losses or pairs that have been dropped.
    pub outliers: u64,
    /// The number of losses so far.
    losses: u64,
    /// Each recent extreme residual: the value of `losses` when it was seen, and its size.
    recent: VecDeque<(u64, f64)>,
}

impl Guard {
    /// Returns which of one round's items are outliers. The items are losses or pairs of losses.
    ///
    /// `extreme` has an entry for each item: its absolute residual if that is extreme, or else
    /// `None`. `losses` is the number of losses in the round. `share` is the largest share of all
    /// losses that may be outliers.
    pub fn outliers_among(
        &mut self,
        extreme: &[Option<f64>],
        losses: usize,
        share: f64,
    ) -> Vec<bool> {
        self.losses += losses as u64;
        self.recent.extend(extreme.iter().flatten().map(|&size| (self.losses, size)));
        self.recent.retain(|(when, _)| when + MEMORY > self.losses);
        let allowed = (SPARE + share * self.losses.min(MEMORY) as f64) as usize;
        let mut sizes: Vec<f64> = self.recent.iter().map(|&(_, size)| size).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        // The largest size that is left after the allowed number of outliers is a recurring size.
        let largest_kept = BEYOND_RECURRING * sizes.get(allowed).unwrap_or(&0.0);
        let is_kept = |size: &Option<f64>| size.is_none_or(|size| size <= largest_kept);
        let are_outliers: Vec<bool> = extreme.iter().map(|size| !is_kept(size)).collect();
        self.outliers += are_outliers.iter().filter(|&&is_outlier| is_outlier).count() as u64;
        are_outliers
    }
}

/// Returns, for each pair, the absolute residual of its mean loss if that is extreme, or else
/// `None`. A single extreme loss shows in its pair's mean, however wrong the estimate of the slope
/// is.
pub fn extreme_residuals(
    pairs: &[Pair],
    slope: &Slope,
    curvature: &Curvature,
    noise: Option<PairNoise>,
) -> Vec<Option<f64>> {
    let levels: Vec<f64> = pairs.iter().map(|pair| curvature.level_of(pair)).collect();
    let median = quantile(levels.iter().copied(), 0.5);
    let residuals = levels.iter().map(|level| (level - median).abs());
    let usual = quantile(residuals.clone(), USUAL_QUANTILE)
        .max(quantile(pairs.iter().map(|pair| slope.residual(pair).abs()), USUAL_QUANTILE))
        .max(noise.map_or(0.0, |noise| noise.narrow.sqrt()));
    // If most losses are equal, the few others are the only information, so none is extreme.
    let median_loss = quantile(pairs.iter().map(|pair| pair.even), 0.5);
    let equal = pairs.iter().filter(|pair| pair.even == median_loss && pair.odd == 0.0).count();
    let is_varied = 2 * equal <= pairs.len();
    let is_extreme = |residual: f64| is_varied && (residual.is_nan() || residual > EXTREME * usual);
    residuals.map(|residual| is_extreme(residual).then_some(residual)).collect()
}

/// Returns the value that is nearest in rank to the quantile `share`, or 0 if there are no values.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let place = (values.len().saturating_sub(1) as f64 * share).round() as usize;
    values.get(place).copied().unwrap_or(0.0)
}
