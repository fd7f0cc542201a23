//! Charts in pixels, in a terminal that answers questions and keeps images as real ones do.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::folder::Folder;
use crate::pty::{Model, Pty, Shot, command};
use crate::terminal::signal;

const ZOVIEW: &str = env!("CARGO_BIN_EXE_zoview");
const SIZE: (u16, u16) = (100, 30);

fn start(model: Model, folder: &Folder, args: &[&str]) -> Pty {
    let pty = Pty::spawn_in(model, command(ZOVIEW, args, &folder.path("")), SIZE);
    pty.wait_for("q quit");
    pty
}

/// A short race at its end, so that the screen holds still.
fn finished(model: Model, folder: &Folder, args: &[&str]) -> Pty {
    let mut pty = start(model, folder, &[&["--budget", "400"], args].concat());
    pty.send("++++++");
    pty.wait_for("done");
    // Regret needs the best known obj, which is the last thing to arrive.
    pty.wait_until("every number", |screen| !screen.contents().contains('…'));
    pty
}

fn shell(model: Model, folder: &Folder) -> Pty {
    Pty::spawn_in(model, command("sh", &["-i"], &folder.path("")), SIZE)
}

fn has_images(shot: &Shot) -> bool {
    !shot.image_cells().is_empty()
}

fn has_braille(shot: &Shot) -> bool {
    shot.text.contents().contains(|c| ('\u{2801}'..='\u{28ff}').contains(&c))
}

/// Every pixel of the screen's images, on a black background.
fn pixels(shot: &Shot) -> Vec<[u8; 3]> {
    let (width, height) = (usize::from(SIZE.0) * shot.cell.0, usize::from(SIZE.1) * shot.cell.1);
    (0..width * height).map(|at| shot.pixel(at % width, at / width).unwrap_or_default()).collect()
}

/// Sixels give a colour in percent, and a palette may move the colour of an edge a little.
fn look_alike(a: &Shot, b: &Shot) -> bool {
    let is_near = |(a, b): (u8, u8)| a.abs_diff(b) <= 20;
    a.image_cells() == b.image_cells()
        && pixels(a).into_iter().flatten().zip(pixels(b).into_iter().flatten()).all(is_near)
}

/// The screen, once nothing has been written for a while.
fn at_rest(pty: &Pty) -> Shot {
    let is_quiet = |_: &Shot| {
        let before = pty.bytes().len();
        std::thread::sleep(Duration::from_millis(300));
        pty.bytes().len() == before
    };
    pty.wait_for_shot("a still screen", is_quiet)
}

#[test]
fn auto_finds_each_protocol_and_all_three_show_the_same_charts() {
    let folder = Folder::new();
    let ptys = Model::EACH_PROTOCOL.map(|(_, model)| finished(model, &folder, &[]));
    for (pty, start) in ptys.iter().zip(["\x1b_Ga=T", "\x1bP0;1q", "\x1b]1337;"]) {
        let shot =
            pty.wait_for_shot(start, |shot| has_images(shot) && look_alike(shot, &ptys[0].shot()));
        assert!(String::from_utf8(pty.bytes()).unwrap().contains(start) && !has_braille(&shot));
        // One-point's line, in its colour for a dark screen.
        let is_blue =
            |[red, green, blue]: [u8; 3]| red < 5 && green.abs_diff(0xaf) < 5 && blue > 250;
        assert!(pixels(&shot).into_iter().filter(|&rgb| is_blue(rgb)).count() > 100);
    }
}

#[test]
fn charts_stay_in_cells_unless_images_are_known_to_work_and_wanted() {
    let folder = Folder::new();
    for (model, args) in [
        (Model::PLAIN, &[][..]),
        (Model { name: Some("Konsole 24.08"), ..Model::PLAIN }, &[]),
        (Model { delay: None, ..Model::KITTY }, &[]),
        (Model::KITTY, &["--graphics", "off"]),
        (Model::KITTY, &["--color", "never"]),
    ] {
        let mut pty = finished(model, &folder, args);
        pty.wait_for_shot("braille", has_braille);
        pty.send("q");
        assert!(pty.wait_for_exit().success() && pty.take_images().is_empty(), "{args:?}");
    }
}

