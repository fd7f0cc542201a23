//! The largest inputs that zoview accepts, and a count that is checked against such a limit.
//!
//! The manual states these limits, so change it too when you change one.

use serde::{Deserialize, Serialize};

use crate::error::{Error, invalid};
use crate::number::grouped;

/// The most products in a pricing problem.
pub const PRODUCTS: u64 = 1_000;
/// The most buyers in one sample of a pricing problem.
pub const BUYERS: u64 = 1_000_000;
/// The largest budget, in samples, that a user may give.
pub const BUDGET: u64 = 1_000_000_000;
/// The most random instances of each preset in a study or a sweep.
pub const INSTANCES: u64 = 100_000;
/// The most lanes (competing methods) in a race. It is also the number of looks, since each lane
/// needs its own colour and marker.
pub const LANES: usize = 12;
/// The index of the look (colour and marker) that stands for one-point without a baseline. The
/// looks before it belong to the six built-in methods.
pub const NO_BASELINE_LOOK: usize = 6;
/// The most gradient estimates that the Idea view draws and shows in its histogram.
pub const ESTIMATES: usize = 1_000;
/// The most variables that a user's simulator may have.
pub const VARIABLES: usize = 1_000;
/// The most copies of a simulator that may run at once.
pub const JOBS: u64 = 128;
/// The most times that a simulator is restarted after a crash or a timeout before zoview gives up.
pub const RESTARTS: u32 = 100;
/// The most probe points that a user's own method may ask for in one request.
pub const PROBES: usize = 10_000;
/// The most samples that a user's own method may ask for at one probe point.
pub const PROBE_SAMPLES: u64 = 1_000_000;
/// The number of recent batches of samples that are kept, so that a user's own method can have
/// them evaluated again at another point.
pub const KEPT_BATCHES: usize = 1_000;
/// The most `evaluate` messages that a user's own method may send in a row. They cost none of the
/// budget, so without this limit a run might never end.
pub const EVALUATIONS: u64 = 10_000;
/// The most parameters that the file of a user's own method may declare.
pub const PARAMETERS: usize = 32;
/// The most numbers that are kept from the requests of a user's own method. The stored requests
/// let a run be rewound and recorded without asking the program again.
pub const TRANSCRIPT_NUMBERS: usize = 4_000_000;
/// The most weeks in a preset or a price list.
pub const WEEKS: usize = 1_000;
/// The most characters in a lane's label.
pub const LABEL: usize = 60;
/// The most threads that a study or a sweep may be told to use.
pub const THREADS: u64 = 256;
/// The most gradient estimates that `--draws` may request for one variance measurement.
pub const DRAWS: u64 = 10_000_000;
/// The most samples that one gradient estimate may cost in a variance measurement.
pub const ESTIMATE_SAMPLES: u64 = 10_000;
/// The most combinations of parameter values in a sweep.
pub const GRID_POINTS: u64 = 100_000;
/// The most runs in one study or sweep, counted as presets × instances × settings. The result of
/// every run is held in memory.
pub const RUNS: u64 = 20_000_000;
/// The largest size of a price list or a recording, in bytes.
pub const FILE_BYTES: u64 = 64 << 20;
/// The largest size of a RON file other than a recording, in bytes.
pub const RON_BYTES: u64 = 4 << 20;
/// The deepest nesting of values in a RON file.
pub const RON_NESTING: usize = 32;
/// The largest size of a workbook after it has been decompressed, in bytes.
pub const UNPACKED_BYTES: u64 = 512 << 20;
/// The longest line in a price list or in a child process's output, in bytes.
pub const LINE_BYTES: usize = 1 << 20;
/// The most rows in a price list, and also the most prices.
pub const ROWS: usize = 2_000_000;
/// The most columns in a price list.
pub const COLUMNS: usize = 16_384;
/// The most cells in a price list.
pub const CELLS: usize = 20_000_000;
/// The range of allowed prices. It is far wider than any currency needs, and still narrow enough
/// that arithmetic on prices cannot overflow.
pub const PRICES: std::ops::RangeInclusive<f64> = 1e-9..=1e15;

/// A whole number from 1 to `MOST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub struct Count<const MOST: u64>(u64);

impl<const MOST: u64> Count<MOST> {
    /// Returns the allowed count that is nearest to `count`.
    pub const fn clamped(count: u64) -> Self {
        Self(if count == 0 {
            1
        } else if count > MOST {
            MOST
        } else {
            count
        })
    }

    pub fn get(self) -> u64 {
        self.0
    }

    /// Returns the error for a value, `found`, that is not an allowed count.
    fn refuse(found: impl std::fmt::Display) -> Error {
        invalid!("expected a whole number from 1 to {}, not {found}", grouped(MOST))
    }
}

impl<const MOST: u64> TryFrom<u64> for Count<MOST> {
    type Error = Error;

    fn try_from(count: u64) -> Result<Self, Error> {
        if (1..=MOST).contains(&count) { Ok(Self(count)) } else { Err(Self::refuse(count)) }
    }
}

impl<const MOST: u64> From<Count<MOST>> for u64 {
    fn from(count: Count<MOST>) -> u64 {
        count.0
    }
}

impl<const MOST: u64> std::str::FromStr for Count<MOST> {
    type Err = Error;

    /// Parses a count. Scientific notation such as `1e6` is accepted, because that is how people
    /// usually type large counts.
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().parse::<f64>() {
            Ok(count) if count.fract() == 0.0 && (1.0..=MOST as f64).contains(&count) => {
                Ok(Self(count as u64))
            }
            _ => Err(Self::refuse(format_args!("'{text}'"))),
        }
    }
}
