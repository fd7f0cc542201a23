//! Which commands and panes apply to the race on screen.
//!
//! The keys, the footer, the help, the palette and the tabs all ask here. So what does not apply is
//! shown nowhere, and its key says why.

use super::Scene;
use crate::dashboard::keys::{self, Action, Binding, Command};
use crate::dashboard::knob::Knob;
use crate::dashboard::state::CallMonitor;
use crate::error::{Error, ensure, invalid};
use crate::figure::{Pane, View};
use crate::method::{Param, Value};

impl Scene<'_> {
    /// Why `action` does not apply, if it does not.
    pub fn check(&self, action: Action) -> Result<(), Error> {
        let problem = self.problem();
        if let Some((_, why)) = self.interface.lacking.iter().find(|(lacked, _)| *lacked == action)
        {
            return Err(invalid!("{why}"));
        }
        match action {
            Action::Week(_)
            | Action::ChangeWeek(_)
            | Action::Picker
            | Action::FixedCost(_)
            | Action::RemoveLane
                if self.session.has_recorded_program() =>
            {
                self.session.check_live()?
            }
            Action::Tweak(Param::Smoothing, _) if self.view.current == View::Idea => {}
            Action::Tweak(param, _) => self.lead(param).and(self.session.check_live())?,
            Action::NewSeed | Action::Adaptive | Action::CopyLane => self.session.check_live()?,
            Action::Adjust(_) | Action::Enter if self.turns_pages() => {}
            Action::Adjust(_) | Action::Enter | Action::Nudge(_) => match self.view.knob {
                Knob::Variable(_) => self.check_manual_x()?,
                _ => self.session.check_live()?,
            },
            Action::Baseline => self.check(Action::Tweak(Param::Baseline, 1))?,
            Action::FixedCost(_) => ensure!(
                self.is_exact(),
                "a fixed cost is for problems with an exact F, which a simulator does not have"
            ),
            Action::Regret => ensure!(
                self.is_exact(),
                "regret needs the best known obj, which a simulator does not have"
            ),
            Action::Show(View::Variance | View::Idea) => self.check_exact()?,
            Action::Bands | Action::RunAmongBands | Action::Show(View::Study) => {
                ensure!(self.session.check_live().is_ok(), "{}", CallMonitor::ONE_RUN)
            }
            Action::ChangeWeek(_) => ensure!(
                self.sources.has_weeks(&self.session.preset),
                "{} has no other weeks; --season plays a list of presets",
                problem.name()
            ),
            Action::MapVariable { .. } => {
                ensure!(problem.dimension() > 1, "A map needs two {}s.", problem.terms().variable)
            }
            Action::Name | Action::SaveAnswers => {
                ensure!(self.answers().is_some(), "this is for homework, and none is open")
            }
            Action::Graphics => self.interface.check_pixels()?,
            _ => {}
        }
        Ok(())
    }

    /// Whether the arrows and Enter go through pages or parts, and not to a knob.
    pub fn turns_pages(&self) -> bool {
        self.lessons.open().is_some() || matches!(self.view.current, View::Lessons | View::Step)
    }

    pub fn check_manual_x(&self) -> Result<(), Error> {
        ensure!(self.is_exact(), "a simulator has no exact F to show for a point set by hand");
        Ok(())
    }

    pub fn offers(&self, action: Action) -> bool {
        self.check(action).is_ok()
    }

    /// Whether any of its commands applies.
    pub fn offers_any(&self, binding: &Binding) -> bool {
        binding.commands.iter().any(|command| self.offers(command.action))
    }

    /// The palette's commands.
    pub fn search(&self, query: &str) -> Vec<(&'static Command, &'static Binding)> {
        let mut found = keys::search(query);
        found.retain(|(command, _)| self.offers(command.action));
        found
    }

    /// The panes of this view that the focus goes through. Its main pane comes first.
    pub fn panes(&self) -> Vec<Pane> {
        let mut panes = self.view.current.panes();
        panes.retain(
            |&pane| if self.is_exact() { pane != Pane::Answer } else { !pane.needs_exact() },
        );
        panes
    }

    /// Why a view or a pane that rests on the exact F cannot be shown.
    pub fn check_exact(&self) -> Result<(), Error> {
        if self.is_exact() {
            return Ok(());
        }
        let [aim, copy, baseline] = [Action::Aim(1), Action::CopyLane, Action::Baseline]
            .map(|action| self.keys.spoken(action));
        let race = self.keys.spoken(Action::Show(View::Race));
        Err(invalid!(
            "This view measures against the exact F, which a simulator does not have. To see what the \
             baseline does here, press {race}, then {aim} and {copy} to copy one-point, and {baseline}."
        ))
    }

    /// Why a view that lays the chosen lane's estimator open cannot be shown.
    pub fn check_built_in(&self) -> Result<(), Error> {
        let (lane, aim) = (&self.chosen().lane, self.keys.spoken(Action::Aim(1)));
        ensure!(
            lane.method().built_in().is_some(),
            "This view needs a method's insides, and {} is a program that shows only its probes. {aim} aims \
             at another lane, and `zoview methods check` measures its estimates.",
            lane.label()
        );
        Ok(())
    }

    /// The first lane that a tweak of `param` is for, with its value.
    pub(super) fn lead(&self, param: Param) -> Result<(usize, Value), Error> {
        let symbol = self.knob_name(Knob::Param(param));
        self.reached(param).first().copied().ok_or_else(|| match self.view.aim {
            Some(_) => invalid!("{} has no {symbol}", self.chosen().lane.label()),
            None => invalid!("no lane in this race has {symbol}"),
        })
    }
}
