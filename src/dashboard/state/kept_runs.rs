//! The runs on a live simulator whose answers must outlast the dashboard.
//!
//! A run is kept as its experiment. The simulator's replies are all in its journal, so the answer
//! can be worked out again from the experiment without another call. So can a study and the bands.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use zoview_base::error::{Error, invalid};
use zoview_lab::experiment::Experiment;
use zoview_lab::study::table::Plan;
use zoview_work::cancel::lock;

use crate::race::Race;

/// A run is costly once it has waited this long for the simulator. The user is asked before a
/// costly run is left, and its answer is always kept.
const COSTLY: Duration = Duration::from_secs(3);

/// How far a run has got, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    NoAnswer,
    AnswerSoFar,
    Finished,
}

impl Progress {
    fn of(race: &Race) -> Self {
        if race.has_ended() && race.is_idle() {
            Self::Finished
        } else if race.tracks().iter().any(|track| track.status.outcome.iterations > 0) {
            Self::AnswerSoFar
        } else {
            Self::NoAnswer
        }
    }
}

/// A run that is no longer on screen.
struct LeftRun {
    experiment: Experiment,
    is_costly: bool,
    progress: Progress,
}

/// Work that repeats a race many times, and that the user has agreed to run on the simulator.
#[derive(Clone, PartialEq)]
pub enum Repeats {
    Study(Plan),
    Bands(Experiment),
}

#[derive(Default)]
struct Runs {
    /// The runs that have been left, oldest first. At most one of them is not costly.
    left: Vec<LeftRun>,
    /// The run that is under way or on screen, if it is on a live simulator.
    current: Option<Experiment>,
    /// Every study and every set of bands, oldest first.
    repeats: Vec<Repeats>,
}

/// The runs whose answers are to be printed when the command ends. All clones share one list, so
/// the command can read it however the dashboard ends, even in a panic.
#[derive(Clone, Default)]
pub struct KeptRuns(Arc<Mutex<Runs>>);

impl KeptRuns {
    /// Returns the experiment of each run, oldest first, and none of them twice.
    pub fn all(&self) -> Vec<Experiment> {
        let Runs { left, current, .. } = &*lock(&self.0);
        let left = left.iter().map(|run| &run.experiment);
        left.filter(|&run| Some(run) != current.as_ref()).chain(current).cloned().collect()
    }

    /// Returns every study and every set of bands, oldest first.
    pub fn repeats(&self) -> Vec<Repeats> {
        lock(&self.0).repeats.clone()
    }

    /// Makes `experiment` the current run. If it has no live simulator, there is no current run.
    pub fn follow(&self, experiment: &Experiment) {
        let current = waited_for_simulator(experiment).map(|_| experiment.clone());
        lock(&self.0).current = current;
    }

    /// Forgets every run.
    pub fn clear(&self) {
        *lock(&self.0) = Runs::default();
    }

    /// Adds a run that has been left. A user may try dozens of quick runs, so only the latest of
    /// those that got furthest is kept.
    fn add(&self, mut run: LeftRun) {
        let left = &mut lock(&self.0).left;
        if let Some(index) = left.iter().position(|earlier| earlier.experiment == run.experiment) {
            let earlier = left.remove(index);
            run.is_costly |= earlier.is_costly;
            run.progress = run.progress.max(earlier.progress);
        }
        if !run.is_costly
            && let Some(index) = left.iter().position(|earlier| !earlier.is_costly)
        {
            if left[index].progress > run.progress {
                return;
            }
            left.remove(index);
        }
        left.push(run);
    }
}

/// Returns how long all runs together have waited for the simulator of `experiment`, or None if it
/// has no live simulator.
fn waited_for_simulator(experiment: &Experiment) -> Option<Duration> {
    let status = experiment.problem.calls()?.status();
    status.is_live.then_some(status.elapsed)
}

/// Stands between a session and every replacement of its race. It keeps the answer of the race that
/// is left, and refuses to leave a costly race without the user's consent.
#[derive(Default)]
pub struct RunGuard {
    runs: KeptRuns,
    /// How long the simulator had been waited for when the race on screen began.
    waited_before: Duration,
    /// Whether the user has agreed to leave the race on screen, for the input that is in hand.
    pub has_consent: bool,
    /// Whether the guard has refused to leave the race since the dashboard last reset this.
    pub has_refused: bool,
}

impl RunGuard {
    /// Makes a guard that keeps its runs in `runs`, beginning with `race`.
    pub fn new(runs: KeptRuns, race: &Race) -> Self {
        let mut guard = Self { runs, ..Self::default() };
        guard.begin(race.experiment());
        guard
    }

    /// Returns how long `race`, which is on screen, has waited for the simulator, if that makes it
    /// costly. Returns None for any other race.
    pub fn cost_of(&self, race: &Race) -> Option<Duration> {
        let waited = waited_for_simulator(race.experiment())?.saturating_sub(self.waited_before);
        // A race that is held for its calibration has no answer yet.
        (waited >= COSTLY && !race.is_held).then_some(waited)
    }

    /// Keeps the answer of `race`, which is about to give way to a race of `next`. Fails, and
    /// changes nothing, if that needs the user's consent.
    pub fn leave(&mut self, race: &Race, next: &Experiment) -> Result<(), Error> {
        let (experiment, is_costly) = (race.experiment(), self.cost_of(race).is_some());
        // The same experiment is played again from the journal, so nothing is lost.
        let is_repeat = experiment == next;
        if is_costly && !is_repeat && !self.has_consent {
            self.has_refused = true;
            return Err(invalid!("that would leave the simulator's run"));
        }
        if waited_for_simulator(experiment).is_some() && !race.is_held {
            let progress = Progress::of(race);
            self.runs.add(LeftRun { experiment: experiment.clone(), is_costly, progress });
        }
        if !is_repeat {
            self.begin(next);
        }
        Ok(())
    }

    /// Keeps `repeats`, which are about to begin, so that their table is printed at the end.
    pub fn keep(&self, repeats: Repeats) {
        let kept = &mut lock(&self.runs.0).repeats;
        if !kept.contains(&repeats) {
            kept.push(repeats);
        }
    }

    /// Returns whether any study or set of bands has been kept.
    pub fn has_repeats(&self) -> bool {
        !lock(&self.runs.0).repeats.is_empty()
    }

    /// Notes that the run on screen goes on as `experiment`, after a tweak or with another lane.
    pub fn carry_on(&self, experiment: &Experiment) {
        self.runs.follow(experiment);
    }

    fn begin(&mut self, experiment: &Experiment) {
        self.waited_before = waited_for_simulator(experiment).unwrap_or_default();
        self.runs.follow(experiment);
    }
}