#[test]
fn a_multiplexer_is_not_asked() {
    for (name, value) in [("TMUX", "/tmp/tmux,1,0"), ("TERM", "screen-256color")] {
        let folder = Folder::new();
        let mut command = command(ZOVIEW, &[], &folder.path(""));
        command.env(name, value);
        let mut pty = Pty::spawn_in(Model::KITTY, command, SIZE);
        pty.wait_for("q quit");
        pty.send("G");
        pty.wait_for("not known to show images");
        assert!(!String::from_utf8_lossy(&pty.bytes()).contains("\x1b[c"), "{name}");
    }
}

#[test]
fn the_option_wins_over_the_setting_and_needs_no_answer() {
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
        let area = shot.image_cells().len() * shot.cell.0 * shot.cell.1;
        2 * pixels(shot).iter().filter(|rgb| **rgb == paper).count() > area.max(1)
    });
}

#[test]
fn no_image_is_left_behind_or_covers_text() {
    std::thread::scope(|scope| {
        for (protocol, model) in Model::EACH_PROTOCOL {
            scope.spawn(move || {
                let folder = Folder::new();
                let mut ptys = [(); 2].map(|()| finished(model, &folder, &[]));
                for (keys, words) in
                    [("p", "2022-w12"), ("\x1b", "q quit"), ("3", "Price"), ("?", "Help")]
                {
                    for pty in &mut ptys {
                        pty.send(keys);
                        pty.wait_for(words);
                        at_rest(pty);
                    }
                    // The second is drawn again from nothing, so it has nothing stale.
                    let [patched, fresh] = &mut ptys;
                    fresh.send("\x0c");
                    at_rest(fresh);
                    patched.wait_for_shot(&format!("{protocol} after {keys:?}"), |shot| {
                        let is_clear = |&(column, row): &_| shot.letter(column, row).is_empty();
                        look_alike(shot, &fresh.shot()) && shot.image_cells().iter().all(is_clear)
                    });
                }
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
        // The first key also takes away the greeting.
        pty.send("yy");
        let before = at_rest(&pty);
        let all = BTreeSet::from_iter(pty.take_images());
        pty.send("y");
        pty.wait_for_shot("regret", |shot| !look_alike(shot, &before));
        at_rest(&pty);
        let text = before.text.contents();
        let below = text.lines().position(|line| line.contains("‖g‖") && line.starts_with('┌'));
        let is_in_first_pane = |&(_, row): &(usize, usize)| row < below.unwrap();
        let again = pty.take_images();
        assert!(!again.is_empty() && again.iter().all(is_in_first_pane), "{protocol}: {again:?}");
        assert!(!all.iter().all(is_in_first_pane));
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
            signal(&pty, way)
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
        // Until it has stopped, it would read what is meant for the shell.
        if !is_running {
            pty.wait_for("Stopped");
        }
    }
    pty.send("q");
}

#[test]
fn late_answers_bring_pixels_and_are_never_taken_for_keys() {
    let folder = Folder::new();
    let mut pty = shell(Model { delay: Some(Duration::from_millis(400)), ..Model::SIXEL }, &folder);
    pty.send(&format!("'{ZOVIEW}'; echo status $?; read line; echo \"<$line>\"\n"));
    // An answer has digits, which would change the view, and a colon, which would open the search.
    let shot = pty.wait_for_shot("images", has_images);
    assert!(shot.text.contents().contains("Methods") && shot.text.contents().contains("q quit"));
    // The race is running, so an answer is due.
    pty.send("q");
    pty.wait_for("status 0");
    std::thread::sleep(Duration::from_millis(500));
    pty.send("typed\n");
    pty.wait_for("<typed>");
}

/// A race at this speed makes images faster than the link carries them.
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
