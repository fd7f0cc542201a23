//! The [`Options`] that, together with a problem, determine a run.

use zoview_base::error::Error;

use super::choices::Batch;
use super::list::Params;
use super::name::Method;
use super::param::Param;
use super::protocol::Protocol;
use super::setting::Setting;
use crate::stream::Seed;

/// A method with its parameters, its budget of samples and a seed.
///
/// ```
/// # use zoview_engine as zoview;
/// use zoview::{Baseline, Method, Options, Param};
///
/// let naive = Options::new(Method::OnePoint).with(Param::Baseline, Baseline::Fresh)?;
/// let constant_step = Options::new(Method::TwoPoint).budget(20_000).with(Param::StepDecay, 1.0)?;
/// assert!(constant_step.with(Param::StepSize, -1.0).is_err());
/// # Ok::<(), zoview::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Options {
    pub(crate) params: Params,
    pub(crate) protocol: Protocol,
    pub(crate) budget: u64,
    pub(crate) seed: Seed,
}

/// Builds [`Options`] from all of their parts, for zoview's other crates. It is a free function so
/// that users of the library, who cannot name this module, cannot call it.
pub fn options_from(params: Params, protocol: Protocol, budget: u64, seed: Seed) -> Options {
    Options { params, protocol, budget, seed }
}

impl Options {
    #[doc(hidden)]
    pub const DEFAULT_BUDGET: u64 = 5000;
    #[doc(hidden)]
    pub const DEFAULT_SEED: u64 = 2024;

    /// Creates options with the method's default parameters, 5,000 samples and seed 2024.
    ///
    /// The defaults suit a problem whose variables each move by about their scale. The paper's
    /// methods also need a β that suits the scale of f.
    pub fn new(method: Method) -> Self {
        Self {
            params: Params::new(method, Batch::Growing),
            protocol: Protocol::EqualCost,
            budget: Self::DEFAULT_BUDGET,
            seed: Seed(Self::DEFAULT_SEED),
        }
    }

    /// Sets the most samples that the run may draw.
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Sets the seed of the random directions and the samples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Seed(seed), ..self }
    }

    /// Returns the seed from which the run's random streams are derived. It depends on the method
    /// and not on its parameters, so runs that differ only in parameters share their streams.
    #[doc(hidden)]
    pub fn method_seed(&self) -> Seed {
        self.seed.child(self.params.method() as u64)
    }

    /// Sets one parameter.
    ///
    /// # Errors
    ///
    /// Fails if the method has no such parameter, or if the value is outside its range.
    pub fn with(mut self, param: Param, value: impl Setting) -> Result<Self, Error> {
        param.check_applies(self.params.method())?;
        self.params.set(param, value.value_for(param)?)?;
        Ok(self)
    }

    /// Sets one parameter from text, as the command's `--set NAME=VALUE` does.
    ///
    /// # Errors
    ///
    /// Fails for the same reasons as [`with`](Self::with), or if no parameter has that name.
    pub fn with_text(self, name: &str, value: &str) -> Result<Self, Error> {
        self.with(name.parse()?, value.to_owned())
    }
}
