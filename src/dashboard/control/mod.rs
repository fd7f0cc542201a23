//! The dashboard as its host sees it. It owns all the state, and routes input and time to it.

mod actions;
mod answers;
mod exports;
mod keyboard;
mod last_frame;
mod launch;
mod leaving;
mod lessons;
mod mouse;
mod students;

use std::time::Duration;

use answers::KnobPositions;
use crossbeam_channel::Receiver;
use exports::Exports;
use last_frame::LastFrame;
pub use launch::{Launch, Opening};
use ratatui::buffer::Buffer;
use zoview_base::error::Error;
use zoview_lab::experiment::Patch;
use zoview_work::{Spawner, TaskQueue};

use super::calls::CallMonitor;
use super::homework::{Assignment, Homework};
use super::host::{ChartPicture, HostRequest, Input, Mouse};
use super::keys::Action;
use super::lesson::marker::Marker;
use super::lesson::progress;
use super::scene::Scene;
use super::state::{Interface, Lessons, Message, Overlay, RunGuard, Session, Sources, Stage};
use super::{refresh, screen};
use crate::files::lesson::Lesson;

/// The whole dashboard. A host passes each input to [`Self::handle`]. For each frame it calls
/// [`Self::update`] and then [`Self::draw`], and it serves [`Self::take_requests`] in between.
///
/// Where a method takes `now`, that is the time since any fixed moment of the host's choosing.
pub struct Dashboard {
    pub stage: Stage,
    pub homework: Homework,
    /// The marker of the answers to the homework that was opened last.
    marker: Option<Marker>,
    /// The knobs as the open step set them up, or as they stood when they were last stored. Any
    /// difference means that the student has moved one.
    knobs_seen: Option<KnobPositions>,
    pub sources: Sources,
    monitor: CallMonitor,
    pub interface: Interface,
    last_frame: LastFrame,
    exports: Exports,
    spawner: Spawner,
    /// The background tasks that the host has yet to start, and the channel that they wake it by.
    queue: TaskQueue,
    /// The other requests that the host has yet to take.
    requests: Vec<HostRequest>,
}

impl Dashboard {
    /// Starts the race or the lesson that `launch` names. Fails if its settings are not valid.
    pub fn new(launch: Launch) -> Result<Self, Error> {
        let Launch { opening, catalog, theme, keys, import, is_unattended, .. } = launch;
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
        session.guard = RunGuard::new(launch.runs, &session.race);
        let mut interface = Interface::new(theme, keys, launch.wants_pixels);
        if !notices.is_empty() {
            let mut text = notices.join("\n");
            if import.as_ref().is_some_and(|import| !import.remedies().is_empty()) {
                let about = interface.keys.spoken(Action::About);
                text += &format!("\npress {about} and then Enter to read the list in another way");
            }
            interface.say(text);
        }
        if import.as_ref().is_some_and(|import| import.list.is_err()) {
            interface.overlay = Some(Overlay::Import);
            session.pace.paused = true;
        }
        let mut dashboard = Self {
            stage: Stage::new(session, Lessons::new(Lesson::built_in(&catalog)?), &spawner),
            homework: launch.homework,
            marker: None,
            knobs_seen: None,
            sources: Sources::new(catalog, import, preset, notices, &spawner),
            monitor: CallMonitor::new(is_unattended, &spawner),
            interface,
            last_frame: LastFrame::default(),
            exports: Exports::default(),
            spawner,
            queue,
            requests: Vec::new(),
        };
        if let Some(lesson) = lesson {
            let index = dashboard.stage.lessons.add(lesson);
            let opened = dashboard.open_step(index, 0);
            dashboard.finish_change(opened);
        }
        dashboard.stage.session.pace.paused |= is_unattended;
        let shown = launch.view.map_or(Ok(()), |view| dashboard.act(Action::Show(view)));
        dashboard.finish_change(shown);
        Ok(dashboard)
    }

    /// Handles one input event. Returns whether the screen may have changed.
    pub fn handle(&mut self, input: Input, now: Duration) -> bool {
        self.absorb(now);
        if !matches!(input, Input::Mouse(Mouse::Drag | Mouse::Wheel(_), _)) {
            self.last_frame.in_use = None;
        }
        if let Input::Mouse(mouse, _) = input
            && !self.takes_mouse(mouse)
        {
            return false;
        }
        let outcome = self.route_or_ask(input);
        self.finish_change(outcome);
        true
    }

    /// Gives `input` to the code for its kind.
    fn route(&mut self, input: Input) -> Result<(), Error> {
        match input {
            Input::Key(key) => self.press(key),
            Input::Mouse(mouse, at) => self.point(mouse, at),
            Input::Resize => self.act(Action::Redraw),
        }
    }

