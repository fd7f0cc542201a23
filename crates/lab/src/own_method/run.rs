//! One run of a method's program, on the same terms as the engine gives the built-in methods.

use std::collections::VecDeque;
use std::sync::Arc;

use super::copies::explain;
use super::protocol::{self, Message};
use super::{OwnMethod, Values};
use zoview_base::limits::{EVALUATIONS, KEPT_BATCHES};
use zoview_engine::method::{Iteration, Protocol, Rates, Stop};
use zoview_engine::problem::{Draw, Halted, Observation, Oracle, SeedSource};
use zoview_engine::space::{FARTHEST, Variable};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::norm;
use zoview_programs::Child;
use zoview_text::grouped;
use zoview_work::cancel::lock;

/// A method that has finished while the weeks go on stands still for batches of this share of the budget.
const STANDING_SHARE: u64 = 256;

/// What a run has to do with the method's transcript.
#[derive(Clone, Copy, PartialEq)]
pub enum Recall {
    Nothing,
    Writes,
    /// In place of asking the program.
    Reads,
}

pub struct RunPlan {
    pub variables: Vec<Variable>,
    pub protocol: Protocol,
    pub budget: u64,
    pub seed: Seed,
}

pub struct OwnRun<B> {
    method: Arc<OwnMethod>,
    pub values: Values,
    pub plan: RunPlan,
    /// Where the run ends, if that is before the budget that it plans for.
    pub cut_off: u64,
    pub recall: Recall,
    /// For a recording: each request that it has read, with its key.
    pub read: Option<Vec<(u64, Message)>>,
    child: Option<Child>,
    /// The hash of all that the program has been told.
    key: Seed,
    /// None until the run has begun.
    request: Option<Message>,
    has_finished: bool,
    /// These two are within the bounds, and in the problem's own units.
    pub x: Vec<f64>,
    pub previous: Vec<f64>,
    pub samples: u64,
    pub iterations: u64,
    pub failed: u64,
    /// The latest batches, None where one failed, and how many came before them.
    batches: VecDeque<Option<Observation<B>>>,
    forgotten: u64,
    ended: Option<Stop>,
    pub fault: Option<String>,
}

impl<B> OwnRun<B> {
    /// It starts no program until [`Self::begin`].
    pub fn new(method: Arc<OwnMethod>, values: Values, plan: RunPlan) -> Self {
        let x = Vec::from_iter(plan.variables.iter().map(|variable| variable.start));
        Self {
            recall: if method.source.is_some() { Recall::Nothing } else { Recall::Reads },
            method,
            values,
            plan,
            cut_off: u64::MAX,
            read: None,
            child: None,
            key: Seed(0),
            request: None,
            has_finished: false,
            previous: x.clone(),
            x,
            samples: 0,
            iterations: 0,
            failed: 0,
            batches: VecDeque::new(),
            forgotten: 0,
            ended: None,
            fault: None,
        }
    }

    /// Gets the first request, unless it has.
    pub fn begin(&mut self) {
        if self.request.is_none() && self.ended.is_none() {
            let RunPlan { variables, budget, seed, .. } = &self.plan;
            let seed = seed.branch(Purpose::Directions).for_programs();
            let start = protocol::start(variables, *budget, seed, &self.values);
            let no_batch = |_: &[f64], _: &B| f64::NAN;
            self.ended = self.next_request(&start, no_batch).err();
        }
    }

    /// What the program asks for next.
    pub fn request(&self) -> Option<&Message> {
        self.request.as_ref()
    }

    /// Whether the transcript has ended before the run did.
    pub fn is_cut_short(&self) -> bool {
        self.ended == Some(Stop::Failed) && self.fault.is_none()
    }

    pub fn planned_charge(&self) -> u64 {
        self.samples + self.request.as_ref().map_or(1, Message::cost)
    }

    pub fn next_charge(&self) -> Result<u64, Stop> {
        let (planned, budget) = (self.planned_charge(), self.plan.budget.min(self.cut_off));
        let cost = planned - self.samples;
        match self.ended {
            Some(stop) => Err(stop),
            None if cost > 0 && self.plan.protocol.allows(self.samples, cost, budget) => {
                Ok(planned)
            }
            None => Err(Stop::Budget),
        }
    }

    /// If the program has finished, the rest of the budget is spent at its answer, so that a
    /// season's regret is over the same weeks for every lane.
    pub fn stand_if_finished(&mut self) {
        let left = self.plan.budget.saturating_sub(self.samples);
        if let Some(request) = self.request.as_mut().filter(|_| self.has_finished && left > 0) {
            let samples = (self.plan.budget / STANDING_SHARE).clamp(1, left);
            *request = Message::standing(std::mem::take(&mut request.x), samples);
        }
    }

    /// NaN where the program does not say.
    pub fn rates(&self) -> Rates {
        let request = self.request.as_ref();
        Rates {
            step_size: self.values.get("beta").unwrap_or(f64::NAN),
            smoothing: request.and_then(|request| request.mu).unwrap_or(f64::NAN),
            batch_size: request.map_or(0, Message::samples),
        }
    }

