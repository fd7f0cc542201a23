//! Turns the parsed options into presets and checked settings, reading any files that they name.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use clap::Parser;
use zoview_base::error::{Error, ensure, invalid};
use zoview_base::limits::Count;
use zoview_base::names::unknown;
use zoview_engine::method::{Assignment, Method, Param, Value};
use zoview_lab::experiment::{LaneMethod, LaneSpec, Patch, Preset, Settings};
use zoview_lab::own_method::OwnMethod;
use zoview_lab::problems::pricing::PRICING;
use zoview_lab::problems::{AnyProblem, BuiltIn, Constant};
use zoview_programs::Program;
use zoview_text::large;

use super::{ExperimentArgs, LaneArg, ParamArgs, Setup, Source};
use crate::files::catalog::{ALL_WEEKS, Catalog};
use crate::files::price_list::{self, Choices, PriceFile, PriceList, Products};
use crate::files::source::FileSource;
use crate::files::{method_file, preset, problem_file};

/// What the options of a command come to, once every file has been read and checked.
pub struct Resolved {
    /// The presets to run on. There is always at least one.
    pub presets: Vec<Preset>,
    /// The settings that the options give, which override each preset's own.
    pub user: Patch,
    /// The assignments in `user` that pass on a `--set` without a method to the methods that run,
    /// because it would otherwise reach none of them.
    pub passed_on: Vec<Assignment>,
    /// Remarks for the user, such as what was guessed in reading a price list.
    pub notices: Vec<String>,
    /// The mapping that the price list was read by, if the problem is from one.
    pub mapping: Option<Choices>,
    /// The simulator's program, if the problem is a simulator. It has not been started.
    pub program: Option<Program>,
}

/// Who reads the notices, which decides whether they advise options.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    Command,
    /// The dashboard offers the remedies on its import screen instead.
    Dashboard,
}

impl Audience {
    /// Returns the notices about a price list.
    pub fn notices(self, list: &PriceList) -> Vec<String> {
        if self == Self::Dashboard {
            return list.notices.iter().map(|notice| notice.text.clone()).collect();
        }
        // The command shows the products nowhere else before it runs on them.
        let mut notices: Vec<_> = list.notices.iter().map(price_list::notice_with_flags).collect();
        notices.insert(1, format!("the products are {}", list.first.sample(5)));
        notices
    }
}

// The options in a preset's `mapping`. clap parses them with the command line's own definitions.
#[derive(Parser)]
#[command(no_binary_name = true)]
struct StoredMapping {
    #[command(flatten)]
    source: Source,
}

impl Setup {
    /// Resolves the options for a command that takes a list of presets. `default_preset` is the
    /// name or the comma list to use if the options name no problem.
    pub fn resolve(&self, catalog: &Catalog, default_preset: &str) -> Result<Resolved, Error> {
        let list = self.price_list(&*catalog.files)?;
        self.resolve_with(catalog, default_preset, list.as_ref(), Audience::Command)
    }

    /// Returns the settings that the options give, which override a preset's own. Any method files
    /// that `--lane` names are read from `files`.
    pub fn patch(&self, files: &dyn FileSource) -> Result<Patch, Error> {
        let mut user = self.experiment.patch(files)?;
        for assignment in self.params.assignments() {
            user.assign(assignment);
        }
        let typed_lanes = user.lanes.clone();
        for set in &self.params.set {
            let is_own = set.check(&typed_lanes).map_err(|error| error.within("--set"))?;
            // For a user's method, a value that was given in `--lane` wins over `--set`.
            for (lane, typed) in user.lanes.iter_mut().zip(&typed_lanes) {
                if let Some((name, value)) = set.for_own(typed)?
                    && typed.values.get(&name).is_none()
                {
                    lane.values.set(name, value);
                }
            }
            // A name that a user's method has may also be a built-in parameter. It is then set as
            // such only if a built-in lane takes it, or it would be reported as having no effect.
            if let Ok(assignment) = set.built_in
                && (!is_own || user.lane_specs().iter().any(|lane| lane.method.takes(&assignment)))
            {
                user.assign(assignment);
            }
        }
        // With `--prices`, the parser of the price list applies `--products` itself.
        if self.source.prices.is_none() {
            user.products = self.source.products.map(|products| match products {
                Products::First(count) => count,
                Products::All => Count::clamped(u64::MAX),
            });
        }
        Ok(user)
    }

