//! A child with all of its descendants, none of which outlives zoview however that ends.

pub use system::ProcessTree;

#[cfg(unix)]
mod system {
    use std::io::{self, Write};
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

    /// It leads the child's process group, and acts when its input closes. The system closes that
    /// even after `kill -9`, which no handler of ours would see. A child such as `timeout` makes a
    /// group of its own, which has its number.
    const GUARD: &str = "trap '' HUP INT TERM TTIN TTOU; read -r child; read -r _
        tell() { kill -s $1 -- -$child; kill -s $1 0; }
        tell TERM; tell CONT; sleep 2; tell KILL";

    pub struct ProcessTree {
        pub child: Child,
        guard: Child,
    }

    impl ProcessTree {
        pub fn spawn(command: &mut Command) -> io::Result<Self> {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", GUARD]).process_group(0).current_dir("/");
            let mut guard =
                shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
            match command.process_group(guard.id().cast_signed()).spawn() {
                Ok(child) => {
                    let told = guard.stdin.as_mut().map(|input| writeln!(input, "{}", child.id()));
                    let tree = Self { child, guard };
                    told.transpose().map(|_| tree)
                }
                Err(error) => guard.kill().and_then(|()| guard.wait()).and(Err(error)),
            }
        }

        /// One that is stopped must go on to hear it.
        pub fn ask_to_end(&self) {
            [Signal::TERM, Signal::CONT].into_iter().for_each(|signal| self.tell(signal));
        }

        /// Whether the system has stopped it for using the terminal.
        pub fn wants_terminal(&self) -> bool {
            let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
            let status = waitid(WaitId::Pid(Pid::from_child(&self.child)), options).ok().flatten();
            let signal = status.and_then(|status| status.stopping_signal());
            [Signal::TTIN, Signal::TTOU].iter().any(|own| Some(own.as_raw()) == signal)
        }

        /// An error means that the group has gone, or never was one.
        fn tell(&self, signal: Signal) {
            for leader in [&self.child, &self.guard] {
                let _ = kill_process_group(Pid::from_child(leader), signal);
            }
        }
    }

    impl Drop for ProcessTree {
        fn drop(&mut self) {
            self.tell(Signal::KILL);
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

    pub struct ProcessTree {
        pub child: Child,
        /// Kills its processes when its handle closes.
        #[cfg(windows)]
        _job: win32job::Job,
    }

    impl ProcessTree {
        #[cfg(windows)]
        pub fn spawn(command: &mut Command) -> io::Result<Self> {
            use std::os::windows::io::AsRawHandle;
            use std::os::windows::process::CommandExt;

            /// Keeps the console's Ctrl-C from it, so that zoview decides how it ends.
            const NEW_PROCESS_GROUP: u32 = 0x200;
            static OUTER_JOB: std::sync::Once = std::sync::Once::new();

            let new_job = || {
                let mut limits = win32job::ExtendedLimitInfo::new();
                win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close())
            };
            // A child runs for a moment before it joins its own job. Whatever it starts by then is
            // in this one, which lasts as long as zoview.
            OUTER_JOB.call_once(|| {
                let outer = new_job().ok().filter(|job| job.assign_current_process().is_ok());
                std::mem::forget(outer);
            });
            let tree = Self {
                _job: new_job()?,
                child: command.creation_flags(NEW_PROCESS_GROUP).spawn()?,
            };
            // This fails for a child that has already ended.
            let _ = tree._job.assign_process(tree.child.as_raw_handle() as isize);
            Ok(tree)
        }

        /// Elsewhere, as in a browser, no program can be started.
        #[cfg(not(windows))]
        pub fn spawn(_: &mut Command) -> io::Result<Self> {
            Err(io::ErrorKind::Unsupported.into())
        }

        /// There is no signal for it, so the end of its input is all the asking.
        pub fn ask_to_end(&self) {}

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
