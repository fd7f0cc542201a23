//! The dashboard's settings, which are in `config.ron` in the config folder.

use vt100::Color;

use crate::folder::Folder;
use crate::pty::Pty;
use crate::terminal::{dashboard, zoview};

/// Returns a home folder whose `config.ron` has this text.
fn with_settings(text: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("zoview")).unwrap();
    folder.with("zoview/config.ron", text)
}

#[test]
fn stored_settings_apply_and_options_win_over_them() {
    let folder = with_settings(include_str!("../data/v2-settings/config.ron"));
    for (args, is_ascii) in [(&[][..], true), (&["--no-ascii", "--color", "256"], false)] {
        let mut pty = Pty::spawn(zoview(&folder, args), (80, 24));
        pty.wait_for("Q quit");
        assert_eq!(pty.screen().contents().is_ascii(), is_ascii);
        assert_eq!(String::from_utf8_lossy(&pty.bytes()).contains("38;2;255;0;128"), is_ascii);
        pty.send("qt");
        pty.wait_for("Colours: auto");
        pty.send("\x11");
        assert!(pty.wait_for_exit().success());
    }
    let checked = folder.run("config");
    assert!(checked.code == Some(0) && checked.err.contains("config.ron"), "{checked:?}");
    assert!(!folder.out("presets").contains("config "));
}

/// Checks that the folder's settings have no error, and opens the dashboard at 160×40 with them.
fn open_with(folder: &Folder, args: &[&str]) -> Pty {
    folder.out("config");
    let pty = Pty::spawn(zoview(folder, args), (160, 40));
    pty.wait_for(" quit");
    pty
}

/// Waits for `words` on the screen, where any run of spaces and line breaks counts as one space.
fn wait_for_words(pty: &Pty, words: &str) {
    pty.wait_until(words, |screen| {
        screen.contents().split_whitespace().collect::<Vec<_>>().join(" ").contains(words)
    });
}

/// Waits until some text on a 160×40 screen has this colour.
fn wait_for_color(pty: &Pty, color: Color) {
    pty.wait_until(&format!("{color:?}"), |screen| {
        let mut cells = (0..40).flat_map(|row| (0..160).filter_map(move |x| screen.cell(row, x)));
        cells.any(|cell| cell.fgcolor() == color)
    });
}

#[test]
fn every_released_command_takes_its_key_and_every_method_its_color() {
    let text = include_str!("../data/v2-settings/everything.ron");
    let folder = with_settings(text);
    let methods = "one-point,two-point,conventional,adaptive,retrain,surrogate";
    let mut pty = open_with(&folder, &["--methods", methods]);
    for green in 1..=6 {
        wait_for_color(&pty, Color::Rgb(200, green, 77));
    }

    let entries = text.split_once("keys:").unwrap().1.lines().filter_map(|line| {
        line.trim().strip_prefix('"')?.strip_suffix("\",")?.split_once("\": \"")
    });
    assert_eq!(entries.clone().count(), 67);
    // The command palette lists every other command with the key that is bound to it.
    pty.send("/");
    for (name, key) in entries.filter(|&(name, _)| name != "palette") {
        let arrows = [("Up", "↑"), ("Down", "↓"), ("Left", "←"), ("Right", "→")];
        let label = arrows.iter().find(|arrow| arrow.0 == key).map_or(key, |arrow| arrow.1);
        pty.send(name);
        wait_for_words(&pty, &format!("{} {label} ", name.replace('-', " ")));
        pty.send(&"\x7f".repeat(name.len()));
    }
}

#[test]
fn the_released_spellings_keep_their_meaning() {
    let folder = with_settings(include_str!("../data/v2-settings/spellings.ron"));
    let mut pty = open_with(&folder, &[]);
    wait_for_color(&pty, Color::Idx(198));
    for hint in ["Ctrl-Q quit", "Home pause", "Shift-Tab 100 seeds"] {
        pty.wait_for(hint);
    }
    pty.send("?");
    wait_for_words(&pty, "R restart");
    // This is F10, the second key that the file binds to quitting.
    pty.send("\x1b[21~");
    assert!(pty.wait_for_exit().success());
}

#[test]
fn each_released_theme_and_color_does_what_its_option_does() {
    let lane_colors = |settings: &str, args: &[&str]| {
        let folder =
            with_settings(format!("(lane_colors: {{\"two-point\": \"#ff0080\"}}, {settings})"));
        let pty = open_with(&folder, args);
        let place = |screen: &vt100::Screen, name: &str| {
            let mut rows = (0..).zip(screen.rows(0, 160));
            rows.find_map(|(row, text)| {
                Some((row, text[..text.find(name)?].chars().count() as u16))
            })
        };
        ["one-point", "two-point"].map(|name| {
            pty.wait_for(name);
            let screen = pty.screen();
            let (row, column) = place(&screen, name).unwrap();
            screen.cell(row, column).unwrap().fgcolor()
        })
    };
    for (field, words) in
        [("theme", &["auto", "dark", "light"][..]), ("color", &["256", "truecolor", "16", "never"])]
    {
        let mut seen = Vec::new();
        for word in words {
            let colors = lane_colors(&format!("{field}: \"{word}\""), &[]);
            assert_eq!(colors, lane_colors("", &[&format!("--{field}"), word]), "{field}: {word}");
            assert!(!seen.contains(&colors), "{field}: {word} looks like another: {colors:?}");
            seen.push(colors);
        }
    }
}

#[test]
fn the_released_template_has_no_fault_as_it_is_or_uncommented() {
    let template = include_str!("../data/v2-settings/template.ron");
    let uncommented = template.replace("    // One", "    /// One").replace("    // ", "    ");
    assert!(uncommented.contains("\n    color: \"auto\","));
    for text in [template, &uncommented] {
        let checked = with_settings(text).run("config");
        assert!(checked.code == Some(0) && checked.err.contains("config.ron"), "{checked:?}");
    }
}

#[test]
fn a_broken_file_is_reported_and_the_dashboard_opens() {
    let broken: [(&[u8], &str); 4] = [
        (b"(\n  theme: \"dark\"\n  ascii: true)", "line 3"),
        (b"(keys: {\n\"pause\": \"no such key\"})", "line 2"),
        (b"(version: 99)", "newer"),
        (b"\x00\xff\x00\x01\x02", "config.ron"),
    ];
    for (text, words) in broken {
        let folder = with_settings(text);
        let mut pty = dashboard(&folder, &[]);
        wait_for_words(&pty, words);
        pty.send("q");
        assert!(pty.wait_for_exit().success());
        let checked = folder.run("config");
        assert!(checked.code == Some(2) && checked.err.contains(words), "{checked:?}");
        assert_eq!(folder.run("run --budget 100").err, "");
    }
}

#[test]
fn the_template_can_be_saved_straight_into_place() {
    let folder = with_settings("");
    let template = folder.out("config");
    assert_eq!(folder.run("config --install").code, Some(2));
    let folder = Folder::new();
    folder.out("config --install");
    assert_eq!(folder.read("zoview/config.ron"), template);
    assert_eq!(folder.out("config"), template);
}

#[test]
fn a_preset_that_is_named_config_is_still_a_preset() {
    let folder = with_settings(include_str!("../data/v1/preset.ron"));
    assert_eq!(folder.run("run --preset config --budget 100").code, Some(0));
    assert!(folder.run("config").err.contains("rename the preset"));
    assert!(!dashboard(&folder, &[]).screen().contents().contains("config.ron"));
}
