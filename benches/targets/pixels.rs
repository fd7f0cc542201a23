//! Charts in pixels, at 160×45 cells of 9×18 pixels.

use std::thread::sleep;
use std::time::{Duration, Instant};

use zoview::headless::{Dashboard, Protocol};

use crate::pty::{Model, Pty, command};
use crate::{Report, Target, ZOVIEW, best_times};

const PROTOCOLS: [Protocol; 3] = [Protocol::Kitty, Protocol::Sixel, Protocol::Iterm];

pub fn all(report: &mut Report) {
    whole_frames(report);
    for (protocol, model) in Model::EACH_PROTOCOL {
        live(report, protocol, model);
    }
    let mut pty =
        dashboard(Model { bytes_per_second: 125e3, ..Model::SIXEL }, &["--budget", "1e9"]);
    pty.send("++");
    sleep(Duration::from_secs(2));
    report.line(
        "sixel at 1 Mbit/s: key to screen, worst ms",
        key_waits(&mut pty)[49],
        Target::None,
    );
}

/// With every chart drawn and encoded from nothing, which is more than a running race needs.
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

fn dashboard(model: Model, args: &[&str]) -> Pty {
    let pty = Pty::spawn_in(model, command(ZOVIEW, args, &std::env::temp_dir()), (160, 45));
    pty.wait_for("Methods");
    pty
}

/// The milliseconds from each of 50 keys to the frame that it changes, in rising order.
fn key_waits(pty: &mut Pty) -> Vec<f64> {
    let wait = |title: &&str| {
        sleep(Duration::from_millis(47));
        let pressed = Instant::now();
        pty.send("y");
        pty.wait_for(title);
        // A terminal shows a synchronised update only once it has ended.
        pty.shot();
        1e3 * pressed.elapsed().as_secs_f64()
    };
    let mut waits = Vec::from_iter(["Regret", "Average loss"].iter().cycle().take(50).map(wait));
    waits.sort_by(f64::total_cmp);
    waits
}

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
    let waits = key_waits(&mut pty);
    report.line(&format!("{protocol}: key to screen, median ms"), waits[25], Target::None);
    report.line(&format!("{protocol}: the same, worst of 50"), waits[49], Target::AtMost(33.0));

    pty.send(" ");
    pty.wait_for("paused");
    sleep(Duration::from_secs(1));
    let written = pty.bytes().len();
    sleep(Duration::from_secs(3));
    let more = (pty.bytes().len() - written) as f64;
    report.line(&format!("{protocol}: bytes in 3 s, paused"), more, Target::AtMost(0.0));
}
