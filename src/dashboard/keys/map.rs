//! The key bindings in force: the defaults, overridden by the user's `config.ron`.

use zoview_base::error::{Error, invalid};

use super::action::{Action, Binding, Command};
use super::key::Key;
use super::table::{FIXED, SPARE, commands};

/// An entry of `keys` in `config.ron`, which gives an action other keys than its default.
pub struct Rebinding {
    /// The entry's line in the file, counted from 1.
    pub line: usize,
    pub action: Action,
    pub keys: Vec<Key>,
}

/// Says which keys each command has.
///
/// A user's key beats a default. A command whose default key the user has given to another
/// command is left without a key, and can still be run from the palette.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keymap {
    /// The actions that the user has rebound, each with its keys.
    own: Vec<(Action, Vec<Key>)>,
}

impl Keymap {
    /// Builds a keymap from `rebindings`, which are in the order of the file. Also returns the
    /// line and the error of each rebinding that was refused. Of two rebindings that want the
    /// same key, the later is refused.
    pub fn new(mut rebindings: Vec<Rebinding>) -> (Self, Vec<(usize, Error)>) {
        let mut refused = Vec::new();
        // Refusing one rebinding can settle or cause another clash, so check again after each.
        loop {
            let own = rebindings.iter().map(|entry| (entry.action, entry.keys.clone())).collect();
            let map = Self { own };
            let last_clash = rebindings.iter().enumerate().rev().find_map(|(index, entry)| {
                let error = entry.keys.iter().find_map(|&key| map.clash(entry.action, key))?;
                Some((index, error))
            });
            match last_clash {
                Some((index, error)) => refused.push((rebindings.remove(index).line, error)),
                None => return (map, refused),
            }
        }
    }

    /// Returns the reason why `action` cannot have `key`, or None if it can.
    fn clash(&self, action: Action, key: Key) -> Option<Error> {
        if let Some(&(_, fixed)) = FIXED.iter().find(|(fixed_key, _)| *fixed_key == key)
            && fixed != action
        {
            return Some(invalid!("{key} always stands for {}; choose another key", name(fixed)));
        }
        let other = self.own.iter().find(|(other, keys)| *other != action && keys.contains(&key));
        if let Some(&(other, _)) = other {
            let other = name(other);
            return Some(invalid!(
                "{key} is already the key of {other}; give {other} another, or []"
            ));
        }
        // Commands that have lost their key are run from the palette, so the palette keeps a key.
        let palette = command_of(Action::Palette)?;
        if key == palette.key && self.keys(palette).is_empty() {
            return Some(invalid!("{key} is the only key of palette; give palette another"));
        }
        None
    }

    /// Returns the keys that run `command`, which may be none.
    pub fn keys<'a>(&'a self, command: &'a Command) -> &'a [Key] {
        if let Some((_, keys)) = self.own.iter().find(|(action, _)| *action == command.action) {
            return keys;
        }
        let is_taken = self.own.iter().any(|(_, keys)| keys.contains(&command.key));
        if is_taken { &[] } else { std::slice::from_ref(&command.key) }
    }

    /// Returns the action that `key` stands for, if any.
    pub fn action(&self, key: Key) -> Option<Action> {
        if let Some(command) = commands().find(|command| self.keys(command).contains(&key)) {
            return Some(command.action);
        }
        let unlisted = FIXED.iter().chain(&SPARE).find(|(unlisted, _)| *unlisted == key);
        unlisted.map(|&(_, action)| action)
    }

    /// Returns the key that the screen names for `action`: its first key, or else its fixed key.
    /// Returns None if the action has no key.
    fn first(&self, action: Action) -> Option<Key> {
        self.keys(command_of(action)?).first().copied().or(fixed_key(action))
    }

    /// Returns the name of the key for `action`, for use in a list of keys. The name is empty if
    /// the action has no key.
    pub fn label(&self, action: Action) -> String {
        self.first(action).map_or_else(String::new, Key::label)
    }

    /// Returns the name of the key for `action`, for use in a sentence. If the action has no key,
    /// returns what to type to run it from the palette, such as `:bands`.
    pub fn spoken(&self, action: Action) -> String {
        match self.first(action) {
            Some(key) => key.label(),
            None => format!("{}{}", self.label(Action::Palette), name(action)),
        }
    }

    /// Returns the keys of all commands in a row of the help, such as `b B` or `↑ ↓`. Five or more
    /// consecutive keys are written as a range, such as `1–7`. A row of one command also names its
    /// fixed key, as in `q Ctrl-C`.
    pub fn labels(&self, binding: &Binding) -> String {
        let mut keys: Vec<Key> =
            binding.commands.iter().filter_map(|command| self.first(command.action)).collect();
        if let [command] = binding.commands {
            keys.extend(fixed_key(command.action));
            keys.dedup();
        }
        match keys[..] {
            [first, _, _, _, .., last] if keys.is_sorted_by(|a, b| b.follows(*a)) => {
                format!("{}–{}", first.label(), last.label())
            }
            _ => keys.into_iter().map(Key::label).collect::<Vec<_>>().join(" "),
        }
    }

    /// Returns `text` with each `{key:COMMAND}` replaced by the name of that command's key.
    pub fn fill(&self, text: &str) -> String {
        let mut filled = text.to_owned();
        for command in commands().filter(|command| text.contains(command.name)) {
            let placeholder = format!("{{key:{}}}", command.name);
            filled = filled.replace(&placeholder, &self.spoken(command.action));
        }
        filled
    }
}

/// Returns the key that stands for `action` whatever the user has bound, if there is one.
fn fixed_key(action: Action) -> Option<Key> {
    FIXED.iter().find(|(_, fixed)| *fixed == action).map(|&(key, _)| key)
}

fn command_of(action: Action) -> Option<&'static Command> {
    commands().find(|command| command.action == action)
}

/// Returns the name that `action` has in `config.ron`.
fn name(action: Action) -> &'static str {
    command_of(action).map_or("", |command| command.name)
}
