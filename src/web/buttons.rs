//! The row of buttons under the screen, for a mouse or a finger. Each button presses a key.

use serde::Serialize;
use zoview_engine::method::Param;
use zoview_text::cut;

use crate::dashboard::knob::{taught, values};
use crate::dashboard::lesson::{progress, setup};
use crate::dashboard::views::race::keys::TOGGLE_BANDS;
use crate::dashboard::{Action, IMPORT_KEYS, Import, Overlay, Scene, offers, views};

/// A single button, or a pair of opposite buttons with a label between them.
#[derive(Serialize)]
pub struct ButtonGroup {
    /// The text between the two buttons of a pair. It is empty for a single button.
    label: String,
    pub buttons: Vec<PageButton>,
}

/// One button under the screen.
#[derive(Serialize)]
pub struct PageButton {
    /// The text on the button.
    text: String,
    /// The name that a screen reader gives the button.
    pub name: String,
    /// The key that the button presses, spelled as in `config.ron`.
    pub key: String,
}

/// For each button of a pair: its text, and the word that a screen reader says before the label.
type PairWords = [(&'static str, &'static str); 2];

const LESS_OR_MORE: PairWords = [("−", "lower"), ("+", "raise")];
const BACK_OR_ON: PairWords = [("‹", "previous"), ("›", "next")];

/// The most characters that a button shows of a remedy for a price list.
const WIDEST_REMEDY: usize = 48;

/// The parameters that have a pair of buttons outside lessons, each with its label.
const PARAMETERS: [(&str, Param); 4] = [
    ("β", Param::StepSize),
    ("μ₀", Param::Smoothing),
    ("M", Param::DistanceWeight),
    ("s_max", Param::Window),
];

/// Returns the buttons that suit what is on screen. The most needed come first, since the row
/// scrolls on a narrow screen.
pub fn of(scene: &Scene) -> Vec<ButtonGroup> {
    let mut row = Row { scene, groups: Vec::new() };
    match &scene.interface.overlay {
        Some(overlay) => row.add_for_overlay(overlay),
        None => row.add_for_view(),
    }
    row.groups
}

/// The row of buttons while it is being built.
struct Row<'a> {
    scene: &'a Scene<'a>,
    groups: Vec<ButtonGroup>,
}

