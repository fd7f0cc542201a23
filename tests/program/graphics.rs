//! Charts that are drawn as images, in an emulated terminal that keeps images as real ones do.

use std::time::Duration;

use crate::fake::send_signal;
use crate::folder::{Folder, ZOVIEW};
use crate::pty::{Model, Pty, Shot, command};
use crate::terminal::zoview;

/// The columns and rows of the terminal in these tests.
const SIZE: (u16, u16) = (100, 30);

/// Opens the dashboard in a terminal of the kind `model`, and waits for its first frame.
fn start(model: Model, folder: &Folder, args: &[&str]) -> Pty {
    let pty = Pty::spawn_in(model, zoview(folder, args), SIZE);
    pty.wait_for("q quit");
    pty
}

/// Opens the dashboard and runs a short race to its end, after which the screen holds still.
fn finished(model: Model, folder: &Folder, args: &[&str]) -> Pty {
    let mut pty = start(model, folder, &[&["--budget", "400"], args].concat());
    pty.wait_for_replies();
    pty.send("++++++");
    pty.wait_for("done");
    // A number that is still being computed is shown as an ellipsis.
    pty.wait_until("every number", |screen| !screen.contents().contains('…'));
    pty
}

/// Opens an interactive shell in a terminal of the kind `model`.
fn shell(model: Model, folder: &Folder) -> Pty {
    Pty::spawn_in(model, command("sh", &["-i"], &folder.path("")), SIZE)
}

fn has_images(shot: &Shot) -> bool {
    !shot.image_cells().is_empty()
}

/// Whether the screen has braille dots, with which charts are drawn when they are not images.
fn has_braille(shot: &Shot) -> bool {
    shot.text.contents().contains(|c| ('\u{2801}'..='\u{28ff}').contains(&c))
}

/// Whether two screens have images in the same cells, with nearly the same colours. Colours may
/// differ a little, since sixels give them in per cent and a palette approximates those of edges.
fn look_alike(a: &Shot, b: &Shot) -> bool {
    if a.image_cells() != b.image_cells() {
        return false;
    }
    let (a, b) = (a.pixels(), b.pixels());
    // Most stretches are equal, and testing for that is far quicker in an unoptimised build.
    let mut stretches = a.as_flattened().chunks(64).zip(b.as_flattened().chunks(64));
    stretches.all(|(a, b)| a == b || a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 20))
}

/// Waits until a dashboard on the Race view has sent all of its images. Returns the column and row
/// of the top left cell of each image since the last call of [`Pty::take_images`].
///
/// Once the dashboard has read the reply to its last batch of images, any frame carries the images
/// that it still owes. So this replies, forces frames with keys that change only text, and repeats
/// until those frames bring no image.
fn all_images(pty: &mut Pty) -> Vec<(usize, usize)> {
    let mut all = pty.take_images();
    loop {
        pty.wait_for_replies();
        for (arrow, note) in [("\x1b[B", "μ₀ = 0.19"), ("\x1b[A", "β₀ = 0.001")] {
            pty.send(arrow);
            pty.wait_for_shot(note, |shot| shot.text.contents().contains(note));
        }
        let more = pty.take_images();
        if more.is_empty() {
            return all;
        }
        all.extend(more);
    }
}

#[test]
fn auto_finds_each_protocol_and_all_three_show_the_same_charts() {
    let folder = Folder::new();
    let ptys = Model::EACH_PROTOCOL.map(|(_, model)| finished(model, &folder, &[]));
    for (pty, start) in ptys.iter().zip(["\x1b_Ga=T", "\x1bP0;1q", "\x1b]1337;"]) {
        let shot =
            pty.wait_for_shot(start, |shot| has_images(shot) && look_alike(shot, &ptys[0].shot()));
        assert!(String::from_utf8(pty.bytes()).unwrap().contains(start) && !has_braille(&shot));
        // This is the colour of one-point's line on a dark background.
        let is_blue =
            |[red, green, blue]: [u8; 3]| red < 5 && green.abs_diff(0xaf) < 5 && blue > 250;
        assert!(shot.pixels().into_iter().filter(|&rgb| is_blue(rgb)).count() > 100);
    }
}

#[test]
fn charts_stay_in_cells_unless_images_are_known_to_work_and_wanted() {
    let folder = Folder::new();
    for (model, args) in [
        (Model::PLAIN, &[][..]),
        (Model { name: Some("Konsole 24.08"), ..Model::PLAIN }, &[]),
        (Model::WEZTERM_BEHIND_WINDOWS, &[]),
        (Model { delay: None, ..Model::KITTY }, &[]),
        (Model::KITTY, &["--graphics", "off"]),
        (Model::KITTY, &["--color", "never"]),
    ] {
        let mut pty = finished(model, &folder, args);
        pty.wait_for_shot("braille", has_braille);
        pty.send("q");
        assert!(pty.wait_for_exit().success());
        pty.wait_until("the dashboard's last output", |screen| !screen.alternate_screen());
        assert!(pty.take_images().is_empty(), "{args:?}");
    }
}

