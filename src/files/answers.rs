//! The file of a student's answers to one lesson. It holds what they chose, typed and set. It holds
//! no score, since grading works that out again.

use std::path::Path;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use zoview_base::error::{Error, ensure};
use zoview_engine::stream::Seed;
use zoview_text::Label;

use super::lesson::{KnobValue, Lesson};
use super::ron_file::{self, Version};
use super::source::FileSource;

/// A seed that is derived from a student's name is below this, so that it is short enough to read
/// out.
const NAMED_SEEDS: u64 = 1_000_000;

/// One student's answers to one lesson.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answers {
    version: Version,
    /// The lesson's title. Unlike the lesson's name, the title survives the renaming of its file.
    pub lesson: Label,
    /// The student's name, which is empty until they give it.
    #[serde(default)]
    pub name: Label,
    /// A seed that was given by hand. It overrides both the lesson's seeds and the seed derived
    /// from the student's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    pub answers: Vec<StepAnswer>,
}

/// A student's answer to one step. Of `choice`, `number` and `set`, only the field that the step
/// asks for is filled in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Answer")]
pub struct StepAnswer {
    /// The step's number, counted from 1.
    pub step: usize,
    /// The number of the choice that the student picked, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub choice: Option<usize>,
    /// The number that the student typed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<f64>,
    /// The values that the student gave to a goal's knobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set: Option<Vec<KnobValue>>,
    /// Whether the student was last told that the answer is right. This only shows them their
    /// progress. Grading ignores it.
    #[serde(default, rename = "right", skip_serializing_if = "std::ops::Not::not")]
    pub is_right: bool,
}

impl Answers {
    /// Returns an empty record for `lesson`, with no name, seed or answers.
    pub fn new(lesson: &Lesson) -> Self {
        let (lesson, name) = (lesson.title.clone(), Label::default());
        Self { version: Version::CURRENT, lesson, name, seed: None, answers: Vec::new() }
    }

    /// Reads the file of answers at `path`.
    pub fn load(files: &dyn FileSource, path: &Path) -> Result<Self, Error> {
        ron_file::load(files, path, |text| ron_file::parse_plainly(text))
    }

    /// Returns the text of the file.
    pub fn to_ron(&self) -> std::io::Result<String> {
        Ok(ron_file::to_text(self, 2)? + "\n")
    }

    /// Fails if these are answers to a lesson with another title.
    pub fn check_is_for(&self, lesson: &Lesson) -> Result<(), Error> {
        let own = &self.lesson;
        ensure!(*own == lesson.title, "it holds answers to '{own}', not to '{}'", lesson.title);
        Ok(())
    }

    /// Returns the answer to the step with this index (from 0), if the student has given one.
    pub fn to(&self, step: usize) -> Option<&StepAnswer> {
        self.answers.iter().find(|answer| answer.step == step + 1)
    }

    /// Records `answer` in the order of the steps, and drops any earlier answer to the same step.
    pub fn give(&mut self, answer: StepAnswer) {
        self.answers.retain(|old| old.step != answer.step);
        let place = self.answers.partition_point(|old| old.step < answer.step);
        self.answers.insert(place, answer);
    }

    /// Returns the seed that is derived from the student's name. Returns None if there is no name
    /// yet, or if the lesson does not give each student a seed. Capitals, spacing and the way that
    /// accents are encoded make no difference.
    pub fn named_seed(&self, lesson: &Lesson) -> Option<u64> {
        if !lesson.own_seed || self.name.is_empty() {
            return None;
        }
        let letters = self.name.nfkc().flat_map(char::to_lowercase).map(u64::from);
        Some(letters.fold(Seed(0), Seed::child).0 % NAMED_SEEDS)
    }

    /// Returns the seed that this student uses in every step: the seed given by hand, or else the
    /// seed derived from their name. None means that each step keeps the seed that the lesson sets.
    pub fn seed_in(&self, lesson: &Lesson) -> Option<u64> {
        self.seed.or_else(|| self.named_seed(lesson))
    }

    /// Applies the name and the seed that were given when the lesson was opened. None keeps the
    /// stored value. Fails, and changes nothing, if there are answers already and their seed would
    /// change.
    pub fn adopt(
        &mut self,
        name: Option<&str>,
        seed: Option<u64>,
        lesson: &Lesson,
    ) -> Result<(), Error> {
        let name = name.map_or_else(|| self.name.clone(), Label::new);
        let changed = Self { name, seed: seed.or(self.seed), ..self.clone() };
        ensure!(
            self.answers.is_empty() || changed.seed_in(lesson) == self.seed_in(lesson),
            "the answers so far are for another seed; leave out the name and the seed to go on \
             with them, or name a new file with --answers"
        );
        *self = changed;
        Ok(())
    }
}
