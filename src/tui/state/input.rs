//! From terminal events to actions: overlays take the keys first, and the mouse has targets.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::{Position, Rect};

use super::knobs::Knob;
use super::{App, Message, Overlay, Target};
use crate::error::Error;
use crate::files::lesson::Pane;
use crate::names::wrap;
use crate::tui::keys::{self, Action, BINDINGS};

/// What an event needs from the event loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Nothing,
    Draw,
    /// Draw every cell, not only those that changed.
    Repaint,
    Suspend,
    Quit,
}

const LONGEST_ENTRY: usize = 24;

impl App {
    pub fn handle(&mut self, event: Event) -> Request {
        let done = match event {
            // Windows also reports releases.
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) => self.point(mouse),
            Event::Resize(..) => Ok(Request::Repaint),
            _ => Ok(Request::Nothing),
        };
        self.keep_in_range();
        done.unwrap_or_else(|error| {
            self.message = Some(Message { text: error.to_string(), is_error: true });
            Request::Draw
        })
    }

    /// Another run may have fewer lanes, parameters or samples.
    fn keep_in_range(&mut self) {
        self.aim = self.aim.filter(|&lane| lane < self.session.race.tracks().len());
        self.sight.cursor =
            self.sight.cursor.filter(|&cursor| cursor <= self.session.race.settings().budget);
        if !self.knobs().contains(&self.knob) {
            self.knob = Knob::FIRST;
        }
    }

    fn press(&mut self, key: KeyEvent) -> Result<Request, Error> {
        let action = keys::action(key);
        let is_control = key.modifiers == KeyModifiers::CONTROL;
        self.message = None;
        match (&mut self.overlay, action) {
            (Some(Overlay::Editor { text }), _) if !is_control => match key.code {
                KeyCode::Char(c) if c.is_ascii_graphic() && text.len() < LONGEST_ENTRY => {
                    text.push(c)
                }
                KeyCode::Backspace => drop(text.pop()),
                KeyCode::Enter if !text.is_empty() => {
                    // The editor stays open after an error, so that the entry can be corrected.
                    let text = text.clone();
                    self.type_in(self.knob, &text)?;
                    self.overlay = None;
                }
                KeyCode::Enter | KeyCode::Esc => self.overlay = None,
                _ => {}
            },
            (None, Some(action))
            | (_, Some(action @ (Action::Quit | Action::Suspend | Action::Redraw))) => {
                return self.act(action);
            }
            (Some(_), action) => self.in_overlay(action)?,
            (None, None) => {}
        }
        Ok(Request::Draw)
    }

    fn in_overlay(&mut self, action: Option<Action>) -> Result<(), Error> {
        match (&mut self.overlay, action) {
            (Some(Overlay::Help { scroll }), Some(Action::Select(by))) => {
                *scroll = scroll.saturating_add_signed(by).min(BINDINGS.len())
            }
            (Some(Overlay::Picker { selected }), Some(Action::Select(by))) => {
                *selected = wrap(*selected, by, self.catalog.entries.len())
            }
            (&mut Some(Overlay::Picker { selected }), Some(Action::Enter)) => {
                self.open_preset(selected)?;
                self.overlay = None;
            }
            (Some(Overlay::Picker { .. }), Some(Action::Back | Action::Picker))
            | (Some(Overlay::Help { .. } | Overlay::About), _) => self.overlay = None,
            _ => {}
        }
        Ok(())
    }

    fn point(&mut self, mouse: MouseEvent) -> Result<Request, Error> {
        let at = Position::new(mouse.column, mouse.row);
        let hit = self.targets.iter().rfind(|(area, _)| area.contains(at)).copied();
        let (click, wheel) = match mouse.kind {
            MouseEventKind::Down(button) => (Some(button), 0),
            MouseEventKind::Drag(MouseButton::Left)
                if matches!(hit, Some((_, Target::Samples))) =>
            {
                (Some(MouseButton::Left), 0)
            }
            MouseEventKind::ScrollUp => (None, 1),
            MouseEventKind::ScrollDown => (None, -1),
            _ => return Ok(Request::Nothing),
        };
        self.message = None;
        match (&self.overlay, click, hit) {
            (Some(_), None, _) => self.in_overlay(Some(Action::Select(-wheel)))?,
            (Some(_), Some(_), Some((_, Target::Preset(selected)))) => {
                self.overlay = Some(Overlay::Picker { selected });
                self.in_overlay(Some(Action::Enter))?;
            }
            (Some(_), Some(_), _) => self.overlay = None,
            (None, Some(button), Some((area, target))) => self.click(button, area, at, target)?,
            (None, None, Some((_, target))) => self.scroll(target, wheel)?,
            (None, _, None) => {}
        }
        Ok(Request::Draw)
    }

    fn click(
        &mut self,
        button: MouseButton,
        area: Rect,
        at: Position,
        target: Target,
    ) -> Result<(), Error> {
        let is_left = button == MouseButton::Left;
        match target {
            Target::Tab(view) => self.sight.show(view),
            Target::Pane(pane) => self.sight.focus = Some(pane),
            Target::Title(pane) => {
                self.sight.focus = Some(pane);
                self.sight.toggle_enlarged();
            }
            Target::Samples => {
                let (start, end) = self.sight.span(&self.session.race);
                let clock = start
                    + (end - start) * u64::from(at.x - area.x) / u64::from(area.width - 1).max(1);
                self.sight.cursor = is_left.then_some(clock.min(self.session.race.clock()));
                let pane = |&(around, target): &(Rect, Target)| {
                    if let Target::Pane(pane) = target {
                        around.contains(at).then_some(pane)
                    } else {
                        None
                    }
                };
                self.sight.focus = self.targets.iter().find_map(pane);
            }
            Target::Lane(lane) if is_left => {
                self.aim = Some(lane).filter(|_| self.aim != Some(lane))
            }
            Target::Lane(lane) => self.sight.toggle(lane),
            Target::Knob(knob) if knob == self.knob => {
                self.overlay = Some(Overlay::Editor { text: String::new() })
            }
            Target::Knob(knob) => self.knob = knob,
            Target::Variable(variable) => self.sight.choose_variable(
                usize::from(!is_left),
                variable,
                &self.session.race.experiment().subject,
            ),
            Target::Lesson(index) => self.open_step(index, 0)?,
            Target::Preset(_) => {}
        }
        Ok(())
    }

    fn scroll(&mut self, target: Target, by: isize) -> Result<(), Error> {
        let action = match target {
            Target::Knob(knob) => return self.adjust(knob, by),
            Target::Samples | Target::Pane(Pane::Clouds) => Action::Zoom(by),
            Target::Variable(_) => Action::MapVariable { axis: self.sight.last_axis, by: -by },
            Target::Lesson(_) => Action::Select(-by),
            _ => return Ok(()),
        };
        self.act(action).map(drop)
    }
}
