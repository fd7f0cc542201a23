//! Estimates a point's loss from fresh samples, and tests whether an answer beats the start.

use std::fmt;

use zoview_base::moments::Moments;
use zoview_base::number::significant;

/// The number of standard errors by which two estimates must differ to count as different.
pub(super) const CLEAR: f64 = 3.0;

/// The small-sample correction to [`CLEAR`]. With ν degrees of freedom the threshold is multiplied
/// by 1 + `FEW_SAMPLES` / ν, which approximates the quantile of Student's t distribution.
const FEW_SAMPLES: f64 = 2.5;

/// The mean loss at one point, estimated from samples that played no part in choosing the point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the losses. It is NaN if every sample failed.
    pub mean: f64,
    /// The standard error of the mean. It is infinite with fewer than two samples.
    pub standard_error: f64,
    /// The number of samples that did not fail.
    pub samples: u64,
}

impl Estimate {
    /// Estimates the mean of `losses`, leaving out those that are not finite.
    #[doc(hidden)]
    pub fn of(losses: impl IntoIterator<Item = f64>) -> Self {
        Self::from_moments(&losses.into_iter().filter(|loss| loss.is_finite()).collect())
    }

    /// Estimates the mean of the losses that have these `moments`.
    #[doc(hidden)]
    pub fn from_moments(moments: &Moments) -> Self {
        Self {
            mean: if moments.count() > 0 { moments.mean() } else { f64::NAN },
            standard_error: moments.standard_error().unwrap_or(f64::INFINITY),
            samples: moments.count(),
        }
    }

    /// Treats this as an estimate of the start's loss minus the answer's loss, and tests whether
    /// that gain differs from zero.
    #[doc(hidden)]
    pub fn verdict_as_gain(self) -> Verdict {
        let zero = Self { mean: 0.0, standard_error: 0.0, ..self };
        Comparison { start: self, answer: zero }.verdict()
    }

    /// Adds an independent estimate, which has this `mean` and this `standard_error`.
    pub(super) fn plus(self, mean: f64, standard_error: f64) -> Self {
        let standard_error = libm::hypot(self.standard_error, standard_error);
        Self { mean: self.mean + mean, standard_error, ..self }
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ± {}", significant(self.mean, 6), significant(self.standard_error, 2))
    }
}

/// How an answer compares with the start point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The answer's loss is lower than the start's by more than three standard errors.
    Better,
    /// The difference may be noise.
    Unclear,
    /// The answer's loss is higher than the start's by more than three standard errors.
    Worse,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Better => "better than the start",
            Self::Unclear => "within noise of the start",
            Self::Worse => "worse than the start",
        })
    }
}

/// The losses at the start point and at the answer, each estimated from fresh samples and from the
/// rare, extreme losses that the run saw.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The loss at the start.
    pub start: Estimate,
    /// The loss at the answer.
    pub answer: Estimate,
}

impl Comparison {
    /// Tests whether the two losses differ by more than noise, and says which is lower.
    ///
    /// The threshold is 3·(1 + 2.5/ν) standard errors of the difference, where ν is one less than
    /// the smaller number of samples.
    pub fn verdict(&self) -> Verdict {
        let gain = self.start.mean - self.answer.mean;
        // With few samples the standard error is itself uncertain, so the threshold is raised.
        let freedom = (self.start.samples.min(self.answer.samples) as f64 - 1.0).max(0.5);
        let noise = CLEAR
            * (1.0 + FEW_SAMPLES / freedom)
            * libm::hypot(self.start.standard_error, self.answer.standard_error);
        if gain > noise {
            Verdict::Better
        } else if -gain > noise {
            Verdict::Worse
        } else {
            Verdict::Unclear
        }
    }
}
