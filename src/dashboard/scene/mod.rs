//! The parts of the dashboard, read together. Panes draw from a [`Scene`], which changes nothing.

mod calls;
mod comparison;
mod edits;
mod hints;
pub mod idea;
mod knobs;
mod lesson;
mod manual;
pub mod marks;
mod notices;
mod offers;
mod readings;
mod wanted;

pub use edits::Edit;

use super::keys::Keymap;
use super::state::{
    Analysis, CallMonitor, Homework, Interface, Lessons, Session, Sources, ViewState,
};
use super::theme::Theme;
use crate::experiment::Settings;
use crate::problems::{AnyProblem, Environment, KnownModel, Optimum};
use crate::race::{Race, Status, Track};
use crate::text::{cut_among, significant};

/// The cells that a title has for a variable's name.
const NAME_IN_TITLE: usize = 20;

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub session: &'a Session,
    pub view: &'a ViewState,
    pub analysis: &'a Analysis,
    pub lessons: &'a Lessons,
    pub homework: &'a Homework,
    pub sources: &'a Sources,
    pub monitor: &'a CallMonitor,
    pub interface: &'a Interface,
    /// These three are in the parts too, and nearly every pane needs them.
    pub race: &'a Race,
    pub keys: &'a Keymap,
    pub theme: Theme,
}

impl<'a> Scene<'a> {
    /// The lane that is aimed at, or else the first.
    pub fn chosen(&self) -> &'a Track {
        self.view.chosen(self.race)
    }

    pub fn shown_tracks(&self) -> impl Iterator<Item = &'a Track> + Clone {
        self.race.tracks().iter().filter(|track| self.view.shows(track.index))
    }

    /// The sample count that the views show.
    pub fn moment(&self) -> u64 {
        self.view.moment(self.race)
    }

    /// Where a lane stood at that moment.
    pub fn status<'t>(&'t self, track: &'t Track) -> &'t Status {
        let then = self.analysis.moment.result().filter(|_| self.view.cursor.is_some());
        then.and_then(|all| all.get(track.index)).unwrap_or(&track.status)
    }

    /// The settings at that moment.
    pub fn settings(&self) -> &'a Settings {
        self.view.settings(self.race)
    }

    /// The week that the chosen lane was in at that moment.
    pub fn week(&self) -> usize {
        self.status(self.chosen()).outcome.week.min(self.race.instance().weeks.len() - 1)
    }

    pub fn problem(&self) -> &'a AnyProblem {
        self.race.experiment().problem_of(self.week())
    }

    pub fn variables_on_map(&self) -> Option<[usize; 2]> {
        self.view.variables(&self.race.experiment().problem)
    }

    pub fn environment(&self) -> &'a dyn Environment {
        &*self.race.instance().weeks[self.week()]
    }

    /// Each variable's scale, which is the unit of μ and of the steps.
    pub fn scales(&self) -> Vec<f64> {
        self.race.instance().space.scales().collect()
    }

    /// What one of that unit is to the user, unless it is just 1.
    pub fn unit_of(&self, variable: usize) -> Option<String> {
        let (space, all) = (&self.race.instance().space, || self.environment().variables());
        let scale = space.scales().nth(variable)?;
        if !self.is_exact() && all()[variable].is_log() {
            return Some(format!("×{}", significant(10_f64.powf(scale), 3)));
        }
        let unit = self.problem().show(variable, scale);
        (unit.parse() != Ok(1.0)).then_some(unit)
    }

    /// What comes before a variable's name on a map, which has a log scale in powers of ten.
    pub fn scale_prefix(&self, variable: usize) -> &'static str {
        if !self.is_exact() && self.environment().variables()[variable].is_log() {
            "log10 "
        } else {
            ""
        }
    }

    /// A variable's name, short enough for a title.
    pub fn short_name(&self, variable: usize) -> String {
        let problem = self.problem();
        let all = Vec::from_iter((0..problem.dimension()).map(|it| problem.variable_name(it)));
        cut_among(&all, variable, NAME_IN_TITLE)
    }

    pub fn exact(&self) -> Option<&'a dyn KnownModel> {
        self.environment().exact()
    }

    /// Whether F is known, so that obj is no estimate.
    pub fn is_exact(&self) -> bool {
        self.race.instance().exact(0).is_some()
    }

    /// A week's best known point, once it has been found.
    pub fn best_of(&self, week: usize) -> Option<&'a Optimum> {
        self.analysis.best.result()?.get(week)
    }

    pub fn best(&self) -> Option<&'a Optimum> {
        self.best_of(self.week())
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.best().map(|best| best.objective)
    }
}
