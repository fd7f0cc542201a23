//! What a new problem implements: the [`ProblemSpec`] trait, the plain data that the trait returns,
//! and the optional parts that only some problems have.

use std::fmt::Debug;
use std::sync::Arc;

use serde_json::Value;
use zoview_engine::method::{Assignment, Batch};
use zoview_engine::stream::Seed;
use zoview_text::Label;
use zoview_work::cancel::Cancel;

use super::any_problem::AnyProblem;
use super::calibration::Calibration;
use super::calls::Calls;
use super::constants::{Constant, ModelConstants};
use super::environment::{DynEq, Environment};

/// A problem as its user names and reads it, apart from any one random instance.
///
/// A new problem needs only the first five methods. Callers hold it as an [`AnyProblem`].
pub trait ProblemSpec: DynEq + Debug + Send + Sync {
    /// Returns the fixed facts about the problem. [`AnyProblem`] asks once and keeps them.
    fn profile(&self) -> Profile;

    /// Explains in a few sentences what is being optimised. `buyers` is the number of buyers in one
    /// sample, and matters only to a problem that has buyers.
    fn story(&self, buyers: u32) -> String;

    fn variable_name(&self, index: usize) -> String;

    /// Formats `x` as a value of the variable at `index`, with its unit.
    fn show(&self, index: usize, x: f64) -> String;

    /// Builds the instance of the problem that `seed` gives.
    fn environment(&self, model: &ModelConstants, buyers: u32, seed: Seed) -> Arc<dyn Environment>;

    /// Returns the method parameters that suit this problem.
    fn defaults(&self) -> MethodDefaults {
        MethodDefaults::default()
    }

    /// Derives this problem's seed from the user's `seed`. Different problems get different seeds,
    /// so that the rows of a study are independent.
    fn branch(&self, seed: Seed) -> Seed {
        self.profile().name.bytes().map(u64::from).fold(seed, Seed::child)
    }

    /// Returns the operations on a list of products, if the problem is such a list.
    fn product_list(&self) -> Option<&dyn ProductList> {
        None
    }

    /// Returns the state of the calls to an external program, if such a program gives the samples.
    fn calls(&self) -> Option<&dyn Calls> {
        None
    }

    /// Returns the means to measure a step size, if the problem needs that before a run.
    fn calibrated(&self) -> Option<&dyn Calibrated> {
        None
    }
}

/// The facts about a problem that do not depend on the instance: its names, wording and units.
#[derive(Debug)]
pub struct Profile {
    /// The name by which options, files and tables refer to the problem.
    pub name: String,
    /// A few words that follow the name in titles and lists. May be empty.
    pub description: String,
    /// Whom the problem or its data are credited to. May be empty.
    pub source: String,
    /// The number of variables.
    pub dimension: usize,
    /// Whether a higher objective is better.
    pub maximise: bool,
    /// The unit of the objective, such as `$`. Empty if no short unit would explain itself.
    pub unit: &'static str,
    pub terms: &'static Terms,
    /// The name shared by a group of problems that the same method parameters suit, such as the
    /// weeks of a price list. None for a problem that stands alone.
    pub family: Option<&'static str>,
    /// The range of the variables' recorded values, such as `¥98 to ¥584`, if there are any.
    pub value_range: Option<String>,
    /// The factor that turns a coordinate of x into the units that people read.
    pub display_scale: f64,
    /// The indices of the two variables that a user is most likely to want to see together. None
    /// if there is only one variable.
    pub leading_pair: Option<[usize; 2]>,
    /// The constants that `--model` may set.
    pub constants: &'static [Constant],
    /// Whether `--buyers` applies to the problem.
    pub has_buyers: bool,
}

