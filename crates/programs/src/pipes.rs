//! A child's three pipes on Unix. The thread that waits for the child's reply polls all of them
//! itself, because handing a reply from one thread to another would cost as much as a quick call.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::process::{ChildStderr, ChildStdin, ChildStdout};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{ioctl_fionbio, ioctl_fionread};

use crate::tail::Tail;

/// The most bytes that one read takes from a pipe.
const READ_BYTES: usize = 1 << 16;

/// zoview's ends of a child's standard input, output and error. None of them ever blocks.
pub struct Pipes {
    /// The pipe to standard input, or `None` once it has closed.
    input: Option<File>,
    /// The pipe from standard output, or `None` once it has closed.
    output: Option<File>,
    /// The pipe from standard error, or `None` once it has closed.
    errors: Option<File>,
    /// Bytes that have been sent, but have not yet fitted into the input pipe.
    unsent: VecDeque<u8>,
    /// Whether a write has failed, which means that the child closed its input without reading all.
    has_left_input: bool,
    /// Whether the input is to be closed as soon as `unsent` is empty.
    is_closing: bool,
    buffer: Box<[u8]>,
}

impl Pipes {
    /// How long output may take to become readable after the child has written it. It is zero here,
    /// because the pipes are read directly.
    pub const LAG: Duration = Duration::ZERO;

    pub fn new(input: ChildStdin, output: ChildStdout, errors: ChildStderr) -> io::Result<Self> {
        let open = |end: OwnedFd| ioctl_fionbio(&end, true).map(|()| Some(File::from(end)));
        Ok(Self {
            input: open(input.into())?,
            output: open(output.into())?,
            errors: open(errors.into())?,
            unsent: VecDeque::new(),
            has_left_input: false,
            is_closing: false,
            buffer: vec![0; READ_BYTES].into(),
        })
    }

    /// Queues `bytes` for standard input, and writes as many of them as fit in the pipe.
    pub fn send(&mut self, bytes: &[u8]) {
        self.unsent.extend(bytes);
        self.write();
    }

    /// Closes standard input, as soon as all that was sent has been written to it.
    pub fn close_input(&mut self) {
        self.is_closing = true;
        self.write();
    }

    /// Returns whether the child has yet to read some of what was sent. Bytes that are in the pipe
    /// count only on systems that report them to the writer.
    pub fn has_unread_input(&self) -> bool {
        // Linux reports the bytes in a pipe by FIONREAD, and gives every pipe the size 0. On macOS,
        // FIONREAD gives 0 at the writing end, and it is the size that counts the bytes.
        let is_in_pipe = |input: &File| {
            ioctl_fionread(input).is_ok_and(|bytes| bytes > 0)
                || input.metadata().is_ok_and(|metadata| metadata.len() > 0)
        };
        self.has_left_input
            || !self.unsent.is_empty()
            || self.input.as_ref().is_some_and(is_in_pipe)
    }

    /// Returns whether standard output has closed, and has been read to its end.
    pub fn has_output_ended(&self) -> bool {
        self.output.is_none()
    }

    /// Returns whether both standard output and standard error have been read to their ends.
    pub fn have_all_ended(&self) -> bool {
        self.output.is_none() && self.errors.is_none()
    }

    /// Waits up to `wait` for any pipe to be ready. It then reads standard output into `output`,
    /// reads standard error into `errors`, and writes unsent input, as far as each is ready.
    ///
    /// Returns whether standard output or standard error had new bytes or has just closed.
    pub fn exchange(&mut self, wait: Duration, output: &mut Vec<u8>, errors: &mut Tail) -> bool {
        let input = if self.unsent.is_empty() { None } else { self.input.as_ref() };
        let watched = [
            (self.output.as_ref(), PollFlags::IN),
            (self.errors.as_ref(), PollFlags::IN),
            (input, PollFlags::OUT),
        ];
        let mut polled: Vec<PollFd> =
            watched.iter().filter_map(|&(pipe, event)| Some(PollFd::new(pipe?, event))).collect();
        // If a signal interrupts the poll, the only effect is a shorter wait.
        let _ = poll(&mut polled, Some(&Timespec::try_from(wait).unwrap_or_default()));
        // `polled` has an entry only for each pipe that is present in `watched`.
        let mut readiness = polled.iter().map(|pipe| !pipe.revents().is_empty());
        let [has_output, has_errors, has_room] =
            watched.map(|(pipe, _)| pipe.is_some() && readiness.next() == Some(true));
        if has_output {
            output.extend(read(&mut self.output, &mut self.buffer));
        }
        if has_errors {
            errors.add(read(&mut self.errors, &mut self.buffer));
        }
        if has_room {
            self.write();
        }
        has_output || has_errors
    }

    /// Writes as much unsent input as fits in the pipe, and closes the pipe if that is due.
    fn write(&mut self) {
        if !self.unsent.is_empty()
            && let Some(input) = &mut self.input
        {
            match input.write(self.unsent.make_contiguous()) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if is_temporary(&error) => {}
                // The child has probably exited, and the next read will find out how.
                Err(_) => {
                    self.input = None;
                    self.has_left_input = true;
                }
            }
        }
        if self.is_closing && self.unsent.is_empty() {
            self.input = None;
        }
    }
}

/// Reads from `pipe` into `buffer` once, and returns the bytes that came. If the pipe has ended or
/// is broken, `pipe` is set to `None`.
fn read<'a>(pipe: &mut Option<File>, buffer: &'a mut [u8]) -> &'a [u8] {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(count @ 1..)) => return &buffer[..count],
        Some(Err(error)) if is_temporary(&error) => {}
        _ => *pipe = None,
    }
    &[]
}

/// Returns whether a read or write that failed with `error` can simply be tried again later.
fn is_temporary(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An ordinary file stands in for the writing end of a pipe on macOS. After a write to it,
    /// FIONREAD gives 0 and the size counts the bytes.
    #[test]
    fn unread_input_is_seen_where_only_the_size_of_the_pipe_shows_it() {
        let [input, output, errors] =
            [(); 3].map(|()| OwnedFd::from(tempfile::tempfile().unwrap()));
        let mut pipes = Pipes::new(input.into(), output.into(), errors.into()).unwrap();
        assert!(!pipes.has_unread_input());
        pipes.send(b"a request\n");
        assert_eq!(ioctl_fionread(pipes.input.as_ref().unwrap()).unwrap_or(0), 0);
        assert!(pipes.has_unread_input());
    }
}
