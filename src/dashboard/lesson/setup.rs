//! Sets the race and the view up for a lesson's step, and tells whether they are still so.

use zoview_base::error::{Error, invalid};
use zoview_engine::method::Param;
use zoview_lab::experiment::{Lane, Patch};
use zoview_lab::problems::Constant;

use crate::dashboard::knob::apply::apply;
use crate::dashboard::knob::{Knob, edit, taught, values};
use crate::dashboard::state::{Stage, ViewState};
use crate::dashboard::views;
use crate::files::lesson::{KnobValue, Pins, Step};
use crate::view_names::View;

/// Opens step `number` of the lesson at `index` in the list, both counted from 0. A student's own
/// `seed` replaces the step's seed. If the step's race cannot be started, nothing changes.
pub fn open_step(
    stage: &mut Stage,
    index: usize,
    number: usize,
    seed: Option<u64>,
) -> Result<(), Error> {
    let Stage { session, view, lessons, .. } = stage;
    let lesson = &lessons.list[index];
    let step = &lesson.steps[number];
    let race_before = (session.preset.clone(), session.current());
    let settings = Patch { seed: seed.or(step.settings.seed), ..step.settings.clone() };
    session.open(lesson.preset(number).clone(), settings)?;

    let follows_whole_run = number > 0
        && lessons.place() == Some((index, number - 1))
        && views::of(lesson.steps[number - 1].view).is_about_whole_run();
    if !(follows_whole_run && lesson.keeps_previous_run()) {
        session.previous = None;
    }
    session.pace.paused = is_still(step) || step.ask.is_some();
    session.pace.reset(views::of(step.view).is_about_whole_run());
    session.race.jump_to(step.from);
    session.lineup += 1;

    let picked = view.knob;
    *view = ViewState::of_step(step, &session.race);
    lessons.enter((index, number), session.race.settings().clone(), race_before);
    stage.view.knob = taught::all(stage).first().copied().unwrap_or(picked);
    Ok(())
}

/// Closes any open lesson, restarts the race from before it, and shows the list of lessons. If that
/// race cannot be started, as when the user must first agree to leave a run, nothing changes.
pub fn close(stage: &mut Stage) -> Result<(), Error> {
    let Some((preset, user)) = stage.lessons.race_before().cloned() else { return Ok(()) };
    stage.session.open(preset, user)?;
    stage.lessons.leave();
    let picked = stage.view.knob;
    stage.view = ViewState::default();
    stage.view.knob = picked;
    views::show(&mut stage.view, View::Lessons);
    let session = &mut stage.session;
    session.previous = None;
    session.pace.paused = false;
    session.pace.reset(false);
    Ok(())
}

/// Whether the race stays paused during `step`.
fn is_still(step: &Step) -> bool {
    step.paused || !views::of(step.view).shows_run()
}

/// Takes the open step's question off the screen, and lets the step play. `guess` is the index of
/// the choice that the student made, if they made one.
pub fn reveal(stage: &mut Stage, guess: Option<usize>) {
    stage.lessons.is_asking = false;
    stage.lessons.guess = guess;
    stage.session.pace.paused = stage.lessons.step().is_some_and(is_still);
}

/// Gives the knobs of the open step's goal these `values`, as if the student had typed them.
pub fn set_knobs(stage: &mut Stage, values: &[KnobValue]) -> Result<(), Error> {
    let goal = stage.lessons.step().and_then(|step| step.goal.as_ref());
    goal.ok_or_else(|| invalid!("this step sets no goal"))?.check_values(values)?;
    // Setting a knob also picks it, so going backwards leaves the first knob picked.
    for KnobValue { knob, value } in values.iter().rev() {
        let knob = taught::knob_of(stage, *knob);
        let edit = edit::typed(stage, knob, value)?;
        apply(stage, knob, edit)?;
    }
    Ok(())
}

/// Sets the open step's goal to any `values`, skips its question, and sends the race straight to
/// the step's last moment. The caller must then wait for the background work to finish.
pub fn play_out(stage: &mut Stage, values: &[KnobValue]) -> Result<(), Error> {
    if !values.is_empty() {
        set_knobs(stage, values)?;
    }
    reveal(stage, None);
    if !stage.session.pace.paused {
        stage.session.pace.paused = true;
        stage.session.race.run_to(u64::MAX);
    }
    Ok(())
}

/// Whether the student has changed something other than the open step's own knobs, so that the
/// step's text may no longer be true of the screen. It is false if no lesson is open.
pub fn has_left_step(stage: &Stage) -> bool {
    stage.lessons.step().is_some_and(|step| !has_view_of(stage, step) || !has_run_of_step(stage))
}

/// Whether the view is as `step` set it up, apart from the step's own knobs.
fn has_view_of(stage: &Stage, step: &Step) -> bool {
    let free_knobs = taught::all(stage);
    // The values are in the order of `Knob::MANUAL`.
    let on_sliders = |Pins { baseline, smoothing, samples, fixed_cost, .. }| {
        [baseline, smoothing, samples.map(|count| count as f64), fixed_cost]
    };
    let (now, then) = (on_sliders(stage.view.pins), on_sliders(step.pins));
    let are_sliders_kept = (Knob::MANUAL.iter().enumerate())
        .all(|(place, knob)| now[place] == then[place] || free_knobs.contains(knob));
    stage.view.current == step.view
        && are_sliders_kept
        && views::of(step.view).matches_step(stage, step)
}

/// Whether the race is as the open step set it up, apart from the step's own knobs.
fn has_run_of_step(stage: &Stage) -> bool {
    let (Some((lesson, number)), Some(then)) = (stage.lessons.open(), stage.lessons.set_up())
    else {
        return true;
    };
    let (now, free_knobs) = (stage.race().settings(), taught::all(stage));
    let mut model = now.model;
    if free_knobs.contains(&Knob::FixedCost) {
        // This cannot fail, because the cost was valid when the step opened.
        let _ = model.set(Constant::FixedCost, then.model[Constant::FixedCost]);
    }
    let is_free = |index: usize, param| {
        free_knobs.contains(&Knob::Param(param))
            && values::reached(stage, param).iter().any(|&(lane, _)| lane == index)
    };
    let is_lane_kept = |(index, (now, then)): (usize, (&Lane, &Lane))| {
        let is_kept = |&param: &Param| {
            now.params.get(param) == then.params.get(param) || is_free(index, param)
        };
        now.method() == then.method() && Param::ALL.iter().all(is_kept)
    };
    // An exercise in a paused step is about that one moment of the race.
    let step = &lesson.steps[number];
    let is_past_exercise = step.is_exercise() && stage.race().clock() > step.last_clock(now.budget);
    stage.session.preset == *lesson.preset(number)
        && !is_past_exercise
        && stage.race().experiment().tweaks.is_empty()
        && (now.buyers, now.budget, now.protocol, model)
            == (then.buyers, then.budget, then.protocol, then.model)
        && (now.seed == then.seed || free_knobs.contains(&Knob::Seed))
        && now.lanes.len() == then.lanes.len()
        && now.lanes.iter().zip(&then.lanes).enumerate().all(is_lane_kept)
}
