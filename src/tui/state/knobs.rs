//! The rows of the parameter panel: what each is called, what it does, and how keys move it.

use super::App;
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Assignment, Change, Patch};
use crate::limits::Count;
use crate::method::{Batch, Kind, Param, Protocol, Value};
use crate::names::cycle;
use crate::problems::Constant;
use crate::text::{grouped, round_to, significant};

/// Anything that the arrow keys can change. All but the first two kinds start the run again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Knob {
    Param(Param),
    FixedCost,
    Batch,
    Protocol,
    Budget,
    Buyers,
    Seed,
}

impl Knob {
    pub const FIRST: Self = Self::Param(Param::StepSize);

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
            Self::Param(Param::FinalStep) => ("β end", "Adaptive's last β, as a share of β₀."),
            Self::Param(Param::FinalSmoothing) => ("μ end", "Adaptive's last μ, as a share of μ₀."),
            Self::Param(Param::Normalise) => ("RMS step", "Adaptive divides g by its running RMS."),
            Self::Param(Param::Slopes) => ("slopes", "Adaptive also learns from the slopes of f."),
            Self::Param(Param::Explore) => ("explore", "Adaptive drifts off plateaus."),
            Self::Param(Param::Boost) => ("boost", "Adaptive speeds up while its steps agree."),
            Self::Param(Param::Average) => ("average", "Last share of the run adaptive averages."),
            Self::Param(Param::Guard) => ("guard", "Adaptive skips a loss that is huge."),
            Self::FixedCost => ("K", "A fixed cost, added to every f."),
            Self::Batch => ("batch", "30 + 2k samples a batch, or 1. Restarts."),
            Self::Protocol => ("protocol", "The paper's text or its script. Restarts."),
            Self::Budget => ("budget", "Samples for each lane. Restarts."),
            Self::Buyers => ("buyers", "Buyers in one sample. Restarts."),
            Self::Seed => ("seed", "Fixes the costs and the draws. Restarts."),
        }
    }
}

const FIXED_COSTS: [f64; 13] =
    [0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6];

pub fn show(value: Value) -> String {
    match value {
        Value::Number(number) => significant(number, 4),
        Value::Word(word) => word.to_owned(),
    }
}

/// The next of 1, 2, 5, 10, 20 and so on, or of their tenths.
fn next_round(value: f64, by: isize) -> f64 {
    let power = value.log10().floor() as i32;
    let rungs = (power - 1..=power + 1)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| round_to(digit * 10f64.powi(power), 1)));
    next_rung(&rungs.collect::<Vec<_>>(), value, by)
}

fn next_rung(rungs: &[f64], value: f64, by: isize) -> f64 {
    let found = if by > 0 {
        rungs.iter().find(|&&rung| rung > value)
    } else {
        rungs.iter().rfind(|&&rung| rung < value)
    };
    found.copied().unwrap_or(value)
}

