//! The ladder: the ways to reduce variance, each added on top of those before it.

use zoview_base::error::Error;
use zoview_base::names::named_enum;
use zoview_engine::method::{Baseline, Batch, Directions, Method, Param, Params, Value};

use super::gauge::Subject;
use crate::experiment::{LaneMethod, LaneParams};
use crate::problems::Environment;

/// The number of directions from the rung that adds them on.
pub const PROBES: u64 = 10;
/// The usual samples for one estimate on the ladder, which gives each mirrored probe two.
pub const SAMPLES: u64 = 40;

named_enum! {
    /// One row of the ladder. A rung keeps the switches of all rungs before it, except the last
    /// rung, which is no setting of the estimator.
    pub enum Rung as "rung" {
        NoBaseline = "no baseline",
        Baseline = "+ baseline",
        Mirrored = "+ mirrored",
        Probes = "+ 10 probes",
        Orthogonal = "+ orthogonal",
        CommonSeeds = "+ common seeds",
        DemandModel = "demand known",
    }
}

impl Rung {
    /// The rungs that a lane can run.
    pub const LANES: &[Self] = Self::ALL.split_at(Self::ALL.len() - 1).0;

    /// Returns the rungs that can be measured on `environment`. Only pricing has a demand model.
    pub fn on(environment: &dyn Environment) -> &'static [Self] {
        if environment.shop().is_some() { Self::ALL } else { Self::LANES }
    }

    /// Returns the textbook's name for what this rung adds, in a long and a short wording.
    pub fn technique(self) -> [&'static str; 2] {
        match self {
            Self::NoBaseline => ["one probe, c = 0", "c = 0"],
            Self::Baseline => ["control variate, F(x)", "c = F(x)"],
            Self::Mirrored => ["antithetic variates", "antithetic"],
            Self::Probes => ["averaging"; 2],
            Self::Orthogonal => ["stratification", "stratified"],
            Self::CommonSeeds => ["common random numbers", "same draws"],
            Self::DemandModel => ["no lane can do this", "out of reach"],
        }
    }

    pub fn method(self) -> Method {
        if self < Self::Mirrored { Method::OnePoint } else { Method::TwoPoint }
    }

    /// Returns the value of every switch of this rung's method, for a race. There the baseline is
    /// the paper's, since no method knows F(x).
    pub fn switches(self) -> Vec<(Param, Value)> {
        let probes = if self >= Self::Probes { PROBES } else { 1 };
        let directions =
            if self >= Self::Orthogonal { Directions::Orthogonal } else { Directions::Gaussian };
        let mut switches = vec![
            (Param::Probes, probes.into()),
            (Param::Directions, directions.into()),
            (Param::CommonSeeds, (self >= Self::CommonSeeds).into()),
            (Param::Widen, 1.into()),
        ];
        if self.method() == Method::OnePoint {
            let baseline = if self == Self::NoBaseline { Baseline::None } else { Baseline::Window };
            switches.push((Param::Baseline, baseline.into()));
            switches.extend([(Param::Constant, 0.into()), (Param::Mirror, false.into())]);
        }
        switches
    }

    /// Returns what to measure for this rung at the probe radius `smoothing`. Its baseline is the
    /// exact `objective` F(x), which the paper's baseline guesses.
    pub fn subject(self, smoothing: f64, objective: f64) -> Result<Subject, Error> {
        if self == Self::DemandModel {
            return Ok(Subject::DemandModel);
        }
        let mut params = Params::new(self.method(), Batch::Growing);
        for (param, value) in self.switches() {
            params.set(param, value)?;
        }
        if self == Self::Baseline {
            params.set(Param::Baseline, Baseline::Fixed.into())?;
            params.set(Param::Constant, objective.into())?;
        }
        let (method, params) = (LaneMethod::BuiltIn(self.method()), LaneParams::BuiltIn(params));
        Ok(Subject::Lane { method, params, smoothing })
    }
}
