//! Turns key presses into actions. An open overlay, or a lesson's question, gets the key first.

use zoview_base::error::Error;
use zoview_base::names::wrap;

use super::Dashboard;
use crate::dashboard::keys::{Action, Key};
use crate::dashboard::knob::edit;
use crate::dashboard::offers;
use crate::dashboard::state::{Entry, IMPORT_KEYS, Overlay, Stage};
use crate::files::student_name;

/// The most bytes that can be typed as a value or as a search in the palette.
const LONGEST_ENTRY: usize = 24;

impl Dashboard {
    /// Handles one key press.
    pub(super) fn press(&mut self, key: Key) -> Result<(), Error> {
        let action = self.interface.keys.action(key);
        self.interface.message = None;
        self.interface.is_new = false;
        // A user who goes on working no longer wants to quit when an export is done.
        self.exports.quits_afterwards &= action == Some(Action::Quit);
        if self.interface.overlay.is_none() {
            if self.press_in_question(key, action) {
                return Ok(());
            }
            // In a step that asks for a number, typing its first character opens the editor.
            let wants_number = self.stage.lessons.step().is_some_and(|step| step.number.is_some());
            if wants_number && matches!(key, Key::Char('0'..='9' | '-')) {
                if self.ask_for_missing_name() {
                    return Ok(());
                }
                self.interface.ask_for(Entry::Answer);
            }
        }

        // Keys with Ctrl keep their meaning in every overlay. The key to quit keeps its meaning
        // too, unless the overlay has a use of its own for that key.
        let is_plain = !matches!(key, Key::Control(_));
        let quits = action == Some(Action::Quit);
        let is_yes = matches!(key, Key::Char('y' | 'Y'));
        match (&self.interface.overlay, action) {
            (Some(Overlay::Palette { .. }), _) if is_plain => self.press_in_palette(key),
            (Some(Overlay::Editor { .. }), _) if is_plain => self.press_in_editor(key),
            (&Some(Overlay::Consent(spending)), _) if is_plain && (is_yes || !quits) => {
                self.interface.overlay = None;
                self.monitor.decide(spending, is_yes, &mut self.stage);
                Ok(())
            }
            (Some(Overlay::Leave(_)), _) if is_plain && (is_yes || !quits) => {
                self.decide_on_leaving(is_yes)
            }
            (Some(Overlay::Import), _) if is_plain && (is_import_key(key) || !quits) => {
                self.press_in_import(key)
            }
            (Some(Overlay::About), Some(Action::About | Action::Enter))
                if self.sources.import.is_some() =>
            {
                self.interface.overlay = Some(Overlay::Import);
                Ok(())
            }
            (None, Some(action))
            | (Some(Overlay::Help), Some(action @ Action::Palette))
            | (_, Some(action @ (Action::Quit | Action::Suspend | Action::Redraw))) => {
                self.act(action)
            }
            (Some(_), action) => self.act_in_overlay(action),
            (None, None) => Ok(()),
        }
    }

    /// Handles a key in the palette, where characters go into the search.
    fn press_in_palette(&mut self, key: Key) -> Result<(), Error> {
        let Some(Overlay::Palette { query, selected }) = &mut self.interface.overlay else {
            return Ok(());
        };
        match key {
            Key::Char(character) if query.len() < LONGEST_ENTRY => {
                query.push(character);
                *selected = 0;
            }
            Key::Backspace => {
                query.pop();
                *selected = 0;
            }
            Key::Up => self.act_in_overlay(Some(Action::Select(-1)))?,
            Key::Down => self.act_in_overlay(Some(Action::Select(1)))?,
            Key::Enter => self.act_in_overlay(Some(Action::Enter))?,
            Key::Esc => self.interface.overlay = None,
            _ => {}
        }
        Ok(())
    }

    /// Handles a key in the one-line editor.
    fn press_in_editor(&mut self, key: Key) -> Result<(), Error> {
        let Some(Overlay::Editor { entry, text }) = &mut self.interface.overlay else {
            return Ok(());
        };
        match key {
            Key::Char(character) => {
                let fits_name = entry.is_name() && text.chars().count() < student_name::LONGEST;
                let fits_value = !character.is_whitespace() && text.len() < LONGEST_ENTRY;
                if fits_name || fits_value {
                    text.push(character);
                }
            }
            Key::Backspace => {
                text.pop();
            }
            Key::Delete => text.clear(),
            Key::Enter if !text.trim().is_empty() => {
                // An error returns early and leaves the editor open, so the entry can be corrected.
                let (text, knob) = (text.clone(), self.stage.view.knob);
                match entry {
                    Entry::Knob => self.apply(knob, edit::typed(&self.stage, knob, &text)?)?,
                    Entry::Answer => self.give_number(&text)?,
                    Entry::Name | Entry::OtherName => return self.submit_name(&text),
                }
                self.interface.overlay = None;
            }
            Key::Enter | Key::Esc => self.interface.overlay = None,
            _ => {}
        }
        Ok(())
    }

    /// Handles a key on the import screen. Esc quits if the price list has never been opened,
    /// because then there is no race of the user's to go back to.
    fn press_in_import(&mut self, key: Key) -> Result<(), Error> {
        let can_quit = offers::applies(&self.scene(), Action::Quit);
        match (key, &mut self.sources.import) {
            (Key::Esc, Some(import)) if import.opened.is_none() && can_quit => {
                self.act(Action::Quit)?
            }
            (Key::Esc, _) | (_, None) => self.interface.overlay = None,
            (Key::Enter, _) => self.open_import()?,
            (_, Some(import)) => import.press(key),
        }
        Ok(())
    }

    /// Carries out an action in the palette, the picker or a menu, or closes the help or the
    /// description of the problem. `action` is None for a key that is bound to nothing.
    pub(super) fn act_in_overlay(&mut self, action: Option<Action>) -> Result<(), Error> {
        let found = match &self.interface.overlay {
            Some(Overlay::Palette { query, .. }) => offers::search(&self.scene(), query),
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
                let Stage { session, view, .. } = &mut self.stage;
                self.sources.open(selected, session, view)?;
                self.interface.overlay = None;
            }
            (Some(Overlay::Menu(menu)), Some(Action::Select(by))) => {
                menu.selected = wrap(menu.selected, by, menu.options.len())
            }
            (Some(Overlay::Menu(menu)), Some(Action::Enter)) => {
                if let Some(option) = menu.options.get(menu.selected).cloned() {
                    self.interface.overlay = None;
                    return self.pick(option);
                }
            }
            (Some(Overlay::Menu(_)), Some(Action::Name)) => self.ask_for_name(),
            (Some(Overlay::Menu(_)), Some(Action::Back | Action::Students))
            | (Some(Overlay::Picker { .. }), Some(Action::Back | Action::Picker))
            | (Some(Overlay::Help | Overlay::About), _) => self.interface.overlay = None,
            _ => {}
        }
        Ok(())
    }
}

/// Whether the import screen has its own use for `key`.
fn is_import_key(key: Key) -> bool {
    matches!(key, Key::Backspace | Key::Char('1'..='9'))
        || IMPORT_KEYS.iter().any(|(name, _)| name.parse().ok() == Some(key))
}