impl Row<'_> {
    fn add_for_overlay(&mut self, overlay: &Overlay) {
        match overlay {
            Overlay::Import => {
                let import = self.scene.sources.import.as_ref();
                let remedies = import.map(Import::remedies).unwrap_or_default();
                for (remedy, number) in remedies.into_iter().zip(1..) {
                    let text = format!("{number} {}", cut(&remedy.effect, WIDEST_REMEDY));
                    self.add_key(&text, &number.to_string());
                }
                self.add_key("Close", "Esc");
                self.add_keys("column", BACK_OR_ON, ["Left", "Right"]);
                self.add_keys("row", BACK_OR_ON, ["Up", "Down"]);
                for (key, text) in IMPORT_KEYS {
                    self.add_key(text, key);
                }
            }
            // A name is typed into a dialog, which has its own buttons.
            Overlay::Editor { entry, .. } if entry.is_name() => {}
            Overlay::Menu(_) => {
                self.add_keys("option", BACK_OR_ON, ["Up", "Down"]);
                self.add_key("Choose", "Enter");
                self.add_key("Close", "Esc");
            }
            Overlay::Editor { .. } => {
                self.add_key("Set", "Enter");
                self.add_key("Close", "Esc");
                self.add_key("Delete", "Backspace");
                for key in "1234567890.-e".chars().map(String::from) {
                    self.add_key(&key, &key);
                }
            }
            _ => self.add_key("Close", "Esc"),
        }
    }

    fn add_for_view(&mut self) {
        let (scene, view) = (self.scene, views::open(self.scene));
        if scene.lessons.open().is_some() {
            self.add_keys("step", BACK_OR_ON, ["PgUp", "PgDn"]);
            self.add_key(if setup::has_left_step(scene) { "Return" } else { "Leave" }, "Esc");
        } else if let Some(label) = view.step_label() {
            self.add_keys(label, BACK_OR_ON, ["Left", "Right"]);
        }
        if let Some(question) = scene.lessons.question() {
            if !scene.lessons.is_answered {
                for number in (1..=question.choices.len()).map(|number| number.to_string()) {
                    self.add_key(&number, &number);
                }
            }
            return self.add_for_homework();
        }

        if let Some(knob) = taught::active(scene) {
            self.add_keys(&values::name(scene, knob), LESS_OR_MORE, ["Down", "Up"]);
        }
        if taught::all(scene).len() > 1 {
            self.add_action("Other knob", Action::Aim(1));
        }
        let step = scene.lessons.step();
        let is_exercise = step.is_some_and(|step| step.is_exercise());
        if is_exercise {
            self.add_action("Type", Action::Enter);
        }
        self.add_for_homework();
        if !is_exercise {
            for &(text, action) in view.buttons() {
                self.add_action(text, action);
            }
        }
        if step.is_none() {
            for &(text, action) in view.buttons_outside_lessons() {
                self.add_action(text, action);
            }
        }
        if let Some(label) = step.and_then(|step| views::of(step.view).step_label()) {
            self.add_keys(label, BACK_OR_ON, [",", "."]);
        } else if view.shows_run() {
            let text = if scene.session.is_moving() { "Pause" } else { "Play" };
            self.add_action(text, Action::Pause);
        }
        // A lesson invites no other change, and a view that hides the race has its own sliders.
        if step.is_none() && view.shows_run() {
            self.add_for_free_race();
        }
        self.add_action("More", Action::Palette);
    }

    /// Adds the buttons for handing in and for changing the student, if homework is open.
    fn add_for_homework(&mut self) {
        if progress::needs_name(self.scene) {
            return self.add_action("Give your name", Action::Name);
        }
        self.add_action("Download answers", Action::SaveAnswers);
        self.add_action("Change student", Action::Students);
    }

    /// Adds the buttons that change the race when no lesson is open.
    fn add_for_free_race(&mut self) {
        let scene = self.scene;
        self.add_action("Lessons", Action::StartLesson);
        for (label, param) in PARAMETERS {
            self.add_actions(label, LESS_OR_MORE, [-1, 1].map(|by| Action::Tweak(param, by)));
        }
        let selected = values::name(scene, scene.view.knob);
        let has_buttons = (self.groups.iter())
            .any(|group| !group.label.is_empty() && selected.starts_with(&group.label));
        if !has_buttons && !offers::turns_pages(scene) {
            self.add_actions(&selected, LESS_OR_MORE, [-1, 1].map(Action::Adjust));
        }
        if offers::applies(scene, Action::ChangeWeek(1)) {
            self.add_actions("week", BACK_OR_ON, [-1, 1].map(Action::Week));
        }
        self.add_action("Restart", Action::Restart);
        self.add_action("Bands", Action::OfView(TOGGLE_BANDS));
    }

    /// Adds a single button that presses `key`.
    fn add_key(&mut self, text: &str, key: &str) {
        let button = PageButton { text: text.into(), name: text.into(), key: key.into() };
        self.groups.push(ButtonGroup { label: String::new(), buttons: vec![button] });
    }

    /// Adds a pair of buttons around `label`, which press the two `keys`.
    fn add_keys(&mut self, label: &str, words: PairWords, keys: [&str; 2]) {
        let buttons = words.into_iter().zip(keys).map(|((text, verb), key)| PageButton {
            text: text.into(),
            name: format!("{verb} {label}"),
            key: key.into(),
        });
        self.groups.push(ButtonGroup { label: label.into(), buttons: buttons.collect() });
    }

    /// Adds a single button for `action`, if the dashboard offers that action now.
    fn add_action(&mut self, text: &str, action: Action) {
        if offers::applies(self.scene, action) {
            self.add_key(text, &self.scene.keys.spoken(action));
        }
    }

    /// Adds a pair of buttons for two opposite actions, if the dashboard offers both now.
    fn add_actions(&mut self, label: &str, words: PairWords, actions: [Action; 2]) {
        if actions.iter().all(|&action| offers::applies(self.scene, action)) {
            let [less, more] = actions.map(|action| self.scene.keys.spoken(action));
            self.add_keys(label, words, [&less, &more]);
        }
    }
}
