//! A running program: lines in, lines out, and an orderly end.

use std::fmt;
use std::io;
use std::process::{ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::Program;
use super::pipes::Pipes;
use super::tail::{Tail, clean};
use super::tree::ProcessTree;
use zoview_base::limits::LINE_BYTES;
use zoview_work::cancel::Cancel;

/// How soon a wait notices that it has been cancelled, or that the child has gone.
pub const TICK: Duration = Duration::from_millis(20);
/// What a program gets to end in once its input has closed, and then once it has been told to.
const AFTER_CLOSING: Duration = Duration::from_secs(2);
const AFTER_ASKING: Duration = Duration::from_secs(if cfg!(unix) { 5 } else { 0 });
/// How long its exit may lag behind the end of its output.
const EXIT_LAG: Duration = Duration::from_millis(500);

/// Why no line came.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Its output has ended, and so has the program if there is a status.
    Ended(Option<ExitStatus>),
    TimedOut,
    Cancelled,
    TooLong,
    WantsTerminal,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ended(Some(status)) if status.success() => f.write_str("ended without an answer"),
            Self::Ended(Some(status)) => write!(f, "crashed ({status})"),
            Self::Ended(None) => f.write_str("closed its output without an answer"),
            Self::TimedOut => f.write_str("gave no answer in time"),
            Self::Cancelled => f.write_str("was stopped"),
            Self::TooLong => {
                write!(f, "wrote a line longer than the limit of {} MiB", LINE_BYTES >> 20)
            }
            Self::WantsTerminal => f.write_str(
                "wants a terminal, perhaps to ask for a password. It has none here, so give it a \
                 key or a stored login",
            ),
        }
    }
}

/// Dropping it stops the program, which may take some seconds.
pub struct Child {
    tree: ProcessTree,
    pipes: Pipes,
    /// Its output, of which the first bytes have been handed on.
    output: Vec<u8>,
    taken: usize,
    tail: Tail,
    looked_at: Instant,
    has_stopped: bool,
}

impl Child {
    pub fn spawn(program: &Program) -> io::Result<Self> {
        let mut command = program.to_command();
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut tree = ProcessTree::spawn(&mut command)?;
        let child = &mut tree.child;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (pipes, looked_at) = (Pipes::new(input, output, errors)?, Instant::now());
        let (output, tail) = (Vec::new(), Tail::default());
        Ok(Self { tree, pipes, output, taken: 0, tail, looked_at, has_stopped: false })
    }

    /// Never waits. What does not fit in the pipe goes in during the reads that follow.
    pub fn send(&mut self, text: &str) {
        self.pipes.send(text.as_bytes());
    }

    pub fn close_input(&mut self) {
        self.pipes.close_input();
    }

    /// Whether it has yet to read what was sent, as while it starts or waits in a queue.
    pub fn has_unread_input(&self) -> bool {
        self.pipes.has_unread_input()
    }

    /// The next line. One that has already come is given even after the deadline.
    pub fn read_line(
        &mut self,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<String, Fault> {
        loop {
            if let Some(line) = self.buffered_line()? {
                return Ok(line);
            } else if self.pipes.has_output_ended() {
                return self.last_line(cancel);
            }
            match self.exchange(deadline, cancel) {
                // A grandchild may hold the pipe open for ever.
                Err(Fault::Ended(_)) => {
                    self.catch_up(Pipes::has_output_ended);
                    self.drain();
                    return self.buffered_line()?.map_or_else(|| self.last_line(cancel), Ok);
                }
                other => other?,
            }
        }
    }

    /// Waits for what it wrote before it ended, which may still be on its way.
    fn catch_up(&mut self, has_come: fn(&Pipes) -> bool) {
        let ended = Instant::now();
        while ended.elapsed() < Pipes::LAG && !has_come(&self.pipes) {
            self.pipes.exchange(TICK, &mut self.output, &mut self.tail);
        }
    }

    /// A line that has been read from the pipe, if there is one.
    pub fn buffered_line(&mut self) -> Result<Option<String>, Fault> {
        let unread = &self.output[self.taken..];
        let end = unread.iter().position(|&byte| byte == b'\n');
        if end.unwrap_or(unread.len()) > LINE_BYTES {
            return Err(Fault::TooLong);
        }
        let Some(end) = end else {
            self.output.drain(..std::mem::take(&mut self.taken));
            return Ok(None);
        };
        self.taken += end + 1;
        Ok(Some(String::from_utf8_lossy(&unread[..end]).into_owned()))
    }

    /// Takes what waits in the pipes, but no more than a pipe holds, since it may write without end.
    pub fn drain(&mut self) {
        for _ in 0..16 {
            if !self.pipes.exchange(Duration::ZERO, &mut self.output, &mut self.tail) {
                break;
            }
        }
    }

    /// What it has written since its last line end, fit for a terminal.
    pub fn unfinished_line(&self) -> String {
        clean(&String::from_utf8_lossy(&self.output[self.taken..]))
    }

    /// Keeps a line for [`Self::last_words`].
    pub fn keep(&mut self, line: &str) {
        self.tail.add(line.as_bytes());
        self.tail.add(b"\n");
    }

    /// Waits for it to end, once its output has.
    pub fn wait(
        &mut self,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<ExitStatus, Fault> {
        let mut pause = TICK / 256;
        loop {
            if let Some(status) = self.status() {
                return Ok(status);
            } else if cancel.is_set() {
                return Err(Fault::Cancelled);
            } else if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Fault::TimedOut);
            }
            self.pipes.exchange(pause, &mut self.output, &mut self.tail);
            pause = TICK.min(2 * pause);
        }
    }

