//! Stores the student's answers to homework as they give them, and has them marked.

use std::task::Poll;

use zoview_base::error::{Error, ensure};
use zoview_lab::experiment::Settings;

use super::Dashboard;
use crate::dashboard::homework::Assignment;
use crate::dashboard::host::{HostRequest, Save};
use crate::dashboard::lesson::marker::Marker;
use crate::dashboard::lesson::{marking, progress};
use crate::dashboard::state::{Message, Stage};
use crate::files::answers::StepAnswer;
use crate::files::lesson::Pins;

/// Everything that a goal's knobs can change. Unlike the knobs' values, this depends on no
/// measurement, so it changes only when the student changes it.
#[derive(PartialEq)]
pub struct KnobPositions(Pins, Settings);

impl KnobPositions {
    pub fn of(stage: &Stage) -> Self {
        Self(stage.view.pins, stage.race().settings().clone())
    }
}

impl Dashboard {
    /// Takes in what other windows have stored, and tries again to store what could not be written.
    /// A host calls this about once a second, and whenever it hears that the store has changed.
    /// Returns whether the screen may have changed.
    pub fn sync_homework(&mut self) -> bool {
        let (had_unsaved, before) = (self.homework.has_unsaved(), self.state_of_store());
        if !self.homework.sync(self.stage.lessons.open().map(|(lesson, _)| lesson)) {
            return false;
        }
        self.check_answers(false);
        if had_unsaved && !self.homework.has_unsaved() {
            let kept = progress::keeping_message(&self.scene());
            self.tell(kept.unwrap_or_else(|| Message::news("Your homework has now been saved.")));
        } else if !had_unsaved {
            self.tell_of_keeping(before);
        }
        self.follow_stored_choice();
        true
    }

    /// Shows the stored choice for the open step's question. If the student had made another
    /// choice in this window, the step begins again, and they are told why.
    pub(super) fn follow_stored_choice(&mut self) {
        let stored = progress::answer(&self.scene()).and_then(|answer| answer.choice);
        let lessons = &self.stage.lessons;
        let shown = if lessons.is_answered { lessons.guess.map(|index| index + 1) } else { None };
        if let (Some(stored), Some(shown), Some((index, step))) = (stored, shown, lessons.place())
            && stored != shown
            && self.open_step(index, step).is_ok()
        {
            self.interface.say("You answered this in another window, and the first choice stands.");
        }
        self.show_stored_choice();
    }

    /// Returns where all of the student's work on the open lesson is stored, if it is, and how many
    /// of the lesson's stored records cannot be read.
    fn state_of_store(&self) -> (Option<String>, usize) {
        let assignment = progress::assignment(&self.scene());
        assignment.map_or((None, 0), |work| (work.place(), work.unreadable().len()))
    }

    /// Returns the work on the open lesson, for changing it.
    pub(super) fn assignment(&mut self) -> Option<&mut Assignment> {
        self.homework.of_mut(self.stage.lessons.open()?.0)
    }

    /// Stores `answer` as the answer to the open step, if the lesson's answers are kept.
    pub(super) fn store(&mut self, answer: StepAnswer) {
        let Some((_, step)) = self.stage.lessons.place() else { return };
        let before = self.state_of_store();
        let Some(assignment) = self.assignment() else { return };
        assignment.give(StepAnswer { step: step + 1, ..answer });
        self.tell_of_keeping(before);
    }

    /// Tells the student if the store lacks some of their work, or if [`Self::state_of_store`]
    /// differs from what it was `before`.
    fn tell_of_keeping(&mut self, before: (Option<String>, usize)) {
        if let Some(message) = progress::keeping_message(&self.scene())
            && (message.is_error || self.state_of_store() != before)
        {
            self.tell(progress::with_damage(&self.scene(), message));
        }
    }