    /// Reads and parses the price list that `--prices` names, if that option is given.
    fn price_list(&self, files: &dyn FileSource) -> Result<Option<PriceList>, Error> {
        let Some((file, choices)) = self.price_file(files)? else { return Ok(None) };
        let (list, _preview) = file.read(&choices);
        list.map(Some).map_err(|refusal| file.in_file(price_list::refusal_with_flags(&refusal)))
    }

    /// Returns the bytes of the file that `--prices` names, and the options' choices about how to
    /// parse them. Returns None without that option.
    pub fn price_file(
        &self,
        files: &dyn FileSource,
    ) -> Result<Option<(PriceFile, Choices)>, Error> {
        let source = &self.source;
        let Some(path) = &source.prices else { return Ok(None) };
        ensure!(
            path != Path::new("-") || !std::io::stdin().is_terminal(),
            "--prices - reads standard input; pipe a price list in"
        );
        let mut choices = source.choices();
        if let Some(preset) = &source.mapping {
            choices = choices.over(&stored_mapping(files, preset)?);
        }
        // `--season` implies `--weeks`, with the column of weeks left for the reader to find.
        if self.experiment.season {
            choices.weeks.get_or_insert(None);
        }
        Ok(Some((price_list::load(files, path)?, choices)))
    }

    /// Resolves the options, given the price `list` if one has been parsed.
    fn resolve_with(
        &self,
        catalog: &Catalog,
        default_preset: &str,
        list: Option<&PriceList>,
        audience: Audience,
    ) -> Result<Resolved, Error> {
        let mut user = self.patch(&*catalog.files)?;
        let (simulated, program) = self.source.simulator(&*catalog.files)?.unzip();
        let is_season = self.experiment.season;
        let default_preset = if is_season { ALL_WEEKS } else { default_preset };
        let (mut presets, mut notices) = match (simulated, list) {
            (Some(preset), _) => (vec![preset], Vec::new()),
            (None, Some(list)) => (price_list::presets(list), audience.notices(list)),
            (None, None) => (self.source.presets(catalog, default_preset)?, Vec::new()),
        };
        if self.source.prices.is_none()
            && let Some(products) = self.source.products
        {
            // Each problem that can be cut to its first products must have that many.
            let problems = presets.iter().map(|preset| &preset.problem);
            for problem in problems.filter(|problem| problem.product_list().is_some()) {
                let in_problem =
                    |refusal| price_list::refusal_with_flags(&refusal).within(problem.name());
                products.of(problem.dimension()).map_err(in_problem)?;
            }
        }
        for preset in &presets {
            user.check_suits(&preset.problem)?;
        }
        if is_season {
            presets = Preset::in_turn(presets).into_iter().collect();
        }
        let resolve = |preset: &Preset| Ok(preset.experiment(&user)?.settings);
        let settings: Vec<Settings> = presets.iter().map(resolve).collect::<Result<_, Error>>()?;
        if is_season && presets.iter().all(|preset| preset.later.is_empty()) {
            let notice = "this season has one week; give --preset a comma list, or leave it out";
            notices.push(notice.to_owned());
        }
        let lanes = || settings.iter().flat_map(|settings| &settings.lanes);
        let mut passed_on = Vec::new();
        for set in user.set.iter().filter(|set| !lanes().any(|lane| lane.method().takes(set))) {
            let methods = Method::ALL.iter().copied().filter(|&method| {
                // Conventional is the method without a baseline, and gets one only by its name.
                set.method.is_none()
                    && !Param::OF_BASELINE.contains(&set.param)
                    && set.param.applies_to(method)
                    && lanes().any(|lane| lane.method() == method)
            });
            let before = passed_on.len();
            passed_on.extend(methods.map(|method| Assignment::new(method, set.param, set.value)));
            if passed_on.len() == before {
                notices.push(format!(
                    "{set} changes none of the methods that run; see --methods and --set"
                ));
            }
        }
        if let Some((settings, preset)) = settings.first().zip(presets.first()) {
            notices.extend(idle_switches(settings, preset.problem.dimension()));
        }
        // They go first, so that an assignment which names its method wins.
        user.set.splice(0..0, passed_on.iter().copied());
        for preset in &presets {
            preset.experiment(&user)?;
        }
        let mapping = list.map(|list| list.spelled.clone());
        Ok(Resolved { presets, user, passed_on, notices, mapping, program })
    }

