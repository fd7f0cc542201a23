//! Sends calls to a simulator's processes, and decides what to do when a process fails to reply.
//!
//! A call that finds no idle process starts a new one, if the number of jobs allows. The new
//! process may wait in a scheduler's queue for ever. So while it is held up, the call moves to the
//! first other process that becomes idle, and the new process's reply is then ignored.

use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use zoview_base::limits::RESTARTS;
use zoview_programs::{Fate, Fault, Lease, Offer, Pool, Program, Slot, Waited, clean};
use zoview_text::{cut, printable};
use zoview_work::cancel::{Cancel, lock};

use super::definition::Definition;
use super::explain::{Explainer, NOT_FLUSHED, REPLY_FORMAT};
use super::one_shot;
use super::process::{Activity, CallFault, Process, TimeLimit};
use super::protocol::{Call, Reply};
use crate::problems::calls::{CallStatus, SimulatorError};

/// The number of processes that may crash or time out on one call before the call is given up.
const TRIES: u32 = 2;
/// The number of tries for a call when there is a launcher and the simulator is known to work. It
/// is larger than [`TRIES`] because a scheduler also ends processes for reasons of its own.
const TRIES_WITH_LAUNCHER: u32 = 8;
/// The margin that is added to any time limit that is estimated from earlier calls.
const SLACK: Duration = Duration::from_secs(2);
/// The most columns of a request that an error message quotes.
const QUOTED_REQUEST_WIDTH: usize = 200;

/// What a dispatcher has learnt about its simulator from the calls so far.
#[derive(Default)]
struct History {
    /// The latest call that got a reply.
    last_answered: Option<Call>,
    /// The shortest time that a reply has taken, or `None` before the first reply.
    shortest: Option<Duration>,
    /// The longest time that a reply has taken, or `None` before the first reply.
    longest: Option<Duration>,
    /// The number of processes that have crashed or timed out, and so had to be replaced.
    restarts: u32,
    /// The failure that caused the latest restart.
    last_restart: Option<SimulatorError>,
    /// Whether any process has exited successfully after giving exactly one reply.
    exits_after_one_reply: bool,
    /// The line of output that a one-shot program's latest loss was taken from.
    loss_line: Option<String>,
    /// The time limit that [`Dispatcher::try_with_closed_input`] has set for the first reply.
    first_reply_limit: Option<FirstReplyLimit>,
    /// The activity of each process. An entry can no longer be upgraded once its process has ended.
    activities: Vec<Weak<Mutex<Activity>>>,
}

impl History {
    fn has_any_reply(&self) -> bool {
        self.longest.is_some()
    }
}

/// How long a simulator's first reply may take, as measured by a trial with its input closed.
struct FirstReplyLimit {
    time: Duration,
    /// What the user is told, after the command, if the reply takes longer than `time`.
    diagnosis: String,
}

/// The result of sending a call to one process.
enum Attempt {
    /// The process gave this reply, and took this long.
    Replied(Reply, Duration),
    /// The process had exited successfully after an earlier reply. That is no failure, and the call
    /// is simply sent again.
    AlreadyExited,
    /// The process failed, but another process might succeed with the same call.
    Retryable(SimulatorError),
    /// The simulator has a fault that trying again would not mend.
    Fatal(SimulatorError),
    /// The reply is no longer wanted.
    Cancelled,
}

/// Makes calls to a simulator, on a pool of its processes. Many threads may call at once.
pub struct Dispatcher {
    program: Program,
    definition: Arc<Definition>,
    pool: Pool<Process>,
    history: Mutex<History>,
}

impl Dispatcher {
    /// Makes a dispatcher that runs up to `jobs` processes of `program`. No process is started
    /// until a call needs it.
    pub fn new(program: Program, definition: Arc<Definition>, jobs: usize) -> Arc<Self> {
        Arc::new(Self { program, definition, pool: Pool::new(jobs), history: Mutex::default() })
    }

    /// Returns the number of calls that can be made at once.
    pub(super) fn jobs(&self) -> usize {
        self.pool.limit()
    }

    /// Returns the flag that halts the simulator. Once it is set, the calls in progress are given
    /// up and no more are made.
    pub fn halt(&self) -> &Cancel {
        self.pool.halt()
    }

