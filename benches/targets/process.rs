//! The memory, processor time and responsiveness of the real binary, measured through /proc.

use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::pty::{Pty, close_under, command};
use crate::{Report, Target, ZOVIEW};

/// Returns the most memory that a process has held so far, in MB, or None once it has ended.
fn peak_memory(pid: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let field = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kib: f64 = field.split_whitespace().next()?.parse().ok()?;
    Some(kib * 1024.0 / 1e6)
}

/// Waits for `child` to succeed, and returns the most memory that it held, in MB. /proc forgets
/// that figure at the exit, so this reads it every 2 ms until then.
pub fn peak_memory_until_exit(mut child: Child) -> f64 {
    let mut peak = None;
    while let Some(memory) = peak_memory(child.id()) {
        peak = Some(memory);
        sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak.expect("the program ended before it could be measured")
}

/// Returns the processor time that the living threads of a process have used, in seconds.
fn cpu_seconds(pid: u32) -> f64 {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
    let stats =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).ok());
    stats.filter_map(|stat| stat.split(' ').next()?.parse::<f64>().ok()).sum::<f64>() / 1e9
}

/// Starts the binary in a 200×50 terminal, and waits for the dashboard to appear.
fn dashboard(args: &[&str]) -> Pty {
    let pty = Pty::spawn(command(ZOVIEW, args, &std::env::temp_dir()), (200, 50));
    pty.wait_for("Methods");
    pty
}

/// Presses `y` `count` times, with a pause of `interval` before each press. Returns the
/// milliseconds from each press to the frame that shows the main chart's new title, in rising
/// order.
pub fn key_waits(pty: &mut Pty, count: usize, interval: Duration) -> Vec<f64> {
    let mut waits = Vec::new();
    for title in ["Regret", "Average loss"].iter().cycle().take(count) {
        sleep(interval);
        let pressed = Instant::now();
        pty.send("y");
        pty.wait_for(title);
        // A terminal shows a synchronised update only once it has ended.
        pty.wait_for_frame_end();
        waits.push(1e3 * pressed.elapsed().as_secs_f64());
    }
    waits.sort_by(f64::total_cmp);
    waits
}

/// What a paused dashboard has done in three seconds.
pub struct Activity {
    /// The bytes that it wrote to the terminal.
    pub bytes: usize,
    /// Its processor time, as a percentage of one core's.
    pub cpu_percent: f64,
}

/// Pauses the race, and measures the three seconds that begin one second later. That second is part
/// of the target: a dashboard that is still at work after it is reported as a miss.
pub fn while_paused(pty: &mut Pty) -> Activity {
    pty.send(" ");
    pty.wait_for("paused");
    sleep(Duration::from_secs(1));
    let (written, busy) = (pty.bytes().len(), cpu_seconds(pty.pid()));
    sleep(Duration::from_secs(3));
    Activity {
        bytes: pty.bytes().len() - written,
        cpu_percent: 100.0 * (cpu_seconds(pty.pid()) - busy) / 3.0,
    }
}

/// Measures a study's memory, and checks that the dashboard's does not grow with the run's length.
pub fn memory(report: &mut Report) {
    let study = Command::new(ZOVIEW)
        .arg("study")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    report.line("default study, MB", peak_memory_until_exit(study), Target::AtMost(30.0));

    let [short, long] = ["1e4", "1e7"].map(|budget| {
        let mut pty = dashboard(&["--batch", "single", "--budget", budget]);
        pty.send("++++++");
        pty.wait_for("done");
        peak_memory(pty.pid()).unwrap()
    });
    report.line("dashboard after 10^4 iterations, MB", short, Target::None);
    report.line("dashboard after 10^7 iterations, MB", long, Target::None);
    report.line("10^7 / 10^4", long / short, Target::AtMost(1.2));

    let [short, long] = ["5e3", "5e5"].map(|budget| {
        let mut pty = dashboard(&["--season", "--budget", budget]);
        pty.send("++++++");
        pty.wait_for("done");
        peak_memory(pty.pid()).unwrap()
    });
    report.line("a season 100 times as long", long / short, Target::AtMost(1.2));
}

/// Measures the response to keys during a race at full speed, the cost of a paused dashboard, and
/// the time that the dashboard takes to notice that its terminal has closed.
pub fn terminal(report: &mut Report) {
    let mut pty = dashboard(&["--batch", "single", "--budget", "1e9"]);
    pty.send("++++++");
    let waits = key_waits(&mut pty, 100, Duration::from_millis(23));
    report.line("key to screen with workers flat out, median ms", waits[50], Target::None);
    report.line("the same, worst of 100; a frame is 33 ms", waits[99], Target::AtMost(33.0));

    let paused = while_paused(&mut pty);
    report.line("paused: bytes drawn in 3 s", paused.bytes as f64, Target::AtMost(0.0));
    report.line("paused: % of one core", paused.cpu_percent, Target::AtMost(1.0));

    let mut unsignalled = command(ZOVIEW, &[], &std::env::temp_dir());
    unsignalled.set_controlling_tty(false);
    let (_, lingered) = close_under(unsignalled, " ", "paused");
    report.line(
        "from a closed terminal to the exit, without SIGHUP, s",
        lingered.as_secs_f64(),
        Target::AtMost(1.0),
    );
}

/// Checks that the time and memory for reading a price list grow in proportion to its rows. The
/// list has order lines for 500 items in two sizes, with a quantity and a total price in each line.
pub fn prices(report: &mut Report) {
    let folder = tempfile::tempdir().unwrap();
    let [short, long] = [100_000, 1_000_000].map(|rows| {
        let line = |i: usize| {
            format!(
                "{i},item {},{},{},{}.50\n",
                i % 500,
                ["S", "L"][i / 500 % 2],
                1 + i % 7,
                (1 + i % 7) * (2 + i % 1000)
            )
        };
        let path = folder.path().join("orders.csv");
        std::fs::write(
            &path,
            "order,item,size,quantity,price\n".to_owned()
                + &(0..rows).map(line).collect::<String>(),
        )
        .unwrap();
        let began = Instant::now();
        let run = Command::new(ZOVIEW)
            .args(["presets", "new", "--prices"])
            .arg(path)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let peak = peak_memory_until_exit(run);
        (began.elapsed().as_secs_f64(), peak)
    });
    report.line("a list of a million rows, s", long.0, Target::None);
    report.line("the same, MB", long.1, Target::None);
    report.line("its time / that of 100,000 rows", long.0 / short.0, Target::AtMost(12.0));
    report.line("its memory / that of 100,000 rows", long.1 / short.1, Target::AtMost(11.0));
}
