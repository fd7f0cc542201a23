//! The rules that choose the factor by which the sampling radius changes after an iteration.
//!
//! A larger radius gives a gradient estimate with less noise and more bias. The rules look for a
//! balance between the two.

use super::ellipsoid::WIDE;
use super::pairs::PairNoise;

/// The factor on the radius while the model's minimiser lies beyond the trust region, and after an
/// iteration whose losses were all equal.
pub const FAST_GROWTH: f64 = 1.3;
/// The factor on the radius when there is weak evidence that the radius is too large.
pub const SLOW_SHRINK: f64 = 0.97;
/// The factor on the radius when there is strong evidence that the radius is too large.
pub const FAST_SHRINK: f64 = 0.7;
/// The factor on the radius after an iteration that overshot, or that failures made useless.
pub const RETREAT: f64 = 0.5;
/// The target for the bias statistic without the survey. That statistic is the squared norm of the
/// gradient's estimated bias b, divided by its mean under pure noise.
const BIAS_EVIDENCE: f64 = 3.0;
/// The value of the lack-of-fit statistic, `Curvature::misfit`, above which the radius shrinks.
const MISFIT: f64 = 10.0;
/// The exponent that turns a ratio of target to statistic into a factor on the radius. A higher
/// exponent reaches the target sooner, but follows noise more.
const EVIDENCE_POWER: f64 = 0.1;
/// The exponent that turns the ratio of allowed to measured noise in the wide pairs into a factor
/// on the radius.
const NOISE_POWER: f64 = 0.08;
/// The exponent that turns the ratio of the information in a far probe to that in a near probe into
/// a factor on the radius, during the survey.
const INFORMATION_POWER: f64 = 0.3;
/// The share of the growth allowed by the statistics that is really applied. Growth is damped
/// because bias takes many iterations to detect.
const GROWTH_SHARE: f64 = 0.4;
/// The factor on the noise that is allowed in wide pairs when common seeds are on. The noise that a
/// shared seed does not cancel grows with the radius even if F is quadratic.
const COMMON_SEED_ALLOWANCE: f64 = 2.5;
/// The near and the far distance, in radii, at which the survey compares a probe's information.
const COMPARED: [f64; 2] = [1.0, 1.44];
/// The multiple of μ₀ beyond which the survey does not widen for the sake of information. Where F
/// levels off, wider probes would always seem more informative, and would miss the basin.
const WIDEST_SURVEY: f64 = 1.6;
/// The value of the bias statistic above which the radius shrinks during the survey. It is high
/// because the survey keeps its wide losses anyway. A lower value would suit an asymmetric F a
/// little better, but would leave more variables without a standard error.
const SURVEY_BIAS_EVIDENCE: f64 = 10.0;
/// The smallest factor on the radius that bias can cause in one iteration of the survey.
const SURVEY_SHRINK: f64 = 0.9;
/// The weight of one iteration in the moving average of [`CentreMisfit`].
const MISFIT_RATE: f64 = 0.3;
/// The limit at which one residual is clipped in [`CentreMisfit`], in standard deviations.
const MOST_RESIDUAL: f64 = 3.0;
/// The size of [`CentreMisfit`], in standard deviations, above which the radius shrinks.
const TOLERATED_MISFIT: f64 = 0.8;

/// A moving average of the residual of the survey's model at the centre, in standard deviations. If
/// the residuals keep one sign, the probes are too wide for a quadratic to fit.
#[derive(Clone, Default)]
pub struct CentreMisfit(f64);

impl CentreMisfit {
    /// Adds one iteration's standardised `residual`, and returns the largest factor on the radius
    /// that the average allows.
    pub fn record(&mut self, residual: f64) -> f64 {
        self.0 += MISFIT_RATE * (residual.clamp(-MOST_RESIDUAL, MOST_RESIDUAL) - self.0);
        (TOLERATED_MISFIT / self.0.abs()).sqrt().max(FAST_SHRINK)
    }
}

/// Returns the factor on the radius without the survey.
///
/// The radius shrinks if `bias_evidence` shows that the gradient is biased, if `misfit` shows that
/// no quadratic fits, or if the wide pairs are so noisy that they say less about the gradient than
/// the narrow pairs. Otherwise it grows slowly.
pub fn by_evidence(bias_evidence: f64, noise: PairNoise, misfit: f64, common_seeds: bool) -> f64 {
    let by_misfit = libm::pow(MISFIT / misfit, EVIDENCE_POWER).max(SLOW_SHRINK);
    let by_bias = libm::pow(BIAS_EVIDENCE / bias_evidence.max(1.0), EVIDENCE_POWER).min(by_misfit);
    let by_bias = by_bias.min(1.0 + GROWTH_SHARE * (by_bias - 1.0));
    let allowed = WIDE * WIDE * if common_seeds { COMMON_SEED_ALLOWANCE } else { 1.0 };
    let by_noise = libm::pow(allowed * noise.narrow / noise.wide, NOISE_POWER);
    by_bias.min(by_noise).max(FAST_SHRINK)
}

/// Returns the largest factor on the radius that the survey's bias statistic, `evidence`, allows. A
/// clearly significant cubic term implies higher terms too, which the model lacks, and which more
/// losses at this radius would never average away.
pub fn by_bias(evidence: f64) -> f64 {
    libm::pow(SURVEY_BIAS_EVIDENCE / evidence, EVIDENCE_POWER).max(SURVEY_SHRINK)
}

/// Returns a factor that moves the radius towards the distance at which a probe carries the most
/// information about the gradient. That information is distance² / `noise(distance)`, where `noise`
/// gives a loss's variance. `widened` is the ellipsoid's least radius divided by μ₀.
pub fn by_information(noise: impl Fn(f64) -> f64, widened: f64) -> f64 {
    let [near, far] = COMPARED.map(|distance| distance * distance / noise(distance));
    let most = (WIDEST_SURVEY / widened).max(1.0);
    libm::pow(far / near, INFORMATION_POWER).max(FAST_SHRINK).min(most)
}
