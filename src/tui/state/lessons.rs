//! The list of lessons, and the one that is being followed.

use super::App;
use super::sight::Sight;
use crate::error::{Error, invalid};
use crate::experiment::Patch;
use crate::files::lesson::{Lesson, View};
use crate::files::preset::Preset;

pub struct Lessons {
    pub list: Vec<Lesson>,
    pub selected: usize,
    /// The lesson and the step.
    open: Option<(usize, usize)>,
    /// What was running before, which comes back afterwards.
    before: Option<(Preset, Patch)>,
}

impl Lessons {
    pub fn new(list: Vec<Lesson>) -> Self {
        Self { list, selected: 0, open: None, before: None }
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
}

impl App {
    pub(super) fn open_step(&mut self, index: usize, number: usize) -> Result<(), Error> {
        let lesson = &self.lessons.list[index];
        let step = &lesson.steps[number];
        let before = (self.session.preset.clone(), self.session.current());
        self.session.open(lesson.preset(number).clone(), step.settings.clone())?;
        // Only the race of the step before is worth comparing with.
        if number == 0
            || self.lessons.open != Some((index, number - 1))
            || lesson.steps[number - 1].view != View::Race
        {
            self.session.ghost.clear();
        }
        self.session.pace.paused = step.paused;
        self.session.pace.reset(step.view == View::Race);
        self.session.race.run_to(step.from);
        self.aim = step.aim(self.session.race.settings());
        self.sight = Sight::of_step(step);
        self.lessons.before.get_or_insert(before);
        (self.lessons.open, self.lessons.selected) = (Some((index, number)), index);
        Ok(())
    }

    pub(super) fn turn_page(&mut self, by: isize) -> Result<(), Error> {
        let (index, step) = self
            .lessons
            .open
            .ok_or_else(|| invalid!("no lesson is open; press 5 to choose one"))?;
        let next = step.saturating_add_signed(by);
        if next < self.lessons.list[index].steps.len() {
            return self.open_step(index, next);
        }
        self.lessons.selected = (index + 1) % self.lessons.list.len();
        self.close_lesson()
    }

    pub(super) fn close_lesson(&mut self) -> Result<(), Error> {
        let Some((preset, user)) = self.lessons.before.take() else { return Ok(()) };
        (self.lessons.open, self.aim, self.sight) = (None, None, Sight::default());
        self.sight.show(View::Lessons);
        self.session.open(preset, user)?;
        self.session.ghost.clear();
        self.session.pace.paused = false;
        self.session.pace.reset(false);
        Ok(())
    }
}
