//! A browser as the dashboard's host. Its one thread gives each task a slice in turn.
//!
//! The script in `web/` sends [`Event`]s and the time, and puts each [`Frame`] into the document.

mod address;
#[cfg(feature = "web")]
mod bindings;
mod buttons;
pub mod files;
pub mod frame;
#[cfg(test)]
mod tests;

use std::mem::{replace, take};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, unbounded};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use serde::Deserialize;

use crate::dashboard::{
    Abilities, Action, Background, Button, Dashboard, HostRequest, Input, Key, Message, Mouse,
    Overlay, Target,
};
use crate::error::Error;
use crate::figure::View;
use crate::files::answers::Answers;
use crate::files::ron_file;
use crate::work::OneThread;
use address::Address;
use files::{Download, Files};
use frame::{Frame, Shown};

const LACKING: [(Action, &str); 4] = [
    (Action::Quit, "To leave, close the tab."),
    (Action::Suspend, "A page rests while its tab is hidden."),
    (Action::Redraw, "A page is always drawn whole."),
    (Action::Graphics, "A page always draws its charts in pixels."),
];
/// The paper and the ink.
const DARK: (u32, u32) = (0x121419, 0xdcdcdc);
const LIGHT: (u32, u32) = (0xffffff, 0x1c1c1c);

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Event {
    /// By its name in `config.ron`.
    Key {
        name: String,
    },
    Press {
        at: (u16, u16),
        is_main: bool,
    },
    Drag {
        at: (u16, u16),
    },
    Wheel {
        at: (u16, u16),
        by: isize,
    },
    Window(Window),
    Address {
        text: String,
    },
    Refused {
        why: String,
    },
}

#[derive(Clone, Copy, Deserialize)]
pub struct Window {
    /// In cells, and of a cell in pixels.
    size: (u16, u16),
    cell: (u16, u16),
    is_dark: bool,
}

type Saved = (Message, Vec<Download>);

pub struct Page {
    pub dashboard: Dashboard,
    tasks: OneThread,
    files: Files,
    /// What the dashboard was opened with.
    opened: Address,
    /// Addresses that did not open, and may do so once the file that they need has been dropped.
    pub refused: Vec<Address>,
    /// The race that comes back if the import screen is left with nothing opened.
    before_import: Option<(Dashboard, OneThread, Address)>,
    window: Window,
    pub shown: Shown,
    /// Apart from the tasks, so that a file is finished even if another race is opened.
    saves: OneThread,
    saved: (Sender<Saved>, Receiver<Saved>),
    downloads: Vec<Download>,
    /// Answers for the browser to store: each lesson's title, with their text.
    unstored: Vec<(String, String)>,
}

impl Page {
    /// With the usual race, and the lecturer's files.
    /// `stored` are the answers that the browser has kept.
    pub fn new(built_in: Vec<(String, Vec<u8>)>, stored: &[String]) -> Result<Self, Error> {
        let mut files = Files::default();
        stored.iter().flat_map(|text| ron_file::parse_plainly(text)).for_each(|it| files.keep(it));
        built_in.into_iter().for_each(|(name, bytes)| _ = files.add(name, bytes));
        let opened = Address::default();
        Ok(Self {
            dashboard: opened.open(&files)?,
            tasks: OneThread::default(),
            files,
            opened,
            refused: Vec::new(),
            before_import: None,
            window: Window { size: (120, 36), cell: (9, 17), is_dark: true },
            shown: Shown::default(),
            saves: OneThread::default(),
            saved: unbounded(),
            downloads: Vec::new(),
            unstored: Vec::new(),
        })
    }

    /// Returns whether the page had a use for the event, so that the browser should have none.
    pub fn handle(&mut self, event: Event, now: Duration) -> bool {
        let mouse = |mouse, at: (u16, u16)| Input::Mouse(mouse, Position::from(at));
        let input = match event {
            Event::Key { name } => {
                let Some(key) = name.parse().ok().filter(|&key| self.takes(key)) else {
                    return false;
                };
                Input::Key(key)
            }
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
            Event::Refused { why } => {
                self.dashboard.tell(Message::error(why));
                return true;
            }
        };
        let is_taken = self.dashboard.handle(input, now);
        self.leave_import();
        is_taken
    }

    fn takes(&self, key: Key) -> bool {
        let interface = &self.dashboard.interface;
        interface.overlay.is_some()
            || self.dashboard.lessons.question().is_some()
            || interface.keys.action(key).is_some()
    }

    /// A wrong address gives the usual race.
    fn go_to(&mut self, address: Address) {
        self.refused.clear();
        if let Err(error) = self.open(&address) {
            let error = self.open(&Address::default()).err().unwrap_or(error);
            self.dashboard.tell(Message::error(error.within("The address cannot be opened")));
            self.refused.push(address);
        }
    }

    /// A file that does not open leaves the race as it is.
    pub fn drop_file(&mut self, name: String, bytes: Vec<u8>) {
        if let Some(answers) =
            str::from_utf8(&bytes).ok().and_then(|text| ron_file::parse_plainly(text).ok())
        {
            return self.go_on_from(answers);
        }
        let own = self.files.add(name, bytes);
        if self.refused.clone().iter().any(|refused| self.open(refused).is_ok()) {
            self.refused.clear();
        } else if let Err(error) = self.open(&own) {
            self.dashboard.tell(Message::error(error));
            self.refused.push(own);
        }
    }

