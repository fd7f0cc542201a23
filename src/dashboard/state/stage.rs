//! The part of the dashboard that every number on the screen comes from.

use zoview_lab::experiment::{Settings, Summary};
use zoview_lab::problems::{AnyProblem, CallStatus, Environment, KnownModel, Optimum};
use zoview_work::Spawner;

use super::analysis::Analysis;
use super::lessons::Lessons;
use super::session::Session;
use super::view::ViewState;
use crate::race::{Race, Status, Track};

/// The probe radius μ that is assumed for a lane that does not report its own.
const ASSUMED_SMOOTHING: f64 = 0.1;

/// The race, the user's choices about how to look at it, the open lesson, and the measurements.
///
/// A stage has no key bindings, colours or screen. `zoview grade` marks answers on a bare stage,
/// and so gets exactly the numbers that the student saw in the dashboard.
pub struct Stage {
    pub session: Session,
    pub view: ViewState,
    pub analysis: Analysis,
    pub lessons: Lessons,
}

impl Stage {
    /// Returns a stage on the Race view. Its measurements will be started through `spawner`.
    pub fn new(session: Session, lessons: Lessons, spawner: &Spawner) -> Self {
        let analysis = Analysis::new(&session, spawner);
        Self { session, view: ViewState::default(), analysis, lessons }
    }

    /// Returns a paused copy that later changes to this stage do not affect. It shares the
    /// measurements that are under way.
    pub fn snapshot(&self) -> Self {
        Self {
            session: self.session.snapshot(),
            view: self.view.clone(),
            analysis: self.analysis.clone(),
            lessons: self.lessons.clone(),
        }
    }

    pub fn race(&self) -> &Race {
        &self.session.race
    }

    /// Whether a lane or a measurement is still being computed in the background.
    pub fn is_busy(&self) -> bool {
        !self.race().is_idle() || self.analysis.is_busy()
    }

    /// Returns the one lane that tweaks are set to change, or the first lane if they change all.
    pub fn chosen(&self) -> &Track {
        self.view.chosen(self.race())
    }

    /// Returns the lanes that the user has not hidden.
    pub fn shown_tracks(&self) -> impl Iterator<Item = &Track> + Clone {
        self.race().tracks().iter().filter(|track| self.view.shows(track.index))
    }

    /// Returns the sample count that the views show: the cursor if the user has rewound, and
    /// otherwise the count that the race is heading for.
    pub fn moment(&self) -> u64 {
        self.view.cursor.unwrap_or(self.race().target())
    }

    /// Returns a lane's status at the cursor if the user has rewound and that status has been
    /// computed. Otherwise returns the lane's latest status.
    pub fn status<'t>(&'t self, track: &'t Track) -> &'t Status {
        if self.view.cursor.is_some()
            && let Some(statuses) = self.analysis.at_cursor.result()
            && let Some(status) = statuses.get(track.index)
        {
            return status;
        }
        &track.status
    }

    /// Returns the settings that were in force at the moment on screen.
    pub fn settings(&self) -> &Settings {
        self.view.settings(self.race())
    }

    /// Returns the index of the week that the chosen lane was in at the moment on screen.
    pub fn week(&self) -> usize {
        self.status(self.chosen()).outcome.week.min(self.race().instance().weeks.len() - 1)
    }

    /// Returns the definition of the problem in the week on screen.
    pub fn problem(&self) -> &AnyProblem {
        self.race().experiment().problem_of(self.week())
    }

    /// Returns the environment that the lanes draw their samples from in the week on screen.
    pub fn environment(&self) -> &dyn Environment {
        &*self.race().instance().weeks[self.week()]
    }

    /// Returns the model that computes the objective F exactly, or None for a simulator.
    pub fn exact(&self) -> Option<&dyn KnownModel> {
        self.environment().exact()
    }

    /// Whether the objective F can be computed exactly, and need not be estimated from samples.
    pub fn is_exact(&self) -> bool {
        self.race().instance().exact(0).is_some()
    }

    /// Returns the point with the lowest F that a background search has found for the week at index
    /// `week`. Returns None until that search has a result, and if there is no such week.
    pub fn best_of(&self, week: usize) -> Option<&Optimum> {
        self.analysis.best.result()?.get(week)
    }

    /// Returns the best known point of the week on screen, once it has been found.
    pub fn best(&self) -> Option<&Optimum> {
        self.best_of(self.week())
    }

    /// Returns F at the best known point of the week on screen, once that point has been found.
    pub fn best_objective(&self) -> Option<f64> {
        self.best().map(|best| best.objective)
    }

    /// Returns the exact objective at `x` in the user's terms, such as a profit in yen. Returns
    /// None for a simulator.
    pub fn worth(&self, x: &[f64]) -> Option<String> {
        Some(self.race().experiment().problem.show_objective(self.exact()?.objective(x)))
    }

    /// Returns the indices of the variables on a map's horizontal and vertical axes, or None if
    /// the problem has only one variable.
    pub fn variables_on_map(&self) -> Option<[usize; 2]> {
        self.view.variables(&self.race().experiment().problem)
    }

    /// Returns each variable's scale, which is the unit that μ and the steps are measured in.
    pub fn scales(&self) -> Vec<f64> {
        self.race().instance().space.scales().collect()
    }

    /// Returns the chosen lane's probe radius μ at the moment on screen. A user's own method need
    /// not report μ, and then a typical value is assumed.
    pub fn smoothing(&self) -> f64 {
        let reported = self.status(self.chosen()).smoothing;
        if reported > 0.0 { reported } else { ASSUMED_SMOOTHING }
    }

    /// Returns how the calls to the simulator are going, or None if the problem is no simulator.
    pub fn calls(&self) -> Option<CallStatus> {
        Some(self.race().experiment().problem.calls()?.status())
    }

    /// Returns a summary of all lanes' outcomes at the moment on screen.
    pub fn summary(&self) -> Summary<'_> {
        let outcomes = self.race().tracks().iter().map(|track| &self.status(track).outcome);
        self.race().instance().summary(outcomes)
    }
}