    /// Resolves the options for a command that takes one problem. The result has exactly one
    /// preset.
    pub fn resolve_one(&self, catalog: &Catalog) -> Result<Resolved, Error> {
        let list = self.price_list(&*catalog.files)?;
        self.resolve_one_with(catalog, list.as_ref(), Audience::Command)
    }

    /// Resolves the options to exactly one preset, given the price `list` that the caller has
    /// already parsed. If `--prices` is given but `list` is None, as while the import screen
    /// settles a doubt, the default preset stands in for the list.
    pub fn resolve_one_with(
        &self,
        catalog: &Catalog,
        list: Option<&PriceList>,
        audience: Audience,
    ) -> Result<Resolved, Error> {
        let mut resolved = self.resolve_with(catalog, Catalog::default_name(), list, audience)?;
        if list.is_some() && resolved.presets.len() > 1 {
            resolved.presets = Preset::in_turn(resolved.presets).into_iter().collect();
            resolved.notices.push(match audience {
                Audience::Command => "this is the first week; --season plays them all".to_owned(),
                Audience::Dashboard => {
                    "this is the first week; [ and ] step through them".to_owned()
                }
            });
        }
        ensure!(
            resolved.presets.len() == 1,
            "name one preset or problem here; only study, sweep and --season take a list"
        );
        Ok(resolved)
    }
}

/// Returns the choices that the preset file at `path` carries as its `mapping`.
fn stored_mapping(files: &dyn FileSource, path: &Path) -> Result<Choices, Error> {
    let options = preset::load_mapping(files, path)?;
    let in_mapping = |error: Error| error.within("`mapping`").within(path.display());
    for name in options.iter().filter_map(|option| option.split('=').next()) {
        if !Choices::OPTIONS.contains(&name) {
            return Err(in_mapping(unknown("option", name, &Choices::OPTIONS)));
        }
    }
    // The options require a price list, which is not read here.
    let options = options.iter().map(String::as_str).chain(["prices=-"]);
    match StoredMapping::try_parse_from(options.map(|option| format!("--{option}"))) {
        Ok(stored) => Ok(stored.source.choices()),
        Err(error) => {
            let text = error.to_string();
            let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            Err(in_mapping(invalid!("{cause}")))
        }
    }
}

impl Source {
    /// Returns the parts of a price list's mapping that the options set.
    fn choices(&self) -> Choices {
        Choices {
            sheet: self.sheet.clone(),
            encoding: self.encoding,
            delimiter: self.delimiter,
            header_row: self.header_row,
            layout: self.layout,
            column: self.column.clone(),
            name_column: self.name_column.clone(),
            quantity_column: self.quantity_column.clone(),
            decimal: self.decimal,
            currency: self.currency.clone(),
            weeks: self.weeks.clone(),
            date_order: self.date_order,
            filters: self.filters.clone(),
            keep: self.keep.clone(),
            skip_bad_rows: self.skip_bad_rows,
            products: self.products,
        }
    }

