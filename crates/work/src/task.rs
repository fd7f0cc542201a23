//! Work that is handed to the host to run, and the signal that it has news.

use std::pin::Pin;

use super::Wait;
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

pub type Slices = Pin<Box<dyn Future<Output = ()>>>;

pub struct Task {
    /// For a thread's name, which a panic prints.
    pub name: &'static str,
    start: Box<dyn FnOnce() -> Slices + Send>,
}

impl Task {
    /// Call it on the thread that is to do the work.
    pub fn start(self) -> Slices {
        (self.start)()
    }

    /// Runs it to its end on a new thread, which is not joined.
    pub fn start_thread(self) -> std::io::Result<()> {
        std::thread::Builder::new()
            .name(self.name.to_owned())
            .spawn(|| self.start().wait())
            .map(drop)
    }
}

/// The end that asks for work. It starts nothing itself.
#[derive(Clone)]
pub struct Spawner {
    tasks: Sender<Task>,
    wake: Sender<()>,
}

/// The host's end.
pub struct TaskQueue {
    pub tasks: Receiver<Task>,
    /// Has a message whenever a task has had news since the last one was taken.
    pub wakes: Receiver<()>,
}

impl Spawner {
    pub fn new() -> (Self, TaskQueue) {
        let ((sender, tasks), (wake, wakes)) = (unbounded(), bounded(1));
        (Self { tasks: sender, wake }, TaskQueue { tasks, wakes })
    }

    pub fn spawn(&self, name: &'static str, work: impl AsyncFnOnce() + Send + 'static) {
        let start = Box::new(move || -> Slices { Box::pin(work()) });
        // This fails only when the host has gone, and then nobody needs the work.
        let _ = self.tasks.send(Task { name, start });
    }

    /// Tells the host that a task has news.
    pub fn wake(&self) {
        // One signal that is still pending is as good as two.
        let _ = self.wake.try_send(());
    }
}
