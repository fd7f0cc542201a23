//! What `--model` sets: the constants of the pricing model, and those that any problem takes.

use zoview_base::error::{Error, ensure};
use zoview_base::names::named_enum;

named_enum! {
    /// One constant of the model. The first ten belong to pricing, with n products and m buyers.
    /// `docs/model.md` gives the formulas that they enter.
    pub enum Constant as "model constant" {
        /// The price that every product starts at, as a share of the highest recorded price.
        Start = "start",
        /// The lowest ratio ρᵢ of a unit cost to its recorded price that an instance draws.
        RhoMin = "rho-min",
        /// The highest ratio ρᵢ of a unit cost to its recorded price that an instance draws.
        RhoMax = "rho-max",
        /// The weight of buying nothing, for each product on offer: a₀ / n.
        NoPurchase = "no-purchase",
        /// How strongly buyers react to a price: γᵢθᵢ.
        Sensitivity = "sensitivity",
        /// The sales at which the cost of a unit changes to the middle rate, as a multiple of m/n.
        LowVolume = "low-volume",
        /// The sales at which the cost of a unit changes to the high rate, as a multiple of m/n.
        HighVolume = "high-volume",
        /// The cost of a unit below the low volume, as a multiple of wᵢ.
        LowRate = "low-rate",
        /// The cost of a unit between the two volumes, as a multiple of wᵢ.
        MiddleRate = "middle-rate",
        /// The cost of a unit above the high volume, as a multiple of wᵢ.
        HighRate = "high-rate",
        /// A constant that is added to every loss.
        FixedCost = "fixed-cost",
        /// The standard deviation of the shock, a wandering disturbance that is added to every
        /// loss.
        Shock = "shock",
        /// The correlation of the shock from one batch to the next.
        ShockMemory = "shock-memory",
    }
}

impl Constant {
    /// The constants that every problem takes, because the runner applies them.
    pub(crate) const GENERAL: &[Self] = &[Self::FixedCost, Self::Shock, Self::ShockMemory];

    /// Returns `value` if it is in this constant's allowed range, and otherwise an error.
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

/// A value for every [`Constant`]. The defaults are those of the paper.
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
    /// Returns the paper's constants with these `changes`. Returns an error if a value is out of
    /// range, or a lower limit exceeds its upper limit.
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

    /// Returns the cost of a unit, as a multiple of wᵢ, at low, middle and high volumes of sales.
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