    /// Makes `call`, and returns the reply with the time that it took. Returns `Ok(None)` if
    /// `cancel` is set or the simulator is halted first.
    ///
    /// If processes keep crashing or timing out on this call, a call that should work is tried as a
    /// control. If the control succeeds, `call` is to blame, and its reply is a failed evaluation.
    /// If the control fails too, the simulator is to blame, and the result is an error.
    pub fn ask(
        self: &Arc<Self>,
        call: &Call,
        cancel: &Cancel,
    ) -> Result<Option<(Reply, Duration)>, SimulatorError> {
        let error = match self.attempt_with_retries(call, cancel) {
            Attempt::Replied(reply, time) => return Ok(Some((reply, time))),
            Attempt::Retryable(error) => error,
            Attempt::Fatal(error) => return Err(error),
            Attempt::AlreadyExited | Attempt::Cancelled => return Ok(None),
        };
        let last_answered = lock(&self.history).last_answered.clone();
        let control = last_answered.unwrap_or_else(|| Call::at_start(&self.definition));
        match self.attempt_with_retries(&control, cancel) {
            Attempt::Replied(_, time) => {
                let failed = Reply { error: Some(error.to_string()), ..Reply::default() };
                Ok(Some((failed, time)))
            }
            Attempt::Cancelled => Ok(None),
            _ => Err(error),
        }
    }

    /// Runs a trial that tells a slow simulator from one that does not flush its output. Call it
    /// before any call is made. It does nothing for a one-shot program.
    ///
    /// A process gets one request, and its input is closed. It then exits, which flushes its
    /// output, and so shows how long a call takes. If the first real call takes much longer than
    /// that, it fails with a diagnosis instead of waiting for ever.
    pub fn try_with_closed_input(&self) {
        if self.definition.one_shot {
            return;
        }
        let began = Instant::now();
        let Some(Offer::Vacant(slot)) = self.pool.borrow(self.halt()) else { return };
        let Ok(mut process) = self.start(slot, &self.program) else { return };
        lock(&process.activity).since = Some(began);
        process.child.send(&Call::at_start(&self.definition).line());
        process.child.close_input();
        let limit = TimeLimit {
            time: self.program.timeout,
            includes_start: self.program.launcher.is_empty(),
        };
        let reply = process.read_reply(limit, self.halt());
        // The process may take a while to end, and must not look as if it still owed a reply.
        let has_chattered = !process.mark_idle().chatter.is_empty();
        let diagnosis = match reply {
            Ok(_) => NOT_FLUSHED.to_owned(),
            Err(CallFault::Pipe(Fault::Ended(_))) if has_chattered => {
                format!("gave no answer. {REPLY_FORMAT}")
            }
            Err(_) => return,
        };
        let time = 3 * began.elapsed() + SLACK;
        lock(&self.history).first_reply_limit = Some(FirstReplyLimit { time, diagnosis });
    }

    /// Fills in the fields of `status` that describe the processes, and leaves the other fields.
    pub(super) fn report(&self, status: &mut CallStatus) {
        let history = lock(&self.history);
        let alive = history.activities.iter().filter_map(Weak::upgrade);
        let (running, waiting): (Vec<Activity>, Vec<Activity>) =
            alive.map(|activity| lock(&activity).clone()).partition(|activity| activity.is_up);
        status.is_live = true;
        status.is_halted = self.halt().is_set();
        status.jobs = self.jobs();
        status.running = running.len();
        status.waiting = waiting.len();
        status.waited = running.iter().filter_map(Activity::time_on_call).max();
        status.restarts = history.restarts;
        status.last_restart.clone_from(&history.last_restart);
        status.loss_line.clone_from(&history.loss_line);
        let explainer = self.explainer();
        status.doubt =
            running.iter().find_map(|activity| explainer.doubt(activity, history.longest));
        if history.exits_after_one_reply {
            status.advice = Some(explainer.exits_after_one_reply());
        }
    }

    /// Fails if an idle process has written a reply that no request asked for.
    ///
    /// With `close`, the idle processes also have their input closed, are read to their end, and
    /// are stopped. That catches an extra reply that is still to come.
    pub(super) fn check_idle(&self, close: bool) -> Result<(), SimulatorError> {
        let mut idle = self.pool.borrow_all_idle();
        let longest = lock(&self.history).longest.unwrap_or_default();
        let deadline = Instant::now() + SLACK + 2 * longest;
        if close {
            for process in &mut idle {
                process.child.close_input();
            }
        }
        let mut result = Ok(());
        for mut process in idle {
            let checked = if close {
                process.check_silent_until(deadline, self.halt())
            } else {
                process.check_silent()
            };
            if let Err(fault @ CallFault::TwoReplies) = checked {
                let last_answered = lock(&self.history).last_answered.clone();
                result = Err(self.give_up_on(&mut process, fault, last_answered.as_ref()));
            } else if !close {
                process.give_back();
            }
        }
        result
    }

