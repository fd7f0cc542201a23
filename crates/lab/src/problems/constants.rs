//! What `--model` sets: the constants of the pricing model, and those that any problem takes.

use zoview_base::error::{Error, ensure};
use zoview_base::names::named_enum;

named_enum! {
    /// One constant of the model. `docs/model.md` gives the formulas that they enter.
    pub enum Constant as "model constant" {
        Start = "start",
        RhoMin = "rho-min",
        RhoMax = "rho-max",
        NoPurchase = "no-purchase",
        Sensitivity = "sensitivity",
        LowVolume = "low-volume",
        HighVolume = "high-volume",
        LowRate = "low-rate",
        MiddleRate = "middle-rate",
        HighRate = "high-rate",
        FixedCost = "fixed-cost",
        Shock = "shock",
        ShockMemory = "shock-memory",
    }
}

impl Constant {
    /// Those that a run adds to any problem.
    pub const GENERAL: &[Self] = &[Self::FixedCost, Self::Shock, Self::ShockMemory];

    pub fn check(self, value: f64) -> Result<f64, Error> {
        let (least, most) = match self {
            Self::NoPurchase | Self::Sensitivity => (0.001, 1000.0),
            Self::FixedCost => (-1e9, 1e9),
            Self::Shock => (0.0, 1e9),
            Self::ShockMemory => (0.0, 1.0),
            _ => (0.0, 1000.0),
        };
        ensure!(
            (least..=most).contains(&value),
            "{self} must be from {least} to {most}, not {value}"
        );
        Ok(value)
    }
}

/// A value for every [`Constant`]. The default is the paper's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ModelConstants([f64; Constant::ALL.len()]);

impl Default for ModelConstants {
    fn default() -> Self {
        Self(std::array::from_fn(|i| match Constant::ALL[i] {
            Constant::Start | Constant::RhoMax | Constant::LowVolume => 0.5,
            Constant::RhoMin => 0.25,
            Constant::NoPurchase => 0.1,
            Constant::Sensitivity => std::f64::consts::TAU / 6f64.sqrt(),
            Constant::HighVolume => 1.5,
            Constant::LowRate => 2.0,
            Constant::MiddleRate => 1.0,
            Constant::HighRate => 3.0,
            Constant::FixedCost | Constant::Shock => 0.0,
            Constant::ShockMemory => 0.9,
        }))
    }
}

impl ModelConstants {
    /// The paper's model with some constants changed.
    pub fn with(changes: impl IntoIterator<Item = (Constant, f64)>) -> Result<Self, Error> {
        let mut model = Self::default();
        for (constant, value) in changes {
            model.set(constant, value)?;
        }
        use Constant::{HighVolume, LowVolume, RhoMax, RhoMin};
        for (low, high) in [(RhoMin, RhoMax), (LowVolume, HighVolume)] {
            let (least, most) = (model[low], model[high]);
            ensure!(least <= most, "{low} ({least}) must not exceed {high} ({most})");
        }
        Ok(model)
    }

    pub fn set(&mut self, constant: Constant, value: f64) -> Result<(), Error> {
        self.0[constant as usize] = constant.check(value)?;
        Ok(())
    }

    /// The unit cost, as a multiple of wᵢ, on the three parts of the cost curve.
    pub fn rates(&self) -> [f64; 3] {
        [Constant::LowRate, Constant::MiddleRate, Constant::HighRate].map(|rate| self[rate])
    }
}

impl std::ops::Index<Constant> for ModelConstants {
    type Output = f64;

    fn index(&self, constant: Constant) -> &f64 {
        &self.0[constant as usize]
    }
}
