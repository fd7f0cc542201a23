//! A problem with the settings that go with it, and perhaps the weeks that follow it.

use zoview_base::error::{Error, ensure};
use zoview_base::limits;
use zoview_text::grouped;

use super::definition::{Experiment, Week};
use super::patch::Patch;
use super::settings::Settings;
use crate::problems::{AnyProblem, Calibration, ModelConstants};

/// A problem as a file or the catalogue offers it, before the user's own settings are applied.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// The problem, or its first week if there are several.
    pub problem: AnyProblem,
    pub settings: Patch,
    /// The weeks after the first. Of their settings only the products, the buyers and the model
    /// constants count, and they have no later weeks themselves.
    pub later: Vec<Preset>,
}

impl From<AnyProblem> for Preset {
    fn from(problem: AnyProblem) -> Self {
        Self { problem, settings: Patch::default(), later: Vec::new() }
    }
}

impl Preset {
    /// Joins the weeks of all the `presets` into one preset, which has the settings of the first.
    /// Returns None if there are no presets.
    pub fn in_turn(presets: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut weeks = presets.into_iter().flat_map(|preset| preset.weeks());
        let first = weeks.next()?;
        Some(Self { later: weeks.collect(), ..first })
    }

    /// Returns each week, the first included, as a preset by itself.
    pub fn weeks(&self) -> Vec<Self> {
        let first = Self { later: Vec::new(), ..self.clone() };
        [first].into_iter().chain(self.later.iter().cloned()).collect()
    }

    /// Returns a copy whose problem takes its step sizes from `calibration`, if it can use one.
    pub fn calibrated(&self, calibration: Calibration) -> Self {
        let problem = self.problem.calibrated().map(|part| part.with(calibration));
        Self { problem: problem.unwrap_or_else(|| self.problem.clone()), ..self.clone() }
    }

    /// Whether a step size has to be measured before the race can begin under the `user` settings.
    /// That is so if the problem has no calibration yet, and having one would change some lane.
    pub fn needs_calibration(&self, user: &Patch) -> bool {
        let lanes = |preset: &Self| preset.experiment(user).map(|run| run.settings.lanes);
        self.problem.calibrated().is_some_and(|part| part.calibration().is_none())
            && lanes(self) != lanes(&self.calibrated(Calibration::ANY))
    }

    /// Applies the `user` settings over the preset's, and checks that the weeks fit together.
    pub fn experiment(&self, user: &Patch) -> Result<Experiment, Error> {
        let (patch, count) = (user.over(&self.settings), self.later.len() + 1);
        let most = limits::WEEKS;
        ensure!(count <= most, "that is {} weeks, and the limit is {most}", grouped(count as u64));
        let week = |preset: &Self| {
            let own = user.over(&preset.settings);
            let problem = match (own.products, preset.problem.product_list()) {
                (Some(count), Some(list)) => list.first(count.get() as usize),
                _ => preset.problem.clone(),
            };
            let buyers = own.buyers();
            ModelConstants::with(own.model).map(|model| Week { problem, buyers, model })
        };
        let problem = week(self)?.problem;
        ensure!(
            problem.calls().is_none() || (count == 1 && patch.season != Some(true)),
            "a simulator has no weeks, so it cannot be played as a season"
        );
        let later: Vec<Week> = self.later.iter().map(week).collect::<Result<_, _>>()?;
        for Week { problem: other, .. } in &later {
            let (name, first) = (other.name(), problem.name());
            ensure!(
                other.is_like(&problem),
                "{name} cannot follow {first}: they are different problems"
            );
            ensure!(
                other.dimension() == problem.dimension(),
                "{name} cannot follow {first}: it has {}, and {first} has {}; \
                 --products N takes the first N of each",
                other.size(),
                problem.size()
            );
        }
        let settings = Settings::resolve(&patch, &problem, count)?;
        Ok(Experiment { problem, later: later.into(), settings, tweaks: Vec::new() })
    }
}
