//! The lines above the footer that report trouble: a lane that went wrong, or a failing program.

use std::time::Duration;

use zoview_engine::method::{Method, Param};
use zoview_lab::experiment::{Ending, SURROGATE_WORSE};
use zoview_text::counted;

use super::keys::Action;
use super::scene::Scene;
use super::views;
use crate::race::{Race, Track};

/// How long a user's own method may hold up the race before a notice names it.
const PATIENCE: Duration = Duration::from_secs(1);

/// Returns the most important notice about the user's own methods or simulator, if there is any.
pub fn about_programs(scene: &Scene) -> Option<String> {
    lane_fault(scene)
        .or_else(|| method_trouble(scene))
        .or_else(|| slow_method(scene))
        .or_else(|| simulator_doubt(scene))
}

/// Returns a notice about the first lane whose program has failed in the race on screen.
fn lane_fault(scene: &Scene) -> Option<String> {
    let again = scene.keys.spoken(Action::Restart);
    scene.race.tracks().iter().find_map(|Track { lane, status, .. }| {
        let fault = brief(status.outcome.fault.as_ref()?);
        Some(format!("{} stopped, and {again} runs it again: {fault}", lane.label()))
    })
}

/// Returns a notice if an own method's code has changed during the run, or if the method has
/// failed in the extra runs that the open view makes for bands or a study.
fn method_trouble(scene: &Scene) -> Option<String> {
    let shows_many_runs = views::open(scene).spending(&scene.view).is_some();
    for method in scene.settings().own_methods() {
        let name = method.name;
        if method.is_mixed() {
            let again = scene.keys.spoken(Action::Restart);
            return Some(format!(
                "The code of {name} has changed, and this is a mix of old and new. {again} starts \
                 afresh."
            ));
        }
        if shows_many_runs && let Some((count, first)) = method.faults() {
            let runs = counted(count as usize, "run");
            return Some(format!("{name} failed in {runs}: {}", brief(&first)));
        }
    }
    None
}

/// Returns a notice that names an own method which the other lanes are waiting for. Returns None if
/// no such method is overdue, and always on a simulator.
fn slow_method(scene: &Scene) -> Option<String> {
    // On a simulator any lane may be slow, through no fault of its method.
    if !scene.is_exact() {
        return None;
    }
    let late = scene.race.overdue(PATIENCE).find(|track| track.lane.method().own().is_some())?;
    Some(format!("Waiting for {}.", late.lane.label()))
}

/// Returns a notice about something that may be wrong with the simulator, or could be done better.
fn simulator_doubt(scene: &Scene) -> Option<String> {
    let calls = scene.calls()?;
    Some(format!("The simulator: {}.", calls.doubt.or(calls.advice)?))
}

/// Shortens a program's error to one line: its first line, the last file and line number that its
/// traceback names, and its last line, which in a traceback is the cause.
fn brief(fault: &str) -> String {
    let mut lines = fault.lines().map(|line| line.trim().trim_start_matches("it wrote: "));
    let (what, cause) = (lines.next(), lines.next_back());
    let place = lines
        .rfind(|line| line.contains(", line "))
        .and_then(|line| line.rsplit(['/', '\\']).next());
    let parts: Vec<&str> = [what, place, cause].into_iter().flatten().collect();
    parts.join("; ").replace("\", line ", ", line ")
}

/// Returns the lane that has gone most wrong: the first that has diverged, or else failed, or else
/// ended worse than it started. Returns None if no lane has ended in any of these ways.
pub fn troubled_lane(race: &Race) -> Option<&Track> {
    [Ending::Diverged, Ending::Failed, Ending::Worse]
        .into_iter()
        .find_map(|ending| race.tracks().iter().find(|track| track.status.outcome.ending == ending))
}

/// Returns advice for the chosen lane, if that is the lane which has gone most wrong.
pub fn remedy_for_chosen(scene: &Scene) -> Option<String> {
    let troubled = troubled_lane(scene.race)?;
    if troubled.index == scene.chosen().index { Some(remedy(scene, troubled)) } else { None }
}

/// Returns a line that says how a lane has gone wrong, and what may help.
pub fn remedy(scene: &Scene, Track { lane, status, .. }: &Track) -> String {
    let (name, param) = (lane.label(), Param::StepSize);
    let [lower, restart] =
        [Action::Tweak(param, -1), Action::Restart].map(|action| scene.keys.spoken(action));
    match status.outcome.ending {
        Ending::Failed => format!("{name} stopped: nearly all of its evaluations failed."),
        Ending::Worse if lane.method() == Method::Surrogate => {
            format!("{name} ended worse than it started; {SURROGATE_WORSE}.")
        }
        ending if lane.params.get(param).is_none() => format!("{name} has ended: {ending}."),
        Ending::Worse => {
            format!("{name} ended worse than it started. Press {lower} for a smaller β.")
        }
        _ => format!(
            "{name} has diverged. A smaller β may prevent that: press {lower}, then {restart}."
        ),
    }
}
