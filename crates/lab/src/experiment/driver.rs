//! What takes a lane's steps: the engine for a built-in method, or a program of the user's.

use super::instance::Instance;
use super::lane::Lane;
use super::lane_method::{LaneMethod, LaneParams};
use crate::own_method::{OwnRun, RunPlan};
use crate::problems::Sample;
use zoview_engine::method::{Engine, Iteration, Options, Protocol, Quadratic, Rates, Stop};
use zoview_engine::problem::Oracle;
use zoview_engine::stream::Seed;

/// Where the streams of all programs branch off, far from those of any built-in method.
const OWN_STREAMS: u64 = 1 << 32;

#[expect(
    clippy::large_enum_variant,
    reason = "the engine is the usual case, and is in the hot loop"
)]
pub enum Driver {
    Engine(Engine<Sample>),
    Own(Box<OwnRun<Sample>>),
}

/// A method that reads something of either kind.
macro_rules! either {
    ($($name:ident -> $type:ty { $engine:ident => $of_engine:expr, $own:pat => $of_own:expr })+) => {$(
        #[inline]
        pub fn $name(&self) -> $type {
            match self {
                Self::Engine($engine) => $of_engine,
                Self::Own($own) => $of_own,
            }
        }
    )+};
}

impl Driver {
    /// Also returns the seed of the lane's streams.
    pub fn new(
        instance: &Instance,
        lane: &Lane,
        protocol: Protocol,
        budget: u64,
        seed: Seed,
    ) -> (Self, Seed) {
        match (&lane.params, lane.method()) {
            (&LaneParams::BuiltIn(params), _) => {
                let options = Options { params, protocol, budget, seed };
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

    pub fn engine(&self) -> Option<&Engine<Sample>> {
        if let Self::Engine(engine) = self { Some(engine) } else { None }
    }

    pub fn own(&mut self) -> Option<&mut OwnRun<Sample>> {
        if let Self::Own(own) = self { Some(own) } else { None }
    }

    either! {
        samples -> u64 { engine => engine.samples(), own => own.samples }
        charged -> u64 { engine => engine.charged(), own => own.samples }
        iterations -> u64 { engine => engine.iterations(), own => own.iterations }
        failed -> u64 { engine => engine.failed(), own => own.failed }
        planned_charge -> u64 { engine => engine.planned_charge(), own => own.planned_charge() }
        next_charge -> Result<u64, Stop> { engine => engine.next_charge(), own => own.next_charge() }
        rates -> Rates { engine => engine.rates(), own => own.rates() }
        quadratic -> Option<&Quadratic> { engine => engine.quadratic(), _ => None }
        fault -> Option<&str> { _engine => None, own => own.fault.as_deref() }
        is_cut_short -> bool { _engine => false, own => own.is_cut_short() }
        answer -> Vec<f64> { engine => engine.answer(&mut Vec::new()).to_vec(), own => own.x.clone() }
        iterate -> Vec<f64> { engine => engine.iterate(&mut Vec::new()).to_vec(), own => own.x.clone() }
        previous -> Vec<f64> { engine => engine.previous(&mut Vec::new()).to_vec(), own => own.previous.clone() }
    }

    /// The point that a chart follows.
    #[inline]
    pub fn position<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        match self {
            Self::Engine(engine) => engine.position(buffer),
            Self::Own(own) => &own.x,
        }
    }

    #[inline]
    pub fn attempt(
        &mut self,
        oracle: &mut impl Oracle<Batch = Sample>,
    ) -> Result<Option<Iteration>, Stop> {
        match self {
            Self::Engine(engine) => engine.attempt(oracle),
            Self::Own(own) => own.attempt(oracle).map(Some),
        }
    }

    pub fn raise_budget_to(&mut self, budget: u64) {
        match self {
            Self::Engine(engine) => engine.extend_budget(budget.saturating_sub(engine.budget())),
            Self::Own(own) => own.plan.budget = own.plan.budget.max(budget),
        }
    }

    pub fn cut_off_at(&mut self, samples: u64) {
        match self {
            Self::Engine(engine) => engine.cut_off_at(samples),
            Self::Own(own) => own.cut_off = samples,
        }
    }
}
