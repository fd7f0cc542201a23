//! A problem as its user names and reads it, apart from any one instance.

use std::sync::Arc;

use serde_json::{Value, json};

use super::pricing::Market;
use super::simulator::Simulator;
use super::{BuiltIn, ModelConstants, World};
use crate::space::Variable;
use crate::stream::Seed;
use crate::text::{Label, counted, fixed, significant};

#[derive(Clone, Debug, PartialEq)]
pub enum AnyProblem {
    Prices(Arc<Market>),
    Formula(BuiltIn),
    Simulated(Arc<Simulator>),
}

impl From<Market> for AnyProblem {
    fn from(market: Market) -> Self {
        Self::Prices(Arc::new(market))
    }
}

impl AnyProblem {
    /// The price list, for what only pricing has.
    pub fn prices(&self) -> Option<&Market> {
        if let Self::Prices(market) = self { Some(market) } else { None }
    }

    /// The user's program, which is the one kind of problem without an exact F.
    pub fn simulator(&self) -> Option<&Simulator> {
        if let Self::Simulated(simulator) = self { Some(simulator) } else { None }
    }

    /// 1 if a lower obj is better, and otherwise −1.
    pub fn sign(&self) -> f64 {
        self.simulator().map_or(1.0, |simulator| simulator.definition.sign())
    }

