//! A child's three pipes where they cannot be polled. Each has a thread, which may block for it.

use std::io::{self, Read, Write};
use std::process::{ChildStderr, ChildStdin, ChildStdout};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded, never, select, unbounded};

use super::tail::Tail;

pub struct Pipes {
    /// Each is None once it has closed.
    input: Option<Sender<Vec<u8>>>,
    output: Option<Receiver<Vec<u8>>>,
    errors: Option<Receiver<Vec<u8>>>,
}

impl Pipes {
    /// How long after it was written some output may still be on its way.
    pub const LAG: Duration = Duration::from_secs(2);

    pub fn new(
        mut input: ChildStdin,
        output: ChildStdout,
        errors: ChildStderr,
    ) -> io::Result<Self> {
        let (sender, unsent) = unbounded::<Vec<u8>>();
        thread::Builder::new()
            .spawn(move || unsent.iter().try_for_each(|bytes| input.write_all(&bytes)))?;
        Ok(Self { input: Some(sender), output: Some(read(output)?), errors: Some(read(errors)?) })
    }

    pub fn send(&mut self, bytes: &[u8]) {
        // If the child has gone, a read will find out why.
        self.input.take_if(|input| input.send(bytes.to_vec()).is_err());
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// The system cannot tell.
    pub fn has_unread_input(&self) -> bool {
        false
    }

    pub fn has_output_ended(&self) -> bool {
        self.output.is_none()
    }

    pub fn have_all_ended(&self) -> bool {
        self.output.is_none() && self.errors.is_none()
    }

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

fn read(mut end: impl Read + Send + 'static) -> io::Result<Receiver<Vec<u8>>> {
    let ((sender, receiver), mut room) = (bounded(4), vec![0; 1 << 16]);
    thread::Builder::new().spawn(move || {
        while let Ok(count @ 1..) = end.read(&mut room)
            && sender.send(room[..count].to_vec()).is_ok()
        {}
    })?;
    Ok(receiver)
}
