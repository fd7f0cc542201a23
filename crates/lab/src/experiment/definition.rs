//! The problem in each week, the settings and the tweaks.

use std::sync::Arc;

use super::calendar::Calendar;
use super::instance::Instance;
use super::lane::{Lane, LaneSpec};
use super::patch::Patch;
use super::runner::Runner;
use super::settings::Settings;
use super::tweak::{Change, Tweak};
use crate::problems::{AnyProblem, Calibration, Constant, ModelConstants};
use zoview_base::error::{Error, ensure};
use zoview_base::limits::Count;
use zoview_engine::method::Method;
use zoview_engine::stream::Seed;
use zoview_text::significant;
use zoview_work::cancel::Cancel;

#[derive(Clone, Debug, PartialEq)]
pub struct Experiment {
    /// The problem, or its first week.
    pub problem: AnyProblem,
    pub later: Arc<[Week]>,
    pub settings: Settings,
    /// In order of time.
    pub tweaks: Vec<Tweak>,
}

/// What may differ from one week to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Week {
    pub problem: AnyProblem,
    pub buyers: u32,
    pub model: ModelConstants,
}

impl Week {
    /// The settings that are the problem's own, written out.
    pub fn spelled_out(&self) -> Patch {
        let constants = self.problem.constants();
        let own = constants.iter().filter(|constant| !Constant::GENERAL.contains(constant));
        Patch {
            buyers: self.problem.has_buyers().then_some(Count::clamped(self.buyers.into())),
            model: own.map(|&constant| (constant, self.model[constant])).collect(),
            ..Patch::default()
        }
    }
}

/// Where a lane of a changed race comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Old(usize),
    New(Method),
}

impl Experiment {
    /// With tweaks that come from outside, in order of time, and so must be checked.
    pub fn with_tweaks(self, tweaks: Vec<Tweak>) -> Result<Self, Error> {
        let (budget, weeks) = (self.settings.budget, self.later.len() + 1);
        let in_time = tweaks.iter().all(|tweak| tweak.at < budget);
        ensure!(in_time, "a tweak comes after the budget of {budget} has been spent");
        let is_beyond = |tweak: &Tweak| matches!(tweak.change, Change::Week(at) if at >= weeks);
        let is_known = !tweaks.iter().any(is_beyond);
        ensure!(is_known, "a tweak names a week that is not among the {weeks} in the file");
        let tweaked = Self { tweaks, ..self };
        tweaked.settings_at(budget)?;
        Ok(tweaked)
    }

    /// The instance that the dashboard and `run` use. It is also the first one of a study.
    pub fn instance(&self) -> Instance {
        self.nth_instance(0)
    }

    pub fn nth_instance(&self, index: u64) -> Instance {
        let environment = |week: Week| {
            week.problem.environment(&week.model, week.buyers, self.seed_of(&week.problem, index))
        };
        let weeks = self.weeks().map(environment).collect();
        Instance::new(self.problem.clone(), weeks, self.seed_of(&self.problem, index))
    }

    /// The first week, and then the later ones.
    pub fn weeks(&self) -> impl Iterator<Item = Week> {
        let Settings { buyers, model, .. } = self.settings;
        let first = Week { problem: self.problem.clone(), buyers, model };
        [first].into_iter().chain(self.later.iter().cloned())
    }

    pub fn problem_of(&self, week: usize) -> &AnyProblem {
        let later = week.checked_sub(1).and_then(|index| self.later.get(index));
        later.map_or(&self.problem, |week| &week.problem)
    }

    pub fn calendar(&self) -> Calendar {
        Calendar::new(&self.settings, &self.tweaks)
    }

    /// Whether the week changes under the lanes, by a season or by hand.
    pub fn is_changing(&self) -> bool {
        self.settings.is_changing(&self.tweaks)
    }

    /// A week's problem with whatever [`Self::instance`] draws written out.
    pub fn pinned(&self, week: &Week) -> AnyProblem {
        let seed = self.seed_of(&week.problem, 0);
        week.problem.pinned(&week.model, seed).unwrap_or_else(|| week.problem.clone())
    }