    /// Returns a channel that gets a message whenever a background task has a result. The host
    /// should then call [`Self::absorb`], and draw a frame soon.
    pub fn wakes(&self) -> &Receiver<()> {
        &self.queue.wakes
    }

    /// Takes in the lanes' latest reports, so that the lanes can go on. This is quick enough to
    /// call between frames.
    pub fn absorb(&mut self, now: Duration) {
        self.stage.session.absorb(now);
        self.exports.absorb(self.stage.race(), now);
        if let Some(marker) = &mut self.marker {
            marker.advance();
        }
    }

    /// Prepares the next frame: advances the race's clock, collects finished work, and starts the
    /// measurements that the open view needs.
    pub fn update(&mut self, now: Duration) {
        self.absorb(now);
        let outcome = self.open_prepared_problem();
        self.monitor.update(&mut self.stage, &mut self.interface);
        // If a simulator is halted in mid-run, as at its time limit, the dashboard quits so that
        // the host can print the answer so far.
        let is_over = self.stage.race().has_ended() && self.stage.race().is_idle();
        if !is_over && self.stage.calls().is_some_and(|calls| calls.is_halted) {
            self.requests.push(HostRequest::Quit);
        }
        self.stage.session.advance();
        self.finish_change(outcome);
        refresh::measure(&mut self.stage, &self.sources.catalog, |spending, stage| {
            self.monitor.may_spend(spending, stage.race())
        });
        self.advance_exports();
        self.keep_work(true);
    }

    /// Draws one frame into `buffer`, and remembers where its mouse targets are. Returns the charts
    /// to show in pixels, of which there are none unless the host has said that it can show them.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Vec<ChartPicture> {
        let (targets, pictures) = screen::draw(&self.scene(), buffer);
        self.remember_frame(buffer.area, targets);
        pictures
    }

    /// Returns what the dashboard needs the host to do. Call this after [`Self::new`],
    /// [`Self::handle`] and [`Self::update`].
    pub fn take_requests(&mut self) -> Vec<HostRequest> {
        let tasks = self.queue.tasks.try_iter().map(HostRequest::Run);
        tasks.chain(self.requests.drain(..)).collect()
    }

    /// Shows `message` above the footer. A host uses this to report how a request went.
    pub fn tell(&mut self, message: Message) {
        self.interface.message = Some(message);
    }

    /// Whether the race is playing, so that the host must keep drawing frames to move it on.
    pub fn is_moving(&self) -> bool {
        self.stage.session.is_moving()
    }

    /// Whether a background task is still computing something that the screen or an export shows.
    pub fn is_busy(&self) -> bool {
        self.stage.is_busy()
            || self.exports.is_busy()
            || self.sources.reading.is_busy()
            || self.monitor.calibration.is_busy()
            || progress::assignment(&self.scene()).is_some_and(Assignment::is_checking)
    }

    /// Whether the dashboard is waiting for a simulator or an own method. The screen then shows how
    /// long the wait has been, so the host should redraw it from time to time.
    pub fn is_waiting(&self) -> bool {
        let has_own_method = !self.stage.race().settings().own_methods().is_empty();
        let has_simulator = self.stage.session.preset.problem.calls().is_some();
        (has_own_method || has_simulator) && self.is_busy()
    }

    /// Returns read-only access to the dashboard's state.
    pub fn scene(&self) -> Scene<'_> {
        Scene {
            stage: &self.stage,
            homework: &self.homework,
            sources: &self.sources,
            interface: &self.interface,
            race: self.stage.race(),
            keys: &self.interface.keys,
            theme: self.interface.theme_in_force(),
        }
    }

    /// Starts a race on a price list that has been read, or on a simulator that has been
    /// calibrated, if background work has just finished doing so.
    fn open_prepared_problem(&mut self) -> Result<(), Error> {
        if self.sources.update() {
            self.open_import()?;
        }
        let news = self.monitor.calibrate(&mut self.stage.session, &mut self.sources)?;
        // The news must not replace an error that the user has yet to read.
        let shows_error = self.interface.message.as_ref().is_some_and(|message| message.is_error);
        if let Some(news) = news
            && !shows_error
        {
            self.interface.say(news);
        }
        Ok(())
    }

    /// Starts a race on the imported price list, as soon as that has been read.
    fn open_import(&mut self) -> Result<(), Error> {
        let Stage { session, view, .. } = &mut self.stage;
        self.sources.open_import(session, view, &mut self.interface)
    }

    /// Shows the error of a change that failed. Either way, brings the view, the measurements and
    /// the stored homework into line with the race.
    fn finish_change(&mut self, outcome: Result<(), Error>) {
        if let Err(error) = outcome {
            self.tell(Message::error(error));
        }
        self.last_frame.is_outdated = true;
        refresh::reconcile(&mut self.stage);
        self.keep_work(false);
    }
}
