//! One running copy of a simulator.
//!
//! The thread that wants an answer reads it straight from the pipe, since handing it between
//! threads would cost as much as a quick call. A watcher ends a hung read by killing the copy.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::protocol::{OutputLine, Reply};
use super::tree::ProcessTree;
use crate::cancel::lock;
use crate::limits::LINE_BYTES;
use crate::text::{cut, printable};

const TICK: Duration = Duration::from_millis(20);
/// What a program gets to end in, once its input has closed.
pub const EXIT_GRACE: Duration = Duration::from_millis(400);
const TAIL_BYTES: usize = 4096;
const TAIL_LINES: usize = 5;

#[derive(Clone, Debug)]
pub struct Program {
    /// Never empty.
    pub command: Vec<String>,
    pub folder: PathBuf,
    pub timeout: Option<Duration>,
}

/// Why a request got no answer.
pub enum Fault {
    Ended(Option<ExitStatus>),
    TimedOut,
    TooLong,
    Garbled,
    TwoAnswers,
}

/// The call in hand.
#[derive(Clone, Copy)]
struct PendingCall {
    began: Instant,
    /// When to close the copy's input, and when to kill it.
    close_after: Option<Duration>,
    kill_after: Option<Duration>,
    closed: Option<Instant>,
    has_timed_out: bool,
}

/// What other threads need of a copy.
pub struct ProcessHandle {
    tree: Mutex<ProcessTree>,
    input: Mutex<Option<ChildStdin>>,
    pending: Mutex<Option<PendingCall>>,
    /// The last of its chatter and its standard error.
    tail: Mutex<VecDeque<u8>>,
}

impl ProcessHandle {
    pub fn kill(&self) {
        lock(&self.tree).kill();
    }

    /// How long the call in hand has taken.
    pub fn waited(&self) -> Option<Duration> {
        lock(&self.pending).map(|pending| pending.began.elapsed())
    }

    fn keep(&self, bytes: &[u8]) {
        let mut tail = lock(&self.tail);
        tail.extend(&bytes[bytes.len().saturating_sub(TAIL_BYTES)..]);
        let extra = tail.len().saturating_sub(TAIL_BYTES);
        tail.drain(..extra);
    }

    /// Enforces the deadlines, and says whether the copy still needs watching.
    fn attend(&self) -> bool {
        let mut is_over = lock(&self.tree).status().is_some();
        if let Some(pending) = &mut *lock(&self.pending) {
            let began = pending.began;
            let is_due =
                |limit: Option<Duration>| limit.is_some_and(|limit| began.elapsed() > limit);
            if pending.closed.is_none()
                && is_due(pending.close_after)
                && let Ok(mut input) = self.input.try_lock()
            {
                (*input, pending.closed) = (None, Some(Instant::now()));
            }
            pending.has_timed_out = !is_over && is_due(pending.kill_after);
            is_over |= pending.has_timed_out;
        }
        // Also after a crash, since a grandchild may still hold the pipe open.
        if is_over {
            self.kill();
        }
        !is_over
    }
}

pub struct Process {
    pub handle: Arc<ProcessHandle>,
    output: ChildStdout,
    room: Box<[u8]>,
    unread: Vec<u8>,
    errors: JoinHandle<()>,
}

