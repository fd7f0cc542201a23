//! The names of the dashboard's views and panes, which lessons and `--pane` use too.

use crate::names::named_enum;

named_enum! {
    /// A tab of the dashboard.
    pub enum View as "view" {
        Race = "race",
        Variance = "variance",
        Prices = "prices",
        Study = "study",
        Lessons = "lessons",
        Step = "step",
        Idea = "idea",
    }
}

named_enum! {
    /// A part of a view that can be enlarged or exported.
    pub enum Pane as "pane" {
        Objective = "objective",
        Gradient = "gradient",
        BaselineError = "baseline-error",
        Smoothing = "smoothing",
        Spread = "spread",
        ProbingCost = "probing-cost",
        Methods = "methods",
        Parameters = "parameters",
        Answer = "answer",
        Clouds = "clouds",
        Parabola = "parabola",
        AgainstSmoothing = "against-smoothing",
        Window = "window",
        Ratio = "ratio",
        Parts = "parts",
        RunningMean = "running-mean",
        PriceTable = "price-table",
        Maps = "maps",
        Demand = "demand",
        Study = "study",
        StepMap = "step-map",
        Algorithm = "algorithm",
        Formula = "formula",
        Numbers = "numbers",
        Slopes = "slopes",
        Heaps = "heaps",
    }
}

impl Pane {
    pub fn view(self) -> View {
        match self {
            _ if self < Self::Clouds => View::Race,
            _ if self < Self::PriceTable => View::Variance,
            _ if self < Self::Study => View::Prices,
            Self::Study => View::Study,
            _ if self < Self::Slopes => View::Step,
            _ => View::Idea,
        }
    }

    pub fn needs_exact(self) -> bool {
        matches!(self.view(), View::Variance | View::Idea) || self == Self::Demand
    }
}

impl View {
    /// Its main pane comes first.
    pub fn panes(self) -> Vec<Pane> {
        Pane::ALL.iter().copied().filter(|pane| pane.view() == self).collect()
    }
}
