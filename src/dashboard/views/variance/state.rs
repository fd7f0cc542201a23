//! The Variance view's options and background jobs.

use std::sync::Arc;

use zoview_charts::Point;
use zoview_lab::experiment::{Experiment, Instance, Patch};
use zoview_lab::study::variance::cure::Cure;
use zoview_lab::study::variance::gauge::{Measured, Subject};
use zoview_lab::study::variance::steps::{self, Step};
use zoview_work::Spawner;

use super::measure::{self, LadderRequest, LanesRequest, Scatters};
use super::plain::{Probes, Probing, probe};
use super::requests;
use crate::dashboard::state::Stage;
use crate::dashboard::state::job::{Job, JobSet, Outlet, Staleness};
use crate::files::lesson::Pins;

/// What the user has chosen in the Variance view. The values on its sliders are not here but in
/// the shared `pins`, because the Idea view and lessons use the same sliders.
#[derive(Clone, Default)]
pub struct Options {
    /// How many times the range of the clouds' axes has been halved.
    pub zoom: u32,
    /// The point to measure at, or None to measure where the chosen lane stands.
    pub site: Option<Vec<f64>>,
    /// The index of the lane whose variance a cure has last cut by half or more, with the step size
    /// that the lane had then.
    pub cured: Option<(usize, f64)>,
    /// Whether the ladder's rungs are to race as soon as their steps have been found.
    pub awaits_race: bool,
    /// The user's settings from before the ladder's race, which has other lanes.
    pub before_ladder: Option<Patch>,
}

impl Options {
    /// The largest value of [`Self::zoom`].
    pub const MOST_ZOOM: u32 = 12;

    /// Zooms the clouds in by `by` levels, or out if `by` is negative.
    pub fn zoom_by(&mut self, by: isize) {
        self.zoom = self.zoom.saturating_add_signed(by as i32).min(Self::MOST_ZOOM);
    }
}

/// What each of the view's [`Jobs`] is to compute. None cancels that job.
#[derive(Default)]
pub struct Requests {
    pub plain: Option<Probing>,
    pub lanes: [Option<LanesRequest>; 2],
    pub ladder: Option<LadderRequest>,
    pub steps: Option<Experiment>,
    /// Whether the race stands still.
    pub is_still: bool,
    /// The values on the sliders.
    pub pins: Pins,
}

#[derive(Clone)]
pub struct Jobs {
    /// The estimates of the plain estimators, from which the panes about c are made.
    pub probes: Job<Probing, Probes>,
    /// The estimates of the lanes that are quick to measure, and those of the others. A user's slow
    /// program thus does not hold up the built-in methods.
    lanes: [Job<LanesRequest, Scatters<LanesRequest>>; 2],
    pub ladder: Job<LadderRequest, Scatters<LadderRequest>>,
    /// The step of each rung, with the race that it was found for.
    steps: Job<Experiment, (Experiment, Vec<Step>)>,
    /// The values that were on the sliders when the jobs were last started.
    pins: Pins,
    /// Whether the lanes were on screen then. If not, their results may be out of date.
    shows_lanes: bool,
}

/// One lane's latest measurement.
#[derive(Clone, Copy)]
pub struct LaneScatter<'a> {
    pub measured: &'a Measured,
    /// The true gradient, on the axes of the dots.
    pub true_gradient: Point,
    /// Whether the gradient is so small that those axes are the first two variables.
    pub is_flat: bool,
}

