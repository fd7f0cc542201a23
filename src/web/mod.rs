//! A browser as the dashboard's host. The page has one thread, so it runs the background tasks in
//! turn, a short slice of each at a time.
//!
//! The script in `web/` sends [`Event`]s and the time, and puts each [`Frame`] into the document.

mod address;
#[cfg(feature = "web")]
mod bindings;
mod buttons;
mod carry_over;
mod download;
mod drops;
pub mod files;
pub mod frame;
pub mod storage;
#[cfg(test)]
mod tests;

use std::mem::{replace, take};
use std::rc::Rc;
use std::time::Duration;

use address::{Address, Origins};
use crossbeam_channel::{Receiver, Sender, unbounded};
use download::Download;
use drops::Drops;
use files::Files;
use frame::{Frame, Shown};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use serde::Deserialize;
use storage::{BrowserAnswers, WebStorage};
use zoview_base::error::Error;
use zoview_work::OneThread;

use crate::dashboard::homework::Homework;
use crate::dashboard::{
    Abilities, Action, Background, Button, Dashboard, HostRequest, Input, Key, Message, Mouse,
    Overlay, Save, Target, views,
};

/// The commands that make no sense in a page, each with the message that is shown in its place.
const LACKING: [(Action, &str); 4] = [
    (Action::Quit, "To leave, close the tab."),
    (Action::Suspend, "A page rests while its tab is hidden."),
    (Action::Redraw, "A page is always drawn whole."),
    (Action::Graphics, "A page always draws its charts in pixels."),
];
/// The background colour and the text colour of the dark theme, as `0xrrggbb`.
const DARK: (u32, u32) = (0x121419, 0xdcdcdc);
/// The background colour and the text colour of the light theme, as `0xrrggbb`.
const LIGHT: (u32, u32) = (0xffffff, 0x1c1c1c);

/// Something that happened in the browser. Each `at` is the column and the row of a text cell.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Event {
    /// A key was pressed. Its name is spelled as in `config.ron`.
    Key { name: String },
    /// A mouse button was pressed, or the screen was tapped.
    Press { at: (u16, u16), is_main: bool },
    /// The pointer moved with the main button held.
    Drag { at: (u16, u16) },
    /// The wheel turned: `by` is 1 for up and −1 for down.
    Wheel { at: (u16, u16), by: isize },
    /// The window's size or colour scheme is new.
    Window(Window),
    /// The page was loaded, or its URL was edited. `text` is the part after the `#`.
    Address { text: String },
    /// The student has typed their name into the page's text field.
    Name { text: String },
    /// The browser's storage may have changed, or may have room again.
    Storage,
    /// The script could not do something, such as reading a dropped file. The page shows `why`.
    Refused { why: String },
}

/// What the script has measured of the browser's window.
#[derive(Clone, Copy, Deserialize)]
pub struct Window {
    /// The number of columns and rows of text cells.
    size: (u16, u16),
    /// The width and the height of one text cell, in pixels.
    cell: (u16, u16),
    /// Whether the browser prefers a dark colour scheme.
    is_dark: bool,
}

/// The result of a save or an export: the message for the user, and the file to download.
type Saved = (Message, Option<Download>);

/// A dashboard that is off the screen for now, with what it needs in order to come back.
struct SetAside {
    dashboard: Dashboard,
    tasks: OneThread,
    origins: Origins,
}

/// The dashboard in a browser, together with the files and the tasks that the page keeps for it.
pub struct Page {
    pub dashboard: Dashboard,
    /// The dashboard's background tasks: its lanes and its measurements.
    tasks: OneThread,
    files: Files,
    /// The address that the dashboard was opened with, and where its presets came from.
    origins: Origins,
    /// The address that failed to open, if one did. It is tried again whenever a file is dropped,
    /// since that file may be what it lacked.
    pub refused: Option<Address>,
    drops: Drops,
    /// The dashboards that have left the screen while an export was waiting for its measurements.
    exporting: Vec<SetAside>,
    /// The dashboard that was on screen before the import screen opened. It comes back if the user
    /// leaves the import screen without opening the price list.
    before_import: Option<SetAside>,
    window: Window,
    /// What the document shows now, so that a frame need hold only the changes.
    pub shown: Shown,
    /// The tasks that make files to download. They are kept apart from `tasks`, so that a file is
    /// finished even if another race is opened meanwhile.
    saves: OneThread,
    /// The channel on which those tasks send their results.
    saved: (Sender<Saved>, Receiver<Saved>),
    /// The finished files that the next frame hands to the script.
    downloads: Vec<Download>,
}

