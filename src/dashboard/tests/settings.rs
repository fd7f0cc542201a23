//! Tests of reading `config.ron`, and of how the screen follows its settings.

use ratatui::style::Color;

use super::*;
use crate::dashboard::config::{Config, template};
use crate::dashboard::keys::Action;
use crate::dashboard::knob::values;
use crate::dashboard::views::race::keys::TOGGLE_BANDS;

/// Opens a race with `keys` as the entries of the `keys` map in `config.ron`.
fn with_keys(keys: &str) -> Harness {
    let config = Config::parse(&format!("(keys: {{{keys}}})")).unwrap();
    assert_eq!(config.faults, []);
    let mut harness = Harness::new("budget: 600");
    harness.app.interface.keys = config.keys;
    harness
}

/// Returns the messages for the entries that are refused in a `config.ron` with this `text`.
fn faults(text: &str) -> Vec<String> {
    Config::parse(text).unwrap().faults.iter().map(ToString::to_string).collect()
}

fn action(config: &Config, key: &str) -> Option<Action> {
    config.keys.action(key.parse().unwrap())
}

#[test]
fn the_template_changes_no_key_whether_or_not_it_is_uncommented() {
    for text in [template(), String::new(), "// nothing yet\n".to_owned()] {
        assert_eq!(Config::parse(&text).unwrap(), Config::default());
    }
    let uncommented = template().replace("    // One", "    /// One").replace("    // ", "    ");
    let config = Config::parse(&uncommented).unwrap();
    assert_eq!((&config.faults[..], config.theme), (&[][..], Some(Background::Auto)));
    for command in keys::commands() {
        assert_eq!(config.keys.action(command.key), Some(command.action), "{}", command.name);
    }
}

