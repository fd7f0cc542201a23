//! A cooperative scheduler for a host that has only one thread, as the web page does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};

use super::TAKES_TURNS;
use super::task::Slices;

/// Holds the unfinished tasks, and runs them a slice at a time on the caller's thread.
#[derive(Default)]
pub struct OneThread {
    tasks: Vec<Slices>,
}

/// A waker that records whether any task has asked to be polled again straight away.
#[derive(Default)]
struct HasMore(AtomicBool);

impl Wake for HasMore {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl OneThread {
    /// Adds a task, which will first run in the next call of [`Self::run_slices`].
    pub fn add(&mut self, task: Slices) {
        self.tasks.push(task);
    }

    /// Runs one slice of each task, and drops the tasks that have finished.
    ///
    /// Returns true if some task can continue at once. False means that every task has either
    /// finished or is waiting on a channel, so the host need not call again until something
    /// changes.
    pub fn run_slices(&mut self) -> bool {
        let has_more = Arc::new(HasMore::default());
        let waker = Waker::from(Arc::clone(&has_more));
        let took_turns = TAKES_TURNS.replace(true);
        self.tasks
            .retain_mut(|task| task.as_mut().poll(&mut Context::from_waker(&waker)).is_pending());
        TAKES_TURNS.set(took_turns);
        has_more.0.load(Ordering::Relaxed)
    }
}