impl Page {
    /// Opens the page on the default race. `built_in` has the name and the bytes of each file that
    /// a lecturer has built into the page. Students' answers are kept in `storage`.
    pub fn new(
        built_in: Vec<(String, Vec<u8>)>,
        storage: impl WebStorage + 'static,
    ) -> Result<Self, Error> {
        let mut files = Files::default();
        for (name, bytes) in built_in {
            files.add(name, bytes);
        }
        files.mark_built_in();
        let homework = Homework::new(Rc::new(BrowserAnswers(storage)));
        let (dashboard, origins) = Address::default().open(&files, homework)?;
        Ok(Self {
            dashboard,
            tasks: OneThread::default(),
            files,
            origins,
            refused: None,
            drops: Drops::default(),
            exporting: Vec::new(),
            before_import: None,
            window: Window { size: (120, 36), cell: (9, 17), is_dark: true },
            shown: Shown::default(),
            saves: OneThread::default(),
            saved: unbounded(),
            downloads: Vec::new(),
        })
    }

    /// Handles one event. Returns whether the page used it, in which case the browser's default
    /// action should be prevented.
    pub fn handle(&mut self, event: Event, now: Duration) -> bool {
        let mouse = |mouse, at: (u16, u16)| Input::Mouse(mouse, Position::from(at));
        let input = match event {
            Event::Key { name } => match name.parse() {
                Ok(key) if self.takes(key) => Input::Key(key),
                _ => return false,
            },
            Event::Press { at, is_main: true } => mouse(Mouse::Press(Button::Main), at),
            Event::Press { at, is_main: false } => mouse(Mouse::Press(Button::Other), at),
            Event::Drag { at } => mouse(Mouse::Drag, at),
            Event::Wheel { at, by } => mouse(Mouse::Wheel(by), at),
            Event::Window(window) => {
                self.window = window;
                return true;
            }
            Event::Address { text } => {
                self.go_to(Address::parse(&text));
                return true;
            }
            Event::Name { text } => {
                self.dashboard.enter_name(&text);
                return true;
            }
            Event::Storage => return self.dashboard.sync_homework(),
            Event::Refused { why } => {
                self.dashboard.tell(Message::error(why));
                return true;
            }
        };
        let is_taken = self.dashboard.handle(input, now);
        self.leave_import();
        is_taken
    }

    /// Returns whether the dashboard has a use for `key` now. Other keys are left to the browser.
    fn takes(&self, key: Key) -> bool {
        let interface = &self.dashboard.interface;
        interface.overlay.is_some()
            || self.dashboard.stage.lessons.question().is_some()
            || interface.keys.action(key).is_some()
    }

    /// Opens `address`. If that fails, it opens the default race and shows the error.
    fn go_to(&mut self, address: Address) {
        self.refused = None;
        if let Err(error) = self.open(&address) {
            let error = self.open(&Address::default()).err().unwrap_or(error);
            self.dashboard.tell(Message::error(error.within("The address cannot be opened")));
            self.refused = Some(address);
        }
    }

    /// Opens the files that the user has dropped on the page together, each given as its name and
    /// its bytes. Answers come last, since their lesson may be among the other files.
    pub fn drop_files(&mut self, files: Vec<(String, Vec<u8>)>) {
        let mut others = Vec::new();
        for (name, bytes) in files {
            match files::read_answers(&name, &bytes) {
                Some(Ok(answers)) => self.drops.answers.push(answers),
                Some(Err(error)) => self.drops.report.push(Message::error(error)),
                None => others.push((name, bytes)),
            }
        }
        self.open_together(others);
        self.continue_drop();
    }

    /// Replaces the dashboard by the one that `address` describes. On an error, nothing changes.
    fn open(&mut self, address: &Address) -> Result<(), Error> {
        // The old dashboard may still have a file to save.
        self.serve_requests();
        if let Some(origin) = self.origins.latest_file(&self.dashboard.sources) {
            self.files.remember(origin);
        }
        let homework = self.dashboard.homework.carried_over();
        let (dashboard, origins) = address.open(&self.files, homework)?;
        let before = SetAside {
            dashboard: replace(&mut self.dashboard, dashboard),
            tasks: take(&mut self.tasks),
            origins: replace(&mut self.origins, origins),
        };
        if self.is_importing() && self.before_import.is_none() {
            self.before_import = Some(before);
            return Ok(());
        }
        self.exporting.push(before);
        if !self.is_importing() {
            self.exporting.extend(self.before_import.take());
        }
        Ok(())
    }

    fn is_importing(&self) -> bool {
        self.dashboard.interface.overlay == Some(Overlay::Import)
    }