#[test]
fn a_rebound_key_acts_and_the_old_one_does_not() {
    let mut harness = with_keys(r#""raise-beta": ["N", "F2"], "pick-next": "G""#);
    let step =
        |harness: &mut Harness| values::text(&harness.app.scene(), harness.app.stage.view.knob);
    let first = step(&mut harness);
    assert_eq!(step(harness.keys("B")), first);
    assert_eq!(step(harness.keys("N").key(Key::F(2))), "0.004");
    // The arrow keys keep working after their action has been given another key.
    let knob = harness.app.stage.view.knob;
    assert_ne!(harness.keys("G").app.stage.view.knob, knob);
    assert_ne!(harness.keys("↑↓").app.stage.view.knob, knob);
}

#[test]
fn a_users_key_beats_a_default_and_the_palette_still_runs_the_other_command() {
    let mut harness = with_keys(r#""pause": "v", "restart": "G""#);
    let keys = &harness.app.interface.keys;
    assert_eq!(keys.action(Key::Char('v')), Some(Action::Pause));
    assert_eq!(keys.action(Key::Char('G')), Some(Action::Restart));
    assert_eq!(keys.fill("{key:bands}"), ":bands");
    assert!(harness.keys(":bands\n").app.stage.view.race.bands);
}

#[test]
fn the_palettes_key_can_be_taken_only_if_the_palette_gets_another() {
    let refusal = "line 1: : is the only key of palette; give palette another";
    assert_eq!(faults(r#"(keys: {"pause": ":"})"#), [refusal]);
    assert!(faults(r#"(keys: {"pause": ":", "palette": "/"})"#).is_empty());
}

#[test]
fn the_help_names_ctrl_c_once_whether_or_not_quit_has_another_key() {
    with_keys("").keys("?").shows(" q Ctrl-C quit  ");
    let mut harness = with_keys(r#""pause": "q""#);
    let screen = harness.keys("?").shows(" Ctrl-C   quit  ").text(120, 36);
    assert!(screen.lines().all(|line| line.matches("Ctrl-C").count() <= 1));
}

#[test]
fn help_hints_and_lessons_name_the_new_keys() {
    let mut harness = with_keys(
        r#""restart": "F5", "quit": "Ctrl-Q", "bands": [], "first-lesson": "T", "race-view": "0",
        "lower-beta": "Home", "map-next-across": "F9", "aim": "A""#,
    );
    harness.shows("T lesson").shows("Ctrl-Q quit").shows(" 0 Race ");
    assert!(!harness.shows("Home B").text(120, 36).contains("100 seeds"));
    harness.keys("g").shows("Press F5 to restart").keys("D").shows("press A to aim");
    harness.keys("?").shows("F5").shows("0 2 3 4 5 6 7 the views");
    harness.keys("\x1b:rest").shows("F5").keys("\x1bT→").shows("Press Space for more");
    let filled = harness.app.interface.keys.fill("Press {key:bands}, {not} this");
    assert_eq!(filled, "Press :bands, {not} this");
}

#[test]
fn every_key_in_a_built_in_lesson_is_a_command() {
    let Harness { app, .. } = Harness::new("");
    for lesson in Lesson::built_in(&app.sources.catalog).unwrap() {
        assert_eq!(lesson.check_keys(|task| app.interface.keys.fill(task)), Ok(()));
        assert!(&*lesson.name != "no-gradient" || lesson.check_keys(str::to_owned).is_err());
    }
}

#[test]
fn of_two_entries_that_want_one_key_only_the_later_is_refused() {
    let text = "(\n theme: \"light\",\n keys: {\"restart\": \"R\",\n  // R\n  \
                \"pause\":\n \"R\",\n  \"bands\": \"V\",\n }\n)";
    let config = Config::parse(text).unwrap();
    let clash = "line 6: R is already the key of restart; give restart another, or []";
    assert_eq!(faults(text), [clash]);
    assert_eq!(config.theme, Some(Background::Light));
    let actions = ["R", "Space", "V", "v"].map(|key| action(&config, key));
    let bands = Action::OfView(TOGGLE_BANDS);
    assert_eq!(actions, [Some(Action::Restart), Some(Action::Pause), Some(bands), None]);
}

#[test]
fn two_commands_can_swap_their_keys() {
    let swapped = Config::parse(r#"(keys: {"pause": "r", "restart": "space"})"#).unwrap();
    assert_eq!(swapped.faults, []);
    let actions = ["r", "Space"].map(|key| action(&swapped, key));
    assert_eq!(actions, [Some(Action::Pause), Some(Action::Restart)]);
}

#[test]
fn a_refused_binding_frees_no_key() {
    // `palette` cannot move to Enter, so it stays on `:`, which `pause` then cannot take either.
    let config = Config::parse("(keys: {\"pause\": \":\",\n\"palette\": \"Enter\"})").unwrap();
    assert_eq!(config.faults.len(), 2, "{:?}", config.faults);
    let actions = [":", "Space"].map(|key| action(&config, key));
    assert_eq!(actions, [Some(Action::Palette), Some(Action::Pause)]);
}

#[test]
fn each_wrong_value_says_what_to_write() {
    for (fields, words) in [
        (r#"theme: "ligth""#, "did you mean 'light'?"),
        ("color: 88", "Choose from: auto, truecolor, 256"),
        (r#"ascii: "yes""#, "true or false"),
        (r#"lane_colors: {"one-point": "blue"}"#, "not a colour"),
        (r##"lane_colors: {"1-point": "#000000"}"##, "did you mean 'one-point'?"),
        (r#"keys: {"restrat": "R"}"#, "did you mean 'restart'?"),
        (r#"keys: {"pause": "P", "pause": "Q"}"#, "given twice"),
        (r#"keys: {"palette": []}"#, "needs a key"),
        (r#"keys: {"pause": "Alt-P"}"#, "not a key"),
        (r#"keys: {"pause": "ctrl+m"}"#, "as Enter"),
        (r#"keys: {"pause": "Ctrl-C"}"#, "always stands for quit"),
        (r#"keys: {"back": "Q", "pause": "Esc"}"#, "always stands for back"),
    ] {
        let faults = faults(&format!("(\n{fields})"));
        assert!(faults.len() == 1 && faults[0].starts_with("line 2: "), "{faults:?}");
        assert!(faults[0].contains(words), "{faults:?}");
    }
    assert_eq!(Config::parse("(color: 256)").unwrap().color, Some(Colors::Many));
    assert_eq!("+".parse(), Ok(Key::Char('+')));
}

#[test]
fn a_lane_takes_its_own_colour_as_nearly_as_the_terminal_can() {
    let config = Config::parse(r##"(lane_colors: {"two-point": "#FF0080"})"##).unwrap();
    let theme = |colors| Theme { lane_colors: config.lane_colors, colors, ..PLAIN };
    assert_eq!(theme(Colors::Full).lane(1).fg, Some(Color::Rgb(255, 0, 128)));
    assert_eq!(theme(Colors::Many).lane(1).fg, Some(Color::Indexed(198)));
    assert_ne!(theme(Colors::Many).tint(&[Some(1)]), PLAIN.tint(&[Some(1)]));
    assert_eq!(theme(Colors::Many).lane(0), PLAIN.lane(0));
    assert_eq!(theme(Colors::Never).lane(1).fg, None);
}