    /// Takes a file of answers in place of those in the browser, and opens their lesson.
    fn go_on_from(&mut self, answers: Answers) {
        let list = &self.dashboard.lessons.list;
        let Some(lesson) = list.iter().rfind(|lesson| lesson.title == answers.lesson) else {
            let why = format!(
                "These are answers to '{}'. Drop that lesson on the page first.",
                answers.lesson
            );
            return self.dashboard.tell(Message::error(why));
        };
        let address = Address(vec![("lesson".to_owned(), lesson.name.to_string())]);
        self.keep(answers);
        self.go_to(address);
    }

    fn open(&mut self, address: &Address) -> Result<(), Error> {
        self.serve_requests();
        let dashboard = replace(&mut self.dashboard, address.open(&self.files)?);
        let before = (dashboard, take(&mut self.tasks), replace(&mut self.opened, address.clone()));
        let is_importing = self.dashboard.interface.overlay == Some(Overlay::Import);
        self.before_import = self.before_import.take().or(Some(before)).filter(|_| is_importing);
        Ok(())
    }

    fn leave_import(&mut self) {
        let Dashboard { interface, sources, .. } = &self.dashboard;
        let is_unopened = sources.import.as_ref().is_some_and(|import| import.opened.is_none());
        let before = self.before_import.take_if(|_| interface.overlay != Some(Overlay::Import));
        if let Some(before) = before.filter(|_| is_unopened) {
            (self.dashboard, self.tasks, self.opened) = before;
        }
    }

    fn keep(&mut self, answers: Answers) {
        self.unstored.extend(answers.to_ron().map(|text| (answers.lesson.to_string(), text)));
        self.files.keep(answers);
    }

    /// The answers that have changed. The script asks after each event, so that a reload loses none.
    pub fn take_unstored(&mut self) -> Vec<(String, String)> {
        self.serve_requests();
        take(&mut self.unstored)
    }

    fn serve_requests(&mut self) {
        for request in self.dashboard.take_requests() {
            match request {
                HostRequest::Run(task) => self.tasks.add(task.start()),
                HostRequest::Save(save) => {
                    let (results, mut downloads) = (self.saved.0.clone(), Vec::new());
                    self.saves.add(Box::pin(async move {
                        let message = files::write(save, &mut downloads).await;
                        // The page holds the other end.
                        let _ = results.send((message, downloads));
                    }));
                }
                HostRequest::Keep(answers) => self.keep(answers),
                HostRequest::Repaint | HostRequest::Suspend | HostRequest::Quit => {}
            }
        }
    }

    /// Gives each task one slice. Returns whether there is more to do at once, and whether there
    /// is news to draw.
    pub fn work(&mut self, now: Duration) -> (bool, bool) {
        self.serve_requests();
        let has_more = self.tasks.run_slices() | self.saves.run_slices();
        let mut has_news = self.dashboard.wakes().try_recv().is_ok();
        if has_news {
            self.dashboard.absorb(now);
        }
        for (message, mut downloads) in self.saved.1.try_iter() {
            self.dashboard.tell(message);
            self.downloads.append(&mut downloads);
            has_news = true;
        }
        (has_more || has_news, has_news)
    }

    pub fn frame(&mut self, now: Duration) -> Frame {
        let is_dark = match self.dashboard.interface.theme.background {
            Background::Auto => self.window.is_dark,
            chosen => chosen == Background::Dark,
        };
        let ((paper, ink), Window { size, cell, .. }) =
            (if is_dark { DARK } else { LIGHT }, self.window);
        let abilities = Abilities { paper: Some(paper), ink: Some(ink), cell: Some(cell) };
        self.dashboard.interface.learn(abilities);
        self.dashboard.update(now);
        let mut buffer = Buffer::empty(Rect::new(0, 0, size.0, size.1));
        let pictures = self.dashboard.draw(&mut buffer);
        let (scene, interface) = (self.dashboard.scene(), &self.dashboard.interface);
        let is_draggable = |&(area, target): &(Rect, Target)| {
            (matches!(target, Target::Plot(..)) && interface.overlay.is_none()).then_some(area)
        };
        Frame {
            colours: (paper, ink),
            rows: self.shown.rows(&buffer),
            pictures: self.shown.pictures(pictures),
            handles: interface
                .targets
                .iter()
                .filter_map(is_draggable)
                .map(frame::corners)
                .collect(),
            is_list: match interface.overlay {
                Some(Overlay::Picker { .. } | Overlay::Palette { .. }) => true,
                _ => scene.view.current == View::Lessons,
            },
            buttons: buttons::of(&scene),
            message: interface.message.as_ref().map(|message| message.text.clone()),
            address: Address::of(&scene, &self.opened, &self.files).to_string(),
            downloads: take(&mut self.downloads),
            is_moving: self.dashboard.is_moving(),
        }
    }
}
