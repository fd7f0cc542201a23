//! Tests of homework as students do it, by pressing keys in one or more windows. Each test runs on
//! the terminal's store and on the page's.

mod interleaving;
mod students;

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use zoview_base::error::{Error, ensure};

use super::{AnswerStore, Assignment, Homework, LessonOptions, StoreEntry};
use crate::dashboard::lesson::progress;
use crate::dashboard::{Dashboard, HostRequest, Input, Key, Launch, Opening, Overlay};
use crate::files::answers::Answers;
use crate::files::disk;
use crate::files::lesson::Lesson;
use crate::still;
use crate::terminal::answer_files::AnswerFiles;
use crate::test_support::MemoryStorage;
use crate::web::storage::BrowserAnswers;

/// Two questions, two numbers and a goal. Every step is quick to run.
const LESSON: &str = r#"(version: 4, title: "Week 1", own_seed: true, steps: [
    (text: "!", view: "race", paused: true, ask: (text: "?", choices: ["a", "b", "c"], answer: 2)),
    (text: "!", view: "race", paused: true, ask: (text: "?", choices: ["a", "b", "c"], answer: 3)),
    (text: "One?", view: "race", paused: true, number: (answer: 1, within: 0.1)),
    (text: "Two?", view: "race", paused: true, number: (answer: 2, within: 0.1)),
    (text: "Calm it.", view: "idea", preset: "one-product", pins: (fixed_cost: 80, mu: 0.05),
        goal: (reach: "spread < 100", by: ["c"])),
])"#;

/// A store that fails while the test says so, and counts its writes.
struct Unreliable {
    store: Box<dyn AnswerStore>,
    machine: Rc<Machine>,
}

impl AnswerStore for Unreliable {
    fn read(&self, lesson: &Lesson) -> Result<Vec<StoreEntry>, Error> {
        ensure!(!self.machine.fails_to_read.get(), "the disk is away");
        self.store.read(lesson)
    }

    fn lock(&self, lesson: &Lesson) -> Result<Box<dyn Any>, Error> {
        self.store.lock(lesson)
    }

    fn write(&self, lesson: &Lesson, key: Option<&str>, all: &Answers) -> Result<String, Error> {
        ensure!(!self.machine.fails_to_write.get(), "the disk is full");
        self.machine.writes.set(self.machine.writes.get() + 1);
        self.store.write(lesson, key, all)
    }

    fn describe(&self, lesson: &Lesson, key: &str) -> String {
        self.store.describe(lesson, key)
    }

    fn remember_student(&self, lesson: &Lesson, answers: &Answers) {
        self.store.remember_student(lesson, answers)
    }
}

/// A folder or a browser in which windows keep their answers to one lesson.
struct Machine {
    lesson: Lesson,
    folder: tempfile::TempDir,
    /// The browser's storage, or None if the answers are kept in `folder`.
    browser: Option<MemoryStorage>,
    fails_to_read: Cell<bool>,
    fails_to_write: Cell<bool>,
    writes: Cell<usize>,
}

