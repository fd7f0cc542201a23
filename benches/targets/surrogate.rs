//! The time that the method `surrogate` takes, and how well it does on the family of test problems.

use serde_json::json;
use zoview::{Method, Options, minimise_with};

use crate::family::{
    Case, awkward, geometric_mean, held_out, lopsided, published, traps, tuning, unspoilt,
    wild_by_valleys, wild_held_out, wild_tuning,
};
use crate::peers::Peer;
use crate::{Report, Target, best_times};

/// The 21 seeds over which a median is taken.
const SEEDS: std::ops::Range<u64> = 10_000..10_021;

fn surrogate(budget: u64) -> Options {
    Options::new(Method::Surrogate).budget(budget)
}

/// Measures surrogate's own time for each sample, on a loss that costs almost nothing.
pub fn cost(report: &mut Report) {
    let runs = [(2500, 1000.0), (5000, 1000.0), (500_000, 5.0)];
    let times: [f64; 3] = best_times(3, |which| {
        let mut noise = 0.3_f64;
        let loss = |x: &[f64]| {
            noise = (noise * 997.0 + 0.618).fract();
            x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>() + noise
        };
        minimise_with(loss, [0.0; 10], &surrogate(runs[which].0)).unwrap();
    });
    for ((budget, most), time) in runs.into_iter().zip(times) {
        let what = format!("a sample of {budget} with 10 variables, µs");
        report.line(&what, 1e6 * time / budget as f64, Target::AtMost(most));
    }
}

/// Returns the percentage of the start's regret that is left after the median run. Regret is the
/// amount by which the objective exceeds the best. A case with over 20 variables gets three seeds.
fn left(case: &Case, options: &Options) -> f64 {
    let seeds = if case.variables.len() > 20 { SEEDS.start..SEEDS.start + 3 } else { SEEDS };
    let regrets = case.regrets(options, seeds, unspoilt);
    100.0 * case.share_left(regrets[regrets.len() / 2])
}

/// Returns the geometric mean of [`left`] over `cases`.
fn mean_left(cases: &[Case], options: &Options) -> f64 {
    geometric_mean(cases.iter().map(|case| left(case, options)))
}

/// Measures surrogate on the six problems with published results, where it has targets, and on the
/// held-out problems and the traps, where it is reported beside `adaptive`.
pub fn family(report: &mut Report) {
    let six = published().map(|(case, _)| case);
    report.line("the six, % left at 200", mean_left(&six, &surrogate(200)), Target::AtMost(5.0));
    report.line("the same at 5,000", mean_left(&six, &surrogate(5000)), Target::AtMost(0.18));
    for (case, peer) in published() {
        let regret = case.regrets(&surrogate(5000), SEEDS, unspoilt)[10];
        let what = format!("{}: regret {regret:.1e} / the best peer's", case.name);
        report.line(&what, regret / peer, Target::AtMost(1.5));
    }
    for case in held_out().into_iter().chain(traps()) {
        let [short, long] = [200, 5000].map(|budget| left(&case, &surrogate(budget)));
        let other = left(&case, &Options::new(Method::Adaptive));
        let what =
            format!("{}, % left: {short:.2} at 200; adaptive {other:.2}; at 5,000", case.name);
        report.line(&what, long, Target::None);
    }
}

/// Reports how much more regret is left when each of surrogate's ingredients is changed in turn.
pub fn ablation(report: &mut Report) {
    let mut cases = [tuning(), awkward(), traps(), lopsided().into(), wild_tuning()].concat();
    cases.retain(|case| case.variables.len() <= 12);
    for budget in [200, 5000] {
        let usual = mean_left(&cases, &surrogate(budget));
        for change in [
            "survey=0",
            "mu0=0.1",
            "resize=off",
            "reshape=off",
            "debias=off",
            "steady=off",
            "guard=off",
            "fault-share=1",
        ] {
            let (name, value) = change.split_once('=').unwrap();
            let changed = mean_left(&cases, &surrogate(budget).with_text(name, value).unwrap());
            report.line(
                &format!("{change} / the default, at {budget}"),
                changed / usual,
                Target::None,
            );
        }
    }
}

/// Measures how often the best point is within two standard errors of surrogate's answer. A
/// standard error says nothing about other local minima, so only problems with one minimum have a
/// target.
pub fn errors(report: &mut Report) {
    let kinds = [("one valley", Target::AtLeast(90.0)), ("many", Target::None)];
    for (cases, (kind, target)) in wild_by_valleys().iter().zip(kinds) {
        for budget in [100, 200, 500, 2000, 5000] {
            let [given, covered] = coverage(cases, budget).map(|share| 100.0 * share);
            let what = format!("{kind}, {budget}: {given:.0}% have a ±; two cover, %");
            report.line(&what, covered, target);
        }
    }
}

/// Returns the share of variables that get a finite standard error, and the share of those whose
/// answer is within two standard errors of the best value. Each case comes with its best point.
fn coverage(cases: &[(Case, [f64; 5])], budget: u64) -> [f64; 2] {
    let (mut variables, mut given, mut covered) = (0.0, 0.0, 0.0);
    let runs = cases.iter().flat_map(|case| SEEDS.map(move |seed| (case, seed)));
    for ((case, best), seed) in runs {
        let search = case.search(&surrogate(budget).seed(seed), unspoilt);
        let misses = search.answer().into_iter().zip(best).map(|(x, best)| (x - best).abs());
        for (miss, error) in misses.zip(search.standard_errors().unwrap()) {
            variables += 1.0;
            given += f64::from(error.is_finite());
            covered += f64::from(error.is_finite() && miss <= 2.0 * error);
        }
    }
    [given / variables, covered / given]
}

/// Compares surrogate with pycma and Py-BOBYQA. This needs `pip install cma Py-BOBYQA`, and takes a
/// quarter of an hour.
pub fn peers(report: &mut Report) {
    // pycma did better with a sigma of 1 than of 0.5, in units of a variable's scale. Py-BOBYQA's
    // radius is its own default, a tenth of the range.
    let mut cma = Peer::start("cma_method.py", json!({ "sigma": 1.0, "samples": 1 }));
    let mut bobyqa = Peer::start("bobyqa_method.py", json!({ "radius": 0.4, "samples": 1 }));
    let of_peer = |peer: &mut Peer, cases: &[Case], budget| {
        geometric_mean(cases.iter().map(|case| {
            let mut regrets: Vec<f64> = SEEDS.map(|seed| peer.regret(case, budget, seed)).collect();
            regrets.sort_by(f64::total_cmp);
            100.0 * case.share_left(regrets[regrets.len() / 2])
        }))
    };
    for (half, cases) in [("tuning", wild_tuning()), ("held out", wild_held_out())] {
        for (budget, most) in [(200, 1.0), (2000, 2.0)] {
            let (ours, theirs) =
                (mean_left(&cases, &surrogate(budget)), of_peer(&mut cma, &cases, budget));
            let what = format!("{half}, {budget}: {ours:.2}% left / pycma's {theirs:.2}%");
            report.line(&what, ours / theirs, Target::AtMost(most));
        }
        let what = format!("{half}, 200: Py-BOBYQA's % left");
        report.line(&what, of_peer(&mut bobyqa, &cases, 200), Target::None);
    }
}
