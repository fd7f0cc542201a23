//! Work that comes in slices, so that a host with one thread can run it too.
//!
//! Long work is an `async fn` that calls [`end_slice`] every few milliseconds. On a thread of its
//! own that costs nothing: the work never pauses, [`map`] uses every core, and channels block. Under
//! a `OneThread` each of them hands the thread back to the host instead.

pub mod cancel;
mod one_thread;
mod task;

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use crossbeam_channel::{Receiver, Sender, TryRecvError, TrySendError};
use rayon::prelude::*;

pub use one_thread::OneThread;
pub use task::{Spawner, Task, TaskQueue};

thread_local! {
    /// Whether the work on this thread takes turns with its host.
    static TAKES_TURNS: Cell<bool> = const { Cell::new(false) };
}

/// Hands the thread back once. `is_ready` tells the host that there is more to do at once.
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

/// Lets a host with one thread do something else.
pub async fn end_slice() {
    if TAKES_TURNS.get() {
        pause(true).await;
    }
}

/// `work` on each item, on as many threads as there are. The results are in the items' order.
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

/// Both at once, if there are threads for that.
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

/// The next message. None once its sender has gone.
pub async fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    while TAKES_TURNS.get() {
        match channel.try_recv() {
            Err(TryRecvError::Empty) => pause(false).await,
            received => return received.ok(),
        }
    }
    channel.recv().ok()
}

/// Waits for room in the channel. A message whose receiver has gone is dropped.
pub async fn send<T>(channel: &Sender<T>, mut message: T) {
    while TAKES_TURNS.get() {
        let Err(TrySendError::Full(unsent)) = channel.try_send(message) else { return };
        message = unsent;
        pause(false).await;
    }
    let _ = channel.send(message);
}

pub trait Wait: Future + Sized {
    /// Runs all of its slices now.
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
