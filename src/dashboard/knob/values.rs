//! Which knobs there are at the moment, which lanes they apply to, and their current values.

use zoview_base::error::{Error, invalid};
use zoview_engine::method::{Method, Param, Params, Value};
use zoview_lab::experiment::{Lane, Schedules};
use zoview_lab::own_method::Name;
use zoview_lab::problems::Constant;
use zoview_text::grouped;

use super::{Knob, show, sliders, taught};
use crate::dashboard::state::Stage;
use crate::dashboard::views;

/// Returns the knobs that the arrow keys can pick: the open view's knobs, followed by any others
/// that the open lesson's step is about.
pub fn pickable(stage: &Stage) -> Vec<Knob> {
    let mut knobs = views::open(stage).knobs(stage);
    for knob in taught::all(stage) {
        if !knobs.contains(&knob) {
            knobs.push(knob);
        }
    }
    knobs
}

/// Returns the picked knob if it can still be picked in this view and this race. Otherwise
/// returns the knob to pick in its place.
pub fn valid_pick(stage: &Stage) -> Knob {
    let knobs = pickable(stage);
    if knobs.contains(&stage.view.knob) {
        return stage.view.knob;
    }
    let on_map = stage.variables_on_map().map(|pair| Knob::Variable(pair[0]));
    taught::active(stage).or(on_map.filter(|knob| knobs.contains(knob))).unwrap_or(knobs[0])
}

/// Returns the knobs that change the run, in the order of the Parameters pane's rows.
pub fn of_run(stage: &Stage) -> Vec<Knob> {
    let params = Param::ALL.iter().copied().filter(|&param| !reached(stage, param).is_empty());
    let mut knobs: Vec<Knob> = params.map(Knob::Param).collect();
    for lane in &stage.settings().lanes {
        for &(name, _) in lane.params.own() {
            let is_built_in = name.parse().is_ok_and(|param| lane.params.get(param).is_some());
            let is_listed = knobs.contains(&Knob::Own(name));
            if !is_built_in && !is_listed && !own_reached(stage, name).is_empty() {
                knobs.push(Knob::Own(name));
            }
        }
    }
    if stage.is_exact() && !stage.session.has_recorded_program() {
        knobs.push(Knob::FixedCost);
    }
    knobs.extend([Knob::Shock, Knob::Batch, Knob::Protocol, Knob::Budget]);
    if stage.problem().tracking_defaults().is_some() {
        knobs.push(Knob::Schedules);
    }
    if stage.problem().has_buyers() {
        knobs.push(Knob::Buyers);
    }
    knobs.push(Knob::Seed);
    knobs
}

/// Returns the index of each lane that a tweak of `param` would change, with the lane's current
/// value of that parameter. That is the aimed lane or, with no aim, every lane that has `param`.
///
/// The baseline's parameters are meant for the lanes with a baseline. So they pass over a lane of
/// conventional that has none, and they reach those lanes even while the aim is on another built-in
/// method. Only `baseline` itself can be aimed at conventional, to give it one.
pub fn reached(stage: &Stage, param: Param) -> Vec<(usize, Value)> {
    let (is_of_baseline, aim) = (Param::OF_BASELINE.contains(&param), stage.view.aim);
    let is_passed_over = |index: usize, lane: &Lane| {
        let is_plain = lane.params.built_in().map(Params::acts_as) == Some(Method::Conventional);
        is_of_baseline && is_plain && (param, aim) != (Param::Baseline, Some(index))
    };
    let lanes = stage.settings().lanes.iter().enumerate();
    let having = lanes
        .filter(|&(index, lane)| !is_passed_over(index, lane))
        .filter_map(|(index, lane)| Some((index, lane.params.get(param)?)));
    let Some(aim) = aim else { return having.collect() };
    if let Some(aimed) = having.clone().find(|&(index, _)| index == aim) {
        return vec![aimed];
    }
    if is_of_baseline && stage.chosen().lane.method().own().is_none() {
        having.collect()
    } else {
        Vec::new()
    }
}

/// Returns the index of each lane that a tweak of a user's own parameter `name` would change,
/// with the lane's current value of that parameter.
pub fn own_reached(stage: &Stage, name: Name) -> Vec<(usize, f64)> {
    let lanes = stage.settings().lanes.iter().enumerate();
    lanes
        .filter(|(index, _)| stage.view.aim.is_none_or(|aim| aim == *index))
        .filter_map(|(index, lane)| {
            let &(_, value) = lane.params.own().iter().find(|(own, _)| *own == name)?;
            Some((index, value))
        })
        .collect()
}

/// Returns the index and the value of the first lane that a tweak of `param` would change, or an
/// error for the user if it would change no lane.
pub fn first_reached(stage: &Stage, param: Param) -> Result<(usize, Value), Error> {
    let symbol = name(stage, Knob::Param(param));
    reached(stage, param).first().copied().ok_or_else(|| match stage.view.aim {
        Some(_) => invalid!("{} has no {symbol}", stage.chosen().lane.label()),
        None => invalid!("no lane in this race has {symbol}"),
    })
}

/// Returns a line with the picked knob's name, value and effect, such as
/// `β₀ = 0.001. Longer steps are faster, and noisier.`
pub fn picked_line(stage: &Stage) -> String {
    let knob = stage.view.knob;
    format!("{} = {}. {}", name(stage, knob), text(stage, knob), knob.about().1)
}

/// Returns the name of `knob` on the screen. A variable's knob has the name of the variable.
pub fn name(stage: &Stage, knob: Knob) -> String {
    match knob {
        Knob::Variable(index) => stage.problem().variable_name(index),
        _ => knob.about().0.to_owned(),
    }
}

/// Returns the unrounded value of a knob that a lesson can name. Returns None for other knobs,
/// and for a slider whose measurement has not arrived.
pub fn exact(stage: &Stage, knob: Knob) -> Option<Value> {
    Some(match knob {
        Knob::Param(param) => reached(stage, param).first()?.1,
        Knob::FixedCost => stage.settings().model[Constant::FixedCost].into(),
        Knob::Seed => stage.settings().seed.into(),
        Knob::Variable(index) => {
            let point = stage.view.prices.point(stage.race());
            (point[index] * stage.problem().display_scale()).into()
        }
        // These two sliders wait for a measurement, but a value set by hand is known at once.
        Knob::ManualBaseline if let Some(baseline) = stage.view.pins.baseline => baseline.into(),
        Knob::ManualCost if let Some(cost) = stage.view.pins.fixed_cost => cost.into(),
        _ => sliders::slider(stage, knob)?.value.into(),
    })
}

/// Returns the value of `knob` as the screen writes it, or an empty string if it has no value.
pub fn text(stage: &Stage, knob: Knob) -> String {
    let settings = stage.settings();
    match knob {
        Knob::Param(param) => {
            reached(stage, param).first().map_or_else(String::new, |&(_, value)| show(value))
        }
        Knob::Own(name) => own_reached(stage, name)
            .first()
            .map_or_else(String::new, |&(_, value)| show(value.into())),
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
        Knob::ManualBaseline | Knob::ManualSmoothing | Knob::ManualSamples | Knob::ManualCost => {
            let sliders = views::open(stage).sliders();
            let slider = sliders.slider(stage, knob);
            slider.map_or_else(String::new, |slider| sliders.text(stage, knob, slider.value))
        }
        Knob::Switch(switch) => switch.text(stage.view.pins),
        Knob::Variable(index) => {
            stage.problem().show(index, stage.view.prices.point(stage.race())[index])
        }
    }
}
