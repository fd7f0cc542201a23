//! Knobs: the values that the user can pick with the arrow keys, and then adjust or type.
//!
//! This file names the knobs. `values` says which knobs there are at the moment and where each
//! stands, `edit` works out what a key press would change, and `apply` makes that change.

pub mod apply;
pub mod edit;
pub mod sliders;
pub mod steps;
pub mod taught;
pub mod values;

use zoview_engine::method::{Param, Value, about_param};
use zoview_lab::own_method::Name;
use zoview_text::significant;

use super::views::idea::switches::Switch;

/// A value that the user can pick and change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Knob {
    /// A parameter of zoview's built-in methods. It can change in the middle of a run.
    Param(Param),
    /// A parameter that only a user's own method has. It can change in the middle of a run.
    Own(Name),
    /// The constant that the problem adds to every loss. It can change in the middle of a run.
    FixedCost,

    // Changing any of the next seven restarts the run.
    Schedules,
    Shock,
    Batch,
    Protocol,
    Budget,
    Buyers,
    Seed,

    // The remaining knobs change what a view measures, and leave the run alone.
    /// The baseline c on the slider of the Variance or the Idea view.
    ManualBaseline,
    /// The probe radius μ on the slider of the Variance or the Idea view.
    ManualSmoothing,
    /// The number of samples in one estimate, on the slider of the Variance or the Idea view.
    ManualSamples,
    /// The fixed cost on the slider of the Idea view.
    ManualCost,
    /// One of the estimator's switches in the Idea view.
    Switch(Switch),
    /// One coordinate, by index, of the point that the user sets by hand in the Prices view.
    Variable(usize),
}

impl Knob {
    /// The knob that is picked when the dashboard opens.
    pub const FIRST: Self = Self::Param(Param::StepSize);
    /// The knobs that are sliders, and whose values are kept in the view's `pins`.
    pub const MANUAL: [Self; 4] =
        [Self::ManualBaseline, Self::ManualSmoothing, Self::ManualSamples, Self::ManualCost];

    /// Returns the knob's short name on the screen, and one line that says what the knob does.
    pub fn about(&self) -> (&str, &'static str) {
        match self {
            Self::Param(param) => about_param(*param),
            Self::Own(name) => (name, "A parameter of your own method."),
            Self::FixedCost => ("K", "A fixed cost, added to every f."),
            Self::Schedules => ("schedule", "Steps that die out, or track. Restarts."),
            Self::Shock => ("shock", "A wandering term in f, its sd. Restarts."),
            Self::Batch => ("batch", "30 + 2k samples a batch, or 1. Restarts."),
            Self::Protocol => ("protocol", "The paper's text or its script. Restarts."),
            Self::Budget => ("budget", "Samples for each lane. Restarts."),
            Self::Buyers => ("buyers", "Buyers in one sample. Restarts."),
            Self::Seed => ("seed", "Fixes the costs and the draws. Restarts."),
            Self::ManualBaseline => ("c", "What a probe's loss is compared with."),
            Self::ManualSmoothing => ("μ", "How far from x the probes are."),
            Self::ManualSamples => ("batch", "The samples in one estimate."),
            Self::ManualCost => ("fixed cost", "Added to every loss. It moves no slope."),
            Self::Switch(switch) => switch.about(),
            Self::Variable(_) => ("yours", "Set by hand."),
        }
    }
}

/// Returns a knob's value as the screen writes it: a word, or a number to four significant digits.
pub fn show(value: Value) -> String {
    match value {
        Value::Number(number) => significant(number, 4),
        word => word.to_string(),
    }
}