    /// Reads the simulator's problem file, if `--problem` names a file. Otherwise it returns None,
    /// after checking that no option for simulators is given.
    fn simulator(&self, files: &dyn FileSource) -> Result<Option<(Preset, Program)>, Error> {
        let Some(problem) = self.problem.as_deref() else { return Ok(None) };
        ensure!(
            problem == PRICING || (self.preset.is_none() && self.prices.is_none()),
            "--preset and --prices are for pricing; leave them out with --problem {problem}"
        );
        let path = Path::new(problem);
        let is_name = problem == PRICING || BuiltIn::names().contains(&problem);
        let looks_like_one_file = problem.ends_with(".ron") && !problem.contains(',');
        if !is_name && (files.is_file(path) || looks_like_one_file) {
            return problem_file::load(files, path).map(Some);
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
            "--jobs, --journal, --launcher and --time-limit are for a simulator, \
             and {problem} is not one"
        );
        Ok(None)
    }

    /// Opens the built-in problems that `--problem` lists, or else the presets that `--preset`
    /// lists, or else the presets in the comma list `default`.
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
    /// Returns the lanes that `--lane` gives, reading method files from `files`. Lanes that name
    /// the same method file share one [`OwnMethod`].
    fn lanes(&self, files: &dyn FileSource) -> Result<Vec<LaneSpec>, Error> {
        let mut lanes: Vec<LaneSpec> = Vec::new();
        for lane in &self.lane {
            let spec = match lane {
                LaneArg::BuiltIn(spec) => spec.clone(),
                LaneArg::File(path, text) => {
                    let method = shared_method(files, path, &lanes)?;
                    LaneSpec::parse_for(LaneMethod::Own(method), text)?
                }
            };
            lanes.push(spec);
        }
        Ok(lanes)
    }

    /// Returns the settings that this group of options gives.
    fn patch(&self, files: &dyn FileSource) -> Result<Patch, Error> {
        // `--rho` fixes the cost ratio by giving the range that it is drawn from two equal ends.
        let check = |rho| Constant::RhoMin.check(rho).map_err(|error| error.within("--rho"));
        let rho = self.rho.map(check).transpose()?;
        let fixed_ratio =
            rho.into_iter().flat_map(|rho| [(Constant::RhoMin, rho), (Constant::RhoMax, rho)]);
        Ok(Patch {
            buyers: self.buyers,
            budget: self.budget,
            seed: self.seed,
            methods: self.methods.clone(),
            lanes: self.lanes(files)?,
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

/// Reads the method file at `path`. If one of the `earlier` lanes has a method from the same file,
/// that method is returned instead. Fails if a method from another file has the same name.
fn shared_method(
    files: &dyn FileSource,
    path: &Path,
    earlier: &[LaneSpec],
) -> Result<Arc<OwnMethod>, Error> {
    let method = method_file::load(files, path)?;
    let mut methods = earlier.iter().filter_map(|lane| lane.method.own());
    let Some(namesake) = methods.find(|other| other.name == method.name) else {
        return Ok(Arc::new(method));
    };
    let source = namesake.source.as_ref();
    let is_same = source.is_some_and(|source| files.is_same_file(&source.path, path));
    ensure!(is_same, "two method files are named {}; give one another `name`", method.name);
    Ok(Arc::clone(namesake))
}

impl ParamArgs {
    /// Returns an assignment for each given option that is named after a parameter, such as
    /// `--beta`. The values of `--set` are not among them.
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

/// Returns a notice for each switch that a lane sets for itself and that changes nothing there,
/// and for each lane whose importance weights degenerate with `dimension` variables.
fn idle_switches(settings: &Settings, dimension: usize) -> Vec<String> {
    /// The spread of the weights from which a few rare directions carry nearly all of the weight.
    const DEGENERATE: f64 = 1000.0;

    let mut notices = Vec::new();
    for lane in &settings.lanes {
        let Some(params) = lane.params.built_in() else { continue };
        let spread = params.weight_spread(dimension);
        if spread > DEGENERATE {
            let (name, many) = (lane.label(), large(spread));
            notices.push(format!(
                "widen is too far from 1 in {name}: with {dimension} variables, it takes about \
                 {many} of its directions to be worth one that is drawn without widen"
            ));
        }
        for &(param, value) in &lane.spec.own {
            if let Some(why) = params.why_idle(param) {
                notices
                    .push(format!("{param}={value} changes nothing in {}: {why}", lane.method()));
            }
        }
    }
    notices
}
