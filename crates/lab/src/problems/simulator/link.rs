//! The one way to a simulator's answers, shared by every lane and view.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::journal::Journal;
use super::pool::Pool;
use super::protocol::{Call, Reply};
use crate::problems::calls::{CallStatus, SimulatorError};
use crate::problems::sample::{RecordedAnswer, RunState};
use zoview_engine::problem::Halted;
use zoview_text::printable;
use zoview_work::cancel::{Cancel, lock};

#[derive(Default)]
struct LinkState {
    journal: Option<Journal>,
    in_flight: HashSet<u64>,
    waiting: usize,
    /// How many calls are wanted, and since when there have been any.
    wanted: Option<(usize, Instant)>,
    status: CallStatus,
}

pub struct Link {
    /// None in a recording.
    pub pool: Option<Arc<Pool>>,
    state: Mutex<LinkState>,
    answered: Condvar,
}

/// An answer, and where it ends in the journal.
type Found = Option<(Reply, u64)>;

impl Link {
    /// Without a journal, every call is made afresh.
    pub fn new(pool: Option<Arc<Pool>>, journal: Option<Journal>) -> Self {
        let state = LinkState { journal, ..LinkState::default() }.into();
        Self { pool, state, answered: Condvar::new() }
    }

    pub fn status(&self) -> CallStatus {
        let state = lock(&self.state);
        let mut status = CallStatus { jobs: 1, ..state.status.clone() };
        status.elapsed += state.wanted.map_or(Duration::ZERO, |(_, since)| since.elapsed());
        drop(state);
        self.pool.iter().for_each(|pool| pool.report(&mut status));
        status
    }

    /// Lets calls be tried again.
    pub fn clear_error(&self) {
        lock(&self.state).status.error = None;
        self.pool.iter().for_each(|pool| pool.clear_error());
    }

    /// Ends every copy, and puts the journal on the disk.
    pub fn close(&self) {
        self.pool.iter().for_each(|pool| pool.stop());
        lock(&self.state).journal.iter().for_each(Journal::sync);
    }

    /// See [`Pool::check_idle`].
    pub fn check_idle(&self, close: bool) {
        let pool = self.pool.as_ref().filter(|pool| !pool.halt.is_set());
        if let Some(Err(error)) = pool.map(|pool| pool.check_idle(close)) {
            lock(&self.state).give_up(error);
        }
    }

    /// The answers to `calls`, which are made at once as far as the jobs allow. The run halts
    /// if it cannot go on, or is no longer wanted.
    pub fn ask(
        &self,
        calls: &[Call],
        run: &mut RunState,
        cancel: &Cancel,
    ) -> Result<Vec<Reply>, Halted> {
        let replies = if run.has_halted { None } else { self.replies(calls, run, cancel) };
        run.has_halted = replies.is_none();
        replies.ok_or(Halted)
    }

    fn replies(&self, calls: &[Call], run: &mut RunState, cancel: &Cancel) -> Option<Vec<Reply>> {
        let mut found: Vec<Found> = vec![None; calls.len()];
        let read_to = lock(&self.state).recall(calls, run.journal_offset, &mut found)?;
        let missing: Vec<usize> =
            (0..calls.len()).filter(|&index| found[index].is_none()).collect();
        if !missing.is_empty() {
            let pool =
                self.pool.as_ref().filter(|pool| !run.only_recalls && !pool.halt.is_set())?;
            let next = AtomicUsize::new(0);
            let work = || -> Vec<(usize, Found)> {
                let take = || missing.get(next.fetch_add(1, Ordering::Relaxed));
                let fetch = |&i: &usize| (i, self.fetch(pool, &calls[i], read_to, cancel));
                std::iter::from_fn(take).map(fetch).collect()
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
            run.journal_offset = run.journal_offset.max(end);
            if let Some(used) = &mut run.used {
                used.insert(end, RecordedAnswer(call.key, reply.value, reply.batch.is_some()));
            }
            Some(reply)
        };
        calls.iter().zip(found).map(note).collect()
    }

    /// Makes a call, unless another run is making it or has since `from`.
    fn fetch(&self, pool: &Arc<Pool>, call: &Call, from: u64, cancel: &Cancel) -> Found {
        let mut state = lock(&self.state);
        while state.journal.is_some() && !state.in_flight.insert(call.key) {
            state.waiting += 1;
            state = self.answered.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        let mut found = [None];
        state.recall(std::slice::from_ref(call), from, &mut found);
        let [mut found] = found;
        if found.is_none() && state.status.error.is_none() {
            state.wanted.get_or_insert_with(|| (0, Instant::now())).0 += 1;
            drop(state);
            let reply = pool.ask(call, cancel);
            state = lock(&self.state);
            found = state.record(call, reply);
        }
        state.in_flight.remove(&call.key);
        if state.waiting > 0 {
            self.answered.notify_all();
        }
        found
    }
}

impl LinkState {
    /// Returns how far the journal goes.
    fn recall(&mut self, calls: &[Call], from: u64, found: &mut [Found]) -> Option<u64> {
        let Some(journal) = &self.journal else { return Some(0) };
        if let Err(error) = journal.find(calls, from, found) {
            self.give_up(SimulatorError::new(format!("cannot read the journal: {error}")));
            return None;
        }
        let recalled = calls.iter().zip(found).filter(|(_, found)| found.is_some());
        self.status.recalled_samples += recalled.map(|(call, _)| call.samples).sum::<u64>();
        Some(journal.end)
    }

    fn record(
        &mut self,
        call: &Call,
        reply: Result<Option<(Reply, Duration)>, SimulatorError>,
    ) -> Found {
        self.wanted.iter_mut().for_each(|(count, _)| *count -= 1);
        if let Some((_, since)) = self.wanted.take_if(|(count, _)| *count == 0) {
            self.status.elapsed += since.elapsed();
        }
        let (reply, time) = reply.map_err(|error| self.give_up(error)).ok()??;
        self.status.calls += 1;
        self.status.samples += call.samples;
        self.status.time += time;
        if let Some(error) = &reply.error {
            self.status.last_failure = Some(printable(error));
        }
        let Some(journal) = &mut self.journal else { return Some((reply, 0)) };
        let end = journal.add(call, &reply).map_err(|error| {
            self.status.error.get_or_insert(SimulatorError::new(match &journal.path {
                Some(path) => format!(
                    "cannot write {}: {error}. Make room, and the same command goes on from here",
                    printable(&path.to_string_lossy())
                ),
                None => format!(
                    "cannot write a temporary file: {error}; --journal FILE puts it elsewhere"
                ),
            }));
        });
        Some((reply, end.ok()?))
    }

    fn give_up(&mut self, error: SimulatorError) {
        if let Some(journal) = self.journal.as_mut().filter(|_| error.spoils_journal) {
            // The message in hand matters more than a second one.
            let _ = journal.spoil();
        }
        self.status.error.get_or_insert(error);
    }
}