impl Machine {
    fn new(lesson: &str, is_browser: bool) -> Rc<Self> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("hw.ron");
        std::fs::write(&path, lesson).unwrap();
        Rc::new(Self {
            lesson: Lesson::open(path.to_str().unwrap(), &disk::catalog(None)).unwrap(),
            folder,
            browser: if is_browser { Some(MemoryStorage::default()) } else { None },
            fails_to_read: Cell::new(false),
            fails_to_write: Cell::new(false),
            writes: Cell::new(0),
        })
    }

    /// Returns a folder and a browser, each for [`LESSON`].
    fn both() -> [Rc<Self>; 2] {
        [false, true].map(|is_browser| Self::new(LESSON, is_browser))
    }

    /// Returns the store as a new window sees it.
    fn store(&self) -> Box<dyn AnswerStore> {
        match &self.browser {
            Some(storage) => Box::new(BrowserAnswers(storage.new_tab())),
            None => Box::new(AnswerFiles::in_folder(self.folder.path())),
        }
    }

    /// Returns every record in the store.
    fn stored(&self) -> Vec<Answers> {
        let entries = self.store().read(&self.lesson).unwrap();
        entries.into_iter().map(|entry| entry.answers.unwrap()).collect()
    }

    /// Returns the one stored record with this name.
    fn stored_for(&self, name: &str) -> Answers {
        let mut records = self.stored();
        records.retain(|answers| &*answers.name == name);
        assert_eq!(records.len(), 1, "{name} in {:?}", self.stored());
        records.remove(0)
    }

    /// Opens a window on the lesson, after `prepare` has given its homework options or files.
    fn open_with(self: &Rc<Self>, prepare: impl FnOnce(&mut Homework)) -> Window {
        let store = Unreliable { store: self.store(), machine: self.clone() };
        let mut homework = Homework::new(Rc::new(store));
        prepare(&mut homework);
        let launch = Launch::new(Opening::Lesson(self.lesson.clone()), disk::catalog(None));
        let mut dashboard = Dashboard::new(Launch { homework, ..launch }).unwrap();
        still::settle(&mut dashboard);
        Window { dashboard, saves: Vec::new() }
    }

    fn open(self: &Rc<Self>) -> Window {
        self.open_with(|_| {})
    }

    /// Opens a window for the student with this name, whoever was there before.
    fn open_as(self: &Rc<Self>, name: &str) -> Window {
        let mut window = self.open();
        if window.dashboard.interface.overlay.is_some() {
            window.press(Key::Esc);
        }
        window.keys("C").choose("I am another student").keys(name).keys("\n");
        window
    }
}

/// One dashboard that has the lesson open.
struct Window {
    dashboard: Dashboard,
    /// The requests to save a file that the dashboard has made.
    saves: Vec<HostRequest>,
}

impl Window {
    /// Presses a key, and waits for the work that it starts.
    fn press(&mut self, key: Key) -> &mut Self {
        self.dashboard.handle(Input::Key(key), Duration::ZERO);
        self.saves.append(&mut still::settle(&mut self.dashboard));
        self
    }

    /// Presses a key for each character. A newline is Enter, and `\x7f` is Delete.
    fn keys(&mut self, keys: &str) -> &mut Self {
        for character in keys.chars() {
            self.press(match character {
                '\n' => Key::Enter,
                '\x7f' => Key::Delete,
                _ => Key::Char(character),
            });
        }
        self
    }

    /// Opens the step with this number, counted from 1.
    fn step(&mut self, number: usize) -> &mut Self {
        let (index, _) = self.dashboard.stage.lessons.place().unwrap();
        self.dashboard.open_step(index, number - 1).unwrap();
        still::settle(&mut self.dashboard);
        self
    }

    fn assignment(&self) -> &Assignment {
        progress::assignment(&self.dashboard.scene()).unwrap()
    }

    /// Returns the words of the options of the menu that is open.
    fn options(&self) -> Vec<String> {
        let Some(Overlay::Menu(menu)) = &self.dashboard.interface.overlay else {
            panic!("no menu is open, but {:?}", self.dashboard.interface.overlay)
        };
        menu.options.iter().map(|option| option.words(self.assignment()).0).collect()
    }

    /// Picks the option of the open menu that begins with `words`.
    fn choose(&mut self, words: &str) -> &mut Self {
        let options = self.options();
        let index = options.iter().position(|option| option.starts_with(words));
        let index = index.unwrap_or_else(|| panic!("no {words:?} in {options:?}"));
        if let Some(Overlay::Menu(menu)) = &mut self.dashboard.interface.overlay {
            menu.selected = index;
        }
        self.press(Key::Enter)
    }

    fn answers(&self) -> &Answers {
        progress::answers(&self.dashboard.scene()).unwrap()
    }

    fn points(&self) -> usize {
        progress::score(&self.assignment().lesson, self.answers()).0
    }

    fn seed(&self) -> u64 {
        self.dashboard.stage.race().settings().seed
    }

    fn message(&self) -> &str {
        self.dashboard.interface.message.as_ref().map_or("", |message| &message.text)
    }
}
