//! Runs tasks by turns on the caller's thread, for a host that has no other.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};

use super::TAKES_TURNS;
use super::task::Slices;

#[derive(Default)]
pub struct OneThread {
    tasks: Vec<Slices>,
}

#[derive(Default)]
struct HasMore(AtomicBool);

impl Wake for HasMore {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl OneThread {
    pub fn add(&mut self, task: Slices) {
        self.tasks.push(task);
    }

    /// Gives each task one slice. False if they have all ended, or are waiting for the dashboard.
    pub fn run_slices(&mut self) -> bool {
        let has_more = Arc::new(HasMore::default());
        let waker = Waker::from(Arc::clone(&has_more));
        let before = TAKES_TURNS.replace(true);
        self.tasks
            .retain_mut(|task| task.as_mut().poll(&mut Context::from_waker(&waker)).is_pending());
        TAKES_TURNS.set(before);
        has_more.0.load(Ordering::Relaxed)
    }
}
