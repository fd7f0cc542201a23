//! The definition of an experiment: the problem in each week, the settings and the tweaks.

use std::sync::Arc;

use zoview_base::error::{Error, ensure};
use zoview_base::limits::Count;
use zoview_engine::method::Method;
use zoview_engine::stream::Seed;
use zoview_text::significant;
use zoview_work::cancel::Cancel;

use super::calendar::Calendar;
use super::instance::Instance;
use super::lane::{Lane, LaneSpec};
use super::patch::Patch;
use super::runner::Runner;
use super::settings::Settings;
use super::tweak::{Change, Tweak};
use crate::problems::{AnyProblem, Calibration, Constant, ModelConstants};

/// Everything that determines the runs of a race. Equal experiments give identical numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Experiment {
    /// The problem, or its first week if there are several.
    pub problem: AnyProblem,
    /// The weeks after the first, which a season or a tweak can change to.
    pub later: Arc<[Week]>,
    /// The settings at the start of the run.
    pub settings: Settings,
    /// The changes in mid-run, in order of time.
    pub tweaks: Vec<Tweak>,
}

/// One version of a problem that changes over time, such as one week's price list.
#[derive(Clone, Debug, PartialEq)]
pub struct Week {
    pub problem: AnyProblem,
    pub buyers: u32,
    pub model: ModelConstants,
}

impl Week {
    /// Returns a patch with the settings that belong to this week alone: its buyers, and the model
    /// constants other than those that every problem takes.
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

/// Where a lane comes from when the lanes of a race are rearranged.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A copy of the existing lane at this index.
    Old(usize),
    /// A new lane that runs this method with its usual parameters.
    New(Method),
}

impl Experiment {
    /// Replaces the tweaks with ones from a file or a link, which must be in order of time. Returns
    /// an error if a tweak comes too late, names an unknown week or gives invalid settings.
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

    /// Draws the instance that a single race runs on. It is also the first instance of a study.
    pub fn instance(&self) -> Instance {
        self.nth_instance(0)
    }

    /// Draws the random instance with this `index`, from 0. A study averages over several.
    pub fn nth_instance(&self, index: u64) -> Instance {
        let environment = |week: Week| {
            week.problem.environment(&week.model, week.buyers, self.seed_of(&week.problem, index))
        };
        let weeks = self.weeks().map(environment).collect();
        Instance::new(self.problem.clone(), weeks, self.seed_of(&self.problem, index))
    }

    /// Returns every week in order, beginning with the first.
    pub fn weeks(&self) -> impl Iterator<Item = Week> {
        let Settings { buyers, model, .. } = self.settings;
        let first = Week { problem: self.problem.clone(), buyers, model };
        [first].into_iter().chain(self.later.iter().cloned())
    }

    /// Returns the problem of the week with this index, from 0. An index past the last week gives
    /// the first week's problem.
    pub fn problem_of(&self, week: usize) -> &AnyProblem {
        let later = week.checked_sub(1).and_then(|index| self.later.get(index));
        later.map_or(&self.problem, |week| &week.problem)
    }

    pub fn calendar(&self) -> Calendar {
        Calendar::new(&self.settings, &self.tweaks)
    }

    /// Whether the week changes during the run, in a season or by a tweak.
    pub fn is_changing(&self) -> bool {
        self.settings.is_changing(&self.tweaks)
    }

    /// Returns a week's problem with the unit costs that [`Self::instance`] draws written out, so
    /// that a recording does not depend on how they are drawn.
    pub fn pinned(&self, week: &Week) -> AnyProblem {
        match week.problem.product_list() {
            Some(list) => list.pinned(&week.model, self.seed_of(&week.problem, 0)),
            None => week.problem.clone(),
        }
    }

    /// Returns the seed of instance `index` of `problem`. The seed ignores the problem's place
    /// among the weeks, so a week has the same costs in a season as it has alone.
    fn seed_of(&self, problem: &AnyProblem, index: u64) -> Seed {
        problem.branch(Seed(self.settings.seed)).child(index)
    }

    /// Prepares a run of the lane at index `lane` on `instance`, with this experiment's tweaks.
    pub fn runner<'p>(&self, instance: &'p Instance, lane: usize) -> Runner<'p> {
        Runner::new(instance, instance.seed, &self.settings, lane, &self.tweaks)
    }

    /// Returns the settings once the tweaks up to `clock` samples have been applied.
    pub fn settings_at(&self, clock: u64) -> Result<Settings, Error> {
        let mut settings = self.settings.clone();
        for tweak in self.tweaks.iter().take_while(|tweak| tweak.at <= clock) {
            settings.apply(&[tweak.change])?;
        }
        Ok(settings)
    }

    /// Returns the lanes with the parameters and labels that they have after `clock` samples.
    pub fn lanes_at(&self, clock: u64) -> Vec<Lane> {
        self.settings_at(clock).unwrap_or_else(|_| self.settings.clone()).lanes
    }

    /// Returns this experiment with the given `lanes` instead of its own. A tweak for one lane goes
    /// to each copy of that lane, and is dropped if there is none.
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
            let copies = (0..lanes.len()).filter(|&new| lanes[new] == Origin::Old(old));
            let changes = copies.map(|lane| match tweak.change {
                Change::Own { name, value, .. } => Change::Own { lane, name, value },
                Change::Set { set, .. } => Change::Set { lane: Some(lane), set },
                other => other,
            });
            changed.tweaks.extend(changes.map(|change| Tweak { change, ..tweak }));
        }
        Ok(changed)
    }

    /// Spends a few samples on measuring the step size β. Returns None if the problem needs no such
    /// measurement, or stops answering.
    pub fn calibrate(&self, cancel: &Cancel) -> Option<Calibration> {
        self.problem.calibrated()?.measure(Seed(self.settings.seed), self.settings.budget, cancel)
    }

    /// Lists the lanes that use the measured step size, as in `from 12 charged samples: one-point
    /// 0.012, two-point 0.024`. Returns None if no lane uses it.
    pub fn calibrated_steps(&self) -> Option<String> {
        let calibration = self.problem.calibration()?;
        let step = |lane: &Lane| {
            let step = calibration.used_by(lane.params.built_in()?, self.settings.batch)?;
            Some(format!("{} {}", lane.label(), significant(step, 2)))
        };
        let steps: Vec<String> = self.settings.lanes.iter().filter_map(step).collect();
        if steps.is_empty() {
            return None;
        }
        Some(format!("from {} charged samples: {}", calibration.samples, steps.join(", ")))
    }

    /// Returns a short name for a row of a table: the problem's name, or `season`.
    pub fn name(&self) -> &str {
        if self.settings.week_length.is_some() { "season" } else { self.problem.name() }
    }

    /// Returns a heading such as `2022-w08 (02/21–02/27)` or, for a season, `8 weeks, 2022-w08 to
    /// 2022-w49`.
    pub fn title(&self) -> String {
        let (weeks, first) = (self.later.len() + 1, self.problem.name());
        match (self.settings.week_length, self.later.last()) {
            (Some(_), Some(last)) => format!("{weeks} weeks, {first} to {}", last.problem.name()),
            _ => self.problem.title(),
        }
    }

    /// Returns the title with the problem's size and the seed, as in `2022-w08 (02/21–02/27): 10
    /// products, 40 buyers, seed 2024`.
    pub fn describe(&self) -> String {
        let sizes = self.problem.sizes(self.settings.buyers).join(", ");
        format!("{}: {sizes}, seed {}", self.title(), self.settings.seed)
    }
}
