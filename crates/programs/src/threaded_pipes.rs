//! A child's three pipes on systems that cannot poll a pipe, such as Windows. Each pipe has a
//! thread that blocks on it, and that passes the bytes through a channel.

use std::io::{self, Read, Write};
use std::process::{ChildStderr, ChildStdin, ChildStdout};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded, never, select, unbounded};

use crate::tail::Tail;

/// The most bytes that one read takes from a pipe.
const READ_BYTES: usize = 1 << 16;
/// The number of reads that may wait in a channel. The limit makes a child that floods its output
/// block, instead of filling zoview's memory.
const QUEUED_READS: usize = 4;

/// The channels to the threads that serve a child's standard input, output and error.
pub struct Pipes {
    /// The channel to standard input, or `None` once it has closed.
    input: Option<Sender<Vec<u8>>>,
    /// The channel from standard output, or `None` once it has closed.
    output: Option<Receiver<Vec<u8>>>,
    /// The channel from standard error, or `None` once it has closed.
    errors: Option<Receiver<Vec<u8>>>,
}

impl Pipes {
    /// How long output may take to become readable after the child has written it. The thread that
    /// passes it on may not be scheduled at once.
    pub const LAG: Duration = Duration::from_secs(2);

    pub fn new(
        mut input: ChildStdin,
        output: ChildStdout,
        errors: ChildStderr,
    ) -> io::Result<Self> {
        let (sender, unsent) = unbounded::<Vec<u8>>();
        thread::Builder::new()
            .spawn(move || unsent.iter().try_for_each(|bytes| input.write_all(&bytes)))?;
        Ok(Self {
            input: Some(sender),
            output: Some(read_on_thread(output)?),
            errors: Some(read_on_thread(errors)?),
        })
    }

    /// Queues `bytes` for the thread that writes to standard input.
    pub fn send(&mut self, bytes: &[u8]) {
        if let Some(input) = &self.input
            && input.send(bytes.to_vec()).is_err()
        {
            // The child has probably exited, and the next read will find out how.
            self.input = None;
        }
    }

    /// Closes standard input, as soon as all that was sent has been written to it.
    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Always returns false, because these systems cannot tell what the child has read.
    pub fn has_unread_input(&self) -> bool {
        false
    }

    /// Returns whether standard output has closed, and has been read to its end.
    pub fn has_output_ended(&self) -> bool {
        self.output.is_none()
    }

    /// Returns whether both standard output and standard error have been read to their ends.
    pub fn have_all_ended(&self) -> bool {
        self.output.is_none() && self.errors.is_none()
    }

    /// Waits up to `wait` for bytes from standard output or standard error, and adds them to
    /// `output` or to `errors`. Returns whether either stream had new bytes or has just closed.
    pub fn exchange(&mut self, wait: Duration, output: &mut Vec<u8>, errors: &mut Tail) -> bool {
        let [from_output, from_errors] =
            [&self.output, &self.errors].map(|end| end.clone().unwrap_or_else(never));
        select! {
            recv(from_output) -> bytes => match bytes {
                Ok(bytes) => output.extend(bytes),
                Err(_) => self.output = None,
            },
            recv(from_errors) -> bytes => match bytes {
                Ok(bytes) => errors.add(&bytes),
                Err(_) => self.errors = None,
            },
            default(wait) => return false,
        }
        true
    }
}

/// Starts a thread that reads `pipe` to its end, and returns the channel on which the bytes arrive.
fn read_on_thread(mut pipe: impl Read + Send + 'static) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, receiver) = bounded(QUEUED_READS);
    let mut buffer = vec![0; READ_BYTES];
    thread::Builder::new().spawn(move || {
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            if sender.send(buffer[..count].to_vec()).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}
