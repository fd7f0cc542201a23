//! What the arrow keys can change: what each knob is called, what it does, and where it stands.

use super::App;
use crate::experiment::Schedules;
use crate::figure::View;
use crate::method::{Param, Value};
use crate::problems::Constant;
use crate::text::{grouped, score, significant};

/// Anything that the arrow keys can change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Knob {
    Param(Param),
    FixedCost,
    /// These, down to the seed, start the run again.
    Schedules,
    Shock,
    Batch,
    Protocol,
    Budget,
    Buyers,
    Seed,
    /// The rest change no run, only what is looked at.
    HandBaseline,
    HandSmoothing,
    HandSamples,
    Variable(usize),
}

impl Knob {
    pub const FIRST: Self = Self::Param(Param::StepSize);
    pub const BY_HAND: [Self; 3] = [Self::HandBaseline, Self::HandSmoothing, Self::HandSamples];

    /// Its symbol, and a line on what it does.
    pub fn about(self) -> (&'static str, &'static str) {
        match self {
            Self::Param(Param::StepSize) => ("β₀", "Step size: larger is faster, and noisier."),
            Self::Param(Param::Smoothing) => ("μ₀", "Probe radius: larger is calmer but biased."),
            Self::Param(Param::DistanceWeight) => ("M", "How much c_k discounts far batches."),
            Self::Param(Param::Window) => ("s_max", "How many past batches c_k averages."),
            Self::Param(Param::Baseline) => ("baseline", "Source of c_k: window, none or fresh."),
            Self::Param(Param::StepDecay) => ("decay", "Factor on β per iteration; 1 is constant."),
            Self::Param(Param::SmoothingDecay) => {
                ("γ", "Factor on μ per iteration; 1 is constant.")
            }
            Self::Param(Param::MinSmoothing) => ("μ_min", "The floor that μ decays to."),
            Self::Param(Param::BatchSize) => ("m₀", "Samples in the first batch."),
            Self::Param(Param::BatchGrowth) => ("m growth", "Samples added to each later batch."),
            Self::Param(Param::BaselineSamples) => {
                ("c₀ size", "Samples for c₀, or for a fresh baseline.")
            }
            Self::Param(Param::Directions) => ("u", "How the random directions are drawn."),
            Self::Param(Param::Output) => ("output", "Return the last iterate, or a random one."),
            Self::Param(Param::FinalStep) => ("β end ×", "Adaptive's last β, as a share of β₀."),
            Self::Param(Param::FinalSmoothing) => {
                ("μ end ×", "Adaptive's last μ, as a share of μ₀.")
            }
            Self::Param(Param::Normalise) => ("RMS step", "Adaptive divides g by its running RMS."),
            Self::Param(Param::Slopes) => ("slopes", "Adaptive also learns from the slopes of f."),
            Self::Param(Param::Explore) => ("explore", "Adaptive drifts off plateaus."),
            Self::Param(Param::Boost) => ("boost", "Adaptive speeds up while its steps agree."),
            Self::Param(Param::Average) => ("average", "Last share of the run adaptive averages."),
            Self::Param(Param::Guard) => ("guard", "A loss far from the others is skipped."),
            Self::Param(Param::CommonSeeds) => ("one seed", "Both probes of a pair get one seed."),
            Self::Param(Param::Resize) => ("resize", "Surrogate's radius follows the evidence."),
            Self::Param(Param::Reshape) => ("reshape", "Surrogate's probes follow the curvature."),
            Self::Param(Param::Debias) => ("debias", "Surrogate takes out the probes' bias."),
            Self::FixedCost => ("K", "A fixed cost, added to every f."),
            Self::Schedules => ("schedule", "Steps that die out, or track. Restarts."),
            Self::Shock => ("shock", "A wandering term in f, its sd. Restarts."),
            Self::Batch => ("batch", "30 + 2k samples a batch, or 1. Restarts."),
            Self::Protocol => ("protocol", "The paper's text or its script. Restarts."),
            Self::Budget => ("budget", "Samples for each lane. Restarts."),
            Self::Buyers => ("buyers", "Buyers in one sample. Restarts."),
            Self::Seed => ("seed", "Fixes the costs and the draws. Restarts."),
            Self::HandBaseline => ("c", "The baseline of the middle cloud."),
            Self::HandSmoothing => ("μ", "The probe radius to measure at."),
            Self::HandSamples => ("samples", "What one estimate costs."),
            Self::Variable(_) => ("yours", "Set by hand."),
        }
    }
}