    /// `lower` or `higher`.
    pub fn better(&self) -> &'static str {
        if self.sign() > 0.0 { "lower" } else { "higher" }
    }

    /// Whether parameters that suit one also suit the other.
    pub fn is_like(&self, other: &Self) -> bool {
        self == other || (self.prices().is_some() && other.prices().is_some())
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Prices(market) => &market.name,
            Self::Formula(problem) => problem.name(),
            Self::Simulated(simulator) => &simulator.definition.name,
        }
    }

    pub fn description(&self) -> &str {
        match self {
            Self::Prices(market) => &market.description,
            Self::Formula(problem) => problem.formula().description,
            Self::Simulated(simulator) => &simulator.definition.description,
        }
    }

    /// Whom it is credited to.
    pub fn source(&self) -> &str {
        match self {
            Self::Prices(market) => &market.source,
            Self::Formula(problem) => problem.formula().source,
            Self::Simulated(_) => "",
        }
    }

    /// `2022-w08 (02/21–02/27)`.
    pub fn title(&self) -> String {
        match self.description() {
            "" => self.name().to_owned(),
            description => format!("{} ({description})", self.name()),
        }
    }

    /// What a variable is called: `product` or `variable`.
    pub fn noun(&self) -> &'static str {
        if self.prices().is_some() { "product" } else { "variable" }
    }

    /// `10 products` and `40 buyers`, or `2 variables`.
    pub fn sizes(&self, buyers: u32) -> Vec<String> {
        let buyers = self.prices().map(|_| counted(buyers as usize, "buyer"));
        [counted(self.dimension(), self.noun())].into_iter().chain(buyers).collect()
    }

    /// One line for a list of presets.
    pub fn summary(&self) -> String {
        let size = counted(self.dimension(), self.noun());
        self.prices().map_or(size.clone(), |market| format!("{size}, {}", market.price_range()))
    }

    /// What is being minimised, in a few sentences.
    pub fn story(&self, buyers: u32) -> String {
        match self {
            Self::Prices(market) => market.story(buyers),
            Self::Formula(problem) => problem.formula().story.to_owned(),
            Self::Simulated(_) => format!(
                "A simulator, for which {} is better. Its mean F is not known, so obj is an estimate: from the losses seen while a lane runs, and from fresh samples once it has ended.",
                self.better()
            ),
        }
    }

    /// Of obj, if it has one that needs no explaining.
    pub fn unit(&self) -> &str {
        match self {
            Self::Prices(_) | Self::Simulated(_) => "",
            Self::Formula(problem) => problem.formula().unit,
        }
    }

    /// None for pricing, whose variables are its products.
    fn named_variables(&self) -> Vec<Variable> {
        match self {
            Self::Prices(_) => Vec::new(),
            Self::Formula(problem) => (problem.formula().variables)(),
            Self::Simulated(simulator) => simulator.definition.variables(),
        }
    }

    pub fn dimension(&self) -> usize {
        self.prices().map_or_else(|| self.named_variables().len(), |market| market.products.len())
    }

    pub fn variable_name(&self, index: usize) -> String {
        self.prices().map_or_else(
            || self.named_variables().swap_remove(index).name,
            |market| market.product_name(index),
        )
    }

    /// What turns x into the units that people read. Prices are shares of the highest one.
    pub fn display_scale(&self) -> f64 {
        self.prices().map_or(1.0, Market::scale)
    }

    /// One variable's value, with its unit.
    pub fn show(&self, index: usize, x: f64) -> String {
        if let Some(market) = self.prices() {
            return market.money(x * market.scale());
        }
        let variable = &self.named_variables()[index];
        let is_whole =
            self.simulator().is_some_and(|simulator| simulator.definition.variables[index].integer);
        let decimals = if is_whole { 0.0 } else { 2.5 - libm::log10(variable.scale_in_use()) };
        let number =
            if decimals < 7.0 { fixed(x, decimals.round() as usize) } else { significant(x, 4) };
        match variable.unit.as_str() {
            unit if unit.contains(char::is_alphanumeric) => format!("{number} {unit}"),
            unit => format!("{unit}{number}"),
        }
    }

    /// ` ± 0.02`, if there are standard errors.
    pub fn show_error(&self, errors: Option<&[f64]>, index: usize) -> String {
        errors.map_or_else(String::new, |errors| {
            format!(" ± {}", significant(errors[index] * self.display_scale(), 1))
        })
    }

    /// The two variables that a map shows at first: the dearest products, or else the first two.
    pub fn leading_pair(&self) -> Option<[usize; 2]> {
        let mut order = Vec::from_iter(0..self.dimension());
        if let Some(prices) = self.prices().map(Market::prices) {
            order.sort_by(|&a, &b| prices[b].total_cmp(&prices[a]));
        }
        order.first_chunk().copied()
    }

    /// The same with no more than `count` products.
    pub fn first(&self, count: usize) -> Self {
        self.prices().map_or_else(|| self.clone(), |market| market.first(count).into())
    }

    /// A built-in problem keeps its name.
    pub fn renamed(&self, name: &Label) -> Self {
        self.prices().map_or_else(
            || self.clone(),
            |market| Market { name: name.clone(), ..market.clone() }.into(),
        )
    }

    /// Whether the paper's methods take single samples unless told otherwise.
    pub fn prefers_single(&self) -> bool {
        matches!(self, Self::Formula(problem) if problem.formula().prefers_single)
    }

    /// What it changes in the methods' defaults, as for `--set`.
    pub fn tuning(&self, single: bool) -> Vec<String> {
        match self {
            // f is bounded here, and a sale after many samples without one is no outlier.
            Self::Prices(_) => vec!["adaptive.guard=off".to_owned()],
            Self::Simulated(simulator) => simulator.tuning(single),
            Self::Formula(problem) => {
                let tuning = problem.formula().tuning;
                [tuning[0], tuning[1 + usize::from(single)]]
                    .concat()
                    .into_iter()
                    .map(str::to_owned)
                    .collect()
            }
        }
    }

    /// Each problem has its own branch of `seed`, so the rows of a study are independent.
    pub fn branch(&self, seed: Seed) -> Seed {
        match self {
            Self::Prices(market) => market.branch(seed),
            Self::Formula(problem) => problem.name().bytes().map(u64::from).fold(seed, Seed::child),
            Self::Simulated(_) => seed,
        }
    }

    /// The instance that `seed` gives. Only pricing has anything to draw: its costs.
    pub fn world(&self, model: &ModelConstants, buyers: u32, seed: Seed) -> World {
        match self {
            Self::Prices(market) => World::Pricing(Box::new(market.pricing(model, buyers, seed))),
            Self::Formula(problem) => World::Formula(*problem),
            Self::Simulated(simulator) => World::Simulated(Arc::clone(simulator)),
        }
    }

    /// The same with what `seed` draws written out.
    pub fn pinned(&self, model: &ModelConstants, seed: Seed) -> Self {
        self.prices().map_or_else(|| self.clone(), |market| market.with_ratios(model, seed).into())
    }

    /// The `instance` of `run --format json`.
    pub fn to_json(&self, world: &World) -> Value {
        if let (Self::Prices(market), World::Pricing(pricing)) = (self, world) {
            return market.to_json(pricing);
        }
        let variable = |variable: &Variable| {
            let Variable { name, unit, min, max, .. } = variable;
            json!({ "name": name, "unit": unit, "scale": variable.scale_in_use(), "min": min, "max": max })
        };
        json!({ "variables": world.variables().iter().map(variable).collect::<Vec<_>>() })
    }
}
