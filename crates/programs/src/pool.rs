//! A pool of child processes, which lends each process to one borrower at a time.
//!
//! The pool has a limited number of slots, and each process fills one. A borrower is offered an
//! idle process if there is one, and otherwise an empty [`Slot`] in which to start a new process.
//! Either way the borrower ends up with a [`Lease`]. Giving the lease back makes the process idle
//! again. Dropping the lease stops the process, and so makes room for a replacement.
//!
//! A new process may take very long to answer for the first time, for example while it waits in a
//! scheduler's queue. [`Lease::use_in_background`] lets its borrower turn to another process
//! in the meantime.

use std::collections::VecDeque;
use std::io;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crossbeam_channel::{Receiver, TryRecvError, bounded};
use zoview_work::cancel::{Cancel, lock};

use crate::{Child, Program, ProgramError, TICK};

/// A set of reusable child processes, which any number of threads may borrow from.
///
/// `P` is a [`Child`] together with whatever the borrowers need to remember about that process.
/// Dropping the pool [closes](Self::close) it.
pub struct Pool<P: AsMut<Child> = Child> {
    shared: Arc<Shared<P>>,
    limit: usize,
}

/// The part of a pool that its slots and leases also refer to.
struct Shared<P> {
    state: Mutex<State<P>>,
    /// Wakes one thread in [`Pool::borrow`] for each slot that is released. Thousands of threads
    /// may be waiting there, and only one of them can use the slot.
    slot_released: Condvar,
    /// Wakes all the threads in [`Background::wait`] and [`Pool::close_and_wait`], which are few.
    changed: Condvar,
    halt: Cancel,
}

struct State<P> {
    /// The processes that nobody is using, in the order in which they were given back.
    idle: VecDeque<P>,
    /// The number of slots that borrowers hold, with or without a process in them.
    lent: usize,
    /// The number of threads that wait on either condition variable.
    waiting: usize,
    is_closed: bool,
}

/// What a pool has for a borrower.
pub enum Offer<P> {
    /// A running process that an earlier borrower gave back.
    Idle(Lease<P>),
    /// No process is idle, but the pool has room for a new one.
    Vacant(Slot<P>),
}

impl<P: AsMut<Child>> Pool<P> {
    /// Makes an empty pool that runs at most `limit` processes at once.
    pub fn new(limit: usize) -> Self {
        let state = State { idle: VecDeque::new(), lent: 0, waiting: 0, is_closed: false };
        let shared = Shared {
            state: Mutex::new(state),
            slot_released: Condvar::new(),
            changed: Condvar::new(),
            halt: Cancel::default(),
        };
        Self { shared: Arc::new(shared), limit }
    }

    /// Makes an empty pool that always has room for another process, so that no borrower waits.
    pub fn unlimited() -> Self {
        Self::new(usize::MAX)
    }

    /// Returns the most processes that may run at once.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Returns the flag that halts the pool. Once it is set, nothing more is lent.
    ///
    /// Closing the pool sets the flag, and so may a signal handler. Borrowers pass the flag to
    /// their reads, so that setting it also ends the exchanges that are under way.
    pub fn halt(&self) -> &Cancel {
        &self.shared.halt
    }

    /// Offers the process that has been idle for longest, or else an empty slot. If every slot is
    /// in use, it waits for one.
    ///
    /// Returns `None` once `cancel` is set or the pool is halted.
    pub fn borrow(&self, cancel: &Cancel) -> Option<Offer<P>> {
        let shared = &self.shared;
        let mut state = lock(&shared.state);
        while !shared.halt.is_set() && !cancel.is_set() {
            if let Some(lease) = shared.lend_idle(&mut state) {
                return Some(Offer::Idle(lease));
            }
            if state.lent < self.limit {
                return Some(Offer::Vacant(shared.lend_slot(&mut state)));
            }
            state = wait_a_tick(&shared.slot_released, state);
        }
        None
    }

