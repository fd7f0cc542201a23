//! Guided demos: steps that each set up a run and say what to look at.

use std::path::Path;

use serde::{Deserialize, Deserializer};

use super::catalog::{Catalog, embedded, is_path};
use super::io;
use super::reading::fill;
use super::ron_file::{self, Version, checked};
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Patch, Preset, Settings};
use crate::figure::{Pane, View};
use crate::method::Param;
use crate::method::listing::Part;
use crate::names::unknown;
use crate::problems::{AnyProblem, BuiltIn};
use crate::text::Label;

const BUILT_IN: [(&str, &str); 11] = embedded!("assets/lessons":
    "no-gradient", "one-step", "baseline", "three-parts", "window", "smoothing", "two-points",
    "schedules", "adaptive", "surrogate", "season",
);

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
    #[serde(deserialize_with = "checked_steps")]
    pub steps: Vec<Step>,
    /// The preset of each step.
    #[serde(skip)]
    presets: Vec<Preset>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub text: Label,
    /// Something for the student to try.
    #[serde(default)]
    pub task: Label,
    pub view: View,
    /// A pane to enlarge.
    pub pane: Option<Pane>,
    /// A second one to show with it.
    pub beside: Option<Pane>,
    /// A prediction to make before the step is shown.
    pub ask: Option<Question>,
    /// What the step is about, which the arrow keys then move.
    pub knob: Option<Taught>,
    /// Where the Step view opens.
    pub part: Option<Part>,
    /// What the Variance view holds fixed.
    #[serde(default)]
    pub pins: Pins,
    preset: Option<String>,
    problem: Option<BuiltIn>,
    #[serde(default)]
    pub settings: Patch,
    /// The label or the method of the lane that tweaks and the Variance view are aimed at.
    aim: Option<Label>,
    /// The sample count that the run skips to.
    #[serde(default)]
    pub from: u64,
    #[serde(default)]
    pub paused: bool,
    #[serde(default)]
    pub bands: bool,
    #[serde(default)]
    pub regret: bool,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub text: Label,
    pub choices: Vec<Label>,
    /// From 1.
    pub answer: usize,
}

/// Values set by hand in the Variance view, in place of the lane's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pins {
    #[serde(rename = "c")]
    pub baseline: Option<f64>,
    #[serde(rename = "mu")]
    pub smoothing: Option<f64>,
    pub samples: Option<u64>,
}

impl Pins {
    pub fn check(&self) -> Result<(), Error> {
        ensure!(self.baseline.is_none_or(|c| c.abs() <= 1e100), "c must be a finite number");
        let is_positive = |mu: f64| mu > 0.0 && mu.is_finite();
        ensure!(self.smoothing.is_none_or(is_positive), "μ must be a finite number above 0");
        ensure!(
            self.samples.is_none_or(|samples| (2..=1000).contains(&samples) && samples % 2 == 0),
            "the samples must be an even number from 2 to 1,000, since two-point splits them"
        );
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum Taught {
    Param(Param),
    FixedCost,
    Baseline,
    Smoothing,
    Samples,
    Price,
}

impl TryFrom<String> for Taught {
    type Error = Error;

    fn try_from(name: String) -> Result<Self, Error> {
        Ok(match name.as_str() {
            "fixed-cost" => Self::FixedCost,
            "c" => Self::Baseline,
            "mu" => Self::Smoothing,
            "samples" => Self::Samples,
            "price" => Self::Price,
            _ => Self::Param(name.parse()?),
        })
    }
}

impl Step {
    /// Opens the step's preset, whose path is taken from `folder`, and checks the step against it.
    fn open(&self, catalog: &Catalog, folder: &Path) -> Result<Preset, Error> {
        let name = self.preset.as_deref();
        let has_both = name.is_some() && self.problem.is_some();
        ensure!(!has_both, "give a `preset` or a `problem`, not both");
        let preset = match self.problem {
            Some(problem) => AnyProblem::from(problem).into(),
            None if self.settings.season == Some(true) => {
                let weeks = match name {
                    Some(list) => catalog.open_list(list, folder)?,
                    None => catalog.weeks().cloned().collect(),
                };
                Preset::in_turn(weeks).ok_or_else(|| invalid!("the season has no week"))?
            }
            None => catalog.open(name.unwrap_or(Catalog::default_name()), folder)?,
        };
        self.settings.check_suits(&preset.problem)?;
        self.check(&preset.experiment(&self.settings)?.settings)?;
        Ok(preset)
    }

    fn check(&self, settings: &Settings) -> Result<(), Error> {
        for pane in self.pane.into_iter().chain(self.beside) {
            ensure!(pane.view() == self.view, "the {} view has no pane '{pane}'", self.view);
        }
        ensure!(self.beside.is_none() || self.pane.is_some(), "`beside` needs a `pane`");
        if let Some(aim) = &self.aim {
            let is_known = self.aim(settings).is_some();
            ensure!(is_known, "it aims at {aim}, which is not among its methods or lanes");
        }
        if let Some(Taught::Param(param)) = self.knob {
            let is_used = settings.lanes.iter().any(|lane| lane.params.get(param).is_some());
            ensure!(is_used, "none of its lanes has the parameter '{param}'");
        }
        if let Some(Question { choices, answer, .. }) = &self.ask {
            ensure!((2..=5).contains(&choices.len()), "a question needs from 2 to 5 choices");
            let numbers = 1..=choices.len();
            ensure!(numbers.contains(answer), "the answer must be a choice's number, from 1");
        }
        fill(&self.text, |reading, lane| {
            let races = lane < settings.lanes.len();
            ensure!(races, "{{{reading}:{}}} names a lane that does not race", lane + 1);
            Ok(String::new())
        })?;
        self.pins.check()
    }

    /// The lane aimed at.
    pub fn aim(&self, settings: &Settings) -> Option<usize> {
        let aim = self.aim.as_deref()?;
        let labelled = settings.lanes.iter().position(|lane| lane.label() == aim);
        labelled.or_else(|| settings.lane_of(aim.parse().ok()?))
    }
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
        match built_in.into_iter().find(|lesson| lesson.name.eq_ignore_ascii_case(argument)) {
            Some(lesson) => Ok(lesson),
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

    pub fn preset(&self, step: usize) -> &Preset {
        &self.presets[step]
    }
}
