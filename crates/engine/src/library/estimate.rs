//! The value of a point from fresh samples, and whether an answer beats the start.

use std::fmt;

use zoview_base::moments::Moments;
use zoview_base::number::significant;

/// A difference counts once it is this many standard errors.
const CLEAR: f64 = 3.0;

/// Over the degrees of freedom, the share by which Student's t exceeds the normal at that level.
const FEW_SAMPLES: f64 = 2.5;

/// The mean loss at one point, from samples that played no part in choosing it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// NaN if every sample failed.
    pub mean: f64,
    /// Infinite with fewer than two samples.
    pub standard_error: f64,
    /// The samples that did not fail.
    pub samples: u64,
}

impl Estimate {
    /// Losses that are not finite are left out.
    #[doc(hidden)]
    pub fn of(losses: impl IntoIterator<Item = f64>) -> Self {
        let moments: Moments = losses.into_iter().filter(|loss| loss.is_finite()).collect();
        Self {
            mean: if moments.count() > 0 { moments.mean() } else { f64::NAN },
            standard_error: moments.standard_error().unwrap_or(f64::INFINITY),
            samples: moments.count(),
        }
    }

    /// Judges an answer by this estimate of its gain, which is the start's loss minus its own.
    #[doc(hidden)]
    pub fn verdict_as_gain(self) -> Verdict {
        let zero = Self { mean: 0.0, standard_error: 0.0, ..self };
        Comparison { start: self, answer: zero }.verdict()
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ± {}", significant(self.mean, 6), significant(self.standard_error, 2))
    }
}

/// How an answer stands against the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Its loss is lower by more than three standard errors.
    Better,
    /// The difference may be noise.
    Unclear,
    /// Its loss is higher by more than three standard errors.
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

/// The start and the answer, each on fresh samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The loss at the start.
    pub start: Estimate,
    /// The loss at the answer.
    pub answer: Estimate,
}

impl Comparison {
    /// Whether the two differ by more than noise, and which way.
    pub fn verdict(&self) -> Verdict {
        let gain = self.start.mean - self.answer.mean;
        // With few samples the standard error is itself uncertain. This follows Student's t.
        let freedom = (self.start.samples.min(self.answer.samples) as f64 - 1.0).max(0.5);
        let noise = CLEAR
            * (1.0 + FEW_SAMPLES / freedom)
            * libm::hypot(self.start.standard_error, self.answer.standard_error);
        match gain {
            _ if gain > noise => Verdict::Better,
            _ if -gain > noise => Verdict::Worse,
            _ => Verdict::Unclear,
        }
    }
}
