//! Watches a run's losses for two kinds of trouble: nearly all evaluations fail, or the run ends
//! worse than it started.

/// A run stops once this share of its last [`RECENT`] evaluations has failed.
const NEARLY_ALL: f64 = 0.95;
/// The number of latest evaluations over which the failure rate is measured.
const RECENT: u32 = 100;
/// The number of evaluations that a run must make before failures can stop it early.
const FEWEST: u32 = 20;
/// The number of losses from the start of a run, and from its end, that are compared.
const COMPARED: usize = 16;
/// A run has worsened if its last losses all exceed its highest first loss by this share of the
/// range of its first losses.
const MARGIN: f64 = 0.5;
/// The number of first losses that is needed to gauge the noise at the start. A run that jumps away
/// from its start at once has fewer, and is judged by [`BLIND_MARGIN`].
const ENOUGH_AT_START: usize = 6;
/// Replaces [`MARGIN`] when there are too few first losses. It multiplies the absolute value of the
/// highest first loss plus the range of the first losses.
const BLIND_MARGIN: f64 = 10.0;

/// The failure counts of a run, and its first and last losses.
#[derive(Clone, Default)]
pub struct Health {
    /// The number of evaluations that failed, on new batches and on past batches.
    pub failed: u64,
    /// The number of losses that were skipped as outliers.
    pub outliers: u64,
    /// One bit for each recent new batch, set if its evaluation failed. The lowest is the newest.
    recent: u128,
    /// The number of new batches so far.
    draws: u64,
    /// The losses from before the iterate left the neighbourhood of its start.
    first: Vec<f64>,
    /// A ring buffer of the latest losses that are not in `first`.
    last: [f64; COMPARED],
    /// The number of losses that have been written to `last`.
    losses: usize,
}

impl Health {
    /// Records the loss of a new batch, or `None` for a failure. `at_start` says whether the
    /// iterate is still near the start point.
    #[inline]
    pub fn note(&mut self, loss: Option<f64>, at_start: bool) {
        self.draws += 1;
        self.recent = self.recent << 1 | u128::from(loss.is_none());
        match loss {
            None => self.failed += 1,
            Some(loss) if at_start => self.first.push(loss),
            Some(loss) => {
                self.last[self.losses % COMPARED] = loss;
                self.losses += 1;
            }
        }
    }

    /// Returns whether enough losses from near the start point have been recorded.
    #[inline]
    pub fn knows_start(&self) -> bool {
        self.first.len() >= COMPARED
    }

    /// Returns whether nearly all recent evaluations failed. A run that `has_ended` anyway is
    /// judged even if it made fewer than [`FEWEST`] evaluations.
    pub fn nearly_all_fail(&self, has_ended: bool) -> bool {
        let judged = self.draws.min(RECENT.into()) as u32;
        let failed = (self.recent << (u128::BITS - RECENT)).count_ones();
        let fewest = if has_ended { 1 } else { FEWEST };
        judged >= fewest && f64::from(failed) >= NEARLY_ALL * f64::from(judged)
    }

    /// Returns whether the last losses all lie clearly above the first losses. The test is
    /// conservative, so that noise alone seldom passes it.
    pub fn has_worsened(&self) -> bool {
        let lowest = |losses: &[f64]| losses.iter().copied().fold(f64::INFINITY, f64::min);
        let (low, lowest_now) = (lowest(&self.first), lowest(&self.last));
        let high = self.first.iter().copied().fold(f64::NEG_INFINITY, f64::max);

        let margin = match self.first.len() {
            0..ENOUGH_AT_START => BLIND_MARGIN * (high.abs() + high - low),
            _ => MARGIN * (high - low),
        };
        self.losses >= COMPARED && lowest_now > high + margin
    }
}
