//! The keys in force: the table's, with the user's own in their place.

use super::{Action, Binding, Command, FIXED, Key, SPARE, YIELDING, commands};
use crate::error::{Error, invalid};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keymap {
    own: Vec<(Action, Vec<Key>)>,
}

impl Keymap {
    /// Takes the wishes in order of their lines. One that clashes is left out, and comes back as an
    /// error with its line.
    pub fn new(mut wishes: Vec<(usize, Action, Vec<Key>)>) -> (Self, Vec<(usize, Error)>) {
        let mut clashes = Vec::new();
        // A command whose wish is left out gets its usual key back, which may clash in turn.
        loop {
            let own = wishes.iter().map(|(_, action, keys)| (*action, keys.clone())).collect();
            let map = Self { own };
            let clash = wishes.iter().enumerate().rev().find_map(|(index, (_, action, keys))| {
                Some((index, keys.iter().find_map(|&key| map.clash(*action, key))?))
            });
            match clash {
                Some((index, error)) => clashes.push((wishes.remove(index).0, error)),
                None => return (map, clashes),
            }
        }
    }

    fn clash(&self, action: Action, key: Key) -> Option<Error> {
        if let Some(&(_, fixed)) = FIXED.iter().find(|fixed| fixed.0 == key && fixed.1 != action) {
            return Some(invalid!("{key} always stands for {}; choose another key", name(fixed)));
        }
        let holder = commands()
            .find(|command| command.action != action && self.keys(command).contains(&key))?;
        Some(invalid!("{key} is already the key of {0}; give {0} another, or []", holder.name))
    }

    pub fn keys<'a>(&'a self, command: &'a Command) -> &'a [Key] {
        let own = self.own.iter().find(|(action, _)| *action == command.action);
        let is_taken = || self.own.iter().any(|(_, keys)| keys.contains(&command.key));
        match own {
            Some((_, keys)) => keys,
            None if YIELDING.contains(&command.action) && is_taken() => &[],
            None => std::slice::from_ref(&command.key),
        }
    }

    pub fn action(&self, key: Key) -> Option<Action> {
        let bound = commands().find(|command| self.keys(command).contains(&key));
        let unlisted = || FIXED.iter().chain(&SPARE).find(|(unlisted, _)| *unlisted == key);
        bound.map(|command| command.action).or_else(|| Some(unlisted()?.1))
    }

    fn first(&self, action: Action) -> Option<Key> {
        let command = commands().find(|command| command.action == action)?;
        let fixed = FIXED.iter().find(|(_, fixed)| *fixed == action);
        self.keys(command).first().copied().or(fixed.map(|(key, _)| *key))
    }

    /// The key for `action` as a list of keys shows it: empty if it has none.
    pub fn label(&self, action: Action) -> String {
        self.first(action).map_or_else(String::new, Key::label)
    }

    /// The same for a sentence. Without a key, it is what to type in the palette.
    pub fn spoken(&self, action: Action) -> String {
        let typed = || format!("{}{}", self.label(Action::Palette), name(action));
        self.first(action).map_or_else(typed, Key::label)
    }

    /// `b B`, `↑ ↓`, `1–6`.
    pub fn labels(&self, binding: &Binding) -> String {
        let keys: Vec<Key> =
            binding.commands.iter().filter_map(|command| self.first(command.action)).collect();
        match keys[..] {
            [first, _, _, _, .., last] if keys.is_sorted_by(|a, b| b.follows(*a)) => {
                format!("{}–{}", first.label(), last.label())
            }
            _ => keys.into_iter().map(Key::label).collect::<Vec<_>>().join(" "),
        }
    }

    /// `text` with the key in place of each `{key:COMMAND}`.
    pub fn fill(&self, text: &str) -> String {
        let named = commands().filter(|command| text.contains(command.name));
        named.fold(text.to_owned(), |text, command| {
            text.replace(&format!("{{key:{}}}", command.name), &self.spoken(command.action))
        })
    }
}

fn name(action: Action) -> &'static str {
    commands().find(|command| command.action == action).map_or("", |command| command.name)
}
