//! The dashboard without a terminal: events in, a buffer out.

mod behaviour;
mod cells;
mod charts;
mod hosts;
mod idea;
mod lesson_claims;
mod lessons;
mod robustness;
mod screens;
mod settings;

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::dashboard::state::Target;
use crate::dashboard::*;
use crate::experiment::{Outcome, Preset};
use crate::figure::{Handle, View, raster};
use crate::files::catalog::Catalog;
use crate::files::disk::Disk;
use crate::files::lesson::Lesson;
use crate::files::recording::Recording;
use crate::race::Race;
use crate::still;
use crate::terminal::saver;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect};
use tempfile::TempDir;
use unicode_width::UnicodeWidthStr;

use crate::test_support::{patch, preset};

const PLAIN: Theme = Theme::new(Background::Auto, Colors::Many);

/// A paused dashboard, whose clock only the test moves.
struct Harness {
    app: Dashboard,
    folder: TempDir,
}

impl Harness {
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
        app.session.pace.paused = true;
        Self { app, folder }
    }

    fn race(&self) -> &Race {
        &self.app.session.race
    }

    fn outcomes(&self) -> Vec<Outcome> {
        self.race().tracks().iter().map(|track| track.status.outcome.clone()).collect()
    }

    /// A file that the dashboard has saved.
    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Waits for all work, and writes any files.
    fn settle(&mut self) {
        for request in still::settle(&mut self.app) {
            if let HostRequest::Save(save) = request {
                self.app.tell(saver::write(save, self.folder.path()));
            }
        }
    }

    fn send(&mut self, input: Input) {
        self.app.handle(input, Duration::ZERO);
    }

    fn key(&mut self, key: Key) -> &mut Self {
        self.send(Input::Key(key));
        self.app.session.pace.paused = true;
        self.settle();
        self
    }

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

    fn mouse(&mut self, mouse: Mouse, target: Target) -> &mut Self {
        self.draw(120, 36);
        let (area, _) =
            *self.app.interface.targets.iter().find(|(_, found)| *found == target).unwrap();
        self.send(Input::Mouse(mouse, Position::new(area.x + area.width / 2, area.y)));
        self.settle();
        self
    }

    /// Presses the mouse at this share of a chart's width, and waits for nothing.
    fn press_on(&mut self, handle: Handle, share: f64) -> &mut Self {
        self.draw(120, 36);
        let is_it = |(_, target): &&(Rect, Target)| matches!(target, Target::Plot(found, _) if *found == handle);
        let (area, _) = *self.app.interface.targets.iter().rfind(is_it).unwrap();
        let column = area.x + (share * f64::from(area.width)) as u16;
        self.send(Input::Mouse(Mouse::Press(Button::Main), Position::new(column, area.y)));
        self
    }

    fn click(&mut self, target: Target) -> &mut Self {
        self.mouse(Mouse::Press(Button::Main), target)
    }

    fn run_to(&mut self, clock: u64) -> &mut Self {
        self.app.session.race.run_to(clock);
        self.settle();
        self
    }

    fn draw(&mut self, width: u16, height: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        for ChartPicture { area, picture, .. } in self.app.draw(&mut buffer) {
            assert!(buffer.area.intersection(area) == area && raster::pixels(&picture).is_some());
        }
        buffer
    }

    /// With charts in pixels, in cells of this size.
    fn in_pixels(&mut self, cell: Option<(u16, u16)>) -> &mut Self {
        self.app.interface.learn(Abilities { cell, ..Abilities::default() });
        self
    }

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

    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        let text = self.text(120, 36);
        assert!(text.contains(words), "no {words:?} in\n{text}");
        self
    }
}