    /// The last of its standard error and of the lines that were kept.
    pub fn recent_words(&mut self) -> Vec<String> {
        self.drain();
        self.tail.lines()
    }

    /// The same, as it is stopped without waiting for it to read on.
    pub fn last_words(mut self) -> Vec<String> {
        if self.status().is_some() {
            self.catch_up(Pipes::have_all_ended);
        }
        self.drain();
        self.tail.add(&self.output[self.taken..]);
        let words = self.tail.lines();
        self.tree.ask_to_end();
        words
    }

    /// Closes their input, then asks them to end, and waits for all of them at once. Whatever is
    /// left is killed when they are dropped.
    pub fn stop_all(children: &mut [&mut Self]) {
        // In a browser there are none, and no clock either.
        if children.is_empty() {
            return;
        }
        let began = Instant::now();
        let mut is_asked = vec![false; children.len()];
        // One that has not begun to read would not see its input close.
        let is_deaf = Vec::from_iter(children.iter().map(|child| child.has_unread_input()));
        children.iter_mut().for_each(|child| child.close_input());
        let mut pause = TICK / 256;
        loop {
            for (index, child) in children.iter_mut().enumerate().filter(|it| !it.1.has_stopped) {
                // It must not block on a full pipe.
                child.drain();
                (child.output, child.taken) = (Vec::new(), 0);
                let has_exited = child.status().is_some();
                if !is_asked[index]
                    && (has_exited || is_deaf[index] || began.elapsed() > AFTER_CLOSING)
                {
                    child.tree.ask_to_end();
                    is_asked[index] = true;
                }
                // Its descendants have gone once nothing holds its pipes.
                child.has_stopped = has_exited && child.pipes.have_all_ended()
                    || began.elapsed() > AFTER_CLOSING + AFTER_ASKING;
            }
            if children.iter().all(|child| child.has_stopped) {
                return;
            }
            std::thread::sleep(pause);
            pause = TICK.min(2 * pause);
        }
    }

    fn status(&mut self) -> Option<ExitStatus> {
        self.tree.child.try_wait().ok().flatten()
    }

    fn exchange(&mut self, deadline: Option<Instant>, cancel: &Cancel) -> Result<(), Fault> {
        let now = Instant::now();
        if cancel.is_set() {
            return Err(Fault::Cancelled);
        } else if now > self.looked_at + TICK {
            self.looked_at = now;
            if let status @ Some(_) = self.status() {
                return Err(Fault::Ended(status));
            } else if self.tree.wants_terminal() {
                return Err(Fault::WantsTerminal);
            }
        }
        let left = deadline.map_or(Some(TICK), |deadline| deadline.checked_duration_since(now));
        let wait = left.ok_or(Fault::TimedOut)?.min(TICK);
        self.pipes.exchange(wait, &mut self.output, &mut self.tail);
        Ok(())
    }

    /// The last line needs no line end.
    fn last_line(&mut self, cancel: &Cancel) -> Result<String, Fault> {
        if self.output.is_empty() {
            return Err(Fault::Ended(self.wait(Some(Instant::now() + EXIT_LAG), cancel).ok()));
        }
        Ok(String::from_utf8_lossy(&std::mem::take(&mut self.output)).into_owned())
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        Self::stop_all(&mut [self]);
    }
}
