//! Guided demos: steps that each set up a run and say what to look at.

use std::path::Path;

use serde::{Deserialize, Deserializer};

use super::catalog::{Catalog, embedded, is_path};
use super::io;
use super::preset::Preset;
use super::ron_file::{self, Version, checked};
use crate::error::{Error, ensure};
use crate::experiment::{Experiment, Patch, Settings};
use crate::names::{named_enum, unknown};
use crate::problems::{BuiltIn, Subject};
use crate::text::Label;

const BUILT_IN: [(&str, &str); 7] = embedded!("assets/lessons":
    "no-gradient", "baseline", "window", "smoothing", "two-points", "schedules", "adaptive",
);

named_enum! {
    /// A tab of the dashboard.
    pub enum View as "view" {
        Race = "race",
        Variance = "variance",
        Prices = "prices",
        Study = "study",
        Lessons = "lessons",
    }
}

named_enum! {
    /// A part of a view that can be enlarged.
    pub enum Pane as "pane" {
        Objective = "objective",
        Gradient = "gradient",
        BaselineError = "baseline-error",
        Smoothing = "smoothing",
        Methods = "methods",
        Parameters = "parameters",
        Clouds = "clouds",
        Parabola = "parabola",
        AgainstSmoothing = "against-smoothing",
        Window = "window",
        Ratio = "ratio",
        PriceTable = "price-table",
        Maps = "maps",
    }
}

impl View {
    pub fn panes(self) -> &'static [Pane] {
        match self {
            Self::Race => &Pane::ALL[..Pane::Clouds as usize],
            Self::Variance => &Pane::ALL[Pane::Clouds as usize..Pane::PriceTable as usize],
            Self::Prices => &Pane::ALL[Pane::PriceTable as usize..],
            Self::Study | Self::Lessons => &[],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    #[serde(rename = "version")]
    _version: Version,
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

impl Step {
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
            ron_file::parse::<Self>(text)?.linked(name, catalog, Path::new(""))
        };
        BUILT_IN
            .into_iter()
            .map(|lesson| open(lesson).map_err(|error| error.within(lesson.0)))
            .collect()
    }

    /// A lesson by name, or from a file.
    pub fn open(argument: &str, catalog: &Catalog) -> Result<Self, Error> {
        let path = Path::new(argument);
        match Self::built_in(catalog)?
            .into_iter()
            .find(|lesson| lesson.name.eq_ignore_ascii_case(argument))
        {
            Some(lesson) => Ok(lesson),
            None if is_path(argument) || path.is_file() => {
                let linked = ron_file::load(path, ron_file::parse::<Self>)?.linked(
                    &io::stem(path),
                    catalog,
                    path.parent().unwrap_or(path),
                );
                linked.map_err(|error| error.within(path.display()))
            }
            None => Err(unknown("lesson", argument, &BUILT_IN.map(|(name, _)| name))),
        }
    }

    /// Opens and checks every step now, so that none fails in front of a class.
    fn linked(mut self, name: &str, catalog: &Catalog, folder: &Path) -> Result<Self, Error> {
        self.name = Label::new(name);
        for (index, step) in self.steps.iter().enumerate() {
            let link = || {
                ensure!(
                    step.preset.is_none() || step.problem.is_none(),
                    "give a `preset` or a `problem`, not both"
                );
                let preset = match step.problem {
                    Some(problem) => Subject::Formula(problem).into(),
                    None => catalog
                        .open(step.preset.as_deref().unwrap_or(Catalog::default_name()), folder)?,
                };
                step.settings.check_suits(&preset.subject)?;
                let Experiment { settings, .. } = preset.experiment(&step.settings)?;
                if let Some(pane) = step.pane {
                    ensure!(
                        step.view.panes().contains(&pane),
                        "the {} view has no pane '{pane}'",
                        step.view
                    );
                }
                if let Some(aim) = &step.aim {
                    ensure!(
                        step.aim(&settings).is_some(),
                        "it aims at {aim}, which is not among its methods or lanes"
                    );
                }
                Ok(preset)
            };
            self.presets.push(
                link().map_err(|error: Error| error.within(format_args!("step {}", index + 1)))?,
            );
        }
        Ok(self)
    }

    pub fn preset(&self, step: usize) -> &Preset {
        &self.presets[step]
    }
}
