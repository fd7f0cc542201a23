//! Works out what a key press or a typed value would do to a knob, without doing it.

use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::Count;
use zoview_base::names::cycle;
use zoview_engine::method::{Assignment, Batch, Kind, Param, Protocol, Value};
use zoview_lab::experiment::{Change, Lane, Patch, Preset, Schedules};
use zoview_lab::own_method::{self, Name};
use zoview_lab::problems::Constant;
use zoview_text::round_to;

use super::steps::{next_round, next_rung, nudged, nudged_own};
use super::{Knob, sliders, taught, values};
use crate::dashboard::state::Stage;
use crate::dashboard::views;
use crate::files::lesson::Pins;

/// The values that the keys step through for the fixed cost, a constant added to every loss.
const FIXED_COSTS: [f64; 13] =
    [0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6];
/// The values that the keys step the shock's standard deviation through.
const SHOCKS: [f64; 8] = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0];
/// The number of key presses that move a variable by its scale.
const VARIABLE_STEPS: f64 = 40.0;

/// A change to one knob that is ready to be made. [`apply`](super::apply::apply) makes it.
pub enum Edit {
    /// Changes the run without restarting it.
    Tweak {
        changes: Vec<Change>,
        /// The knob's value before the change.
        from: Value,
        /// The knob's value after the change.
        to: Value,
        /// Words for the message, such as ` for one-point`, if only one lane changes.
        whom: String,
    },
    /// Restarts the run with this preset and these settings of the user's.
    Restart(Box<(Preset, Patch)>),
    /// Replaces the values on the sliders.
    Pin(Pins),
    /// Moves the point that the user sets by hand.
    MoveTo(Vec<f64>),
    /// Changes nothing, as when a slider's measurement has not arrived.
    Nothing,
}

/// Returns `edit` unchanged if the open lesson's step allows the value that it gives `knob`.
/// Otherwise returns the edit that sets the knob to the nearer end of the step's range.
pub fn within_range(stage: &Stage, knob: Knob, edit: Edit) -> Result<Edit, Error> {
    let value = match (&edit, knob) {
        (Edit::Tweak { to, .. }, _) => to.number(),
        (Edit::Pin(pins), Knob::ManualBaseline) => pins.baseline,
        (Edit::Pin(pins), Knob::ManualSmoothing) => pins.smoothing,
        (Edit::Pin(pins), Knob::ManualSamples) => pins.samples.map(|count| count as f64),
        (Edit::Pin(pins), Knob::ManualCost) => pins.fixed_cost,
        (Edit::Restart(run), Knob::Seed) => run.1.seed.map(|seed| seed as f64),
        (Edit::MoveTo(x), Knob::Variable(index)) => {
            Some(x[index] * stage.problem().display_scale())
        }
        _ => None,
    };
    match (taught::range(stage, knob), value) {
        (Some((low, high)), Some(value)) if !(low..=high).contains(&value) => {
            typed(stage, knob, &value.clamp(low, high).to_string())
        }
        _ => Ok(edit),
    }
}

/// Returns the edit that moves `knob` one key press up (`by` is 1) or down (−1).
pub fn nudge(stage: &Stage, knob: Knob, by: isize) -> Result<Edit, Error> {
    let settings = stage.settings();
    let next_of = |rungs, constant| next_rung(rungs, settings.model[constant], by).to_string();
    let next_count = |count: u64| next_round(count as f64, by).max(1.0).to_string();
    let text = match knob {
        Knob::Param(param) => return of_param(stage, param, |value| Ok(nudged(param, value, by))),
        Knob::Own(name) => {
            return of_own(stage, name, |value, is_whole| Ok(nudged_own(value, is_whole, by)));
        }
        Knob::Switch(switch) => return Ok(Edit::Pin(switch.nudged(stage.view.pins, by))),
        Knob::FixedCost => next_of(&FIXED_COSTS[..], Constant::FixedCost),
        Knob::Schedules => cycle(Schedules::ALL, settings.schedules, by).to_string(),
        Knob::Shock => next_of(&SHOCKS[..], Constant::Shock),
        Knob::Batch => cycle(Batch::ALL, settings.batch, by).to_string(),
        Knob::Protocol => cycle(Protocol::ALL, settings.protocol, by).to_string(),
        Knob::Budget => next_count(settings.week_length.unwrap_or(settings.budget)),
        Knob::Buyers => next_count(settings.buyers.into()),
        Knob::Seed => settings.seed.wrapping_add_signed(by as i64).to_string(),
        Knob::Variable(index) => {
            let scale = stage.environment().variables()[index].scale_in_use();
            let now = stage.view.prices.point(stage.race())[index];
            return manual(stage, knob, now + by as f64 * scale / VARIABLE_STEPS);
        }
        Knob::ManualBaseline | Knob::ManualSmoothing | Knob::ManualSamples | Knob::ManualCost => {
            let Some(slider) = sliders::slider(stage, knob) else { return Ok(Edit::Nothing) };
            return manual(stage, knob, views::open(stage).sliders().next(stage, slider, by));
        }
    };
    typed(stage, knob, &text)
}

