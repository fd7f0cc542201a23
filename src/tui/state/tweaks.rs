//! How keys and typed values move a knob, and what that does to the run.

use super::App;
use super::knobs::{Knob, show};
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Change, Patch, Schedules};
use crate::limits::Count;
use crate::method::Assignment;
use crate::method::{Batch, Kind, Param, Protocol, Value};
use crate::names::cycle;
use crate::problems::Constant;
use crate::text::{grouped, round_to};

const FIXED_COSTS: [f64; 13] =
    [0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6];

/// The next of 1, 2, 5, 10, 20 and so on, or of their tenths.
pub(super) fn next_round(value: f64, by: isize) -> f64 {
    let power = value.log10().floor() as i32;
    let rungs = (power - 1..=power + 1)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| round_to(digit * 10f64.powi(power), 1)));
    next_rung(&rungs.collect::<Vec<_>>(), value, by)
}

pub(super) fn next_rung(rungs: &[f64], value: f64, by: isize) -> f64 {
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
        // M must change about tenfold before the weights do so visibly.
        Kind::NonNegative => within(round_to(number * 10f64.powi(by as i32), 12)),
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
    pub(super) fn adjust(&mut self, knob: Knob, by: isize) -> Result<(), Error> {
        let settings = self.settings();
        let next_count = |count: u64| next_round(count as f64, by).max(1.0).to_string();
        let text = match knob {
            Knob::Param(param) => {
                return self.set_param(param, |value| Ok(nudged(param, value, by)));
            }
            Knob::FixedCost => {
                next_rung(&FIXED_COSTS, settings.model[Constant::FixedCost], by).to_string()
            }
            Knob::Schedules => cycle(Schedules::ALL, settings.schedules, by).to_string(),
            Knob::Shock => next_rung(
                &[0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0],
                settings.model[Constant::Shock],
                by,
            )
            .to_string(),
            Knob::Batch => cycle(Batch::ALL, settings.batch, by).to_string(),
            Knob::Protocol => cycle(Protocol::ALL, settings.protocol, by).to_string(),
            Knob::Budget => next_count(settings.week_length.unwrap_or(settings.budget)),
            Knob::Buyers => next_count(settings.buyers.into()),
            Knob::Seed => settings.seed.wrapping_add_signed(by as i64).to_string(),
            _ => return self.nudge_hand(knob, by),
        };
        self.type_in(knob, &text)
    }

    pub(super) fn type_in(&mut self, knob: Knob, text: &str) -> Result<(), Error> {
        let mut change = Patch::default();
        let whole = text.trim().replace([',', '_'], "");
        let number =
            || text.trim().parse::<f64>().map_err(|_| invalid!("expected a number, not '{text}'"));
        match knob {
            Knob::Param(param) => return self.set_param(param, |_| param.parse(text)),
            Knob::FixedCost => return self.set_fixed_cost(number()?),
            Knob::Variable(_) => {
                return self.set_by_hand(knob, number()? / self.problem().display_scale());
            }
            Knob::HandBaseline | Knob::HandSmoothing | Knob::HandSamples => {
                return self.set_by_hand(knob, number()?);
            }
            Knob::Schedules => change.schedules = Some(text.parse()?),
            Knob::Shock => {
                _ = change.model.insert(Constant::Shock, Constant::Shock.check(number()?)?)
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
    pub(super) fn set_param(
        &mut self,
        param: Param,
        next: impl FnOnce(Value) -> Result<Value, Error>,
    ) -> Result<(), Error> {
        let (knob, reached) = (Knob::Param(param), self.reached(param));
        let &(lead, old) = reached.first().ok_or_else(|| match self.aim {
            Some(_) => invalid!("{} has no {}", self.chosen().lane.label(), knob.about().0),
            None => invalid!("no lane in this race has {}", knob.about().0),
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
        let lanes = &self.settings().lanes;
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
        let old = self.settings().model[Constant::FixedCost];
        self.tweak(&[Change::FixedCost(cost)], [old.into(), cost.into()], "")
    }

    /// Makes the changes, which take the current knob from `old` to `new`, and says so.
    fn tweak(
        &mut self,
        changes: &[Change],
        [old, new]: [Value; 2],
        whom: &str,
    ) -> Result<(), Error> {
        let ((symbol, what), cursor) = (self.knob.about(), self.sight.cursor);
        let restarts = cursor.is_none() && self.session.tweak_restarts();
        ensure!(new != old || restarts, "{symbol} stays at {}", show(old));
        let when = match cursor {
            Some(at) => self
                .session
                .branch(at, changes)
                .map(|()| format!(", branching at {}", grouped(at)))?,
            None => self
                .session
                .tweak(changes)
                .map(|()| if restarts { ", restarted" } else { "" }.to_owned())?,
        };
        self.sight.cursor = None;
        self.say(format!("{symbol} {} → {}{whom}{when}. {what}", show(old), show(new)));
        Ok(())
    }
}
