//! Tests of the dashboard without a terminal, which send it input and read what it draws.

mod behaviour;
mod cells;
mod charts;
mod exports;
mod hosts;
mod idea;
mod last_frame;
#[cfg(unix)]
mod leaving;
mod lesson_claims;
mod lessons;
mod robustness;
mod screens;
mod settings;
mod variance;

use std::path::{Path, PathBuf};
use std::time::Duration;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect};
use tempfile::TempDir;
use unicode_width::UnicodeWidthStr;
use zoview_charts::{Handle, raster};
use zoview_lab::experiment::{Outcome, Preset};

use crate::dashboard::state::Target;
use crate::dashboard::*;
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::lesson::Lesson;
use crate::files::recording::Recording;
use crate::race::Race;
use crate::still;
use crate::terminal::saver;
use crate::test_support::{patch, preset};
use crate::view_names::View;

const PLAIN: Theme = Theme::new(Background::Auto, Colors::Many);

/// A dashboard that is kept paused, so that its race advances only when the test says so.
struct Harness {
    app: Dashboard,
    /// The folder that the dashboard's files are saved in.
    folder: TempDir,
}

impl Harness {
    /// Opens a race on week 8, with `settings` written as the fields of a preset's `settings`.
    fn new(settings: &str) -> Self {
        Self::of(preset("2022-w08"), settings)
    }

    fn of(preset: Preset, settings: &str) -> Self {
        Self::open(Opening::Race { preset, user: patch(settings), notices: Vec::new() })
    }

    fn replay(path: impl AsRef<Path>) -> Self {
        let (experiment, preset) = Recording::load(&Disk, path.as_ref()).unwrap();
        Self::open(Opening::Replay { preset, tweaks: experiment.tweaks })
    }

    fn open(opening: Opening) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut app = Dashboard::new(Launch::new(opening, Catalog::built_in())).unwrap();
        app.stage.session.pace.paused = true;
        Self { app, folder }
    }

    fn race(&self) -> &Race {
        &self.app.stage.session.race
    }

    fn outcomes(&self) -> Vec<Outcome> {
        self.race().tracks().iter().map(|track| track.status.outcome.clone()).collect()
    }

    /// Returns the path of a file that the dashboard has saved under `name`.
    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Waits for all background work to finish, and saves any files that the dashboard asks for.
    fn settle(&mut self) {
        for request in still::settle(&mut self.app) {
            if let HostRequest::Save(save) = request {
                self.app.tell(saver::write(save, self.folder.path()));
            }
        }
    }

    /// Sends one input, and does not wait for the work that it starts.
    fn send(&mut self, input: Input) {
        self.app.handle(input, Duration::ZERO);
    }

    /// Presses a key, pauses the race again, and waits for the work that the key starts.
    fn key(&mut self, key: Key) -> &mut Self {
        self.send(Input::Key(key));
        self.app.stage.session.pace.paused = true;
        self.settle();
        self
    }

    /// Presses a key for each character. Newline, tab, escape and arrows stand for those keys.
    fn keys(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.key(match c {
                '\n' => Key::Enter,
                '\t' => Key::Tab,
                '\x1b' => Key::Esc,
                '↓' => Key::Down,
                '↑' => Key::Up,
                '→' => Key::Right,
                _ => Key::Char(c),
            });
        }
        self
    }

    /// Sends a mouse event to the middle of the top row of `target`, in a window of 120×36.
    fn mouse(&mut self, mouse: Mouse, target: Target) -> &mut Self {
        self.draw(120, 36);
        let (area, _) =
            *self.app.interface.targets.iter().find(|(_, found)| *found == target).unwrap();
        self.send(Input::Mouse(mouse, Position::new(area.x + area.width / 2, area.y)));
        self.settle();
        self
    }

    /// Presses the main button on the chart or slider that has `handle`, at the fraction `share` of
    /// its width. Does not wait for the work that this starts.
    fn press_on(&mut self, handle: Handle, share: f64) -> &mut Self {
        self.draw(120, 36);
        let has_handle = |(_, target): &&(Rect, Target)| matches!(target, Target::Plot(found, _) if *found == handle);
        let (area, _) = *self.app.interface.targets.iter().rfind(has_handle).unwrap();
        let column = area.x + (share * f64::from(area.width)) as u16;
        self.send(Input::Mouse(Mouse::Press(Button::Main), Position::new(column, area.y)));
        self
    }

    fn click(&mut self, target: Target) -> &mut Self {
        self.mouse(Mouse::Press(Button::Main), target)
    }

    /// Runs the race to the sample count `clock`, and waits for it to get there.
    fn run_to(&mut self, clock: u64) -> &mut Self {
        self.app.stage.session.race.run_to(clock);
        self.settle();
        self
    }

    /// Draws a frame, and checks that each chart in pixels lies on the screen and can be rendered.
    fn draw(&mut self, width: u16, height: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        for ChartPicture { area, picture, .. } in self.app.draw(&mut buffer) {
            assert!(buffer.area.intersection(area) == area && raster::pixels(&picture).is_some());
        }
        buffer
    }

    /// Tells the dashboard that the screen shows images, and that a cell has this size in pixels.
    /// None tells it that the screen shows no images.
    fn in_pixels(&mut self, cell: Option<(u16, u16)>) -> &mut Self {
        self.app.interface.learn(Abilities { cell, ..Abilities::default() });
        self
    }

    /// Draws a frame, and returns it as lines of text without trailing spaces.
    fn text(&mut self, width: u16, height: u16) -> String {
        let line = |cells: &[Cell]| {
            let mut line = String::new();
            for (column, cell) in cells.iter().enumerate() {
                // The cell after a wide character is not shown.
                if line.width() <= column {
                    line.push_str(cell.symbol());
                }
            }
            line.trim_end().to_owned()
        };
        let cells = self.draw(width, height).content;
        cells.chunks(width.into()).map(line).collect::<Vec<_>>().join("\n")
    }

    /// Asserts that `words` are on the screen in a window of 120×36.
    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        let text = self.text(120, 36);
        assert!(text.contains(words), "no {words:?} in\n{text}");
        self
    }
}