    /// A week has the same costs in a season as it has alone.
    fn seed_of(&self, problem: &AnyProblem, index: u64) -> Seed {
        problem.branch(Seed(self.settings.seed)).child(index)
    }

    pub fn runner<'p>(&self, instance: &'p Instance, lane: usize) -> Runner<'p> {
        Runner::new(instance, instance.seed, &self.settings, lane, &self.tweaks)
    }

    /// The settings once the tweaks up to `clock` have been made.
    pub fn settings_at(&self, clock: u64) -> Result<Settings, Error> {
        let mut settings = self.settings.clone();
        for tweak in self.tweaks.iter().take_while(|tweak| tweak.at <= clock) {
            settings.apply(&[tweak.change])?;
        }
        Ok(settings)
    }

    /// The lanes as they are labelled at `clock`.
    pub fn lanes_at(&self, clock: u64) -> Vec<Lane> {
        self.settings_at(clock).unwrap_or_else(|_| self.settings.clone()).lanes
    }

    /// The same run with other lanes. An old lane brings its tweaks along.
    pub fn with_lanes(&self, lanes: &[Origin]) -> Result<Self, Error> {
        let spec = |lane: &Origin| match *lane {
            Origin::Old(old) => self.settings.lanes[old].spec.clone(),
            Origin::New(method) => LaneSpec::of(method),
        };
        let mut changed = Self { tweaks: Vec::new(), ..self.clone() };
        changed.settings.set_lanes(&lanes.iter().map(spec).collect::<Vec<_>>())?;
        for &tweak in &self.tweaks {
            let (Change::Set { lane: Some(old), .. } | Change::Own { lane: old, .. }) =
                tweak.change
            else {
                changed.tweaks.push(tweak);
                continue;
            };
            let heirs = (0..lanes.len()).filter(|&new| lanes[new] == Origin::Old(old));
            let changes = heirs.map(|lane| match tweak.change {
                Change::Own { name, value, .. } => Change::Own { lane, name, value },
                Change::Set { set, .. } => Change::Set { lane: Some(lane), set },
                other => other,
            });
            changed.tweaks.extend(changes.map(|change| Tweak { change, ..tweak }));
        }
        Ok(changed)
    }

    /// Spends a few samples on choosing β, if the problem needs that.
    pub fn calibrate(&self, cancel: &Cancel) -> Option<Calibration> {
        self.problem.calibrated()?.measure(Seed(self.settings.seed), self.settings.budget, cancel)
    }

    /// `one-point 0.012, two-point 0.024`, for the lanes whose β is the calibrated one.
    pub fn calibrated_steps(&self) -> Option<String> {
        let found = self.problem.calibration()?;
        let step = |lane: &Lane| {
            let step = found.used_by(lane.params.built_in()?, self.settings.batch)?;
            Some(format!("{} {}", lane.label(), significant(step, 2)))
        };
        let steps: Vec<String> = self.settings.lanes.iter().filter_map(step).collect();
        (!steps.is_empty())
            .then(|| format!("from {} charged samples: {}", found.samples, steps.join(", ")))
    }

    /// What a table calls it.
    pub fn name(&self) -> &str {
        if self.settings.week_length.is_some() { "season" } else { self.problem.name() }
    }

    /// `2022-w08 (02/21–02/27)`, or `8 weeks, 2022-w08 to 2022-w49`.
    pub fn title(&self) -> String {
        let (weeks, first) = (self.later.len() + 1, self.problem.name());
        match (self.settings.week_length, self.later.last()) {
            (Some(_), Some(last)) => format!("{weeks} weeks, {first} to {}", last.problem.name()),
            _ => self.problem.title(),
        }
    }

    /// `2022-w08 (02/21–02/27): 10 products, 40 buyers, seed 2024`.
    pub fn describe(&self) -> String {
        let sizes = self.problem.sizes(self.settings.buyers).join(", ");
        format!("{}: {sizes}, seed {}", self.title(), self.settings.seed)
    }
}
