//! The copies of a simulator, and what is done when one of them fails to answer.

use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::process::{EXIT_GRACE, Fault, Process, ProcessHandle, Program};
use super::protocol::Reply;
use crate::cancel::lock;
use crate::limits::{LINE_BYTES, RESTARTS};
use crate::problems::calls::{CallStatus, SimulatorError};
use crate::text::{cut, printable};

/// How long a simulator that has never answered is waited for before its input is closed. A slow
/// one then still answers, and one that only forgot to flush does so at once.
const FIRST_PATIENCE: Duration = Duration::from_millis(3300);

const NO_SHELL: &str = "; there is no shell, so make each word an item of `command`";
const NOT_FLUSHED: &str = "answers only when its input is closed, so its output is not being \
    flushed. Flush after each answer; in Python, print(..., flush=True)";
const NO_ANSWER: &str = "gave no answer. An answer is one flushed line: JSON such as \
    {\"loss\": 1.5}, with that key and those quotes, or a bare number. If it only needed longer, \
    set `timeout`";

#[derive(Default)]
struct History {
    /// The last request that was answered in the ordinary way.
    last_answered: Option<String>,
    /// Calls that ended as soon as the copy's input closed.
    idle_closes: u32,
    longest: Duration,
    restarts: u32,
    /// Why a copy was last started again.
    last_restart: Option<SimulatorError>,
    copies: Vec<Weak<ProcessHandle>>,
    is_stopped: bool,
}

pub struct Pool {
    program: Program,
    pub jobs: usize,
    /// A slot for each job. Its copy starts when it is first needed.
    free: (Sender<Option<Process>>, Receiver<Option<Process>>),
    history: Mutex<History>,
}

/// The right to use one copy, until it is dropped.
pub struct Lease<'a> {
    pool: &'a Pool,
    process: Option<Process>,
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        // There is always room, and the pool holds the other end.
        let _ = self.pool.free.0.send(self.process.take());
    }
}

impl Pool {
    /// Starts the first copy, so that a wrong command is known at once.
    pub fn start(program: Program, jobs: usize) -> Result<Self, SimulatorError> {
        let pool = Self { program, jobs, free: bounded(jobs), history: Mutex::default() };
        let copies = [Some(pool.spawn()?)].into_iter().chain(std::iter::repeat_with(|| None));
        copies.take(jobs).for_each(|process| drop(Lease { pool: &pool, process }));
        Ok(pool)
    }

    /// Waits for a copy to be free.
    pub fn lease(&self) -> Lease<'_> {
        Lease { pool: self, process: self.free.1.recv().ok().flatten() }
    }

    /// Fills in the fields that only the pool knows.
    pub fn report(&self, status: &mut CallStatus) {
        let history = lock(&self.history);
        (status.is_live, status.jobs, status.restarts) = (true, self.jobs, history.restarts);
        status.waited = history.copies.iter().filter_map(|copy| copy.upgrade()?.waited()).max();
        status.last_restart.clone_from(&history.last_restart);
    }

    /// Looks for an answer that no request asked for. With `close`, the copies end too.
    pub fn check_idle(&self, close: bool) -> Result<(), SimulatorError> {
        let patience = EXIT_GRACE + 2 * lock(&self.history).longest;
        let jobs: Vec<Lease> =
            self.free.1.try_iter().map(|process| Lease { pool: self, process }).collect();
        for mut job in jobs {
            let Some(copy) = &mut job.process else { continue };
            let heard = if close { copy.close(patience) } else { copy.listen() };
            if let Err(fault @ Fault::TwoAnswers) = heard {
                let last = lock(&self.history).last_answered.clone().unwrap_or_default();
                return Err(job.error_for(&fault, &last));
            }
            job.process.take_if(|_| close);
        }
        Ok(())
    }

    pub fn clear_error(&self) {
        let mut history = lock(&self.history);
        (history.idle_closes, history.restarts, history.last_restart) = (0, 0, None);
    }

    /// Kills every copy, and starts no more.
    pub fn stop(&self) {
        let mut history = lock(&self.history);
        history.is_stopped = true;
        history.copies.iter().filter_map(Weak::upgrade).for_each(|copy| copy.kill());
    }

    fn spawn(&self) -> Result<Process, SimulatorError> {
        let mut history = lock(&self.history);
        let process = match history.is_stopped {
            true => Err(std::io::ErrorKind::Interrupted.into()),
            false => Process::spawn(&self.program),
        };
        let process = process.map_err(|error| {
            let hint = if self.program.command[0].contains(' ') { NO_SHELL } else { "" };
            SimulatorError::new(format!("cannot start `{}`: {error}{hint}", self.command()))
        })?;
        history.copies.retain(|copy| copy.strong_count() > 0);
        history.copies.push(Arc::downgrade(&process.handle));
        Ok(process)
    }

    fn command(&self) -> String {
        printable(&self.program.command.join(" "))
    }
}

