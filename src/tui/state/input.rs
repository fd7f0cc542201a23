//! From terminal events to actions. Overlays and questions take the keys first.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::knobs::Knob;
use super::{App, IMPORT_KEYS, Message, Overlay, Target};
use crate::error::Error;
use crate::names::wrap;
use crate::tui::keys::{self, Action, Key};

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
            Event::Mouse(_) if self.overlay == Some(Overlay::Import) => Ok(Request::Nothing),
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
    pub fn keep_in_range(&mut self) {
        self.aim = self.aim.filter(|&lane| lane < self.session.race.tracks().len());
        self.check_cursor();
        let problem = &self.session.race.experiment().problem;
        self.sight.hand.take_if(|hand| hand.len() != problem.dimension());
        let knobs = self.knobs();
        if !knobs.contains(&self.knob) {
            let on_map = self.sight.variables(problem).map(|pair| Knob::Variable(pair[0]));
            self.knob =
                self.taught().or(on_map.filter(|knob| knobs.contains(knob))).unwrap_or(knobs[0]);
        }
    }

    fn press(&mut self, key: KeyEvent) -> Result<Request, Error> {
        let action = self.keys.action(key.into());
        let is_control = key.modifiers == KeyModifiers::CONTROL;
        // An overlay's own keys come first, even if one of them has been made the key to quit.
        let quits = action == Some(Action::Quit);
        let is_yes = matches!(key.code, KeyCode::Char('y' | 'Y'));
        let is_for_import = || {
            key.code == KeyCode::Backspace
                || IMPORT_KEYS.iter().any(|(own, _)| own.parse().ok() == Some(Key::from(key)))
        };
        (self.message, self.is_new) = (None, false);
        if self.overlay.is_none() && self.answer(key.code, action) {
            return Ok(Request::Draw);
        }
        match (&mut self.overlay, action) {
            (Some(Overlay::Palette { query, selected }), _) if !is_control => match key.code {
                KeyCode::Char(c) if query.len() < LONGEST_ENTRY => {
                    query.push(c);
                    *selected = 0;
                }
                KeyCode::Backspace => {
                    query.pop();
                    *selected = 0;
                }
                KeyCode::Up => return self.in_overlay(Some(Action::Select(-1))),
                KeyCode::Down => return self.in_overlay(Some(Action::Select(1))),
                KeyCode::Enter => return self.in_overlay(Some(Action::Enter)),
                KeyCode::Esc => self.overlay = None,
                _ => {}
            },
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
            (&mut Some(Overlay::Consent(spending)), _) if !is_control && (is_yes || !quits) => {
                self.settle_consent(spending, is_yes)
            }
            (Some(Overlay::Import), _) if !is_control && (!quits || is_for_import()) => {
                return self.press_in_import(key.code);
            }
            (Some(Overlay::About), Some(Action::About | Action::Enter))
                if self.import.is_some() =>
            {
                self.overlay = Some(Overlay::Import)
            }
            (None, Some(action))
            | (_, Some(action @ (Action::Quit | Action::Suspend | Action::Redraw))) => {
                return self.act(action);
            }
            (Some(_), action) => return self.in_overlay(action),
            (None, None) => {}
        }
        Ok(Request::Draw)
    }

    /// Whether the key was for an open question.
    fn answer(&mut self, code: KeyCode, action: Option<Action>) -> bool {
        let Some(count) = self.lessons.question().map(|question| question.choices.len()) else {
            return false;
        };
        match (code.as_char().and_then(|c| c.to_digit(10)), action) {
            (Some(number @ 1..), _) if number as usize <= count => {
                self.reveal(Some(number as usize - 1))
            }
            (_, Some(Action::Select(by))) => {
                self.lessons.guess =
                    Some(self.lessons.guess.map_or(0, |guess| wrap(guess, by, count)))
            }
            (
                _,
                Some(
                    Action::Enter
                    | Action::Adjust(_)
                    | Action::LessonStep(_)
                    | Action::Back
                    | Action::Help,
                ),
            )
            | (_, Some(Action::Quit | Action::Suspend | Action::Redraw)) => return false,
            // Anything else would change a run that cannot be seen.
            _ => {}
        }
        true
    }

    pub(super) fn in_overlay(&mut self, action: Option<Action>) -> Result<Request, Error> {
        match (&mut self.overlay, action) {
            (Some(Overlay::Palette { query, selected }), Some(Action::Select(by))) => {
                *selected = wrap(*selected, by, keys::search(query).len())
            }
            (Some(Overlay::Palette { query, selected }), Some(Action::Enter)) => {
                if let Some((command, _)) = keys::search(query).get(*selected) {
                    self.overlay = None;
                    return self.act(command.action);
                }
            }
            (Some(Overlay::Help { scroll }), Some(Action::Select(by))) => {
                let last = self.targets.iter().find_map(|(_, target)| {
                    if let Target::Scroll(last) = target { Some(*last) } else { None }
                });
                *scroll = scroll.saturating_add_signed(3 * by).min(last.unwrap_or(usize::MAX));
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
        Ok(Request::Draw)
    }
}
