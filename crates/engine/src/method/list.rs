//! The list of methods, and the two enums that dispatch to them: [`Params`] and [`State`].
//!
//! They are enums and not trait objects, so that a `Solver` is `Send` or `Sync` whenever its batch
//! type is.

use super::algorithm::{Algorithm, Feedback, StepContext, StepResult, Tuning};
use super::choices::Batch;
use super::draws::Draws;
use super::name::Method;
use super::param::Param;
use super::quadratic::Quadratic;
use super::schedule::{Rates, Schedule};
use super::slots::{ParamSlot, ParamSlots};
use super::window::Weighted;
use super::{adaptive, conventional, one_point, retrain, surrogate, two_point};

/// Declares [`Params`] and [`State`]. Each line gives a variant of [`Method`], the type of its
/// parameters, and the type that implements [`Algorithm`].
macro_rules! methods {
    ($($variant:ident: $params:ty, $state:ty;)+) => {
        /// A method together with the values of its parameters.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Params { $($variant($params),)+ }

        impl Params {
            /// Returns the method's defaults. For the paper's methods they are the paper's
            /// settings.
            pub fn new(method: Method, batch: Batch) -> Self {
                match method { $(Method::$variant => Self::$variant(Tuning::defaults(batch)),)+ }
            }

            pub fn method(&self) -> Method {
                match self { $(Self::$variant(_) => Method::$variant,)+ }
            }

            /// Returns the field that holds `param`, or `None` if the method has no such parameter.
            pub(super) fn field(&mut self, param: Param) -> Option<&mut dyn ParamSlot> {
                match self { $(Self::$variant(params) => params.field(param),)+ }
            }
        }

        /// A running method: its parameters, and what it remembers between iterations. Most
        /// functions forward to the method's [`Algorithm`] function of the same name.
        #[derive(Clone)]
        pub enum State<B> { $($variant($params, $state),)+ }

        impl<B> State<B> {
            pub fn new(params: Params, dimension: usize, window_lags: bool) -> Self {
                match params {
                    $(Params::$variant(params) => {
                        Self::$variant(params, Algorithm::<B>::new(dimension, window_lags))
                    })+
                }
            }

            pub fn params(&self) -> Params {
                match self { $(Self::$variant(params, _) => Params::$variant(*params),)+ }
            }

            /// Replaces the parameters. It does nothing if `new` is for another method.
            pub fn retune(&mut self, new: Params) {
                match (self, new) {
                    $((Self::$variant(params, _), Params::$variant(new)) => *params = new,)+
                    _ => {}
                }
            }

            /// Returns the scheduled β, μ and m. A method that chooses its own μ overrides that
            /// one.
            #[inline]
            pub fn rates(&self, schedule: &Schedule, progress: f64) -> Rates {
                match self {
                    $(Self::$variant(params, state) => {
                        let rates = params.rates(schedule, progress);
                        let smoothing = Algorithm::<B>::radius(state).unwrap_or(rates.smoothing);
                        Rates { smoothing, ..rates }
                    })+
                }
            }

            pub fn plan_for(&mut self, budget: u64) {
                match self {
                    $(Self::$variant(_, state) => Algorithm::<B>::plan_for(state, budget),)+
                }
            }

            pub fn quadratic(&self) -> Option<&Quadratic> {
                match self { $(Self::$variant(_, state) => Algorithm::<B>::quadratic(state),)+ }
            }

            #[inline]
            pub fn cost(&self, k: u64) -> u64 {
                match self {
                    $(Self::$variant(params, state) => Algorithm::<B>::cost(state, params, k),)+
                }
            }

            #[inline]
            pub fn ask(&mut self, context: StepContext, draws: &mut Draws<B>) {
                match self {
                    $(Self::$variant(params, state) => state.ask(params, context, draws),)+
                }
            }

            #[inline]
            pub fn tell(
                &mut self,
                context: StepContext,
                feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>,
            ) -> StepResult {
                match self {
                    $(Self::$variant(params, state) => state.tell(params, context, feedback),)+
                }
            }

            #[inline]
            pub fn answer(&self) -> Option<&[f64]> {
                match self { $(Self::$variant(_, state) => Algorithm::<B>::answer(state),)+ }
            }

            pub fn gradient(&self) -> Option<&[f64]> {
                match self { $(Self::$variant(_, state) => Algorithm::<B>::gradient(state),)+ }
            }

            pub fn window(
                &self,
                x: &[f64],
                evaluate: impl FnMut(&[f64], &B) -> f64,
            ) -> Vec<Weighted> {
                match self {
                    $(Self::$variant(params, state) => state.window(params, x, evaluate),)+
                }
            }
        }
    };
}

methods! {
    OnePoint: one_point::Params, one_point::OnePoint<B>;
    TwoPoint: two_point::Params, two_point::TwoPoint;
    Conventional: conventional::Params, conventional::Conventional<B>;
    Adaptive: adaptive::Params, adaptive::Adaptive;
    Retrain: retrain::Params, retrain::Retrain;
    Surrogate: surrogate::Params, surrogate::Surrogate;
}
