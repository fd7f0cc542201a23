//! One step of a lesson: its text, the screen and the run that it sets up, and the checks on them.

use std::path::Path;

use serde::Deserialize;
use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::listing::Part;
use zoview_engine::method::{Method, Params, earlier};
use zoview_lab::experiment::{Lane, Patch, Preset, Settings};
use zoview_lab::problems::{AnyProblem, BuiltIn};
use zoview_text::Label;

use super::exercise::{Goal, NumberTask, Question};
use super::knobs::{Pins, Taught};
use super::reading::{Condition, Operand, Reading, Requirement, fill};
use crate::files::catalog::Catalog;
use crate::view_names::{Pane, View};

/// One step of a lesson, as the lesson's file describes it. Each step starts a new run.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// What the student reads. A name in braces stands for a number from the screen.
    pub text: Label,
    /// Alternative endings for the text. The first case whose condition holds is appended.
    #[serde(default)]
    pub cases: Vec<Case>,
    /// Something for the student to try. It is not marked.
    #[serde(default)]
    pub task: Label,
    /// The view that the step opens.
    pub view: View,
    /// A pane of the view to enlarge.
    pub pane: Option<Pane>,
    /// A second pane, which is shown beside the enlarged pane.
    pub beside: Option<Pane>,
    /// A prediction that the student makes before the step is shown.
    pub ask: Option<Question>,
    /// An exercise that asks for a number.
    pub number: Option<NumberTask>,
    /// An exercise that asks for settings under which a condition holds.
    pub goal: Option<Goal>,
    /// The setting that the step is about, which the up and down arrow keys then move.
    pub knob: Option<Taught>,
    /// The lowest and the highest value that the student may give the knob.
    pub range: Option<(f64, f64)>,
    /// The part of an iteration at which the Step view opens. None means the first part.
    pub part: Option<Part>,
    /// The values that the Variance or the Idea view begins with.
    #[serde(default)]
    pub pins: Pins,
    /// A preset's name, or its path from the lesson's folder. A season takes a comma list.
    pub preset: Option<String>,
    /// A built-in problem to run in place of a preset.
    problem: Option<BuiltIn>,
    /// Settings that override the preset's.
    #[serde(default)]
    pub settings: Patch,
    /// The label or the method of the lane that changes of parameters apply to, and that the
    /// Variance view measures.
    aim: Option<Label>,
    /// The sample count that the run skips to when the step opens.
    #[serde(default)]
    pub from: u64,
    /// Whether the run waits at the sample count `from`, in place of playing on.
    #[serde(default)]
    pub paused: bool,
    /// Whether the step opens with bands, which show the spread of each lane over several seeds.
    #[serde(default)]
    pub bands: bool,
    /// Whether the objective is drawn as regret, on a logarithmic axis.
    #[serde(default)]
    pub regret: bool,
}

/// Text that is appended to a step's text while a condition holds.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    /// A case without a condition always holds, so it serves as the last resort.
    pub when: Option<Condition>,
    pub text: Label,
}

impl Step {
    /// Opens the step's preset, checks the step against it, and returns the preset. A relative
    /// path to the preset starts from `folder`.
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

    /// Makes the step's surrogate lanes on `preset` run as they did before that method had
    /// revisions, wherever the step or the preset does not say otherwise.
    pub(super) fn keep_first_revision(&mut self, preset: &Preset) -> Result<(), Error> {
        let settings = preset.experiment(&self.settings)?.settings;
        let general = Params::new(Method::Surrogate, settings.batch);
        for earlier in earlier::BEFORE_REVISIONS {
            let has_general_default = |lane: &Lane| {
                lane.method() == Method::Surrogate
                    && lane.params.get(earlier.param) == general.get(earlier.param)
            };
            if settings.lanes.iter().any(has_general_default) {
                earlier::underlay(&mut self.settings.set, &[earlier]);
            }
        }
        Ok(())
    }