    /// Forgets the restarts so far, so that the simulator gets its full allowance of them again.
    pub(super) fn forget_restarts(&self) {
        let mut history = lock(&self.history);
        history.restarts = 0;
        history.last_restart = None;
    }

    /// Halts the simulator, and waits until all of its processes have ended.
    pub(super) fn close(&self) {
        self.pool.close_and_wait();
    }

    /// Sends `call` to one process after another, until it gets a result that is final or it has
    /// used up its tries.
    fn attempt_with_retries(self: &Arc<Self>, call: &Call, cancel: &Cancel) -> Attempt {
        let mut failures = 0;
        loop {
            match self.attempt(call, cancel) {
                Attempt::AlreadyExited => {}
                Attempt::Retryable(_) if failures + 1 < self.allowed_tries() => failures += 1,
                last => return last,
            }
        }
    }

    /// Returns the number of processes that may fail on one call before the call is given up.
    fn allowed_tries(&self) -> u32 {
        if !self.program.launcher.is_empty() && lock(&self.history).has_any_reply() {
            TRIES_WITH_LAUNCHER
        } else if self.definition.one_shot {
            1
        } else {
            TRIES
        }
    }

    /// Sends `call` to an idle process or to a new one, after waiting until either is possible.
    fn attempt(self: &Arc<Self>, call: &Call, cancel: &Cancel) -> Attempt {
        let attempt = match self.pool.borrow(cancel) {
            None => Ok(Attempt::Cancelled),
            Some(Offer::Idle(lease)) => Ok(lease.use_here(|process| self.exchange(process, call))),
            Some(Offer::Vacant(slot)) if self.definition.one_shot => self.run_one_shot(slot, call),
            Some(Offer::Vacant(slot)) => self.attempt_on_new_process(slot, call, cancel),
        };
        attempt.unwrap_or_else(Attempt::Fatal)
    }

    /// Starts a process in `slot` and sends it `call`. If that process is held up and another
    /// becomes idle, the other process gets the call too, and its result is the one returned.
    ///
    /// The error is a failure to start the process or its thread.
    fn attempt_on_new_process(
        self: &Arc<Self>,
        slot: Slot<Process>,
        call: &Call,
        cancel: &Cancel,
    ) -> Result<Attempt, SimulatorError> {
        let lease = self.start(slot, &self.program)?;
        let activity = Arc::clone(&lease.activity);
        let (dispatcher, first_call) = (Arc::clone(self), call.clone());
        let background = lease
            .use_in_background(move |process| dispatcher.exchange(process, &first_call))
            .map_err(|error| SimulatorError::new(format!("cannot start a thread: {error}")))?;
        Ok(match background.wait(|| self.is_held_up(&activity), cancel) {
            Waited::Finished(attempt) => attempt,
            Waited::Substitute(lease) => lease.use_here(|process| self.exchange(process, call)),
            Waited::Cancelled => Attempt::Cancelled,
        })
    }

    /// Returns whether a new process is so slow that its first call should go to another process.
    ///
    /// That is so while it has not read the request, and also once it has taken twice as long as
    /// the quickest call. Launchers such as ssh read the request long before the program does.
    fn is_held_up(&self, activity: &Mutex<Activity>) -> bool {
        let shortest = lock(&self.history).shortest;
        let activity = lock(activity);
        let is_late = match (activity.time_on_call(), shortest) {
            (Some(taken), Some(shortest)) => taken > 2 * shortest,
            _ => false,
        };
        !activity.is_up || is_late
    }

    /// Starts `program` in `slot`, and registers the new process for [`Self::report`].
    fn start(
        &self,
        slot: Slot<Process>,
        program: &Program,
    ) -> Result<Lease<Process>, SimulatorError> {
        let process = slot.start(program, Process::new)?;
        let mut history = lock(&self.history);
        history.activities.retain(|activity| activity.strong_count() > 0);
        history.activities.push(Arc::downgrade(&process.activity));
        Ok(process)
    }

    /// Sends `call` to `process` and reads the reply. Only a process that replies is reused.
    fn exchange(&self, process: &mut Process, call: &Call) -> (Attempt, Fate) {
        match process.ask(call, self.time_limit(), self.halt()) {
            Ok(reply) => (self.note_reply(process, call, reply), Fate::Reuse),
            Err(CallFault::Pipe(Fault::Ended(Some(status))))
                if status.success() && process.replies > 0 =>
            {
                lock(&self.history).exits_after_one_reply |= process.replies == 1;
                (Attempt::AlreadyExited, Fate::Stop)
            }
            Err(fault) => (self.note_fault(process, call, fault), Fate::Stop),
        }
    }

