//! The background task that runs one lane of a race, round by round, until the race is dropped.

use crossbeam_channel::{Receiver, Sender};
use zoview_engine::method::{Quadratic, Weighted};
use zoview_lab::experiment::{Experiment, Outcome, Runner, Tweak};
use zoview_lab::trace::{Bucket, FINEST, slot};
use zoview_work::cancel::Cancel;
use zoview_work::{Spawner, end_slice};

/// The number of positions, evenly spaced over the budget, that are kept to draw a lane's path.
const PATH_POINTS: u64 = 256;

/// An instruction to a worker: schedule `tweaks` (changes of settings), run until `clock` samples,
/// and then reply with [`LaneEvent::Done`].
#[derive(Clone)]
pub struct Round {
    pub tweaks: Vec<Tweak>,
    pub clock: u64,
}

/// A report from a worker to the race.
pub enum LaneEvent {
    /// A summary of consecutive iterations. The worker merges them, so that the UI thread's work
    /// does not grow with the number of iterations.
    Points(Box<Bucket>),
    /// The sample count and the lane's position x at that count.
    Position(u64, Vec<f64>),
    /// The round is finished, and this is the lane's state.
    Done(Box<Status>),
}

/// The state of a lane between two iterations.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub outcome: Outcome,
    /// The method's current point.
    pub iterate: Vec<f64>,
    /// The sample count at which the next iteration will end, or `None` if there is no next
    /// iteration.
    pub next: Option<u64>,
    /// The step size β of the next iteration.
    pub step_size: f64,
    /// The probe radius μ of the next iteration.
    pub smoothing: f64,
    /// The batch size m of the next iteration.
    pub batch_size: u64,
    /// The past batches that make up the baseline, with their weights. It is empty if the method
    /// keeps none.
    pub window: Vec<Weighted>,
    /// The quadratic model that the method has fitted, if it fits one.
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

    /// Returns each lane's state after `clock` samples, by running the experiment again from the
    /// start.
    pub async fn at(experiment: &Experiment, clock: u64, cancel: &Cancel) -> Vec<Self> {
        let (instance, mut all) = (experiment.instance(), Vec::new());
        for lane in 0..experiment.settings.lanes.len() {
            let mut runner = experiment.runner(&instance, lane).recalled();
            runner.advance_and_score(clock, cancel).await;
            all.push(Self::of(&runner));
        }
        all
    }

    /// Returns the baseline c at the current point, which is the weighted sum over the window of
    /// past batches. Returns `None` if the window is empty or the sum is not finite.
    pub fn baseline(&self) -> Option<f64> {
        let sum: f64 = self.window.iter().map(|term| term.weight * term.value).sum();
        if self.window.is_empty() || !sum.is_finite() { None } else { Some(sum) }
    }
}

/// A worker's ends of the channels to the race.
pub struct Worker {
    pub rounds: Receiver<Round>,
    pub events: Sender<LaneEvent>,
    pub cancel: Cancel,
    pub spawner: Spawner,
}

impl Worker {
    /// Runs each round that the race sends, and returns when the race has been dropped.
    pub async fn serve(self, mut runner: Runner<'_>, budget: u64) {
        while let Some(Round { tweaks, clock }) = zoview_work::receive(&self.rounds).await {
            for tweak in tweaks {
                runner.schedule(tweak);
            }
            self.run(&mut runner, clock, budget).await;
            if clock >= budget {
                runner.conclude(&self.cancel);
            }
            self.send(LaneEvent::Done(Box::new(Status::of(&runner)))).await;
        }
    }

    /// Runs the lane until `clock` samples, and reports its history and its path on the way.
    async fn run(&self, runner: &mut Runner<'_>, clock: u64, budget: u64) {
        let mut open: Option<Bucket> = None;
        let mut before = runner.driver().charged();
        while let Some(point) = runner.scored_step(clock, &self.cancel) {
            // This tells whether the iteration has crossed into another of `slots` equal parts of
            // the budget.
            let enters = |slots| slot(before, budget, slots) != slot(point.charged, budget, slots);
            if enters(FINEST)
                && let Some(full) = open.take()
            {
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
        zoview_work::send(&self.events, event).await;
        self.spawner.wake();
    }
}
