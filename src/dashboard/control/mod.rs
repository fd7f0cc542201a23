//! The dashboard as its host sees it. It owns the parts, and routes input and time to them.

mod actions;
mod keyboard;
mod lessons;
mod mouse;

use std::time::Duration;

use crossbeam_channel::Receiver;
use ratatui::buffer::Buffer;

use super::host::{ChartPicture, HostRequest, Input};
use super::keys::{Action, Keymap};
use super::scene::Scene;
use super::screen;
use super::state::{
    Analysis, CallMonitor, Homework, Import, Interface, Lessons, Message, Overlay, Session,
    Sources, ViewState, Work,
};
use super::theme::{Background, Colors, Theme};
use crate::error::Error;
use crate::experiment::{Patch, Preset, Tweak};
use crate::figure::View;
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::work::{Spawner, TaskQueue};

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
    pub keys: Keymap,
    /// Whether charts begin in pixels, if the host turns out to show them.
    pub wants_pixels: bool,
    pub view: Option<View>,
    /// The price list that was named on the command line. One in doubt is shown at once.
    pub import: Option<Import>,
    /// The student's, on each lesson that has any.
    pub work: Vec<Work>,
    /// Nobody watches, so it begins paused and asks no consent.
    pub is_unattended: bool,
}

impl Launch {
    pub fn new(opening: Opening, catalog: Catalog) -> Self {
        let (theme, keys) = (Theme::new(Background::Auto, Colors::Many), Keymap::default());
        let (view, import) = (None, None);
        Self {
            opening,
            catalog,
            theme,
            keys,
            wants_pixels: true,
            view,
            import,
            work: Vec::new(),
            is_unattended: false,
        }
    }
}

pub struct Dashboard {
    pub session: Session,
    pub view: ViewState,
    pub analysis: Analysis,
    pub lessons: Lessons,
    pub homework: Homework,
    pub sources: Sources,
    monitor: CallMonitor,
    pub interface: Interface,
    queue: TaskQueue,
    requests: Vec<HostRequest>,
}

impl Dashboard {
    pub fn new(
        Launch { opening, catalog, theme, keys, wants_pixels, view, import, work, is_unattended }: Launch,
    ) -> Result<Self, Error> {
        let (preset, user, tweaks, notices, lesson) = match opening {
            Opening::Race { preset, user, notices } => (preset, user, Vec::new(), notices, None),
            Opening::Replay { preset, tweaks } => {
                (preset, Patch::default(), tweaks, Vec::new(), None)
            }
            Opening::Lesson(lesson) => {
                lesson.check_keys(|task| keys.fill(task))?;
                (lesson.preset(0).clone(), Patch::default(), Vec::new(), Vec::new(), Some(lesson))
            }
        };
        let (spawner, queue) = Spawner::new();
        let mut session =
            Session::new(preset.clone(), user, tweaks, &spawner, catalog.files.clone())?;
        let mut interface = Interface::new(theme, keys, wants_pixels);
        if !notices.is_empty() {
            interface.say(notices.join("\n"));
        }
        if import.as_ref().is_some_and(|import| import.list.is_err()) {
            (interface.overlay, session.pace.paused) = (Some(Overlay::Import), true);
        }
        let mut dashboard = Self {
            view: ViewState::default(),
            analysis: Analysis::new(&session, &spawner),
            lessons: Lessons::new(Lesson::built_in(&catalog)?),
            homework: Homework::default(),
            sources: Sources::new(catalog, import, preset, notices, &spawner),
            monitor: CallMonitor::new(is_unattended, &spawner),
            session,
            interface,
            queue,
            requests: Vec::new(),
        };
        work.into_iter().for_each(|work| dashboard.homework.add(work));
        if let Some(lesson) = lesson {
            let index = dashboard.lessons.add(lesson);
            // Only a stored answer can be at fault by now, and the student can give another.
            let opened = dashboard.open_step(index, 0);
            dashboard.finish_change(opened);
        }
        dashboard.session.pace.paused |= is_unattended;
        let shown = view.map_or(Ok(()), |view| dashboard.act(Action::Show(view)));
        dashboard.finish_change(shown);
        Ok(dashboard)
    }

