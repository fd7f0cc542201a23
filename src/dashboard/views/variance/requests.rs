//! Works out what the Variance view has to measure at the moment, and starts its jobs.

use zoview_engine::method::{Baseline, Method, Param, Params};
use zoview_lab::experiment::{Experiment, LaneParams};
use zoview_lab::study::variance::gauge::Subject;
use zoview_lab::study::variance::plain::Site;
use zoview_lab::study::variance::{SAMPLES, ladder};

use super::measure::{LadderRequest, LanesRequest, Spot};
use super::plain::Probing;
use super::state::Requests;
use crate::dashboard::state::Stage;
use crate::race::Track;
use crate::view_names::{Pane, View};

/// Whether the ladder is on screen. It takes the whole view, unless a lesson puts a pane beside it.
pub fn shows_ladder(stage: &Stage) -> bool {
    let view = &stage.view;
    let is_chosen =
        view.focus == Some(Pane::Ladder) || view.enlarged_panes().contains(&Pane::Ladder);
    view.current == View::Variance && is_chosen
}

/// Whether the view measures at the x of a lane that has diverged. So far out, F is flat or the
/// probes are lost in rounding, and every variance would read 0.
pub fn is_at_diverged_lane(stage: &Stage) -> bool {
    stage.view.variance.site.is_none() && stage.status(stage.chosen()).outcome.has_diverged()
}

/// Returns the samples that one estimate costs: the user's number, or else the usual one.
pub fn samples(stage: &Stage) -> u64 {
    stage.view.pins.samples.unwrap_or(if shows_ladder(stage) { ladder::SAMPLES } else { SAMPLES })
}

/// Returns the probe radius μ of the ladder and of the plain estimators.
pub fn smoothing(stage: &Stage) -> f64 {
    stage.view.pins.smoothing.unwrap_or(stage.smoothing())
}

/// Returns the baseline c that the user has set by hand, if `track` has a baseline to replace.
pub fn manual_baseline(stage: &Stage, track: &Track) -> Option<f64> {
    let params = track.lane.params.built_in()?;
    let has_baseline =
        params.acts_as() == Method::OnePoint && !params.has(Param::Baseline, Baseline::None);
    if has_baseline { stage.view.pins.baseline } else { None }
}

/// Returns what to measure for a lane: the lane as it stands, with any values that the user has set
/// on the sliders.
fn subject(stage: &Stage, track: &Track) -> Subject {
    let mut lane = stage.settings().lanes[track.index].clone();
    if let (Some(baseline), LaneParams::BuiltIn(params)) =
        (manual_baseline(stage, track), &mut lane.params)
    {
        *params = with_constant(*params, baseline).unwrap_or(*params);
    }
    Subject::of(&lane, stage.view.pins.smoothing.unwrap_or(stage.status(track).smoothing))
}

fn with_constant(mut params: Params, baseline: f64) -> Option<Params> {
    params.set(Param::Baseline, Baseline::Fixed.into()).ok()?;
    params.set(Param::Constant, baseline.into()).ok()?;
    Some(params)
}

/// Returns the race that the ladder's steps are to suit. It leaves out what does not affect them,
/// so that a tweak or another list of lanes does not start the search again.
pub fn race_for_steps(stage: &Stage) -> Experiment {
    let mut experiment = Experiment { tweaks: Vec::new(), ..stage.race().experiment().clone() };
    experiment.settings.model = stage.settings().model;
    experiment.settings.lanes.clear();
    experiment
}

/// Returns everything that the open Variance view needs.
pub fn all(stage: &Stage) -> Requests {
    let (chosen, view) = (stage.chosen(), &stage.view);
    let status = stage.status(chosen);
    let spot = Spot {
        x: view.variance.site.as_ref().unwrap_or(&status.iterate).clone(),
        week: stage.week(),
        level: status.outcome.fixed_cost + status.outcome.shock,
        samples: samples(stage),
    };
    let is_still = !stage.session.is_moving() || view.cursor.is_some();
    let mut requests = Requests { is_still, pins: view.pins, ..Requests::default() };
    if shows_ladder(stage) {
        let smoothing = smoothing(stage);
        requests.ladder = Some(LadderRequest { spot: spot.clone(), smoothing, is_still });
        requests.steps = Some(race_for_steps(stage));
        // A lesson may quote any of the view's numbers beside the ladder.
        if stage.lessons.open().is_none() && view.enlarged_panes().len() < 2 {
            return requests;
        }
    }
    let patient = if manual_baseline(stage, chosen).is_some() { None } else { Some(chosen.index) };
    let tracks = stage.race().tracks().iter();
    let (costly, quick): (Vec<_>, Vec<_>) = tracks
        .map(|track| (track.index, subject(stage, track)))
        .partition(|(_, subject)| subject.is_costly());
    requests.lanes = [quick, costly].map(|lanes| {
        if lanes.is_empty() {
            None
        } else {
            Some(LanesRequest { spot: spot.clone(), lanes, patient })
        }
    });
    requests.plain = Some(Probing {
        lane: chosen.lane.clone(),
        site: Site {
            // The lane's own baseline is a guess at F where the lane stands, and suits no other
            // point.
            baseline: if view.variance.site.is_some() { None } else { status.baseline() },
            x: spot.x,
            smoothing: smoothing(stage),
            samples: spot.samples,
            directions: chosen.lane.params.single_direction(),
            seed: stage.race().instance().seed,
        },
        week: spot.week,
        level: spot.level,
        // Every enlarged pane gets the same number of draws, so that the numbers in a lesson's
        // steps agree with each other.
        is_thorough: is_still && !view.enlarged_panes().is_empty(),
    });
    requests
}