    /// Borrows every process that is idle at this moment, even if the pool is halted.
    pub fn borrow_all_idle(&self) -> Vec<Lease<P>> {
        let mut state = lock(&self.shared.state);
        std::iter::from_fn(|| self.shared.lend_idle(&mut state)).collect()
    }

    /// Applies `inspect` to the idle process that was given back last, or returns `None` if no
    /// process is idle. The pool is locked meanwhile, so `inspect` must not wait for anything.
    pub fn inspect_latest_idle<T>(&self, inspect: impl FnOnce(&mut P) -> T) -> Option<T> {
        lock(&self.shared.state).idle.back_mut().map(inspect)
    }

    /// Halts the pool, and stops all of its idle processes in parallel.
    ///
    /// It does not wait for borrowed processes. Each of those is stopped on its borrower's thread,
    /// when its lease is dropped or given back.
    pub fn close(&self) {
        self.shared.halt.set();
        lock(&self.shared.state).is_closed = true;
        let mut leases = self.borrow_all_idle();
        let mut children: Vec<&mut Child> =
            leases.iter_mut().map(|lease| lease.process.as_mut()).collect();
        Child::stop_all(&mut children);
    }

    /// Closes the pool, and then waits until the borrowed processes have ended too. It never
    /// returns if a borrower keeps its lease, so the calling thread must not hold one.
    pub fn close_and_wait(&self) {
        self.close();
        let mut state = lock(&self.shared.state);
        while state.lent > 0 {
            state = wait_a_tick(&self.shared.changed, state);
        }
    }
}

impl<P: AsMut<Child>> Drop for Pool<P> {
    fn drop(&mut self) {
        self.close();
    }
}

impl<P> Shared<P> {
    /// Counts one more slot as lent. The caller must unlock `state` before it drops the slot.
    fn lend_slot(self: &Arc<Self>, state: &mut State<P>) -> Slot<P> {
        state.lent += 1;
        Slot { shared: Arc::clone(self) }
    }

    /// Lends the process that has been idle for longest, if any process is idle.
    fn lend_idle(self: &Arc<Self>, state: &mut State<P>) -> Option<Lease<P>> {
        let process = state.idle.pop_front()?;
        Some(Lease { process, slot: self.lend_slot(state) })
    }
}

/// Unlocks the pool until `event` is signalled, or for one [`TICK`] at most. The timeout lets the
/// caller look at its cancel flags, since setting a flag signals nothing.
fn wait_a_tick<'a, P>(
    event: &Condvar,
    mut state: MutexGuard<'a, State<P>>,
) -> MutexGuard<'a, State<P>> {
    state.waiting += 1;
    let (mut state, _) = event.wait_timeout(state, TICK).unwrap_or_else(PoisonError::into_inner);
    state.waiting -= 1;
    state
}

/// The right to run one of a pool's limited number of processes. Dropping it releases that right.
pub struct Slot<P> {
    shared: Arc<Shared<P>>,
}

impl<P> Slot<P> {
    /// Starts `program` in this slot. `wrap` adds the borrower's own data to the new child.
    pub fn start(
        self,
        program: &Program,
        wrap: impl FnOnce(Child) -> P,
    ) -> Result<Lease<P>, ProgramError> {
        let child = Child::spawn(program).map_err(|error| {
            ProgramError::new(format!("cannot start {}: {error}", program.shown()))
        })?;
        Ok(Lease { process: wrap(child), slot: self })
    }
}

impl<P> Drop for Slot<P> {
    fn drop(&mut self) {
        let mut state = lock(&self.shared.state);
        state.lent -= 1;
        let is_awaited = state.waiting > 0;
        drop(state);
        // Signalling is a system call even if nobody waits, which would slow down quick exchanges.
        if is_awaited {
            self.shared.slot_released.notify_one();
            self.shared.changed.notify_all();
        }
    }
}

/// The sole use of one of a pool's processes. It dereferences to the process.
///
/// Dropping a lease stops the process, which may take several seconds. To keep the process for the
/// next borrower, call [`Self::give_back`].
pub struct Lease<P> {
    // Fields are dropped in order, so the process has ended by the time its slot is released.
    process: P,
    slot: Slot<P>,
}

