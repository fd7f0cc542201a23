//! Makes the pictures in `assets/pictures` from the real dashboard, in a pseudo-terminal:
//!
//!     cargo run --release --package zoview-capture

mod paint;
#[path = "../../tests/program/pty/mod.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod pty;
#[path = "../../tests/program/wait.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod wait;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::thread::sleep;
use std::time::{Duration, Instant};

use paint::{CELL, PAPER, Picture, save_animation};
use pty::{Model, Pty, Shot, command};

/// Set for the copy of this program that plays the dashboard.
const AS_DASHBOARD: &str = "ZOVIEW_CAPTURE";
const SIZE: (u16, u16) = (120, 34);
const FRAME: Duration = Duration::from_millis(200);

/// A name, arguments, and keys to press, each followed by a wait in seconds.
type Scene = (&'static str, &'static [&'static str], &'static [(&'static str, f64)]);

const PAIR: &[&str] = &["--lane", "one-point", "--lane", "one-point,baseline=none"];

const IDEA: &[&str] = &["--preset", "one-product", "--view", "idea"];

/// Its scenes play one after the other.
const ANIMATION: [Scene; 3] = [
    (
        "dashboard",
        IDEA,
        &[
            ("r ", 1.2),
            (" ", 0.8),
            (" ", 0.8),
            ("      ", 0.4),
            ("+", 1.6),
            ("))", 0.6),
            ("))", 0.6),
            ("))", 0.6),
            ("))", 0.6),
            (")", 2.6),
        ],
    ),
    ("dashboard", &[], &[("++", 4.6)]),
    ("dashboard", PAIR, &[("ve+++++", 2.0), ("KK", 1.4), ("K", 1.4), ("K", 2.6)]),
];
const STILLS: [Scene; 6] = [
    ("idea", IDEA, &[("+", 1.0)]),
    ("baseline", PAIR, &[("v+++++", 1.5), ("KKKK", 1.5)]),
    ("step", &[], &[("6", 0.4), ("..........................", 1.0)]),
    ("variance", &[], &[("+2", 4.0), (" ", 1.0)]),
    ("ladder", &[], &[("+T", 2.0), (" ", 2.5)]),
    ("smoothing", &["lesson", "smoothing"], &[("+", 1.0)]),
];

/// The screen after each [`FRAME`] of a scene.
fn play((_, args, keys): Scene) -> Result<Vec<Shot>, Box<dyn Error>> {
    let home = tempfile::tempdir()?;
    let mut command = command(std::env::current_exe()?, args, home.path());
    command.env(AS_DASHBOARD, "1");
    command.env("COLORTERM", "truecolor");
    let mut pty = Pty::spawn_in(Model { cell: CELL, paper: PAPER, ..Model::KITTY }, command, SIZE);
    pty.wait_for("q quit");
    let mut screens = Vec::new();
    for &(keys, seconds) in keys {
        pty.send(keys);
        let pressed = Instant::now();
        while pressed.elapsed().as_secs_f64() < seconds {
            sleep(FRAME);
            screens.push(pty.shot());
        }
    }
    Ok(screens)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    if std::env::var_os(AS_DASHBOARD).is_some() {
        return Ok(zoview::main(std::env::args_os()));
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../pictures");
    std::fs::create_dir_all(&folder)?;
    let screens = ANIMATION.map(play).into_iter().collect::<Result<Vec<_>, _>>()?.concat();
    let frames: Vec<Picture> = screens.iter().map(Picture::of).collect::<Result<_, _>>()?;
    save_animation(&frames, FRAME, &folder.join(ANIMATION[0].0).with_extension("gif"))?;
    for scene in STILLS {
        let screen = play(scene)?.pop().ok_or("the scene is empty")?;
        Picture::of(&screen)?.save(&folder.join(scene.0).with_extension("png"))?;
    }
    Ok(ExitCode::SUCCESS)
}
