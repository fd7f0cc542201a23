//! The copies of a simulator, and what is done when one of them fails to answer.
//!
//! A copy starts when a request finds none free. It may then wait in a scheduler's queue for ever,
//! so that request also goes to the first copy that comes free, and the earlier answer counts.

use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, never, select_biased};

use super::copy::{Activity, CallFault, RunningCopy, TimeLimit};
use super::definition::Definition;
use super::explain::{ANSWER, Explainer, NOT_FLUSHED};
use super::one_shot;
use super::protocol::{Call, Reply};
use crate::problems::calls::{CallStatus, SimulatorError};
use zoview_base::limits::RESTARTS;
use zoview_programs::{Child, Fault, Program, TICK, clean};
use zoview_text::{cut, printable};
use zoview_work::cancel::{Cancel, lock};

/// How many copies one request may break before it is blamed. A scheduler ends copies for reasons of
/// its own.
const TRIES: u32 = 2;
const TRIES_WITH_LAUNCHER: u32 = 8;
/// Added to any time that is reckoned from that of earlier calls.
const SLACK: Duration = Duration::from_secs(2);

#[derive(Default)]
struct History {
    last_answered: Option<Call>,
    /// Of the calls that were answered.
    shortest: Option<Duration>,
    longest: Option<Duration>,
    restarts: u32,
    /// Why a copy was last started again.
    last_restart: Option<SimulatorError>,
    ends_after_each_answer: bool,
    loss_line: Option<String>,
    /// After a trial: what the first answer may take, and what it means if it takes longer.
    first_limit: Option<(Duration, String)>,
    activities: Vec<Weak<Mutex<Activity>>>,
}

/// One of the jobs, until it is dropped.
struct Slot(Sender<()>);

impl Drop for Slot {
    fn drop(&mut self) {
        // There is always room.
        let _ = self.0.send(());
    }
}

/// The copy comes first, so that it has ended by the time its slot is free.
type Job = (RunningCopy, Slot);

pub struct Pool {
    program: Program,
    definition: Arc<Definition>,
    pub jobs: usize,
    /// Once it is set, calls in hand are given up and no more are made.
    pub halt: Cancel,
    idle: (Sender<Job>, Receiver<Job>),
    vacant: (Sender<()>, Receiver<()>),
    history: Mutex<History>,
}

/// What came of sending a request once.
enum Attempt {
    Answered(Reply, Duration),
    /// The copy had ended in good order after an earlier answer.
    Missed,
    /// Another copy may do better.
    Broke(SimulatorError),
    Fatal(SimulatorError),
    Cancelled,
}

impl Pool {
    pub fn new(program: Program, definition: Arc<Definition>, jobs: usize) -> Arc<Self> {
        let (idle, vacant, halt) = (bounded(jobs), bounded(jobs), Cancel::default());
        (0..jobs).for_each(|_| drop(Slot(vacant.0.clone())));
        Arc::new(Self { program, definition, jobs, halt, idle, vacant, history: Mutex::default() })
    }

    /// The answer with the time that it took, or None if it is no longer wanted.
    ///
    /// A request that keeps breaking copies is a failed evaluation, provided that the simulator can
    /// still answer another. Otherwise the fault is not the request's.
    pub fn ask(
        self: &Arc<Self>,
        call: &Call,
        cancel: &Cancel,
    ) -> Result<Option<(Reply, Duration)>, SimulatorError> {
        let error = match self.attempts(call, cancel) {
            Attempt::Answered(reply, time) => return Ok(Some((reply, time))),
            Attempt::Broke(error) => error,
            Attempt::Fatal(error) => return Err(error),
            Attempt::Missed | Attempt::Cancelled => return Ok(None),
        };
        let known = lock(&self.history).last_answered.clone();
        match self.attempts(&known.unwrap_or_else(|| Call::at_start(&self.definition)), cancel) {
            Attempt::Answered(_, time) => {
                Ok(Some((Reply { error: Some(error.to_string()), ..Reply::default() }, time)))
            }
            Attempt::Cancelled => Ok(None),
            _ => Err(error),
        }
    }

