//! The sizes past which input is refused. The manual lists each with its subject.

use serde::{Deserialize, Serialize};

use crate::error::{Error, invalid};
use crate::number::grouped;

pub const PRODUCTS: u64 = 1_000;
pub const BUYERS: u64 = 1_000_000;
pub const BUDGET: u64 = 1_000_000_000;
pub const INSTANCES: u64 = 100_000;
/// Each has a colour and a marker of its own, of which the first few are kept for the methods.
pub const LANES: usize = 12;
/// The one after those means one-point without its baseline.
pub const NO_BASELINE_LOOK: usize = 6;
/// In the Idea view's heaps.
pub const ESTIMATES: usize = 1_000;
/// Of a simulator.
pub const VARIABLES: usize = 1_000;
pub const JOBS: u64 = 128;
pub const RESTARTS: u32 = 100;
/// Of a method of one's own: the probes in a request, the samples in one of them, the past batches
/// that can be evaluated again, and how often in a row that may be asked for.
pub const PROBES: usize = 10_000;
pub const PROBE_SAMPLES: u64 = 1_000_000;
pub const KEPT_BATCHES: usize = 1_000;
pub const EVALUATIONS: u64 = 10_000;
pub const PARAMETERS: usize = 32;
/// Of its requests, kept for rewinding and recording.
pub const TRANSCRIPT_NUMBERS: usize = 4_000_000;
pub const WEEKS: usize = 1_000;
/// Characters in a lane's label.
pub const LABEL: usize = 60;
pub const THREADS: u64 = 256;
pub const DRAWS: u64 = 10_000_000;
pub const GRID_POINTS: u64 = 100_000;
/// Presets × instances × settings in one study or sweep, each of which keeps a result.
pub const RUNS: u64 = 20_000_000;
pub const FILE_BYTES: u64 = 64 << 20;
pub const RON_BYTES: u64 = 4 << 20;
pub const RON_NESTING: usize = 32;
pub const UNPACKED_BYTES: u64 = 512 << 20;
pub const LINE_BYTES: usize = 1 << 20;
pub const ROWS: usize = 2_000_000;
pub const COLUMNS: usize = 16_384;
pub const CELLS: usize = 20_000_000;
/// Far beyond any currency, and far from overflow.
pub const PRICES: std::ops::RangeInclusive<f64> = 1e-9..=1e15;

/// A whole number from 1 to `MOST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub struct Count<const MOST: u64>(u64);

impl<const MOST: u64> Count<MOST> {
    /// The nearest allowed count.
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

    /// Also takes `1e6`, as large counts are usually typed.
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().parse::<f64>() {
            Ok(count) if count.fract() == 0.0 && (1.0..=MOST as f64).contains(&count) => {
                Ok(Self(count as u64))
            }
            _ => Err(Self::refuse(format_args!("'{text}'"))),
        }
    }
}
