//! The draws behind a variance measurement. They are kept so that the one-point estimate can be
//! computed for any baseline c without new samples.

/// One random direction u, with the losses that were drawn along it. f̄ is a batch's mean loss.
#[derive(Clone, Copy, Debug)]
pub struct ProbeDraw {
    /// f̄(x + μu), from all of one estimate's samples.
    pub(super) loss: f64,
    /// (f̄(x + μu) − f̄(x − μu)) / 2, where each side has half of one estimate's samples.
    pub(super) half_gap: f64,
    /// The component of u / μ along the true gradient.
    pub(super) along: f64,
    /// The component of u / μ along one axis at a right angle to the true gradient.
    pub(super) across: f64,
    /// ‖u / μ‖².
    pub(super) square: f64,
}

impl ProbeDraw {
    /// Returns the components of the gradient estimate along and across the true gradient. With a
    /// `baseline` it is the one-point estimate, and with None the two-point estimate.
    pub fn estimate(&self, baseline: Option<f64>) -> (f64, f64) {
        let gap = baseline.map_or(self.half_gap, |baseline| self.loss - baseline);
        (gap * self.along, gap * self.across)
    }
}

/// Sums over the first `count` draws. The estimate is linear in the baseline c, so these sums give
/// its mean along the true gradient for any c.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub count: usize,
    /// Σ loss·along, in the fields of [`ProbeDraw`].
    loss: f64,
    /// Σ half_gap·along, in the fields of [`ProbeDraw`].
    half_gap: f64,
    /// Σ along, in the fields of [`ProbeDraw`].
    along: f64,
}

impl Totals {
    /// The number of draws in the first totals. A mean of fewer would be too noisy to be of use.
    pub const FEWEST: usize = 10;

    /// Returns the totals of ever longer beginnings of `draws`, ending with all of them. Each has
    /// about 4% more draws than the one before, so the counts are evenly spaced on a log scale.
    pub(super) fn running(draws: &[ProbeDraw]) -> Vec<Self> {
        let (mut all, mut totals) = (Vec::new(), Self::default());
        while totals.count < draws.len() {
            let count = (totals.count + 1 + totals.count / 25).max(Self::FEWEST).min(draws.len());
            for draw in &draws[totals.count..count] {
                totals.loss += draw.loss * draw.along;
                totals.half_gap += draw.half_gap * draw.along;
                totals.along += draw.along;
            }
            totals.count = count;
            all.push(totals);
        }
        all
    }

    /// Returns the mean estimate's component along the true gradient. With a `baseline` it is the
    /// one-point estimate, and with None the two-point estimate.
    pub fn mean(&self, baseline: Option<f64>) -> f64 {
        let sum = baseline.map_or(self.half_gap, |baseline| self.loss - baseline * self.along);
        sum / self.count as f64
    }
}