    /// Gives a copy one request and the end of its input. Then even a program that never flushes
    /// shows how long it takes, so a much longer silence is a fault and no longer a doubt.
    pub fn try_with_closed_input(&self) {
        let (call, began) = (Call::at_start(&self.definition), Instant::now());
        let Some(mut copy) =
            (!self.definition.one_shot).then(|| self.spawn(&self.program).ok()).flatten()
        else {
            return;
        };
        lock(&copy.activity).since = Some(began);
        copy.child.send(&call.line());
        copy.child.close_input();
        let limit = TimeLimit {
            time: self.program.timeout,
            includes_start: self.program.launcher.is_empty(),
        };
        let meaning = match copy.answer(limit, &self.halt) {
            Ok(_) => NOT_FLUSHED.to_owned(),
            Err(CallFault::Pipe(Fault::Ended(_))) if !lock(&copy.activity).chatter.is_empty() => {
                format!("gave no answer. {ANSWER}")
            }
            Err(_) => return,
        };
        lock(&self.history).first_limit = Some((3 * began.elapsed() + SLACK, meaning));
    }

    /// Fills in the fields that only the pool knows.
    pub fn report(&self, status: &mut CallStatus) {
        let history = lock(&self.history);
        let copies = history.activities.iter().filter_map(Weak::upgrade);
        let copies = Vec::from_iter(copies.map(|activity| lock(&activity).clone()));
        let up = || copies.iter().filter(|copy| copy.is_up);
        (status.is_live, status.is_halted) = (true, self.halt.is_set());
        (status.jobs, status.running) = (self.jobs, up().count());
        status.waiting = copies.len() - status.running;
        status.waited = up().filter_map(|copy| Some(copy.since?.elapsed())).max();
        (status.restarts, status.last_restart) = (history.restarts, history.last_restart.clone());
        status.loss_line.clone_from(&history.loss_line);
        let explainer = self.explainer();
        status.doubt = up().find_map(|copy| explainer.doubt(copy, history.longest));
        status.advice = history.ends_after_each_answer.then(|| explainer.ends_after_each_answer());
    }

    /// Looks for an answer that no request asked for. With `close`, the copies end too.
    pub fn check_idle(&self, close: bool) -> Result<(), SimulatorError> {
        let mut jobs = Vec::from_iter(self.idle.1.try_iter());
        let deadline = Instant::now() + SLACK + 2 * lock(&self.history).longest.unwrap_or_default();
        jobs.iter_mut().filter(|_| close).for_each(|(copy, _)| copy.child.close_input());
        let mut found = Ok(());
        for (mut copy, slot) in jobs {
            let heard = if close { copy.listen_until(deadline, &self.halt) } else { copy.listen() };
            if let Err(fault @ CallFault::TwoAnswers) = heard {
                let last = lock(&self.history).last_answered.clone();
                found = Err(self.error(fault, copy, last.as_ref()));
            } else if !close {
                let _ = self.idle.0.send((copy, slot));
            }
        }
        found
    }

    pub fn clear_error(&self) {
        let mut history = lock(&self.history);
        (history.restarts, history.last_restart) = (0, None);
    }

    /// Starts no more copies, and waits until all have ended. A busy one is ended by its own thread.
    pub fn stop(&self) {
        self.halt.set();
        while self.vacant.1.len() < self.jobs {
            let mut jobs = Vec::from_iter(self.idle.1.try_iter());
            Child::stop_all(&mut Vec::from_iter(jobs.iter_mut().map(|(copy, _)| &mut copy.child)));
            std::thread::sleep(TICK / 20);
        }
    }

    fn attempts(self: &Arc<Self>, call: &Call, cancel: &Cancel) -> Attempt {
        let mut broken = 0;
        loop {
            let attempt = self.attempt(call, cancel);
            let tries = || match lock(&self.history).longest {
                Some(_) if !self.program.launcher.is_empty() => TRIES_WITH_LAUNCHER,
                _ if self.definition.one_shot => 1,
                _ => TRIES,
            };
            match attempt {
                Attempt::Missed => {}
                Attempt::Broke(_) if broken + 1 < tries() => broken += 1,
                _ => return attempt,
            }
        }
    }

