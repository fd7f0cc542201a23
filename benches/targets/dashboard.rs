//! The time that the dashboard takes to draw a frame and to respond to input, without a terminal.

use zoview::headless::Dashboard;

use crate::{Report, Target, best_times};

/// The number of frames that are timed together.
const FRAMES: usize = 50;

/// Returns the time that each dashboard takes to draw one frame, in milliseconds.
fn milliseconds<const N: usize>(dashboards: &mut [Dashboard; N]) -> [f64; N] {
    let times =
        best_times(20, |which| (0..FRAMES).for_each(|_| dashboards[which].frame().unwrap()));
    times.map(|time| 1e3 * time / FRAMES as f64)
}

/// Measures a frame of each view, and checks that a frame costs no more after a longer run.
pub fn frames(report: &mut Report) {
    for (batch, single) in [("growing", false), ("single", true)] {
        let [short, long] = milliseconds(
            &mut [10_000, 10_000_000].map(|budget| Dashboard::after(budget, single, &[]).unwrap()),
        );
        report.line(&format!("frame after 10^4 samples, {batch}, ms"), short, Target::AtMost(2.0));
        report.line(&format!("frame after 10^7 samples, {batch}, ms"), long, Target::AtMost(2.0));
        // The target is 1, plus a tenth for noise. With growing batches, 10⁴ samples make only 86
        // iterations. Those do not fill the charts, so that ratio is above 1 and is only reported.
        report.line(
            &format!("10^7 / 10^4, {batch}"),
            long / short,
            if single { Target::AtMost(1.1) } else { Target::None },
        );
    }
    let views = [
        ("Race with adaptive, bands and ghost", "arv"),
        ("Variance", "2"),
        ("the ladder", "T"),
        ("Prices", "3"),
        ("Study", "4"),
        ("Step", "6"),
        ("Idea", "7"),
    ];
    let mut dashboards = views.map(|(_, keys)| {
        let mut dashboard = Dashboard::after(5000, false, &[]).unwrap();
        keys.chars().for_each(|key| dashboard.press(key));
        dashboard.finish();
        dashboard
    });
    for ((view, _), time) in views.iter().zip(milliseconds(&mut dashboards)) {
        report.line(&format!("frame of {view}, ms"), time, Target::AtMost(2.0));
    }
}

/// Measures the wait for the bands, which show how each lane's runs spread over 100 seeds.
pub fn bands(report: &mut Report) {
    let pair = ["one-point", "one-point,baseline=none"];
    for (what, lanes, most) in [("three", &[][..], 100.0), ("two", &pair, 50.0)] {
        let mut dashboards: Vec<Dashboard> =
            (0..20).map(|_| Dashboard::after(5000, false, lanes).unwrap()).collect();
        let mut unused = dashboards.iter_mut();
        let [wait] = best_times(20, |_| unused.next().unwrap().press('v'));
        report.line(
            &format!("from the key to the bands of {what} lanes, ms"),
            1e3 * wait,
            Target::AtMost(most),
        );
    }
}

/// Measures the time from a key or a drag to the first frame that shows its effect. Each time
/// includes drawing the frame before the input as well as the frame after it.
pub fn input(report: &mut Report) {
    let cases = [
        ("a tweak", "v", Some('K')),
        ("a change of week", "r", Some('}')),
        ("a rewind", "2", Some('h')),
        ("a step of c", "2", Some(')')),
        ("a drag of c", "2ffe", None),
        ("a drag of a price", "3", None),
        ("a part of an iteration", "6", Some('.')),
    ];
    for (what, before, key) in cases {
        let mut dashboard = Dashboard::after(5000, false, &[]).unwrap();
        before.chars().for_each(|key| dashboard.press(key));
        let [wait] = best_times(1, |_| {
            assert!(dashboard.first_effect(key).unwrap(), "{what} shows nothing")
        });
        report.line(
            &format!("from {what} to its first effect, ms"),
            1e3 * wait,
            Target::AtMost(33.0),
        );
    }
}

/// Measures how soon the ladder answers a drag of μ and how soon its race begins, and checks where
/// ten orthogonal probes end in that race.
pub fn ladder(report: &mut Report) {
    let mut dashboard = Dashboard::after(5000, false, &[]).unwrap();
    let [all] = best_times(1, |_| dashboard.press('T'));
    report.line("from the key to the ladder with its steps, ms", 1e3 * all, Target::None);
    // Each drag goes to another μ, and the slowest of them counts.
    let waits = [0.1, 0.9, 0.3, 0.7, 0.5].map(|share| dashboard.drag_ladder(share, 0.05).unwrap());
    let slowest = |which: usize| waits.iter().map(|wait| 1e3 * wait[which]).fold(0.0, f64::max);
    report.line("from a drag to the ladder's first result, ms", slowest(0), Target::AtMost(100.0));
    report.line("from a drag to an error of 5%, ms", slowest(1), Target::AtMost(1000.0));
    "Rv".chars().for_each(|key| dashboard.press(key));
    dashboard.finish();
    let regret = dashboard.median_regret("+ orthogonal").unwrap();
    report.line("median regret of ten orthogonal probes on week 8", regret, Target::AtMost(0.1));
}
