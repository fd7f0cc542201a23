//! Measures zoview against its targets for speed, memory and quality, and fails if one is missed.
//!
//! `cargo bench` runs every group, and `cargo bench -- study` runs the group named `study`. Times
//! that are compared take turns within one run, and the best of several rounds counts, so that a
//! noisy machine affects both sides alike.

mod dashboard;
#[path = "../../crates/engine/tests/engine/family/mod.rs"]
mod family;
mod peers;
#[cfg(target_os = "linux")]
mod pixels;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
#[path = "../../tests/program/pty/mod.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod pty;
#[cfg(target_os = "linux")]
mod simulator;
mod speed;
mod surrogate;
#[cfg(target_os = "linux")]
#[path = "../../tests/program/wait.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod wait;

use std::process::ExitCode;
use std::time::Instant;

const ZOVIEW: &str = env!("CARGO_BIN_EXE_zoview");

/// The bound that a measured value must keep.
#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// The value is only reported.
    None,
}

/// Prints the measurements, and counts those that miss their targets.
#[derive(Default)]
struct Report {
    missed: u32,
}

impl Report {
    /// Prints one measurement with its target. `what` describes it and gives its unit.
    fn line(&mut self, what: &str, value: f64, target: Target) {
        let (verdict, met) = match target {
            Target::AtLeast(least) => (format!("at least {least}"), value >= least),
            Target::AtMost(most) => (format!("at most {most}"), value <= most),
            Target::None => (String::new(), true),
        };
        self.missed += u32::from(!met);
        println!("{what:<58}{value:>9.2}  {verdict}{}", if met { "" } else { "  MISSED" });
    }
}

/// Calls `work(0)` to `work(N - 1)` in turn, `rounds` times over. Returns the shortest time that
/// each of those calls took, in seconds.
fn best_times<const N: usize>(rounds: usize, mut work: impl FnMut(usize)) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (index, shortest) in best.iter_mut().enumerate() {
            let began = Instant::now();
            work(index);
            *shortest = shortest.min(began.elapsed().as_secs_f64());
        }
    }
    best
}

/// A group of measurements: the name that selects it, and the function that makes them.
type Group = (&'static str, fn(&mut Report));

fn main() -> ExitCode {
    let groups: &[Group] = &[
        ("sampler", speed::sampler),
        ("study", speed::study),
        ("scaling", speed::scaling),
        ("surrogate", surrogate::cost),
        ("family", surrogate::family),
        ("ablation", surrogate::ablation),
        ("errors", surrogate::errors),
        ("frames", dashboard::frames),
        ("bands", dashboard::bands),
        ("input", dashboard::input),
        ("ladder", dashboard::ladder),
        #[cfg(target_os = "linux")]
        ("memory", process::memory),
        #[cfg(target_os = "linux")]
        ("terminal", process::terminal),
        #[cfg(target_os = "linux")]
        ("pixels", pixels::all),
        #[cfg(target_os = "linux")]
        ("prices", process::prices),
        #[cfg(target_os = "linux")]
        ("simulator", simulator::calls),
        #[cfg(target_os = "linux")]
        ("jobs", simulator::jobs),
        #[cfg(target_os = "linux")]
        ("method", simulator::method),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let mut report = Report::default();
    for (name, run) in groups {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n{name}");
            run(&mut report);
        }
    }
    // This group is slow and needs Python packages, so it runs only when it is named.
    if wanted.iter().any(|word| word == "peers") {
        surrogate::peers(&mut report);
    }
    ExitCode::from(u8::from(report.missed > 0))
}
