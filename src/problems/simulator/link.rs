//! The one way to a simulator's answers, shared by every lane and view.

use std::collections::{BTreeMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::journal::{Journal, RecordedAnswer};
use super::pool::{Pool, SimulatorError};
use super::protocol::{Call, Reply};
use crate::cancel::{Cancel, lock};
use crate::text::printable;

/// How far one run has read in the journal.
#[derive(Clone, Default)]
pub struct JournalCursor {
    end: u64,
    /// Whether it stops at the first answer that is not there, instead of asking for it.
    pub only_recalls: bool,
    /// Each answer that it has used, by where it ends in the journal.
    pub trail: Option<BTreeMap<u64, RecordedAnswer>>,
}

impl JournalCursor {
    /// Reads from the top again, since another lane may have made the same calls earlier.
    pub fn rewind(&mut self) {
        self.end = 0;
    }
}

/// What has been asked so far.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// These three leave out answers that were recalled.
    pub calls: u64,
    pub samples: u64,
    pub time: Duration,
    pub recalled_samples: u64,
}

#[derive(Default)]
struct LinkState {
    journal: Option<Journal>,
    in_flight: HashSet<u64>,
    waiting: usize,
    usage: Usage,
    trouble: Option<String>,
    last_failure: Option<String>,
}

pub struct Link {
    /// None in a recording.
    pub pool: Option<Pool>,
    state: Mutex<LinkState>,
    landed: Condvar,
}

/// An answer, and where it ends in the journal.
type Found = Option<(Reply, u64)>;

impl Link {
    /// Without a journal, every call is made afresh.
    pub fn new(pool: Option<Pool>, journal: Option<Journal>) -> Self {
        Self {
            pool,
            state: LinkState { journal, ..LinkState::default() }.into(),
            landed: Condvar::new(),
        }
    }

    pub fn jobs(&self) -> usize {
        self.pool.as_ref().map_or(1, |pool| pool.jobs)
    }

    pub fn usage(&self) -> Usage {
        lock(&self.state).usage
    }

    /// Why no more calls are made.
    pub fn trouble(&self) -> Option<String> {
        lock(&self.state).trouble.clone()
    }

    /// What the simulator said of its latest failed evaluation.
    pub fn last_failure(&self) -> Option<String> {
        lock(&self.state).last_failure.clone()
    }

    /// Lets calls be tried again.
    pub fn clear_error(&self) {
        lock(&self.state).trouble = None;
        self.pool.iter().for_each(Pool::clear_error);
    }

    /// See [`Pool::check_idle`].
    pub fn check_idle(&self, close: bool) {
        if let Some(Err(trouble)) = self.pool.as_ref().map(|pool| pool.check_idle(close)) {
            lock(&self.state).give_up(trouble);
        }
    }

    /// The answers to `calls`, which are made at once as far as the jobs allow. None if the run
    /// cannot go on, or is no longer wanted.
    pub fn ask(
        &self,
        calls: &[Call],
        cursor: &mut JournalCursor,
        cancel: &Cancel,
    ) -> Option<Vec<Reply>> {
        let mut found: Vec<Found> = vec![None; calls.len()];
        let read_to = lock(&self.state).recall(calls, cursor.end, &mut found)?;
        let missing: Vec<usize> =
            (0..calls.len()).filter(|&index| found[index].is_none()).collect();
        if !missing.is_empty() {
            let pool = self.pool.as_ref().filter(|_| !cursor.only_recalls)?;
            let next = AtomicUsize::new(0);
            let work = || -> Vec<(usize, Found)> {
                let indices =
                    std::iter::from_fn(|| missing.get(next.fetch_add(1, Ordering::Relaxed)));
                indices
                    .map(|&index| (index, self.fetch(pool, &calls[index], read_to, cancel)))
                    .collect()
            };
            std::thread::scope(|scope| {
                let helper = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
                let helpers: Vec<_> =
                    (1..pool.jobs.min(missing.len())).filter_map(helper).collect();
                let others =
                    helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_default());
                work().into_iter().chain(others).for_each(|(index, answer)| found[index] = answer);
            });
        }
        let note = |(call, found): (&Call, Found)| {
            let (reply, end) = found?;
            cursor.end = cursor.end.max(end);
            if let Some(trail) = &mut cursor.trail {
                trail.insert(end, RecordedAnswer(call.key, reply.value, reply.batch.is_some()));
            }
            Some(reply)
        };
        calls.iter().zip(found).map(note).collect()
    }

    /// Makes a call, unless another run is making it or has since `from`.
    fn fetch(&self, pool: &Pool, call: &Call, from: u64, cancel: &Cancel) -> Found {
        let mut state = lock(&self.state);
        while state.journal.is_some() && !state.in_flight.insert(call.key) {
            state.waiting += 1;
            state = self.landed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        let mut found = [None];
        state.recall(std::slice::from_ref(call), from, &mut found);
        let [mut found] = found;
        if found.is_none() {
            drop(state);
            // The job is held until the answer is written, so a kill loses one call for each job.
            let (mut job, began) = (pool.job(), Instant::now());
            let is_wanted = !cancel.is_set() && lock(&self.state).trouble.is_none();
            let reply = is_wanted.then(|| job.ask(&call.line()));
            state = lock(&self.state);
            found = reply.and_then(|reply| state.book(call, reply, began.elapsed()));
        }
        state.in_flight.remove(&call.key);
        if state.waiting > 0 {
            self.landed.notify_all();
        }
        found
    }
}

impl LinkState {
    /// Returns how far the journal goes.
    fn recall(&mut self, calls: &[Call], from: u64, found: &mut [Found]) -> Option<u64> {
        let Some(journal) = &self.journal else { return Some(0) };
        if let Err(error) = journal.find(calls, from, found) {
            self.trouble.get_or_insert(format!("cannot read the journal: {error}"));
            return None;
        }
        let recalled = calls.iter().zip(found).filter(|(_, found)| found.is_some());
        self.usage.recalled_samples += recalled.map(|(call, _)| call.samples).sum::<u64>();
        Some(journal.end)
    }

    fn book(&mut self, call: &Call, reply: Result<Reply, SimulatorError>, time: Duration) -> Found {
        let reply = reply.map_err(|trouble| self.give_up(trouble)).ok()?;
        self.usage.calls += 1;
        self.usage.samples += call.samples;
        self.usage.time += time;
        if let Some(error) = &reply.error {
            self.last_failure = Some(printable(error));
        }
        let Some(journal) = &mut self.journal else { return Some((reply, 0)) };
        let end = journal.add(call, &reply).map_err(|error| {
            self.trouble.get_or_insert(match &journal.path {
                Some(path) => format!(
                    "cannot write {}: {error}. Make room, and the same command goes on from here",
                    printable(&path.to_string_lossy())
                ),
                None => format!(
                    "cannot write a temporary file: {error}; --journal FILE puts it elsewhere"
                ),
            });
        });
        Some((reply, end.ok()?))
    }

    fn give_up(&mut self, SimulatorError { message, spoils }: SimulatorError) {
        if let Some(journal) = self.journal.as_mut().filter(|_| spoils) {
            // The message in hand matters more than a second one.
            let _ = journal.spoil();
        }
        self.trouble.get_or_insert(message);
    }
}
