//! Tests of what is drawn. To accept a changed snapshot, look at it and then run the tests with
//! `INSTA_UPDATE=always`.

use insta::assert_snapshot;
use ratatui::style::Color;
use zoview_base::limits::LANES;
use zoview_charts::palette::LOOKS;
use zoview_lab::problems::BuiltIn;

use super::*;
use crate::dashboard::lesson::readings;

#[test]
fn every_view_and_overlay_matches_its_snapshot() {
    let mut harness = Harness::new("");
    harness.run_to(2000).keys("B").run_to(4000);
    assert_snapshot!("race_80x24", harness.text(80, 24));
    assert_snapshot!("race_200x50", harness.text(200, 50));
    for (name, keys) in [
        ("variance", "2"),
        ("prices", "3"),
        ("study", "4"),
        ("lessons", "5"),
        ("step", "6....."),
        ("idea", "7"),
        ("help", "1?"),
        ("picker", "\x1bp"),
    ] {
        assert_snapshot!(format!("{name}_80x24"), harness.keys(keys).text(80, 24));
    }
}

#[test]
fn every_pane_is_described_by_the_view_that_lists_it() {
    let harness = Harness::new("");
    let room = panes::Room { size: (80, 24), is_alone: true, is_picture: false };
    for &view in View::ALL {
        for &pane in view.panes() {
            assert!(views::of(view).figure(&harness.app.scene(), pane, room).is_some(), "{pane}");
        }
    }
}

#[test]
#[ignore = "slow, so left to CI"]
fn nothing_is_cut_at_the_usual_sizes() {
    let mut harness = Harness::new("");
    let check = |harness: &mut Harness| {
        for (width, height) in [(80, 24), (120, 36), (160, 45), (200, 50)] {
            let text = harness.text(width, height);
            assert!(!text.contains('…'), "{text}");
        }
    };
    for keys in [
        "1",
        "2",
        "3",
        "4",
        "5",
        "7",
        "1a",
        "2",
        "A",
        "1",
        "3",
        "4",
        "?",
        "\x1bp",
        "\x1bi",
        "\x1b1↑↑↑↑↑↑",
    ] {
        check(harness.run_to(3000).keys(keys));
    }
    for lesson in Lesson::built_in(&Catalog::built_in()).unwrap() {
        let mut harness = Harness::open(Opening::Lesson(lesson.clone()));
        for step in &lesson.steps {
            if let Some(question) = &step.ask {
                check(&mut harness);
                check(harness.keys(if question.answer == 1 { "2" } else { "1" }));
                harness.keys("→");
            }
            check(harness.run_to(step.from));
            assert!(
                harness.text(80, 24).contains(step.task.rsplit(' ').next().unwrap()),
                "{}",
                step.task
            );
            let text = readings::text_of(&harness.app.scene(), step);
            assert!(!text.contains('–'), "a number is missing from {}", step.text);
            harness.keys(">");
        }
    }
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut harness = Harness::new("budget: 600");
    harness.app.interface.theme.ascii = true;
    for keys in [
        "avB", "rhy", "2", "3", "4", "6", ".", ".", ".", ".", ".", ".", "7", "5", "\n", "?",
        "\x1bp", "\x1bi",
    ] {
        let text = harness.run_to(400).keys(keys).text(120, 36);
        // A character without an ASCII stand-in is drawn as a question mark. The only true question
        // marks are the key for help and the end of one sentence.
        let has_stand_ins = !text.replace(" ? ", "").replace("methods?", "").contains('?');
        assert!(text.is_ascii() && has_stand_ins, "{text}");
    }
}

#[test]
fn each_colour_mode_keeps_to_its_colours() {
    let mut harness = Harness::new("budget: 600");
    type Allowed = fn(Color) -> bool;
    let modes: [(Colors, Allowed); 3] = [
        (Colors::Never, |color| color == Color::Reset),
        (Colors::Sixteen, |color| !matches!(color, Color::Indexed(_) | Color::Rgb(..))),
        (Colors::Many, |color| !matches!(color, Color::Rgb(..))),
    ];
    for keys in ["av", "2", "3", "4"] {
        harness.run_to(400).keys(keys);
        for (colors, allowed) in modes {
            harness.app.interface.theme.colors = colors;
            let is_allowed = |cell: &Cell| allowed(cell.fg) && allowed(cell.bg);
            assert!(harness.draw(120, 36).content.iter().all(is_allowed), "{colors} after {keys}");
        }
    }
}

