//! What the screen says of a problem whose answers are calls: their progress, and their cost.

use super::Scene;
use crate::dashboard::keys::Action;
use crate::dashboard::state::Spending;
use crate::experiment::Summary;
use crate::figure::Pane;
use crate::problems::CallStatus;
use crate::study::bands::SEEDS;
use crate::study::table::DEFAULT_INSTANCES;
use crate::text::{counted, duration, grouped};

impl Scene<'_> {
    pub fn calls(&self) -> Option<CallStatus> {
        Some(self.race.experiment().problem.calls()?.status())
    }

    pub fn summary(&self) -> Summary<'_> {
        self.race
            .instance()
            .summary(self.race.tracks().iter().map(|track| &self.status(track).outcome))
    }

    /// Whether the Race view shows the answer in place of the methods' insides.
    pub fn leads_with_answer(&self) -> bool {
        let is_shown = |pane| matches!(pane, Pane::Objective | Pane::Answer | Pane::Methods);
        self.view.focus == Some(Pane::Answer)
            || !self.is_exact() && !self.view.shows_all && self.view.focus.is_none_or(is_shown)
    }

    /// The question that an overlay for consent asks.
    pub fn cost_of(&self, spending: Spending) -> String {
        let (what, runs) = match spending {
            Spending::Bands => ("The bands run", SEEDS),
            Spending::Study => ("The study runs", DEFAULT_INSTANCES),
        };
        let settings = self.race.settings();
        let samples = runs * settings.budget * settings.lanes.len() as u64;
        let time = self.time_for(samples).map(|time| format!(", and about {time}"));
        let (samples, time) = (grouped(samples), time.unwrap_or_default());
        format!(
            "{what} the race {runs} times more. That takes {samples} samples of the simulator{time}."
        )
    }

    fn time_for(&self, samples: u64) -> Option<String> {
        self.calls()?.seconds_for(samples).map(duration)
    }

    /// How the calls are going, while there are any to come.
    pub fn progress(&self) -> Option<String> {
        let (calls, race) = (self.calls().filter(|calls| calls.is_live)?, self.race);
        let waited = calls.waited.filter(|waited| waited.as_secs() > 0);
        let waited = waited.map_or_else(String::new, |waited| {
            format!(" This call: {} so far.", duration(waited.as_secs() as f64))
        });
        let waited =
            calls.jobs_text().map_or_else(String::new, |jobs| format!(" ({jobs})")) + &waited;
        let made = counted(calls.calls as usize, "call");
        if calls.error.is_some() {
            let restart = self.keys.spoken(Action::Restart);
            let quit = self.keys.spoken(Action::Quit);
            return Some(format!(
                "The simulator has failed. {restart} tries again; {quit} leaves, and prints the error."
            ));
        } else if race.is_held {
            return Some(format!("Calibrating β: {made} answered.{waited}"));
        } else if race.has_ended() {
            // After a tweak the lanes have the whole run to make before they report.
            let what = match race.tracks().iter().all(|track| track.status.outcome.samples == 0) {
                true => "Running again with the new settings",
                false => "Measuring each answer and the start on fresh samples",
            };
            return (!race.is_idle()).then(|| format!("{what}.{waited}"));
        }
        let restarted = calls.last_restart.as_ref().map_or_else(String::new, |why| {
            format!(" {}: {}", counted(calls.restarts as usize, "restart"), why.cause())
        });
        let running = race.tracks().iter().filter(|track| track.status.next.is_some());
        let budget = race.settings().budget;
        let left = running.map(|track| budget.saturating_sub(track.status.outcome.samples)).sum();
        Some(match self.time_for(left) {
            Some(left) => format!("{made} so far; the rest take about {left}.{waited}{restarted}"),
            None => format!("Waiting for the simulator.{waited}{restarted}"),
        })
    }
}
