//! What the dashboard does only when the problem is a simulator, whose samples cost calls to an
//! outside program: calibrating β, stopping at errors, asking for consent and reporting progress.

use zoview_base::error::Error;
use zoview_lab::experiment::Experiment;
use zoview_lab::problems::{Calibration, CallStatus};
use zoview_lab::study::bands::SEEDS;
use zoview_lab::study::table::{DEFAULT_INSTANCES, Plan};
use zoview_text::{counted, duration, grouped};
use zoview_work::Spawner;

use super::keys::Action;
use super::scene::Scene;
use super::state::job::Job;
use super::state::{Interface, Message, Overlay, Repeats, Session, Sources, Spending, Stage};
use super::views;
use crate::race::Race;
use crate::view_names::View;

/// The message for a user who asks for bands or a study of a recorded program.
pub const ONE_RUN: &str =
    "A recording holds one run. More need its program, with --problem FILE.ron or --lane FILE.ron";

/// Watches a simulator on behalf of the dashboard.
pub struct CallMonitor {
    /// Whether to spend samples without asking, because no user is there to ask.
    has_blanket_consent: bool,
    /// The work that the user has agreed to. Each consent holds only for the experiment beside it.
    consents: Vec<(Spending, Experiment)>,
    /// Whether the simulator's current error has been shown, so that it is shown only once.
    has_shown_error: bool,
    /// The job that finds a step size β for the simulator before the race can start.
    pub calibration: Job<(), Calibration>,
}

impl CallMonitor {
    pub fn new(has_blanket_consent: bool, spawner: &Spawner) -> Self {
        let calibration = Job::new(spawner);
        Self { has_blanket_consent, consents: Vec::new(), has_shown_error: false, calibration }
    }

    /// Whether the work named by `spending` may start. It always may on a built-in problem. On a
    /// simulator it needs the user's consent, and β must have been calibrated.
    pub fn may_spend(&self, spending: Spending, race: &Race) -> bool {
        let experiment = race.experiment();
        if experiment.problem.calls().is_none() {
            return true;
        }
        let has_consent = self.has_blanket_consent
            || self.consents.iter().any(|(work, on)| *work == spending && on == experiment);
        has_consent && !race.is_held
    }

    /// Records whether the user agrees to `spending`. After a refusal, goes back to the Race view
    /// and turns off the option that asked for the work.
    pub fn decide(&mut self, spending: Spending, is_given: bool, stage: &mut Stage) {
        self.consents.retain(|(work, _)| *work != spending);
        if is_given {
            let (session, experiment) = (&stage.session, stage.race().experiment());
            self.consents.push((spending, experiment.clone()));
            match spending {
                Spending::Bands => session.guard.keep(Repeats::Bands(experiment.clone())),
                // A study that cannot be planned is not run either.
                Spending::Study => {
                    if let Ok(plan) = Plan::new(&session.preset, &views::study::settings(session)) {
                        session.guard.keep(Repeats::Study(plan));
                    }
                }
            }
        } else {
            views::open(stage).refuse_spending(&mut stage.view);
            views::show(&mut stage.view, View::Race);
        }
    }

    /// If the simulator has failed, forgets the error and unpauses, so that a restart tries again.
    pub fn clear_error(&mut self, session: &mut Session) {
        if let Some(calls) = session.race.experiment().problem.calls()
            && calls.status().error.is_some()
        {
            calls.clear_error();
            self.calibration.reset();
            self.has_shown_error = false;
            session.pace.paused = false;
        }
    }

    /// Pauses the race if the simulator has failed, and asks for any consent that the open view
    /// needs. Call this before each frame.
    pub fn update(&mut self, stage: &mut Stage, interface: &mut Interface) {
        let session = &mut stage.session;
        let Some(calls) = session.race.experiment().problem.calls() else { return };
        if session.race.has_ended() {
            calls.check_idle(false);
        }
        let status = calls.status();
        if let Some(error) = status.error {
            session.pace.paused = true;
            session.race.halt();
            if !self.has_shown_error {
                self.has_shown_error = true;
                interface.message = Some(Message::error(error));
            }
        }
        let Some(spending) = views::open(stage).spending(&stage.view) else { return };
        if self.may_spend(spending, stage.race()) {
            return;
        }
        if !status.is_live {
            self.decide(spending, false, stage);
            interface.say(ONE_RUN);
        } else if interface.overlay.is_none() && !stage.race().is_held {
            interface.overlay = Some(Overlay::Consent(spending));
        }
    }

