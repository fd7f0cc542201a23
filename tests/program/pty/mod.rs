//! A program in a real pseudo-terminal, and the screen that it draws.

mod emulator;
mod image;

use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use emulator::Emulator;
pub use emulator::{Model, Shot};
use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

/// Only a hang takes this long, however busy the machine is.
const PATIENCE: Duration = Duration::from_secs(60);

struct Output {
    emulator: Emulator,
    bytes: Vec<u8>,
    /// The bytes that are still on the link, now and at most.
    queued: usize,
    longest_queue: usize,
}

pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    input: Arc<Mutex<Box<dyn Write + Send>>>,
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
    for name in ["NO_COLOR", "COLORTERM", "COLORFGBG", "TMUX", "STY", "ZELLIJ"] {
        command.env_remove(name);
    }
    command
}

fn size((cols, rows): (u16, u16)) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

impl Pty {
    pub fn spawn(command: CommandBuilder, size: (u16, u16)) -> Self {
        Self::spawn_in(Model::PLAIN, command, size)
    }

    pub fn spawn_in(model: Model, command: CommandBuilder, cells: (u16, u16)) -> Self {
        let pair = native_pty_system().openpty(size(cells)).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let emulator = Emulator::new(model, cells);
        let output = Output { emulator, bytes: Vec::new(), queued: 0, longest_queue: 0 };
        let input = Arc::new(Mutex::new(pair.master.take_writer().unwrap()));
        let pty = Self { child, input, master: pair.master, output: Arc::new(Mutex::new(output)) };
        pty.connect(model);
        pty
    }

    /// The link takes all that is written, as ssh does, and hands it on at its own speed.
    fn connect(&self, Model { delay, bytes_per_second, .. }: Model) {
        let ((link, chunks), (way_back, answers)) = (mpsc::channel(), mpsc::channel());
        let (mut reader, output) = (self.master.try_clone_reader().unwrap(), self.output.clone());
        spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut chunk) {
                let mut output = output.lock().unwrap();
                output.queued += count;
                output.longest_queue = output.longest_queue.max(output.queued);
                link.send(chunk[..count].to_vec()).unwrap();
            }
        });
        let output = self.output.clone();
        spawn(move || {
            for chunk in chunks {
                sleep(Duration::from_secs_f64(chunk.len() as f64 / bytes_per_second));
                let mut output = output.lock().unwrap();
                let answer = output.emulator.process(&chunk);
                output.queued -= chunk.len();
                output.bytes.extend(chunk);
                if let Some(delay) = delay.filter(|_| !answer.is_empty()) {
                    way_back.send((Instant::now() + delay, answer)).unwrap();
                }
            }
        });
        let input = Arc::downgrade(&self.input);
        spawn(move || {
            for (due, answer) in answers {
                sleep(due.saturating_duration_since(Instant::now()));
                // The program may have ended.
                let _ = input.upgrade().map(|it| it.lock().unwrap().write_all(answer.as_bytes()));
            }
        });
    }

    fn output(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap()
    }

    pub fn send(&mut self, keys: &str) {
        self.input.lock().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    pub fn screen(&self) -> vt100::Screen {
        self.output().emulator.parser.screen().clone()
    }

    /// The screen with its images, between two frames.
    pub fn shot(&self) -> Shot {
        let began = Instant::now();
        loop {
            if let Output { emulator, .. } = &*self.output()
                && !emulator.is_updating
            {
                return emulator.shot();
            }
            assert!(began.elapsed() < PATIENCE, "a frame never ended");
            sleep(Duration::from_micros(500));
        }
    }

    pub fn wait_for_shot(&self, what: &str, holds: impl Fn(&Shot) -> bool) -> Shot {
        let began = Instant::now();
        loop {
            let shot = self.shot();
            if holds(&shot) {
                return shot;
            }
            assert!(began.elapsed() < PATIENCE, "never saw {what}:\n{}", shot.text.contents());
            sleep(Duration::from_millis(20));
        }
    }

    /// The top left cell of each image that has come since the last call.
    pub fn take_images(&self) -> Vec<(usize, usize)> {
        std::mem::take(&mut self.output().emulator.received)
    }

    pub fn longest_queue(&self) -> usize {
        self.output().longest_queue
    }

    /// Changes the size of the font, which a program hears of as a resize.
    pub fn set_cell(&self, cell: (usize, usize)) {
        self.output().emulator.model.cell = cell;
        let size = self.master.get_size().unwrap();
        self.master.resize(PtySize { pixel_width: size.cols * cell.0 as u16, ..size }).unwrap();
    }

    /// Everything written so far.
    pub fn bytes(&self) -> Vec<u8> {
        self.output().bytes.clone()
    }

    pub fn wait_until(&self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        let began = Instant::now();
        while !holds(self.output().emulator.parser.screen()) {
            assert!(began.elapsed() < PATIENCE, "never saw {what}:\n{}", self.screen().contents());
            sleep(Duration::from_micros(500));
        }
    }

    pub fn wait_for(&self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    pub fn resize(&self, (cols, rows): (u16, u16)) {
        self.output()
            .emulator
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
        sleep(Duration::from_millis(1));
    }
}

/// Closes the terminal under a dashboard once it has drawn `text`. Returns how long it lived on.
pub fn close_under(command: CommandBuilder, keys: &str, text: &str) -> (ExitStatus, Duration) {
    let pair = native_pty_system().openpty(size((80, 24))).unwrap();
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let (mut reader, mut writer) =
        (pair.master.try_clone_reader().unwrap(), pair.master.take_writer().unwrap());
    let (mut parser, mut chunk) = (Emulator::new(Model::PLAIN, (80, 24)).parser, [0; 4096]);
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
