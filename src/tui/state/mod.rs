//! Everything that the dashboard knows, and how input changes it.

mod actions;
mod analysis;
mod comparison;
mod hands;
mod import;
mod input;
mod job;
pub mod knobs;
mod lanes;
mod lessons;
pub mod marks;
mod mouse;
mod pace;
mod readings;
mod rewind;
mod saver;
mod session;
mod sight;
mod simulation;
mod surveys;
mod tweaks;
mod weeks;

use std::path::PathBuf;
use std::time::Instant;

use ratatui::layout::Rect;

use super::keys::Keymap;
use super::theme::Theme;
use crate::error::Error;
use crate::experiment::{Patch, Preset, Settings, Tweak};
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::race::Track;
use crate::work::{Spawner, TaskQueue};
use analysis::Analysis;
pub use import::{IMPORT_KEYS, Import};
pub use input::Request;
use knobs::Knob;
use lessons::Lessons;
pub use mouse::Target;
use saver::Saver;
use session::Session;
use sight::ViewState;
use simulation::{Consent, Spending};
pub use surveys::{Maps, Probes, StepDetail};

/// What the dashboard shows first.
pub enum Opening {
    Race { preset: Preset, user: Patch, notices: Vec<String> },
    Replay { preset: Preset, tweaks: Vec<Tweak> },
    Lesson(Lesson),
}

pub struct Launch {
    pub opening: Opening,
    pub catalog: Catalog,
    pub theme: Theme,
    /// Where recordings and exports go.
    pub folder: PathBuf,
}

/// Something that takes the keys until it is closed.
#[derive(Clone, Debug, PartialEq)]
pub enum Overlay {
    Help { scroll: usize },
    About,
    Picker { selected: usize },
    Palette { query: String, selected: usize },
    Editor { text: String },
    Consent(Spending),
    Import,
}

/// Shown above the footer until the next key.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct App {
    pub session: Session,
    pub sight: ViewState,
    pub analysis: Analysis,
    pub lessons: Lessons,
    pub saver: Saver,
    pub catalog: Catalog,
    pub theme: Theme,
    pub keys: Keymap,
    /// The one lane that tweaks are aimed at, if not all.
    pub aim: Option<usize>,
    pub knob: Knob,
    /// The settings at the cursor, while there is one.
    settings_then: Option<Settings>,
    /// Nothing has been pressed yet.
    pub is_new: bool,
    pub import: Option<Import>,
    /// Enter was pressed while the price list was still being read.
    opens_import: bool,
    pub consent: Consent,
    /// A simulator's failure has been shown.
    knows_trouble: bool,
    pub overlay: Option<Overlay>,
    pub message: Option<Message>,
    /// What was decided while reading the price list, and for which preset.
    notices: (Preset, Vec<String>),
    /// From the last frame. Later entries lie on top.
    pub targets: Vec<(Rect, Target)>,
    /// What the mouse is dragging.
    held: Option<(Rect, Target)>,
    /// Background work signals here when it has something to show.
    pub queue: TaskQueue,
    began: Instant,
}

impl App {
    pub fn new(Launch { opening, mut catalog, theme, folder }: Launch) -> Result<Self, Error> {
        let (preset, user, tweaks, notices, lesson) = match opening {
            Opening::Race { preset, user, notices } => (preset, user, Vec::new(), notices, None),
            Opening::Replay { preset, tweaks } => {
                (preset, Patch::default(), tweaks, Vec::new(), None)
            }
            Opening::Lesson(lesson) => {
                lesson.check_keys(|task| Keymap::default().fill(task))?;
                (lesson.preset(0).clone(), Patch::default(), Vec::new(), Vec::new(), Some(lesson))
            }
        };
        // So that the picker leads back to a file that was named on the command line.
        if !catalog.entries.iter().any(|entry| entry.preset.as_ref() == Ok(&preset)) {
            catalog.add(&preset);
        }
        let (spawner, queue) = Spawner::new();
        let mut app = Self {
            session: Session::new(preset.clone(), user, tweaks, &spawner)?,
            sight: ViewState::default(),
            analysis: Analysis::new(&spawner),
            lessons: Lessons::new(Lesson::built_in(&catalog)?),
            saver: Saver::new(folder, spawner),
            catalog,
            theme,
            keys: Keymap::default(),
            aim: None,
            knob: Knob::FIRST,
            settings_then: None,
            is_new: true,
            import: None,
            opens_import: false,
            consent: Consent::default(),
            knows_trouble: false,
            held: None,
            overlay: None,
            message: (!notices.is_empty())
                .then(|| Message { text: notices.join("\n"), is_error: false }),
            notices: (preset, notices),
            targets: Vec::new(),
            queue,
            began: Instant::now(),
        };
        if let Some(lesson) = lesson {
            let index = app.lessons.add(lesson);
            app.open_step(index, 0)?;
        }
        Ok(app)
    }

    /// Moves the clock, collects finished work and starts what the view now needs.
    pub fn update(&mut self, now: Instant) {
        self.attend_import();
        self.attend_simulator();
        self.session.advance(now);
        if let Some(message) = self.saver.poll() {
            self.message = Some(message);
        }
        self.check_cursor();
        self.analyse();
        self.move_parts();
        self.absorb();
    }

    /// Starts the work that was asked for, and takes what the lanes have sent.
    pub fn absorb(&mut self) {
        self.queue.tasks.try_iter().for_each(|task| drop(task.start_thread()));
        self.session.race.absorb(self.began.elapsed());
    }

    /// Blocks until every worker and background job has finished.
    pub fn settle(&mut self) {
        loop {
            self.absorb();
            let was_idle = self.session.race.is_idle();
            self.update(Instant::now());
            if was_idle
                && self.session.race.is_idle()
                && !self.analysis.is_busy()
                && !self.saver.is_busy()
            {
                return;
            }
            let _ = self.queue.wakes.recv_timeout(std::time::Duration::from_millis(5));
        }
    }

    /// The lane that is aimed at, or else the first.
    pub fn chosen(&self) -> &Track {
        let tracks = self.session.race.tracks();
        self.aim.and_then(|lane| tracks.get(lane)).unwrap_or(&tracks[0])
    }

    pub fn shown_tracks(&self) -> impl Iterator<Item = &Track> + Clone {
        self.session.race.tracks().iter().filter(|track| self.sight.shows(track.index))
    }

    pub fn notices(&self) -> &[String] {
        if self.notices.0.problem == self.session.preset.problem { &self.notices.1 } else { &[] }
    }

    /// Puts the first of `faults` ahead of whatever else there is to say. The import screen would
    /// take it for one of the price list's.
    pub fn warn(&mut self, faults: &[String]) {
        let (Some(first), None) = (faults.first(), &self.overlay) else { return };
        let more = (faults.len() > 1)
            .then(|| format!("`zoview config` lists all {} faults.", faults.len()));
        let rest = self.message.take().map(|message| message.text);
        let lines: Vec<String> = [Some(first.clone()), more, rest].into_iter().flatten().collect();
        self.message = Some(Message { text: lines.join("\n"), is_error: true });
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }
}