    fn attempt(self: &Arc<Self>, call: &Call, cancel: &Cancel) -> Attempt {
        let (mut started, mut activity) = (never(), None::<Arc<Mutex<Activity>>>);
        let (no_job, no_slot) = (never(), never());
        while !self.halt.is_set() && !cancel.is_set() {
            let may_take = activity.as_deref().is_none_or(|activity| self.is_held_up(activity));
            select_biased! {
                recv(started) -> attempt => return attempt.unwrap_or(Attempt::Cancelled),
                recv(if may_take { &self.idle.1 } else { &no_job }) -> job => {
                    let Ok(job) = job else { return Attempt::Cancelled };
                    // The new copy may have answered and come free between the two looks.
                    if let Ok(attempt) = started.try_recv() {
                        let _ = self.idle.0.send(job);
                        return attempt;
                    }
                    return self.put_to(job, call, |attempt| attempt);
                }
                recv(if activity.is_none() { &self.vacant.1 } else { &no_slot }) -> _ => {
                    let slot = Slot(self.vacant.0.clone());
                    if self.definition.one_shot {
                        return self.run_once(call, slot);
                    }
                    match self.start(call, slot) {
                        Ok((own, answer)) => (activity, started) = (Some(own), answer),
                        Err(error) => return Attempt::Fatal(error),
                    }
                }
                default(TICK) => {}
            }
        }
        Attempt::Cancelled
    }

    /// Whether a new copy's request should go to another too. Some launchers, such as ssh, read it
    /// long before the program does.
    fn is_held_up(&self, activity: &Mutex<Activity>) -> bool {
        let (shortest, activity) = (lock(&self.history).shortest, lock(activity));
        let is_late = |(since, shortest): (Instant, Duration)| since.elapsed() > 2 * shortest;
        !activity.is_up || activity.since.zip(shortest).is_some_and(is_late)
    }

    /// A new copy gets its first request on a thread of its own.
    fn start(
        self: &Arc<Self>,
        call: &Call,
        slot: Slot,
    ) -> Result<(Arc<Mutex<Activity>>, Receiver<Attempt>), SimulatorError> {
        let (copy, (sender, receiver)) = (self.spawn(&self.program)?, bounded(1));
        let (activity, pool, call) = (Arc::clone(&copy.activity), Arc::clone(self), call.clone());
        let first = move || pool.put_to((copy, slot), &call, |attempt| drop(sender.send(attempt)));
        let thread = std::thread::Builder::new().spawn(first);
        thread.map_err(|error| SimulatorError::new(format!("cannot start a thread: {error}")))?;
        Ok((activity, receiver))
    }

    fn spawn(&self, program: &Program) -> Result<RunningCopy, SimulatorError> {
        let child = Child::spawn(program).map_err(|error| {
            SimulatorError::new(format!("cannot start {}: {error}", program.shown()))
        })?;
        let (activity, mut history) = (Arc::default(), lock(&self.history));
        history.activities.retain(|activity| activity.strong_count() > 0);
        history.activities.push(Arc::downgrade(&activity));
        Ok(RunningCopy { child, activity, answers: 0 })
    }

    /// `report` comes before the copy is free, or the request's thread might take it and ask again.
    fn put_to<T>(
        &self,
        (mut copy, slot): Job,
        call: &Call,
        report: impl FnOnce(Attempt) -> T,
    ) -> T {
        let (is_first, first_limit) = {
            let history = lock(&self.history);
            (history.longest.is_none(), history.first_limit.as_ref().map(|limit| limit.0))
        };
        let time = first_limit.filter(|_| is_first).or(self.program.timeout);
        // Once one copy has answered, the others' time in a queue is no fault of the program's.
        let includes_start = is_first && self.program.launcher.is_empty() && first_limit.is_none();
        lock(&copy.activity).since = Some(Instant::now());
        let heard = if copy.answers > 0 { copy.listen() } else { Ok(()) };
        let reply = heard.and_then(|()| {
            copy.child.send(&call.line());
            copy.answer(TimeLimit { time, includes_start }, &self.halt)
        });
        match reply {
            Ok(reply) => {
                let answered = report(self.answered(reply, &copy, call));
                let _ = self.idle.0.send((copy, slot));
                answered
            }
            Err(CallFault::Pipe(Fault::Ended(Some(status))))
                if status.success() && copy.answers > 0 =>
            {
                lock(&self.history).ends_after_each_answer |= copy.answers == 1;
                drop(copy);
                report(Attempt::Missed)
            }
            Err(fault) => report(self.failed(fault, copy, call)),
        }
    }

