//! What only a simulator needs of the dashboard: its β, its troubles, and leave to spend samples.

use super::{App, Message, Overlay};
use crate::experiment::Experiment;
use crate::figure::View;
use crate::problems::CallStatus;
use crate::study::bands::SEEDS;
use crate::study::table::DEFAULT_INSTANCES;
use crate::text::{counted, duration, grouped};
use crate::tui::keys::Action;

/// Work that runs the whole race many times over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spending {
    Bands,
    Study,
}

#[derive(Default)]
pub struct Consent {
    /// Whether it was all asked for on the command line.
    pub is_blanket: bool,
    /// Each lasts as long as the experiment stays the same.
    given: Vec<(Spending, Experiment)>,
}

impl App {
    pub fn calls(&self) -> Option<CallStatus> {
        Some(self.session.race.experiment().problem.calls()?.status())
    }

    /// Whether a call is under way, so that the screen's times go on changing.
    pub fn is_waiting(&self) -> bool {
        self.calls().is_some() && (!self.session.race.is_idle() || self.analysis.is_busy())
    }

    pub(super) fn may_spend(&self, spending: Spending) -> bool {
        let is_given = |(what, on): &(Spending, Experiment)| {
            *what == spending && on == self.session.race.experiment()
        };
        self.calls().is_none()
            || (self.consent.is_blanket || self.consent.given.iter().any(is_given))
                && !self.session.race.is_held
    }

    /// The question that an [`Overlay::Consent`] asks.
    pub fn cost_of(&self, spending: Spending) -> String {
        let (what, runs) = match spending {
            Spending::Bands => ("The bands run", SEEDS),
            Spending::Study => ("The study runs", DEFAULT_INSTANCES),
        };
        let settings = self.session.race.settings();
        let samples = runs * settings.budget * settings.lanes.len() as u64;
        let time =
            self.time_for(samples).map_or_else(String::new, |time| format!(", and about {time}"));
        format!(
            "{what} the race {runs} times more. That takes {} samples of the simulator{time}.",
            grouped(samples)
        )
    }

    fn time_for(&self, samples: u64) -> Option<String> {
        let usage = self.calls().filter(|usage| usage.samples > 0)?;
        Some(duration(
            usage.time.as_secs_f64() * samples as f64 / usage.samples as f64 / usage.jobs as f64,
        ))
    }

    pub(super) fn settle_consent(&mut self, spending: Spending, is_given: bool) {
        self.overlay = None;
        self.consent.given.retain(|(what, _)| *what != spending);
        if is_given {
            self.consent.given.push((spending, self.session.race.experiment().clone()));
        } else {
            self.sight.show(View::Race);
            self.sight.bands &= spending != Spending::Bands;
        }
    }

    /// How the calls are going, while there are any to come.
    pub fn progress(&self) -> Option<String> {
        let (usage, race) = (self.calls().filter(|calls| calls.is_live)?, &self.session.race);
        let waited = usage.waited.filter(|waited| waited.as_secs() > 0);
        let waited = waited.map_or_else(String::new, |waited| {
            format!(" This call: {} so far.", duration(waited.as_secs() as f64))
        });
        if usage.error.is_some() {
            let [restart, quit] =
                [Action::Restart, Action::Quit].map(|action| self.keys.spoken(action));
            return Some(format!(
                "The simulator has failed. {restart} tries again; {quit} leaves, and prints the error."
            ));
        } else if race.is_held {
            return Some(format!(
                "Calibrating β: {} answered.{waited}",
                counted(usage.calls as usize, "call")
            ));
        } else if race.has_ended() {
            return (!race.is_idle())
                .then(|| format!("Measuring each answer and the start on fresh samples.{waited}"));
        }
        let restarted = usage.last_restart.as_ref().map_or_else(String::new, |why| {
            format!(" {}: {}", counted(usage.restarts as usize, "restart"), why.cause())
        });
        let left = race.tracks().iter().filter(|track| track.status.next.is_some());
        let left = self.time_for(
            left.map(|track| race.settings().budget.saturating_sub(track.status.outcome.samples))
                .sum(),
        );
        let each = duration(usage.time.as_secs_f64() / usage.calls.max(1) as f64);
        Some(match left {
            Some(left) => format!(
                "{}, {each} each; about {left} of calls to go.{waited}{restarted}",
                counted(usage.calls as usize, "call")
            ),
            None => format!("Waiting for the simulator.{waited}{restarted}"),
        })
    }

    /// Starts the run again. A simulator that had failed gets another chance.
    pub(super) fn clear_error(&mut self) {
        if let Some(calls) = self
            .session
            .race
            .experiment()
            .problem
            .calls()
            .filter(|calls| calls.status().error.is_some())
        {
            calls.clear_error();
            self.analysis.calibration.reset();
            (self.session.pace.paused, self.knows_trouble) = (false, false);
        }
    }

    pub(super) fn attend_simulator(&mut self) {
        let problem = self.session.race.experiment().problem.clone();
        let Some(link) = problem.calls() else { return };
        self.calibrate();
        if self.session.race.has_ended() {
            link.check_idle(false);
        }
        if let Some(text) = link.status().error.map(|error| error.to_string()) {
            self.session.pace.paused = true;
            self.session.race.halt();
            if !std::mem::replace(&mut self.knows_trouble, true) {
                self.message = Some(Message { text, is_error: true });
            }
        }
        let wanted = [
            (Spending::Bands, self.sight.wants_bands()),
            (Spending::Study, self.sight.view == View::Study),
        ];
        let Some((spending, _)) = wanted
            .into_iter()
            .find(|&(spending, is_wanted)| is_wanted && !self.may_spend(spending))
        else {
            return;
        };
        if !link.status().is_live {
            self.settle_consent(spending, false);
            self.say(
                "A recording holds one run. That needs the simulator: zoview --problem FILE.ron",
            );
        } else if self.overlay.is_none() && !self.session.race.is_held {
            self.overlay = Some(Overlay::Consent(spending));
        }
    }

    /// The race is held until its β is known, and then starts again with it.
    fn calibrate(&mut self) {
        let (race, job) = (&self.session.race, &mut self.analysis.calibration);
        if !race.is_held {
            return;
        }
        let experiment = race.experiment().clone();
        job.want(Some(()), async move |(), out| {
            experiment.calibrate(&out.cancel).into_iter().for_each(|found| out.send(found))
        });
        let Some(preset) = job.result().map(|&found| self.session.preset.calibrated(found)) else {
            return;
        };
        if let Some(entry) = self.open_entry() {
            self.catalog.entries[entry].preset = Ok(preset.clone());
        }
        match self.session.open(preset, self.session.current()) {
            Ok(()) => self
                .session
                .race
                .experiment()
                .calibrated_steps()
                .into_iter()
                .for_each(|steps| self.say(format!("β was calibrated {steps}."))),
            Err(error) => self.message = Some(Message { text: error.to_string(), is_error: true }),
        }
    }
}
