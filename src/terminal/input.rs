//! Translates crossterm's key, mouse and resize events into the dashboard's own input types.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind,
};
use ratatui::layout::Position;

use crate::dashboard::{Button, Input, Key, Mouse};

/// Returns the dashboard's input for `event`, or `None` if the dashboard has no use for the event.
pub fn translate(event: Event) -> Option<Input> {
    match event {
        // Windows also reports key releases, which must not count as a second press.
        Event::Key(event) if event.kind != KeyEventKind::Release => Some(Input::Key(key(event))),
        Event::Mouse(event) => {
            Some(Input::Mouse(mouse(event.kind)?, Position::new(event.column, event.row)))
        }
        Event::Resize(..) => Some(Input::Resize),
        _ => None,
    }
}

/// Returns the dashboard's key for a key event. Keys that cannot be bound become [`Key::Other`].
pub fn key(event: KeyEvent) -> Key {
    // Windows reports AltGr, which types `[` on many keyboards, as Control with Alt.
    let is_control =
        event.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) == KeyModifiers::CONTROL;
    match event.code {
        // With Caps Lock on, Windows reports a capital letter for a Control combination.
        KeyCode::Char(c) if is_control => Key::Control(c.to_ascii_lowercase()),
        _ if is_control => Key::Other,
        KeyCode::Char(c) => Key::Char(c),
        KeyCode::F(number) => Key::F(number),
        KeyCode::Tab => Key::Tab,
        KeyCode::BackTab => Key::BackTab,
        KeyCode::Enter => Key::Enter,
        KeyCode::Esc => Key::Esc,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Delete => Key::Delete,
        KeyCode::Insert => Key::Insert,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        _ => Key::Other,
    }
}

fn mouse(kind: MouseEventKind) -> Option<Mouse> {
    Some(match kind {
        MouseEventKind::Down(MouseButton::Left) => Mouse::Press(Button::Main),
        MouseEventKind::Down(_) => Mouse::Press(Button::Other),
        MouseEventKind::Drag(MouseButton::Left) => Mouse::Drag,
        MouseEventKind::ScrollUp => Mouse::Wheel(1),
        MouseEventKind::ScrollDown => Mouse::Wheel(-1),
        _ => return None,
    })
}