/// Returns the edit that sets `knob` to the value that the user has typed as `text`.
pub fn typed(stage: &Stage, knob: Knob, text: &str) -> Result<Edit, Error> {
    let mut change = Patch::default();
    let digits = text.trim().replace([',', '_'], "");
    let number =
        || text.trim().parse::<f64>().map_err(|_| invalid!("expected a number, not '{text}'"));
    match knob {
        Knob::Param(param) => return of_param(stage, param, |_| param.parse(text)),
        Knob::Own(name) => return of_own(stage, name, |_, _| own_method::number(&name, text)),
        Knob::FixedCost => {
            let (from, cost) = (stage.settings().model[Constant::FixedCost].into(), number()?);
            let changes = vec![Change::FixedCost(cost)];
            return Ok(Edit::Tweak { changes, from, to: cost.into(), whom: String::new() });
        }
        Knob::Variable(_) => {
            return manual(stage, knob, number()? / stage.problem().display_scale());
        }
        Knob::ManualBaseline | Knob::ManualSmoothing | Knob::ManualSamples | Knob::ManualCost => {
            return manual(stage, knob, number()?);
        }
        Knob::Switch(switch) => return switch.typed(stage.view.pins, text).map(Edit::Pin),
        Knob::Schedules => change.schedules = Some(text.parse()?),
        Knob::Shock => change.model = [(Constant::Shock, Constant::Shock.check(number()?)?)].into(),
        Knob::Batch => change.batch = Some(text.parse()?),
        Knob::Protocol => change.protocol = Some(text.parse()?),
        Knob::Budget => change.budget = Some(digits.parse::<Count<_>>()?),
        Knob::Buyers => change.buyers = Some(digits.parse::<Count<_>>()?),
        Knob::Seed => {
            let not_whole = |_| invalid!("a seed is a whole number, 0 or more, not '{text}'");
            change.seed = Some(digits.parse().map_err(not_whole)?);
        }
    }
    let mut preset = stage.session.preset.clone();
    let mut user = change.over(&stage.session.current());
    if knob == Knob::Batch {
        // Batch sizes that were set by hand would override the batch schedule just chosen.
        let stays = |set: &Assignment| {
            !matches!(set.param, Param::BatchSize | Param::BatchGrowth)
                || set.method.is_some_and(|method| !method.descriptor().follows_batch)
        };
        preset.settings.set.retain(stays);
        user.set.retain(stays);
    }
    Ok(Edit::Restart(Box::new((preset, user))))
}

/// Returns the edit that sets a slider, or one variable of the point set by hand, to `value`. A
/// variable's value is in the problem's own units, and is clamped to the variable's bounds.
pub fn manual(stage: &Stage, knob: Knob, value: f64) -> Result<Edit, Error> {
    let mut pins = stage.view.pins;
    match knob {
        Knob::ManualBaseline => pins.baseline = Some(value),
        Knob::ManualSmoothing => pins.smoothing = Some(value),
        Knob::ManualSamples => pins.samples = Some(value as u64),
        Knob::ManualCost => pins.fixed_cost = Some(value),
        Knob::Variable(index) if value.abs() < 1e100 => {
            check_manual_point(stage)?;
            let variable = &stage.environment().variables()[index];
            let mut point = stage.view.prices.point(stage.race());
            point[index] = value.clamp(variable.min(), variable.max());
            return Ok(Edit::MoveTo(point));
        }
        _ => return Err(invalid!("expected a finite number, not {value}")),
    }
    pins.check()?;
    Ok(Edit::Pin(pins))
}

