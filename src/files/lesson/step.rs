//! One step of a lesson: its words, its screen and its run.

use std::path::Path;

use serde::Deserialize;

use super::exercise::{Goal, NumberTask, Question};
use super::knobs::{Pins, Taught};
use super::reading::{Condition, Operand, fill};
use crate::error::{Error, ensure, invalid};
use crate::experiment::{Patch, Preset, Settings};
use crate::figure::{Pane, View};
use crate::files::catalog::Catalog;
use crate::method::listing::Part;
use crate::problems::{AnyProblem, BuiltIn};
use crate::text::Label;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub text: Label,
    /// The first that holds is added to the text.
    #[serde(default)]
    pub cases: Vec<Case>,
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
    pub number: Option<NumberTask>,
    pub goal: Option<Goal>,
    /// What the step is about, which the arrow keys then move.
    pub knob: Option<Taught>,
    /// The least and the most that the knob may be.
    pub range: Option<(f64, f64)>,
    /// Where the Step view opens.
    pub part: Option<Part>,
    /// What the Variance or the Idea view holds fixed.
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

/// Words that follow the step's text while a condition holds, or without one, otherwise.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub when: Option<Condition>,
    pub text: Label,
}

impl Step {
    /// Opens the step's preset, whose path is taken from `folder`, and checks the step against it.
    pub(super) fn open(&self, catalog: &Catalog, folder: &Path) -> Result<Preset, Error> {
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
        self.check_knobs(settings)?;
        let kinds = [self.ask.is_some(), self.number.is_some(), self.goal.is_some()];
        let count = kinds.into_iter().filter(|&has| has).count();
        ensure!(count <= 1, "give only one of `ask`, `number` and `goal`");
        self.ask.iter().try_for_each(Question::check)?;
        self.number.iter().try_for_each(|number| number.check(self))?;
        self.goal.iter().try_for_each(|goal| goal.check(self, settings))?;
        self.check_readings(settings)?;
        self.pins.check()
    }

    fn check_knobs(&self, settings: &Settings) -> Result<(), Error> {
        for knob in self.knobs() {
            match knob {
                Taught::Param(param) => {
                    let is_used =
                        settings.lanes.iter().any(|lane| lane.params.get(param).is_some());
                    ensure!(is_used, "none of its lanes has the parameter '{param}'");
                }
                _ if self.goal.is_none() => {}
                Taught::Baseline | Taught::Smoothing | Taught::Samples => ensure!(
                    matches!(self.view, View::Variance | View::Idea),
                    "only the Variance and Idea views have '{knob}'; a lane's μ is mu0"
                ),
                Taught::FixedCost => {}
                Taught::Price | Taught::Seed => {
                    return Err(invalid!("a goal cannot be reached by '{knob}'"));
                }
            }
        }
        if let Some((low, high)) = self.range {
            ensure!(self.knobs().len() == 1, "a `range` is for a step with one knob");
            let is_valid = low < high && (high - low).is_finite();
            ensure!(is_valid, "a `range` is two finite numbers, the lower one first");
        }
        Ok(())
    }

    /// Each must name a lane that races. One that decides something must also be on the screen.
    fn check_readings(&self, settings: &Settings) -> Result<(), Error> {
        let check_lane = |reading, lane: usize| {
            let races = lane < settings.lanes.len();
            ensure!(races, "{{{reading}:{}}} names a lane that does not race", lane + 1);
            Ok(String::new())
        };
        for text in [&self.text].into_iter().chain(self.cases.iter().map(|case| &case.text)) {
            fill(text, check_lane)?;
        }
        let conditions = self.cases.iter().flat_map(|case| case.when);
        let conditions = conditions.chain(self.goal.as_ref().map(|goal| goal.reach));
        let operands = conditions.flat_map(|condition| [condition.left, condition.right]);
        for operand in operands.chain(self.number.as_ref().map(|number| number.answer)) {
            if let Operand::Reading(reading, lane) = operand {
                check_lane(reading, lane)?;
                reading.check_shown(self)?;
            }
        }
        Ok(())
    }

    /// What the student is invited to change.
    pub fn knobs(&self) -> Vec<Taught> {
        self.goal.as_ref().map_or_else(|| Vec::from_iter(self.knob), |goal| goal.by.clone())
    }

    /// Whether it asks for a number or sets a goal.
    pub fn is_exercise(&self) -> bool {
        self.number.is_some() || self.goal.is_some()
    }

    /// Whether it is worth a point.
    pub fn is_marked(&self) -> bool {
        self.is_exercise() || self.ask.is_some()
    }

    /// The sample count at which it has played out.
    pub fn last_clock(&self, budget: u64) -> u64 {
        if self.paused { self.from.min(budget) } else { budget }
    }

    /// The lane aimed at.
    pub fn aim(&self, settings: &Settings) -> Option<usize> {
        let aim = self.aim.as_deref()?;
        let labelled = settings.lanes.iter().position(|lane| lane.label() == aim);
        labelled.or_else(|| settings.lane_of(aim.parse().ok()?))
    }
}
