//! The single source of a simulator's replies, which every lane and view shares.
//!
//! A reply comes from the journal if it is there, and otherwise from the program. With a journal,
//! a call that several runs want at the same time is made only once.

use std::collections::HashSet;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use zoview_engine::problem::Halted;
use zoview_text::printable;
use zoview_work::cancel::{Cancel, lock};

use super::dispatcher::Dispatcher;
use super::journal::Journal;
use super::protocol::{Call, Reply};
use crate::problems::calls::{CallStatus, SimulatorError};
use crate::problems::sample::{RecordedAnswer, RunState};

/// Gets the replies to a simulator's calls, from its journal or from its processes.
pub struct Link {
    /// The dispatcher is `None` for a recording, which has no program to call.
    dispatcher: Option<Arc<Dispatcher>>,
    state: Mutex<LinkState>,
    /// Signalled whenever a key leaves [`LinkState::in_flight`].
    call_ended: Condvar,
}

#[derive(Default)]
struct LinkState {
    journal: Option<Journal>,
    /// The keys of the calls that some thread is making. It is used only if there is a journal.
    in_flight: HashSet<u64>,
    /// The number of threads that are waiting for another thread to finish the call that they want.
    waiting: usize,
    /// The number of calls that have been passed to the dispatcher and have not returned.
    pending: usize,
    /// When `pending` last rose from zero, or `None` while it is zero.
    pending_since: Option<Instant>,
    status: CallStatus,
}

/// A reply with the byte offset at which its line ends in the journal, or `None` if there is no
/// reply. The offset is 0 if there is no journal.
type Found = Option<(Reply, u64)>;

impl Link {
    /// Makes a link. Without a dispatcher, only the replies in the journal can be had. Without a
    /// journal, no reply is remembered, and every call goes to the program.
    pub fn new(dispatcher: Option<Arc<Dispatcher>>, journal: Option<Journal>) -> Self {
        let state = Mutex::new(LinkState { journal, ..LinkState::default() });
        Self { dispatcher, state, call_ended: Condvar::new() }
    }

    /// Returns a snapshot of how the calls have gone so far.
    pub fn status(&self) -> CallStatus {
        let state = lock(&self.state);
        let mut status = CallStatus { jobs: 1, ..state.status.clone() };
        if let Some(since) = state.pending_since {
            status.elapsed += since.elapsed();
        }
        drop(state);
        if let Some(dispatcher) = &self.dispatcher {
            dispatcher.report(&mut status);
        }
        status
    }

    /// Forgets the error that stopped the calls, so that calls are made again.
    pub(super) fn clear_error(&self) {
        lock(&self.state).status.error = None;
        if let Some(dispatcher) = &self.dispatcher {
            dispatcher.forget_restarts();
        }
    }

    /// Gives up the calls in progress and makes no more. Replies in the journal can still be had.
    pub fn halt(&self) {
        if let Some(dispatcher) = &self.dispatcher {
            dispatcher.halt().set();
        }
    }

    /// Stops every process of the simulator, waits for them, and flushes the journal to the disk.
    pub fn close(&self) {
        if let Some(dispatcher) = &self.dispatcher {
            dispatcher.close();
        }
        if let Some(journal) = &lock(&self.state).journal {
            journal.sync();
        }
    }

    /// Sets the error in the status if an idle process has written a reply that no request asked
    /// for. With `close`, the idle processes are first read to their end, and are then stopped.
    pub(super) fn check_idle(&self, close: bool) {
        if let Some(dispatcher) = self.live_dispatcher()
            && let Err(error) = dispatcher.check_idle(close)
        {
            lock(&self.state).give_up(error);
        }
    }

    /// Returns the replies to `calls`, in the same order. The calls are made in parallel, as far as
    /// the number of jobs allows.
    ///
    /// If any reply cannot be had, or `cancel` is set while it is awaited, `run` is marked as
    /// halted. This request and all its later ones then fail.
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

    /// Returns the dispatcher, unless there is none or it has been halted.
    fn live_dispatcher(&self) -> Option<&Arc<Dispatcher>> {
        self.dispatcher.as_ref().filter(|dispatcher| !dispatcher.halt().is_set())
    }

    /// Returns the replies to `calls`, or `None` if any of them cannot be had. It also moves the
    /// run's place in the journal past the replies.
    fn replies(&self, calls: &[Call], run: &mut RunState, cancel: &Cancel) -> Option<Vec<Reply>> {
        let mut found: Vec<Found> = vec![None; calls.len()];
        let searched_to = lock(&self.state).recall(calls, run.journal_offset, &mut found)?;
        if found.contains(&None) {
            if run.only_recalls {
                return None;
            }
            self.fetch_missing(self.live_dispatcher()?, calls, searched_to, &mut found, cancel);
        }
        let mut replies = Vec::with_capacity(calls.len());
        for (call, found) in calls.iter().zip(found) {
            let (reply, end) = found?;
            run.journal_offset = run.journal_offset.max(end);
            if let Some(used) = &mut run.used {
                used.insert(end, RecordedAnswer(call.key, reply.value, reply.batch.is_some()));
            }
            replies.push(reply);
        }
        Some(replies)
    }

