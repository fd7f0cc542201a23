//! The requests that a method's program has made, kept so that a run can be replayed without it.
//!
//! The key of a request is a hash of everything that the program had been told before it made that
//! request. So a rewind, an export and a recording all find the run that the user saw, even if its
//! lane has been renamed since.

use std::collections::HashMap;
use std::sync::Mutex;

use zoview_base::limits::TRANSCRIPT_NUMBERS;
use zoview_work::cancel::lock;

use super::protocol::Message;

/// The memory that a request takes apart from its points, counted in `f64` numbers.
const REQUEST_OVERHEAD: usize = 32;

/// A cache of a program's requests, whose size is limited.
#[derive(Default)]
pub struct Transcript {
    /// Whether the transcript was read from a recording, in which case there is no program to ask.
    pub(super) is_recorded: bool,
    requests: Mutex<Generations>,
}

/// The requests of a transcript, by key, in two generations. When `newer` outgrows the size limit,
/// it replaces `older`, whose requests are forgotten.
#[derive(Default)]
struct Generations {
    newer: HashMap<u64, Message>,
    older: HashMap<u64, Message>,
    /// The approximate size of the requests that have been added to `newer`, in `f64` numbers.
    newer_size: usize,
}

impl Transcript {
    /// Makes the transcript of a recording, from its requests and their keys.
    pub fn recorded(requests: Vec<(u64, Message)>) -> Self {
        let requests =
            Generations { newer: requests.into_iter().collect(), ..Generations::default() };
        Self { is_recorded: true, requests: Mutex::new(requests) }
    }

    /// Stores `request` under `key`. This may make the transcript forget its older requests.
    pub(super) fn add(&self, key: u64, request: &Message) {
        let mut requests = lock(&self.requests);
        if requests.newer.insert(key, request.clone()).is_none() {
            requests.newer_size += REQUEST_OVERHEAD + request.x.len() * (1 + request.probes.len());
        }
        if requests.newer_size > TRANSCRIPT_NUMBERS {
            requests.older = std::mem::take(&mut requests.newer);
            requests.newer_size = 0;
        }
    }

    /// Returns the request with this key, or `None` if it was never stored or has been forgotten.
    pub(super) fn find(&self, key: u64) -> Option<Message> {
        let requests = lock(&self.requests);
        requests.newer.get(&key).or_else(|| requests.older.get(&key)).cloned()
    }

    /// Returns whether the transcript has ever reached its size limit. If so, the start of a run
    /// may have been forgotten.
    pub fn has_overflowed(&self) -> bool {
        !lock(&self.requests).older.is_empty()
    }
}
