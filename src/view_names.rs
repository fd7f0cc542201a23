//! The names of the dashboard's views and panes, and which panes each view has.
//!
//! They are kept apart from the dashboard because lesson files and `--pane` use them too.

use zoview_base::names::named_enum;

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
        Lanes = "lanes",
        Ladder = "ladder",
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
        AgainstBatch = "against-batch",
    }
}

impl View {
    /// Returns the view's panes in the order that the focus visits them. The main pane is first.
    pub fn panes(self) -> &'static [Pane] {
        use Pane::*;

        match self {
            Self::Race => &[
                Objective,
                Gradient,
                BaselineError,
                Smoothing,
                Spread,
                ProbingCost,
                Methods,
                Parameters,
                Answer,
            ],
            Self::Variance => &[
                Lanes,
                Parabola,
                Ratio,
                Ladder,
                Parts,
                Clouds,
                RunningMean,
                AgainstSmoothing,
                Window,
            ],
            Self::Prices => &[PriceTable, Maps, Demand],
            Self::Study => &[Study],
            Self::Lessons => &[],
            Self::Step => &[StepMap, Algorithm, Formula, Numbers],
            Self::Idea => &[Slopes, Heaps, AgainstBatch],
        }
    }
}

impl Pane {
    /// Returns the view that this pane belongs to.
    pub fn view(self) -> View {
        let owner = View::ALL.iter().find(|view| view.panes().contains(&self));
        *owner.expect("`View::panes` lists every pane")
    }

    /// Whether the pane needs the exact objective F, and so cannot be shown for a simulator.
    pub fn needs_exact(self) -> bool {
        matches!(self.view(), View::Variance | View::Idea) || self == Self::Demand
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pane_belongs_to_exactly_one_view() {
        for pane in Pane::ALL {
            let owners = View::ALL.iter().filter(|view| view.panes().contains(pane));
            assert_eq!(owners.count(), 1, "{pane}");
        }
    }
}
