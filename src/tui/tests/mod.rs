//! The dashboard without a terminal: events in, a buffer out.

mod behaviour;
mod robustness;
mod screens;
mod settings;

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tempfile::TempDir;
use unicode_width::UnicodeWidthStr;

use super::state::Target;
use super::*;
use crate::experiment::Preset;
use crate::figure::Handle;
use crate::files::catalog::Catalog;
use crate::testing::{patch, preset};

const PLAIN: Theme = Theme::new(Background::Auto, Colors::Many);

/// A paused dashboard, whose clock only the test moves.
struct Harness {
    app: App,
    folder: TempDir,
}

impl Harness {
    fn new(settings: &str) -> Self {
        Self::of(preset("2022-w08"), settings)
    }

    fn of(preset: Preset, settings: &str) -> Self {
        Self::open(Opening::Race { preset, user: patch(settings), notices: Vec::new() })
    }

    fn open(opening: Opening) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut app = App::new(Launch {
            opening,
            catalog: Catalog::built_in(),
            theme: PLAIN,
            folder: folder.path().to_owned(),
        })
        .unwrap();
        app.session.pace.paused = true;
        Self { app, folder }
    }

    fn key(&mut self, code: KeyCode) -> &mut Self {
        self.app.handle(Event::Key(code.into()));
        self.app.session.pace.paused = true;
        self.app.settle();
        self
    }

    fn keys(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.key(match c {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '\x1b' => KeyCode::Esc,
                '↓' => KeyCode::Down,
                '↑' => KeyCode::Up,
                '→' => KeyCode::Right,
                _ => KeyCode::Char(c),
            });
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, target: Target) -> &mut Self {
        self.draw(120, 36);
        let (area, _) = *self.app.targets.iter().find(|(_, found)| *found == target).unwrap();
        self.app.handle(Event::Mouse(MouseEvent {
            kind,
            column: area.x + area.width / 2,
            row: area.y,
            modifiers: KeyModifiers::NONE,
        }));
        self.app.settle();
        self
    }

    /// Presses the mouse at this share of a chart's width, and waits for nothing.
    fn press_on(&mut self, handle: Handle, share: f64) -> &mut Self {
        self.draw(120, 36);
        let is_it = |(_, target): &&(Rect, Target)| matches!(target, Target::Plot(found, _) if *found == handle);
        let (area, _) = *self.app.targets.iter().rfind(is_it).unwrap();
        let (kind, column) = (
            MouseEventKind::Down(MouseButton::Left),
            area.x + (share * f64::from(area.width)) as u16,
        );
        self.app.handle(Event::Mouse(MouseEvent {
            kind,
            column,
            row: area.y,
            modifiers: KeyModifiers::NONE,
        }));
        self
    }

    fn click(&mut self, target: Target) -> &mut Self {
        self.mouse(MouseEventKind::Down(MouseButton::Left), target)
    }

    fn run_to(&mut self, clock: u64) -> &mut Self {
        self.app.session.race.run_to(clock);
        self.app.settle();
        self
    }

    fn draw(&mut self, width: u16, height: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.app.targets = screen::draw(&self.app, &mut buffer);
        buffer
    }

    fn text(&mut self, width: u16, height: u16) -> String {
        let line = |cells: &[ratatui::buffer::Cell]| {
            let mut line = String::new();
            for (column, cell) in cells.iter().enumerate() {
                // The cell after a wide character is not shown.
                if line.width() <= column {
                    line.push_str(cell.symbol());
                }
            }
            line.trim_end().to_owned()
        };
        self.draw(width, height)
            .content
            .chunks(width.into())
            .map(line)
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        let text = self.text(120, 36);
        assert!(text.contains(words), "no {words:?} in\n{text}");
        self
    }
}