    /// Carries on after the import screen has closed for the first time. If no price list was
    /// opened, the earlier dashboard comes back. Otherwise the rest of the address takes effect.
    fn leave_import(&mut self) {
        if self.is_importing() {
            return;
        }
        let Some(before) = self.before_import.take() else { return };
        let sources = &self.dashboard.sources;
        if sources.imported.is_empty() {
            let SetAside { dashboard, tasks, origins } = before;
            (self.dashboard, self.tasks, self.origins) = (dashboard, tasks, origins);
        } else {
            self.exporting.push(before);
            if let Some(address) = self.origins.completed_address(sources)
                && let Err(error) = self.open(&address)
            {
                self.dashboard.tell(Message::error(error.within("The address cannot be opened")));
            }
        }
        self.continue_drop();
    }

    /// Does what the dashboard has asked of its host since the last call.
    fn serve_requests(&mut self) {
        for request in self.dashboard.take_requests() {
            match request {
                HostRequest::Run(task) => self.tasks.add(task.start()),
                HostRequest::Save(save) => self.start_save(save),
                HostRequest::Repaint | HostRequest::Suspend | HostRequest::Quit => {}
            }
        }
    }

    /// Starts the task that makes the files of `save`.
    fn start_save(&mut self, save: Save) {
        let results = self.saved.0.clone();
        self.saves.add(Box::pin(async move {
            // The page has the receiver, so this cannot fail while the page exists.
            let _ = results.send(download::make(save.files).await);
        }));
    }

    /// Runs one slice of the work of each dashboard that has left the screen, and drops those that
    /// have no export left to finish.
    fn finish_exports(&mut self, now: Duration) {
        for mut old in take(&mut self.exporting) {
            old.dashboard.absorb(now);
            old.dashboard.advance_exports();
            for request in old.dashboard.take_requests() {
                match request {
                    HostRequest::Run(task) => old.tasks.add(task.start()),
                    HostRequest::Save(save) => self.start_save(save),
                    _ => {}
                }
            }
            if old.dashboard.unfinished_exports().is_some() {
                old.tasks.run_slices();
                self.exporting.push(old);
            }
        }
    }

    /// Runs one slice of each background task. Returns whether the script should call again at
    /// once, and whether it should draw a new frame.
    pub fn work(&mut self, now: Duration) -> (bool, bool) {
        self.serve_requests();
        self.finish_exports(now);
        let has_more =
            self.tasks.run_slices() | self.saves.run_slices() | !self.exporting.is_empty();
        let mut has_news = self.dashboard.wakes().try_recv().is_ok();
        if has_news {
            self.dashboard.absorb(now);
        }
        for (message, download) in self.saved.1.try_iter() {
            self.dashboard.tell(message);
            self.downloads.extend(download);
            has_news = true;
        }
        (has_more || has_news, has_news)
    }

    /// Brings the dashboard up to the time `now`, draws it, and returns what the script must change
    /// in the document.
    pub fn frame(&mut self, now: Duration) -> Frame {
        self.dashboard.update(now);
        // If Enter was pressed while a price list was being read, the update has opened the list.
        self.leave_import();
        let Window { size, cell, is_dark: prefers_dark } = self.window;
        let is_dark = match self.dashboard.interface.theme.background {
            Background::Auto => prefers_dark,
            chosen => chosen == Background::Dark,
        };
        let (paper, ink) = if is_dark { DARK } else { LIGHT };
        let abilities = Abilities { paper: Some(paper), ink: Some(ink), cell: Some(cell) };
        self.dashboard.interface.learn(abilities);
        let mut buffer = Buffer::empty(Rect::new(0, 0, size.0, size.1));
        let pictures = self.dashboard.draw(&mut buffer);
        let (scene, interface) = (self.dashboard.scene(), &self.dashboard.interface);
        let mut handles = Vec::new();
        if interface.overlay.is_none() {
            let plots =
                interface.targets.iter().filter(|(_, kind)| matches!(kind, Target::Plot(..)));
            handles.extend(plots.map(|&(area, _)| frame::corners(area)));
        }
        Frame {
            colours: (paper, ink),
            rows: self.shown.rows(&buffer),
            pictures: self.shown.pictures(pictures),
            handles,
            is_list: match interface.overlay {
                Some(Overlay::Picker { .. } | Overlay::Palette { .. } | Overlay::Menu(_)) => true,
                _ => views::open(&scene).is_list(),
            },
            buttons: buttons::of(&scene),
            name: interface.name_in_field().map(str::to_owned),
            message: interface.message.as_ref().map(|message| message.text.clone()),
            address: Address::of(&scene, &self.origins).to_string(),
            downloads: take(&mut self.downloads),
            is_moving: self.dashboard.is_moving(),
        }
    }
}
