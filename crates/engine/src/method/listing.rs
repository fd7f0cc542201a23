//! A method as a few lines of pseudocode, for showing an iteration in its parts.

use zoview_base::names::named_enum;

named_enum! {
    /// In the order in which they happen.
    pub enum Part as "part" {
        Iterate = "iterate",
        Probe = "probe",
        Samples = "samples",
        Mean = "mean",
        Baseline = "baseline",
        Gradient = "gradient",
        Step = "step",
    }
}

/// How g follows from the losses.
#[derive(Clone, Copy, PartialEq)]
pub enum GradientRule {
    OnePoint,
    TwoPoint,
    /// In some other way, which these words give.
    Other(&'static str),
}

pub struct Listing {
    pub title: &'static str,
    /// Each line, and the parts in which it is at work.
    pub lines: &'static [(&'static str, &'static [Part])],
    pub estimator: GradientRule,
}

impl Listing {
    pub fn parts(&self) -> Vec<Part> {
        let is_used = |part: &Part| self.lines.iter().any(|(_, parts)| parts.contains(part));
        Part::ALL.iter().copied().filter(is_used).collect()
    }
}
