//! Background work that can run either on threads or, in a browser, on the only thread there is.
//!
//! Long work is written as an `async fn` that calls [`end_slice`] every few milliseconds. The
//! stretch of work between two such calls is a *slice*. The *host*, which is the terminal program
//! or the web page, can run the work in two ways:
//!
//! - On a thread of its own, with [`Wait::wait`]. The work then never pauses: [`end_slice`] does
//!   nothing, [`map`] and [`join`] use every core, and [`send`] and [`receive`] block.
//! - Cooperatively, with [`OneThread`]. The work then hands the thread back to the host at the end
//!   of each slice, and whenever it would otherwise block.

pub mod cancel;
mod one_thread;
mod task;

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use crossbeam_channel::{Receiver, Sender, TryRecvError, TrySendError};
pub use one_thread::OneThread;
use rayon::prelude::*;
pub use task::{Spawner, Task, TaskQueue};

thread_local! {
    /// Whether the work on this thread is being run by a [`OneThread`], and so must not block.
    static TAKES_TURNS: Cell<bool> = const { Cell::new(false) };
}

/// Returns control to the host once, and continues when the task is next polled.
///
/// `is_ready` is true if the task could continue at once, and false if it is waiting on a channel.
/// [`OneThread::run_slices`] passes that on to the host.
async fn pause(is_ready: bool) {
    let mut has_paused = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_paused, true) {
            return Poll::Ready(());
        }
        if is_ready {
            context.waker().wake_by_ref();
        }
        Poll::Pending
    })
    .await;
}

/// Marks the end of a slice of work. Under a [`OneThread`], this lets the host handle input and
/// draw before the work continues. On any other thread it does nothing.
pub async fn end_slice() {
    if TAKES_TURNS.get() {
        pause(true).await;
    }
}

/// Runs `work` on each item, and returns the results in the order of the items. The items run in
/// parallel on rayon's thread pool or, under a [`OneThread`], one after another.
pub async fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl AsyncFn(I) -> T + Sync,
) -> Vec<T> {
    let items: Vec<I> = items.into_iter().collect();
    if !TAKES_TURNS.get() {
        return items.into_par_iter().with_max_len(1).map(|item| work(item).wait()).collect();
    }
    let mut results = Vec::with_capacity(items.len());
    for item in items {
        results.push(work(item).await);
        pause(true).await;
    }
    results
}

/// Runs `first` and `second`, and returns both results. They run in parallel or, under a
/// [`OneThread`], one after the other.
pub async fn join<A: Send, B: Send>(
    first: impl AsyncFnOnce() -> A + Send,
    second: impl AsyncFnOnce() -> B + Send,
) -> (A, B) {
    if TAKES_TURNS.get() {
        (first().await, second().await)
    } else {
        rayon::join(|| first().wait(), || second().wait())
    }
}

/// Waits for the next message on `channel`. Returns None once the channel is empty and every sender
/// has been dropped.
pub async fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    while TAKES_TURNS.get() {
        match channel.try_recv() {
            Err(TryRecvError::Empty) => pause(false).await,
            received => return received.ok(),
        }
    }
    channel.recv().ok()
}

/// Sends `message`, waiting until the channel has room for it. If the receiver has been dropped,
/// the message is discarded.
pub async fn send<T>(channel: &Sender<T>, mut message: T) {
    while TAKES_TURNS.get() {
        let Err(TrySendError::Full(unsent)) = channel.try_send(message) else { return };
        message = unsent;
        pause(false).await;
    }
    let _ = channel.send(message);
}

/// Lets ordinary, synchronous code call work that is written in slices.
pub trait Wait: Future + Sized {
    /// Runs the work to its end on the current thread, and returns its result.
    fn wait(self) -> Self::Output {
        let mut work = pin!(self);
        loop {
            if let Poll::Ready(result) = work.as_mut().poll(&mut Context::from_waker(Waker::noop()))
            {
                return result;
            }
        }
    }
}

impl<F: Future> Wait for F {}