impl Process {
    pub fn spawn(program: &Program) -> io::Result<Self> {
        let name = Path::new(&program.command[0]);
        let has_folder = name.parent().is_some_and(|folder| folder != Path::new(""));
        let mut command =
            Command::new(if has_folder { program.folder.join(name) } else { name.to_owned() });
        command.args(&program.command[1..]).current_dir(&program.folder);
        let mut tree = ProcessTree::spawn(
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()),
        )?;
        let child = &mut tree.child;
        let (input, Some(output), Some(mut errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let handle = Arc::new(ProcessHandle {
            tree: tree.into(),
            input: input.into(),
            pending: None.into(),
            tail: Mutex::default(),
        });
        let (watched, heard) = (Arc::downgrade(&handle), Arc::downgrade(&handle));
        thread::Builder::new().spawn(move || {
            while Weak::upgrade(&watched).is_some_and(|handle| handle.attend()) {
                thread::sleep(TICK);
            }
        })?;
        let errors = thread::Builder::new().spawn(move || {
            let mut room = vec![0; 1 << 16];
            while let (Ok(count @ 1..), Some(handle)) = (errors.read(&mut room), heard.upgrade()) {
                handle.keep(&room[..count]);
            }
        })?;
        Ok(Self { handle, output, room: vec![0; 1 << 14].into(), unread: Vec::new(), errors })
    }

    /// Also returns when the copy's input was closed, if it took long enough for that.
    pub fn ask(
        &mut self,
        request: &str,
        close_after: Option<Duration>,
        kill_after: Option<Duration>,
    ) -> (Result<Reply, Fault>, Option<Instant>) {
        if let Err(fault) = self.listen() {
            return (Err(fault), None);
        }
        self.begin(close_after, kill_after);
        // If this fails, the read finds out why.
        let _ = lock(&self.handle.input).as_mut().map(|input| input.write_all(request.as_bytes()));
        let reply = self.next_answer();
        let pending = lock(&self.handle.pending).take();
        let reply = match reply {
            Ok(Some(reply)) => self
                .buffered_answer()
                .and_then(|second| second.map_or(Ok(reply), |_| Err(Fault::TwoAnswers))),
            Ok(None) if pending.is_some_and(|pending| pending.has_timed_out) => {
                Err(Fault::TimedOut)
            }
            Ok(None) => Err(Fault::Ended(wait_for(|| lock(&self.handle.tree).status()))),
            Err(fault) => Err(fault),
        };
        (reply, pending.and_then(|pending| pending.closed))
    }

    /// Reads what it has written unasked, which must not be an answer.
    pub fn listen(&mut self) -> Result<(), Fault> {
        // Bounded, in case it chatters without end.
        for _ in 0..16 {
            if !self.has_output() || !self.fill() {
                break;
            }
            self.buffered_answer()?.map_or(Ok(()), |_| Err(Fault::TwoAnswers))?;
        }
        Ok(())
    }

    /// Closes its input, and gives it `patience` to end in without another answer.
    pub fn close(&mut self, patience: Duration) -> Result<(), Fault> {
        *lock(&self.handle.input) = None;
        self.begin(None, Some(patience));
        self.next_answer()?.map_or(Ok(()), |_| Err(Fault::TwoAnswers))
    }

    /// Kills it, and returns the last lines that were not answers, fit for a terminal.
    pub fn final_output(self) -> Vec<String> {
        self.handle.kill();
        wait_for(|| self.errors.is_finished().then_some(()));
        self.handle.keep(&self.unread);
        let tail = String::from_utf8_lossy(lock(&self.handle.tail).make_contiguous()).into_owned();
        let clean =
            |line: &str| cut(&printable(&anstream::adapter::strip_str(line).to_string()), 160);
        let lines: Vec<String> = tail.lines().map(clean).filter(|line| !line.is_empty()).collect();
        lines[lines.len().saturating_sub(TAIL_LINES)..].to_vec()
    }

    fn begin(&self, close_after: Option<Duration>, kill_after: Option<Duration>) {
        *lock(&self.handle.pending) = Some(PendingCall {
            began: Instant::now(),
            close_after,
            kill_after,
            closed: None,
            has_timed_out: false,
        });
    }

    /// None at the end of its output.
    fn next_answer(&mut self) -> Result<Option<Reply>, Fault> {
        loop {
            if let Some(reply) = self.buffered_answer()? {
                return Ok(Some(reply));
            }
            if !self.fill() {
                return Ok(None);
            }
        }
    }

    fn buffered_answer(&mut self) -> Result<Option<Reply>, Fault> {
        let (mut used, mut found) = (0, Ok(None));
        for line in self.unread.split_inclusive(|&byte| byte == b'\n') {
            if line.len() > LINE_BYTES {
                return Err(Fault::TooLong);
            } else if !line.ends_with(b"\n") {
                break;
            }
            used += line.len();
            let kind = OutputLine::parse(&String::from_utf8_lossy(line));
            if !matches!(kind, OutputLine::Answer(_)) {
                self.handle.keep(line);
            }
            found = match kind {
                OutputLine::Chatter => continue,
                OutputLine::Answer(reply) => Ok(Some(reply)),
                OutputLine::Garbled => Err(Fault::Garbled),
            };
            break;
        }
        self.unread.drain(..used);
        found
    }

    /// False at the end of its output.
    fn fill(&mut self) -> bool {
        match self.output.read(&mut self.room) {
            Ok(count) => {
                self.unread.extend(&self.room[..count]);
                count > 0
            }
            Err(error) => error.kind() == io::ErrorKind::Interrupted,
        }
    }

    #[cfg(unix)]
    fn has_output(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        poll(&mut [PollFd::new(&self.output, PollFlags::IN)], Some(&Timespec::default())) == Ok(1)
    }

    /// Here a stray answer is found when it comes with another, or else at the end of the run.
    #[cfg(not(unix))]
    fn has_output(&self) -> bool {
        false
    }
}

/// For what should be about to happen.
fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> Option<T> {
    (0..100).find_map(|_| {
        look().or_else(|| {
            thread::sleep(Duration::from_millis(2));
            None
        })
    })
}