pub fn show(value: Value) -> String {
    match value {
        Value::Number(number) => significant(number, 4),
        Value::Word(word) => word.to_owned(),
    }
}

impl App {
    /// What the arrow keys can pick in this view.
    pub fn knobs(&self) -> Vec<Knob> {
        let mut knobs = match self.sight.view {
            View::Variance => Knob::BY_HAND.into(),
            View::Prices => (0..self.problem().dimension()).map(Knob::Variable).collect(),
            _ => self.settings_knobs(),
        };
        knobs.extend(self.taught().filter(|knob| !knobs.contains(knob)));
        knobs
    }

    /// The rows of the panel.
    pub fn settings_knobs(&self) -> Vec<Knob> {
        let is_listed = |param: Param| !self.reached(param).is_empty();
        let params =
            Param::ALL.iter().filter(|&&param| is_listed(param)).map(|&param| Knob::Param(param));
        let problem = self.problem();
        let own = [
            problem.tracking_defaults().map(|_| Knob::Schedules),
            problem.has_buyers().then_some(Knob::Buyers),
        ];
        let others = [Knob::FixedCost, Knob::Shock, Knob::Batch, Knob::Protocol, Knob::Budget];
        params.chain(others).chain(own.into_iter().flatten()).chain([Knob::Seed]).collect()
    }

    /// The lanes that a tweak of `param` is for, with their values. The panel shows the first.
    pub fn reached(&self, param: Param) -> Vec<(usize, Value)> {
        let lanes = self.settings().lanes.iter().enumerate();
        let having = lanes.filter_map(|(index, lane)| Some((index, lane.params.get(param)?)));
        let aimed = having.clone().find(|&(index, _)| self.aim == Some(index));
        // M, s_max and the baseline stay in reach, since they are one-point's whatever the aim.
        let is_for_all = self.aim.is_none()
            || matches!(param, Param::DistanceWeight | Param::Window | Param::Baseline);
        aimed.map_or_else(|| having.filter(|_| is_for_all).collect(), |aimed| vec![aimed])
    }

    /// `β₀ = 0.001. Step size: …`.
    pub fn knob_line(&self) -> String {
        format!(
            "{} = {}. {}",
            self.knob_name(self.knob),
            self.knob_value(self.knob),
            self.knob.about().1
        )
    }

    pub fn knob_name(&self, knob: Knob) -> String {
        match knob {
            Knob::Variable(index) => self.problem().variable_name(index),
            _ => knob.about().0.to_owned(),
        }
    }

    pub fn knob_value(&self, knob: Knob) -> String {
        let settings = self.settings();
        match knob {
            Knob::Param(param) => {
                self.reached(param).first().map_or_else(String::new, |&(_, value)| show(value))
            }
            Knob::FixedCost => show(settings.model[Constant::FixedCost].into()),
            Knob::Schedules => settings.schedules.to_string(),
            Knob::Shock => show(settings.model[Constant::Shock].into()),
            Knob::Batch if settings.schedules == Schedules::Tracking && settings.has_own_batch => {
                "own".to_owned()
            }
            Knob::Batch => settings.batch.to_string(),
            Knob::Protocol => settings.protocol.to_string(),
            Knob::Budget => grouped(settings.week_length.unwrap_or(settings.budget)),
            Knob::Buyers => grouped(settings.buyers.into()),
            Knob::Seed => settings.seed.to_string(),
            Knob::HandBaseline => self.baseline().map_or_else(String::new, score),
            Knob::HandSmoothing | Knob::HandSamples => {
                self.slider(knob).map_or_else(String::new, |(.., value)| {
                    significant(value, if value < 2.0 { 2 } else { 4 })
                })
            }
            Knob::Variable(index) => self.problem().show(index, self.hand()[index]),
        }
    }
}