/// Returns an error if the user cannot set a point by hand, because the problem is a simulator.
pub fn check_manual_point(stage: &Stage) -> Result<(), Error> {
    ensure!(stage.is_exact(), "a simulator has no exact F to show for a point set by hand");
    Ok(())
}

/// Returns the edit that changes the parameter `name` of a user's own method.
///
/// `next` gets the value in the first lane that the tweak reaches, and whether the method's file
/// gives the parameter as a whole number. It returns the new value, which goes to every reached
/// lane that had the same old value.
fn of_own(
    stage: &Stage,
    name: Name,
    next: impl FnOnce(f64, bool) -> Result<f64, Error>,
) -> Result<Edit, Error> {
    let reached = values::own_reached(stage, name);
    let &(first, old) =
        reached.first().ok_or_else(|| invalid!("no lane in this race has {name}"))?;
    let lane = &stage.settings().lanes[first];
    let source = lane.method().own().and_then(|method| method.source.as_ref());
    let value = next(old, source.is_some_and(|source| source.whole.contains(&name)))?;
    let alike = reached.iter().filter(|(_, own)| *own == old);
    let changes: Vec<Change> = alike.map(|&(lane, _)| Change::Own { lane, name, value }).collect();
    let whom = if changes.len() == 1 { format!(" for {}", lane.label()) } else { String::new() };
    Ok(Edit::Tweak { changes, from: old.into(), to: value.into(), whom })
}

/// Returns the edit that changes `param` in the lane that the aim is on or, if the aim is on all,
/// in every lane that has the parameter.
///
/// `next` turns the first such lane's value into its new value. Lanes that had the same value get
/// the same new value. In the other lanes, a positive quantity such as β is multiplied by the same
/// factor, and any other kind of parameter is left alone.
pub fn of_param(
    stage: &Stage,
    param: Param,
    next: impl FnOnce(Value) -> Result<Value, Error>,
) -> Result<Edit, Error> {
    let (first, old) = values::first_reached(stage, param)?;
    let new = next(old)?;
    let follow = |(lane, own): (usize, Value)| match (own, old, new) {
        _ if own == old => Some((lane, new)),
        (Value::Number(own), Value::Number(old), Value::Number(new))
            if param.kind() == Kind::Positive =>
        {
            Some((lane, Value::Number(round_to(own * (new / old), 15))))
        }
        _ => None,
    };
    let new_values: Vec<(usize, Value)> =
        values::reached(stage, param).into_iter().filter_map(follow).collect();
    let lanes = &stage.settings().lanes;
    // What each lane needs first comes before any change that may be made for a whole method.
    let mut changes = Vec::new();
    for &needed in Param::ALL {
        let needed_value = |&(lane, value): &(usize, Value)| {
            let all = lanes[lane].params.built_in()?.prerequisites(param, value);
            Some((lane, all.into_iter().find(|&(first, _)| first == needed)?.1))
        };
        let needed_values: Vec<_> = new_values.iter().filter_map(needed_value).collect();
        changes.extend(changes_to(lanes, needed, &needed_values)?);
    }
    changes.extend(changes_to(lanes, param, &new_values)?);
    let whom = if new_values.len() == 1 {
        format!(" for {}", lanes[first].label())
    } else {
        String::new()
    };
    Ok(Edit::Tweak { changes, from: old, to: new, whom })
}

/// Returns the changes that give `param` its `new_values`, each in the lane with that index.
fn changes_to(
    lanes: &[Lane],
    param: Param,
    new_values: &[(usize, Value)],
) -> Result<Vec<Change>, Error> {
    let mut changes = Vec::new();
    for &(lane, value) in new_values {
        let Some(method) = lanes[lane].method().built_in() else {
            let name = own_method::name(param.name())?;
            changes.extend(value.number().map(|value| Change::Own { lane, name, value }));
            continue;
        };
        // A value that every lane of a method gets is stored as a setting of the method, which
        // keeps it out of the lanes' labels.
        let mut peers = lanes.iter().enumerate().filter(|(_, peer)| peer.method() == method);
        let is_shared = peers
            .all(|(index, peer)| new_values.contains(&(index, value)) && !peer.spec.owns(param));
        let lane = if is_shared { None } else { Some(lane) };
        let change = Change::Set { lane, set: Assignment::new(method, param, value) };
        if !changes.contains(&change) {
            changes.push(change);
        }
    }
    Ok(changes)
}
