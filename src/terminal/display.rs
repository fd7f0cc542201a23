//! Writes the dashboard's frames to the terminal: the text, the charts' images, and the queries
//! that find out what the terminal supports and how fast it is.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::time::Instant;

use crossterm::queue;
use crossterm::terminal::{BeginSynchronizedUpdate, EndSynchronizedUpdate};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::cell_size::InferredCell;
use super::images::{Cutting, Images};
use super::modes::{self, TerminalGuard};
use super::pacing::Pacing;
#[cfg(unix)]
use super::questions::TerminalReply;
use super::questions::{LAST_QUESTION, Protocol, QUESTIONS, TerminalReport, is_multiplexed};
use crate::dashboard::{Dashboard, Graphics};

/// What is said in a terminal that may lack braille, which cannot be found out for certain.
#[cfg(unix)]
const BRAILLE_HINT: &str = "If the charts show as boxes, start zoview with --ascii.";

/// The terminal's screen while the dashboard runs. Dropping it restores the terminal.
pub struct Display {
    /// ratatui's terminal, which is never dropped. If the window has been closed, its `Drop` tries
    /// to print an error, and that print panics.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    /// The image protocol that the user asked for.
    graphics: Graphics,
    report: TerminalReport,
    pacing: Pacing,
    /// The image protocol to use, or `None` if the terminal is not known to support any.
    protocol: Option<Protocol>,
    /// The images on screen, or `None` while charts are drawn with characters.
    images: Option<Images>,
    /// Whether the screen must be cleared before the next frame.
    must_clear: bool,
    _guard: TerminalGuard,
}

