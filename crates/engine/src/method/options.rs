//! Everything that fixes one run, apart from the problem.

use super::{Batch, Method, Param, Params, Protocol, Setting};
use crate::stream::Seed;
use zoview_base::error::Error;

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
    #[doc(hidden)]
    pub params: Params,
    #[doc(hidden)]
    pub protocol: Protocol,
    #[doc(hidden)]
    pub budget: u64,
    #[doc(hidden)]
    pub seed: Seed,
}

impl Options {
    #[doc(hidden)]
    pub const DEFAULT_BUDGET: u64 = 5000;
    #[doc(hidden)]
    pub const DEFAULT_SEED: u64 = 2024;

    /// The method's defaults, 5,000 samples and seed 2024.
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

    /// The most samples that the run may draw.
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// The seed of the directions and the samples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Seed(seed), ..self }
    }

    /// Each method has streams of its own, which every run of it with this seed shares.
    #[doc(hidden)]
    pub fn method_seed(&self) -> Seed {
        self.seed.child(self.params.method() as u64)
    }

    /// Sets one parameter.
    ///
    /// # Errors
    ///
    /// If the method has no such parameter, or the value is outside its range.
    pub fn with(mut self, param: Param, value: impl Setting) -> Result<Self, Error> {
        param.check_applies(self.params.method())?;
        self.params.set(param, value.value_for(param)?)?;
        Ok(self)
    }

    /// Sets one parameter from text, as the command's `--set NAME=VALUE` does.
    ///
    /// # Errors
    ///
    /// As for [`with`](Self::with), or if no parameter has that name.
    pub fn with_text(self, name: &str, value: &str) -> Result<Self, Error> {
        self.with(name.parse()?, value.to_owned())
    }
}
