//! What the keys do while a lesson is open: turning its pages, answering its questions, and
//! storing the student's answers.

use zoview_base::error::{Error, ensure};
use zoview_base::names::{cycle, wrap};
use zoview_text::Label;

use super::Dashboard;
use crate::dashboard::host::{HostRequest, Save};
use crate::dashboard::keys::{Action, Key};
use crate::dashboard::knob::taught;
use crate::dashboard::lesson::{marking, progress, setup};
use crate::dashboard::state::Entry;
use crate::files::answers::{Answers, StepAnswer};
use crate::files::lesson::PATH_LENGTH;

impl Dashboard {
    /// Carries out `action` if a lesson is open and gives the action a meaning of its own. Returns
    /// whether it did so.
    pub(super) fn act_in_lesson(&mut self, action: Action) -> Result<bool, Error> {
        let Some(step) = self.stage.lessons.step() else { return Ok(false) };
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
            Adjust, Back, Enter, Help, LessonStep, Name, Quit, Redraw, SaveAnswers, Select, Suspend,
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
            (_, Some(Quit | Suspend | Redraw | Name | SaveAnswers)) => return false,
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
        let is_new_lesson = self.stage.lessons.place().is_none_or(|(open, _)| open != index);
        let seed = self.homework.seed(&self.stage.lessons.list[index]);
        setup::open_step(&mut self.stage, index, number, seed)?;
        if is_new_lesson {
            self.begin_homework();
        }
        let Some(answer) = progress::answer(&self.scene()).cloned() else { return Ok(()) };
        let lessons = &mut self.stage.lessons;
        let choices = lessons.question().map_or(0, |question| question.choices.len());
        if let Some(choice) = answer.choice
            && (1..=choices).contains(&choice)
        {
            lessons.is_answered = true;
            lessons.guess = Some(choice - 1);
        }
        answer.set.map_or(Ok(()), |values| setup::set_knobs(&mut self.stage, &values))
    }

    /// If the open lesson's answers are being stored, tells the student where, and asks for their
    /// name if the answers have no name yet.
    fn begin_homework(&mut self) {
        let Some((lesson, _)) = self.stage.lessons.open() else { return };
        let Some(work) = self.homework.of(lesson) else { return };
        let Some(place) = &work.place else { return };
        let save = self.interface.keys.spoken(Action::SaveAnswers);
        self.interface.say(format!("Your work is kept {place}. {save} saves a copy to hand in."));
        if work.answers.name.is_empty() {
            self.interface.ask_for(Entry::Name);
        }
    }

    /// Goes to the previous step (`by` is −1) or the next step (1). Going forward from a question
    /// first submits the highlighted choice or reveals the step. Going past the last step closes
    /// the lesson, unless it is homework.
    fn turn_page(&mut self, by: isize) -> Result<(), Error> {
        let lessons = &self.stage.lessons;
        let Some((index, step)) = lessons.place() else { return Ok(()) };
        let is_homework = progress::answers(&self.scene()).is_some();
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
        self.stage.lessons.selected = (index + 1) % lessons.list.len();
        setup::close(&mut self.stage)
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
        let Some(question) = self.stage.lessons.question() else { return };
        if self.stage.lessons.is_answered {
            return;
        }
        let is_right = question.answer == choice + 1;
        self.store(StepAnswer { choice: Some(choice + 1), is_right, ..StepAnswer::default() });
        self.stage.lessons.is_answered = true;
        self.stage.lessons.guess = Some(choice);
        if is_right {
            setup::reveal(&mut self.stage, Some(choice));
        }
    }

    /// Stores the number typed as `text` as the answer to the open step, unless the step already
    /// has a right answer. [`Self::keep_work`] marks it once the step has played out.
    pub(super) fn give_number(&mut self, text: &str) -> Result<(), Error> {
        let number = text.replace('−', "-").parse::<f64>().ok().filter(|number| number.is_finite());
        ensure!(
            number.is_some(),
            "expected a number such as -12.5, with a point for decimals, not '{text}'"
        );
        match progress::answer(&self.scene()) {
            Some(&StepAnswer { is_right: true, number: Some(right), .. }) => {
                self.interface.say(format!("{right} was right, and is kept."))
            }
            _ => self.store(StepAnswer { number, ..StepAnswer::default() }),
        }
        Ok(())
    }

    /// Opens the editor on the student's name.
    pub(super) fn ask_for_name(&mut self) {
        if self.stage.lessons.open().is_some_and(|(lesson, _)| lesson.own_seed) {
            self.interface
                .say("Another name gives you other numbers, so your answers may no longer fit.");
        }
        let name = progress::answers(&self.scene()).map(|answers| answers.name.to_string());
        self.interface.ask_to_correct(Entry::Name, name.unwrap_or_default())
    }

    /// Stores the student's name. If that changes their seed, takes the marks off the answers that
    /// depend on the seed, and opens the step again with the new seed.
    pub(super) fn give_name(&mut self, name: &str) -> Result<(), Error> {
        let Some((lesson, _)) = self.stage.lessons.open() else { return Ok(()) };
        let seed_before = self.homework.seed(lesson);
        self.homework.change(lesson, |answers| answers.name = Label::new(name));
        if self.homework.seed(lesson) == seed_before {
            return Ok(());
        }
        let mut needs_checking = false;
        self.homework.change(lesson, |answers| {
            for answer in answers.answers.iter_mut().filter(|answer| answer.choice.is_none()) {
                answer.is_right = false;
                needs_checking = true;
            }
        });
        if needs_checking {
            self.interface
                .say("Your seed follows from your name, so visit each step again to check it.");
        }
        self.stage.lessons.place().map_or(Ok(()), |(index, step)| self.open_step(index, step))
    }

    /// Asks the host to save a file of the answers to hand in, or first asks for a missing name.
    pub(super) fn save_answers(&mut self) {
        let Some((lesson, _)) = self.stage.lessons.open() else { return };
        let Some(answers) = self.homework.kept(lesson) else { return };
        if answers.name.is_empty() {
            self.interface.say("Give your name first, and then save again.");
            self.interface.ask_for(Entry::Name);
        } else {
            self.requests.push(HostRequest::Save(Save::answers(&lesson.name, answers)));
        }
    }

    /// Stores `answer` as the answer to the open step, if the lesson's answers are being stored.
    fn store(&mut self, answer: StepAnswer) {
        if let Some((lesson, step)) = self.stage.lessons.open() {
            let give =
                |answers: &mut Answers| answers.give(StepAnswer { step: step + 1, ..answer });
            self.homework.change(lesson, give);
        }
    }

    /// Updates the stored answer to the open step with the values of its goal's knobs, and with its
    /// mark. Values that reached the goal are replaced only by other values that reach it.
    ///
    /// `can_mark` must be false unless the measurements for the current state have been started.
    /// Before that, the stage looks idle while its results still belong to an earlier state.
    pub(super) fn keep_work(&mut self, can_mark: bool) {
        let scene = self.scene();
        let mark = if can_mark { progress::is_solved(&scene) } else { None };
        let is_right = mark == Some(true);
        let values = marking::goal_values(&scene);
        let answer = match progress::answer(&scene).cloned() {
            Some(stored) if stored.set == values && mark.is_none() => return,
            Some(stored) if stored.set == values => StepAnswer { is_right, ..stored },
            Some(stored) if stored.is_right && !is_right => return,
            _ if values.is_none() => return,
            _ => StepAnswer { set: values, is_right, ..StepAnswer::default() },
        };
        self.store(answer);
    }
}
