//! `config.ron` in the config folder.

use crate::folder::Folder;
use crate::pty::{Pty, command};
use crate::terminal::dashboard;

fn with_settings(text: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("zoview")).unwrap();
    folder.with("zoview/config.ron", text)
}

#[test]
fn the_settings_stay_and_options_win_over_them() {
    let folder = with_settings(include_str!("../data/v2-settings/config.ron"));
    for (args, is_ascii) in [(&[][..], true), (&["--no-ascii", "--color", "256"], false)] {
        let command = command(env!("CARGO_BIN_EXE_zoview"), args, &folder.path(""));
        let mut pty = Pty::spawn(command, (80, 24));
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

#[test]
fn a_broken_file_is_reported_and_the_dashboard_opens() {
    let broken: [(&[u8], &str); 4] = [
        (b"(\n  theme: \"dark\"\n  ascii: true)", "line 3"),
        (b"(keys: {\n\"pause\": \"q\"})", "line 2"),
        (b"(version: 99)", "newer"),
        (b"\x00\xff\x00\x01\x02", "config.ron"),
    ];
    for (text, words) in broken {
        let folder = with_settings(text);
        let mut pty = dashboard(&folder, &[]);
        pty.wait_until(words, |screen| {
            screen.contents().split_whitespace().collect::<Vec<_>>().join(" ").contains(words)
        });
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
    assert_eq!(std::fs::read_to_string(folder.path("zoview/config.ron")).unwrap(), template);
    assert_eq!(folder.out("config"), template);
}

#[test]
fn a_preset_of_that_name_is_still_a_preset() {
    let folder = with_settings(include_str!("../data/v1/preset.ron"));
    assert_eq!(folder.run("run --preset config --budget 100").code, Some(0));
    assert!(folder.run("config").err.contains("rename the preset"));
    assert!(!dashboard(&folder, &[]).screen().contents().contains("config.ron"));
}