/// The value one key press from `value`.
fn nudged(param: Param, value: Value, by: isize) -> Value {
    const DECAYS: [f64; 9] = [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 1.0];
    const SHARES: [f64; 8] = [0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
    let number = match (param.kind(), value) {
        (Kind::Choice(words), Value::Word(word)) => return Value::Word(cycle(words, word, by)),
        (_, Value::Word(_)) => return value,
        (_, Value::Number(number)) => number,
    };
    // Keys stop well short of overflow, though a typed value may be further out.
    let within =
        |next: f64| if (by > 0 && next > 1e9) || (by < 0 && next < 1e-12) { number } else { next };
    Value::Number(match param.kind() {
        Kind::NonNegative if number == 0.0 => {
            if by > 0 {
                0.01
            } else {
                0.0
            }
        }
        Kind::NonNegative => within(next_round(number, by)),
        Kind::Factor if matches!(param, Param::StepDecay | Param::SmoothingDecay) => {
            next_rung(&DECAYS, number, by)
        }
        Kind::Factor => next_rung(&SHARES[1..], number, by),
        Kind::Share => next_rung(&SHARES, number, by),
        Kind::Whole { least, most } => {
            next_round(number.max(0.5), by).floor().clamp(least as f64, most as f64)
        }
        Kind::Positive | Kind::Choice(_) => within(number * 2f64.powi(by as i32)),
    })
}

impl App {
    /// The rows of the panel.
    pub fn knobs(&self) -> Vec<Knob> {
        let aimed =
            |param: Param| self.aim.is_none() || self.chosen().lane.params.get(param).is_some();
        // M, s_max and the baseline stay in reach, since they are one-point's whatever the aim.
        let is_listed = |param: Param| {
            !self.reached(param).is_empty()
                && (aimed(param)
                    || matches!(param, Param::DistanceWeight | Param::Window | Param::Baseline))
        };
        let params =
            Param::ALL.iter().filter(|&&param| is_listed(param)).map(|&param| Knob::Param(param));
        let buyers = self.session.preset.subject.prices().map(|_| Knob::Buyers);
        let others = [Knob::FixedCost, Knob::Batch, Knob::Protocol, Knob::Budget];
        params.chain(others).chain(buyers).chain([Knob::Seed]).collect()
    }

    /// The lanes that a tweak of `param` is for, with their values. The panel shows the first.
    pub fn reached(&self, param: Param) -> Vec<(usize, Value)> {
        let lanes = self.session.race.settings().lanes.iter().enumerate();
        let having = lanes.filter_map(|(index, lane)| Some((index, lane.params.get(param)?)));
        let aimed = having.clone().find(|&(index, _)| self.aim == Some(index));
        aimed.map_or_else(|| having.collect(), |aimed| vec![aimed])
    }

    /// `β₀ = 0.001. Step size: …`.
    pub fn knob_line(&self) -> String {
        let (symbol, what) = self.knob.about();
        format!("{symbol} = {}. {what}", self.knob_value(self.knob))
    }

    pub fn knob_value(&self, knob: Knob) -> String {
        let settings = self.session.race.settings();
        match knob {
            Knob::Param(param) => {
                self.reached(param).first().map_or_else(String::new, |&(_, value)| show(value))
            }
            Knob::FixedCost => show(settings.model[Constant::FixedCost].into()),
            Knob::Batch => settings.batch.to_string(),
            Knob::Protocol => settings.protocol.to_string(),
            Knob::Budget => grouped(settings.budget),
            Knob::Buyers => grouped(settings.buyers.into()),
            Knob::Seed => settings.seed.to_string(),
        }
    }

    pub(super) fn adjust(&mut self, knob: Knob, by: isize) -> Result<(), Error> {
        let settings = self.session.race.settings();
        let next_count = |count: u64| next_round(count as f64, by).max(1.0).to_string();
        let text = match knob {
            Knob::Param(param) => {
                return self.set_param(param, |value| Ok(nudged(param, value, by)));
            }
            Knob::FixedCost => {
                next_rung(&FIXED_COSTS, settings.model[Constant::FixedCost], by).to_string()
            }
            Knob::Batch => cycle(Batch::ALL, settings.batch, by).to_string(),
            Knob::Protocol => cycle(Protocol::ALL, settings.protocol, by).to_string(),
            Knob::Budget => next_count(settings.budget),
            Knob::Buyers => next_count(settings.buyers.into()),
            Knob::Seed => settings.seed.wrapping_add_signed(by as i64).to_string(),
        };
        self.type_in(knob, &text)
    }

    pub(super) fn type_in(&mut self, knob: Knob, text: &str) -> Result<(), Error> {
        let mut change = Patch::default();
        let whole = text.trim().replace([',', '_'], "");
        match knob {
            Knob::Param(param) => return self.set_param(param, |_| param.parse(text)),
            Knob::FixedCost => {
                return self.set_fixed_cost(
                    text.trim()
                        .parse()
                        .map_err(|_| invalid!("K must be a number, not '{text}'"))?,
                );
            }
            Knob::Batch => change.batch = Some(text.parse()?),
            Knob::Protocol => change.protocol = Some(text.parse()?),
            Knob::Budget => change.budget = Some(whole.parse::<Count<_>>()?),
            Knob::Buyers => change.buyers = Some(whole.parse::<Count<_>>()?),
            Knob::Seed => {
                change.seed =
                    Some(whole.parse().map_err(|_| {
                        invalid!("a seed is a whole number, 0 or more, not '{text}'")
                    })?)
            }
        }
        let (mut preset, mut user) =
            (self.session.preset.clone(), change.over(&self.session.current()));
        if knob == Knob::Batch {
            // Sizes that were set by hand would override the schedule just chosen.
            let stays = |set: &Assignment| {
                !matches!(set.param, Param::BatchSize | Param::BatchGrowth)
                    || set.method.is_some_and(|method| !method.descriptor().follows_batch)
            };
            preset.settings.set.retain(stays);
            user.set.retain(stays);
        }
        self.session.open(preset, user)?;
        self.knob = knob;
        self.say(format!("Restarted with {} {}.", knob.about().0, self.knob_value(knob)));
        Ok(())
    }

    /// Gives the first lane reached the value that `next` makes of its own. In the others a
    /// size is scaled by the same factor, and anything else follows only if it was the same.
    fn set_param(
        &mut self,
        param: Param,
        next: impl FnOnce(Value) -> Result<Value, Error>,
    ) -> Result<(), Error> {
        let (knob, reached) = (Knob::Param(param), self.reached(param));
        let &(lead, old) = reached.first().ok_or_else(|| {
            invalid!("{} belongs to one-point, which is not in this race", knob.about().0)
        })?;
        self.knob = knob;
        let new = next(old)?;
        let follow = |&(lane, own): &(usize, Value)| match (own, old, new) {
            _ if own == old => Some((lane, new)),
            (Value::Number(own), Value::Number(old), Value::Number(new))
                if param.kind() == Kind::Positive =>
            {
                Some((lane, Value::Number(round_to(own * (new / old), 15))))
            }
            _ => None,
        };
        let values: Vec<(usize, Value)> = reached.iter().filter_map(follow).collect();
        let lanes = &self.session.race.settings().lanes;
        let mut changes = Vec::new();
        for &(lane, value) in &values {
            // What all lanes of a method get alike is the method's, and stays out of their labels.
            let method = lanes[lane].method();
            let mut peers = (0..).zip(lanes).filter(|(_, peer)| peer.method() == method);
            let is_shared = peers
                .all(|(index, peer)| values.contains(&(index, value)) && !peer.spec.owns(param));
            let change = Change::Set {
                lane: (!is_shared).then_some(lane),
                set: Assignment::new(method, param, value),
            };
            if !changes.contains(&change) {
                changes.push(change);
            }
        }
        let whom =
            if values.len() == 1 { format!(" for {}", lanes[lead].label()) } else { String::new() };
        self.tweak(&changes, [old, new], &whom)
    }

    fn set_fixed_cost(&mut self, cost: f64) -> Result<(), Error> {
        self.knob = Knob::FixedCost;
        let old = self.session.race.settings().model[Constant::FixedCost];
        self.tweak(&[Change::FixedCost(cost)], [old.into(), cost.into()], "")
    }

    /// Makes the changes, which take the current knob from `old` to `new`, and says so.
    fn tweak(
        &mut self,
        changes: &[Change],
        [old, new]: [Value; 2],
        whom: &str,
    ) -> Result<(), Error> {
        let ((symbol, what), restarts) = (self.knob.about(), self.session.tweak_restarts());
        ensure!(new != old || restarts, "{symbol} stays at {}", show(old));
        self.session.tweak(changes)?;
        let restarted = if restarts { ", restarted" } else { "" };
        self.say(format!("{symbol} {} → {}{whom}{restarted}. {what}", show(old), show(new)));
        Ok(())
    }
}
