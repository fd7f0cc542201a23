//! `config.ron`, and the screen that follows it.

use crate::dashboard::config::{Config, template};
use crate::dashboard::keys::Action;
use ratatui::style::Color;

use super::*;

fn with_keys(keys: &str) -> Harness {
    let config = Config::parse(&format!("(keys: {{{keys}}})")).unwrap();
    assert_eq!(config.faults, []);
    let mut harness = Harness::new("budget: 600");
    harness.app.interface.keys = config.keys;
    harness
}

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
    let step = |harness: &mut Harness| harness.app.scene().knob_value(harness.app.view.knob);
    let first = step(&mut harness);
    assert_eq!(step(harness.keys("B")), first);
    assert_eq!(step(harness.keys("N").key(Key::F(2))), "0.004");
    // The arrows keep working beside a key that was given their job.
    let knob = harness.app.view.knob;
    assert_ne!(harness.keys("G").app.view.knob, knob);
    assert_ne!(harness.keys("↑↓").app.view.knob, knob);
}

#[test]
fn a_key_that_a_user_took_before_it_had_a_command_stays_theirs() {
    let config = Config::parse(r#"(keys: {"restart": "G", "bands": "V"})"#).unwrap();
    assert_eq!(config.faults, []);
    assert_eq!(
        [action(&config, "G"), action(&config, "V")],
        [Some(Action::Restart), Some(Action::Bands)]
    );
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
fn a_clash_has_its_line_and_costs_only_its_own_entry() {
    let text = "(\n theme: \"light\",\n keys: {\n  // r\n  \"pause\":\n \"r\",\n  \"bands\": \"V\",\n }\n)";
    let config = Config::parse(text).unwrap();
    let clash = "line 6: r is already the key of restart; give restart another, or []";
    assert_eq!(faults(text), [clash]);
    assert_eq!(config.theme, Some(Background::Light));
    let actions = ["r", "Space", "V", "v"].map(|key| action(&config, key));
    assert_eq!(actions, [Some(Action::Restart), Some(Action::Pause), Some(Action::Bands), None]);
}

#[test]
fn two_keys_can_be_swapped_and_a_refused_wish_frees_nothing() {
    let swapped = Config::parse(r#"(keys: {"pause": "r", "restart": "space"})"#).unwrap();
    assert_eq!((&swapped.faults[..], action(&swapped, "r")), (&[][..], Some(Action::Pause)));
    let chain = faults("(keys: {\"pause\": \"r\",\n\"restart\": \"q\"})");
    assert!(chain[0].starts_with("line 1: r is") && chain[1].starts_with("line 2: q is"));
    assert!(faults("(keys: {\"pause\": \"P\",\n\"bands\": \"P\"})")[0].starts_with("line 2: P is"));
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