#[test]
fn iterm2_and_windows_terminal_get_images_that_fill_their_cells_and_open_no_dialog() {
    let folder = Folder::new();
    // The size of a cell in pixels changes when the window moves to another display.
    let moved = Model { cell_of_device: (7, 17), ..Model::ITERM2 };
    for model in [Model::ITERM2, moved, Model::WINDOWS_TERMINAL] {
        let pty = finished(model, &folder, &[]);
        let wanted = finished(Model { cell: model.cell, ..Model::SIXEL }, &folder, &[]);
        let shot = pty.wait_for_shot("the charts", |shot| {
            has_images(shot) && look_alike(shot, &wanted.shot())
        });
        assert_eq!(pty.dialogs(), 0);
        // iTerm2 ends an image with a line feed, which would scroll the screen from its last row.
        assert!(shot.image_cells().iter().all(|&(_, row)| row + 1 < usize::from(SIZE.1)));
    }
}

#[test]
fn the_replies_of_windows_10s_console_bring_a_hint_of_ascii() {
    let folder = Folder::new();
    start(Model::WINDOWS_10, &folder, &[]).wait_for("start zoview with --ascii");
}

#[test]
fn a_console_without_braille_gets_ascii_unless_the_user_says_otherwise() {
    for (settings, args, is_ascii) in
        [("()", &[][..], true), ("()", &["--no-ascii"], false), ("(ascii: false)", &[], false)]
    {
        let folder = Folder::new();
        std::fs::create_dir(folder.path("zoview")).unwrap();
        let folder = folder.with("zoview/config.ron", settings);
        let mut command = zoview(&folder, args);
        command.env("TERM", "linux");
        let pty = Pty::spawn(command, SIZE);
        pty.wait_for("q quit");
        assert_eq!(pty.screen().contents().is_ascii(), is_ascii, "{settings} {args:?}");
    }
}

#[test]
fn no_query_is_sent_to_a_multiplexer() {
    for (name, value) in [("TMUX", "/tmp/tmux,1,0"), ("TERM", "screen-256color")] {
        let folder = Folder::new();
        let mut command = zoview(&folder, &[]);
        command.env(name, value);
        let mut pty = Pty::spawn_in(Model::KITTY, command, SIZE);
        pty.wait_for("q quit");
        pty.send("G");
        pty.wait_for("not known to show images");
        assert!(!String::from_utf8_lossy(&pty.bytes()).contains("\x1b[c"), "{name}");
    }
}

#[test]
fn the_graphics_option_wins_over_the_setting_and_needs_no_reply() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("zoview")).unwrap();
    let folder = folder.with("zoview/config.ron", r#"(graphics: "off")"#);
    let mut pty = finished(Model::KITTY, &folder, &[]);
    pty.wait_for_shot("cells", has_braille);
    for is_in_pixels in [true, false, true] {
        pty.send("G");
        pty.wait_for_shot("the other way of drawing", |shot| {
            has_images(shot) == is_in_pixels && has_braille(shot) != is_in_pixels
        });
    }
    let silent = Model { delay: None, cell: (10, 20), ..Model::PLAIN };
    finished(silent, &folder, &["--graphics", "sixel"]).wait_for_shot("sixels", has_images);
}

#[test]
fn charts_are_drawn_on_the_terminals_own_background() {
    let paper = [0xfd, 0xf6, 0xe3];
    let pty = finished(Model { paper, ..Model::ITERM }, &Folder::new(), &[]);
    pty.wait_for_shot("cream paper", |shot| {
        let pixels = shot.pixels();
        2 * pixels.iter().filter(|rgb| **rgb == paper).count() > pixels.len()
    });
}

/// Sends `keys` to two dashboards and waits for `words`. The second dashboard then draws its screen
/// from nothing, so it can have no stale image, and the first must come to look like it.
fn check_against_redraw(dashboards: &mut [Pty; 2], keys: &str, words: &str, protocol: &str) {
    for pty in &mut *dashboards {
        pty.send(keys);
        pty.wait_for(words);
    }
    let [updated, redrawn] = dashboards;
    redrawn.wait_for_clear_after(|pty| pty.send("\x0c"));
    updated.wait_for_shot(&format!("{protocol} after {keys:?}"), |shot| {
        let has_no_text = |&(column, row): &_| shot.letter(column, row).is_empty();
        has_images(shot)
            && look_alike(shot, &redrawn.shot())
            && shot.image_cells().iter().all(has_no_text)
    });
}

#[test]
fn no_image_is_left_behind_or_covers_text() {
    std::thread::scope(|scope| {
        for (protocol, model) in Model::EACH_PROTOCOL {
            scope.spawn(move || {
                let folder = Folder::new();
                let mut dashboards = [(); 2].map(|()| finished(model, &folder, &[]));
                all_images(&mut dashboards[0]);
                check_against_redraw(&mut dashboards, "p", "Presets and problems", protocol);
                check_against_redraw(&mut dashboards, "\x1b", "Parameters", protocol);
                all_images(&mut dashboards[0]);
                check_against_redraw(&mut dashboards, "3", "F itself", protocol);
                check_against_redraw(&mut dashboards, "?", "Help", protocol);
            });
        }
    });
}

