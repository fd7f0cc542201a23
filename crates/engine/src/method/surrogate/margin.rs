//! Near a bound, x lies outside the probes, where the model is only a guess. F often blows up
//! there, as 1/x does. So x itself is tried, and kept back from the bounds if it does badly.

/// The weight of one iteration in the evidence, and the most that it may count, in standard deviations.
const RATE: f64 = 0.3;
const MOST: f64 = 5.0;
/// The inset grows while the evidence is above this, so noise alone lets it shrink to nothing.
const TOLERATED: f64 = 0.7;
/// The change in the inset for each unit of evidence. More reacts sooner, but overshoots.
const GAIN: f64 = 0.05;
/// A smaller inset may be noise, so the probes are not narrowed for it.
const ACTIVE_FROM: f64 = 0.05;

#[derive(Clone, Default)]
pub struct BoundMargin {
    /// A running mean of how much worse x was than the model said.
    evidence: f64,
    /// How far x is kept from a bound, as a share of how far the centre is.
    pub inset: f64,
}

impl BoundMargin {
    pub fn is_active(&self) -> bool {
        self.inset > ACTIVE_FROM
    }

    /// `excess` is in standard deviations. It is None if the evaluation failed.
    pub fn note(&mut self, excess: Option<f64>) {
        let excess = excess.map_or(MOST, |excess| excess.clamp(-MOST, MOST));
        self.evidence += RATE * (excess - self.evidence);
        self.inset = (self.inset + GAIN * (self.evidence - TOLERATED)).clamp(0.0, 1.0);
    }
}
