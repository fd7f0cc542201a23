//! The cost of drawing charts as images, in a terminal of 160×45 cells of 9×18 pixels each.

use std::thread::sleep;
use std::time::Duration;

use zoview::headless::{Dashboard, Protocol};

use crate::process::{key_waits, while_paused};
use crate::pty::{Model, Pty, command};
use crate::{Report, Target, ZOVIEW, best_times};

const PROTOCOLS: [Protocol; 3] = [Protocol::Kitty, Protocol::Sixel, Protocol::Iterm];
/// The number of key presses that are timed.
const KEYS: usize = 50;
/// The pause before each timed key press.
const KEY_INTERVAL: Duration = Duration::from_millis(47);

/// Measures frames, traffic and the response to keys with each image protocol, and then the
/// response to keys over a slow link.
pub fn all(report: &mut Report) {
    whole_frames(report);
    for (protocol, model) in Model::EACH_PROTOCOL {
        live(report, protocol, model);
    }
    let mut pty =
        dashboard(Model { bytes_per_second: 125e3, ..Model::SIXEL }, &["--budget", "1e9"]);
    pty.send("++");
    // By then the link has been full for two seconds, and the dashboard has adapted to its speed.
    crate::wait::wait_until("a busy link", || pty.bytes().len() > 250_000);
    let waits = key_waits(&mut pty, KEYS, KEY_INTERVAL);
    report.line("sixel at 1 Mbit/s: key to screen, worst ms", waits[KEYS - 1], Target::None);
}

/// Measures a frame in which every chart is drawn and encoded from nothing. A running race needs
/// less, since it sends only the tiles that have changed.
fn whole_frames(report: &mut Report) {
    for (view, keys, target) in [
        ("Race", "", Target::AtMost(16.0)),
        ("Race with bands", "v", Target::AtMost(16.0)),
        ("Variance", "2", Target::None),
        ("Prices", "3", Target::None),
    ] {
        let mut dashboards = PROTOCOLS.map(|protocol| {
            let mut dashboard = Dashboard::after(5000, false, &[]).unwrap();
            keys.chars().for_each(|key| dashboard.press(key));
            dashboard.in_pixels(protocol).unwrap()
        });
        let times: [f64; 3] = best_times(40, |which| {
            dashboards[which].forget_images();
            dashboards[which].frame().unwrap();
        });
        for (protocol, time) in PROTOCOLS.iter().zip(times) {
            report.line(&format!("{protocol:?}: whole frame of {view}, ms"), 1e3 * time, target);
        }
    }
}

/// Starts the binary in a terminal of the kind `model`, and waits for the dashboard to appear.
fn dashboard(model: Model, args: &[&str]) -> Pty {
    let pty = Pty::spawn_in(model, command(ZOVIEW, args, &std::env::temp_dir()), (160, 45));
    pty.wait_for("Methods");
    pty
}

/// Measures the binary in a terminal of the kind `model`: its traffic during a race, its response
/// to keys, and its output while paused.
fn live(report: &mut Report, protocol: &str, model: Model) {
    let pty = dashboard(model, &[]);
    let (mut most, mut before) = (0, 0);
    while !pty.screen().contents().contains("done") {
        sleep(Duration::from_secs(1));
        let written = pty.bytes().len();
        most = most.max(written - std::mem::replace(&mut before, written));
    }
    let what = format!("{protocol}: MB in the busiest second of a race at 1×");
    report.line(&what, most as f64 / 1e6, Target::AtMost(1.0));

    let mut pty = dashboard(model, &[]);
    let waits = key_waits(&mut pty, KEYS, KEY_INTERVAL);
    report.line(&format!("{protocol}: key to screen, median ms"), waits[KEYS / 2], Target::None);
    let worst = waits[KEYS - 1];
    report.line(&format!("{protocol}: the same, worst of {KEYS}"), worst, Target::AtMost(33.0));

    let bytes = while_paused(&mut pty).bytes;
    report.line(&format!("{protocol}: bytes in 3 s, paused"), bytes as f64, Target::AtMost(0.0));
}
