//! From raw arguments to presets and checked settings.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use super::{ExperimentArgs, LaneArg, ParamArgs, Setup, Source};
use crate::error::{Error, ensure};
use crate::experiment::{LaneMethod, LaneSpec, Patch, Preset, Settings};
use crate::files::catalog::{ALL_WEEKS, Catalog};
use crate::files::price_list::{Choices, PriceFile, PriceList, Products};
use crate::files::{method_file, problem_file};
use crate::limits::Count;
use crate::method::{Assignment, Param, Value};
use crate::names::unknown;
use crate::own_method::OwnMethod;
use crate::problems::pricing::PRICING;
use crate::problems::{AnyProblem, BuiltIn, Constant};
use crate::program::Program;

pub struct Resolved {
    /// Never empty.
    pub presets: Vec<Preset>,
    /// What the options say, to lay over each preset's own settings.
    pub user: Patch,
    pub notices: Vec<String>,
    /// The first preset's, if it is a simulator. It has not been started.
    pub program: Option<Program>,
}

impl Setup {
    pub fn resolve(&self, catalog: &Catalog, default_preset: &str) -> Result<Resolved, Error> {
        self.resolve_with(catalog, default_preset, self.price_list()?.as_ref())
    }

    /// What the options lay over a preset's own settings.
    pub fn patch(&self) -> Result<Patch, Error> {
        let mut user = self.experiment.patch()?;
        self.params.assignments().for_each(|assignment| user.assign(assignment));
        let typed = user.lanes.clone();
        for set in &self.params.set {
            let is_own = set.check(&typed).map_err(|error| error.within("--set"))?;
            for (lane, typed) in user.lanes.iter_mut().zip(&typed) {
                let own = set.for_own(typed)?.filter(|(name, _)| typed.values.get(name).is_none());
                own.into_iter().for_each(|(name, value)| lane.values.set(name, value));
            }
            let is_wanted = |set: &&Assignment| {
                !is_own || user.lane_specs().iter().any(|lane| lane.method.takes(set))
            };
            let built_in = set.built_in.as_ref().ok().filter(is_wanted);
            built_in.into_iter().for_each(|&set| user.assign(set));
        }
        // A price list is cut as it is read.
        user.products =
            self.source.products.filter(|_| self.source.prices.is_none()).map(|it| match it {
                Products::First(count) => count,
                Products::All => Count::clamped(u64::MAX),
            });
        Ok(user)
    }

    fn price_list(&self) -> Result<Option<PriceList>, Error> {
        self.price_file()?.map(|(file, choices)| file.read(&choices).0).transpose()
    }

    /// The file that `--prices` names, and how to read it.
    pub fn price_file(&self) -> Result<Option<(PriceFile, Choices)>, Error> {
        let (source, Some(path)) = (&self.source, &self.source.prices) else { return Ok(None) };
        ensure!(
            path != Path::new("-") || !std::io::stdin().is_terminal(),
            "--prices - reads standard input; pipe a price list in"
        );
        let choices = Choices {
            column: source.column.clone(),
            name_column: source.name_column.clone(),
            decimal: source.decimal,
            delimiter: source.delimiter,
            encoding: source.encoding,
            sheet: source.sheet.clone(),
            products: source.products,
            skip_bad_rows: source.skip_bad_rows,
            filters: source.filters.clone(),
            weeks: source.weeks.clone().or(self.experiment.season.then_some(None)),
            date_order: source.date_order,
        };
        Ok(Some((crate::files::price_list::load(path)?, choices)))
    }

    fn resolve_with(
        &self,
        catalog: &Catalog,
        default_preset: &str,
        list: Option<&PriceList>,
    ) -> Result<Resolved, Error> {
        let user = self.patch()?;
        let (simulated, program) = self.source.simulator()?.unzip();
        let is_season = self.experiment.season;
        let default_preset = if is_season { ALL_WEEKS } else { default_preset };
        let (presets, mut notices) = match (simulated, list) {
            (Some(preset), _) => (vec![preset], Vec::new()),
            (None, Some(list)) => (crate::files::price_list::presets(list), list.notices.clone()),
            (None, None) => (self.source.presets(catalog, default_preset)?, Vec::new()),
        };
        if self.source.prices.is_none()
            && let Some(products) = self.source.products
        {
            let problems = presets.iter().map(|preset| &preset.problem);
            for problem in problems.filter(|problem| problem.product_list().is_some()) {
                products.of(problem.dimension()).map_err(|error| error.within(problem.name()))?;
            }
        }
        presets.iter().try_for_each(|preset| user.check_suits(&preset.problem))?;
        let presets = if is_season { Vec::from_iter(Preset::in_turn(presets)) } else { presets };
        let resolve = |preset: &Preset| Ok(preset.experiment(&user)?.settings);
        let settings: Vec<Settings> = presets.iter().map(resolve).collect::<Result<_, Error>>()?;
        if is_season && presets.iter().all(|preset| preset.later.is_empty()) {
            let notice = "this season has one week; give --preset a comma list, or leave it out";
            notices.push(notice.to_owned());
        }
        let lanes = || settings.iter().flat_map(|settings| &settings.lanes);
        let idle = user.set.iter().filter(|set| !lanes().any(|lane| lane.method().takes(set)));
        notices.extend(idle.map(|set| {
            format!("{set} changes none of the methods that run; see --methods and --set")
        }));
        Ok(Resolved { presets, user, notices, program })
    }

