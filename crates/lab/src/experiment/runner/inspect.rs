//! Shows the inside of a run: its window of past batches, and one iteration replayed in detail.

use zoview_engine::method::{Iteration, Weighted};
use zoview_work::cancel::Cancel;
use zoview_work::end_slice;

use super::Runner;
use crate::experiment::detail::IterationDetail;
use crate::experiment::driver::Driver;

/// Where an iteration lies in its run.
struct Location {
    /// The iteration's number, from 0.
    k: u64,
    /// The sample clock at the start of iteration k − 1. None if k is 0.
    previous_start: Option<u64>,
    /// Whether the run ends with this iteration.
    is_last: bool,
}

impl Runner<'_> {
    /// Returns the past batches, newest first, from which the method would compute its next
    /// baseline c_k. The list is empty for a method that keeps none.
    pub fn window(&self) -> Vec<Weighted> {
        let Some(engine) = self.driver.engine() else { return Vec::new() };
        // Looking must neither call a simulator nor change the run, so it uses a copy of the
        // oracle.
        let (mut oracle, never) = (self.oracle.clone(), Cancel::default());
        oracle.run.only_recalls = true;
        engine.window(|x, sample| oracle.loss_at(x, sample, &never))
    }

    /// Replays the run up to the first iteration that ends after `clock`, or else up to its last
    /// one, and returns everything that this iteration used. Returns None for an own method, whose
    /// steps happen inside another program.
    pub async fn inspect(mut self, clock: u64, cancel: &Cancel) -> Option<IterationDetail> {
        // A copy goes ahead, because an iteration is known to be the last only after it has run.
        let Location { k, previous_start, is_last } = self.copied()?.locate(clock, cancel).await?;
        while self.driver.iterations() < k {
            self.sliced_step(cancel).await?;
        }
        loop {
            self.prepare(u64::MAX);
            let (x, window) = (self.driver.iterate(), self.window());
            self.oracle.log = Some(Vec::new());
            let Some(iteration) = self.attempt(cancel).ok()? else { continue };
            let (engine, mut gradient) = (self.driver.engine()?, vec![0.0; x.len()]);
            engine.write_gradient(&mut gradient);
            return Some(IterationDetail {
                earlier: previous_start,
                objective: self.oracle.environment().exact().map(|model| model.objective(&x)),
                x,
                estimator: engine.estimator().clone(),
                gradient,
                draws: self.oracle.log.take()?,
                window,
                point: self.score_iteration(iteration, self.oracle.fixed_cost)?,
                next: self.driver.iterate(),
                week: self.oracle.week,
                is_last,
            });
        }
    }

    /// Runs through the first iteration that ends after `clock`, or else to the end of the run, and
    /// says where the iteration that it stopped at lies. Returns None if no iteration took a step.
    async fn locate(mut self, clock: u64, cancel: &Cancel) -> Option<Location> {
        let mut found = None;
        // These are the clock at the start of the latest iteration and at the start of the next.
        let (mut latest_start, mut next_start) = (None, 0);
        while next_start <= clock
            && let Some(iteration) = self.sliced_step(cancel).await
        {
            found = Some((iteration.k, latest_start));
            latest_start = Some(next_start);
            next_start = self.driver.charged();
        }
        let (k, previous_start) = found?;
        Some(Location { k, previous_start, is_last: self.driver.next_charge().is_err() })
    }

    /// Returns an independent copy of the run, or None for an own method, whose state is in another
    /// process and cannot be copied.
    fn copied(&self) -> Option<Self> {
        Some(Self {
            driver: Driver::Engine(self.driver.engine()?.clone()),
            oracle: self.oracle.clone(),
            estimate: self.estimate.clone(),
            pending: self.pending.clone(),
            ..*self
        })
    }

    /// Takes the next step, after handing the thread back to the host if a slice of work is over.
    async fn sliced_step(&mut self, cancel: &Cancel) -> Option<Iteration> {
        if self.is_slice_over() {
            end_slice().await;
        }
        self.step(u64::MAX, cancel)
    }
}
