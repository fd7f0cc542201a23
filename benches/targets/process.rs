//! The real binary, measured through Linux's /proc.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::pty::{Pty, close_under, command};
use crate::{Report, Target, ZOVIEW};

/// The most memory that a process has held, in MB. None once it has ended.
pub fn peak_memory(pid: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let kib: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kib * 1024.0 / 1e6)
}

/// The CPU time of all threads.
fn cpu_seconds(pid: u32) -> f64 {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
    let stats =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).ok());
    stats.filter_map(|stat| stat.split(' ').next()?.parse::<f64>().ok()).sum::<f64>() / 1e9
}

fn dashboard(args: &[&str]) -> Pty {
    let pty = Pty::spawn(command(ZOVIEW, args, &std::env::temp_dir()), (200, 50));
    pty.wait_for("Methods");
    pty
}

pub fn memory(report: &mut Report) {
    let mut study = Command::new(ZOVIEW)
        .arg("study")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let peak =
        std::iter::from_fn(|| peak_memory(study.id()).inspect(|_| sleep(Duration::from_millis(2))))
            .last();
    study.wait().unwrap();
    report.line("default study, MB", peak.unwrap(), Target::AtMost(30.0));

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

pub fn terminal(report: &mut Report) {
    let mut pty = dashboard(&["--batch", "single", "--budget", "1e9"]);
    pty.send("++++++");
    let mut waits: Vec<f64> = [("y", "Regret"), ("y", "Average loss")]
        .iter()
        .cycle()
        .take(100)
        .map(|(key, title)| {
            sleep(Duration::from_millis(23));
            let pressed = Instant::now();
            pty.send(key);
            pty.wait_for(title);
            1e3 * pressed.elapsed().as_secs_f64()
        })
        .collect();
    waits.sort_by(f64::total_cmp);
    report.line("key to screen with workers flat out, median ms", waits[50], Target::None);
    report.line("the same, worst of 100; a frame is 33 ms", waits[99], Target::AtMost(33.0));

    pty.send(" ");
    pty.wait_for("paused");
    sleep(Duration::from_secs(1));
    let (written, busy) = (pty.bytes().len(), cpu_seconds(pty.pid()));
    sleep(Duration::from_secs(3));
    report.line(
        "paused: bytes drawn in 3 s",
        (pty.bytes().len() - written) as f64,
        Target::AtMost(0.0),
    );
    report.line(
        "paused: % of one core",
        100.0 * (cpu_seconds(pty.pid()) - busy) / 3.0,
        Target::AtMost(1.0),
    );

    let mut unsignalled = command(ZOVIEW, &[], &std::env::temp_dir());
    unsignalled.set_controlling_tty(false);
    let (_, lingered) = close_under(unsignalled, " ", "paused");
    report.line(
        "from a closed terminal to the exit, without SIGHUP, s",
        lingered.as_secs_f64(),
        Target::AtMost(1.0),
    );
}

/// Order lines of 500 products, with totals and variants to be found.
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
        let mut run = Command::new(ZOVIEW)
            .args(["presets", "new", "--prices"])
            .arg(path)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let peak = std::iter::from_fn(|| {
            peak_memory(run.id()).inspect(|_| sleep(Duration::from_millis(2)))
        })
        .last();
        assert!(run.wait().unwrap().success());
        (began.elapsed().as_secs_f64(), peak.unwrap())
    });
    report.line("a list of a million rows, s", long.0, Target::None);
    report.line("the same, MB", long.1, Target::None);
    report.line("its time / that of 100,000 rows", long.0 / short.0, Target::AtMost(12.0));
    report.line("its memory / that of 100,000 rows", long.1 / short.1, Target::AtMost(11.0));
}
