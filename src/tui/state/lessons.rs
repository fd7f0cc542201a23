//! The list of lessons, and the one that is being followed.

use super::App;
use super::knobs::Knob;
use super::sight::ViewState;
use crate::error::{Error, invalid};
use crate::experiment::{Patch, Preset, Settings};
use crate::figure::View;
use crate::files::lesson::{Lesson, Question, Step, Taught};
use crate::tui::keys::Action;

pub struct Lessons {
    pub list: Vec<Lesson>,
    pub selected: usize,
    /// The lesson and the step.
    open: Option<(usize, usize)>,
    /// Whether the step's question is still on screen, and which choice is picked or was made.
    pub is_asking: bool,
    pub guess: Option<usize>,
    /// What was running before, which comes back afterwards.
    before: Option<(Preset, Patch)>,
    /// What the open step began with.
    set_up: Option<Settings>,
}

impl Lessons {
    pub fn new(list: Vec<Lesson>) -> Self {
        Self {
            list,
            selected: 0,
            open: None,
            is_asking: false,
            guess: None,
            before: None,
            set_up: None,
        }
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

    /// Whether the run is no longer the one that the step's words are about.
    pub fn is_changed(&self, now: &Settings) -> bool {
        self.set_up
            .as_ref()
            .is_some_and(|then| (&then.lanes, &then.model) != (&now.lanes, &now.model))
    }

    /// The question that hides the view.
    pub fn question(&self) -> Option<&Question> {
        self.step()?.ask.as_ref().filter(|_| self.is_asking)
    }
}

impl App {
    /// The knob that the open step is about.
    pub fn taught(&self) -> Option<Knob> {
        Some(match self.lessons.step()?.knob? {
            Taught::Param(param) => Knob::Param(param),
            Taught::FixedCost => Knob::FixedCost,
            Taught::Baseline => Knob::HandBaseline,
            Taught::Smoothing => Knob::HandSmoothing,
            Taught::Samples => Knob::HandSamples,
            Taught::Price => {
                let problem = &self.session.race.experiment().problem;
                Knob::Variable(
                    self.sight.variables(problem).map_or(0, |pair| pair[self.sight.last_axis]),
                )
            }
        })
    }

    /// Shows the step that a question was hiding, and lets it run.
    pub fn reveal(&mut self, guess: Option<usize>) {
        (self.lessons.is_asking, self.lessons.guess) = (false, guess);
        self.session.pace.paused = self.lessons.step().is_some_and(|step| step.paused);
    }

    pub fn open_step(&mut self, index: usize, number: usize) -> Result<(), Error> {
        let lesson = &self.lessons.list[index];
        let step = &lesson.steps[number];
        let before = (self.session.preset.clone(), self.session.current());
        self.session.open(lesson.preset(number).clone(), step.settings.clone())?;
        let follows_race = number > 0
            && self.lessons.open == Some((index, number - 1))
            && lesson.steps[number - 1].view == View::Race;
        if !(follows_race && lesson.keeps_ghosts()) {
            self.session.ghost = None;
        }
        (self.lessons.is_asking, self.lessons.guess) = (step.ask.is_some(), None);
        self.session.pace.paused = step.paused || step.ask.is_some();
        self.session.pace.reset(step.view == View::Race);
        self.session.race.jump_to(step.from);
        self.aim = step.aim(self.session.race.settings());
        self.sight = ViewState::of_step(step);
        if step.knob == Some(Taught::Price) {
            self.sight.hand = Some(self.session.race.instance().space.start());
        }
        self.analysis.forget_lanes();
        self.lessons.before.get_or_insert(before);
        self.lessons.set_up = Some(self.session.race.settings().clone());
        (self.lessons.open, self.lessons.selected) = (Some((index, number)), index);
        self.knob = self.taught().unwrap_or(self.knob);
        Ok(())
    }

    pub(super) fn turn_page(&mut self, by: isize) -> Result<(), Error> {
        let (index, step) = self.lessons.open.ok_or_else(|| {
            invalid!(
                "no lesson is open; press {} to choose one",
                self.keys.spoken(Action::Show(View::Lessons))
            )
        })?;
        if self.lessons.is_asking && by > 0 {
            self.reveal(self.lessons.guess);
            return Ok(());
        }
        let next = step.saturating_add_signed(by);
        if next < self.lessons.list[index].steps.len() {
            return self.open_step(index, next);
        }
        self.lessons.selected = (index + 1) % self.lessons.list.len();
        self.close_lesson()
    }

    pub(super) fn close_lesson(&mut self) -> Result<(), Error> {
        let Some((preset, user)) = self.lessons.before.take() else { return Ok(()) };
        (self.lessons.open, self.aim, self.sight) = (None, None, ViewState::default());
        self.sight.show(View::Lessons);
        self.session.open(preset, user)?;
        self.session.ghost = None;
        self.session.pace.paused = false;
        self.session.pace.reset(false);
        Ok(())
    }
}
