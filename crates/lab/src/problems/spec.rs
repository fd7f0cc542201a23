//! A problem as its user names and reads it, apart from any one instance.

use std::any::Any;
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

use serde_json::{Value, json};

use super::calibration::Calibration;
use super::calls::Calls;
use super::constants::{Constant, ModelConstants};
use super::environment::{DynEq, Environment};
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::space::Variable;
use zoview_engine::stream::Seed;
use zoview_text::{Label, counted, fixed, score, significant};
use zoview_work::cancel::Cancel;

/// A value is shown to this many digits of its variable's scale, and with at most this many decimals.
const SCALE_DIGITS: f64 = 2.5;
const MOST_DECIMALS: f64 = 12.0;
/// A small standard error adds up to this many decimals.
const FINER_DECIMALS: f64 = 2.0;
/// Beyond these sizes, a value has an exponent.
const SMALLEST_PLAIN: f64 = 1e-3;
const LARGEST_PLAIN: f64 = 1e7;

/// A problem needs only the first seven methods. The defaults suit one with a few named variables.
pub trait ProblemSpec: DynEq + Debug + Send + Sync {
    fn name(&self) -> &str;

    /// A few words.
    fn description(&self) -> &str;

    /// What is being minimised, in a few sentences.
    fn story(&self, buyers: u32) -> String;

    fn dimension(&self) -> usize;

    fn variable_name(&self, index: usize) -> String;

    /// One variable's value, with its unit.
    fn show(&self, index: usize, x: f64) -> String;

    /// The instance that `seed` gives.
    fn environment(&self, model: &ModelConstants, buyers: u32, seed: Seed) -> Arc<dyn Environment>;

    /// Whom it is credited to.
    fn source(&self) -> &str {
        ""
    }

    /// Of obj, if it has one that needs no explaining.
    fn unit(&self) -> &str {
        ""
    }

    /// 1 if a lower obj is better, and otherwise −1.
    fn sign(&self) -> f64 {
        1.0
    }

    /// The name of its kind, if there are many like it, such as weeks, that the same parameters suit.
    fn family(&self) -> Option<&'static str> {
        None
    }

    fn terms(&self) -> &'static Terms {
        &Terms::GENERAL
    }

    /// A variable's name where [`Terms::variable`] stands above it.
    fn short_name(&self, index: usize) -> String {
        self.variable_name(index)
    }

    /// What a value of F is worth, as its user thinks of it.
    fn show_objective(&self, objective: f64) -> String {
        score(objective)
    }

    /// The range of its recorded values, such as `¥98 to ¥584`.
    fn value_range(&self) -> Option<String> {
        None
    }

    /// What turns x into the units that people read.
    fn display_scale(&self) -> f64 {
        1.0
    }

    /// The two variables that a map shows at first.
    fn leading_pair(&self) -> Option<[usize; 2]> {
        (self.dimension() > 1).then_some([0, 1])
    }

    /// What `--model` may set.
    fn constants(&self) -> &'static [Constant] {
        Constant::GENERAL
    }

    /// Whether `--buyers` means anything to it.
    fn has_buyers(&self) -> bool {
        false
    }

    /// The batch of the paper's methods unless one is asked for. None if its defaults set their own.
    fn usual_batch(&self) -> Option<Batch> {
        Some(Batch::Growing)
    }

    /// What it changes in the methods' defaults.
    fn defaults(&self, _: Batch) -> Vec<Assignment> {
        Vec::new()
    }

    /// What it changes further under `--schedules tracking`, if it has such schedules.
    fn tracking_defaults(&self) -> Option<&'static [Assignment]> {
        None
    }

    /// Each problem has its own branch of `seed`, so the rows of a study are independent.
    fn branch(&self, seed: Seed) -> Seed {
        self.name().bytes().map(u64::from).fold(seed, Seed::child)
    }

    /// The same with no more than `count` variables, if some can be left out.
    fn first(&self, _count: usize) -> Option<AnyProblem> {
        None
    }

    /// The same under another name, if its name is the user's to choose.
    fn renamed(&self, _: &Label) -> Option<AnyProblem> {
        None
    }

    /// The same with what `seed` draws for an instance written out, if it draws anything.
    fn pinned(&self, _: &ModelConstants, _: Seed) -> Option<AnyProblem> {
        None
    }

    /// The `instance` of `run --format json`.
    fn to_json(&self, environment: &dyn Environment) -> Value {
        let variable = |variable: &Variable| {
            let Variable { name, unit, min, max, .. } = variable;
            let mut all = json!({ "name": name, "unit": unit, "scale": variable.scale_in_use(), "min": min, "max": max });
            for (name, is_so) in [("log", variable.is_log), ("integer", variable.is_integer)] {
                if is_so {
                    all[name] = json!(true);
                }
            }
            all
        };
        json!({ "variables": environment.variables().iter().map(variable).collect::<Vec<_>>() })
    }

    fn calls(&self) -> Option<&dyn Calls> {
        None
    }

    fn calibrated(&self) -> Option<&dyn Calibrated> {
        None
    }
}

