//! The channel through which the dashboard asks its host to run background tasks, and through which
//! those tasks tell the host that they have new results.

use std::pin::Pin;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::Wait;

/// A task that has been started. Each poll of the future runs one more slice of its work.
pub type Slices = Pin<Box<dyn Future<Output = ()>>>;

/// A piece of background work that has not been started yet. The host decides where it runs.
pub struct Task {
    /// The name to give the task's thread, which appears in the message if the task panics.
    pub name: &'static str,
    start: Box<dyn FnOnce() -> Slices + Send>,
}

impl Task {
    /// Turns the task into a future. The future cannot be sent to another thread, so call this on
    /// the thread that will do the work.
    pub fn start(self) -> Slices {
        (self.start)()
    }

    /// Runs the task to its end on a new, detached thread. It fails if no thread can be created.
    pub fn start_thread(self) -> std::io::Result<()> {
        std::thread::Builder::new()
            .name(self.name.to_owned())
            .spawn(|| self.start().wait())
            .map(drop)
    }
}

/// The handle with which the dashboard asks for background work. It only puts tasks on the host's
/// [`TaskQueue`], and never runs them itself.
#[derive(Clone)]
pub struct Spawner {
    tasks: Sender<Task>,
    wake: Sender<()>,
}

/// The host's end of a [`Spawner`].
pub struct TaskQueue {
    /// The tasks that are waiting for the host to start them.
    pub tasks: Receiver<Task>,
    /// Holds one message if any task has called [`Spawner::wake`] since the host last took one.
    pub wakes: Receiver<()>,
}

impl Spawner {
    /// Creates a spawner and the queue on which its tasks arrive.
    pub fn new() -> (Self, TaskQueue) {
        let (task_sender, tasks) = unbounded();
        let (wake, wakes) = bounded(1);
        (Self { tasks: task_sender, wake }, TaskQueue { tasks, wakes })
    }

    /// Asks the host to run `work` in the background. `name` becomes the name of its thread.
    pub fn spawn(&self, name: &'static str, work: impl AsyncFnOnce() + Send + 'static) {
        let start = Box::new(move || -> Slices { Box::pin(work()) });
        // This fails only when the host has gone, and then nobody needs the work.
        let _ = self.tasks.send(Task { name, start });
    }

    /// Tells the host that a task has produced something new, so that the screen can be updated.
    pub fn wake(&self) {
        // If the channel is full, the host has yet to take an earlier signal, which is enough.
        let _ = self.wake.try_send(());
    }
}
