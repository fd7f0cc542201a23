//! Near a bound, x lies outside the probes, where the model is only a guess. F often blows up
//! there, as 1/x does. So x itself is tried, and kept back from the bounds if it does badly.

/// The weight of one iteration in the evidence, and the most that it may count, in standard deviations.
const RATE: f64 = 0.3;
const MOST: f64 = 5.0;

#[derive(Clone, Default)]
pub struct Wall {
    /// A running mean of how much worse x was than the model said.
    evidence: f64,
    /// How far x is kept from a bound, as a share of how far the centre is.
    pub inset: f64,
}

impl Wall {
    pub fn is_near(&self) -> bool {
        self.inset > 0.05
    }

    /// `excess` is in standard deviations. It is None if the evaluation failed.
    pub fn note(&mut self, excess: Option<f64>) {
        self.evidence +=
            RATE * (excess.map_or(MOST, |excess| excess.clamp(-MOST, MOST)) - self.evidence);
        self.inset = (self.inset + 0.05 * (self.evidence - 0.7)).clamp(0.0, 1.0);
    }
}
