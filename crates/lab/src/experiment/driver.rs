//! One interface to the two things that can take a lane's steps: the engine, for a built-in method,
//! and a user's program, for an own method.

use zoview_engine::method::{Engine, Iteration, Protocol, Quadratic, Rates, Stop, options_from};
use zoview_engine::problem::Oracle;
use zoview_engine::stream::Seed;

use super::instance::Instance;
use super::lane::Lane;
use super::lane_method::{LaneMethod, LaneParams};
use crate::own_method::{OwnRun, RunPlan};
use crate::problems::Sample;

/// The child of the seed that own methods use. It is far above the indices of the built-in methods.
const OWN_STREAMS: u64 = 1 << 32;

/// The method of one lane, in the middle of its run.
#[expect(
    clippy::large_enum_variant,
    reason = "the engine is the usual case, and is in the hot loop"
)]
pub enum Driver {
    Engine(Engine<Sample>),
    Own(Box<OwnRun<Sample>>),
}

impl Driver {
    /// Starts the lane's method on `instance`. Also returns the seed of the lane's random streams,
    /// which is derived from `seed` and the method, so that lanes of one method share their draws.
    pub(super) fn new(
        instance: &Instance,
        lane: &Lane,
        protocol: Protocol,
        budget: u64,
        seed: Seed,
    ) -> (Self, Seed) {
        match (&lane.params, lane.method()) {
            (&LaneParams::BuiltIn(params), _) => {
                let options = options_from(params, protocol, budget, seed);
                (Self::Engine(Engine::new(instance.space.clone(), &options)), options.method_seed())
            }
            (LaneParams::Own(values), LaneMethod::Own(method)) => {
                let (variables, seed) = (instance.weeks[0].variables(), seed.child(OWN_STREAMS));
                let plan = RunPlan { variables, protocol, budget, seed };
                (Self::Own(OwnRun::new(method.clone(), values.clone(), plan).into()), seed)
            }
            (LaneParams::Own(_), LaneMethod::BuiltIn(_)) => {
                unreachable!("a lane's parameters are its method's")
            }
        }
    }

    /// Returns the engine, or None if the lane runs an own method.
    pub fn engine(&self) -> Option<&Engine<Sample>> {
        if let Self::Engine(engine) = self { Some(engine) } else { None }
    }

    /// Returns the run of the user's program, or None if the lane runs a built-in method.
    pub(super) fn own(&mut self) -> Option<&mut OwnRun<Sample>> {
        if let Self::Own(own) = self { Some(own) } else { None }
    }

    /// Returns the number of samples really drawn so far.
    #[inline]
    pub fn samples(&self) -> u64 {
        match self {
            Self::Engine(engine) => engine.samples(),
            Self::Own(own) => own.samples,
        }
    }

    /// Returns the number of samples counted against the budget, which is the sample clock.
    #[inline]
    pub fn charged(&self) -> u64 {
        match self {
            Self::Engine(engine) => engine.charged(),
            Self::Own(own) => own.samples,
        }
    }

    /// Returns the number of steps taken so far.
    #[inline]
    pub fn iterations(&self) -> u64 {
        match self {
            Self::Engine(engine) => engine.iterations(),
            Self::Own(own) => own.iterations,
        }
    }

    /// Returns the number of evaluations that gave no finite loss.
    #[inline]
    pub fn failed(&self) -> u64 {
        match self {
            Self::Engine(engine) => engine.failed(),
            Self::Own(own) => own.failed,
        }
    }

    /// Returns what the sample clock would read after one more iteration, whatever the budget.
    #[inline]
    pub(super) fn planned_charge(&self) -> u64 {
        match self {
            Self::Engine(engine) => engine.planned_charge(),
            Self::Own(own) => own.planned_charge(),
        }
    }

    /// Returns what the sample clock will read after the next iteration, or why the run has ended.
    #[inline]
    pub fn next_charge(&self) -> Result<u64, Stop> {
        match self {
            Self::Engine(engine) => engine.next_charge(),
            Self::Own(own) => own.next_charge(),
        }
    }

    /// Returns the step size β, the smoothing radius μ and the batch size of the next iteration.
    pub fn rates(&self) -> Rates {
        match self {
            Self::Engine(engine) => engine.rates(),
            Self::Own(own) => own.rates(),
        }
    }

    /// Returns the method's quadratic model of F, if it has fitted one.
    pub fn quadratic(&self) -> Option<&Quadratic> {
        self.engine()?.quadratic()
    }

    /// Returns the message that says how an own method's program went wrong, if it did.
    pub fn fault(&self) -> Option<&str> {
        match self {
            Self::Engine(_) => None,
            Self::Own(own) => own.fault.as_deref(),
        }
    }

    /// Whether this is a replay of an own method whose transcript ended before the run did.
    pub(super) fn is_cut_short(&self) -> bool {
        matches!(self, Self::Own(own) if own.is_cut_short())
    }

    /// Returns the point that the method would give as its result if the run ended now.
    pub fn answer(&self) -> Vec<f64> {
        match self {
            Self::Engine(engine) => engine.answer(&mut Vec::new()).to_vec(),
            Self::Own(own) => own.x.clone(),
        }
    }

    /// Returns the current iterate x_k.
    pub fn iterate(&self) -> Vec<f64> {
        match self {
            Self::Engine(engine) => engine.iterate(&mut Vec::new()).to_vec(),
            Self::Own(own) => own.x.clone(),
        }
    }

    /// Returns the iterate from before the last step.
    pub fn previous(&self) -> Vec<f64> {
        match self {
            Self::Engine(engine) => engine.previous(&mut Vec::new()).to_vec(),
            Self::Own(own) => own.previous.clone(),
        }
    }

    /// Returns the point at which the run is scored as it goes: the method's answer or, if that is
    /// picked at random from past iterates, the current iterate. `buffer` is scratch space.
    #[inline]
    pub fn position<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        match self {
            Self::Engine(engine) => engine.position(buffer),
            Self::Own(own) => &own.x,
        }
    }

    /// Runs one iteration on samples from `oracle`. Returns `Ok(None)` if the method skipped its
    /// step, and an error once the run has ended.
    #[inline]
    pub(super) fn attempt(
        &mut self,
        oracle: &mut impl Oracle<Batch = Sample>,
    ) -> Result<Option<Iteration>, Stop> {
        match self {
            Self::Engine(engine) => engine.attempt(oracle),
            Self::Own(own) => own.attempt(oracle).map(Some),
        }
    }

    /// Raises the budget to `budget` samples. A budget that is already higher stays as it is.
    pub(super) fn raise_budget_to(&mut self, budget: u64) {
        match self {
            Self::Engine(engine) => engine.extend_budget(budget.saturating_sub(engine.budget())),
            Self::Own(own) => own.plan.budget = own.plan.budget.max(budget),
        }
    }

    /// Makes the run end after `samples`, even if its schedules are laid out for a larger budget.
    pub(super) fn cut_off_at(&mut self, samples: u64) {
        match self {
            Self::Engine(engine) => engine.cut_off_at(samples),
            Self::Own(own) => own.cut_off = samples,
        }
    }
}
