//! The file of a student's answers to one lesson. It holds what they chose, typed and set. It holds
//! no score, since grading works that out again.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use zoview_base::error::{Error, ensure};
use zoview_text::Label;

use super::lesson::{KnobValue, Lesson};
use super::ron_file::{self, Version};
use super::source::FileSource;
use super::student_name;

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
    /// The name as it was when the student began to answer, if they have corrected it since. The
    /// seed follows from this name, so that a correction changes none of the student's numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original_name: Option<Label>,
    /// Which of the student's attempts at the lesson this is, if it is not their first. It is 2
    /// after they have started afresh once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attempt: Option<u32>,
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

impl StepAnswer {
    /// Returns whether both give the same answer, however they are marked.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let bits = |answer: &Self| answer.number.map(f64::to_bits);
        (self.step, self.choice, &self.set) == (other.step, other.choice, &other.set)
            && bits(self) == bits(other)
    }
}

/// What tells one record of answers to a lesson from the others. Two records with the same identity
/// are copies of the same work, and may be merged. No others ever are.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// The student's original name, as [`student_name::key`] spells it.
    pub student: String,
    /// The seed that the answers are for.
    pub seed: Option<u64>,
    /// The attempt's number, counted from 1.
    pub attempt: u32,
}

impl Answers {
    /// Returns an empty record of the student with this `name`. `seed` is any seed given by hand.
    pub fn of_student(lesson: &Lesson, name: Label, seed: Option<u64>) -> Self {
        Self {
            version: Version::CURRENT,
            lesson: lesson.title.clone(),
            name,
            original_name: None,
            attempt: None,
            seed,
            answers: Vec::new(),
        }
    }

    /// Reads the file of answers at `path`.
    pub fn load(files: &dyn FileSource, path: &Path) -> Result<Self, Error> {
        ron_file::load(files, path, |text| ron_file::parse_plainly(&with_plain_spaces(text)))
    }

    /// Returns whether these are answers to `lesson`. An editor may have changed the way in which
    /// the accents of its title are encoded.
    pub fn is_for(&self, lesson: &Lesson) -> bool {
        self.lesson.nfc().eq(lesson.title.nfc())
    }

    /// Returns the text of the file.
    pub fn to_ron(&self) -> std::io::Result<String> {
        Ok(ron_file::to_text(self, 2)? + "\n")
    }

    /// Fails if these are answers to a lesson with another title.
    pub fn check_is_for(&self, lesson: &Lesson) -> Result<(), Error> {
        let own = &self.lesson;
        ensure!(self.is_for(lesson), "it holds answers to '{own}', not to '{}'", lesson.title);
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

    /// Returns the answers by the numbers of their steps. Of several answers to one step, only the
    /// first counts.
    pub fn by_step(&self) -> BTreeMap<usize, &StepAnswer> {
        self.answers.iter().rev().map(|answer| (answer.step, answer)).collect()
    }

    /// Returns the name that the seed follows from: the name that the student began with.
    pub fn seed_name(&self) -> &Label {
        self.original_name.as_ref().unwrap_or(&self.name)
    }

    /// Returns the seed that is derived from the student's name. Returns None if there is no name
    /// yet, or if the lesson does not give each student a seed.
    pub fn named_seed(&self, lesson: &Lesson) -> Option<u64> {
        let name = self.seed_name();
        if lesson.own_seed && !name.is_empty() { Some(student_name::seed(name)) } else { None }
    }

    /// Returns the seed that this student uses in every step: the seed given by hand, or else the
    /// seed derived from their name. None means that each step keeps the seed that the lesson sets.
    pub fn seed_in(&self, lesson: &Lesson) -> Option<u64> {
        self.seed.or_else(|| self.named_seed(lesson))
    }

    /// Returns what tells this record from other records of answers to `lesson`.
    pub fn identity(&self, lesson: &Lesson) -> Identity {
        // Earlier releases let a student answer before they had given any name.
        let name = if self.seed_name().is_empty() { &self.name } else { self.seed_name() };
        Identity {
            student: student_name::key(name),
            seed: self.seed_in(lesson),
            attempt: self.attempt.unwrap_or(1),
        }
    }

    /// Returns whether `name` is the student's name or their original name, apart from capitals.
    pub fn is_named(&self, name: &str) -> bool {
        let key = student_name::key(name);
        student_name::key(&self.name) == key || student_name::key(self.seed_name()) == key
    }

    /// Changes the student's name, and keeps their seed.
    pub fn correct_name(&mut self, name: Label) {
        let original = self.seed_name().clone();
        let is_same = student_name::key(&original) == student_name::key(&name);
        self.original_name = if is_same { None } else { Some(original) };
        self.name = name;
        self.version = Version::CURRENT;
    }

    /// Returns a copy of these answers as the student's attempt with this `number`.
    pub fn as_attempt(&self, number: u32) -> Self {
        Self { version: Version::CURRENT, attempt: Some(number), ..self.clone() }
    }

    /// Returns whether these answers and `other` answer some step differently.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let own = self.by_step();
        let differs = |(step, theirs): (usize, &StepAnswer)| {
            own.get(&step).is_some_and(|ours| !ours.is_same_as(theirs))
        };
        other.by_step().into_iter().any(differs)
    }

