//! What a program has asked for, so that a run can be gone through again without it.
//!
//! Each request is found by a hash of all that the program had been told by then. So a rewind, an
//! export and a recording all find the run that was seen, whatever its lane is called by now.

use std::collections::HashMap;
use std::sync::Mutex;

use super::protocol::Message;
use zoview_base::limits::TRANSCRIPT_NUMBERS;
use zoview_work::cancel::lock;

#[derive(Default)]
pub struct Transcript {
    /// Whether it is all that there is of the method.
    pub is_recorded: bool,
    kept: Mutex<Kept>,
}

/// The older requests are forgotten whenever the newer ones reach the limit.
#[derive(Default)]
struct Kept {
    newer: HashMap<u64, Message>,
    older: HashMap<u64, Message>,
    numbers: usize,
}

impl Transcript {
    pub fn recorded(requests: Vec<(u64, Message)>) -> Self {
        let kept = Kept { newer: requests.into_iter().collect(), ..Kept::default() };
        Self { is_recorded: true, kept: kept.into() }
    }

    pub fn add(&self, key: u64, request: &Message) {
        /// What a request takes apart from its points, as a count of numbers.
        const OVERHEAD: usize = 32;

        let mut kept = lock(&self.kept);
        if kept.newer.insert(key, request.clone()).is_none() {
            kept.numbers += OVERHEAD + request.x.len() * (1 + request.probes.len());
        }
        if kept.numbers > TRANSCRIPT_NUMBERS {
            *kept = Kept { older: std::mem::take(&mut kept.newer), ..Kept::default() };
        }
    }

    pub fn find(&self, key: u64) -> Option<Message> {
        let kept = lock(&self.kept);
        kept.newer.get(&key).or_else(|| kept.older.get(&key)).cloned()
    }

    /// Whether it has been full, so that the start of a run may be missing.
    pub fn has_overflowed(&self) -> bool {
        !lock(&self.kept).older.is_empty()
    }
}
