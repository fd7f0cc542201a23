//! Marks stored answers by running their steps again, away from the screen. The dashboard's score
//! and `zoview grade` both come from here, so they are always the same.

use std::collections::HashMap;
use std::task::Poll;
use std::time::Duration;

use zoview_base::error::{Error, ensure, invalid};
use zoview_lab::experiment::Patch;
use zoview_work::Spawner;

use super::marking::{self, Solution};
use super::setup;
use crate::dashboard::refresh;
use crate::dashboard::state::{Lessons, Session, Stage};
use crate::files::answers::StepAnswer;
use crate::files::catalog::Catalog;
use crate::files::lesson::{KnobValue, Lesson};

/// Marks answers to one lesson. It plays out one step at a time, by background tasks.
pub struct Marker {
    lesson: Lesson,
    catalog: Catalog,
    spawner: Spawner,
    /// The stage on which the steps are played out. It is built when it is first needed.
    stage: Option<Stage>,
    /// The key in `solutions` of the step that is being played out.
    running: Option<String>,
    /// The solutions found so far, by step, seed and knob values. Many answers share those, and
    /// then need only one run. None means that a reading which the step needs has no value.
    solutions: HashMap<String, Result<Option<Solution>, Error>>,
}

impl Marker {
    /// Returns a marker whose background tasks go to `spawner`.
    pub fn new(lesson: Lesson, catalog: Catalog, spawner: Spawner) -> Self {
        Self { lesson, catalog, spawner, stage: None, running: None, solutions: HashMap::new() }
    }

    pub fn lesson(&self) -> &Lesson {
        &self.lesson
    }

    /// Returns whether `answer` earns a point. `seed` is the student's own seed, or None to use the
    /// seeds that the lesson sets.
    ///
    /// If the step has yet to be played out, the result is pending. With `may_start`, the run is
    /// then started unless another is under way. Call [`Self::advance`], and ask again.
    ///
    /// Fails if the lesson has no such step, if the step asks for another kind of answer (a choice,
    /// a number or knob values), or if the step cannot be run with the answer's values.
    pub fn mark(
        &mut self,
        answer: &StepAnswer,
        seed: Option<u64>,
        may_start: bool,
    ) -> Result<Poll<bool>, Error> {
        let index = answer.step.checked_sub(1).filter(|&index| index < self.lesson.steps.len());
        let index = index.ok_or_else(|| invalid!("the lesson has no such step"))?;
        let step = &self.lesson.steps[index];
        if let (Some(choice), Some(question)) = (answer.choice, &step.ask) {
            return Ok(Poll::Ready(choice == question.answer));
        }
        let gives_number = answer.number.is_some() && step.number.is_some();
        let gives_values = answer.set.is_some() && step.goal.is_some();
        ensure!(
            gives_number || gives_values,
            "it is not the kind of answer that the step asks for"
        );

        let values = answer.set.as_deref().unwrap_or_default();
        let key = format!("{index} {seed:?} {values:?}");
        if may_start && self.running.is_none() && !self.solutions.contains_key(&key) {
            match self.start(index, seed, values) {
                Ok(()) => self.running = Some(key.clone()),
                Err(error) => drop(self.solutions.insert(key.clone(), Err(error))),
            }
            self.advance();
        }
        let Some(solution) = self.solutions.get(&key) else { return Ok(Poll::Pending) };
        let step = &self.lesson.steps[index];
        let verdict = solution.clone()?.and_then(|solution| solution.judge(step, answer.number));
        Ok(Poll::Ready(verdict == Some(true)))
    }

    /// Starts playing out the step at `index`, with the student's `seed` and knob `values`.
    fn start(
        &mut self,
        index: usize,
        seed: Option<u64>,
        values: &[KnobValue],
    ) -> Result<(), Error> {
        let stage = match &mut self.stage {
            Some(stage) => stage,
            None => {
                let (preset, files) = (self.lesson.preset(0).clone(), self.catalog.files.clone());
                let session =
                    Session::new(preset, Patch::default(), Vec::new(), &self.spawner, files)?;
                let lessons = Lessons::new(vec![self.lesson.clone()]);
                self.stage.insert(Stage::new(session, lessons, &self.spawner))
            }
        };
        // The previous run may be another student's, so the step must not be compared with it.
        stage.lessons.leave();
        setup::open_step(stage, 0, index, seed)?;
        setup::play_out(stage, values)
    }

    /// Takes in what the background tasks have found, and starts those that come next. Call this
    /// whenever one of them has woken the host.
    pub fn advance(&mut self) {
        let (Some(stage), Some(key)) = (&mut self.stage, &self.running) else { return };
        stage.session.absorb(Duration::ZERO);
        if stage.race().is_idle() {
            refresh::reconcile(stage);
            // A lesson cannot use a simulator, so there is no spending to agree to.
            refresh::measure(stage, &self.catalog, |_, _| true);
        }
        if !stage.is_busy() {
            self.solutions.insert(key.clone(), Ok(marking::solution(stage)));
            self.running = None;
        }
    }
}