    fn run_once(&self, call: &Call, _slot: Slot) -> Attempt {
        let mut copy = match self.spawn(&one_shot::for_call(&self.program, &self.definition, call))
        {
            Ok(copy) => copy,
            Err(error) => return Attempt::Fatal(error),
        };
        let now = Instant::now();
        *lock(&copy.activity) = Activity { since: Some(now), is_up: true, ..Activity::default() };
        let deadline = self.program.timeout.map(|timeout| now + timeout);
        match one_shot::answer(&mut copy.child, deadline, &self.halt) {
            Ok((reply, line)) => {
                lock(&self.history).loss_line = Some(clean(&line));
                self.answered(reply, &copy, call)
            }
            Err(fault) => self.failed(fault, copy, call),
        }
    }

    fn answered(&self, reply: Reply, copy: &RunningCopy, call: &Call) -> Attempt {
        let idle = Activity { is_up: true, ..Activity::default() };
        let since = std::mem::replace(&mut *lock(&copy.activity), idle).since;
        let (time, mut history) =
            (since.map_or(Duration::ZERO, |it| it.elapsed()), lock(&self.history));
        history.shortest = Some(history.shortest.map_or(time, |shortest| shortest.min(time)));
        history.longest = history.longest.max(Some(time));
        history.last_answered = Some(call.clone());
        Attempt::Answered(reply, time)
    }

    fn failed(&self, fault: CallFault, copy: RunningCopy, call: &Call) -> Attempt {
        match fault {
            CallFault::Pipe(Fault::Cancelled) => return Attempt::Cancelled,
            CallFault::Pipe(Fault::Ended(_) | Fault::TimedOut) | CallFault::NoNumber => {}
            _ => return Attempt::Fatal(self.error(fault, copy, Some(call))),
        }
        let (error, mut history) = (self.error(fault, copy, Some(call)), lock(&self.history));
        if history.longest.is_none() && history.first_limit.is_some() {
            return Attempt::Fatal(error);
        } else if self.definition.one_shot {
            return Attempt::Broke(error);
        }
        history.restarts += 1;
        if history.restarts > RESTARTS && self.program.launcher.is_empty() {
            let what = format!("gave up after {RESTARTS} restarts: {}", error.what);
            return Attempt::Fatal(SimulatorError { what, ..error });
        }
        history.last_restart = Some(error.clone());
        Attempt::Broke(error)
    }

    /// Ends the copy.
    fn error(&self, fault: CallFault, copy: RunningCopy, call: Option<&Call>) -> SimulatorError {
        let history = lock(&self.history);
        let is_first = history.longest.is_none();
        let what = match (fault, &history.first_limit) {
            (CallFault::Pipe(Fault::TimedOut), Some((_, meaning))) if is_first => meaning.clone(),
            _ => self.explainer().fault(fault, is_first, !copy.child.has_unread_input()),
        };
        drop(history);
        let (program, request) = match call {
            Some(call) if self.definition.one_shot => {
                (one_shot::for_call(&self.program, &self.definition, call).shown(), None)
            }
            _ => (self.program.shown(), call.map(|call| cut(&printable(&call.line()), 200))),
        };
        SimulatorError {
            what: format!("{program} {what}"),
            request,
            output: copy.child.last_words(),
            spoils_journal: matches!(fault, CallFault::TwoAnswers),
        }
    }

    fn explainer(&self) -> Explainer<'_> {
        Explainer { program: &self.program, definition: &self.definition }
    }
}