    /// Returns whether these answers include every answer in `other`, however they are marked.
    pub fn includes(&self, other: &Self) -> bool {
        let own = self.by_step();
        let is_included = |(step, theirs): (usize, &StepAnswer)| {
            own.get(&step).is_some_and(|ours| ours.is_same_as(theirs))
        };
        other.by_step().into_iter().all(is_included)
    }

    /// Returns these answers merged with `stored`, a copy of the same record that another window
    /// may have changed. `base` is the stored copy as this window last saw it, if it has seen one.
    /// No step loses its answer. [`merge_step`] says which answer stands where the two differ.
    pub fn merged(&self, base: Option<&Self>, stored: &Self) -> Self {
        let (own, before) = (self.by_step(), base.map(Self::by_step).unwrap_or_default());
        let mut steps: BTreeMap<usize, StepAnswer> =
            stored.by_step().into_iter().map(|(step, answer)| (step, answer.clone())).collect();
        for (step, ours) in own {
            let merged = match steps.get(&step) {
                Some(theirs) => merge_step(ours, before.get(&step).copied(), theirs),
                None => ours.clone(),
            };
            steps.insert(step, merged);
        }
        let is_renamed_here = base.is_some_and(|base| base.name != self.name);
        let named = if is_renamed_here { self } else { stored };
        Self { answers: steps.into_values().collect(), ..named.clone() }
    }

    /// Returns these answers with what `other`, a copy of the same record, adds to them: its
    /// answers to the steps that have none here, and its right numbers and goals in place of wrong
    /// ones.
    pub fn completed_by(&self, other: &Self) -> Self {
        other.merged(Some(other), self)
    }
}

/// Replaces the non-breaking spaces with which mail and web editors indent pasted answers.
pub fn with_plain_spaces(text: &str) -> String {
    text.replace('\u{a0}', " ")
}

/// Returns the answer to one step that stands, of this window's answer `ours` and the stored answer
/// `theirs`. `base` is the stored answer as this window last saw it.
///
/// If nobody else has changed the answer, ours stands. Otherwise a stored choice stands, because it
/// was made first, and a right answer beats a wrong one. Failing that, the newer answer stands.
fn merge_step(ours: &StepAnswer, base: Option<&StepAnswer>, theirs: &StepAnswer) -> StepAnswer {
    if ours.is_same_as(theirs) {
        return StepAnswer { is_right: ours.is_right || theirs.is_right, ..ours.clone() };
    }
    let keeps_ours = if base == Some(theirs) {
        true
    } else if theirs.choice.is_some() {
        false
    } else if ours.is_right != theirs.is_right {
        ours.is_right
    } else {
        base.is_none_or(|base| !base.is_same_as(ours))
    };
    if keeps_ours { ours.clone() } else { theirs.clone() }
}
