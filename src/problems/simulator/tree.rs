//! A child with all of its descendants, none of which outlives zoview however that ends.

use std::io;
use std::process::{Child, Command, ExitStatus};

pub struct ProcessTree {
    pub child: Child,
    guard: Option<ProcessGuard>,
}

impl ProcessTree {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        ProcessGuard::spawn(command).map(|(child, guard)| Self { child, guard: Some(guard) })
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Errors are ignored: they mean that the process has gone.
    pub fn kill(&mut self) {
        self.guard = None;
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for ProcessTree {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A shell that leads the child's process group, and kills the group when its input closes. The
/// system closes that even after `kill -9`, which no handler of ours would see.
#[cfg(unix)]
struct ProcessGuard(Child);

#[cfg(unix)]
impl ProcessGuard {
    fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "trap '' HUP INT TERM; read -r _; kill -s KILL 0"]).process_group(0);
        let guard =
            Self(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?);
        Ok((command.process_group(guard.0.id().cast_signed()).spawn()?, guard))
    }
}

#[cfg(unix)]
impl Drop for ProcessGuard {
    /// Waiting closes the shell's input first.
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// A job object that kills its processes when its handle closes.
#[cfg(windows)]
struct ProcessGuard {
    _job: win32job::Job,
}

#[cfg(windows)]
impl ProcessGuard {
    fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        use std::os::windows::io::AsRawHandle;

        let mut limits = win32job::ExtendedLimitInfo::new();
        let job = win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close())?;
        let mut child = command.spawn()?;
        if let Err(error) = job.assign_process(child.as_raw_handle() as isize) {
            child.kill()?;
            return Err(error.into());
        }
        Ok((child, Self { _job: job }))
    }
}

/// Elsewhere, as in a browser, no program can be started.
#[cfg(not(any(unix, windows)))]
struct ProcessGuard;

#[cfg(not(any(unix, windows)))]
impl ProcessGuard {
    fn spawn(_: &mut Command) -> io::Result<(Child, Self)> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
