//! Background work whose result the screen shows when it is ready.

use crossbeam_channel::{Receiver, Sender, TryRecvError, unbounded};

use crate::cancel::Cancel;
use crate::work::Spawner;

/// What the work gets: a way to hand over results, early ones too, and to see that it is stale.
pub struct Outlet<T> {
    pub cancel: Cancel,
    results: Sender<T>,
    spawner: Spawner,
}

impl<T> Outlet<T> {
    pub fn send(&self, result: T) {
        // This fails only when the job was dropped, and then nobody needs the news.
        let _ = self.results.send(result);
        self.spawner.wake();
    }
}

struct Started<T> {
    cancel: Cancel,
    results: Receiver<T>,
}

impl<T> Drop for Started<T> {
    fn drop(&mut self) {
        self.cancel.set();
    }
}

/// The latest result for an input `K` that keeps changing.
pub struct Job<K, T> {
    input: Option<K>,
    result: Option<T>,
    running: Option<Started<T>>,
    spawner: Spawner,
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + 'static> Job<K, T> {
    pub fn new(spawner: &Spawner) -> Self {
        Self { input: None, result: None, running: None, spawner: spawner.clone() }
    }

    /// May be for an earlier input, while the job is busy.
    pub fn result(&self) -> Option<&T> {
        self.result.as_ref()
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Works on `input`, cancelling any work on another. With None, just cancels.
    pub fn want(
        &mut self,
        input: Option<K>,
        work: impl AsyncFnOnce(K, &Outlet<T>) + Send + 'static,
    ) {
        if input == self.input {
            return;
        }
        if self.running.take().is_some() {
            self.input = None;
        }
        let Some(input) = input else { return };
        self.input = Some(input.clone());
        let (sender, results) = unbounded();
        let (cancel, spawner) = (Cancel::default(), self.spawner.clone());
        let outlet = Outlet { cancel: cancel.clone(), results: sender, spawner: spawner.clone() };
        self.spawner.spawn("analysis", async move || {
            work(input, &outlet).await;
            // Closing the channel is what tells the job that the work has ended.
            drop(outlet);
            spawner.wake();
        });
        self.running = Some(Started { cancel, results });
    }

    /// For an input that may change faster than the work ends: lets the work in hand finish first.
    pub fn follow(
        &mut self,
        input: Option<K>,
        work: impl AsyncFnOnce(K, &Outlet<T>) + Send + 'static,
    ) {
        if input.is_none() || !self.is_busy() {
            self.want(input, work);
        }
    }

    /// Forgets the result too.
    pub fn reset(&mut self) {
        *self = Self::new(&self.spawner);
    }

    pub fn collect_unless(&mut self, is_stale: bool) {
        if is_stale { self.reset() } else { self.collect() }
    }

    /// Takes what has arrived. Until then the job counts as busy, so that whatever rests on its
    /// result is asked for before all looks done.
    pub fn collect(&mut self) {
        while let Some(running) = &self.running {
            match running.results.try_recv() {
                Ok(result) => self.result = Some(result),
                Err(TryRecvError::Empty) => return,
                Err(TryRecvError::Disconnected) => self.running = None,
            }
        }
    }
}
