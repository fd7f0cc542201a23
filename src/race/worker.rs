//! One lane's thread.

use crossbeam_channel::{Receiver, Sender};

use super::trace::{Bucket, FINEST, slot};
use crate::cancel::Cancel;
use crate::experiment::{Experiment, Outcome, Runner, Tweak};
use crate::method::{Quadratic, Weighted};

/// How many positions of one run are kept for the maps.
const PATH_POINTS: u64 = 256;

/// Take these tweaks, run up to this clock, then answer with [`Progress::Done`].
#[derive(Clone)]
pub struct Round {
    pub tweaks: Vec<Tweak>,
    pub clock: u64,
}

pub struct LaneEvent {
    pub(super) lane: usize,
    pub(super) report: Progress,
}

pub enum Progress {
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
        let (engine, rates) = (runner.engine(), runner.engine().rates());
        Self {
            outcome: runner.outcome(),
            iterate: engine.iterate(&mut Vec::new()).to_vec(),
            next: engine.next_charge().ok(),
            step_size: rates.step_size,
            smoothing: rates.smoothing,
            batch_size: rates.batch_size,
            window: runner.window(),
            quadratic: engine.quadratic().cloned(),
        }
    }

    /// Where each lane stood at `clock`, by running it again.
    pub fn at(experiment: &Experiment, clock: u64, cancel: &Cancel) -> Vec<Self> {
        let instance = experiment.instance();
        let replay = |lane| {
            let mut runner = experiment.runner(&instance, lane).recalled();
            runner.advance_and_score(clock, cancel);
            Self::of(&runner)
        };
        (0..experiment.settings.lanes.len()).map(replay).collect()
    }

    /// The c_k that the window gives at the iterate.
    pub fn baseline(&self) -> Option<f64> {
        let terms = self.window.iter().map(|term| term.weight * term.value);
        Some(terms.sum::<f64>()).filter(|sum| sum.is_finite() && !self.window.is_empty())
    }
}

pub struct Link {
    pub lane: usize,
    pub inbox: Receiver<Round>,
    pub events: Sender<LaneEvent>,
    pub cancel: Cancel,
}

impl Link {
    /// Answers commands until the race is dropped.
    pub fn serve(self, mut runner: Runner, budget: u64) {
        for Round { tweaks, clock } in &self.inbox {
            tweaks.into_iter().for_each(|tweak| runner.schedule(tweak));
            self.run(&mut runner, clock, budget);
            if clock >= budget {
                runner.conclude(&self.cancel);
            }
            self.send(Progress::Done(Box::new(Status::of(&runner))));
        }
    }

    fn run(&self, runner: &mut Runner, clock: u64, budget: u64) {
        let mut open: Option<Bucket> = None;
        let mut before = runner.engine().charged();
        while let Some(point) = runner.scored_step(clock, &self.cancel) {
            let enters = |slots| slot(before, budget, slots) != slot(point.charged, budget, slots);
            if let Some(full) = open.take_if(|_| enters(FINEST)) {
                self.send(Progress::Points(Box::new(full)));
            }
            let bucket = Bucket::of(&point);
            match &mut open {
                Some(open) => open.merge(&bucket),
                None => open = Some(bucket),
            }
            if enters(PATH_POINTS) {
                self.send(Progress::Position(
                    point.charged,
                    runner.engine().position(&mut Vec::new()).to_vec(),
                ));
            }
            before = point.charged;
        }
        if let Some(rest) = open {
            self.send(Progress::Points(Box::new(rest)));
        }
    }

    fn send(&self, report: Progress) {
        // Fails only when the race is gone, and then `cancel` is set too.
        let _ = self.events.send(LaneEvent { lane: self.lane, report });
    }
}
