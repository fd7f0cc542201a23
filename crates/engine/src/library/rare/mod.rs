//! Keeps account of the rare, extreme losses that were seen, so that a verdict can count them.
//!
//! A few fresh samples usually miss a loss that strikes once in a hundred, and then show a sure
//! gain that the rare loss more than undoes. The run itself drew forty times as many samples. So
//! a [`Ledger`] records where a run's samples fell and which of them were extreme, and a [`Pool`]
//! of ledgers estimates what such losses add to F at a point. Neither depends on the method, or on
//! whether the method dropped those losses.

mod ledger;
mod ordinary;
mod pool;
mod reservoir;
mod retest;

pub use ledger::Ledger;
pub(super) use ordinary::Ordinary;
pub(super) use pool::{Lean, Pool};
pub use retest::MOST_RETESTS;