    /// For the commands that take one problem.
    pub fn resolve_one(&self, catalog: &Catalog) -> Result<Resolved, Error> {
        self.resolve_one_with(catalog, self.price_list()?.as_ref())
    }

    /// The same once any price list has been read. Without one, a preset stands in for it.
    pub fn resolve_one_with(
        &self,
        catalog: &Catalog,
        list: Option<&PriceList>,
    ) -> Result<Resolved, Error> {
        let mut resolved = self.resolve_with(catalog, Catalog::default_name(), list)?;
        if list.is_some() && resolved.presets.len() > 1 {
            resolved.presets = Vec::from_iter(Preset::in_turn(resolved.presets));
            resolved.notices.push(
                "this is the first week; --season plays them all, and in the dashboard [ and ] step through them"
                    .to_owned(),
            );
        }
        ensure!(
            resolved.presets.len() == 1,
            "name one preset or problem here; only study, sweep and --season take a list"
        );
        Ok(resolved)
    }
}

impl Source {
    /// What `--problem` names, if that is a file.
    fn simulator(&self) -> Result<Option<(Preset, Program)>, Error> {
        let Some(problem) = self.problem.as_deref() else { return Ok(None) };
        ensure!(
            problem == PRICING || (self.preset.is_none() && self.prices.is_none()),
            "--preset and --prices are for pricing; leave them out with --problem {problem}"
        );
        let path = Path::new(problem);
        let is_name = problem == PRICING || BuiltIn::names().contains(&problem);
        if !is_name && (path.is_file() || (problem.ends_with(".ron") && !problem.contains(','))) {
            return problem_file::load(path).map(Some);
        }
        ensure!(
            !problem.contains(".ron"),
            "a simulator runs by itself; give --problem one FILE.ron"
        );
        ensure!(
            self.jobs.is_none()
                && self.journal.is_none()
                && self.launcher.is_none()
                && self.time_limit.is_none(),
            "--jobs, --journal, --launcher and --time-limit are for a simulator, and {problem} is not one"
        );
        Ok(None)
    }

    fn presets(&self, catalog: &Catalog, default: &str) -> Result<Vec<Preset>, Error> {
        if let Some(list) = self.problem.as_deref().filter(|&list| list != PRICING) {
            let known: Vec<&str> = [PRICING].into_iter().chain(BuiltIn::names()).collect();
            let open = |name: &str| match name.trim() {
                PRICING => catalog.open(Catalog::default_name(), Path::new("")),
                name => match name.parse::<BuiltIn>() {
                    Ok(problem) => Ok(AnyProblem::from(problem).into()),
                    Err(_) => Err(unknown("problem", name, &known)),
                },
            };
            return list.split(',').map(open).collect();
        }
        catalog.open_list(self.preset.as_deref().unwrap_or(default), Path::new(""))
    }
}

impl ExperimentArgs {
    /// Lanes of one file share its method.
    fn lanes(&self) -> Result<Vec<LaneSpec>, Error> {
        let mut lanes: Vec<LaneSpec> = Vec::new();
        for lane in &self.lane {
            let (path, text) = match lane {
                LaneArg::File(path, text) => (path, text),
                LaneArg::BuiltIn(spec) => {
                    lanes.push(spec.clone());
                    continue;
                }
            };
            let method = Arc::new(method_file::load(path)?);
            let earlier =
                lanes.iter().filter_map(|lane| lane.method.own()).find(|it| it.name == method.name);
            let file = |method: &OwnMethod| method.source.as_ref()?.path.canonicalize().ok();
            let is_same = earlier.is_none_or(|earlier| file(earlier) == file(&method));
            ensure!(is_same, "two method files are named {}; give one another `name`", method.name);
            lanes.push(LaneSpec::parse_for(
                LaneMethod::Own(earlier.cloned().unwrap_or(method)),
                text,
            )?);
        }
        Ok(lanes)
    }

    fn patch(&self) -> Result<Patch, Error> {
        let check = |rho| Constant::RhoMin.check(rho).map_err(|error| error.within("--rho"));
        let rho = self.rho.map(check).transpose()?;
        let fixed_ratio =
            rho.into_iter().flat_map(|rho| [(Constant::RhoMin, rho), (Constant::RhoMax, rho)]);
        Ok(Patch {
            buyers: self.buyers,
            budget: self.budget,
            seed: self.seed,
            methods: self.methods.clone(),
            lanes: self.lanes()?,
            batch: self.batch,
            protocol: self.protocol,
            metric: self.metric,
            season: self.season.then_some(true),
            schedules: self.schedules,
            model: fixed_ratio.chain(self.model.iter().copied()).collect(),
            ..Patch::default()
        })
    }
}

impl ParamArgs {
    /// Those of the options that are named after a parameter.
    fn assignments(&self) -> impl Iterator<Item = Assignment> {
        let flags = [
            (Param::StepSize, self.beta),
            (Param::StepDecay, self.beta_decay),
            (Param::Smoothing, self.mu0),
            (Param::MinSmoothing, self.mu_min),
            (Param::SmoothingDecay, self.gamma),
            (Param::DistanceWeight, self.distance_weight),
            (Param::Window, self.s_max),
            (Param::Baseline, self.baseline.map(|choice| Value::Word(choice.name()))),
            (Param::Directions, self.directions.map(|choice| Value::Word(choice.name()))),
            (Param::Output, self.output.map(|choice| Value::Word(choice.name()))),
        ];
        flags
            .into_iter()
            .filter_map(|(param, value)| Some(Assignment { method: None, param, value: value? }))
    }
}
