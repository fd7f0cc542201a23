//! The draws behind a variance measurement, kept so that c can move without new samples.

/// One direction with its batches. The estimate for any c follows from it.
#[derive(Clone, Copy, Debug)]
pub struct ProbeDraw {
    /// f̄(x + μu).
    pub(super) loss: f64,
    /// f̄(x + μu) − f̄(x − μu), halved, from half of the samples each.
    pub(super) half_gap: f64,
    /// u / μ along and across the true gradient, and the square of its length.
    pub(super) along: f64,
    pub(super) across: f64,
    pub(super) square: f64,
}

impl ProbeDraw {
    /// g along and across the true gradient: one-point's with this baseline, or else two-point's.
    pub fn estimate(&self, baseline: Option<f64>) -> (f64, f64) {
        let gap = baseline.map_or(self.half_gap, |baseline| self.loss - baseline);
        (gap * self.along, gap * self.across)
    }
}

/// Sums over the first `count` draws. g is linear in c, so its mean for any c follows from them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub count: usize,
    loss: f64,
    half_gap: f64,
    along: f64,
}

impl Totals {
    /// Fewer draws than this say nothing.
    pub const FEWEST: usize = 10;

    /// At counts that are about evenly spaced on a log axis.
    pub(super) fn running(draws: &[ProbeDraw]) -> Vec<Self> {
        let next = |&(mut totals): &Self| {
            let count = (totals.count + 1 + totals.count / 25).max(Self::FEWEST).min(draws.len());
            for draw in &draws[totals.count..count] {
                totals.loss += draw.loss * draw.along;
                totals.half_gap += draw.half_gap * draw.along;
                totals.along += draw.along;
            }
            (count > totals.count).then_some(Self { count, ..totals })
        };
        std::iter::successors(Some(Self::default()), next).skip(1).collect()
    }

    /// The mean of what [`ProbeDraw::estimate`] gives along the true gradient.
    pub fn mean(&self, baseline: Option<f64>) -> f64 {
        let sum = baseline.map_or(self.half_gap, |baseline| self.loss - baseline * self.along);
        sum / self.count as f64
    }
}
