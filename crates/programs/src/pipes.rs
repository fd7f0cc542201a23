//! A child's three pipes, served together by the thread that waits for its answer. Handing an answer
//! between threads would cost as much as a quick call.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::process::{ChildStderr, ChildStdin, ChildStdout};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{ioctl_fionbio, ioctl_fionread};

use super::tail::Tail;

pub struct Pipes {
    /// Each is None once it has closed.
    input: Option<File>,
    output: Option<File>,
    errors: Option<File>,
    unsent: VecDeque<u8>,
    /// Whether the input closed with something in it that was never read.
    has_left_input: bool,
    is_closing: bool,
    room: Box<[u8]>,
}

impl Pipes {
    /// How long after it was written some output may still be on its way.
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
            room: vec![0; 1 << 16].into(),
        })
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.unsent.extend(bytes);
        self.write();
    }

    /// Once all that was sent has gone in.
    pub fn close_input(&mut self) {
        self.is_closing = true;
        self.write();
    }

    /// False where the system cannot tell.
    pub fn has_unread_input(&self) -> bool {
        let is_in_pipe = |input| ioctl_fionread(input).is_ok_and(|bytes| bytes > 0);
        self.has_left_input
            || !self.unsent.is_empty()
            || self.input.as_ref().is_some_and(is_in_pipe)
    }

    pub fn has_output_ended(&self) -> bool {
        self.output.is_none()
    }

    pub fn have_all_ended(&self) -> bool {
        self.output.is_none() && self.errors.is_none()
    }

    /// Moves what can be moved, after waiting up to `wait` for that. It says whether anything came.
    pub fn exchange(&mut self, wait: Duration, output: &mut Vec<u8>, errors: &mut Tail) -> bool {
        let input = self.input.as_ref().filter(|_| !self.unsent.is_empty());
        let ends = [self.output.as_ref(), self.errors.as_ref(), input];
        let wanted = ends.into_iter().zip([PollFlags::IN, PollFlags::IN, PollFlags::OUT]);
        let mut open = Vec::from_iter(wanted.filter_map(|(end, on)| Some(PollFd::new(end?, on))));
        // A signal only cuts the wait short.
        let _ = poll(&mut open, Some(&Timespec::try_from(wait).unwrap_or_default()));
        let mut events = open.iter().map(|end| !end.revents().is_empty());
        let [has_output, has_errors, has_room] =
            ends.map(|end| end.is_some() && events.next() == Some(true));
        if has_output {
            output.extend(read(&mut self.output, &mut self.room));
        }
        if has_errors {
            errors.add(read(&mut self.errors, &mut self.room));
        }
        if has_room {
            self.write();
        }
        has_output || has_errors
    }

    fn write(&mut self) {
        if let Some(input) = self.input.as_mut().filter(|_| !self.unsent.is_empty()) {
            match input.write(self.unsent.make_contiguous()) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if is_passing(&error) => {}
                // The child has gone, and a read will find out why.
                Err(_) => (self.input, self.has_left_input) = (None, true),
            }
        }
        self.input.take_if(|_| self.is_closing && self.unsent.is_empty());
    }
}

fn read<'a>(end: &mut Option<File>, room: &'a mut [u8]) -> &'a [u8] {
    match end.as_mut().map(|end| end.read(room)) {
        Some(Ok(count @ 1..)) => return &room[..count],
        Some(Err(error)) if is_passing(&error) => {}
        _ => *end = None,
    }
    &[]
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