#[test]
fn a_new_window_or_font_size_gets_new_images() {
    for (protocol, model) in Model::EACH_PROTOCOL {
        let folder = Folder::new();
        let larger = Model { cell: (12, 25), ..model };
        let (pty, wanted) = (finished(model, &folder, &[]), finished(larger, &folder, &[]));
        pty.resize((30, 8));
        pty.wait_for_shot(protocol, |shot| {
            shot.text.contents().contains("small") && !has_images(shot)
        });
        pty.set_cell(larger.cell);
        pty.resize(SIZE);
        pty.wait_for_shot(protocol, |shot| has_images(shot) && look_alike(shot, &wanted.shot()));
    }
}

#[test]
fn only_the_pane_that_changed_is_sent_again() {
    for (protocol, model) in Model::EACH_PROTOCOL {
        let mut pty = finished(model, &Folder::new(), &[]);
        let everything = all_images(&mut pty);
        pty.send("y");
        pty.wait_for("Regret");
        let again = all_images(&mut pty);
        let text = pty.screen().contents();
        let second_pane_top =
            text.lines().position(|line| line.contains("‖g‖") && line.starts_with('┌')).unwrap();
        let is_in_first_pane = |&(_, row): &(usize, usize)| row < second_pane_top;
        assert!(!again.is_empty() && again.iter().all(is_in_first_pane), "{protocol}: {again:?}");
        assert!(!everything.iter().all(is_in_first_pane));
    }
}

/// A running dashboard serves as the clock, so the test means the same on a slow machine.
#[test]
fn a_paused_dashboard_writes_nothing_while_a_running_one_draws_twenty_frames() {
    let folder = Folder::new();
    let open = |model| start(model, &folder, &["--budget", "1e9"]);
    let running = open(Model::KITTY);
    for model in [Model::PLAIN, Model::KITTY] {
        let mut paused = open(model);
        paused.send(" ");
        paused.wait_for("paused");
        paused.wait_until("every number", |screen| !screen.contents().contains('…'));
        let stays_still = |_| {
            let (bytes, frames) = (paused.bytes().len(), running.frames());
            running.wait_for_shot("20 frames", |_| running.frames() >= frames + 20);
            paused.bytes().len() == bytes
        };
        // Work that was under way at the pause may still cause a frame in the first few spells.
        assert!((0..20).any(stays_still));
    }
}

#[test]
fn every_way_out_removes_the_images() {
    let folder = Folder::new();
    for way in ["q", "\x03", "TERM", "HUP"] {
        let mut pty = start(Model::KITTY, &folder, &[]);
        pty.wait_for_shot("images", has_images);
        if way.len() == 1 {
            pty.send(way)
        } else {
            send_signal(pty.pid(), way)
        }
        pty.wait_for_exit();
        pty.wait_for_shot(way, |shot| !shot.text.alternate_screen() && !has_images(shot));
    }
    let mut pty = shell(Model::KITTY, &folder);
    for (keys, is_running) in [(&*format!("'{ZOVIEW}'\n"), true), ("\x1a", false), ("fg\n", true)] {
        pty.send(keys);
        pty.wait_for_shot(keys, |shot| {
            has_images(shot) == is_running && shot.text.alternate_screen() == is_running
        });
        // Until the dashboard has stopped, it would read the keys that are meant for the shell.
        if !is_running {
            pty.wait_for("Stopped");
        }
    }
    pty.send("q");
}

#[test]
fn late_replies_bring_images_and_are_never_taken_for_keys() {
    let folder = Folder::new();
    let mut pty = shell(Model { delay: Some(Duration::from_millis(400)), ..Model::SIXEL }, &folder);
    pty.send(&format!("'{ZOVIEW}'; echo status $?; read line; echo \"<$line>\"\n"));
    // Read as keys, a reply's digits would change the view and its colon would open the search.
    let shot = pty.wait_for_shot("images", has_images);
    assert!(shot.text.contents().contains("Methods") && shot.text.contents().contains("q quit"));
    // The race is running, so a reply is on its way when the dashboard quits. If the dashboard did
    // not wait for that reply, the shell would read it as part of the line.
    pty.send("q");
    pty.wait_for("status 0");
    pty.wait_for_replies();
    pty.send("typed\n");
    pty.wait_for("<typed>");
}

/// At the speed that this test sets, the race makes images faster than the link can carry them.
#[test]
fn a_slow_link_gets_fewer_frames_and_no_queue() {
    let slow = Model { bytes_per_second: 100e3, ..Model::SIXEL };
    let mut pty = start(slow, &Folder::new(), &["--budget", "1e9"]);
    pty.send("++");
    pty.wait_for_shot("many images", |_| pty.bytes().len() > 300_000);
    pty.send(" ");
    pty.wait_for("paused");
    assert!(pty.longest_queue() < 50_000, "{}", pty.longest_queue());
}
