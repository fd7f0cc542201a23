//! A program in a real pseudo-terminal, and the screen that it draws.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

/// Only a hang takes this long, however busy the machine is.
const PATIENCE: Duration = Duration::from_secs(60);

struct Output {
    parser: vt100::Parser,
    bytes: Vec<u8>,
}

pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    input: Box<dyn Write + Send>,
    output: Arc<Mutex<Output>>,
}

/// A command that sees a plain 256-colour terminal, and `home` as its folder and its home.
pub fn command(program: impl AsRef<std::ffi::OsStr>, args: &[&str], home: &Path) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(args);
    command.cwd(home);
    command.env("TERM", "xterm-256color");
    command.env("HOME", home);
    command.env("XDG_CONFIG_HOME", home);
    ["NO_COLOR", "COLORTERM", "COLORFGBG"].into_iter().for_each(|name| command.env_remove(name));
    command
}

fn size((cols, rows): (u16, u16)) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

fn parser((cols, rows): (u16, u16)) -> vt100::Parser {
    vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0)
}

impl Pty {
    pub fn spawn(command: CommandBuilder, (cols, rows): (u16, u16)) -> Self {
        let pair = native_pty_system().openpty(size((cols, rows))).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let output =
            Arc::new(Mutex::new(Output { parser: parser((cols, rows)), bytes: Vec::new() }));
        let (mut reader, shared) = (pair.master.try_clone_reader().unwrap(), Arc::clone(&output));
        std::thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut chunk) {
                let mut output = shared.lock().unwrap();
                output.parser.process(&chunk[..count]);
                output.bytes.extend(&chunk[..count]);
            }
        });
        Self { child, input: pair.master.take_writer().unwrap(), master: pair.master, output }
    }

    fn output(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap()
    }

    pub fn send(&mut self, keys: &str) {
        self.input.write_all(keys.as_bytes()).unwrap();
    }

    pub fn screen(&self) -> vt100::Screen {
        self.output().parser.screen().clone()
    }

    /// Everything written so far.
    pub fn bytes(&self) -> Vec<u8> {
        self.output().bytes.clone()
    }

    pub fn wait_until(&self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        let began = Instant::now();
        while !holds(self.output().parser.screen()) {
            assert!(began.elapsed() < PATIENCE, "never saw {what}:\n{}", self.screen().contents());
            std::thread::sleep(Duration::from_micros(500));
        }
    }

    pub fn wait_for(&self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    pub fn resize(&self, (cols, rows): (u16, u16)) {
        self.output()
            .parser
            .screen_mut()
            .set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master.resize(size((cols, rows))).unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Whether the terminal echoes and edits lines, as a shell expects to find it.
    #[cfg(unix)]
    pub fn is_cooked(&self) -> bool {
        let flags = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        flags.contains("ICANON") && flags.contains("ISIG")
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        wait_for_exit(&mut *self.child)
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}

fn wait_for_exit(child: &mut dyn Child) -> ExitStatus {
    let began = Instant::now();
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        if began.elapsed() > PATIENCE {
            let _ = child.kill();
            panic!("the program did not end");
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Closes the terminal under a dashboard once it has drawn `text`. Returns how long it lived on.
pub fn close_under(command: CommandBuilder, keys: &str, text: &str) -> (ExitStatus, Duration) {
    let pair = native_pty_system().openpty(size((80, 24))).unwrap();
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let (mut reader, mut writer) =
        (pair.master.try_clone_reader().unwrap(), pair.master.take_writer().unwrap());
    let (mut parser, mut chunk) = (parser((80, 24)), [0; 4096]);
    for (awaited, keys) in [("Methods", keys), (text, "")] {
        while !parser.screen().contents().contains(awaited) {
            let count = reader.read(&mut chunk).unwrap();
            assert!(count > 0, "it ended before drawing {awaited}");
            parser.process(&chunk[..count]);
        }
        writer.write_all(keys.as_bytes()).unwrap();
    }
    drop((reader, writer, pair.master));
    let closed = Instant::now();
    (wait_for_exit(&mut *child), closed.elapsed())
}