    /// Makes each call whose entry in `found` is `None`, on up to one thread for each job, and puts
    /// the replies in `found`. The journal is known to lack them up to the offset `searched_to`.
    fn fetch_missing(
        &self,
        dispatcher: &Arc<Dispatcher>,
        calls: &[Call],
        searched_to: u64,
        found: &mut [Found],
        cancel: &Cancel,
    ) {
        let missing: Vec<usize> =
            (0..calls.len()).filter(|&index| found[index].is_none()).collect();
        let next = AtomicUsize::new(0);
        let work = || {
            let mut fetched = Vec::new();
            while let Some(&index) = missing.get(next.fetch_add(1, Ordering::Relaxed)) {
                fetched.push((index, self.fetch(dispatcher, &calls[index], searched_to, cancel)));
            }
            fetched
        };
        // This thread works too, so a single job needs no other thread. If a thread cannot be
        // started, the rest do its share.
        let threads = dispatcher.jobs().min(missing.len());
        std::thread::scope(|scope| {
            let workers: Vec<_> = (1..threads)
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut fetched = work();
            for worker in workers {
                fetched.extend(worker.join().unwrap_or_default());
            }
            for (index, reply) in fetched {
                found[index] = reply;
            }
        });
    }

    /// Gets the reply to one call. If another run is making the same call, or has journalled its
    /// reply after the offset `from`, that reply is used and the call is not made again.
    fn fetch(
        &self,
        dispatcher: &Arc<Dispatcher>,
        call: &Call,
        from: u64,
        cancel: &Cancel,
    ) -> Found {
        let mut state = lock(&self.state);
        while state.journal.is_some() && !state.in_flight.insert(call.key) {
            state.waiting += 1;
            state = self.call_ended.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        let mut found = None;
        state.recall(std::slice::from_ref(call), from, std::slice::from_mut(&mut found));
        if found.is_none() && state.status.error.is_none() {
            state.begin_call();
            drop(state);
            let result = dispatcher.ask(call, cancel);
            state = lock(&self.state);
            state.end_call();
            match result {
                Ok(Some((reply, time))) => found = state.record(call, reply, time),
                Ok(None) => {}
                Err(error) => state.give_up(error),
            }
        }
        state.in_flight.remove(&call.key);
        if state.waiting > 0 {
            self.call_ended.notify_all();
        }
        found
    }
}

impl LinkState {
    /// Fills `found` with the replies to `calls` that the journal has after the offset `from`.
    ///
    /// Returns the journal's length in bytes, which is 0 if there is no journal. If the journal
    /// cannot be read, it sets the error in the status and returns `None`.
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

    /// Counts one more pending call, and starts the timer of elapsed time if it is not running.
    fn begin_call(&mut self) {
        self.pending += 1;
        self.pending_since.get_or_insert_with(Instant::now);
    }

    /// Counts one pending call less, and stops the timer of elapsed time if that was the last.
    fn end_call(&mut self) {
        self.pending -= 1;
        if self.pending == 0
            && let Some(since) = self.pending_since.take()
        {
            self.status.elapsed += since.elapsed();
        }
    }

    /// Adds a new reply, which took `time`, to the status and to the journal. If the journal cannot
    /// be written, it sets the error in the status and returns `None`.
    fn record(&mut self, call: &Call, reply: Reply, time: Duration) -> Found {
        self.status.calls += 1;
        self.status.samples += call.samples;
        self.status.time += time;
        if let Some(error) = &reply.error {
            self.status.last_failure = Some(printable(error));
        }
        let Some(journal) = &mut self.journal else { return Some((reply, 0)) };
        match journal.add(call, &reply) {
            Ok(end) => Some((reply, end)),
            Err(error) => {
                let error = write_error(journal, &error);
                self.give_up(error);
                None
            }
        }
    }

    /// Stops further calls because of `error`. If there was an earlier error, the status keeps it.
    fn give_up(&mut self, error: SimulatorError) {
        if error.is_out_of_step
            && let Some(journal) = &mut self.journal
        {
            // A failure to write this mark matters less to the user than `error` does.
            let _ = journal.spoil();
        }
        self.status.error.get_or_insert(error);
    }
}

/// Explains to the user that `journal` could not be written, and what to do about it.
fn write_error(journal: &Journal, error: &io::Error) -> SimulatorError {
    SimulatorError::new(match &journal.path {
        Some(path) => format!(
            "cannot write {}: {error}. Make room, and the same command goes on from here",
            printable(&path.to_string_lossy())
        ),
        None => format!("cannot write a temporary file: {error}; --journal FILE puts it elsewhere"),
    })
}
