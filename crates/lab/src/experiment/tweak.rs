//! Tweaks, which are changes in the middle of a run, and their forms in files and in text.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use zoview_base::error::{Error, ensure, invalid};
use zoview_engine::method::{Assignment, Value};

use crate::own_method::{self, Name};
use crate::problems::Constant;

/// What a tweak changes. Lanes and weeks are indexed from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// Sets a parameter of a built-in method, in one `lane` or, if that is None, in every lane
    /// whose method the assignment is meant for.
    Set { lane: Option<usize>, set: Assignment },
    /// Sets a parameter of a lane that runs a user's own method.
    Own { lane: usize, name: Name, value: f64 },
    /// Sets the constant that is added to every loss.
    FixedCost(f64),
    /// Switches to another week, from the first batch that begins at or after the tweak's time.
    Week(usize),
}

/// A change that takes effect from the first iteration that ends after `at` on the sample clock.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredTweak", into = "StoredTweak")]
pub struct Tweak {
    pub at: u64,
    pub change: Change,
}

/// A [`Tweak`] as files hold it. Exactly one of `set`, `own`, `fixed_cost` and `week` is present.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Tweak")]
struct StoredTweak {
    at: u64,
    /// The lane's number, counted from 1. None in a change of a built-in parameter means all lanes.
    #[serde(skip_serializing_if = "Option::is_none")]
    lane: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    set: Option<Assignment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    own: Option<(String, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed_cost: Option<f64>,
    /// The week's number, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    week: Option<usize>,
}

impl TryFrom<StoredTweak> for Tweak {
    type Error = Error;

    fn try_from(stored: StoredTweak) -> Result<Self, Error> {
        let StoredTweak { at, lane, set, own, fixed_cost, week } = stored;
        ensure!(lane != Some(0) && week != Some(0), "lanes and weeks are numbered from 1");
        let change = match (set, own, fixed_cost, week, lane) {
            (Some(set), None, None, None, _) => {
                Change::Set { lane: lane.map(|lane| lane - 1), set }
            }
            (None, Some((name, value)), None, None, Some(lane)) if value.is_finite() => {
                Change::Own { lane: lane - 1, name: own_method::name(&name)?, value }
            }
            (None, None, None, Some(week), None) => Change::Week(week - 1),
            (None, None, Some(cost), None, None) => {
                Change::FixedCost(Constant::FixedCost.check(cost)?)
            }
            _ => {
                return Err(invalid!(
                    "a tweak has one of `set`, perhaps with `lane`, `own` with `lane`, \
                     `fixed_cost` and `week`"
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
            Change::Own { lane, name, value } => {
                Self { lane: Some(lane + 1), own: Some((name.to_string(), value)), ..empty }
            }
            Change::FixedCost(cost) => Self { fixed_cost: Some(cost), ..empty },
            Change::Week(week) => Self { week: Some(week + 1), ..empty },
        }
    }
}

/// Writes `AT:NAME=VALUE`. A tweak for one lane has that lane's number before the name, as in
/// `1200:2:beta=0.002`.
impl fmt::Display for Tweak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.at)?;
        match self.change {
            Change::Set { lane: None, set } => write!(f, "{set}"),
            Change::Set { lane: Some(lane), set } => write!(f, "{}:{set}", lane + 1),
            Change::Own { lane, name, value } => {
                write!(f, "{}:own.{name}={}", lane + 1, Value::Number(value))
            }
            Change::FixedCost(cost) => write!(f, "fixed-cost={}", Value::Number(cost)),
            Change::Week(week) => write!(f, "week={}", week + 1),
        }
    }
}

impl FromStr for Tweak {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let wrong = || invalid!("expected AT:NAME=VALUE, as in 1200:beta=0.002");
        let (at, rest) = text.split_once(':').ok_or_else(wrong)?;
        let mut stored = StoredTweak { at: at.parse().map_err(|_| wrong())?, ..Default::default() };
        let (lane, change) = match rest.split_once(':') {
            Some((lane, change)) => (Some(lane), change),
            None => (None, rest),
        };
        stored.lane = lane.map(str::parse).transpose().map_err(|_| wrong())?;
        match change.split_once('=').ok_or_else(wrong)? {
            ("fixed-cost", cost) => stored.fixed_cost = Some(cost.parse().map_err(|_| wrong())?),
            ("week", week) => stored.week = Some(week.parse().map_err(|_| wrong())?),
            (key, value) if let Some(name) = key.strip_prefix("own.") => {
                stored.own = Some((name.to_owned(), own_method::number(name, value)?))
            }
            _ => stored.set = Some(change.parse()?),
        }
        stored.try_into()
    }
}