impl Display {
    /// Takes over the terminal, switching it to raw mode and to the alternate screen.
    pub fn open(graphics: Graphics) -> io::Result<Self> {
        // The theme has already decided between NO_COLOR and --color, so crossterm must not apply
        // NO_COLOR again.
        crossterm::style::force_color_output(true);
        // The buffer holds a whole frame, so that the frame reaches the terminal in one write.
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 20, io::stdout()));
        Ok(Self {
            terminal: ManuallyDrop::new(Terminal::new(backend)?),
            graphics,
            report: TerminalReport::default(),
            pacing: Pacing::new(),
            protocol: None,
            images: None,
            must_clear: false,
            _guard: TerminalGuard::new()?,
        })
    }

    /// Queries the terminal's name, colours and cell size. Call it again when the font or colours
    /// may have changed. No query is sent if the user wants no images, inside a multiplexer such as
    /// tmux, or if the terminal has ignored an earlier query.
    pub fn ask(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        if !dashboard.interface.wants_pixels || !modes::is_taken() {
            return Ok(());
        }
        if cfg!(unix)
            && !is_multiplexed(|name| std::env::var(name).ok())
            && !self.pacing.is_silent()
        {
            self.pacing.expect_reply(None);
            write!(self.terminal.backend_mut(), "{QUESTIONS}{LAST_QUESTION}")?;
            self.terminal.backend_mut().flush()?;
        }
        if !self.report.has_replied() {
            self.conclude(dashboard);
        }
        Ok(())
    }

    /// Records a reply from the terminal. Returns whether a frame should be drawn at once, because
    /// the terminal's abilities have become known or it is ready for the rest of the images.
    #[cfg(unix)]
    pub fn receive(&mut self, reply: TerminalReply, dashboard: &mut Dashboard) -> bool {
        let is_last = matches!(reply, TerminalReply::Features(_));
        let was_doubtful = self.report.may_lack_braille();
        self.report.add(reply);
        if self.report.may_lack_braille() && !was_doubtful && dashboard.interface.message.is_none()
        {
            dashboard.interface.say(BRAILLE_HINT);
        }
        if is_last && self.pacing.replied() {
            self.conclude(dashboard);
            return true;
        }
        is_last && self.images.as_ref().is_some_and(Images::is_under_way)
    }

    /// Chooses the image protocol from the replies so far, and tells the dashboard what the
    /// terminal can do.
    fn conclude(&mut self, dashboard: &mut Dashboard) {
        let cell = crossterm::terminal::window_size().ok().as_ref().and_then(InferredCell::of);
        let abilities;
        (self.protocol, abilities) = self.report.conclude(self.graphics, cell);
        dashboard.interface.learn(abilities);
    }

    /// Returns the earliest time for the next frame, or `None` if it can be drawn at any time.
    pub fn next_frame(&self) -> Option<Instant> {
        self.pacing.next_frame()
    }

    /// Returns the time at which a frame must be drawn to send images that are still outstanding,
    /// or `None` if the images on screen are up to date.
    pub fn next_batch(&self) -> Option<Instant> {
        if self.images.as_ref().is_some_and(Images::is_behind) {
            Some(self.pacing.next_batch().unwrap_or_else(Instant::now))
        } else {
            None
        }
    }

    /// Draws one frame: all of its text, and as many of its images as the terminal has time for.
    pub fn draw(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        // The lock makes a panic on another thread wait for the end of this frame before it
        // restores the terminal.
        let _out = io::stdout().lock();
        if !modes::is_taken() {
            return Ok(());
        }
        let protocol = if dashboard.interface.wants_pixels { self.protocol } else { None };
        let is_synchronised = protocol.is_some() || self.images.is_some();
        if is_synchronised {
            queue!(self.terminal.backend_mut(), BeginSynchronizedUpdate)?;
        }
        if std::mem::take(&mut self.must_clear) {
            modes::remove_images(self.terminal.backend_mut())?;
            self.images = None;
            // Resizing clears the screen too. `Terminal::clear` would query the terminal and wait
            // in vain, because the input thread consumes the reply.
            let area = self.terminal.size()?.into();
            self.terminal.resize(area)?;
        }
        let (mut pictures, mut out) = (Vec::new(), Vec::new());
        let frame = self.terminal.draw(|frame| pictures = dashboard.draw(frame.buffer_mut()))?;
        if let Some(protocol) = protocol {
            modes::note_images(protocol);
            let is_fractional = self.report.identity().has_fractional_cells();
            let cutting = if is_fractional { Cutting::Whole } else { Cutting::Tiles };
            let images = self.images.get_or_insert_with(|| Images::new(protocol, cutting));
            images.arrange(&mut out, pictures, frame.buffer)?;
        }
        let batch = self.add_batch(&mut out)?;
        if is_synchronised {
            queue!(out, EndSynchronizedUpdate)?;
        }
        let is_confirmed = batch > 0 && self.report.has_replied();
        if is_confirmed {
            self.pacing.expect_reply(Some(batch));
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

    /// Appends to `out` as many images as the terminal has time for, and returns their size in
    /// bytes.
    fn add_batch(&mut self, out: &mut Vec<u8>) -> io::Result<usize> {
        let (Some(images), before) = (&mut self.images, out.len()) else { return Ok(0) };
        if self.pacing.is_ready() {
            images.send(out, self.pacing.budget())?;
        }
        let batch = out.len() - before;
        // On a slow terminal, old charts are erased while their replacements are on the way. A fast
        // terminal gets the replacements at once, and erasing would only make it flicker.
        if self.pacing.is_slow() {
            images.blank(out)?;
        }
        Ok(batch)
    }

    /// Makes the next frame clear the screen and draw everything, and queries the terminal again.
    pub fn repaint(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        self.must_clear = true;
        self.ask(dashboard)
    }

    /// Handles SIGTSTP: restores the terminal, stops this process, and takes the terminal over
    /// again when the shell continues the process.
    #[cfg(unix)]
    pub fn suspend(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        modes::give_back(self.pacing.last_wait());
        signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        self.resume(dashboard)
    }

    /// Takes the terminal over again after the process was stopped, and redraws everything.
    #[cfg(unix)]
    pub fn resume(&mut self, dashboard: &mut Dashboard) -> io::Result<()> {
        modes::take()?;
        self.repaint(dashboard)
    }

    /// Handles Ctrl-Z, which raw mode delivers as a key and not as a signal. It stops the whole
    /// process group, as the terminal would, so that a wrapper script stops too.
    #[cfg(unix)]
    pub fn stop_job(&self) -> io::Result<()> {
        use rustix::process::{Signal, kill_current_process_group};

        if modes::has_job_control() {
            // The terminal is restored first, because the shell takes it back as soon as a wrapper
            // script stops.
            modes::give_back(self.pacing.last_wait());
            // This sends SIGSTOP, which has no handler. With SIGTSTP, a read from the background
            // could stop this process before its handler ran, and the handler would then stop it a
            // second time after `fg`.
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
