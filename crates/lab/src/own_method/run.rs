//! One run of an own method. It draws the samples that the program asks for, and charges them to
//! the budget by the same rules as for a built-in method.

use std::collections::VecDeque;
use std::sync::Arc;

use zoview_base::limits::{EVALUATIONS, KEPT_BATCHES};
use zoview_engine::method::{Iteration, Protocol, Rates, Stop};
use zoview_engine::problem::{Draw, Halted, Observation, Oracle, SeedSource};
use zoview_engine::space::{FARTHEST, Variable};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::norm;
use zoview_programs::{Child, Lease};
use zoview_text::grouped;

use super::protocol::{self, Message};
use super::{OwnMethod, Values};

/// A method that has finished before the end of a season goes on sampling at its answer. Each of
/// those batches takes the budget divided by this number.
const STANDING_BATCHES: u64 = 256;

/// How a run uses the method's [`Transcript`](super::Transcript) of requests.
#[derive(Clone, Copy, PartialEq)]
pub enum Recall {
    /// The run asks the program, and does not use the transcript.
    Nothing,
    /// The run asks the program, and adds each request to the transcript.
    Writes,
    /// The run takes its requests from the transcript, and never asks the program.
    Reads,
}

/// The terms of one run of an own method.
pub struct RunPlan {
    pub variables: Vec<Variable>,
    /// The rule for whether one more request fits in the budget.
    pub protocol: Protocol,
    /// The number of samples that the run may draw.
    pub budget: u64,
    /// The run's seed, from which the seed that is sent to the program is derived.
    pub seed: Seed,
}

/// One run of an own method. `B` is the problem's type for a batch of samples.
pub struct OwnRun<B> {
    method: Arc<OwnMethod>,
    /// The parameters, which are sent with every line and may be changed during the run.
    pub values: Values,
    pub plan: RunPlan,
    /// The number of samples at which the run is ended early. The program is not told of it, and
    /// plans for the whole budget.
    pub cut_off: u64,
    pub recall: Recall,
    /// Whether the run only measures the method, so that a fault is not counted against it.
    pub is_trial: bool,
    /// If this is `Some`, each request that is read from the transcript is added to it with its
    /// key. A recording collects its requests in this way.
    pub read: Option<Vec<(u64, Message)>>,
    /// The process that serves this run. It is `None` before the first request and after a fault.
    process: Option<Lease<Child>>,
    /// The hash of the start and the probes' losses that the program has been sent. It is the key
    /// of the latest request in the transcript.
    key: Seed,
    /// The program's latest request, or `None` until the run has begun.
    request: Option<Message>,
    /// Whether the program has said that it has finished, by sending no probes.
    has_finished: bool,
    /// The program's answer so far, within the bounds and in the problem's own units.
    pub x: Vec<f64>,
    /// The value that `x` had before the latest iteration.
    pub previous: Vec<f64>,
    /// The number of samples that have been drawn.
    pub samples: u64,
    /// The number of iterations that have been completed. Each request for probes is one iteration.
    pub iterations: u64,
    /// The number of probes whose evaluation has failed.
    pub failed: u64,
    /// The latest batches, oldest first, which the program may have evaluated again. An entry is
    /// `None` if its evaluation failed.
    batches: VecDeque<Option<Observation<B>>>,
    /// The number of batches that have been dropped from the front of `batches`.
    forgotten: u64,
    /// Why the run has ended, if no next request could be had or the program's x has diverged.
    ended: Option<Stop>,
    /// The report of the program's failure, if a failure has ended the run.
    pub fault: Option<String>,
}