/// What becomes of a process when its borrower has finished with it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// The process goes back to the pool, for the next borrower.
    Reuse,
    /// The process is stopped.
    Stop,
}

impl<P> Lease<P> {
    /// Makes the process idle, so that it can be lent again. If the pool has been closed, the
    /// process is stopped instead.
    pub fn give_back(self) {
        let mut state = lock(&self.slot.shared.state);
        if !state.is_closed {
            state.idle.push_back(self.process);
        }
        // What is left of the lease must be dropped with the pool unlocked.
        drop(state);
    }

    /// Runs `work` on the process on this thread, and returns its result. Before that, the process
    /// is given back or stopped, according to the [`Fate`] that `work` returns.
    pub fn use_here<T>(mut self, work: impl FnOnce(&mut P) -> (T, Fate)) -> T {
        let (result, fate) = work(&mut self.process);
        if fate == Fate::Reuse {
            self.give_back();
        }
        result
    }

    /// Runs `work` on the process on a new thread, and then gives the process back or stops it,
    /// according to the [`Fate`] that `work` returns. The work goes on even if nobody waits for it.
    ///
    /// Fails if the thread cannot be started.
    pub fn use_in_background<T: Send + 'static>(
        self,
        work: impl FnOnce(&mut P) -> (T, Fate) + Send + 'static,
    ) -> io::Result<Background<P, T>>
    where
        P: Send + 'static,
    {
        let shared = Arc::clone(&self.slot.shared);
        let (sender, receiver) = bounded(1);
        std::thread::Builder::new().spawn(move || {
            let Self { mut process, slot } = self;
            let (result, fate) = work(&mut process);
            // Sending fails only if nobody waits any more. Releasing the slot wakes whoever does.
            match fate {
                Fate::Reuse => {
                    // `Background::wait` relies on the result being sent first.
                    let _ = sender.send(result);
                    Self { process, slot }.give_back();
                }
                Fate::Stop => {
                    drop(process);
                    let _ = sender.send(result);
                    drop(slot);
                }
            }
        })?;
        Ok(Background { shared, result: receiver })
    }
}

impl<P> Deref for Lease<P> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.process
    }
}

impl<P> DerefMut for Lease<P> {
    fn deref_mut(&mut self) -> &mut P {
        &mut self.process
    }
}

/// Work that another thread is doing on a borrowed process, and whose result will be a `T`.
pub struct Background<P, T> {
    shared: Arc<Shared<P>>,
    result: Receiver<T>,
}

/// How a wait for [`Background`] work ended.
pub enum Waited<P, T> {
    /// The work has finished, with this result.
    Finished(T),
    /// The work has not finished, but this other process is idle and can do the work instead.
    Substitute(Lease<P>),
    /// The wait was cancelled, or the pool was halted.
    Cancelled,
}

impl<P, T> Background<P, T> {
    /// Waits for the work to finish. While `is_held_up` returns true, the wait also ends as soon as
    /// another process is idle.
    ///
    /// The substitute is never the process that did this work, so no process is given the same work
    /// twice. That process sends its result before it becomes idle, and nothing can become idle
    /// between the look for a result and the look for a substitute, because both hold one lock.
    pub fn wait(self, is_held_up: impl Fn() -> bool, cancel: &Cancel) -> Waited<P, T> {
        let shared = &self.shared;
        while !shared.halt.is_set() && !cancel.is_set() {
            let wants_substitute = is_held_up();
            let mut state = lock(&shared.state);
            match self.result.try_recv() {
                Ok(result) => return Waited::Finished(result),
                // The work's thread has panicked.
                Err(TryRecvError::Disconnected) => break,
                Err(TryRecvError::Empty) => {}
            }
            if wants_substitute && let Some(lease) = shared.lend_idle(&mut state) {
                return Waited::Substitute(lease);
            }
            drop(wait_a_tick(&shared.changed, state));
        }
        Waited::Cancelled
    }
}