/// What came of sending a request once.
enum Attempt {
    Answered(Reply),
    /// Another copy may do better.
    Broke(SimulatorError),
}

impl Lease<'_> {
    /// A request that breaks two copies is a failed evaluation, provided that the simulator can
    /// still answer an earlier one. Otherwise the fault is not the request's.
    pub fn ask(&mut self, request: &str) -> Result<Reply, SimulatorError> {
        if let Attempt::Answered(reply) = self.attempt(request)? {
            return Ok(reply);
        }
        let error = match self.attempt(request)? {
            Attempt::Answered(reply) => return Ok(reply),
            Attempt::Broke(error) => error,
        };
        let last_answered = lock(&self.pool.history).last_answered.clone();
        match last_answered.map(|last_answered| self.attempt(&last_answered)).transpose()? {
            Some(Attempt::Answered(_)) => {
                Ok(Reply { error: Some(error.to_string()), ..Reply::default() })
            }
            _ => Err(error),
        }
    }

    fn attempt(&mut self, request: &str) -> Result<Attempt, SimulatorError> {
        let (pool, timeout) = (self.pool, self.pool.program.timeout);
        let process = match &mut self.process {
            Some(process) => process,
            none => none.insert(pool.spawn()?),
        };
        let patience = Some(lock(&pool.history))
            .filter(|history| history.last_answered.is_none())
            .map(|history| timeout.unwrap_or(FIRST_PATIENCE.max(2 * history.longest)));
        let grace = patience.map_or(Duration::ZERO, |_| EXIT_GRACE);
        let (began, deadline) = (Instant::now(), timeout.map(|timeout| timeout + grace));
        let (reply, closed) = process.ask(request, patience, deadline);

        let mut history = lock(&pool.history);
        history.longest = history.longest.max(began.elapsed());
        let was_idle = closed.is_some_and(|closed| closed.elapsed() < EXIT_GRACE)
            && history.last_answered.is_none();
        history.idle_closes += u32::from(was_idle);
        let is_hopeless = was_idle && history.idle_closes > 1;
        history.restarts += u32::from(reply.is_err());
        let has_restarted_too_often = history.restarts > RESTARTS;
        if reply.is_ok() && closed.is_none() {
            request.clone_into(history.last_answered.get_or_insert_default());
        }
        drop(history);
        match reply {
            Ok(_) if is_hopeless => Err(self.explain(NOT_FLUSHED, request)),
            Ok(reply) => {
                self.process.take_if(|_| closed.is_some());
                Ok(Attempt::Answered(reply))
            }
            Err(Fault::Ended(_)) if is_hopeless => Err(self.explain(NO_ANSWER, request)),
            Err(fault @ (Fault::Ended(_) | Fault::TimedOut)) if !has_restarted_too_often => {
                let error = self.error_for(&fault, request);
                lock(&pool.history).last_restart = Some(error.clone());
                Ok(Attempt::Broke(error))
            }
            Err(fault @ (Fault::Ended(_) | Fault::TimedOut)) => {
                let error = self.error_for(&fault, request);
                let what = format!("gave up after {RESTARTS} restarts: {}", error.what);
                Err(SimulatorError { what, ..error })
            }
            Err(fault) => Err(self.error_for(&fault, request)),
        }
    }

    fn error_for(&mut self, fault: &Fault, request: &str) -> SimulatorError {
        let what = match fault {
            Fault::Ended(Some(status)) if status.success() => "ended without an answer. It must keep running, and answer each line that it reads".to_owned(),
            Fault::Ended(Some(status)) => format!("crashed ({status})"),
            Fault::Ended(None) => "closed its output without an answer".to_owned(),
            Fault::TimedOut => format!("gave no answer within its timeout of {} s", self.pool.program.timeout.unwrap_or_default().as_secs_f64()),
            Fault::TooLong => format!("wrote a line longer than the limit of {} MiB", LINE_BYTES >> 20),
            Fault::Garbled => "wrote an answer that cannot be read. It must be JSON, with one number as \"loss\"".to_owned(),
            Fault::TwoAnswers => "gave two answers to one request. A line with only a number is an answer, so print anything else to standard error".to_owned(),
        };
        let spoils_journal = matches!(fault, Fault::TwoAnswers);
        SimulatorError { spoils_journal, ..self.explain(&what, request) }
    }

    /// Ends the copy.
    fn explain(&mut self, what: &str, request: &str) -> SimulatorError {
        SimulatorError {
            what: format!("`{}` {what}", self.pool.command()),
            request: Some(cut(&printable(request), 200)),
            output: self.process.take().map(Process::final_output).unwrap_or_default(),
            spoils_journal: false,
        }
    }
}
