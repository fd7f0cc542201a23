//! Ties a child and its descendants to zoview, so that they end however zoview ends.
//!
//! On Unix they share a process group with a guard process, and on Windows they share a job object.

pub use system::ProcessTree;

#[cfg(unix)]
mod system {
    use std::io::{self, Write};
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

    /// The shell script of the guard, a process that stops the child's group if zoview dies.
    ///
    /// The guard leads the process group that the child joins. It reads the child's process ID, and
    /// then waits for its input to close. The system closes that pipe even if zoview is ended by
    /// `kill -9`, which no signal handler would see. The guard also signals the group that has the
    /// child's ID, because a child such as `timeout` moves into a group of its own.
    const GUARD: &str = "trap '' HUP INT TERM TTIN TTOU; read -r child; read -r _
        tell() { kill -s $1 -- -$child; kill -s $1 0; }
        tell TERM; tell CONT; sleep 2; tell KILL";

    /// A child process with its descendants. Dropping it kills them all.
    pub struct ProcessTree {
        pub child: Child,
        guard: Child,
    }

    impl ProcessTree {
        /// Starts a guard, and then starts `command` in the guard's process group.
        pub fn spawn(command: &mut Command) -> io::Result<Self> {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", GUARD]).process_group(0).current_dir("/");
            let mut guard =
                shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
            match command.process_group(guard.id().cast_signed()).spawn() {
                Ok(child) => {
                    // The tree is built first, so that a failed write kills both processes.
                    let mut tree = Self { child, guard };
                    if let Some(input) = &mut tree.guard.stdin {
                        writeln!(input, "{}", tree.child.id())?;
                    }
                    Ok(tree)
                }
                Err(error) => {
                    guard.kill()?;
                    guard.wait()?;
                    Err(error)
                }
            }
        }

        /// Sends SIGTERM to the child and its descendants. A suspended process does not handle
        /// SIGTERM until it is resumed, so SIGCONT is sent too.
        pub fn ask_to_end(&self) {
            self.signal(Signal::TERM);
            self.signal(Signal::CONT);
        }

        /// Returns whether the system has suspended the child for trying to use the terminal.
        pub fn wants_terminal(&self) -> bool {
            let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
            let status = waitid(WaitId::Pid(Pid::from_child(&self.child)), options).ok().flatten();
            let signal = status.and_then(|status| status.stopping_signal());
            signal == Some(Signal::TTIN.as_raw()) || signal == Some(Signal::TTOU.as_raw())
        }

        /// Sends `signal` to the guard's process group, and to the child's if it has made its own.
        fn signal(&self, signal: Signal) {
            for leader in [&self.child, &self.guard] {
                // An error only means that the group has gone, or that it never existed.
                let _ = kill_process_group(Pid::from_child(leader), signal);
            }
        }
    }

    impl Drop for ProcessTree {
        fn drop(&mut self) {
            self.signal(Signal::KILL);
            for process in [&mut self.child, &mut self.guard] {
                let _ = process.kill().and_then(|()| process.wait());
            }
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::process::{Child, Command};

    /// A child process with its descendants. Dropping it kills them all.
    pub struct ProcessTree {
        pub child: Child,
        /// The job object that holds the processes. Windows kills them when its handle closes.
        #[cfg(windows)]
        _job: win32job::Job,
    }

    impl ProcessTree {
        /// Starts `command`, and puts it in a job object of its own.
        #[cfg(windows)]
        pub fn spawn(command: &mut Command) -> io::Result<Self> {
            use std::os::windows::io::AsRawHandle;
            use std::os::windows::process::CommandExt;

            /// The creation flag that keeps the console's Ctrl-C from reaching the child, so that
            /// zoview decides how the child ends.
            const NEW_PROCESS_GROUP: u32 = 0x200;
            static OUTER_JOB: std::sync::Once = std::sync::Once::new();

            let new_job = || {
                let mut limits = win32job::ExtendedLimitInfo::new();
                win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close())
            };
            // A child runs for a moment before it joins its own job. So zoview puts itself in an
            // outer job, which catches whatever the child starts in that moment. The outer job's
            // handle is leaked, and so closes only when zoview ends.
            OUTER_JOB.call_once(|| {
                let outer = new_job().ok().filter(|job| job.assign_current_process().is_ok());
                std::mem::forget(outer);
            });
            let tree = Self {
                _job: new_job()?,
                child: command.creation_flags(NEW_PROCESS_GROUP).spawn()?,
            };
            // This fails if the child has already exited, which does no harm.
            let _ = tree._job.assign_process(tree.child.as_raw_handle() as isize);
            Ok(tree)
        }

        /// Always fails, because this platform, such as a browser, cannot start programs.
        #[cfg(not(windows))]
        pub fn spawn(_: &mut Command) -> io::Result<Self> {
            Err(io::ErrorKind::Unsupported.into())
        }

        /// Does nothing, because this platform has no SIGTERM. Closing the child's input is the
        /// only way to ask it to end.
        pub fn ask_to_end(&self) {}

        /// Always returns false, because only Unix suspends a process for using the terminal.
        pub fn wants_terminal(&self) -> bool {
            false
        }
    }

    impl Drop for ProcessTree {
        fn drop(&mut self) {
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }
}
