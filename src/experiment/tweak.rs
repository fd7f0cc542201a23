//! A change in the middle of a run.

use serde::{Deserialize, Serialize};

use crate::error::{Error, ensure, invalid};
use crate::method::Assignment;
use crate::problems::Constant;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// For one lane, or for every lane that the assignment reaches.
    Set {
        lane: Option<usize>,
        set: Assignment,
    },
    FixedCost(f64),
    /// From the first batch that begins at or after the tweak.
    Week(usize),
}

/// A change, in effect from the first iteration that ends after `at` samples.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredTweak", into = "StoredTweak")]
pub struct Tweak {
    pub at: u64,
    pub change: Change,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Tweak")]
struct StoredTweak {
    at: u64,
    /// From 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    lane: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    set: Option<Assignment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed_cost: Option<f64>,
    /// From 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    week: Option<usize>,
}

impl TryFrom<StoredTweak> for Tweak {
    type Error = Error;

    fn try_from(stored: StoredTweak) -> Result<Self, Error> {
        let StoredTweak { at, lane, set, fixed_cost, week } = stored;
        ensure!(lane != Some(0) && week != Some(0), "lanes and weeks are numbered from 1");
        let change = match (set, fixed_cost, week, lane) {
            (Some(set), None, None, _) => Change::Set { lane: lane.map(|lane| lane - 1), set },
            (None, None, Some(week), None) => Change::Week(week - 1),
            (None, Some(cost), None, None) => Change::FixedCost(Constant::FixedCost.check(cost)?),
            _ => {
                return Err(invalid!(
                    "a tweak has one of `set`, perhaps with `lane`, `fixed_cost` and `week`"
                ));
            }
        };
        Ok(Self { at, change })
    }
}

impl From<Tweak> for StoredTweak {
    fn from(Tweak { at, change }: Tweak) -> Self {
        let empty = Self { at, ..Self::default() };
        match change {
            Change::Set { lane, set } => {
                Self { lane: lane.map(|lane| lane + 1), set: Some(set), ..empty }
            }
            Change::FixedCost(cost) => Self { fixed_cost: Some(cost), ..empty },
            Change::Week(week) => Self { week: Some(week + 1), ..empty },
        }
    }
}
