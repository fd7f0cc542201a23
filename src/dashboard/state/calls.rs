//! What only a problem with calls needs: its β, its errors, and the user's consent to spend samples.

use super::interface::{Interface, Message, Overlay, Spending};
use super::job::Job;
use super::session::Session;
use super::sources::Sources;
use super::view::ViewState;
use crate::error::Error;
use crate::experiment::Experiment;
use crate::figure::View;
use crate::problems::Calibration;
use crate::race::Race;
use crate::work::Spawner;

pub struct CallMonitor {
    /// Whether all spending was asked for on the command line.
    has_blanket_consent: bool,
    /// Each lasts as long as the experiment stays the same.
    consents: Vec<(Spending, Experiment)>,
    has_shown_error: bool,
    pub calibration: Job<(), Calibration>,
}

impl CallMonitor {
    pub const ONE_RUN: &str = "A recording holds one run. More need its program, with --problem FILE.ron or --lane FILE.ron";

    pub fn new(has_blanket_consent: bool, spawner: &Spawner) -> Self {
        let calibration = Job::new(spawner);
        Self { has_blanket_consent, consents: Vec::new(), has_shown_error: false, calibration }
    }

    pub fn may_spend(&self, spending: Spending, race: &Race) -> bool {
        let experiment = race.experiment();
        let is_given =
            || self.consents.iter().any(|(what, on)| *what == spending && on == experiment);
        experiment.problem.calls().is_none()
            || (self.has_blanket_consent || is_given()) && !race.is_held
    }

    /// Without consent, the view that asked for it is left.
    pub fn decide(
        &mut self,
        spending: Spending,
        is_given: bool,
        race: &Race,
        view: &mut ViewState,
    ) {
        self.consents.retain(|(what, _)| *what != spending);
        if is_given {
            self.consents.push((spending, race.experiment().clone()));
        } else {
            view.show(View::Race);
            view.bands &= spending != Spending::Bands;
        }
    }

    /// Gives a program that has failed another chance.
    pub fn clear_error(&mut self, session: &mut Session) {
        let calls = session.race.experiment().problem.calls();
        if let Some(calls) = calls.filter(|calls| calls.status().error.is_some()) {
            calls.clear_error();
            self.calibration.reset();
            (session.pace.paused, self.has_shown_error) = (false, false);
        }
    }

    /// Pauses at an error, and asks for any consent that the view needs.
    pub fn update(
        &mut self,
        session: &mut Session,
        view: &mut ViewState,
        interface: &mut Interface,
    ) {
        let Some(calls) = session.race.experiment().problem.calls() else { return };
        if session.race.has_ended() {
            calls.check_idle(false);
        }
        let status = calls.status();
        if let Some(error) = status.error {
            session.pace.paused = true;
            session.race.halt();
            if !std::mem::replace(&mut self.has_shown_error, true) {
                interface.message = Some(Message::error(error));
            }
        }
        let spending = match view.current {
            View::Study => Spending::Study,
            _ if view.wants_bands() => Spending::Bands,
            _ => return,
        };
        if self.may_spend(spending, &session.race) {
            return;
        }
        if !status.is_live {
            self.decide(spending, false, &session.race, view);
            interface.say(Self::ONE_RUN);
        } else if interface.overlay.is_none() && !session.race.is_held {
            interface.overlay = Some(Overlay::Consent(spending));
        }
    }

    /// The race is held until its β is known, and then starts again with it. Returns what to say.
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
        let Some(&found) = self.calibration.result() else { return Ok(None) };
        let preset = session.preset.calibrated(found);
        if let Some(entry) = sources.open_entry(session) {
            sources.catalog.entries[entry].preset = Ok(preset.clone());
        }
        session.open(preset, session.current())?;
        let steps = session.race.experiment().calibrated_steps();
        Ok(steps.map(|steps| format!("β was calibrated {steps}.")))
    }
}
