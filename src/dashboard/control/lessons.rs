//! What the keys do while a lesson is open: turning its pages and answering its questions.

use zoview_base::error::Error;
use zoview_base::names::{cycle, wrap};

use super::Dashboard;
use super::answers::KnobPositions;
use crate::dashboard::keys::{Action, Key};
use crate::dashboard::knob::taught;
use crate::dashboard::lesson::{progress, setup};
use crate::dashboard::state::{Entry, Message};
use crate::files::answers::StepAnswer;
use crate::files::lesson::PATH_LENGTH;

impl Dashboard {
    /// Carries out `action` if a lesson is open and gives the action a meaning of its own. Returns
    /// whether it did so.
    pub(super) fn act_in_lesson(&mut self, action: Action) -> Result<bool, Error> {
        let Some(step) = self.stage.lessons.step() else { return Ok(false) };
        if action == Action::Enter && step.is_exercise() && progress::needs_name(&self.scene()) {
            return Ok(self.ask_for_missing_name());
        }
        match action {
            Action::Enter if step.number.is_some() => self.interface.ask_for(Entry::Answer),
            Action::Enter if step.goal.is_some() => {
                if step.view != self.stage.view.current {
                    self.return_to_step()?;
                }
                if let Some(knob) = taught::active(&self.stage) {
                    self.stage.view.knob = knob;
                }
                self.interface.ask_for(Entry::Knob)
            }
            Action::Aim(by) if step.goal.is_some() => {
                self.stage.view.knob = cycle(&taught::all(&self.stage), self.stage.view.knob, by)
            }
            Action::Adjust(by) | Action::LessonStep(by) => self.turn_page(by)?,
            Action::Enter => self.turn_page(1)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Handles a key while a lesson's question is on screen. Returns false if there is no question,
    /// or if the key's `action` is still to be carried out.
    pub(super) fn press_in_question(&mut self, key: Key, action: Option<Action>) -> bool {
        use Action::{
            Adjust, Back, Enter, Help, LessonStep, Name, Quit, Redraw, SaveAnswers, Select,
            Students, Suspend,
        };

        let lessons = &mut self.stage.lessons;
        let Some(question) = lessons.question() else { return false };
        let count = question.choices.len();
        let digit = if let Key::Char(character) = key { character.to_digit(10) } else { None };
        match (digit, action) {
            (Some(number @ 1..), _) if number as usize <= count => self.choose(number as usize - 1),
            (_, Some(Select(by))) if !lessons.is_answered => {
                lessons.guess = Some(lessons.guess.map_or(0, |guess| wrap(guess, by, count)))
            }
            (_, Some(Enter | Adjust(_) | LessonStep(_) | Back | Help)) => return false,
            (_, Some(Quit | Suspend | Redraw | Name | Students | SaveAnswers)) => return false,
            // Any other key is ignored, because it would change a run that the question hides.
            _ => {}
        }
        true
    }

    /// Opens the highlighted lesson if it is on the short path, and otherwise the first lesson.
    pub(super) fn start_next_lesson(&mut self) -> Result<(), Error> {
        let selected = self.stage.lessons.selected;
        self.open_step(if selected < PATH_LENGTH { selected } else { 0 }, 0)
    }

    /// Opens step `number` of the lesson at `index` in the list, both counted from 0, and restores
    /// any answer that the student has stored for that step.
    pub fn open_step(&mut self, index: usize, number: usize) -> Result<(), Error> {
        let lesson = &self.stage.lessons.list[index];
        let is_new_lesson = self.stage.lessons.place().is_none_or(|(open, _)| open != index);
        if is_new_lesson {
            self.homework.open(lesson);
        }
        let seed = self.homework.seed(lesson);
        setup::open_step(&mut self.stage, index, number, seed)?;
        self.show_stored_choice();
        let values = progress::answer(&self.scene()).and_then(|answer| answer.set.clone());
        let restored = values.map_or(Ok(()), |values| setup::set_knobs(&mut self.stage, &values));
        self.knobs_seen = Some(KnobPositions::of(&self.stage));
        if is_new_lesson {
            self.begin_homework()?;
        }
        // The lesson may have been revised since. The step still opens, for another answer.
        if let Err(error) = restored {
            self.tell(Message::error(error.within("Your stored values cannot be used")));
        }
        Ok(())
    }

    /// Shows the open step's question as answered, if the student's record has a choice for it.
    pub(super) fn show_stored_choice(&mut self) {
        let stored = progress::answer(&self.scene()).and_then(|answer| answer.choice);
        let lessons = &mut self.stage.lessons;
        if let (Some(choice), Some(question)) = (stored, lessons.question())
            && (1..=question.choices.len()).contains(&choice)
        {
            lessons.is_answered = true;
            lessons.guess = Some(choice - 1);
        }
    }

    /// Goes to the previous step (`by` is −1) or the next step (1). Going forward from a question
    /// first submits the highlighted choice or reveals the step. Going past the last step closes
    /// the lesson, unless it is homework.
    fn turn_page(&mut self, by: isize) -> Result<(), Error> {
        let lessons = &self.stage.lessons;
        let Some((index, step)) = lessons.place() else { return Ok(()) };
        let is_homework = progress::assignment(&self.scene()).is_some();
        if lessons.is_asking && by > 0 {
            match (lessons.is_answered, lessons.guess) {
                (false, Some(highlighted)) => {
                    self.choose(highlighted);
                    return Ok(());
                }
                // A student can skip a question in homework without being shown its answer.
                (false, None) if is_homework => {}
                (_, guess) => {
                    setup::reveal(&mut self.stage, guess);
                    return Ok(());
                }
            }
        }
        let next = step.saturating_add_signed(by);
        if next < lessons.list[index].steps.len() {
            return self.open_step(index, next);
        }
        // Homework stays open at its end, since it has yet to be handed in.
        if is_homework {
            let save = self.interface.keys.spoken(Action::SaveAnswers);
            self.interface.say(format!(
                "That was the last step. Press {save} for the file to hand in, and Esc to leave."
            ));
            return Ok(());
        }
        let next_lesson = (index + 1) % lessons.list.len();
        setup::close(&mut self.stage)?;
        self.stage.lessons.selected = next_lesson;
        Ok(())
    }

    /// Sets the open step up afresh, without asking its question again.
    pub(super) fn return_to_step(&mut self) -> Result<(), Error> {
        let Some((index, step)) = self.stage.lessons.place() else { return Ok(()) };
        let guess = self.stage.lessons.guess;
        self.open_step(index, step)?;
        setup::reveal(&mut self.stage, guess);
        Ok(())
    }

    /// Answers the question on screen with the choice at index `choice`. Only the first answer
    /// counts. After a wrong answer the question stays on screen, so that the reason can be read.
    pub(super) fn choose(&mut self, choice: usize) {
        let Some(right) = self.stage.lessons.question().map(|question| question.answer - 1) else {
            return;
        };
        if self.stage.lessons.is_answered || self.ask_for_missing_name() {
            return;
        }
        self.stage.lessons.is_answered = true;
        self.stage.lessons.guess = Some(choice);
        let is_right = choice == right;
        self.store(StepAnswer { choice: Some(choice + 1), is_right, ..StepAnswer::default() });
        self.follow_stored_choice();
        if is_right && self.stage.lessons.guess == Some(choice) {
            setup::reveal(&mut self.stage, Some(choice));
        }
    }
}
