//! The list of lessons, and the one that is being followed.

use super::session::Session;
use super::view::ViewState;
use crate::error::Error;
use crate::experiment::{Patch, Preset, Settings};
use crate::figure::View;
use crate::files::lesson::{Lesson, Question, Step};

#[derive(Default)]
pub struct Lessons {
    pub list: Vec<Lesson>,
    pub selected: usize,
    /// The lesson and the step.
    open: Option<(usize, usize)>,
    /// Whether the step's question is still on screen, and whether it has had its answer.
    pub is_asking: bool,
    pub is_answered: bool,
    /// The choice that is picked, or was made.
    pub guess: Option<usize>,
    /// What was running before, which comes back afterwards.
    before: Option<(Preset, Patch)>,
    /// What the open step began with.
    set_up: Option<Settings>,
}

impl Lessons {
    pub fn new(list: Vec<Lesson>) -> Self {
        Self { list, ..Self::default() }
    }

    /// The lesson's place in the list, where it is put if it is new.
    pub fn add(&mut self, lesson: Lesson) -> usize {
        self.list.iter().position(|known| *known == lesson).unwrap_or_else(|| {
            self.list.push(lesson);
            self.list.len() - 1
        })
    }

    pub fn open(&self) -> Option<(&Lesson, usize)> {
        self.open.map(|(lesson, step)| (&self.list[lesson], step))
    }

    pub fn step(&self) -> Option<&Step> {
        self.open().map(|(lesson, step)| &lesson.steps[step])
    }

    pub fn set_up(&self) -> Option<&Settings> {
        self.set_up.as_ref()
    }

    /// The open lesson's place in the list, and the step's.
    pub fn place(&self) -> Option<(usize, usize)> {
        self.open
    }

    /// The question that hides the view.
    pub fn question(&self) -> Option<&Question> {
        self.step()?.ask.as_ref().filter(|_| self.is_asking)
    }

    /// Shows the step that a question was hiding, and lets it run.
    pub fn reveal(&mut self, guess: Option<usize>, session: &mut Session) {
        (self.is_asking, self.guess) = (false, guess);
        session.pace.paused =
            self.step().is_some_and(|step| step.paused || step.view == View::Idea);
    }

    pub fn open_step(
        &mut self,
        index: usize,
        number: usize,
        seed: Option<u64>,
        session: &mut Session,
        view: &mut ViewState,
    ) -> Result<(), Error> {
        let lesson = &self.list[index];
        let step = &lesson.steps[number];
        let before = (session.preset.clone(), session.current());
        session.open(
            lesson.preset(number).clone(),
            Patch { seed: seed.or(step.settings.seed), ..step.settings.clone() },
        )?;
        let follows_race = number > 0
            && self.open == Some((index, number - 1))
            && lesson.steps[number - 1].view == View::Race;
        if !(follows_race && lesson.keeps_previous_run()) {
            session.previous = None;
        }
        (self.is_asking, self.is_answered, self.guess) = (step.ask.is_some(), false, None);
        session.pace.paused = step.paused || step.ask.is_some() || step.view == View::Idea;
        session.pace.reset(step.view == View::Race);
        session.race.jump_to(step.from);
        let knob = view.knob;
        *view = ViewState::of_step(step, &session.race);
        view.knob = knob;
        session.lineup += 1;
        self.before.get_or_insert(before);
        self.set_up = Some(session.race.settings().clone());
        (self.open, self.selected) = (Some((index, number)), index);
        Ok(())
    }

    pub fn close(&mut self, session: &mut Session, view: &mut ViewState) -> Result<(), Error> {
        let Some((preset, user)) = self.before.take() else { return Ok(()) };
        let knob = std::mem::take(view).knob;
        (self.open, view.knob) = (None, knob);
        view.show(View::Lessons);
        session.open(preset, user)?;
        session.previous = None;
        session.pace.paused = false;
        session.pace.reset(false);
        Ok(())
    }
}