impl<B> OwnRun<B> {
    /// Makes a run that stands at the variables' start. No process is used until [`Self::begin`].
    pub fn new(method: Arc<OwnMethod>, values: Values, plan: RunPlan) -> Self {
        let x: Vec<f64> = plan.variables.iter().map(|variable| variable.start()).collect();
        Self {
            recall: if method.source.is_some() { Recall::Nothing } else { Recall::Reads },
            method,
            values,
            plan,
            cut_off: u64::MAX,
            is_trial: false,
            read: None,
            process: None,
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

    /// Tells the program to start, and gets its first request. Calling it again does nothing.
    pub fn begin(&mut self) {
        if self.request.is_none() && self.ended.is_none() {
            let RunPlan { variables, budget, seed, .. } = &self.plan;
            let seed = seed.branch(Purpose::Directions).for_programs();
            let start = protocol::start(variables, *budget, seed, &self.values);
            // No batch has been drawn yet, so none can be evaluated again.
            let no_batch = |_: &[f64], _: &B| f64::NAN;
            self.ended = self.next_request(&start, no_batch).err();
        }
    }

    /// Returns the request that the next iteration will serve, or `None` if the run has not begun.
    pub fn request(&self) -> Option<&Message> {
        self.request.as_ref()
    }

    /// Returns whether a replay has ended early because the transcript lacks its next request.
    pub fn is_cut_short(&self) -> bool {
        self.ended == Some(Stop::Failed) && self.fault.is_none()
    }

    /// Returns the total number of samples that will have been drawn after the next iteration.
    /// Before the run has begun, that iteration is assumed to take one sample.
    pub fn planned_charge(&self) -> u64 {
        self.samples + self.request.as_ref().map_or(1, Message::cost)
    }

    /// Returns [`Self::planned_charge`] if the next iteration can run, and otherwise the reason why
    /// the run stops. A program that has finished stops it with [`Stop::Budget`].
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

    /// If the program has finished and some budget is left, makes the next request a batch at the
    /// program's answer. A season does this so that every lane's regret covers the same weeks.
    pub fn stand_if_finished(&mut self) {
        let left = self.plan.budget.saturating_sub(self.samples);
        if self.has_finished
            && left > 0
            && let Some(request) = &mut self.request
        {
            let samples = (self.plan.budget / STANDING_BATCHES).clamp(1, left);
            *request = Message::standing(std::mem::take(&mut request.x), samples);
        }
    }

    /// Returns the step size β, the smoothing radius μ and the batch size of the next iteration.
    /// β is NaN if the method has no parameter `beta`, and μ is NaN if the request has no `mu`.
    pub fn rates(&self) -> Rates {
        let request = self.request.as_ref();
        Rates {
            step_size: self.values.get("beta").unwrap_or(f64::NAN),
            smoothing: request.and_then(|request| request.mu).unwrap_or(f64::NAN),
            batch_size: request.map_or(0, Message::samples),
        }
    }

    /// Runs one iteration. It draws the samples that the program has asked for, sends the program
    /// their losses, and gets its next request.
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
        let mut draws: Vec<_> = request.probes.iter().enumerate().map(draw).collect();
        oracle.answer(&mut draws).map_err(|Halted| Stop::Failed)?;
        self.samples = charged;
        let losses: Vec<f64> = draws.into_iter().map(|draw| self.keep(draw.observed)).collect();
        self.previous.clone_from(&self.x);
        if !self.has_finished {
            let line = protocol::losses(&losses, &self.values);
            if let Err(stop) = self.next_request(&line, |x, batch| oracle.evaluate(x, batch)) {
                self.ended = Some(stop);
                return Err(stop);
            }
        }
        // The new request describes the step that has just been taken.
        let request = self.request.as_ref().ok_or(Stop::Failed)?;
        let k = self.iterations;
        self.iterations += 1;
        let gradient_norm = request.gradient_norm.or_else(|| request.gradient.as_deref().map(norm));
        Ok(Iteration::new(k, charged, gradient_norm.unwrap_or(f64::NAN), request.baseline, rates))
    }

    /// Keeps a probe's batch so that it can be evaluated again, and returns the batch's loss. The
    /// loss is NaN if the evaluation failed.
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

    /// Converts a point from the program to the problem's own units, which undoes any log₁₀, and
    /// clamps it to the bounds.
    fn placed(&self, point: &[f64]) -> Vec<f64> {
        let place = |(variable, &x): (&Variable, &f64)| {
            let (min, max) = variable.bounds();
            let x = if variable.is_log() { libm::exp10(x) } else { x };
            x.clamp(min, max).clamp(-FARTHEST, FARTHEST)
        };
        self.plan.variables.iter().zip(point).map(place).collect()
    }

    /// Gets the request that follows `line`, from the program or from the transcript, and moves to
    /// that request's x. `evaluate` gives a past batch's loss at another point.
    fn next_request(
        &mut self,
        line: &str,
        evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Result<(), Stop> {
        if self.recall != Recall::Nothing {
            self.key = line.bytes().map(u64::from).fold(self.key, Seed::child);
        }
        let request = if self.recall == Recall::Reads {
            self.read_transcript().ok_or(Stop::Failed)?
        } else {
            self.ask_program(line, evaluate).map_err(|report| {
                if !self.is_trial {
                    self.method.note_fault(&report);
                }
                self.fault = Some(report);
                Stop::Failed
            })?
        };
        if self.recall == Recall::Writes {
            self.method.transcript.add(self.key.0, &request);
        }
        if request.x.iter().any(|x| x.abs() > FARTHEST) {
            return Err(Stop::Diverged);
        }
        self.x = self.placed(&request.x);
        self.has_finished = request.probes.is_empty();
        self.request = Some(request);
        Ok(())
    }

    /// Returns the transcript's request for the current key. Returns `None` if there is none, or if
    /// it is invalid, as it may be in a recording that has been edited.
    fn read_transcript(&mut self) -> Option<Message> {
        let request = self.method.transcript.find(self.key.0)?;
        request.check(self.x.len()).ok()?;
        if let Some(read) = &mut self.read {
            read.push((self.key.0, request.clone()));
        }
        Some(request)
    }

    /// Sends `line` to the program, answers its questions about past batches, and returns the
    /// request that it then makes. On a fault, the process is stopped, and the error is the report.
    fn ask_program(
        &mut self,
        line: &str,
        mut evaluate: impl FnMut(&[f64], &B) -> f64,
    ) -> Result<Message, String> {
        let OwnMethod { source, processes, .. } = &*self.method;
        // A method without a source only ever reads its transcript, so it does not come here.
        let program = &source.as_ref().ok_or_else(String::new)?.program;
        let (mut process, mut message) = match self.process.take() {
            Some(process) => processes.exchange(process, program, line)?,
            None => processes.begin(program, line)?,
        };
        for _ in 0..=EVALUATIONS {
            match self.losses_asked_for(&message, &mut evaluate) {
                Ok(Some(losses)) => {
                    let line = protocol::losses(&losses, &self.values);
                    (process, message) = processes.exchange(process, program, &line)?;
                }
                Ok(None) => {
                    self.process = Some(process);
                    return Ok(message);
                }
                Err(what) => return Err(process.give_up(program, &what).to_string()),
            }
        }
        let what =
            format!("sent evaluate more than {} times without a probe", grouped(EVALUATIONS));
        Err(process.give_up(program, &what).to_string())
    }

    /// Checks `message` and, if it asks about past batches, returns their losses at its point.
    /// Returns `None` for any other valid message. The error says what the program did wrong.
    fn losses_asked_for(
        &self,
        message: &Message,
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> Result<Option<Vec<f64>>, String> {
        message.check(self.x.len())?;
        let Some(point) = &message.evaluate else { return Ok(None) };
        let x = self.placed(point);
        let mut losses = Vec::with_capacity(message.batches.len());
        for &number in &message.batches {
            let batch = self.batch(number)?;
            losses.push(batch.map_or(f64::NAN, |batch| batch.at(&x, evaluate)));
        }
        Ok(Some(losses))
    }

    /// Returns the batch with this number, or `None` if its evaluation failed. It is an error if
    /// the batch has not been drawn yet or is no longer kept.
    fn batch(&self, number: u64) -> Result<Option<&Observation<B>>, String> {
        let drawn = self.forgotten + self.batches.len() as u64;
        if !(self.forgotten..drawn).contains(&number) {
            let kept = grouped(KEPT_BATCHES as u64);
            return Err(format!(
                "asked about batch {number}. They count from 0, {drawn} have been drawn, and the \
                 last {kept} are kept"
            ));
        }
        Ok(self.batches[(number - self.forgotten) as usize].as_ref())
    }
}

/// The process outlives the run, so that the next run need not start one.
impl<B> Drop for OwnRun<B> {
    fn drop(&mut self) {
        if let Some(process) = self.process.take() {
            process.give_back();
        }
    }
}