impl Profile {
    /// Returns the profile of a problem that is minimised over a few named variables. Use struct
    /// update syntax for whatever differs from that.
    pub fn new(name: &str, description: &str, dimension: usize) -> Self {
        Self {
            name: name.to_owned(),
            description: description.to_owned(),
            source: String::new(),
            dimension,
            maximise: false,
            unit: "",
            terms: &Terms::GENERAL,
            family: None,
            value_range: None,
            display_scale: 1.0,
            leading_pair: (dimension > 1).then_some([0, 1]),
            constants: Constant::GENERAL,
            has_buyers: false,
        }
    }
}

/// The words in which a problem's parts are described to its user.
#[derive(Debug)]
pub struct Terms {
    /// The noun for one coordinate of x, such as `product`.
    pub variable: &'static str,
    /// The noun for all of x, such as `prices`.
    pub decision: &'static str,
    /// The name for a map of F over two variables.
    pub map: &'static str,
    /// The title for a table of the values in x.
    pub table: &'static str,
    /// The name of the quantity that [`AnyProblem::show_objective`] formats, such as `profit`.
    pub objective: &'static str,
    /// A sentence that says what happens when a method draws a batch at a point.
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

/// The method parameters that suit a problem. They override the methods' own defaults, and the
/// user's settings override them in turn.
pub struct MethodDefaults {
    /// The batch schedule of the paper's methods when the user names none. None means that the
    /// assignments in `growing` set batch sizes of their own.
    pub usual_batch: Option<Batch>,
    /// The assignments for a run with growing batches.
    pub growing: Vec<Assignment>,
    /// The assignments for a run with batches of a single sample.
    pub single: Vec<Assignment>,
    /// The further assignments for `--schedules tracking`. None if the problem lacks that option.
    pub tracking: Option<&'static [Assignment]>,
}

impl Default for MethodDefaults {
    fn default() -> Self {
        Self::by_batch(Some(Batch::Growing), |_| Vec::new())
    }
}

impl MethodDefaults {
    /// Builds the defaults by calling `assignments` for each batch schedule.
    pub fn by_batch(
        usual_batch: Option<Batch>,
        assignments: impl Fn(Batch) -> Vec<Assignment>,
    ) -> Self {
        Self {
            usual_batch,
            growing: assignments(Batch::Growing),
            single: assignments(Batch::Single),
            tracking: None,
        }
    }

    pub fn for_batch(&self, batch: Batch) -> &[Assignment] {
        if batch == Batch::Single { &self.single } else { &self.growing }
    }
}

/// The optional part of a problem whose variables are the prices of a user's list of products.
pub trait ProductList {
    /// Returns a product's name or, if it has none, its bare number from 1. This suits a column
    /// that is already headed "product".
    fn short_name(&self, index: usize) -> String;

    /// Formats a value of F as the profit that it stands for, in the list's currency.
    fn show_profit(&self, objective: f64) -> String;

    /// Returns a copy of the problem that keeps only its first `count` products.
    fn first(&self, count: usize) -> AnyProblem;

    fn renamed(&self, name: &Label) -> AnyProblem;

    /// Returns a copy of the problem in which the unit costs that `seed` draws are written out, so
    /// that the copy has those costs under any seed.
    fn pinned(&self, model: &ModelConstants, seed: Seed) -> AnyProblem;

    /// Describes the list and one instance of it, for the `instance` field of `run --format json`.
    fn to_json(&self, environment: &dyn Environment) -> Value;
}

/// The optional part of a problem whose loss has unknown units. The step size β of the paper's
/// methods depends on those units, so it has to be measured before a run.
pub trait Calibrated {
    /// Returns the measurement that this problem carries, or None if it has not been made yet.
    fn calibration(&self) -> Option<&Calibration>;

    /// Measures β with a small share of `budget`. Returns None if the problem stops answering.
    fn measure(&self, seed: Seed, budget: u64, cancel: &Cancel) -> Option<Calibration>;

    /// Returns a copy of the problem that carries `calibration`.
    fn with(&self, calibration: Calibration) -> AnyProblem;
}
