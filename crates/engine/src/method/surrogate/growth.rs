//! By what factor the probes' radius changes after an iteration.

use super::ellipsoid::WIDE;
use super::pairs::PairNoise;

/// The factor while the lowest point is out of reach, on weak signs that the radius is too large, on
/// strong ones, and after an iteration that failures have spoilt.
pub const FAST_GROWTH: f64 = 1.3;
pub const SLOW_SHRINK: f64 = 0.97;
pub const FAST_SHRINK: f64 = 0.7;
pub const RETREAT: f64 = 0.5;
/// The radius is steered to where ‖b‖² is this many times its mean under pure noise. A wider one
/// has less noise and more bias.
const BIAS_EVIDENCE: f64 = 3.0;
/// The radius shrinks once the evidence that no quadratic fits is stronger than this.
const MISFIT: f64 = 10.0;
/// The radius follows these powers of the evidence. Higher ones settle sooner, but follow noise.
const EVIDENCE_POWER: f64 = 0.1;
const NOISE_POWER: f64 = 0.08;
const WORTH_POWER: f64 = 0.3;
/// The radius grows by only this share of what the evidence allows, since bias is slow to show.
const GROWTH_SHARE: f64 = 0.4;
/// What a common seed leaves of the noise grows with the radius anyway, so more of it is allowed.
const COMMON_SEED_ALLOWANCE: f64 = 2.5;
/// The survey compares probes at these distances, in radii.
const COMPARED: [f64; 2] = [1.0, 1.44];
/// It widens beyond this multiple of μ₀ only to travel. Where F levels off, wider probes would
/// always seem to be worth more, and would lose the dip.
const WIDEST_SURVEY: f64 = 1.6;
/// The survey keeps its wide losses, so it narrows later and more gently for their bias. Sooner
/// would suit a lopsided F a little better, and leave more variables without an error.
const SURVEY_BIAS_EVIDENCE: f64 = 10.0;
const SURVEY_SHRINK: f64 = 0.9;
/// The weight of one iteration in the dip, the most that one counts, and the dip that is tolerated.
const DIP_RATE: f64 = 0.3;
const MOST_MISS: f64 = 3.0;
const TOLERATED_DIP: f64 = 0.8;

/// A running mean of how far the losses at x are from the survey's model, in standard deviations.
/// If they keep to one side of it, the probes are too wide for any quadratic.
#[derive(Clone, Default)]
pub struct Dip(f64);

impl Dip {
    /// Takes an iteration's miss, and returns the largest factor that it allows.
    pub fn note(&mut self, miss: f64) -> f64 {
        self.0 += DIP_RATE * (miss.clamp(-MOST_MISS, MOST_MISS) - self.0);
        (TOLERATED_DIP / self.0.abs()).sqrt().max(FAST_SHRINK)
    }
}

/// It shrinks on evidence of bias, or if the wide probes are too noisy to be worth their width. It
/// grows slowly, and only while a quadratic fits.
pub fn by_evidence(bias_evidence: f64, noise: PairNoise, misfit: f64, common_seeds: bool) -> f64 {
    let by_misfit = libm::pow(MISFIT / misfit, EVIDENCE_POWER).max(SLOW_SHRINK);
    let by_bias = libm::pow(BIAS_EVIDENCE / bias_evidence.max(1.0), EVIDENCE_POWER).min(by_misfit);
    let by_bias = by_bias.min(1.0 + GROWTH_SHARE * (by_bias - 1.0));
    let allowed = WIDE * WIDE * if common_seeds { COMMON_SEED_ALLOWANCE } else { 1.0 };
    let by_noise = libm::pow(allowed * noise.narrow / noise.wide, NOISE_POWER);
    by_bias.min(by_noise).max(FAST_SHRINK)
}

/// The largest factor that the survey's evidence of bias allows. A bias that is plain to see has
/// terms beyond the model's, which more losses at this radius would never average away.
pub fn by_bias(evidence: f64) -> f64 {
    libm::pow(SURVEY_BIAS_EVIDENCE / evidence, EVIDENCE_POWER).max(SURVEY_SHRINK)
}

/// Towards the distance at which a probe says most about the slope, given the `noise` at each.
/// `widened` is the least radius over μ₀.
pub fn by_worth(noise: impl Fn(f64) -> f64, widened: f64) -> f64 {
    let [near, far] = COMPARED.map(|distance| distance * distance / noise(distance));
    libm::pow(far / near, WORTH_POWER).max(FAST_SHRINK).min((WIDEST_SURVEY / widened).max(1.0))
}
