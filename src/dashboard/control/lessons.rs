//! Going through a lesson: its steps, its questions, and the work that is kept.

use super::Dashboard;
use crate::dashboard::host::{HostRequest, Save};
use crate::dashboard::keys::Action;
use crate::dashboard::state::Entry;
use crate::error::{Error, ensure, invalid};
use crate::files::answers::{Answers, StepAnswer};
use crate::files::lesson::KnobValue;
use crate::text::Label;

impl Dashboard {
    /// Opens a step as the student left it.
    pub fn open_step(&mut self, index: usize, number: usize) -> Result<(), Error> {
        let is_new = self.lessons.place().is_none_or(|(open, _)| open != index);
        let seed = self.homework.seed(&self.lessons.list[index]);
        self.lessons.open_step(index, number, seed, &mut self.session, &mut self.view)?;
        self.view.knob = self.scene().lesson_knobs().first().copied().unwrap_or(self.view.knob);
        if is_new {
            self.begin_homework();
        }
        let Some(answer) = self.scene().answer().cloned() else { return Ok(()) };
        let choices = self.lessons.question().map_or(0, |question| question.choices.len());
        if let Some(choice) = answer.choice.filter(|choice| (1..=choices).contains(choice)) {
            (self.lessons.is_answered, self.lessons.guess) = (true, Some(choice - 1));
        }
        answer.set.map_or(Ok(()), |values| self.set_knobs(&values))
    }

    /// Gives the knobs of the open step's goal these values.
    pub fn set_knobs(&mut self, values: &[KnobValue]) -> Result<(), Error> {
        let goal = self.lessons.step().and_then(|step| step.goal.as_ref());
        goal.ok_or_else(|| invalid!("this step sets no goal"))?.check_values(values)?;
        for KnobValue { knob, value } in values.iter().rev() {
            let knob = self.scene().knob_of(*knob);
            self.edit(knob, self.scene().typed(knob, value)?)?;
        }
        Ok(())
    }

    fn begin_homework(&mut self) {
        let Some(work) = self.lessons.open().and_then(|(lesson, _)| self.homework.of(lesson))
        else {
            return;
        };
        let Some(place) = &work.place else { return };
        let save = self.interface.keys.spoken(Action::SaveAnswers);
        self.interface.say(format!("Your work is kept {place}. {save} saves a copy to hand in."));
        if work.answers.name.is_empty() {
            self.interface.ask_for(Entry::Name);
        }
    }

    pub(super) fn turn_page(&mut self, by: isize) -> Result<(), Error> {
        let Some((index, step)) = self.lessons.place() else { return Ok(()) };
        if self.lessons.is_asking && by > 0 {
            match (self.lessons.is_answered, self.lessons.guess) {
                (false, Some(picked)) => {
                    self.choose(picked);
                    return Ok(());
                }
                // Homework can be leafed through without giving its answers away.
                (false, None) if self.scene().answers().is_some() => {}
                (_, guess) => {
                    self.lessons.reveal(guess, &mut self.session);
                    return Ok(());
                }
            }
        }
        let next = step.saturating_add_signed(by);
        if next < self.lessons.list[index].steps.len() {
            return self.open_step(index, next);
        }
        // Homework stays open at its end, since it has yet to be handed in.
        if self.scene().answers().is_some() {
            let save = self.interface.keys.spoken(Action::SaveAnswers);
            self.interface.say(format!(
                "That was the last step. Press {save} for the file to hand in, and Esc to leave."
            ));
            return Ok(());
        }
        self.lessons.selected = (index + 1) % self.lessons.list.len();
        self.lessons.close(&mut self.session, &mut self.view)
    }

    /// Takes the open step back to its set-up, without asking its question again.
    pub(super) fn return_to_step(&mut self) -> Result<(), Error> {
        let Some((index, step)) = self.lessons.place() else { return Ok(()) };
        let guess = self.lessons.guess;
        self.open_step(index, step)?;
        self.lessons.reveal(guess, &mut self.session);
        Ok(())
    }

    /// Answers the question on screen. The first answer stands, and a wrong one stays with its reason.
    pub(super) fn choose(&mut self, choice: usize) {
        let Some(question) = self.lessons.question().filter(|_| !self.lessons.is_answered) else {
            return;
        };
        let is_right = question.answer == choice + 1;
        self.give(StepAnswer { choice: Some(choice + 1), is_right, ..StepAnswer::default() });
        (self.lessons.is_answered, self.lessons.guess) = (true, Some(choice));
        if is_right {
            self.lessons.reveal(Some(choice), &mut self.session);
        }
    }

    /// Takes what has been typed for the open step's number.
    pub(super) fn give_number(&mut self, text: &str) -> Result<(), Error> {
        let number = text.replace('−', "-").parse::<f64>().ok().filter(|number| number.is_finite());
        ensure!(
            number.is_some(),
            "expected a number such as -12.5, with a point for decimals, not '{text}'"
        );
        let right =
            self.scene().answer().filter(|answer| answer.is_right).and_then(|answer| answer.number);
        match right {
            Some(right) => self.interface.say(format!("{right} was right, and is kept.")),
            None => self.give(StepAnswer { number, ..StepAnswer::default() }),
        }
        Ok(())
    }

    pub(super) fn give_name(&mut self, name: &str) -> Result<(), Error> {
        let Some((lesson, _)) = self.lessons.open() else { return Ok(()) };
        let before = self.homework.seed(lesson);
        self.homework.change(lesson, |answers| answers.name = Label::new(name));
        if self.homework.seed(lesson) == before {
            return Ok(());
        }
        let mut is_spoilt = false;
        self.homework.change(lesson, |answers| {
            for answer in answers.answers.iter_mut().filter(|answer| answer.choice.is_none()) {
                (answer.is_right, is_spoilt) = (false, true);
            }
        });
        if is_spoilt {
            self.interface
                .say("Your seed follows from your name, so visit each step again to check it.");
        }
        self.lessons.place().map_or(Ok(()), |(index, step)| self.open_step(index, step))
    }

    pub(super) fn save_answers(&mut self) {
        if self.scene().answers().is_some_and(|answers| answers.name.is_empty()) {
            self.interface.say("Give your name first, and then save again.");
            self.interface.ask_for(Entry::Name);
        } else if let Some(((lesson, _), answers)) = self.lessons.open().zip(self.scene().answers())
        {
            self.requests.push(HostRequest::Save(Save::answers(&lesson.name, answers)));
        }
    }

    fn give(&mut self, answer: StepAnswer) {
        if let Some((lesson, step)) = self.lessons.open() {
            let give =
                |answers: &mut Answers| answers.give(StepAnswer { step: step + 1, ..answer });
            self.homework.change(lesson, give);
        }
    }

    /// Keeps where a goal's knobs stand, and how the step has been marked. Values that reached the
    /// goal give way only to others that do. `is_fresh` says that all work for the screen has been
    /// asked for, so that no result on it is stale.
    pub(super) fn keep_work(&mut self, is_fresh: bool) {
        let scene = self.scene();
        let (old, solved) = (scene.answer().cloned(), scene.is_solved().filter(|_| is_fresh));
        let is_right = solved == Some(true);
        let new = match (old, scene.goal_values()) {
            (Some(old), values) if old.set == values => {
                solved.map(|_| StepAnswer { is_right, ..old })
            }
            (Some(old), _) if old.is_right && !is_right => None,
            (_, values) => {
                values.map(|set| StepAnswer { set: Some(set), is_right, ..StepAnswer::default() })
            }
        };
        new.into_iter().for_each(|answer| self.give(answer));
    }
}