    /// Takes one event, and says whether the screen may have changed. Here and below, `now` is the
    /// time since any fixed moment.
    pub fn handle(&mut self, input: Input, now: Duration) -> bool {
        self.absorb(now);
        let done = match input {
            Input::Key(key) => self.press(key),
            Input::Mouse(mouse, _) if !self.takes_mouse(mouse) => return false,
            Input::Mouse(mouse, at) => self.point(mouse, at),
            Input::Resize => self.act(Action::Redraw),
        };
        self.finish_change(done);
        true
    }

    /// Has a message whenever a task has news. The host then calls [`Self::absorb`], and draws soon.
    pub fn wakes(&self) -> &Receiver<()> {
        &self.queue.wakes
    }

    /// Takes what the lanes have sent, so that they can go on. It is quick.
    pub fn absorb(&mut self, now: Duration) {
        self.session.absorb(now);
    }

    /// Before each frame: moves the clock, collects finished work and asks for what the view needs.
    pub fn update(&mut self, now: Duration) {
        self.absorb(now);
        let done = self.update_problem();
        self.monitor.update(&mut self.session, &mut self.view, &mut self.interface);
        // The time is up, and the host has the answer to print.
        let is_over = self.session.race.has_ended() && self.session.race.is_idle();
        if !is_over && self.scene().calls().is_some_and(|calls| calls.is_halted) {
            self.requests.push(HostRequest::Quit);
        }
        self.session.advance();
        self.finish_change(done);
        self.analyse();
        while self.view.move_parts(&self.analysis, &mut self.session) {
            self.view.keep_in_range(&self.session.race);
            self.analyse();
        }
        self.keep_work(true);
    }

    /// Draws one frame, and notes what the mouse can point at in it. There are pictures only if
    /// the host has said that it can show them.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Vec<ChartPicture> {
        let pictures;
        (self.interface.targets, pictures) = screen::draw(&self.scene(), buffer);
        pictures
    }

    /// What the host is to do. Call it after `new`, `handle` and `update`.
    pub fn take_requests(&mut self) -> Vec<HostRequest> {
        let kept = self.homework.take_unsaved().into_iter().map(HostRequest::Keep);
        let tasks = self.queue.tasks.try_iter().map(HostRequest::Run);
        tasks.chain(kept).chain(self.requests.drain(..)).collect()
    }

    /// Says how a request went.
    pub fn tell(&mut self, message: Message) {
        self.interface.message = Some(message);
    }

    /// Whether the clock needs frames to keep going.
    pub fn is_moving(&self) -> bool {
        self.session.is_moving()
    }

    /// Whether a task is still at work on something that the screen will show.
    pub fn is_busy(&self) -> bool {
        !self.session.race.is_idle()
            || self.analysis.is_busy()
            || self.sources.reading.is_busy()
            || self.monitor.calibration.is_busy()
    }

    /// Whether a call is under way, so that the times on screen go on changing.
    pub fn is_waiting(&self) -> bool {
        let has_program = !self.session.race.settings().own_methods().is_empty();
        (has_program || self.session.preset.problem.calls().is_some()) && self.is_busy()
    }

    pub fn scene(&self) -> Scene<'_> {
        let Self {
            session, view, analysis, lessons, homework, sources, monitor, interface, ..
        } = self;
        let (race, keys, theme) = (&session.race, &interface.keys, interface.theme_in_force());
        Scene {
            session,
            view,
            analysis,
            lessons,
            homework,
            sources,
            monitor,
            interface,
            race,
            keys,
            theme,
        }
    }

    /// Opens a price list or a calibrated problem that background work has made ready.
    fn update_problem(&mut self) -> Result<(), Error> {
        if self.sources.update() {
            self.sources.open_import(&mut self.session, &mut self.view, &mut self.interface)?;
        }
        // An error, such as a fault in the settings, stays until it has been read.
        if let Some(news) = self.monitor.calibrate(&mut self.session, &mut self.sources)?
            && !self.interface.message.as_ref().is_some_and(|message| message.is_error)
        {
            self.interface.say(news);
        }
        Ok(())
    }

    /// Shows any error, and lets go of whatever the race on screen no longer has.
    fn finish_change(&mut self, done: Result<(), Error>) {
        if let Err(error) = done {
            self.tell(Message::error(error));
        }
        self.view.keep_in_range(&self.session.race);
        self.analysis.collect(&self.session);
        self.view.knob = self.scene().knob_in_range();
        self.keep_work(false);
    }

    fn analyse(&mut self) {
        let wanted = self.scene().wanted();
        self.analysis.start(wanted, &self.sources.catalog);
    }
}
