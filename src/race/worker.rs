//! One lane's task, which runs rounds until the race is dropped.

use crossbeam_channel::{Receiver, Sender};

use crate::cancel::Cancel;
use crate::experiment::{Experiment, Outcome, Runner, Tweak};
use crate::method::{Quadratic, Weighted};
use crate::work::{self, Spawner, end_slice};
use zoview_lab::trace::{Bucket, FINEST, slot};

/// How many positions of one run are kept for the maps.
const PATH_POINTS: u64 = 256;

/// Take these tweaks, run up to this clock, then answer with [`LaneEvent::Done`].
#[derive(Clone)]
pub struct Round {
    pub tweaks: Vec<Tweak>,
    pub clock: u64,
}

pub enum LaneEvent {
    /// Iterations are merged here, so the UI's work does not grow with their number.
    Points(Box<Bucket>),
    Position(u64, Vec<f64>),
    Done(Box<Status>),
}

/// Where a lane stands between iterations.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub outcome: Outcome,
    pub iterate: Vec<f64>,
    /// The clock at which the next iteration ends, if there is one.
    pub next: Option<u64>,
    /// β, μ and m of the next iteration.
    pub step_size: f64,
    pub smoothing: f64,
    pub batch_size: u64,
    pub window: Vec<Weighted>,
    pub quadratic: Option<Quadratic>,
}

impl Status {
    pub fn of(runner: &Runner) -> Self {
        let (driver, rates) = (runner.driver(), runner.driver().rates());
        Self {
            outcome: runner.outcome(),
            iterate: driver.iterate(),
            next: driver.next_charge().ok(),
            step_size: rates.step_size,
            smoothing: rates.smoothing,
            batch_size: rates.batch_size,
            window: runner.window(),
            quadratic: driver.quadratic().cloned(),
        }
    }

    /// Where each lane stood at `clock`, by running it again.
    pub async fn at(experiment: &Experiment, clock: u64, cancel: &Cancel) -> Vec<Self> {
        let (instance, mut all) = (experiment.instance(), Vec::new());
        for lane in 0..experiment.settings.lanes.len() {
            let mut runner = experiment.runner(&instance, lane).recalled();
            runner.advance_and_score(clock, cancel).await;
            all.push(Self::of(&runner));
        }
        all
    }

    /// The c_k that the window gives at the iterate.
    pub fn baseline(&self) -> Option<f64> {
        let terms = self.window.iter().map(|term| term.weight * term.value);
        Some(terms.sum::<f64>()).filter(|sum| sum.is_finite() && !self.window.is_empty())
    }
}

pub struct Worker {
    pub rounds: Receiver<Round>,
    pub events: Sender<LaneEvent>,
    pub cancel: Cancel,
    pub spawner: Spawner,
}

impl Worker {
    pub async fn serve(self, mut runner: Runner<'_>, budget: u64) {
        while let Some(Round { tweaks, clock }) = work::receive(&self.rounds).await {
            tweaks.into_iter().for_each(|tweak| runner.schedule(tweak));
            self.run(&mut runner, clock, budget).await;
            if clock >= budget {
                runner.conclude(&self.cancel);
            }
            self.send(LaneEvent::Done(Box::new(Status::of(&runner)))).await;
        }
    }

    async fn run(&self, runner: &mut Runner<'_>, clock: u64, budget: u64) {
        let mut open: Option<Bucket> = None;
        let mut before = runner.driver().charged();
        while let Some(point) = runner.scored_step(clock, &self.cancel) {
            let enters = |slots| slot(before, budget, slots) != slot(point.charged, budget, slots);
            if let Some(full) = open.take_if(|_| enters(FINEST)) {
                self.send(LaneEvent::Points(Box::new(full))).await;
            }
            let bucket = Bucket::of(&point);
            match &mut open {
                Some(open) => open.merge(&bucket),
                None => open = Some(bucket),
            }
            if enters(PATH_POINTS) {
                let x = runner.driver().position(&mut Vec::new()).to_vec();
                self.send(LaneEvent::Position(point.charged, x)).await;
            }
            before = point.charged;
            if runner.is_slice_over() {
                end_slice().await;
            }
        }
        if let Some(rest) = open {
            self.send(LaneEvent::Points(Box::new(rest))).await;
        }
    }

    async fn send(&self, event: LaneEvent) {
        work::send(&self.events, event).await;
        self.spawner.wake();
    }
}
