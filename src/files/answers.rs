//! A student's work on one lesson. It holds what they chose, typed and set, and no score.

use std::path::Path;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::lesson::{KnobValue, Lesson};
use super::ron_file::{self, Version};
use crate::error::{Error, ensure};
use crate::stream::Seed;
use crate::text::Label;

/// A seed that follows from a name is below this, so that it can be read out.
const NAMED_SEEDS: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answers {
    version: Version,
    /// Its title, which a lesson keeps when its file is renamed.
    pub lesson: Label,
    #[serde(default)]
    pub name: Label,
    /// One that was given, in place of the lesson's or the name's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    pub answers: Vec<Answer>,
}

/// It has the one field that its step asks for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    /// These two count from 1.
    pub step: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub choice: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set: Option<Vec<KnobValue>>,
    /// What the student was last told. It shows them their progress, and grading ignores it.
    #[serde(default, rename = "right", skip_serializing_if = "std::ops::Not::not")]
    pub is_right: bool,
}

impl Answers {
    pub fn new(lesson: &Lesson) -> Self {
        let (lesson, name) = (lesson.title.clone(), Label::default());
        Self { version: Version::THIRD, lesson, name, seed: None, answers: Vec::new() }
    }

    pub fn load(path: &Path) -> Result<Self, Error> {
        ron_file::load(path, |text| ron_file::parse_plainly(text))
    }

    pub fn to_ron(&self) -> std::io::Result<String> {
        Ok(ron_file::to_text(self, 2)? + "\n")
    }

    pub fn check_is_for(&self, lesson: &Lesson) -> Result<(), Error> {
        let own = &self.lesson;
        ensure!(*own == lesson.title, "it holds answers to '{own}', not to '{}'", lesson.title);
        Ok(())
    }

    /// For the step at this index.
    pub fn to(&self, step: usize) -> Option<&Answer> {
        self.answers.iter().find(|answer| answer.step == step + 1)
    }

    /// In place of any earlier answer to its step.
    pub fn give(&mut self, answer: Answer) {
        self.answers.retain(|old| old.step != answer.step);
        self.answers.insert(self.answers.partition_point(|old| old.step < answer.step), answer);
    }

    /// The seed that the lesson gives this student, if it gives each their own. Capitals, spacing
    /// and the way that accents are encoded make no difference.
    pub fn named_seed(&self, lesson: &Lesson) -> Option<u64> {
        let letters = self.name.nfkc().flat_map(char::to_lowercase).map(u64::from);
        let seed = letters.fold(Seed(0), Seed::child).0 % NAMED_SEEDS;
        (lesson.own_seed && !self.name.is_empty()).then_some(seed)
    }

    /// The seed of every step, unless each has the one in the lesson.
    pub fn seed_in(&self, lesson: &Lesson) -> Option<u64> {
        self.seed.or_else(|| self.named_seed(lesson))
    }

    /// Takes a name and a seed that were given on opening, unless they would spoil earlier work.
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
            "the answers so far are for another seed; leave out the name and the seed to go on with them, or name a new file with --answers"
        );
        *self = changed;
        Ok(())
    }
}
