//! The week on screen, and the two ways to another: starting again, or changing it mid-run.

use super::App;
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Change, Preset, Schedules};
use crate::names::wrap;
use crate::problems::{AnyProblem, Environment, KnownModel, Optimum};
use crate::tui::keys::Action;

impl App {
    /// The week that the chosen lane was in at the moment on screen.
    pub fn week(&self) -> usize {
        self.status(self.chosen()).outcome.week.min(self.session.race.instance().weeks.len() - 1)
    }

    pub fn problem(&self) -> &AnyProblem {
        self.session.race.experiment().problem_of(self.week())
    }

    pub fn environment(&self) -> &dyn Environment {
        &*self.session.race.instance().weeks[self.week()]
    }

    pub fn exact(&self) -> Option<&dyn KnownModel> {
        self.environment().exact()
    }

    pub fn is_exact(&self) -> bool {
        self.session.race.instance().exact(0).is_some()
    }

    /// A week's best known point, once it has been found.
    pub fn best_of(&self, week: usize) -> Option<&Optimum> {
        self.analysis.best.result()?.get(week)
    }

    pub fn best(&self) -> Option<&Optimum> {
        self.best_of(self.week())
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.best().map(|best| best.objective)
    }

    /// The open preset with the weeks that follow it: its own, or else the paper's others.
    fn with_weeks(&self) -> Option<Preset> {
        let open = &self.session.preset;
        if !open.later.is_empty() {
            return Some(open.clone());
        }
        let mut weeks: Vec<Preset> = self.catalog.weeks().cloned().collect();
        let place = weeks.iter().position(|week| week.problem.name() == open.problem.name())?;
        weeks.rotate_left(place);
        weeks[0] = open.clone();
        Preset::in_turn(weeks)
    }

    /// Starts again on the next week or the one before. A season then begins there.
    pub(super) fn restart_on_week(&mut self, by: isize) -> Result<(), Error> {
        let open = &self.session.preset;
        if open.later.is_empty() {
            let (weeks, name) = (self.catalog.weeks().count(), open.problem.name());
            let place = self.catalog.weeks().position(|week| week.problem.name() == name);
            return self.open_preset(
                place.map_or(if by > 0 { 0 } else { weeks - 1 }, |week| wrap(week, by, weeks)),
            );
        }
        // The run's settings are the first week's, and must not go round with it.
        let (mut weeks, user) = (open.weeks(), self.session.current());
        let next = wrap(0, by, weeks.len());
        weeks[next].settings = weeks[next].settings.over(&open.settings);
        weeks.rotate_left(next);
        Preset::in_turn(weeks).map_or(Ok(()), |preset| self.session.open(preset, user))
    }

    /// Changes the week under the lanes, which keep their prices and their memory.
    pub(super) fn change_week(&mut self, by: isize) -> Result<(), Error> {
        let preset = self.with_weeks().ok_or_else(|| {
            invalid!(
                "{} has no other weeks; --season plays a list of presets",
                self.problem().name()
            )
        })?;
        let (race, at) =
            (&self.session.race, self.sight.cursor.unwrap_or(self.session.race.clock()));
        ensure!(
            at < race.settings().budget,
            "the run has ended; press {} to start it again, or {} to rewind",
            self.keys.spoken(Action::Restart),
            self.keys.spoken(Action::Cursor(-1))
        );
        let week = wrap(race.experiment().calendar().week_at(at), by, preset.later.len() + 1);
        if self.sight.cursor.take().is_none() && race.experiment().is_changing() {
            self.session.tweak_now(&[Change::Week(week)])?;
        } else {
            self.session.branch_with(preset, at, &[Change::Week(week)])?;
        }
        let is_dying = self.settings().schedules == Schedules::Paper;
        let hint = if is_dying {
            " The paper's steps die out; the schedule setting keeps them alive."
        } else {
            ""
        };
        self.say(format!(
            "It is now {}.{hint}",
            self.session.race.experiment().problem_of(week).title()
        ));
        Ok(())
    }
}