#[test]
fn without_colour_markers_along_the_lines_tell_the_methods_apart() {
    let mut harness = Harness::new("");
    harness.app.interface.theme.colors = Colors::Never;
    let text = harness.keys("ae").run_to(5000).text(80, 20);
    for (marker, name) in
        [('●', "one-point"), ('▲', "two-point"), ('■', "conventional"), ('◆', "adaptive")]
    {
        assert!(text.matches(marker).count() >= 3 && text.contains(name), "{name} in\n{text}");
    }
}

#[test]
fn the_environment_picks_the_theme_unless_a_flag_does() {
    let detect = |colors, variables: &[(&str, &str)]| {
        let theme = Theme::detect(Background::Auto, colors, |name| {
            variables.iter().find(|(key, _)| *key == name).map(|(_, value)| (*value).to_owned())
        });
        (theme.background, theme.colors)
    };
    let xterm = [("TERM", "xterm-256color"), ("NO_COLOR", "")];
    assert_eq!(detect(Colors::Auto, &xterm), (Background::Auto, Colors::Many));
    let light = [("COLORTERM", "truecolor"), ("COLORFGBG", "0;15")];
    assert_eq!(detect(Colors::Auto, &light), (Background::Light, Colors::Full));
    let dark = [("NO_COLOR", "1"), ("COLORFGBG", "15;default;0")];
    assert_eq!(detect(Colors::Auto, &dark), (Background::Dark, Colors::Never));
    assert_eq!(detect(Colors::Sixteen, &[("NO_COLOR", "1")]).1, Colors::Sixteen);
    assert!(cfg!(windows) || detect(Colors::Auto, &[("TERM", "linux")]).1 == Colors::Sixteen);
}

/// A contrast ratio of 3 is the least that WCAG allows for large text and for graphics.
#[test]
fn every_ink_can_be_read_on_its_background() {
    let luminance = |index: u8| {
        let cube = |level: u8| if level == 0 { 0 } else { 55 + 40 * level };
        let rgb = if index >= 232 {
            [8 + 10 * (index - 232); 3]
        } else {
            [(index - 16) / 36, (index - 16) / 6 % 6, (index - 16) % 6].map(cube)
        };
        let linear = rgb.map(|value| ((f64::from(value) / 255.0 + 0.055) / 1.055).powf(2.4));
        0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
    };
    for (background, papers) in [
        (Background::Auto, &[0.0, 1.0][..]),
        (Background::Dark, &[0.0]),
        (Background::Light, &[1.0]),
    ] {
        let theme = Theme { background, ..PLAIN };
        let lanes = (0..LANES).map(|look| theme.lane(look));
        for style in lanes.chain([theme.muted(), theme.warning()]) {
            let Some(Color::Indexed(index)) = style.fg else { panic!("{style:?}") };
            let ink = luminance(index);
            for &paper in papers {
                let contrast = (ink.max(paper) + 0.05) / (ink.min(paper) + 0.05);
                assert!(contrast >= 3.0, "colour {index} on {background}");
            }
        }
    }
}

