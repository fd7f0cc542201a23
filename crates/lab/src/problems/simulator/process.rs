//! One process of a simulator: sending it a request, and picking the reply out of its output.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use zoview_programs::{Child, Fault, TICK, clean};
use zoview_work::cancel::{Cancel, lock};

use super::protocol::{Call, OutputLine, Reply};

/// The reason why a process gave no usable reply to a request.
#[derive(Clone, Copy)]
pub enum CallFault {
    /// No line could be read from the process.
    Pipe(Fault),
    /// The process wrote a line that is meant as a reply, but that cannot be parsed.
    Garbled,
    /// The process wrote a second reply to one request.
    TwoReplies,
    /// The process wrote a reply before it had read any request.
    Unasked,
    /// A one-shot program exited successfully, but printed no loss.
    NoNumber,
    /// A one-shot program printed a loss that can be read in several ways.
    AmbiguousNumber,
}

impl From<Fault> for CallFault {
    fn from(fault: Fault) -> Self {
        Self::Pipe(fault)
    }
}

/// What a process is doing, as other threads see it while they report on progress.
#[derive(Clone, Default)]
pub struct Activity {
    /// When the current call was sent or, for a new process, when the process read it. It is `None`
    /// while the process is idle.
    pub since: Option<Instant>,
    /// Whether the process has read a request. Until then it is starting, or waiting in a queue.
    pub is_up: bool,
    /// The latest line that the process has written while its first reply is awaited, or an empty
    /// string if there is none.
    pub chatter: String,
    /// The text that the process has written since its last newline, while its first reply is
    /// awaited. It may well be that reply, with its newline still to come.
    pub unfinished: String,
}

impl Activity {
    /// Returns how long the current call has taken so far, or `None` if the process is idle.
    pub fn time_on_call(&self) -> Option<Duration> {
        self.since.map(|since| since.elapsed())
    }
}

/// How long a process may take to reply.
#[derive(Clone, Copy)]
pub struct TimeLimit {
    /// The time allowed, or `None` for no limit.
    pub time: Option<Duration>,
    /// Whether a new process's start counts against the limit. If not, the time runs from when the
    /// process reads its first request.
    pub includes_start: bool,
}

/// A running process of a simulator.
pub struct Process {
    pub child: Child,
    pub activity: Arc<Mutex<Activity>>,
    /// The number of requests that this process has replied to.
    pub replies: u64,
}

impl AsMut<Child> for Process {
    fn as_mut(&mut self) -> &mut Child {
        &mut self.child
    }
}

impl Process {
    pub fn new(child: Child) -> Self {
        Self { child, activity: Arc::default(), replies: 0 }
    }

    /// Records that the process has no call in hand, and returns its activity until now.
    pub fn mark_idle(&self) -> Activity {
        let idle = Activity { is_up: true, ..Activity::default() };
        std::mem::replace(&mut *lock(&self.activity), idle)
    }

    /// Sends `call`, and waits for the reply.
    pub fn ask(
        &mut self,
        call: &Call,
        limit: TimeLimit,
        cancel: &Cancel,
    ) -> Result<Reply, CallFault> {
        lock(&self.activity).since = Some(Instant::now());
        if self.replies > 0 {
            // An extra reply to the previous request must not be taken for the reply to this one.
            self.check_silent()?;
        }
        self.child.send(&call.line());
        self.read_reply(limit, cancel)
    }

    /// Waits for the reply to a request that has already been sent. It fails if a second reply has
    /// arrived along with the first.
    pub fn read_reply(&mut self, limit: TimeLimit, cancel: &Cancel) -> Result<Reply, CallFault> {
        let reply = if self.replies == 0 {
            self.first_reply(limit, cancel)?
        } else {
            self.next_reply(limit.time.map(|time| Instant::now() + time), cancel)?
        };
        self.replies += 1;
        self.check_buffered_lines()?;
        Ok(reply)
    }

    /// Reads what an idle process has written so far, and fails if a reply is among it.
    pub fn check_silent(&mut self) -> Result<(), CallFault> {
        self.child.drain();
        self.check_buffered_lines()
    }

    /// Reads the output of an idle process whose input is closed, until that output ends or
    /// `deadline` passes. It fails if a reply is among the output.
    pub fn check_silent_until(
        &mut self,
        deadline: Instant,
        cancel: &Cancel,
    ) -> Result<(), CallFault> {
        match self.next_reply(Some(deadline), cancel) {
            Ok(_) => Err(CallFault::TwoReplies),
            Err(CallFault::Pipe(_)) => Ok(()),
            Err(fault) => Err(fault),
        }
    }

    /// Consumes the lines that have already been read from the pipe, and fails if any is a reply.
    fn check_buffered_lines(&mut self) -> Result<(), CallFault> {
        while let Some(line) = self.child.buffered_line()? {
            if self.reply_in(&line)?.is_some() {
                return Err(CallFault::TwoReplies);
            }
        }
        Ok(())
    }

    /// Reads lines until one of them is a reply, and returns that reply.
    fn next_reply(
        &mut self,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<Reply, CallFault> {
        loop {
            let line = self.child.read_line(deadline, cancel)?;
            if let Some(reply) = self.reply_in(&line)? {
                return Ok(reply);
            }
        }
    }

    /// Waits for the first reply of a new process. It waits one [`TICK`] at a time, so that it can
    /// keep the [`Activity`] up to date while the process starts.
    fn first_reply(&mut self, limit: TimeLimit, cancel: &Cancel) -> Result<Reply, CallFault> {
        let mut timed_from = if limit.includes_start { Some(Instant::now()) } else { None };
        loop {
            let (chatter, unfinished) =
                match self.child.read_line(Some(Instant::now() + TICK), cancel) {
                    Ok(line) => match self.reply_in(&line)? {
                        Some(_) if self.child.has_unread_input() => return Err(CallFault::Unasked),
                        Some(reply) => return Ok(reply),
                        None => (clean(&line), String::new()),
                    },
                    Err(Fault::TimedOut) => (String::new(), self.child.unfinished_line()),
                    Err(fault) => return Err(fault.into()),
                };
            let mut activity = lock(&self.activity);
            activity.unfinished = unfinished;
            if !chatter.is_empty() {
                activity.chatter = chatter;
            }
            if !activity.is_up && !self.child.has_unread_input() {
                activity.is_up = true;
                activity.since = Some(Instant::now());
                timed_from = timed_from.or(activity.since);
            }
            if let (Some(start), Some(time)) = (timed_from, limit.time)
                && start.elapsed() > time
            {
                return Err(Fault::TimedOut.into());
            }
        }
    }

    /// Returns the reply in `line`, or `None` if the line is other output. Any line that is not a
    /// valid reply is kept, to be shown if the process fails.
    fn reply_in(&mut self, line: &str) -> Result<Option<Reply>, CallFault> {
        match OutputLine::parse(line) {
            OutputLine::Answer(reply) => Ok(Some(reply)),
            OutputLine::Chatter => {
                self.child.keep(line);
                Ok(None)
            }
            OutputLine::Garbled => {
                self.child.keep(line);
                Err(CallFault::Garbled)
            }
        }
    }
}