/// The part of a problem whose f has unknown units, so that β must be measured before a run.
pub trait Calibrated {
    /// None until it has been measured.
    fn calibration(&self) -> Option<Calibration>;

    /// Spends a few samples. None if the problem gives no answers.
    fn measure(&self, seed: Seed, budget: u64, cancel: &Cancel) -> Option<Calibration>;

    fn with(&self, calibration: Calibration) -> AnyProblem;
}

/// The words that the screen uses for a problem's parts.
pub struct Terms {
    /// One coordinate of x, and all of x.
    pub variable: &'static str,
    pub decision: &'static str,
    /// The titles of the map's tab and of the table of x.
    pub map: &'static str,
    pub table: &'static str,
    /// What [`ProblemSpec::show_objective`] shows.
    pub objective: &'static str,
    /// What drawing a batch is, as a sentence.
    pub sampling: &'static str,
}

impl Terms {
    const GENERAL: Self = Self {
        variable: "variable",
        decision: "x",
        map: "map",
        table: "Variables",
        objective: "F",
        sampling: "It tries that point, and the data respond.",
    };
}

/// `x` with the variable's unit, to the digits that its scale and any standard error make worth showing.
pub fn show_value(variable: &Variable, x: f64, error: Option<f64>) -> String {
    let size = if variable.is_log { x } else { variable.scale_in_use() };
    let by_scale = (SCALE_DIGITS - libm::log10(size)).round().max(0.0);
    // An error that is finer than this is rounding, or says that a bound holds the variable.
    let error =
        error.filter(|error| error.is_finite() && -libm::log10(*error) < by_scale + FINER_DECIMALS);
    let decimals = error.map_or(by_scale, |error| by_scale.max(-libm::log10(error).floor()));
    let digits = decimals + libm::log10(x.abs()).floor() + 1.0;
    let number = match () {
        () if variable.is_integer => fixed(x + 0.0, 0),
        () if x != 0.0 && (x.abs() < SMALLEST_PLAIN || x.abs() >= LARGEST_PLAIN) => {
            significant(x, digits.clamp(2.0, 15.0) as usize)
        }
        () => fixed(x, decimals.min(MOST_DECIMALS) as usize),
    };
    let error = error.filter(|&error| !variable.is_integer || error >= 0.5);
    let number =
        number + &error.map_or_else(String::new, |it| format!(" ± {}", significant(it, 1)));
    match variable.unit.as_str() {
        unit if unit.contains(char::is_alphanumeric) => format!("{number} {unit}"),
        unit => format!("{unit}{number}"),
    }
}

/// A problem of any kind, which is cheap to clone.
#[derive(Clone, Debug)]
pub struct AnyProblem(Arc<dyn ProblemSpec>);

impl Deref for AnyProblem {
    type Target = dyn ProblemSpec;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl PartialEq for AnyProblem {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (*self.0).dyn_eq(&*other.0)
    }
}

impl AnyProblem {
    pub fn new(problem: impl ProblemSpec) -> Self {
        Self(Arc::new(problem))
    }

    /// For storing and starting a problem, which differ by kind. All else asks for a part.
    pub fn downcast<P: ProblemSpec>(&self) -> Option<&P> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    /// `lower` or `higher`.
    pub fn better(&self) -> &'static str {
        if self.sign() > 0.0 { "lower" } else { "higher" }
    }

    /// Whether parameters that suit one also suit the other.
    pub fn is_like(&self, other: &Self) -> bool {
        self == other || (self.family().is_some() && self.family() == other.family())
    }

    /// `2022-w08 (02/21–02/27)`.
    pub fn title(&self) -> String {
        match self.description() {
            "" => self.name().to_owned(),
            description => format!("{} ({description})", self.name()),
        }
    }

    /// `10 products`, or `2 variables`.
    pub fn size(&self) -> String {
        counted(self.dimension(), self.terms().variable)
    }

    /// That, and `40 buyers` if it has them.
    pub fn sizes(&self, buyers: u32) -> Vec<String> {
        let buyers = self.has_buyers().then(|| counted(buyers as usize, "buyer"));
        [self.size()].into_iter().chain(buyers).collect()
    }

    /// One line for a list of presets.
    pub fn summary(&self) -> String {
        self.value_range().map_or_else(|| self.size(), |range| format!("{}, {range}", self.size()))
    }

    pub fn calibration(&self) -> Option<Calibration> {
        self.calibrated()?.calibration()
    }
}