#[test]
fn a_diverging_method_is_flagged_and_does_not_flatten_the_others() {
    let mut harness =
        Harness::new(r#"set: ["conventional.beta=0.001", "conventional.beta-decay=1"]"#);
    let text = harness.keys("1").run_to(5000).text(80, 24);
    for words in ["conventional has diverged", "↑", "-10┤"] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn wide_names_are_cut_between_characters() {
    let name = "抹茶チョコレートの詰め合わせ".repeat(4);
    let list = format!(
        r#"(version: 1, name: "{name}",
        products: [(name: "{name}", price: 300), (name: "\u{{1b}}[2J", price: 120)])"#
    );
    let mut harness = Harness::of(crate::files::preset::parse(&list).unwrap(), "");
    for keys in ["3", "4", "p", "\x1bi"] {
        harness.keys(keys);
        for width in 60..100 {
            let text = harness.text(width, 24);
            assert!(text.contains("抹茶") && !text.contains('\x1b'), "{text}");
            assert!(text.lines().all(|line| line.width() <= width.into()), "{text}");
        }
    }
}

#[test]
fn the_manual_lists_exactly_the_keys_of_the_table() {
    let manual = include_str!("../../../docs/keys.md");
    let table = manual.lines().take_while(|line| *line != "## Tweaks");
    let listed: Vec<&str> = table.filter(|line| line.starts_with("| `")).collect();
    let row = |binding: &keys::Binding| {
        let labels = keys::Keymap::default().labels(binding).replace(' ', "` `");
        format!("| `{labels}` | {} |", binding.what)
    };
    assert_eq!(listed, keys::bindings().map(row).collect::<Vec<_>>());
    let all: Vec<_> = keys::commands().map(|command| command.key).collect();
    assert!(all.iter().enumerate().all(|(i, key)| !all[..i].contains(key)), "a key is bound twice");
}

#[test]
fn twelve_lanes_each_have_their_own_colour_and_marker() {
    let mut harness = Harness::new("");
    harness.keys("addddddd\t\t\td");
    let looks: Vec<usize> = harness.race().tracks().iter().map(|track| track.lane.look).collect();
    let count = |key: &dyn Fn(usize) -> String| {
        looks.iter().map(|&look| key(look)).collect::<std::collections::HashSet<_>>().len()
    };
    assert_eq!(count(&|look| ascii::spelled(&LOOKS[look].marker.to_string())), 12);
    for &background in Background::ALL {
        for colors in [Colors::Many, Colors::Sixteen] {
            let theme = Theme::new(background, colors);
            assert_eq!(count(&|look| format!("{:?}", theme.lane(look))), 12);
        }
    }
}

#[test]
fn every_view_shows_every_built_in_problem_whole() {
    for name in BuiltIn::names() {
        let mut harness = Harness::of(preset(name), "budget: 600");
        for (keys, words) in
            [("v", "best known"), ("2", "true gradient"), ("3", "★"), ("4", "Mean regret")]
        {
            let text = harness.run_to(400).keys(keys).shows(words).text(80, 24);
            assert!(!["…", "product", "buyer"].iter().any(|word| text.contains(word)), "{text}");
        }
    }
}

#[test]
fn two_bands_have_their_own_tints_and_a_third_where_they_overlap() {
    let settings = r#"lanes: ["one-point", "one-point,baseline=none"], model: {"fixed-cost": 10}"#;
    let mut harness = Harness::new(settings);
    harness.keys("ve");
    for &background in Background::ALL {
        for colors in [Colors::Full, Colors::Many] {
            let theme = Theme::new(background, colors);
            harness.app.interface.theme = theme;
            let cells = harness.draw(120, 36).content;
            let is_in = |cell: &&Cell, look| match look {
                // The narrow band lies mostly inside the wide one.
                0 => cell.bg == theme.tint(&[Some(0), Some(6)]),
                _ => cell.bg == theme.tint(&[Some(look)]),
            };
            let [own, other, both] =
                [&[Some(0)][..], &[Some(6)], &[Some(0), Some(6)]].map(|looks| theme.tint(looks));
            assert!(own != other && other != both && both != own);
            for look in [0, 6] {
                let covered = cells.iter().filter(|cell| is_in(cell, look)).count();
                assert!(covered > 60, "{background}, {colors}");
            }
        }
    }
}

#[test]
fn the_footer_has_at_most_eight_keys_and_the_help_fits_one_screen() {
    let check = |harness: &mut Harness| {
        let hints = panes::footer::wanted_hints(&harness.app.scene());
        let keys: usize = hints.iter().map(|(commands, _)| commands.len()).sum();
        assert!(keys + 2 <= 8, "{hints:?}");
        assert!(harness.text(80, 24).trim_end().ends_with("q quit"));
    };
    let mut harness = Harness::new("budget: 600");
    for keys in ["", "h", "\x1bA", "A2", "3", "4", "5", "6", "7", "L", ">", ">", "3", "→", "4"] {
        check(harness.run_to(300).keys(keys));
    }
    let help = Harness::new("").keys("?").text(80, 24);
    let mut said = keys::GROUPS[0].1.iter().map(|binding| binding.what);
    assert!(said.all(|what| help.contains(what)) && help.contains("conventional"), "{help}");
}

#[test]
fn a_narrow_window_keeps_the_part_of_a_name_that_tells_it_apart() {
    let name = "weekly_road_fuel_prices_as_they_were_downloaded-2025-w10";
    let product = |fuel| format!(r#"(name: "Weekly national {fuel} at the pump", price: 2)"#);
    let products = ["diesel", "petrol"].map(product).join(", ");
    let list = format!(r#"(version: 1, name: "{name}", products: [{products}])"#);
    let text = Harness::of(crate::files::preset::parse(&list).unwrap(), "").keys("3").text(80, 24);
    for words in ["-2025-w10", "→ …diesel", "↑ …petrol"] {
        assert!(text.contains(words), "{text}");
    }
}
