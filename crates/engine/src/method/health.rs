//! What the losses seen say of a run as a whole: that nearly all fail, or that it has got worse.

/// A run stops once this share of its last [`RECENT`] evaluations has failed.
const NEARLY_ALL: f64 = 0.95;
const RECENT: u32 = 100;
/// Fewer evaluations than this end no run early.
const FEWEST: u32 = 20;
/// How many of the first and of the last losses are compared.
const COMPARED: usize = 16;
/// A run is worse if its last losses are above its first by this share of the range of the first.
const MARGIN: f64 = 0.5;
/// A run that jumps away at once leaves fewer losses than this, too few to show the noise at its
/// start. It must then be worse by this many times their size and range.
const ENOUGH_AT_START: usize = 6;
const BLIND_MARGIN: f64 = 10.0;

#[derive(Clone, Default)]
pub struct Health {
    /// Evaluations that failed, of fresh batches and of past ones.
    pub failed: u64,
    /// Losses that were too large to believe.
    pub outliers: u64,
    /// A bit for each recent fresh batch, set if it failed.
    recent: u128,
    draws: u64,
    /// Losses from before the iterate left its start.
    first: Vec<f64>,
    last: [f64; COMPARED],
    losses: usize,
}

impl Health {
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

    pub fn knows_start(&self) -> bool {
        self.first.len() >= COMPARED
    }

    /// A run that `has_ended` anyway is judged on however few evaluations it made.
    pub fn nearly_all_fail(&self, has_ended: bool) -> bool {
        let judged = self.draws.min(RECENT.into()) as u32;
        let failed = (self.recent << (u128::BITS - RECENT)).count_ones();
        judged >= if has_ended { 1 } else { FEWEST }
            && f64::from(failed) >= NEARLY_ALL * f64::from(judged)
    }

    /// Whether the last losses all lie clearly above the first. Only a plain case is reported.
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
