//! From keys to commands. Overlays and questions take the keys first.

use super::Dashboard;
use crate::dashboard::keys::{Action, Key};
use crate::dashboard::state::{Entry, IMPORT_KEYS, Overlay};
use crate::error::Error;
use crate::names::wrap;

const LONGEST_ENTRY: usize = 24;
const LONGEST_NAME: usize = 60;

impl Dashboard {
    pub(super) fn press(&mut self, key: Key) -> Result<(), Error> {
        let action = self.interface.keys.action(key);
        let is_control = matches!(key, Key::Control(_));
        // An overlay's own keys come first, even if one of them has been made the key to quit.
        let quits = action == Some(Action::Quit);
        let is_yes = matches!(key, Key::Char('y' | 'Y'));
        let is_pressed = |(own, _): &(&str, &str)| own.parse().ok() == Some(key);
        let is_for_import = || key == Key::Backspace || IMPORT_KEYS.iter().any(is_pressed);
        (self.interface.message, self.interface.is_new) = (None, false);
        if self.interface.overlay.is_none() && self.answer(key, action) {
            return Ok(());
        }
        // Where a number is asked for, typing one begins the answer.
        let wants_number = self.lessons.step().is_some_and(|step| step.number.is_some());
        let is_numeric = matches!(key, Key::Char('0'..='9' | '-'));
        if wants_number && is_numeric && self.interface.overlay.is_none() {
            self.interface.ask_for(Entry::Answer);
        }
        match (&mut self.interface.overlay, action) {
            (Some(Overlay::Palette { query, selected }), _) if !is_control => match key {
                Key::Char(c) if query.len() < LONGEST_ENTRY => {
                    query.push(c);
                    *selected = 0;
                }
                Key::Backspace => {
                    query.pop();
                    *selected = 0;
                }
                Key::Up => return self.in_overlay(Some(Action::Select(-1))),
                Key::Down => return self.in_overlay(Some(Action::Select(1))),
                Key::Enter => return self.in_overlay(Some(Action::Enter)),
                Key::Esc => self.interface.overlay = None,
                _ => {}
            },
            (&mut Some(Overlay::Editor { entry, ref mut text }), _) if !is_control => match key {
                Key::Char(c) if entry == Entry::Name && text.chars().count() < LONGEST_NAME => {
                    text.push(c)
                }
                Key::Char(c) if !c.is_whitespace() && text.len() < LONGEST_ENTRY => text.push(c),
                Key::Backspace => drop(text.pop()),
                Key::Delete => text.clear(),
                Key::Enter if !text.trim().is_empty() => {
                    // The editor stays open after an error, so that the entry can be corrected.
                    let (text, knob) = (text.clone(), self.view.knob);
                    match entry {
                        Entry::Knob => self.edit(knob, self.scene().typed(knob, &text)?)?,
                        Entry::Answer => self.give_number(&text)?,
                        Entry::Name => self.give_name(&text)?,
                    }
                    self.interface.overlay = None;
                }
                Key::Enter | Key::Esc => self.interface.overlay = None,
                _ => {}
            },
            (&mut Some(Overlay::Consent(spending)), _) if !is_control && (is_yes || !quits) => {
                self.interface.overlay = None;
                self.monitor.decide(spending, is_yes, &self.session.race, &mut self.view);
            }
            (Some(Overlay::Import), _) if !is_control && (!quits || is_for_import()) => {
                return self.press_in_import(key);
            }
            (Some(Overlay::About), Some(Action::About | Action::Enter))
                if self.sources.import.is_some() =>
            {
                self.interface.overlay = Some(Overlay::Import)
            }
            (None, Some(action))
            | (Some(Overlay::Help), Some(action @ Action::Palette))
            | (_, Some(action @ (Action::Quit | Action::Suspend | Action::Redraw))) => {
                return self.act(action);
            }
            (Some(_), action) => return self.in_overlay(action),
            (None, None) => {}
        }
        Ok(())
    }

    fn press_in_import(&mut self, key: Key) -> Result<(), Error> {
        let can_quit = self.scene().offers(Action::Quit);
        match (key, &mut self.sources.import) {
            (Key::Esc, Some(import)) if import.opened.is_none() && can_quit => {
                self.act(Action::Quit)?
            }
            (Key::Esc, _) | (_, None) => self.interface.overlay = None,
            (Key::Enter, _) => {
                self.sources.open_import(&mut self.session, &mut self.view, &mut self.interface)?
            }
            (_, Some(import)) => import.press(key),
        }
        Ok(())
    }

    /// Whether the key was for an open question.
    fn answer(&mut self, key: Key, action: Option<Action>) -> bool {
        use Action::{Adjust, Back, Enter, Help, LessonStep, Quit, Redraw, Select, Suspend};

        let Some(question) = self.lessons.question() else { return false };
        let (count, guess) = (question.choices.len(), self.lessons.guess);
        let digit = if let Key::Char(c) = key { c.to_digit(10) } else { None };
        match (digit, action) {
            (Some(number @ 1..), _) if number as usize <= count => self.choose(number as usize - 1),
            (_, Some(Select(by))) if !self.lessons.is_answered => {
                self.lessons.guess = Some(guess.map_or(0, |guess| wrap(guess, by, count)))
            }
            (_, Some(Enter | Adjust(_) | LessonStep(_) | Back | Help)) => return false,
            (_, Some(Quit | Suspend | Redraw | Action::Name | Action::SaveAnswers)) => {
                return false;
            }
            // Anything else would change a run that cannot be seen.
            _ => {}
        }
        true
    }

    pub(super) fn in_overlay(&mut self, action: Option<Action>) -> Result<(), Error> {
        let found = match &self.interface.overlay {
            Some(Overlay::Palette { query, .. }) => self.scene().search(query),
            _ => Vec::new(),
        };
        match (&mut self.interface.overlay, action) {
            (Some(Overlay::Palette { selected, .. }), Some(Action::Select(by))) => {
                *selected = wrap(*selected, by, found.len())
            }
            (Some(Overlay::Palette { selected, .. }), Some(Action::Enter)) => {
                if let Some((command, _)) = found.get(*selected) {
                    self.interface.overlay = None;
                    return self.act(command.action);
                }
            }
            (Some(Overlay::Picker { selected }), Some(Action::Select(by))) => {
                *selected = wrap(*selected, by, self.sources.catalog.entries.len())
            }
            (&mut Some(Overlay::Picker { selected }), Some(Action::Enter)) => {
                self.sources.open(selected, &mut self.session, &mut self.view)?;
                self.interface.overlay = None;
            }
            (Some(Overlay::Picker { .. }), Some(Action::Back | Action::Picker))
            | (Some(Overlay::Help | Overlay::About), _) => self.interface.overlay = None,
            _ => {}
        }
        Ok(())
    }
}
