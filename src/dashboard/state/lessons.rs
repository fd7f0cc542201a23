//! The list of lessons, and the student's place in the lesson that is open.

use zoview_lab::experiment::{Patch, Preset, Settings};

use crate::files::lesson::{Lesson, Question, Step};

#[derive(Clone, Default)]
pub struct Lessons {
    pub list: Vec<Lesson>,
    /// The index of the lesson that is highlighted in the Lessons view.
    pub selected: usize,
    /// The index of the open lesson and the index of its open step, or None if no lesson is open.
    open: Option<(usize, usize)>,
    /// Whether the open step's question is on screen, hiding the step's view.
    pub is_asking: bool,
    /// Whether the student has answered the open step's question.
    pub is_answered: bool,
    /// The index of the question's choice that is highlighted or, once answered, was given.
    pub guess: Option<usize>,
    /// The preset and the user's settings from before the lesson, to be restored when it closes.
    pub race_before: Option<(Preset, Patch)>,
    /// The race's settings as the open step set them up, before the student changed anything.
    set_up: Option<Settings>,
}

impl Lessons {
    pub fn new(list: Vec<Lesson>) -> Self {
        Self { list, ..Self::default() }
    }

    /// Adds a lesson to the list unless an equal lesson is there, and returns its index.
    pub fn add(&mut self, lesson: Lesson) -> usize {
        self.list.iter().position(|known| *known == lesson).unwrap_or_else(|| {
            self.list.push(lesson);
            self.list.len() - 1
        })
    }

    /// Returns the open lesson, with the index of its open step.
    pub fn open(&self) -> Option<(&Lesson, usize)> {
        self.open.map(|(lesson, step)| (&self.list[lesson], step))
    }

    /// Returns the step that is open, or None if no lesson is open.
    pub fn step(&self) -> Option<&Step> {
        self.open().map(|(lesson, step)| &lesson.steps[step])
    }

    /// Returns the race's settings as the open step set them up, before the student changed
    /// anything.
    pub fn set_up(&self) -> Option<&Settings> {
        self.set_up.as_ref()
    }

    /// Returns the open lesson's index in the list, and the index of its open step.
    pub fn place(&self) -> Option<(usize, usize)> {
        self.open
    }

    /// Returns the open step's question, for as long as the question is on screen.
    pub fn question(&self) -> Option<&Question> {
        if self.is_asking { self.step()?.ask.as_ref() } else { None }
    }

    /// Records that step `number` of lesson `index` has been opened, with the settings `set_up`.
    /// `race_before` is the race that the step replaced. It is kept only if no lesson was open.
    pub fn enter(
        &mut self,
        (index, number): (usize, usize),
        set_up: Settings,
        race_before: (Preset, Patch),
    ) {
        self.open = Some((index, number));
        self.selected = index;
        self.is_asking = self.list[index].steps[number].ask.is_some();
        self.is_answered = false;
        self.guess = None;
        self.set_up = Some(set_up);
        self.race_before.get_or_insert(race_before);
    }

    /// Returns the preset and the user's settings from before the open lesson, if one is open.
    pub fn race_before(&self) -> Option<&(Preset, Patch)> {
        self.race_before.as_ref()
    }

    /// Records that no lesson is open.
    pub fn leave(&mut self) {
        self.open = None;
        self.race_before = None;
    }
}
