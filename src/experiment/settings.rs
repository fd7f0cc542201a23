//! Settings once they are resolved and checked.

use super::{Assignment, Patch};
use crate::error::{Error, ensure};
use crate::limits::Count;
use crate::method::{Batch, Method, Options, Param, Params, Protocol};
use crate::names::named_enum;
use crate::pricing::{Constant, Model};
use crate::stream::Seed;

named_enum! {
    /// How obj is scored: by the exact F, or as the paper does, by the mean of 1,000 samples.
    pub enum Metric as "metric" {
        Exact = "exact",
        MonteCarlo = "monte-carlo",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub buyers: u32,
    pub budget: u64,
    pub seed: u64,
    /// Not empty, and without repeats.
    pub methods: Vec<Method>,
    pub batch: Batch,
    pub protocol: Protocol,
    pub metric: Metric,
    pub model: Model,
    /// For every method, racing or not.
    params: [Params; Method::ALL.len()],
}

impl Settings {
    pub fn resolve(patch: &Patch) -> Result<Self, Error> {
        let budget = patch.budget.map_or(Options::DEFAULT_BUDGET, Count::get);
        let batch = patch.batch.unwrap_or(Batch::Growing);
        let protocol = patch.protocol.unwrap_or(Protocol::EqualCost);
        let mut methods = Vec::new();
        for &method in patch.methods.as_deref().unwrap_or(&Method::PAPER) {
            if !methods.contains(&method) {
                methods.push(method);
            }
        }
        ensure!(!methods.is_empty(), "the list of methods is empty");
        let mut settings = Self {
            buyers: patch.buyers.map_or(40, Count::get) as u32,
            budget,
            seed: patch.seed.unwrap_or(Options::DEFAULT_SEED),
            methods,
            batch,
            protocol,
            metric: patch.metric.unwrap_or(Metric::Exact),
            model: Model::with(patch.model.clone())?,
            params: std::array::from_fn(|i| protocol.params(Method::ALL[i], batch, budget)),
        };
        settings.assign_all(&patch.set)?;
        Ok(settings)
    }

    /// Every value written out, so that no later change of a default alters what it resolves to.
    pub fn spelled_out(&self) -> Patch {
        let of = |&method| {
            Param::of(method)
                .map(move |param| Assignment::new(method, param, self.params(method).get(param)))
        };
        Patch {
            products: None,
            buyers: Some(Count::clamped(self.buyers.into())),
            budget: Some(Count::clamped(self.budget)),
            seed: Some(self.seed),
            methods: Some(self.methods.clone()),
            batch: Some(self.batch),
            protocol: Some(self.protocol),
            metric: Some(self.metric),
            model: Constant::ALL.iter().map(|&constant| (constant, self.model[constant])).collect(),
            set: self.methods.iter().flat_map(of).collect(),
        }
    }

    pub fn params(&self, method: Method) -> &Params {
        &self.params[method as usize]
    }

    pub fn options(&self, method: Method, seed: Seed) -> Options {
        Options { params: *self.params(method), protocol: self.protocol, budget: self.budget, seed }
    }

    pub fn assign(&mut self, assignment: &Assignment) -> Result<(), Error> {
        self.assign_all(std::slice::from_ref(assignment))
    }

    /// Makes all of the assignments or, if the result is not valid, none.
    pub fn assign_all(&mut self, assignments: &[Assignment]) -> Result<(), Error> {
        let mut all = self.params;
        for params in &mut all {
            let method = params.method;
            for assignment in assignments.iter().filter(|assignment| assignment.reaches(method)) {
                params.set(assignment.param, assignment.value)?;
            }
            params.check()?;
        }
        self.params = all;
        Ok(())
    }
}