    /// Draws what was asked for, tells the program, and takes its next request.
    pub fn attempt(&mut self, oracle: &mut impl Oracle<Batch = B>) -> Result<Iteration, Stop> {
        self.begin();
        let (charged, rates) = (self.next_charge()?, self.rates());
        let request = self.request.as_ref().ok_or(Stop::Failed)?;
        let draw = |(index, probe): (usize, &Vec<f64>)| {
            let seed_source = match (request.common_seeds, index) {
                (false, _) => SeedSource::Own,
                (true, 0) => SeedSource::Shared,
                (true, _) => SeedSource::Repeated,
            };
            Draw { seed_source, ..Draw::at(self.placed(probe), request.samples()) }
        };
        let mut draws = Vec::from_iter(request.probes.iter().enumerate().map(draw));
        oracle.answer(&mut draws).map_err(|Halted| Stop::Failed)?;
        self.samples = charged;
        let losses = Vec::from_iter(draws.into_iter().map(|draw| self.keep(draw.observed)));
        self.previous.clone_from(&self.x);
        if !self.has_finished {
            let told = protocol::losses(&losses, &self.values);
            let asked = self.next_request(&told, |x, batch| oracle.evaluate(x, batch));
            asked.map_err(|stop| *self.ended.insert(stop))?;
        }
        let (k, request) = (self.iterations, self.request.as_ref().ok_or(Stop::Failed)?);
        self.iterations += 1;
        let length = request.gradient_norm.or_else(|| request.gradient.as_deref().map(norm));
        let (gradient_norm, baseline) = (length.unwrap_or(f64::NAN), request.baseline);
        Ok(Iteration::new(k, charged, gradient_norm, baseline, rates))
    }

    /// Returns the batch's loss, which is NaN if it failed.
    fn keep(&mut self, observed: Option<Observation<B>>) -> f64 {
        let observed = observed.filter(|observed| observed.loss.is_finite());
        let loss = observed.as_ref().map_or(f64::NAN, |observed| observed.loss);
        self.failed += u64::from(observed.is_none());
        if self.batches.len() == KEPT_BATCHES {
            self.batches.pop_front();
            self.forgotten += 1;
        }
        self.batches.push_back(observed);
        loss
    }

    /// The nearest point within the bounds, in the problem's own units.
    fn placed(&self, point: &[f64]) -> Vec<f64> {
        let place = |(variable, &x): (&Variable, &f64)| {
            let (min, max) = variable.bounds();
            if variable.is_log { libm::exp10(x) } else { x }
                .clamp(min, max)
                .clamp(-FARTHEST, FARTHEST)
        };
        self.plan.variables.iter().zip(point).map(place).collect()
    }

    fn next_request(
        &mut self,
        told: &str,
        evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Result<(), Stop> {
        if self.recall != Recall::Nothing {
            self.key = told.bytes().map(u64::from).fold(self.key, Seed::child);
        }
        let request = match self.recall {
            Recall::Reads => {
                let found = self.method.transcript.find(self.key.0);
                let found = found
                    .filter(|request| request.check(self.x.len()).is_ok())
                    .ok_or(Stop::Failed)?;
                self.read.iter_mut().for_each(|read| read.push((self.key.0, found.clone())));
                found
            }
            _ => self.ask_program(told, evaluate).map_err(|fault| {
                let mut faults = lock(&self.method.faults);
                *faults =
                    (faults.0 + 1, if faults.0 == 0 { fault.clone() } else { faults.1.clone() });
                self.fault = Some(fault);
                Stop::Failed
            })?,
        };
        if self.recall == Recall::Writes {
            self.method.transcript.add(self.key.0, &request);
        }
        if request.x.iter().any(|x| x.abs() > FARTHEST) {
            return Err(Stop::Diverged);
        }
        (self.x, self.has_finished) = (self.placed(&request.x), request.probes.is_empty());
        self.request = Some(request);
        Ok(())
    }

    /// Answers its questions about past batches, until it sends a request.
    fn ask_program(
        &mut self,
        told: &str,
        mut evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Result<Message, String> {
        let OwnMethod { source, copies, .. } = &*self.method;
        let program = &source.as_ref().ok_or_else(String::new)?.program;
        let (mut child, mut message) = match self.child.take() {
            Some(child) => copies.exchange(child, program, told)?,
            None => copies.begin(program, told)?,
        };
        for _ in 0..=EVALUATIONS {
            let losses = message.check(self.x.len()).and_then(|()| {
                let again = |at: &Vec<f64>| {
                    self.losses_at(&self.placed(at), &message.batches, &mut evaluate)
                };
                message.evaluate.as_ref().map(again).transpose()
            });
            match losses {
                Err(what) => return Err(explain(program, &what, child)),
                Ok(None) => {
                    self.child = Some(child);
                    return Ok(message);
                }
                Ok(Some(losses)) => {
                    (child, message) =
                        copies.exchange(child, program, &protocol::losses(&losses, &self.values))?
                }
            }
        }
        let what =
            format!("sent evaluate more than {} times without a probe", grouped(EVALUATIONS));
        Err(explain(program, &what, child))
    }

    fn losses_at(
        &self,
        x: &[f64],
        numbers: &[u64],
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> Result<Vec<f64>, String> {
        let loss = |&number: &u64| {
            let place =
                number.checked_sub(self.forgotten).and_then(|place| usize::try_from(place).ok());
            let batch = place.and_then(|place| self.batches.get(place)).ok_or_else(|| {
                let (drawn, kept) = (self.forgotten + self.batches.len() as u64, grouped(KEPT_BATCHES as u64));
                format!("asked about batch {number}. They count from 0, {drawn} have been drawn, and the last {kept} are kept")
            })?;
            Ok(batch.as_ref().map_or(f64::NAN, |batch| batch.at(x, evaluate)))
        };
        numbers.iter().map(loss).collect()
    }
}

impl<B> Drop for OwnRun<B> {
    fn drop(&mut self) {
        self.child.take().into_iter().for_each(|child| self.method.copies.give_back(child));
    }
}
