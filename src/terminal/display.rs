//! Frames on their way to the terminal: cells, images, and the questions that go with them.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::time::Instant;

use crossterm::queue;
use crossterm::terminal::{BeginSynchronizedUpdate, EndSynchronizedUpdate};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::images::Images;
use super::modes::{self, TerminalGuard};
use super::pacing::Pacing;
#[cfg(unix)]
use super::questions::Answer;
use super::questions::{Answers, LAST_QUESTION, Protocol, QUESTIONS, is_multiplexed};
use crate::dashboard::{Dashboard, Graphics};

pub struct Display {
    /// Its `Drop` prints when the terminal has closed, and printing then panics.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    graphics: Graphics,
    answers: Answers,
    pacing: Pacing,
    protocol: Option<Protocol>,
    /// None while charts are in cells.
    images: Option<Images>,
    /// Whether the next frame begins with an empty screen.
    must_clear: bool,
    _guard: TerminalGuard,
}

impl Display {
    pub fn open(graphics: Graphics) -> io::Result<Self> {
        // The theme has already weighed NO_COLOR against --color.
        crossterm::style::force_color_output(true);
        // Room for a whole frame, which then reaches the terminal in one write.
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 20, io::stdout()));
        Ok(Self {
            terminal: ManuallyDrop::new(Terminal::new(backend)?),
            graphics,
            answers: Answers::default(),
            pacing: Pacing::new(),
            protocol: None,
            images: None,
            must_clear: false,
            _guard: TerminalGuard::new()?,
        })
    }

    /// Asks the terminal about itself, unless nothing would come of it. Its font or its colours may
    /// have changed since it was last asked.
    pub fn ask(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        if !dashboard.interface.wants_pixels || !modes::is_taken() {
            return Ok(());
        }
        if cfg!(unix)
            && !is_multiplexed(|name| std::env::var(name).ok())
            && !self.pacing.is_silent()
        {
            self.pacing.expect_answer(None);
            write!(self.terminal.backend_mut(), "{QUESTIONS}{LAST_QUESTION}")?;
            self.terminal.backend_mut().flush()?;
        }
        if !self.answers.has_answered() {
            self.conclude(dashboard);
        }
        Ok(())
    }

    /// Takes an answer, and says whether a frame should follow at once.
    #[cfg(unix)]
    pub fn hear(&mut self, answer: Answer, dashboard: &mut Dashboard) -> bool {
        let is_last = matches!(answer, Answer::Features(_));
        self.answers.add(answer);
        if is_last && self.pacing.answered() {
            self.conclude(dashboard);
            return true;
        }
        is_last && self.images.as_ref().is_some_and(Images::is_under_way)
    }

    fn conclude(&mut self, dashboard: &mut Dashboard) {
        let size = crossterm::terminal::window_size().ok();
        let cell = size
            .and_then(|it| it.width.checked_div(it.columns).zip(it.height.checked_div(it.rows)));
        let abilities;
        (self.protocol, abilities) = self.answers.conclude(self.graphics, cell);
        dashboard.interface.learn(abilities);
    }

    /// No frame should be drawn before this.
    pub fn next_frame(&self) -> Option<Instant> {
        self.pacing.next_frame()
    }

    /// When a frame is needed, because the images are behind the last one.
    pub fn next_batch(&self) -> Option<Instant> {
        let is_behind = self.images.as_ref().is_some_and(Images::is_behind);
        is_behind.then(|| self.pacing.next_batch().unwrap_or_else(Instant::now))
    }

    pub fn draw(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        // Held for the frame, so that a panic elsewhere restores the terminal after it.
        let _out = io::stdout().lock();
        if !modes::is_taken() {
            return Ok(());
        }
        let protocol = self.protocol.filter(|_| dashboard.interface.wants_pixels);
        let is_synchronised = protocol.is_some() || self.images.is_some();
        if is_synchronised {
            queue!(self.terminal.backend_mut(), BeginSynchronizedUpdate)?;
        }
        if std::mem::take(&mut self.must_clear) {
            modes::remove_images(self.terminal.backend_mut())?;
            self.images = None;
            // `Terminal::clear` would wait for a reply that the input thread takes.
            let area = self.terminal.size()?.into();
            self.terminal.resize(area)?;
        }
        let (mut pictures, mut out) = (Vec::new(), Vec::new());
        let frame = self.terminal.draw(|frame| pictures = dashboard.draw(frame.buffer_mut()))?;
        if let Some(protocol) = protocol {
            modes::note_images(protocol);
            let images = self.images.get_or_insert_with(|| Images::new(protocol));
            images.arrange(&mut out, pictures, frame.buffer)?;
        }
        let batch = self.add_batch(&mut out)?;
        if is_synchronised {
            queue!(out, EndSynchronizedUpdate)?;
        }
        let is_confirmed = batch > 0 && self.answers.has_answered();
        if is_confirmed {
            self.pacing.expect_answer(Some(batch));
            out.extend(LAST_QUESTION.as_bytes());
        }
        let began = Instant::now();
        self.terminal.backend_mut().write_all(&out)?;
        self.terminal.backend_mut().flush()?;
        if batch > 0 && !is_confirmed {
            self.pacing.written(batch, began.elapsed());
        }
        Ok(())
    }

    /// Adds the images that the terminal has time for, and returns their bytes.
    fn add_batch(&mut self, out: &mut Vec<u8>) -> io::Result<usize> {
        let (Some(images), before) = (&mut self.images, out.len()) else { return Ok(0) };
        if self.pacing.is_ready() {
            images.send(out, self.pacing.budget())?;
        }
        let batch = out.len() - before;
        // A quick terminal gets the rest in a moment, and blanking would only flicker there.
        if self.pacing.is_slow() {
            images.blank(out)?;
        }
        Ok(batch)
    }

    /// Makes the next frame draw everything, on the screen as it is now.
    pub fn repaint(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        self.must_clear = true;
        self.ask(dashboard)
    }

    /// Stops the process until the shell continues it.
    #[cfg(unix)]
    pub fn suspend(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        modes::give_back(self.pacing.last_wait());
        signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        self.resume(dashboard)
    }

    #[cfg(unix)]
    pub fn resume(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        modes::take()?;
        self.repaint(dashboard)
    }

    /// Does for Ctrl-Z what the terminal would: stops the whole job, a wrapper script included.
    #[cfg(unix)]
    pub fn stop_job(&self) -> io::Result<()> {
        use rustix::process::{Signal, kill_current_process_group};

        if modes::has_job_control() {
            // First, since the shell takes the terminal back as soon as the wrapper stops.
            modes::give_back(self.pacing.last_wait());
            // With SIGTSTP, a read in the background could stop us before we handled the signal, and
            // handling it after `fg` would stop us again.
            kill_current_process_group(Signal::STOP)?;
        }
        Ok(())
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        modes::give_back(self.pacing.last_wait());
    }
}