    /// Runs the calibration while the race is held for want of a step size β. Once β is known,
    /// restarts the race with it, and returns a message that says so.
    pub fn calibrate(
        &mut self,
        session: &mut Session,
        sources: &mut Sources,
    ) -> Result<Option<String>, Error> {
        self.calibration.collect();
        if !session.race.is_held {
            return Ok(None);
        }
        let experiment = session.race.experiment().clone();
        self.calibration.want(Some(()), async move |(), out| {
            experiment.calibrate(&out.cancel).into_iter().for_each(|found| out.send(found))
        });
        let Some(found) = self.calibration.result().cloned() else { return Ok(None) };
        let preset = session.preset.calibrated(found);
        if let Some(entry) = sources.open_entry(session) {
            sources.catalog.entries[entry].preset = Ok(preset.clone());
        }
        session.open(preset, session.current())?;
        let steps = session.race.experiment().calibrated_steps();
        Ok(steps.map(|steps| format!("β was calibrated {steps}.")))
    }
}

/// Returns the text of the dialog that asks for consent: how many samples the work takes and,
/// once the simulator's speed is known, how long.
pub fn cost_of(stage: &Stage, spending: Spending) -> String {
    let (what, runs) = match spending {
        Spending::Bands => ("The bands run", SEEDS),
        Spending::Study => ("The study runs", DEFAULT_INSTANCES),
    };
    let settings = stage.race().settings();
    let samples = runs * settings.budget * settings.lanes.len() as u64;
    let time = match stage.calls().and_then(|calls| calls.seconds_for(samples)) {
        Some(seconds) => format!(", and about {}", duration(seconds)),
        None => String::new(),
    };
    let samples = grouped(samples);
    format!(
        "{what} the race {runs} times more. That takes {samples} samples of the simulator{time}."
    )
}

/// Returns the text of the dialog that asks before a costly run is left.
pub fn cost_of_leaving(stage: &Stage) -> String {
    let time = stage.session.guard.cost_of(stage.race()).unwrap_or_default();
    let answer = if stage.race().has_ended() { "answer" } else { "answer so far" };
    let repeats = if stage.session.guard.has_repeats() {
        " So will a table for each study or set of bands, as far as it has got."
    } else {
        ""
    };
    format!(
        "This run has taken {} of the simulator's time, and what you asked for would replace it. \
         Its {answer} will still be printed when you quit.{repeats}",
        duration(time.as_secs_f64())
    )
}

/// Returns the footer's line on how the simulator's calls are going. Returns None if there is no
/// live simulator, or no calls are left to make.
pub fn progress(scene: &Scene) -> Option<String> {
    let (calls, race) = (scene.calls().filter(|calls| calls.is_live)?, scene.race);
    if calls.error.is_some() {
        let [restart, quit] = [Action::Restart, Action::Quit].map(|key| scene.keys.spoken(key));
        return Some(format!(
            "The simulator has failed. {restart} tries again; {quit} leaves, and prints the error."
        ));
    }
    let (made, in_hand) = (counted(calls.calls as usize, "call"), calls_in_hand(&calls));
    if race.is_held {
        return Some(format!("Calibrating β: {made} answered.{in_hand}"));
    }
    if race.has_ended() {
        if race.is_idle() {
            return None;
        }
        // After a tweak at the end, the lanes make the whole run again before they report.
        let what = if race.tracks().iter().all(|track| track.status.outcome.samples == 0) {
            "Running again with the new settings"
        } else {
            "Measuring each answer and the start on fresh samples"
        };
        return Some(format!("{what}.{in_hand}"));
    }
    let restarts = calls.last_restart.as_ref().map_or_else(String::new, |why| {
        format!(" {}: {}", counted(calls.restarts as usize, "restart"), why.cause())
    });
    let running = race.tracks().iter().filter(|track| track.status.next.is_some());
    let budget = race.settings().budget;
    let left = running.map(|track| budget.saturating_sub(track.status.outcome.samples)).sum();
    let Some(for_calls) = calls.seconds_for(left) else {
        return Some(format!("Waiting for the simulator.{in_hand}{restarts}"));
    };
    // A quick simulator has to wait for the race's clock.
    let for_playing = scene.session.seconds_to_play();
    let time = duration(for_calls.max(for_playing));
    let cause = if for_playing > for_calls { " at this speed" } else { "" };
    Some(format!("{made} so far; the rest take about {time}{cause}.{in_hand}{restarts}"))
}

/// Returns the words on the calls that are under way: how many copies of the simulator there are,
/// and how long the oldest call has taken. The text is empty or begins with a space.
fn calls_in_hand(calls: &CallStatus) -> String {
    let mut text = calls.jobs_text().map_or_else(String::new, |jobs| format!(" ({jobs})"));
    let seconds = calls.waited.map_or(0, |waited| waited.as_secs());
    if seconds > 0 {
        text += &format!(" This call: {} so far.", duration(seconds as f64));
    }
    text
}
