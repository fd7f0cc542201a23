//! One running copy of a simulator, and one request to it.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::protocol::{OutputLine, Reply};
use zoview_programs::{Child, Fault, TICK, clean};
use zoview_work::cancel::{Cancel, lock};

/// Why a request got no answer.
#[derive(Clone, Copy)]
pub enum CallFault {
    Pipe(Fault),
    Garbled,
    TwoAnswers,
    /// It answered before it had read any request.
    Unasked,
    /// A one-shot program ended well, but without a loss.
    NoNumber,
}

impl From<Fault> for CallFault {
    fn from(fault: Fault) -> Self {
        Self::Pipe(fault)
    }
}

/// What other threads may know of a copy.
#[derive(Clone, Default)]
pub struct Activity {
    /// When the call in hand began, or when the copy came up if that was later.
    pub since: Option<Instant>,
    /// Whether it has read a request. Until then it is starting, or waits in a queue.
    pub is_up: bool,
    /// The latest that it wrote before its first answer.
    pub chatter: String,
}

/// How long an answer may take.
#[derive(Clone, Copy)]
pub struct TimeLimit {
    pub time: Option<Duration>,
    pub includes_start: bool,
}

pub struct RunningCopy {
    pub child: Child,
    pub activity: Arc<Mutex<Activity>>,
    pub answers: u64,
}

impl RunningCopy {
    /// The answer to the request that has been sent.
    pub fn answer(&mut self, limit: TimeLimit, cancel: &Cancel) -> Result<Reply, CallFault> {
        let reply = match self.answers {
            0 => self.first_answer(limit, cancel)?,
            _ => self.next_answer(limit.time.map(|time| Instant::now() + time), cancel)?,
        };
        self.answers += 1;
        self.check_buffered().map(|()| reply)
    }

    /// Reads what it has written unasked, which must not be an answer.
    pub fn listen(&mut self) -> Result<(), CallFault> {
        self.child.drain();
        self.check_buffered()
    }

    /// The same until it ends, once its input has closed.
    pub fn listen_until(&mut self, deadline: Instant, cancel: &Cancel) -> Result<(), CallFault> {
        self.next_answer(Some(deadline), cancel).and(Err(CallFault::TwoAnswers))
    }

    fn check_buffered(&mut self) -> Result<(), CallFault> {
        while let Some(line) = self.child.buffered_line()? {
            self.reply_in(&line)?.map_or(Ok(()), |_| Err(CallFault::TwoAnswers))?;
        }
        Ok(())
    }

    fn next_answer(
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

    /// It waits in short turns, to report how the copy is coming along.
    fn first_answer(&mut self, limit: TimeLimit, cancel: &Cancel) -> Result<Reply, CallFault> {
        let mut began = limit.includes_start.then(Instant::now);
        loop {
            let said = match self.child.read_line(Some(Instant::now() + TICK), cancel) {
                Ok(line) => match self.reply_in(&line)? {
                    Some(_) if self.child.has_unread_input() => return Err(CallFault::Unasked),
                    Some(reply) => return Ok(reply),
                    None => clean(&line),
                },
                Err(Fault::TimedOut) => self.child.unfinished_line(),
                Err(fault) => return Err(fault.into()),
            };
            let mut activity = lock(&self.activity);
            if !said.is_empty() {
                activity.chatter = said;
            }
            if !activity.is_up && !self.child.has_unread_input() {
                (activity.is_up, activity.since) = (true, Some(Instant::now()));
                began = began.or(activity.since);
            }
            if began.zip(limit.time).is_some_and(|(began, time)| began.elapsed() > time) {
                return Err(Fault::TimedOut.into());
            }
        }
    }

    fn reply_in(&mut self, line: &str) -> Result<Option<Reply>, CallFault> {
        match OutputLine::parse(line) {
            OutputLine::Answer(reply) => Ok(Some(reply)),
            other => {
                self.child.keep(line);
                if other == OutputLine::Garbled { Err(CallFault::Garbled) } else { Ok(None) }
            }
        }
    }
}
