//! One child process: sending it text, reading its lines, and stopping it in an orderly way.

use std::io;
use std::process::{ExitStatus, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use zoview_base::limits::LINE_BYTES;
use zoview_work::cancel::{Cancel, lock};

use crate::pipes::Pipes;
use crate::tail::{Tail, clean};
use crate::tree::ProcessTree;
use crate::{Fault, Program, ProgramError, open_files};

/// The longest that a wait goes without checking whether it has been cancelled, or whether the
/// child has exited.
pub const TICK: Duration = Duration::from_millis(20);
/// The first pause in a loop that polls for a child's exit. Each later pause is twice as long, up
/// to [`TICK`], so that a prompt exit is noticed at once and a slow one costs little.
const FIRST_PAUSE: Duration = Duration::from_nanos(TICK.as_nanos() as u64 / 256);
/// How long a child has to exit after its input is closed, before it is sent SIGTERM.
const AFTER_CLOSING: Duration = Duration::from_secs(2);
/// How much longer than [`AFTER_CLOSING`] a child has before it is killed. Only Unix has SIGTERM,
/// so other systems allow no extra time.
const AFTER_ASKING: Duration = Duration::from_secs(if cfg!(unix) { 5 } else { 0 });
/// How long to wait for a child's exit status once its output has ended.
const EXIT_LAG: Duration = Duration::from_millis(500);
/// The most reads in one [`Child::drain`]. At 64 KiB each, they are enough to empty a pipe.
const DRAIN_READS: usize = 16;
/// The most bytes that [`Child::unfinished_line`] looks at. Only the start of the line is shown,
/// and cleaning the whole of a huge line at every tick would be slow.
const UNFINISHED_BYTES: usize = 1 << 14;

/// A running program whose standard input, output and error are pipes to zoview.
///
/// Dropping it stops the program and its descendants, which may take several seconds.
pub struct Child {
    tree: ProcessTree,
    pipes: Pipes,
    /// Bytes that have been read from standard output.
    output: Vec<u8>,
    /// The number of bytes at the start of `output` that have already been returned as lines.
    taken: usize,
    /// The number of bytes after `taken` that are known to have no newline. It saves a long line
    /// from being searched again each time that more of it arrives.
    searched: usize,
    /// The end of standard error, mixed with the lines that were passed to [`Self::keep`].
    tail: Tail,
    /// When a read last checked whether the process had exited.
    checked_at: Instant,
    /// Whether [`Self::stop_all`] has finished waiting for this child.
    has_stopped: bool,
}

impl Child {
    /// Starts `program`. Other crates start one through a [`Pool`](crate::Pool).
    pub(crate) fn spawn(program: &Program) -> io::Result<Self> {
        /// Children are started one at a time, because each needs twice its usual number of open
        /// files for that moment.
        static STARTING: Mutex<()> = Mutex::new(());

        open_files::raise_limit();
        let mut command = program.to_command();
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let starting = lock(&STARTING);
        let mut tree = ProcessTree::spawn(&mut command)?;
        drop(starting);
        let child = &mut tree.child;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        Ok(Self {
            pipes: Pipes::new(input, output, errors)?,
            tree,
            output: Vec::new(),
            taken: 0,
            searched: 0,
            tail: Tail::default(),
            checked_at: Instant::now(),
            has_stopped: false,
        })
    }

    /// Writes `text` to the child's standard input, without waiting. Whatever does not fit in the
    /// pipe is written during later reads.
    pub fn send(&mut self, text: &str) {
        self.pipes.send(text.as_bytes());
    }

    /// Closes the child's standard input, once all that was sent has been written to it.
    pub fn close_input(&mut self) {
        self.pipes.close_input();
    }

    /// Returns whether the child has yet to read some of what was sent, as happens while it starts
    /// or waits in a scheduler's queue. It is always false on a system that cannot tell.
    pub fn has_unread_input(&self) -> bool {
        self.pipes.has_unread_input()
    }

    /// Waits for the next line of standard output, and returns it without its newline.
    ///
    /// A `deadline` of `None` allows any time. A line that has already been read from the pipe is
    /// returned even after the deadline.
    pub fn read_line(
        &mut self,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<String, Fault> {
        loop {
            if let Some(line) = self.buffered_line()? {
                return Ok(line);
            }
            if self.pipes.has_output_ended() {
                return self.last_line(cancel);
            }
            match self.await_output(deadline, cancel) {
                Ok(()) => {}
                // The child has exited, but a grandchild may hold the pipe open for ever. So take
                // what has been written, and do not wait for the pipe to close.
                Err(Fault::Ended(_)) => {
                    self.catch_up(Pipes::has_output_ended);
                    self.drain();
                    return match self.buffered_line()? {
                        Some(line) => Ok(line),
                        None => self.last_line(cancel),
                    };
                }
                Err(fault) => return Err(fault),
            }
        }
    }

    /// Returns the next line of standard output if all of it has already been read from the pipe,
    /// and otherwise `None`. It never reads from the pipe itself. Fails if the line, complete or
    /// not, is longer than `LINE_BYTES`.
    pub fn buffered_line(&mut self) -> Result<Option<String>, Fault> {
        let unread = &self.output[self.taken..];
        let newline = unread[self.searched..].iter().position(|&byte| byte == b'\n');
        let end = newline.map(|index| self.searched + index);
        if end.unwrap_or(unread.len()) > LINE_BYTES {
            return Err(Fault::TooLong);
        }
        let Some(end) = end else {
            self.output.drain(..self.taken);
            self.taken = 0;
            self.searched = self.output.len();
            return Ok(None);
        };
        self.taken += end + 1;
        self.searched = 0;
        Ok(Some(String::from_utf8_lossy(&unread[..end]).into_owned()))
    }

    /// Reads whatever is in the output pipes into this child's buffers, without waiting for more.
    /// The amount is limited, because the child may never stop writing.
    pub fn drain(&mut self) {
        for _ in 0..DRAIN_READS {
            if !self.exchange(Duration::ZERO) {
                break;
            }
        }
    }

    /// Returns the standard output that has been read but not yet returned as a line, made safe to
    /// print. After a read has timed out, that is a line that still lacks its newline.
    pub fn unfinished_line(&self) -> String {
        let unread = &self.output[self.taken..];
        clean(&String::from_utf8_lossy(&unread[..unread.len().min(UNFINISHED_BYTES)]))
    }

    /// Keeps a line of standard output, to be shown with standard error in a report of a failure.
    pub fn keep(&mut self, line: &str) {
        self.tail.add(line.as_bytes());
        self.tail.add(b"\n");
    }

    /// Waits for the process to exit, and returns its status. Call it only after standard output
    /// has ended, because any further output is buffered without limit.
    pub fn wait(
        &mut self,
        deadline: Option<Instant>,
        cancel: &Cancel,
    ) -> Result<ExitStatus, Fault> {
        let mut pause = FIRST_PAUSE;
        loop {
            if let Some(status) = self.exit_status() {
                return Ok(status);
            } else if cancel.is_set() {
                return Err(Fault::Cancelled);
            } else if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Fault::TimedOut);
            }
            self.exchange(pause);
            pause = TICK.min(2 * pause);
        }
    }

    /// Returns the last few lines from standard error and from [`Self::keep`], safe to print.
    pub fn recent_output(&mut self) -> Vec<String> {
        self.drain();
        self.tail.lines()
    }

    /// Gives up on this child, and returns a report that has its last few lines of output.
    ///
    /// `what` says what the child did, and follows the command of `program` in a sentence. The
    /// child is sent SIGTERM at once, so the caller should drop it next.
    pub fn give_up(&mut self, program: &Program, what: &str) -> ProgramError {
        if self.exit_status().is_some() {
            self.catch_up(Pipes::have_all_ended);
        }
        self.drain();
        self.tail.add(&self.output[self.taken..]);
        let output = self.tail.lines();
        self.tree.ask_to_end();
        ProgramError { output, ..ProgramError::new(format!("{} {what}", program.shown())) }
    }

    /// Stops all of `children` in parallel. It closes their input, sends SIGTERM to those that do
    /// not exit, and waits a few seconds more. A child that is left is killed when it is dropped.
    pub(crate) fn stop_all(children: &mut [&mut Self]) {
        // A browser has no children, and would panic at the reading of the clock below.
        if children.is_empty() {
            return;
        }
        let began = Instant::now();
        let mut is_asked = vec![false; children.len()];
        // A child that is not reading would not notice its input close, so it gets SIGTERM at once.
        let is_not_reading: Vec<bool> =
            children.iter().map(|child| child.has_unread_input()).collect();
        for child in children.iter_mut() {
            child.close_input();
        }
        let mut pause = FIRST_PAUSE;
        loop {
            for (index, child) in children.iter_mut().enumerate() {
                if child.has_stopped {
                    continue;
                }
                // Discard the output, so that the child does not block on a full pipe.
                child.drain();
                child.take_output();
                // The signal also goes out after an exit, because descendants may be left.
                let has_exited = child.exit_status().is_some();
                let is_due = has_exited || is_not_reading[index] || began.elapsed() > AFTER_CLOSING;
                if is_due && !is_asked[index] {
                    child.tree.ask_to_end();
                    is_asked[index] = true;
                }
                // Descendants inherit the pipes, so the pipes close when the last of them has gone.
                let has_gone = has_exited && child.pipes.have_all_ended();
                child.has_stopped = has_gone || began.elapsed() > AFTER_CLOSING + AFTER_ASKING;
            }
            if children.iter().all(|child| child.has_stopped) {
                return;
            }
            std::thread::sleep(pause);
            pause = TICK.min(2 * pause);
        }
    }

    /// Returns the exit status, or `None` while the process is running.
    fn exit_status(&mut self) -> Option<ExitStatus> {
        self.tree.child.try_wait().ok().flatten()
    }

    /// Waits up to `wait` for any pipe to be ready, and then moves data through those that are.
    /// Returns whether standard output or standard error had anything to report.
    fn exchange(&mut self, wait: Duration) -> bool {
        self.pipes.exchange(wait, &mut self.output, &mut self.tail)
    }

    /// Reads the output that a child wrote just before it exited, which may still be on its way.
    /// It reads until `has_arrived` holds, but for no longer than [`Pipes::LAG`].
    fn catch_up(&mut self, has_arrived: fn(&Pipes) -> bool) {
        let exited = Instant::now();
        while exited.elapsed() < Pipes::LAG && !has_arrived(&self.pipes) {
            self.exchange(TICK);
        }
    }

    /// Waits up to one [`TICK`] for more output. It fails if there is a reason to stop waiting.
    fn await_output(&mut self, deadline: Option<Instant>, cancel: &Cancel) -> Result<(), Fault> {
        let now = Instant::now();
        if cancel.is_set() {
            return Err(Fault::Cancelled);
        }
        // These checks are system calls, which would slow down quick exchanges if made every time.
        if now > self.checked_at + TICK {
            self.checked_at = now;
            if let Some(status) = self.exit_status() {
                return Err(Fault::Ended(Some(status)));
            } else if self.tree.wants_terminal() {
                return Err(Fault::WantsTerminal);
            }
        }
        let time_left = match deadline {
            Some(deadline) => deadline.checked_duration_since(now).ok_or(Fault::TimedOut)?,
            None => TICK,
        };
        self.exchange(time_left.min(TICK));
        Ok(())
    }

    /// Returns the text after the last newline, once the output has ended. If there is no such
    /// text, it fails with [`Fault::Ended`].
    fn last_line(&mut self, cancel: &Cancel) -> Result<String, Fault> {
        if self.output.is_empty() {
            let status = self.wait(Some(Instant::now() + EXIT_LAG), cancel).ok();
            return Err(Fault::Ended(status));
        }
        Ok(String::from_utf8_lossy(&self.take_output()).into_owned())
    }

    /// Empties the buffer of standard output, and returns all that it held.
    fn take_output(&mut self) -> Vec<u8> {
        self.taken = 0;
        self.searched = 0;
        std::mem::take(&mut self.output)
    }
}

impl AsMut<Child> for Child {
    fn as_mut(&mut self) -> &mut Child {
        self
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        Self::stop_all(&mut [self]);
    }
}
