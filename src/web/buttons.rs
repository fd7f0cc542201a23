//! The buttons under the screen, for a mouse or a finger. Each presses a key.

use serde::Serialize;

use crate::dashboard::{Action, Entry, IMPORT_KEYS, Overlay, Scene};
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

/// In place of a key: the script asks for a line of text, which brings up a phone's keyboard.
const PROMPT: &str = "prompt";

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
        Some(Overlay::Editor { entry: Entry::Name, .. }) => {
            return vec![single("Type your name", PROMPT), single("Close", "Esc")];
        }
        Some(Overlay::Editor { .. }) => {
            let digits = "1234567890.-e".chars().map(String::from).map(|key| single(&key, &key));
            let ends = [("Set", "Enter"), ("Close", "Esc"), ("Delete", "Backspace")];
            return ends.map(|(text, key)| single(text, key)).into_iter().chain(digits).collect();
        }
        Some(_) => return vec![single("Close", "Esc")],
        None => {}
    }
    let (mut groups, back) = (Vec::new(), if scene.has_left_step() { "Return" } else { "Leave" });
    let key = |action| scene.offers(action).then(|| scene.keys.spoken(action));
    let one = |text, action| Some(single(text, &key(action)?));
    if scene.lessons.open().is_some() {
        groups.extend([pair("step", BACK_OR_ON, ["PgUp", "PgDn"]), single(back, "Esc")]);
    } else if scene.view.current == View::Step {
        groups.push(pair("part", BACK_OR_ON, ["Left", "Right"]));
    }
    if let Some(question) = scene.lessons.question() {
        let numbers = (1..=question.choices.len()).map(|number| number.to_string());
        groups.extend(
            numbers.filter(|_| !scene.lessons.is_answered).map(|number| single(&number, &number)),
        );
        groups.extend(one("Download answers", Action::SaveAnswers));
        return groups;
    }
    let taught = scene.taught().map(|knob| scene.knob_name(knob));
    groups.extend(taught.iter().map(|name| pair(name, LESS_OR_MORE, ["Down", "Up"])));
    let step = scene.lessons.step();
    groups.extend(one("Other knob", Action::Aim(1)).filter(|_| scene.lesson_knobs().len() > 1));
    groups
        .extend(one("Type", Action::Enter).filter(|_| step.is_some_and(|step| step.is_exercise())));
    groups.extend(one("Download answers", Action::SaveAnswers));
    if scene.view.current == View::Idea && step.is_none_or(|step| !step.is_exercise()) {
        let draws = [
            ("Draw one", Action::Pause),
            ("Draw 50", Action::Speed(1)),
            ("Clear", Action::Restart),
        ];
        groups.extend(draws.into_iter().filter_map(|(text, action)| one(text, action)));
    }
    // A lesson invites no other change, and the Idea view has its own sliders.
    if step.is_some() || scene.view.current == View::Idea {
        if step.is_some_and(|step| step.view == View::Step) {
            groups.push(pair("part", BACK_OR_ON, [",", "."]));
        } else if scene.view.current != View::Idea {
            groups.extend(one(
                if scene.session.is_moving() { "Pause" } else { "Play" },
                Action::Pause,
            ));
        }
        groups.extend(one("More", Action::Palette));
        return groups;
    }
    let two = |label: &str, words, [less, more]: [Action; 2]| {
        Some(pair(label, words, [&key(less)?, &key(more)?]))
    };
    groups.extend(one(if scene.session.is_moving() { "Pause" } else { "Play" }, Action::Pause));
    groups.extend(one("Lessons", Action::StartLesson));
    for (label, param) in [
        ("β", Param::StepSize),
        ("μ₀", Param::Smoothing),
        ("M", Param::DistanceWeight),
        ("s_max", Param::Window),
    ] {
        let tweaks = [-1, 1].map(|by| Action::Tweak(param, by));
        groups.extend(two(label, LESS_OR_MORE, tweaks));
    }
    let picked = scene.knob_name(scene.view.knob);
    let is_new =
        groups.iter().all(|group| group.label.is_empty() || !picked.starts_with(&group.label));
    if is_new && !scene.turns_pages() {
        groups.extend(two(&picked, LESS_OR_MORE, [-1, 1].map(Action::Adjust)));
    }
    let has_weeks = scene.offers(Action::ChangeWeek(1));
    groups.extend(two("week", BACK_OR_ON, [-1, 1].map(Action::Week)).filter(|_| has_weeks));
    let rest = [("Restart", Action::Restart), ("Bands", Action::Bands), ("More", Action::Palette)];
    groups.extend(rest.into_iter().filter_map(|(text, action)| one(text, action)));
    groups
}
