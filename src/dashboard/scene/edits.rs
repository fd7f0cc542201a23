//! What a key press or a typed value would do to a knob. The dashboard then does it.

use super::Scene;
use crate::dashboard::knob::{Knob, next_round, next_rung, nudged, nudged_own};
use crate::error::{Error, invalid};
use crate::experiment::{Change, Patch, Preset, Schedules};
use crate::files::lesson::Pins;
use crate::limits::Count;
use crate::method::{Assignment, Batch, Kind, Param, Protocol, Value};
use crate::names::cycle;
use crate::own_method::{self, Name};
use crate::problems::Constant;
use crate::text::round_to;

const FIXED_COSTS: [f64; 13] =
    [0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6];

const SHOCKS: [f64; 8] = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0];

pub enum Edit {
    /// Changes to the run, which take the knob from one value to another. `whom` is for the message.
    Tweak {
        changes: Vec<Change>,
        from: Value,
        to: Value,
        whom: String,
    },
    Restart(Box<(Preset, Patch)>),
    /// These two change only what is looked at.
    Pin(Pins),
    MoveTo(Vec<f64>),
    Nothing,
}

impl Scene<'_> {
    /// `edit` or, if it would take the knob out of the lesson's range, the edit that goes to its end.
    pub fn within_range(&self, knob: Knob, edit: Edit) -> Result<Edit, Error> {
        let value = match (&edit, knob) {
            (Edit::Tweak { to, .. }, _) => to.number(),
            (Edit::Pin(pins), Knob::ManualBaseline) => pins.baseline,
            (Edit::Pin(pins), Knob::ManualSmoothing) => pins.smoothing,
            (Edit::Pin(pins), Knob::ManualSamples) => pins.samples.map(|count| count as f64),
            (Edit::Pin(pins), _) => pins.fixed_cost,
            (Edit::Restart(run), Knob::Seed) => run.1.seed.map(|seed| seed as f64),
            (Edit::MoveTo(x), Knob::Variable(index)) => {
                Some(x[index] * self.problem().display_scale())
            }
            _ => None,
        };
        match self.range(knob).zip(value) {
            Some(((low, high), value)) if !(low..=high).contains(&value) => {
                self.typed(knob, &value.clamp(low, high).to_string())
            }
            _ => Ok(edit),
        }
    }

    pub fn nudge(&self, knob: Knob, by: isize) -> Result<Edit, Error> {
        let settings = self.settings();
        let next_of = |rungs, constant| next_rung(rungs, settings.model[constant], by).to_string();
        let next_count = |count: u64| next_round(count as f64, by).max(1.0).to_string();
        let text = match knob {
            Knob::Param(param) => {
                return self.with_param(param, |value| Ok(nudged(param, value, by)));
            }
            Knob::Own(name) => {
                return self.with_own(name, |value, is_whole| Ok(nudged_own(value, is_whole, by)));
            }
            Knob::FixedCost => next_of(&FIXED_COSTS[..], Constant::FixedCost),
            Knob::Schedules => cycle(Schedules::ALL, settings.schedules, by).to_string(),
            Knob::Shock => next_of(&SHOCKS[..], Constant::Shock),
            Knob::Batch => cycle(Batch::ALL, settings.batch, by).to_string(),
            Knob::Protocol => cycle(Protocol::ALL, settings.protocol, by).to_string(),
            Knob::Budget => next_count(settings.week_length.unwrap_or(settings.budget)),
            Knob::Buyers => next_count(settings.buyers.into()),
            Knob::Seed => settings.seed.wrapping_add_signed(by as i64).to_string(),
            _ => return self.nudge_manual(knob, by),
        };
        self.typed(knob, &text)
    }

    pub fn typed(&self, knob: Knob, text: &str) -> Result<Edit, Error> {
        let mut change = Patch::default();
        let whole = text.trim().replace([',', '_'], "");
        let number =
            || text.trim().parse::<f64>().map_err(|_| invalid!("expected a number, not '{text}'"));
        match knob {
            Knob::Param(param) => return self.with_param(param, |_| param.parse(text)),
            Knob::Own(name) => return self.with_own(name, |_, _| own_method::number(&name, text)),
            Knob::FixedCost => {
                let (from, cost) = (self.settings().model[Constant::FixedCost].into(), number()?);
                let changes = vec![Change::FixedCost(cost)];
                return Ok(Edit::Tweak { changes, from, to: cost.into(), whom: String::new() });
            }
            Knob::Variable(_) => {
                return self.set_manual(knob, number()? / self.problem().display_scale());
            }
            Knob::ManualBaseline
            | Knob::ManualSmoothing
            | Knob::ManualSamples
            | Knob::ManualCost => {
                return self.set_manual(knob, number()?);
            }
            Knob::Schedules => change.schedules = Some(text.parse()?),
            Knob::Shock => {
                change.model = [(Constant::Shock, Constant::Shock.check(number()?)?)].into()
            }
            Knob::Batch => change.batch = Some(text.parse()?),
            Knob::Protocol => change.protocol = Some(text.parse()?),
            Knob::Budget => change.budget = Some(whole.parse::<Count<_>>()?),
            Knob::Buyers => change.buyers = Some(whole.parse::<Count<_>>()?),
            Knob::Seed => {
                let not_whole = |_| invalid!("a seed is a whole number, 0 or more, not '{text}'");
                change.seed = Some(whole.parse().map_err(not_whole)?);
            }
        }
        let mut preset = self.session.preset.clone();
        let mut user = change.over(&self.session.current());
        if knob == Knob::Batch {
            // Sizes that were set by hand would override the schedule just chosen.
            let stays = |set: &Assignment| {
                !matches!(set.param, Param::BatchSize | Param::BatchGrowth)
                    || set.method.is_some_and(|method| !method.descriptor().follows_batch)
            };
            preset.settings.set.retain(stays);
            user.set.retain(stays);
        }
        Ok(Edit::Restart(Box::new((preset, user))))
    }

    /// The lanes that have the first one's value follow it. `next` also learns whether the
    /// parameter is a whole number in its file.
    fn with_own(
        &self,
        name: Name,
        next: impl FnOnce(f64, bool) -> Result<f64, Error>,
    ) -> Result<Edit, Error> {
        let reached = self.own_reached(name);
        let &(lead, old) =
            reached.first().ok_or_else(|| invalid!("no lane in this race has {name}"))?;
        let lane = &self.settings().lanes[lead];
        let source = lane.method().own().and_then(|method| method.source.as_ref());
        let value = next(old, source.is_some_and(|source| source.whole.contains(&name)))?;
        let alike = reached.iter().filter(|(_, own)| *own == old);
        let changes = Vec::from_iter(alike.map(|&(lane, _)| Change::Own { lane, name, value }));
        let whom =
            if changes.len() == 1 { format!(" for {}", lane.label()) } else { String::new() };
        Ok(Edit::Tweak { changes, from: old.into(), to: value.into(), whom })
    }

    /// Gives the first lane reached the value that `next` makes of its own. In the others a
    /// size is scaled by the same factor, and anything else follows only if it was the same.
    pub fn with_param(
        &self,
        param: Param,
        next: impl FnOnce(Value) -> Result<Value, Error>,
    ) -> Result<Edit, Error> {
        let ((lead, old), reached) = (self.lead(param)?, self.reached(param));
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
            let Some(method) = lanes[lane].method().built_in() else {
                let name = own_method::name(param.name())?;
                changes.extend(value.number().map(|value| Change::Own { lane, name, value }));
                continue;
            };
            // What all lanes of a method get alike is the method's, and stays out of their labels.
            let mut peers = (0..).zip(lanes).filter(|(_, peer)| peer.method() == method);
            let is_shared = peers
                .all(|(index, peer)| values.contains(&(index, value)) && !peer.spec.owns(param));
            let set = Assignment::new(method, param, value);
            let change = Change::Set { lane: (!is_shared).then_some(lane), set };
            if !changes.contains(&change) {
                changes.push(change);
            }
        }
        let whom =
            if values.len() == 1 { format!(" for {}", lanes[lead].label()) } else { String::new() };
        Ok(Edit::Tweak { changes, from: old, to: new, whom })
    }
}
