//! What the one list of methods expands to: an enum each for their names, parameters and states.
//!
//! They are enums rather than boxes, so that a `Solver` is `Send` or `Sync` whenever its batch is.

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident = $name:literal in $module:ident: $state:ty,)+) => {
        use algorithm::{Algorithm,  Draws, ParamSlots, StepResult, Feedback, Tuning, StepContext};

        /// A way to choose steps from samples.
        ///
        /// Below, u is a random direction, f̄ the mean of f over a batch, and x ← x − β g the step.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Method { $($(#[$doc])* $variant,)+ }

        impl Method {
            /// Every method, in order. Later releases may add to it.
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            #[doc(hidden)]
            pub const NAMES: &[&str] = &[$($name),+];
        }

        zoview_base::names::spelled_by_name!(Method as "method", Self::ALL);

        /// A method with its own parameters.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Params { $($variant($module::Params),)+ }

        impl Params {
            /// The defaults. For the paper's methods they are the paper's settings.
            pub fn new(method: Method, batch: Batch) -> Self {
                match method { $(Method::$variant => Self::$variant(Tuning::defaults(batch)),)+ }
            }

            pub fn method(&self) -> Method {
                match self { $(Self::$variant(_) => Method::$variant,)+ }
            }

            fn field(&mut self, param: Param) -> Option<&mut dyn value::ParamSlot> {
                match self { $(Self::$variant(params) => params.field(param),)+ }
            }
        }

        /// A method at work: its parameters, and what it remembers.
        #[derive(Clone)]
        enum State<B> { $($variant($module::Params, $state),)+ }

        impl<B> State<B> {
            fn new(params: Params, dimension: usize, protocol: Protocol) -> Self {
                match params {
                    $(Params::$variant(params) => {
                        Self::$variant(params, Algorithm::<B>::new(dimension, protocol))
                    })+
                }
            }

            fn params(&self) -> Params {
                match self { $(Self::$variant(params, _) => Params::$variant(*params),)+ }
            }

            /// Another method's parameters are ignored.
            fn retune(&mut self, new: Params) {
                match (self, new) {
                    $((Self::$variant(params, _), Params::$variant(new)) => *params = new,)+
                    _ => {}
                }
            }

            #[inline]
            fn rates(&self, schedule: &schedule::Schedule, progress: f64) -> schedule::Rates {
                match self {
                    $(Self::$variant(params, state) => {
                        let rates = params.rates(schedule, progress);
                        let smoothing = Algorithm::<B>::radius(state).unwrap_or(rates.smoothing);
                        schedule::Rates { smoothing, ..rates }
                    })+
                }
            }

            fn plan_for(&mut self, budget: u64) {
                match self { $(Self::$variant(_, state) => Algorithm::<B>::plan_for(state, budget),)+ }
            }

            fn quadratic(&self) -> Option<&Quadratic> {
                match self { $(Self::$variant(_, state) => Algorithm::<B>::quadratic(state),)+ }
            }

            #[inline]
            fn cost(&self, k: u64) -> u64 {
                match self {
                    $(Self::$variant(params, state) => Algorithm::<B>::cost(state, params, k),)+
                }
            }

            #[inline]
            fn ask(&mut self, context: StepContext, draws: &mut Draws<B>) {
                match self { $(Self::$variant(params, state) => state.ask(params, context, draws),)+ }
            }

            #[inline]
            fn tell(&mut self, context: StepContext, feedback: Feedback<B, impl FnMut(&[f64], &B) -> f64>) -> StepResult {
                match self { $(Self::$variant(params, state) => state.tell(params, context, feedback),)+ }
            }

            #[inline]
            fn answer(&self) -> Option<&[f64]> {
                match self { $(Self::$variant(_, state) => Algorithm::<B>::answer(state),)+ }
            }

            fn window(&self, x: &[f64], again: impl FnMut(&[f64], &B) -> f64) -> Vec<Weighted> {
                match self { $(Self::$variant(params, state) => state.window(params, x, again),)+ }
            }
        }
    };
}

pub(super) use methods;
