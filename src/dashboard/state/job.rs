//! Background work whose result the screen shows when it is ready.

use std::sync::{Arc, Mutex};

use zoview_work::Spawner;
use zoview_work::cancel::{Cancel, lock};

/// How far some work has got. The work writes this, and every job that waits for the work reads it.
struct Progress<T> {
    latest: Option<Arc<T>>,
    has_ended: bool,
}

/// The handle through which a job's work sends its results and learns that it was cancelled.
/// Dropping it tells the job that the work has ended.
pub struct Outlet<T> {
    /// This flag is set when the result is no longer wanted.
    pub cancel: Cancel,
    progress: Arc<Mutex<Progress<T>>>,
    spawner: Spawner,
}

impl<T> Outlet<T> {
    /// Sends a result and wakes the host. The work may send rough results before its final
    /// result, and each replaces the one before.
    pub fn send(&self, result: T) {
        lock(&self.progress).latest = Some(Arc::new(result));
        self.spawner.wake();
    }
}

impl<T> Drop for Outlet<T> {
    fn drop(&mut self) {
        lock(&self.progress).has_ended = true;
    }
}

/// The job's end of work that is under way. Dropping this value cancels the work.
struct Running<T> {
    cancel: Cancel,
    progress: Arc<Mutex<Progress<T>>>,
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.cancel.set();
    }
}

/// A background computation from an input `K` to a result `T`, which is run again whenever the
/// input changes. The job keeps its latest result.
///
/// A clone shares any work that is under way, which goes on for as long as either job wants it.
pub struct Job<K, T> {
    /// The input of the work that is running or has finished. Cancelled work leaves None.
    input: Option<K>,
    result: Option<Arc<T>>,
    running: Option<Arc<Running<T>>>,
    spawner: Spawner,
}

impl<K: Clone, T> Clone for Job<K, T> {
    fn clone(&self) -> Self {
        Self {
            input: self.input.clone(),
            result: self.result.clone(),
            running: self.running.clone(),
            spawner: self.spawner.clone(),
        }
    }
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + Sync + 'static> Job<K, T> {
    pub fn new(spawner: &Spawner) -> Self {
        Self { input: None, result: None, running: None, spawner: spawner.clone() }
    }

    /// Returns the latest result. While the job is busy, that may be the result of an earlier
    /// input. Returns None if there is no result yet.
    pub fn result(&self) -> Option<&T> {
        self.result.as_deref()
    }

    /// Whether work has been started whose end [`Self::collect`] has not yet seen.
    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Starts `work` on `input`, unless that input is already done or under way. Work on any
    /// other input is cancelled. An `input` of None only cancels, and keeps the latest result.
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
        let progress = Arc::new(Mutex::new(Progress { latest: None, has_ended: false }));
        let (cancel, spawner) = (Cancel::default(), self.spawner.clone());
        let outlet =
            Outlet { cancel: cancel.clone(), progress: progress.clone(), spawner: spawner.clone() };
        self.spawner.spawn("analysis", async move || {
            work(input, &outlet).await;
            drop(outlet);
            spawner.wake();
        });
        self.running = Some(Arc::new(Running { cancel, progress }));
    }

    /// Starts `work` on `input` only if the job is idle. An `input` of None cancels any work.
    ///
    /// Use this in place of [`Self::want`] for an input that changes on every frame, where
    /// cancelling at each change would mean that no result ever arrives.
    pub fn follow(
        &mut self,
        input: Option<K>,
        work: impl AsyncFnOnce(K, &Outlet<T>) + Send + 'static,
    ) {
        self.start(input, false, work);
    }

    /// Does what [`Self::want`] does if `must_cancel`, and otherwise what [`Self::follow`] does.
    pub fn start(
        &mut self,
        input: Option<K>,
        must_cancel: bool,
        work: impl AsyncFnOnce(K, &Outlet<T>) + Send + 'static,
    ) {
        if must_cancel || input.is_none() || !self.is_busy() {
            self.want(input, work);
        }
    }

    /// Cancels any work, and forgets the input and the result.
    pub fn reset(&mut self) {
        *self = Self::new(&self.spawner);
    }

    /// Resets the job if `is_stale`, and otherwise takes the results that have arrived.
    pub fn collect_unless(&mut self, is_stale: bool) {
        if is_stale { self.reset() } else { self.collect() }
    }

    /// Takes the results that have arrived. Finished work counts as busy until this is called, so
    /// a job that depends on the result is started before the dashboard can look idle.
    pub fn collect(&mut self) {
        let Some(running) = self.running.clone() else { return };
        let progress = lock(&running.progress);
        if progress.latest.is_some() {
            self.result = progress.latest.clone();
        }
        if progress.has_ended {
            self.running = None;
        }
    }
}

/// Says which kinds of result have gone out of date since results were last collected.
#[derive(Clone, Copy)]
pub struct Staleness {
    /// Whether the race is on another problem instance, as after a new seed or another preset.
    pub instance: bool,
    /// Whether a lane's index may refer to another lane. A new instance implies this too.
    pub lanes: bool,
}

/// The jobs that belong to one view.
pub trait JobSet {
    /// Returns the jobs, all idle and without results.
    fn new(spawner: &Spawner) -> Self;

    /// Whether any of the jobs is busy.
    fn is_busy(&self) -> bool;

    /// Takes the results that have arrived, and resets the jobs whose results are `stale`.
    fn collect(&mut self, stale: Staleness);
}