impl Jobs {
    /// Starts the `requests` on the problem `instance`.
    ///
    /// A still race or a moved slider is to be answered at once, so it cancels what is running. A
    /// moving race changes the requests on every frame, so each measurement is left to finish.
    pub fn start(&mut self, instance: &Arc<Instance>, requests: Requests) {
        let has_new_pins = std::mem::replace(&mut self.pins, requests.pins) != requests.pins;
        let must_cancel = requests.is_still || has_new_pins;

        let (on, is_thorough) = (instance.clone(), requests.plain.as_ref().map(|p| p.is_thorough));
        let work = async move |probing, out: &Outlet<_>| probe(&on, probing, out).await;
        self.probes.start(requests.plain, is_thorough == Some(true), work);

        self.shows_lanes = requests.lanes.iter().any(Option::is_some);
        for (job, request) in self.lanes.iter_mut().zip(requests.lanes) {
            let (on, is_urgent) = (instance.clone(), must_cancel || job.result().is_none());
            job.start(request, must_cancel, async move |request, out| {
                measure::lanes(&on, request, is_urgent, out).await
            });
        }
        let (on, is_urgent) = (instance.clone(), must_cancel || self.ladder.result().is_none());
        self.ladder.start(requests.ladder, must_cancel, async move |request, out| {
            measure::ladder(&on, request, is_urgent, out).await
        });

        // The search for the steps waits for the ladder's first full result, to leave it the cores.
        let is_ready = self.ladder.result().is_some_and(|ladder| ladder.is_final);
        if is_ready || requests.steps.is_none() {
            let on = instance.clone();
            self.steps.want(requests.steps, async move |race, out| {
                if let Ok(found) = steps::find(&race, &on, &out.cancel).await {
                    out.send((race, found));
                }
            });
        }
    }

    /// Returns the latest result that includes the lane at index `lane`, with its place there.
    fn result_with(&self, lane: usize) -> Option<(&Scatters<LanesRequest>, usize)> {
        self.lanes.iter().filter_map(Job::result).find_map(|result| {
            Some((result, result.request.lanes.iter().position(|&(index, _)| index == lane)?))
        })
    }

    /// Returns the latest measurement of the lane at index `lane`, or None if there is none yet.
    pub fn of_lane(&self, lane: usize) -> Option<LaneScatter<'_>> {
        let (&Scatters { ref all, true_gradient, is_flat, .. }, place) = self.result_with(lane)?;
        Some(LaneScatter { measured: &all[place], true_gradient, is_flat })
    }

    /// Returns the cure for the chosen lane, or `Some(None)` if no switch helps it. Returns None
    /// until that lane is on screen, measured with the parameters that it has now.
    pub fn cure_for(&self, stage: &Stage) -> Option<Option<&Cure>> {
        let lane = stage.chosen().index;
        let (result, place) = self.result_with(lane)?;
        let is_current = matches!(
            &result.request.lanes[place].1,
            Subject::Lane { params, .. } if *params == stage.settings().lanes[lane].params
        );
        let is_ready = is_current && result.is_final && result.request.patient == Some(lane);
        if is_ready && self.shows_lanes { Some(result.cure.as_ref()) } else { None }
    }

    /// Returns the step of each rung that can race, once they have been found for this race.
    pub fn steps_for(&self, stage: &Stage) -> Option<&[Step]> {
        let (race, steps) = self.steps.result()?;
        if *race == requests::race_for_steps(stage) { Some(steps) } else { None }
    }
}

impl JobSet for Jobs {
    fn new(spawner: &Spawner) -> Self {
        Self {
            probes: Job::new(spawner),
            lanes: [Job::new(spawner), Job::new(spawner)],
            ladder: Job::new(spawner),
            steps: Job::new(spawner),
            pins: Pins::default(),
            shows_lanes: false,
        }
    }

    fn is_busy(&self) -> bool {
        self.probes.is_busy()
            || self.lanes.iter().any(Job::is_busy)
            || self.ladder.is_busy()
            || self.steps.is_busy()
    }

    fn collect(&mut self, stale: Staleness) {
        self.probes.collect_unless(stale.lanes);
        self.lanes.iter_mut().for_each(|job| job.collect_unless(stale.lanes));
        self.ladder.collect_unless(stale.instance);
        self.steps.collect_unless(stale.instance);
    }
}
