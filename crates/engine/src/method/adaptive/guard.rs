//! Spots a loss that is huge beside the recent ones, such as a failure reported as 10⁶.
//!
//! One such loss would fill the running RMS that divides every step, and so freeze the run.

use super::average::WARM_UP;
use crate::space::FARTHEST;

/// How many of the last differences between a pair's two losses are remembered.
const REMEMBERED: usize = 64;
/// A difference is huge unless this share of the remembered ones come within [`FACTOR`] of it. So a
/// lasting change of scale is believed after ten iterations.
const SHARE: f64 = 0.15;
const FACTOR: f64 = 20.0;

pub enum LossCheck {
    Usual,
    Outlier,
    /// One of the first losses turns out to have been huge, and the running means hold it.
    StartAgain,
}

#[derive(Clone)]
pub struct OutlierGuard {
    gaps: [f64; REMEMBERED],
    count: usize,
    /// Of the last pair's two losses, the one nearer to the level before it.
    level: f64,
    /// The largest difference that a high loss made before there was a past to judge it by.
    early: f64,
}

impl OutlierGuard {
    pub fn new() -> Self {
        Self { gaps: [0.0; REMEMBERED], count: 0, level: f64::NAN, early: 0.0 }
    }

    pub fn judge(&mut self, [a, b]: [f64; 2]) -> LossCheck {
        let (low, high) = (a.min(b), a.max(b));
        // A rare gain, such as the one sale of a day, is the signal itself.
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
            // Its square would overflow before there was a past to judge it by.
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

    fn is_huge(&self, gap: f64) -> bool {
        let known = &self.gaps[..self.count.min(REMEMBERED)];
        let alike = known.iter().filter(|&&other| FACTOR * other >= gap).count();
        (alike as f64) < 1.0 + SHARE * known.len() as f64
    }
}
