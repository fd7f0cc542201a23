//! Guided demos and homework: steps that each set up a run, and say what to look at or to find.

mod exercise;
mod knobs;
pub mod reading;
mod step;

use std::path::Path;

use serde::{Deserialize, Deserializer};

use super::catalog::{Catalog, embedded, is_path};
use super::io;
use super::ron_file::{self, Version, checked};
use crate::error::{Error, ensure};
use crate::experiment::Preset;
use crate::names::unknown;
use crate::text::Label;
pub use exercise::{Goal, Question};
pub use knobs::{KnobValue, Pins, Taught};
pub use step::Step;

/// The short path comes first.
const BUILT_IN: [(&str, &str); 12] = embedded!("assets/lessons":
    "no-gradient", "wider-probe", "baseline", "two-points",
    "one-step", "three-parts", "smoothing", "window", "schedules", "adaptive", "surrogate",
    "problem-set",
);
/// How many lessons the short path has.
pub const PATH_LENGTH: usize = 4;
/// Names that lead into another lesson, with the step that they open, from 0.
const MERGED: [(&str, &str, usize); 1] = [("season", "window", 2)];

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    version: Version,
    /// The file's name.
    #[serde(skip)]
    pub name: Label,
    pub title: Label,
    #[serde(default)]
    pub summary: Label,
    /// Whether each student's seed follows from their name.
    #[serde(default)]
    pub own_seed: bool,
    /// The step that the name it was opened by leads to.
    #[serde(skip)]
    pub first_step: usize,
    #[serde(deserialize_with = "checked_steps")]
    pub steps: Vec<Step>,
    /// The preset of each step.
    #[serde(skip)]
    presets: Vec<Preset>,
}

fn checked_steps<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Step>, D::Error> {
    checked(deserializer, |steps: &Vec<Step>| {
        ensure!((1..=200).contains(&steps.len()), "a lesson needs from 1 to 200 steps");
        Ok(())
    })
}

impl Lesson {
    pub fn built_in(catalog: &Catalog) -> Result<Vec<Self>, Error> {
        let open = |(name, text): (&str, &str)| {
            let lesson = ron_file::parse::<Self>(text).map_err(|error| error.within(name))?;
            lesson.linked(name, catalog, Path::new("")).map_err(|error| error.within(name))
        };
        BUILT_IN.into_iter().map(open).collect()
    }

    /// A lesson by name, or from a file.
    pub fn open(argument: &str, catalog: &Catalog) -> Result<Self, Error> {
        let path = Path::new(argument);
        let built_in = Self::built_in(catalog)?;
        let merged = MERGED.into_iter().find(|(old, ..)| old.eq_ignore_ascii_case(argument));
        let (_, name, first_step) = merged.unwrap_or(("", argument, 0));
        match built_in.into_iter().find(|lesson| lesson.name.eq_ignore_ascii_case(name)) {
            Some(lesson) => Ok(Self { first_step, ..lesson }),
            None if is_path(argument) || path.is_file() => {
                let lesson = ron_file::load(path, ron_file::parse::<Self>)?;
                let linked = lesson.linked(&io::stem(path), catalog, path.parent().unwrap_or(path));
                linked.map_err(|error| error.within(path.display()))
            }
            None => Err(unknown("lesson", argument, &BUILT_IN.map(|(name, _)| name))),
        }
    }

    /// Opens and checks every step now, so that none fails in front of a class.
    fn linked(mut self, name: &str, catalog: &Catalog, folder: &Path) -> Result<Self, Error> {
        self.name = Label::new(name);
        for (index, step) in self.steps.iter_mut().enumerate() {
            // Braces had no meaning in the first version.
            if self.version == Version::FIRST {
                step.text = Label::new(&step.text.replace('{', "{{"));
            }
            let in_step = |error: Error| error.within(format_args!("step {}", index + 1));
            self.presets.push(step.open(catalog, folder).map_err(in_step)?);
        }
        Ok(self)
    }

    /// Refuses a `{key:…}` that `fill` does not know. Braces had no meaning in the first version.
    pub fn check_keys(&self, fill: impl Fn(&str) -> String) -> Result<(), Error> {
        for (number, step) in (1..).zip(&self.steps) {
            ensure!(
                self.version == Version::FIRST || !fill(&step.task).contains("{key:"),
                "step {number}: a {{key:…}} in its task names no command; `zoview config` lists them"
            );
        }
        Ok(())
    }

    /// Whether a race stays on screen through the next step, as it did in the first version.
    pub fn keeps_previous_run(&self) -> bool {
        self.version == Version::FIRST
    }

    /// Whether a step's words give way once the student has left its set-up. Before version 3 a
    /// task could invite any change.
    pub fn keeps_text_true(&self) -> bool {
        self.version >= Version::THIRD
    }

    /// Whether it asks for more than predictions, so that the student's work is always kept.
    pub fn is_homework(&self) -> bool {
        self.steps.iter().any(Step::is_exercise)
    }

    pub fn preset(&self, step: usize) -> &Preset {
        &self.presets[step]
    }
}
