//! Lessons: guided demos and homework. A lesson is a list of steps, each of which sets up a run
//! and says what to look at or to find.
//!
//! Imports go one way: this file uses `step`, which uses `exercise`, and both of those use `knobs`
//! and `reading`.

mod exercise;
mod knobs;
pub mod reading;
mod step;

use std::path::Path;
use std::sync::Arc;

pub use exercise::{Goal, Question};
pub use knobs::{KnobValue, Pins, Taught};
use serde::{Deserialize, Deserializer};
pub use step::Step;
use zoview_base::error::{Error, ensure};
use zoview_base::names::unknown;
use zoview_lab::experiment::Preset;
use zoview_text::Label;

use super::catalog::{Catalog, embedded, is_path};
use super::ron_file::{self, Version, checked};
use super::source::{OrdinaryFiles, stem};

/// The name and the text of each built-in lesson. The lessons of the short path come first.
const BUILT_IN: [(&str, &str); 12] = embedded!("assets/lessons":
    "no-gradient", "wider-probe", "baseline", "two-points",
    "one-step", "three-parts", "smoothing", "window", "schedules", "adaptive", "surrogate",
    "problem-set",
);
/// The number of lessons in the short path, the introductory course that begins the built-in list.
pub const PATH_LENGTH: usize = 4;

/// A lesson whose steps have all been checked, together with the preset that each step runs on.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    version: Version,
    /// The name of the lesson's file, without its folder and extension.
    #[serde(skip)]
    pub name: Label,
    /// The title that students see. Stored answers identify their lesson by it.
    pub title: Label,
    /// A description for the list of lessons and for the handout.
    #[serde(default)]
    pub summary: Label,
    /// Whether each student gets a seed of their own, which is derived from their name.
    #[serde(default)]
    pub own_seed: bool,
    #[serde(deserialize_with = "checked_steps")]
    pub steps: Vec<Step>,
    /// The preset of each step, in the order of the steps.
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
    /// Returns every built-in lesson, in the order in which they are listed.
    pub fn built_in(catalog: &Catalog) -> Result<Vec<Self>, Error> {
        let open = |(name, text): (&str, &str)| {
            let lesson = ron_file::parse::<Self>(text).map_err(|error| error.within(name))?;
            lesson.with_presets(name, catalog, Path::new("")).map_err(|error| error.within(name))
        };
        BUILT_IN.into_iter().map(open).collect()
    }

    /// Opens the built-in lesson named `argument`, or else the lesson file at that path. The file
    /// and the presets that it names are read through `catalog`.
    pub fn open(argument: &str, catalog: &Catalog) -> Result<Self, Error> {
        let path = Path::new(argument);
        let built_in = Self::built_in(catalog)?;
        match built_in.into_iter().find(|lesson| lesson.name.eq_ignore_ascii_case(argument)) {
            Some(lesson) => Ok(lesson),
            None if is_path(argument) || catalog.files.is_file(path) => {
                let lesson = ron_file::load(&*catalog.files, path, ron_file::parse::<Self>)?;
                let folder = path.parent().unwrap_or(path);
                let files = Arc::new(OrdinaryFiles(Arc::clone(&catalog.files)));
                let catalog = Catalog { files, ..catalog.clone() };
                let opened = lesson.with_presets(&stem(path), &catalog, folder);
                opened.map_err(|error| error.within(path.display()))
            }
            None => Err(unknown("lesson", argument, &BUILT_IN.map(|(name, _)| name))),
        }
    }

    /// Completes a lesson that has just been parsed: names it, and opens and checks the preset of
    /// every step. Doing that at once means that no step can fail later, in front of a class.
    fn with_presets(mut self, name: &str, catalog: &Catalog, folder: &Path) -> Result<Self, Error> {
        self.name = Label::new(name);
        for (index, step) in self.steps.iter_mut().enumerate() {
            // In format version 1 a brace is plain text, so escape it.
            if self.version == Version::FIRST {
                step.text = Label::new(&step.text.replace('{', "{{"));
            }
            let in_step = |error: Error| error.within(format_args!("step {}", index + 1));
            let preset = step.open(catalog, folder).map_err(in_step)?;
            // Students' stored answers were worked out on the surrogate of the lesson's release.
            if self.version <= Version::THIRD && step.is_exercise() {
                step.keep_first_revision(&preset).map_err(in_step)?;
            }
            self.presets.push(preset);
        }
        Ok(self)
    }

    /// Fails if a step's task has a `{key:NAME}` that names no command. `fill` replaces each valid
    /// placeholder by its key binding. Format version 1 has no placeholders, so it always passes.
    pub fn check_keys(&self, fill: impl Fn(&str) -> String) -> Result<(), Error> {
        for (number, step) in (1..).zip(&self.steps) {
            ensure!(
                self.version == Version::FIRST || !fill(&step.task).contains("{key:"),
                "step {number}: a {{key:…}} in its task names no command; \
                 `zoview config` lists them"
            );
        }
        Ok(())
    }

    /// Returns whether one step's race stays on screen in the next step, as the dotted comparison
    /// line. Only lessons of format version 1 are written to expect that.
    pub fn keeps_previous_run(&self) -> bool {
        self.version == Version::FIRST
    }

    /// Returns whether a step's text is hidden once the student has changed anything but its
    /// knobs, since the text may then be false. That applies from format version 3 on. In earlier
    /// versions a task may invite any change, so the text stays.
    pub fn keeps_text_true(&self) -> bool {
        self.version >= Version::THIRD
    }

    /// Returns whether any step asks for a number or sets a goal. The answers to such a lesson are
    /// saved without the student having to ask.
    pub fn is_homework(&self) -> bool {
        self.steps.iter().any(Step::is_exercise)
    }

    /// Returns whether this is a teacher's copy of homework, in which some exercise has a `why` or
    /// a `solution`.
    pub fn has_solutions(&self) -> bool {
        self.steps.iter().any(|step| {
            step.number.as_ref().is_some_and(|task| !task.why.is_empty())
                || (step.goal.as_ref())
                    .is_some_and(|goal| !goal.why.is_empty() || !goal.solution.is_empty())
        })
    }

    /// Returns the preset that the step with this index (from 0) runs on.
    pub fn preset(&self, step: usize) -> &Preset {
        &self.presets[step]
    }
}
