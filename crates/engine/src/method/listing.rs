//! A method's pseudocode, which the dashboard uses to show an iteration one part at a time.

use zoview_base::names::named_enum;

named_enum! {
    /// A stage of one iteration. The variants are in the order in which the stages happen.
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

/// How a method computes its gradient estimate g from the losses.
#[derive(Clone, Copy, PartialEq)]
pub enum GradientRule {
    /// g = (f̄(x + μu) − c) u / μ, where c may be 0.
    OnePoint,
    /// g = (f̄(x + μu) − f̄(x − μu)) u / 2μ.
    TwoPoint,
    /// Another rule, which the text describes to the user.
    Other(&'static str),
}

/// The pseudocode of one method.
pub struct Listing {
    pub title: &'static str,
    /// Each line of pseudocode, with the parts of an iteration that the line carries out.
    pub lines: &'static [(&'static str, &'static [Part])],
    pub estimator: GradientRule,
}

impl Listing {
    /// Returns the parts that this method's iteration has, in order.
    pub fn parts(&self) -> Vec<Part> {
        let is_used = |part: &Part| self.lines.iter().any(|(_, parts)| parts.contains(part));
        Part::ALL.iter().copied().filter(is_used).collect()
    }
}