    /// Checks that the step's fields agree with each other and with the `settings` of its run.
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
        if let Some(question) = &self.ask {
            question.check()?;
        }
        if let Some(number) = &self.number {
            number.check()?;
            let is_fixed = self.knob.is_none() || matches!(number.answer, Operand::Number(_));
            ensure!(is_fixed, "an answer that is read from the screen would move with the `knob`");
        }
        if let Some(goal) = &self.goal {
            self.check_goal(goal, settings)?;
        }
        self.check_readings(settings)?;
        self.pins.check()
    }

    fn check_goal(&self, goal: &Goal, settings: &Settings) -> Result<(), Error> {
        ensure!(self.knob.is_none(), "a goal names its knobs in `by`, so leave `knob` out");
        ensure!((1..=6).contains(&goal.by.len()), "a goal needs from 1 to 6 knobs in `by`");
        // A student's stored values do not name a lane, so the step must leave no doubt about it.
        let lane = if settings.lanes.len() == 1 { Some(0) } else { self.aim(settings) };
        for &knob in &goal.by {
            if let Taught::Param(param) = knob {
                let has = lane.is_some_and(|lane| settings.lanes[lane].params.get(param).is_some());
                ensure!(has, "with several lanes, a goal must `aim` at one that has '{param}'");
            }
        }
        goal.check_values(&goal.solution)
    }

    /// Checks that each knob has an effect in this step, and that any range is valid.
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

    /// Checks that every reading (a number taken from the screen) names a lane that races. A
    /// reading in a condition or an answer must also be one that the step's screen computes. A
    /// reading in a text need not be, since a dash can stand in for it.
    fn check_readings(&self, settings: &Settings) -> Result<(), Error> {
        let check_lane = |reading, lane: usize| {
            let races = lane < settings.lanes.len();
            ensure!(races, "{{{reading}:{}}} names a lane that does not race", lane + 1);
            Ok(String::new())
        };
        fill(&self.text, check_lane)?;
        for case in &self.cases {
            fill(&case.text, check_lane)?;
        }
        let conditions = self.cases.iter().flat_map(|case| case.when);
        let conditions = conditions.chain(self.goal.as_ref().map(|goal| goal.reach));
        let operands = conditions.flat_map(|condition| [condition.left, condition.right]);
        for operand in operands.chain(self.number.as_ref().map(|number| number.answer)) {
            if let Operand::Reading(reading, lane) = operand {
                check_lane(reading, lane)?;
                self.check_shows(reading)?;
            }
        }
        Ok(())
    }

    /// Fails if this step's screen does not compute `reading`.
    fn check_shows(&self, reading: Reading) -> Result<(), Error> {
        let (is_shown, needed) = match reading.requirement() {
            Requirement::Nothing => return Ok(()),
            Requirement::RaceWithBands => {
                (self.view == View::Race && self.bands, "the race view with bands")
            }
            Requirement::VarianceView => (self.view == View::Variance, "the variance view"),
            Requirement::IdeaView => (self.view == View::Idea, "the idea view"),
            Requirement::VarianceOrIdeaView => {
                (matches!(self.view, View::Variance | View::Idea), "the variance or idea view")
            }
            Requirement::Knob => (!self.knobs().is_empty(), "a knob"),
        };
        ensure!(is_shown, "'{reading}' needs {needed}");
        Ok(())
    }

    /// Returns the settings that the student is invited to change: the goal's knobs if the step
    /// has a goal, and otherwise the step's own knob, if it has one.
    pub fn knobs(&self) -> Vec<Taught> {
        match &self.goal {
            Some(goal) => goal.by.clone(),
            None => self.knob.into_iter().collect(),
        }
    }

    /// Returns whether the step asks for a number or sets a goal.
    pub fn is_exercise(&self) -> bool {
        self.number.is_some() || self.goal.is_some()
    }

    /// Returns whether the step is worth a point in grading, as exercises and predictions are.
    pub fn is_marked(&self) -> bool {
        self.is_exercise() || self.ask.is_some()
    }

    /// Returns the sample count at which the step's run stops if no key is pressed: `from` for a
    /// paused step, and otherwise the whole `budget`.
    pub fn last_clock(&self, budget: u64) -> u64 {
        if self.paused { self.from.min(budget) } else { budget }
    }

    /// Returns the index of the lane that the step's `aim` names, by its label or else by its
    /// method. Returns None if the step has no `aim`, or if no lane matches.
    pub fn aim(&self, settings: &Settings) -> Option<usize> {
        let aim = self.aim.as_deref()?;
        let labelled = settings.lanes.iter().position(|lane| lane.label() == aim);
        labelled.or_else(|| settings.lane_of(aim.parse().ok()?))
    }
}