    /// Returns the time limit for the next call to a program that reads requests in a loop.
    fn time_limit(&self) -> TimeLimit {
        let history = lock(&self.history);
        let is_first = !history.has_any_reply();
        match &history.first_reply_limit {
            Some(limit) if is_first => TimeLimit { time: Some(limit.time), includes_start: false },
            // The start counts only until the program is known to work, and never behind a
            // launcher, since time in a scheduler's queue is not the program's fault.
            _ => TimeLimit {
                time: self.program.timeout,
                includes_start: is_first && self.program.launcher.is_empty(),
            },
        }
    }

    /// Runs a one-shot program in `slot`, with the values of `call` in its arguments. The error is
    /// a failure to start the program.
    fn run_one_shot(&self, slot: Slot<Process>, call: &Call) -> Result<Attempt, SimulatorError> {
        let program = one_shot::for_call(&self.program, &self.definition, call);
        let mut process = self.start(slot, &program)?;
        let now = Instant::now();
        *lock(&process.activity) =
            Activity { since: Some(now), is_up: true, ..Activity::default() };
        let deadline = self.program.timeout.map(|timeout| now + timeout);
        Ok(match one_shot::read_reply(&mut process.child, deadline, self.halt()) {
            Ok((reply, line)) => {
                lock(&self.history).loss_line = Some(clean(&line));
                self.note_reply(&process, call, reply)
            }
            Err(fault) => self.note_fault(&mut process, call, fault),
        })
    }

    /// Marks `process` as idle, and adds its successful `call` to the history.
    fn note_reply(&self, process: &Process, call: &Call, reply: Reply) -> Attempt {
        let time = process.mark_idle().time_on_call().unwrap_or_default();
        let mut history = lock(&self.history);
        history.shortest = Some(history.shortest.map_or(time, |shortest| shortest.min(time)));
        history.longest = history.longest.max(Some(time));
        history.last_answered = Some(call.clone());
        Attempt::Replied(reply, time)
    }

    /// Decides whether `call` is worth sending again after `process` has failed on it, and counts
    /// the restart if so. The caller must then stop the process.
    fn note_fault(&self, process: &mut Process, call: &Call, fault: CallFault) -> Attempt {
        let may_be_chance = match fault {
            CallFault::Pipe(Fault::Cancelled) => return Attempt::Cancelled,
            CallFault::Pipe(Fault::Ended(_) | Fault::TimedOut) | CallFault::NoNumber => true,
            _ => false,
        };
        let error = self.give_up_on(process, fault, Some(call));
        let mut history = lock(&self.history);
        let is_diagnosed = !history.has_any_reply() && history.first_reply_limit.is_some();
        if !may_be_chance || is_diagnosed {
            return Attempt::Fatal(error);
        }
        // A one-shot program is started for every call anyway, so it has no restarts to count.
        if self.definition.one_shot {
            return Attempt::Retryable(error);
        }
        history.restarts += 1;
        if history.restarts > RESTARTS && self.program.launcher.is_empty() {
            let what = format!("gave up after {RESTARTS} restarts: {}", error.what);
            return Attempt::Fatal(SimulatorError { what, ..error });
        }
        history.last_restart = Some(error.clone());
        Attempt::Retryable(error)
    }

    /// Asks `process` to end, and returns the report of its `fault`, which quotes `call`.
    fn give_up_on(
        &self,
        process: &mut Process,
        fault: CallFault,
        call: Option<&Call>,
    ) -> SimulatorError {
        let what = self.describe(fault, !process.child.has_unread_input());
        let mut error = match call {
            // The command of a one-shot program already shows the values of the call.
            Some(call) if self.definition.one_shot => {
                let program = one_shot::for_call(&self.program, &self.definition, call);
                process.child.give_up(&program, &what)
            }
            _ => SimulatorError {
                request: call.map(|call| cut(&printable(&call.line()), QUOTED_REQUEST_WIDTH)),
                ..process.child.give_up(&self.program, &what)
            },
        };
        error.is_out_of_step = matches!(fault, CallFault::TwoReplies);
        error
    }

    /// Returns the words that follow the command in the report of `fault`. `has_read` says whether
    /// the process had read its request.
    fn describe(&self, fault: CallFault, has_read: bool) -> String {
        let history = lock(&self.history);
        let is_first = !history.has_any_reply();
        match (fault, &history.first_reply_limit) {
            (CallFault::Pipe(Fault::TimedOut), Some(limit)) if is_first => limit.diagnosis.clone(),
            _ => self.explainer().fault(fault, is_first, has_read),
        }
    }

    fn explainer(&self) -> Explainer<'_> {
        Explainer { program: &self.program, definition: &self.definition }
    }
}
