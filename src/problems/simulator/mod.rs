//! A user's own program as a problem. It has no exact F, and every sample is a call.
//!
//! A [`Link`] answers calls from its [`Journal`] or, failing that, from a [`Pool`] of running
//! copies. Only the command line ever makes a pool, so no shared file can start a program.

mod calibration;
mod definition;
mod journal;
mod link;
mod pool;
mod process;
mod protocol;
mod tree;

use std::sync::Arc;

pub use calibration::Calibration;
pub use definition::{Definition, StoredVariable};
pub use journal::{Journal, RecordedAnswer};
pub use link::{JournalCursor, Link};
pub use pool::Pool;
pub use process::Program;
pub use protocol::{Call, Reply};

#[derive(Clone)]
pub struct Simulator {
    pub definition: Definition,
    pub calibration: Option<Calibration>,
    /// The budgets that this run had before it was carried on, in rising order.
    pub earlier_budgets: Vec<u64>,
    pub link: Arc<Link>,
}

impl Simulator {
    /// One that knows the answers in `seen` and no others.
    pub fn recorded(definition: Definition, seen: &[RecordedAnswer]) -> Self {
        let link = Arc::new(Link::new(None, Some(Journal::in_memory(seen))));
        Self { definition, calibration: None, earlier_budgets: Vec::new(), link }
    }

    /// What it changes in the methods' defaults, as for `--set`.
    pub fn tuning(&self, single: bool) -> Vec<String> {
        let schedules: &[&str] = if single {
            &["beta-decay=0.999", "gamma=0.999", "mu0=0.2"]
        } else {
            &["beta-decay=0.985", "gamma=0.985", "mu0=0.2", "batch-size=2", "batch-growth=1"]
        };
        let conventional = schedules.iter().map(|set| format!("conventional.{set}"));
        let mut sets: Vec<String> =
            schedules.iter().map(|&set| set.to_owned()).chain(conventional).collect();
        // A batch that cannot be evaluated again goes stale fast.
        sets.extend(
            ["mu-min=0.05", "conventional.mu-min=0.05", "c0-samples=4", "s-max=3"]
                .map(str::to_owned),
        );
        sets.extend(self.calibration.iter().flat_map(|found| found.assignments(single)));
        if self.definition.common_seeds {
            sets.extend(
                ["two-point", "adaptive", "surrogate"]
                    .map(|method| format!("{method}.common-seeds=on")),
            );
        }
        sets
    }
}

impl PartialEq for Simulator {
    fn eq(&self, other: &Self) -> bool {
        (&self.definition, &self.calibration) == (&other.definition, &other.calibration)
    }
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.definition.fmt(f)
    }
}