    /// Stores the number typed as `text` as the answer to the open step, unless the step already
    /// has a right answer.
    pub(super) fn give_number(&mut self, text: &str) -> Result<(), Error> {
        let number = text.replace('−', "-").parse::<f64>().ok().filter(|number| number.is_finite());
        ensure!(
            number.is_some(),
            "expected a number such as -12.5, with a point for decimals, not '{text}'"
        );
        let right_number = |dashboard: &Self| {
            progress::answer(&dashboard.scene()).filter(|answer| answer.is_right)?.number
        };
        if right_number(self).is_none() {
            self.store(StepAnswer { number, ..StepAnswer::default() });
        }
        // Storing may have brought in a right answer from another window.
        if let Some(right) = right_number(self) {
            self.interface.say(format!("{right} was right, so it stays your answer."));
        }
        Ok(())
    }

    /// Asks the host to save a file of the answers to hand in, or first asks for a missing name.
    pub(super) fn save_answers(&mut self) {
        self.sync_homework();
        if self.ask_for_missing_name() {
            return;
        }
        if let Some(assignment) = progress::assignment(&self.scene())
            && let Some(student) = assignment.student()
        {
            let save = Save::answers(&assignment.lesson.name, &student.answers);
            self.requests.push(HostRequest::Save(save));
        }
    }

    /// Stores the values of the open goal's knobs if the student has moved them, and brings the
    /// marks up to date.
    ///
    /// `is_measuring` must be false unless the measurements for the current state have been
    /// started. Before that, the stage looks idle while its results belong to an earlier state.
    pub(super) fn keep_work(&mut self, is_measuring: bool) {
        if progress::assignment(&self.scene()).is_some() {
            self.keep_goal(is_measuring);
            if is_measuring {
                self.keep_point();
            }
            // The step on screen gets the processor before the marker does.
            self.check_answers(is_measuring && !self.stage.is_busy());
        }
    }

    /// Stores the values of the open goal's knobs if they are new. Values that reached the goal are
    /// replaced only by other values that reach it.
    fn keep_goal(&mut self, is_measuring: bool) {
        let Some(values) = marking::goal_values(&self.stage) else { return };
        let knobs = Some(KnobPositions::of(&self.stage));
        let is_moved = self.knobs_seen != knobs;
        if progress::needs_name(&self.scene()) {
            if is_moved {
                self.knobs_seen = knobs;
                self.ask_for_missing_name();
            }
            return;
        }
        let is_reached = is_measuring && progress::is_solved(&self.scene()) == Some(true);
        let stored = progress::answer(&self.scene());
        let has_point = stored.is_some_and(|answer| answer.is_right);
        let is_stored = stored.is_some_and(|answer| answer.set.as_ref() == Some(&values));
        let is_new = is_moved && (is_reached || !has_point);
        if is_new || is_stored {
            self.knobs_seen = knobs;
        }
        if is_new && !is_stored {
            self.store(StepAnswer {
                set: Some(values),
                is_right: is_reached,
                ..Default::default()
            });
        }
    }

    /// Marks the stored answer right as soon as the screen says that it is. The marker takes longer
    /// to confirm that, and meanwhile the next key could replace the answer by a wrong one.
    fn keep_point(&mut self) {
        let scene = self.scene();
        let student = progress::assignment(&scene).and_then(Assignment::student);
        if student.is_some_and(|record| !record.is_checked)
            && let Some(stored) = progress::answer(&scene)
            && !stored.is_right
            && stored.set == marking::goal_values(&scene)
            && progress::is_solved(&scene) == Some(true)
        {
            self.store(StepAnswer { is_right: true, ..stored.clone() });
        }
    }

    /// Gives each answer to the open homework the mark that `zoview grade` would give it, as far as
    /// the marks are known. With `may_start`, starts the next run that a mark waits for.
    fn check_answers(&mut self, may_start: bool) {
        let Some((lesson, _)) = self.stage.lessons.open() else { return };
        let Some(assignment) = self.homework.of_mut(lesson) else { return };
        if !assignment.is_checking() {
            return;
        }
        self.marker.take_if(|marker| marker.lesson() != lesson);
        let marker = self.marker.get_or_insert_with(|| {
            Marker::new(lesson.clone(), self.sources.catalog.clone(), self.spawner.clone())
        });
        assignment.check(|answer, seed| match marker.mark(answer, seed, may_start) {
            Ok(Poll::Ready(is_right)) => Some(is_right),
            Ok(Poll::Pending) => None,
            // An answer that its step does not allow earns nothing.
            Err(_) => Some(false),
        });
    }
}
