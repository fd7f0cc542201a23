//! The buttons under the screen, for a mouse or a finger. Each presses a key.

use serde::Serialize;

use crate::dashboard::{Action, IMPORT_KEYS, Overlay, Scene};
use crate::figure::View;
use crate::method::Param;

#[derive(Serialize)]
pub struct ButtonGroup {
    /// Stands between its two buttons, if it has two.
    label: String,
    pub buttons: Vec<PageButton>,
}

#[derive(Serialize)]
pub struct PageButton {
    text: String,
    /// For a screen reader.
    pub name: String,
    pub key: String,
}

fn single(text: &str, key: &str) -> ButtonGroup {
    let button = PageButton { text: text.into(), name: text.into(), key: key.into() };
    ButtonGroup { label: String::new(), buttons: vec![button] }
}

const LESS_OR_MORE: [(&str, &str); 2] = [("−", "lower"), ("+", "raise")];
const BACK_OR_ON: [(&str, &str); 2] = [("‹", "previous"), ("›", "next")];

fn pair(label: &str, words: [(&str, &str); 2], keys: [&str; 2]) -> ButtonGroup {
    let button = |((text, verb), key): ((&str, &str), &str)| PageButton {
        text: text.into(),
        name: format!("{verb} {label}"),
        key: key.into(),
    };
    ButtonGroup { label: label.into(), buttons: words.into_iter().zip(keys).map(button).collect() }
}

/// Those of the moment, the most needed first, since a narrow row scrolls.
pub fn of(scene: &Scene) -> Vec<ButtonGroup> {
    match scene.interface.overlay {
        Some(Overlay::Import) => {
            let moves = [("column", ["Left", "Right"]), ("row", ["Up", "Down"])];
            let moves = moves.map(|(label, keys)| pair(label, BACK_OR_ON, keys));
            let choices = IMPORT_KEYS.map(|(key, text)| single(text, key));
            return [single("Close", "Esc")].into_iter().chain(moves).chain(choices).collect();
        }
        Some(Overlay::Editor { .. }) => {
            let digits = "1234567890.-e".chars().map(String::from).map(|key| single(&key, &key));
            let ends = [("Set", "Enter"), ("Close", "Esc"), ("Delete", "Backspace")];
            return ends.map(|(text, key)| single(text, key)).into_iter().chain(digits).collect();
        }
        Some(_) => return vec![single("Close", "Esc")],
        None => {}
    }
    let mut groups = Vec::new();
    if scene.lessons.open().is_some() {
        groups.extend([pair("step", BACK_OR_ON, ["PgUp", "PgDn"]), single("Leave", "Esc")]);
    } else if scene.view.current == View::Step {
        groups.push(pair("part", BACK_OR_ON, ["Left", "Right"]));
    }
    if let Some(question) = scene.lessons.question() {
        let numbers = (1..=question.choices.len()).map(|number| number.to_string());
        groups.extend(numbers.map(|number| single(&number, &number)));
        return groups;
    }
    let taught = scene.taught().map(|knob| scene.knob_name(knob));
    groups.extend(taught.iter().map(|name| pair(name, LESS_OR_MORE, ["Down", "Up"])));

    let key = |action| scene.offers(action).then(|| scene.keys.spoken(action));
    let one = |text, action| Some(single(text, &key(action)?));
    let two = |label: &str, words, [less, more]: [Action; 2]| {
        Some(pair(label, words, [&key(less)?, &key(more)?]))
    };
    groups.extend(one(if scene.session.is_moving() { "Pause" } else { "Play" }, Action::Pause));
    for (label, param) in [
        ("β", Param::StepSize),
        ("μ₀", Param::Smoothing),
        ("M", Param::DistanceWeight),
        ("s_max", Param::Window),
    ] {
        let is_new = taught.as_ref().is_none_or(|name| !name.starts_with(label));
        let tweaks = [-1, 1].map(|by| Action::Tweak(param, by));
        groups.extend(two(label, LESS_OR_MORE, tweaks).filter(|_| is_new));
    }
    let picked = scene.knob_name(scene.view.knob);
    let is_new =
        groups.iter().all(|group| group.label.is_empty() || !picked.starts_with(&group.label));
    if is_new && !scene.turns_pages() {
        groups.extend(two(&picked, LESS_OR_MORE, [-1, 1].map(Action::Adjust)));
    }
    let has_weeks = scene.offers(Action::ChangeWeek(1)) && scene.lessons.open().is_none();
    groups.extend(two("week", BACK_OR_ON, [-1, 1].map(Action::Week)).filter(|_| has_weeks));
    let rest = [("Restart", Action::Restart), ("Bands", Action::Bands), ("More", Action::Palette)];
    groups.extend(rest.into_iter().filter_map(|(text, action)| one(text, action)));
    groups
}
