//! Runs a program in a real pseudo-terminal, and keeps the screen that it draws.

mod emulator;
mod image;
mod stand_ins;

use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use emulator::Emulator;
pub use emulator::{Model, Shot};
use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

use crate::wait::poll;

/// The time between two looks at the screen. It is short because the benchmarks time these waits.
const POLL_INTERVAL: Duration = Duration::from_micros(500);

/// The terminal's side of the connection, which the test shares with the threads that feed it.
struct Terminal {
    emulator: Emulator,
    /// Every byte that has reached the emulator.
    bytes: Vec<u8>,
    /// The number of bytes that the program has written and the emulator has yet to receive.
    queued: usize,
    /// The largest value that `queued` has had.
    longest_queue: usize,
    /// The number of replies to the program's queries that have yet to be written to its input.
    replies_due: usize,
}

/// A running program and the emulated terminal that it draws on. Dropping this kills the program.
pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    input: Arc<Mutex<Box<dyn Write + Send>>>,
    terminal: Arc<Mutex<Terminal>>,
}

/// Prepares a command whose environment names a plain 256-colour terminal. `home` is its working
/// folder, its home and its config folder.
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
    /// Starts `command` in a terminal that shows no images. `cells` is its columns and rows.
    pub fn spawn(command: CommandBuilder, cells: (u16, u16)) -> Self {
        Self::spawn_in(Model::PLAIN, command, cells)
    }

    /// Starts `command` in a terminal of the kind `model`. `cells` is its columns and rows.
    pub fn spawn_in(model: Model, command: CommandBuilder, cells: (u16, u16)) -> Self {
        let (width, height) = model.cell_of_device;
        let window =
            PtySize { pixel_width: cells.0 * width, pixel_height: cells.1 * height, ..size(cells) };
        let pair = native_pty_system().openpty(window).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let terminal = Arc::new(Mutex::new(Terminal {
            emulator: Emulator::new(model, cells),
            bytes: Vec::new(),
            queued: 0,
            longest_queue: 0,
            replies_due: 0,
        }));
        let input = Arc::new(Mutex::new(pair.master.take_writer().unwrap()));
        let pty = Self { child, input, master: pair.master, terminal };
        pty.connect(model);
        pty
    }

    /// Starts three threads that imitate a network link between the program and the emulator.
    ///
    /// The first accepts the program's output at once, as ssh does. The second hands that output to
    /// the emulator at the model's speed. The third sends replies back after the model's delay.
    fn connect(&self, Model { delay, bytes_per_second, .. }: Model) {
        let (chunk_sender, chunks) = mpsc::channel();
        let (reply_sender, replies) = mpsc::channel();

        let mut reader = self.master.try_clone_reader().unwrap();
        let terminal = self.terminal.clone();
        spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut chunk) {
                let mut terminal = terminal.lock().unwrap();
                terminal.queued += count;
                terminal.longest_queue = terminal.longest_queue.max(terminal.queued);
                chunk_sender.send(chunk[..count].to_vec()).unwrap();
            }
        });

        let terminal = self.terminal.clone();
        spawn(move || {
            for chunk in chunks {
                sleep(Duration::from_secs_f64(chunk.len() as f64 / bytes_per_second));
                let mut terminal = terminal.lock().unwrap();
                let reply = terminal.emulator.process(&chunk);
                terminal.queued -= chunk.len();
                terminal.bytes.extend(chunk);
                if let Some(delay) = delay
                    && !reply.is_empty()
                {
                    terminal.replies_due += 1;
                    reply_sender.send((Instant::now() + delay, reply)).unwrap();
                }
            }
        });

        let (input, terminal) = (Arc::downgrade(&self.input), self.terminal.clone());
        spawn(move || {
            for (due, reply) in replies {
                sleep(due.saturating_duration_since(Instant::now()));
                if let Some(input) = input.upgrade() {
                    // The write fails if the program has ended.
                    let _ = input.lock().unwrap().write_all(reply.as_bytes());
                }
                terminal.lock().unwrap().replies_due -= 1;
            }
        });
    }

    fn terminal(&self) -> MutexGuard<'_, Terminal> {
        self.terminal.lock().unwrap()
    }

    /// Polls `attempt` until it returns a value. At the timeout it panics and prints the screen.
    #[track_caller]
    fn wait<T>(&self, what: &str, interval: Duration, attempt: impl FnMut() -> Option<T>) -> T {
        match poll(interval, attempt) {
            Some(value) => value,
            None => panic!("never saw {what}:\n{}", self.screen().contents()),
        }
    }

    /// Types `keys`, which may include escape sequences.
    pub fn send(&mut self, keys: &str) {
        self.input.lock().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    /// Returns the text on the screen now, which may be in the middle of a frame.
    pub fn screen(&self) -> vt100::Screen {
        self.terminal().emulator.parser.screen().clone()
    }

    /// Waits until no synchronised update is under way.
    #[allow(dead_code, reason = "only the benchmarks use it")]
    pub fn wait_for_frame_end(&self) {
        let attempt = || (!self.terminal().emulator.is_updating).then_some(());
        self.wait("the end of a frame", POLL_INTERVAL, attempt);
    }

    /// Waits for any synchronised update to end, and returns the screen with its images.
    #[track_caller]
    pub fn shot(&self) -> Shot {
        self.wait("the end of a frame", POLL_INTERVAL, || {
            let emulator = &self.terminal().emulator;
            if emulator.is_updating { None } else { Some(emulator.shot()) }
        })
    }

    /// Waits for a screen, with its images, for which `holds` is true, and returns that screen.
    #[track_caller]
    pub fn wait_for_shot(&self, what: &str, holds: impl Fn(&Shot) -> bool) -> Shot {
        // Comparing images is slow, so this polls less often than a wait for text.
        self.wait(what, Duration::from_millis(20), || Some(self.shot()).filter(&holds))
    }

    /// Waits until `holds` is true of the screen's text. `what` names the event if it never comes.
    #[track_caller]
    pub fn wait_until(&self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        let attempt = || holds(self.terminal().emulator.parser.screen()).then_some(());
        self.wait(what, POLL_INTERVAL, attempt);
    }

    /// Waits until `text` is on the screen.
    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    /// Waits until the terminal has replied to every query that it has received. The program then
    /// reads those replies before any key that the test sends next.
    #[track_caller]
    pub fn wait_for_replies(&self) {
        let attempt = || (self.terminal().replies_due == 0).then_some(());
        self.wait("the terminal's replies", POLL_INTERVAL, attempt);
    }

    /// Does `action`, and waits until the program has cleared the screen to draw it again.
    #[track_caller]
    pub fn wait_for_clear_after(&mut self, action: impl FnOnce(&mut Self)) {
        let before = self.terminal().emulator.clears;
        action(self);
        let attempt = || (self.terminal().emulator.clears > before).then_some(());
        self.wait("the screen cleared", POLL_INTERVAL, attempt);
    }

    /// Returns the column and row of the top left cell of each image since the last call.
    pub fn take_images(&self) -> Vec<(usize, usize)> {
        std::mem::take(&mut self.terminal().emulator.received)
    }

    /// Returns the number of synchronised updates so far. With images, each frame is one update.
    pub fn frames(&self) -> usize {
        self.terminal().emulator.updates
    }

    /// Returns the number of dialogs that the terminal has opened to ask whether to show an image.
    pub fn dialogs(&self) -> usize {
        self.terminal().emulator.dialogs
    }

    /// Returns the most bytes that have ever been waiting on the link to the terminal.
    pub fn longest_queue(&self) -> usize {
        self.terminal().longest_queue
    }

    /// Returns every byte that the terminal has received.
    pub fn bytes(&self) -> Vec<u8> {
        self.terminal().bytes.clone()
    }

    /// Changes the font, so that a cell has this width and height in pixels. The program gets the
    /// same signal as for a resize.
    pub fn set_cell(&self, cell: (usize, usize)) {
        self.terminal().emulator.model.cell = cell;
        let size = self.master.get_size().unwrap();
        self.master.resize(PtySize { pixel_width: size.cols * cell.0 as u16, ..size }).unwrap();
    }

    /// Changes the size of the window, in cells.
    pub fn resize(&self, (cols, rows): (u16, u16)) {
        let (height, width) = (rows.try_into().unwrap(), cols.try_into().unwrap());
        self.terminal().emulator.parser.screen_mut().set_size(height, width);
        self.master.resize(size((cols, rows))).unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Whether the terminal edits lines and turns Ctrl-C into a signal, as a shell expects.
    pub fn is_cooked(&self) -> bool {
        let flags = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        flags.contains("ICANON") && flags.contains("ISIG")
    }

    /// Waits for the program to end. Its last output may reach the screen later than that.
    #[track_caller]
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

#[track_caller]
fn wait_for_exit(child: &mut dyn Child) -> ExitStatus {
    let Some(status) = poll(POLL_INTERVAL, || child.try_wait().unwrap()) else {
        let _ = child.kill();
        panic!("the program did not end");
    };
    status
}

/// Starts a dashboard, types `keys`, waits for `text`, and then closes the terminal.
///
/// Returns the dashboard's exit status, and the time from the closing to its exit.
pub fn close_under(command: CommandBuilder, keys: &str, text: &str) -> (ExitStatus, Duration) {
    let pair = native_pty_system().openpty(size((80, 24))).unwrap();
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let mut reader = pair.master.try_clone_reader().unwrap();
    let mut writer = pair.master.take_writer().unwrap();
    let mut parser = Emulator::new(Model::PLAIN, (80, 24)).parser;
    let mut read_until = |awaited: &str| {
        let mut chunk = [0; 4096];
        while !parser.screen().contents().contains(awaited) {
            let count = reader.read(&mut chunk).unwrap();
            assert!(count > 0, "the dashboard ended before drawing {awaited}");
            parser.process(&chunk[..count]);
        }
    };
    read_until("Methods");
    writer.write_all(keys.as_bytes()).unwrap();
    read_until(text);
    drop((reader, writer, pair.master));
    let closed = Instant::now();
    (wait_for_exit(&mut *child), closed.elapsed())
}
