//! Detects outliers: losses that are huge beside the recent losses, such as a failure that a
//! simulator reports as 10⁶.
//!
//! One such loss would dominate the running root mean square that divides every step, and the run
//! would stop moving.

use super::average::WARM_UP;
use crate::space::FARTHEST;

/// The number of recent gaps that are remembered. A gap is the difference between a pair's losses.
const REMEMBERED: usize = 64;
/// A gap is an outlier unless this share of the remembered gaps are at least 1 / [`FACTOR`] of it.
/// So a lasting rise in the size of the gaps is accepted after ten iterations.
const SHARE: f64 = 0.15;
/// How many times larger than most remembered gaps a gap must be to count as an outlier.
const FACTOR: f64 = 20.0;

/// The guard's judgement of one pair of losses.
pub enum LossCheck {
    /// The pair can be used.
    Usual,
    /// The pair holds an outlier, and must be skipped.
    Outlier,
    /// An earlier pair from the warm-up turns out to have held an outlier. The moving averages
    /// include that pair, so they must be reset.
    StartAgain,
}

/// The recent history against which a pair of losses is tested for outliers.
#[derive(Clone)]
pub struct OutlierGuard {
    /// A ring buffer of the latest non-zero gaps between the two losses of a pair.
    gaps: [f64; REMEMBERED],
    /// The number of gaps that have been written to `gaps`.
    count: usize,
    /// A typical recent loss: whichever loss of the last pair was nearer to the previous `level`.
    level: f64,
    /// The largest gap that a high loss caused during the warm-up, when there was too little
    /// history to test it against.
    early: f64,
}

impl OutlierGuard {
    pub fn new() -> Self {
        Self { gaps: [0.0; REMEMBERED], count: 0, level: f64::NAN, early: 0.0 }
    }

    /// Tests the two losses of a pair, and adds the pair to the history.
    pub fn judge(&mut self, [a, b]: [f64; 2]) -> LossCheck {
        let (low, high) = (a.min(b), a.max(b));
        // An unusually low loss, such as the only sale of a day, is signal and is never an outlier.
        let is_gain = (low - self.level).abs() > (high - self.level).abs();
        self.level = if is_gain { high } else { low };
        // Equal losses say nothing of how large a difference usually is.
        if high == low {
            return LossCheck::Usual;
        }
        self.gaps[self.count % REMEMBERED] = high - low;
        self.count += 1;
        let suspect = if is_gain { 0.0 } else { high - low };
        if suspect > FARTHEST {
            // The square of such a gap could overflow, so it is skipped even during the warm-up.
            LossCheck::Outlier
        } else if self.count <= WARM_UP as usize {
            self.early = self.early.max(suspect);
            let was_huge = self.count == WARM_UP as usize && self.is_huge(self.early);
            if was_huge { LossCheck::StartAgain } else { LossCheck::Usual }
        } else if self.is_huge(suspect) {
            LossCheck::Outlier
        } else {
            LossCheck::Usual
        }
    }

    /// Returns whether too few remembered gaps are comparable with `gap`. The count allows for
    /// `gap` itself being among them.
    fn is_huge(&self, gap: f64) -> bool {
        let known = &self.gaps[..self.count.min(REMEMBERED)];
        let alike = known.iter().filter(|&&other| FACTOR * other >= gap).count();
        (alike as f64) < 1.0 + SHARE * known.len() as f64
    }
}
