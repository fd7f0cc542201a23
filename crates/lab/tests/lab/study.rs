//! Studies, sweeps, variance probes and their statistics.

use zoview_base::moments::Moments;
use zoview_base::quantiles::quantiles;
use zoview_engine::method::{Directions, Method};
use zoview_engine::stream::{Purpose, Seed};
use zoview_lab::experiment::{Change, Experiment, Instance, Runner, Tweak};
use zoview_lab::study::landscape::Slice;
use zoview_lab::study::stats::*;
use zoview_lab::study::sweep::{GridAxis, Sweep};
use zoview_lab::study::table::{Plan, Study};
use zoview_lab::study::variance::plain::{Estimator, Measurement, Site, measure};
use zoview_lab::study::*;
use zoview_lab::trace::Signal;
use zoview_testing::{Z, assert_near};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::support::{change, experiment, patch, preset, unmonitored, weeks};

/// The reference has the mean (for conventional, the median) and the standard deviation over 1,000
/// instances of an independent NumPy implementation, in the order of a plan's variants.
#[test]
#[ignore = "slow, so left to CI"]
#[expect(clippy::approx_constant, reason = "one sd happens to be 2.718")]
fn final_objectives_agree_with_the_reference() {
    let reference = [
        (
            "equal-cost",
            "2022-w08",
            [-6.312, -5.484, -6.248, -6.746, 1.559, 1.617],
            [1.916, 2.992, 1.654, 1.974, 8.656, 8.466],
        ),
        (
            "equal-cost",
            "2022-w38",
            [-3.519, -3.569, -2.810, -4.078, 5.167, 4.919],
            [2.488, 2.764, 2.515, 2.165, 15.742, 12.630],
        ),
        (
            "published",
            "2022-w08",
            [-6.657, -1.379, -6.900, -6.172, 1.306, 1.597],
            [1.733, 3.760, 1.494, 1.598, 6.559, 9.697],
        ),
        (
            "published",
            "2022-w38",
            [-3.638, 4.143, -3.763, -2.708, 4.307, 5.038],
            [2.328, 5.267, 2.152, 2.718, 14.358, 14.053],
        ),
    ];
    const INSTANCES: u64 = 400;
    let both = (1.0 / INSTANCES as f64 + 1.0 / 1000.0).sqrt();
    for (protocol, name, centres, sds) in reference {
        let cells = centres.into_iter().zip(sds);
        let plan = Plan::new(&preset(name), &patch(&format!("protocol: {protocol:?}"))).unwrap();
        let all = unmonitored(|monitor| plan.scores(INSTANCES, monitor).wait());
        for ((scores, (variant, _)), (centre, sd)) in all.iter().zip(&plan.variants).zip(cells) {
            let what = format!("{protocol} {name} {variant:?}");
            let values = scores.iter().map(|score| score.objective);
            if variant.lane.method() == Method::Conventional {
                // This method's results have heavy tails, so the check is that half of the runs end
                // below the reference's median.
                let below =
                    values.filter(|&value| value < centre).count() as f64 / INSTANCES as f64;
                assert_near(below, 0.5, 0.5 * both, &what);
            } else {
                assert_near(values.sum::<f64>() / INSTANCES as f64, centre, sd * both, &what);
            }
        }
    }
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_published_protocol_is_within_three_standard_errors_of_table_1() {
    let published = patch(r#"protocol: "published""#);
    let plans = weeks().iter().map(|week| Plan::new(week, &published).unwrap()).collect();
    let study = Study::new(plans, 200).unwrap();
    let mut compared = 0;
    for (plan, cells) in study.plans.iter().zip(unmonitored(|monitor| study.run(monitor).wait())) {
        let samples: Vec<_> = cells.iter().map(|cell| cell.samples).collect();
        assert_eq!(samples, [5066, 5001, 10_092, 10_080, 5046, 5001]);
        let name = plan.experiment.problem.name();
        for cell in cells {
            let difference = paper::compare(name, &cell, 200).unwrap().difference;
            assert!(difference.abs() < 3.0, "{name} {:?}: {difference}", cell.variant);
            compared += 1;
        }
    }
    assert_eq!(compared, 48);
}

#[test]
fn diverged_runs_are_counted_and_kept() {
    let settings = patch(r#"batch: "growing", set: ["conventional.beta-decay=1"]"#);
    let plan = Plan::new(&preset("2022-w08"), &settings).unwrap();
    let cells = unmonitored(|monitor| plan.run(40, monitor).wait());
    let [one_point, _, conventional] = &cells[..] else { panic!("three variants") };
    assert!(one_point.diverged == 0 && conventional.diverged > 0);
    let objective = conventional.objective;
    assert!(objective.mean() > 100.0 && objective.sd().unwrap().is_finite());
}

fn site(x: Vec<f64>, smoothing: f64) -> Site {
    let directions = Directions::Gaussian;
    Site { x, smoothing, samples: 30, baseline: Some(-4.0), directions, seed: Seed(3) }
}

fn measured(instance: &Instance, site: &Site, draws: u64) -> Measurement {
    measure(instance.scaled(0, 0.0).unwrap(), site, draws, &Cancel::default()).wait()
}

fn optimum(instance: &Instance) -> Vec<f64> {
    instance.exact(0).unwrap().best_known(&Cancel::default()).x
}

/// Returns the instance that the NumPy implementation used.
fn reference_instance() -> Instance {
    experiment("2022-w08", r#"model: {"rho-min": 0.375, "rho-max": 0.375}"#).instance()
}

/// Returns, for each of the four estimators, the moments of its component across the true gradient.
fn across(here: &Measurement) -> [Moments; 4] {
    [Some(0.0), here.site.baseline, Some(here.objective), None]
        .map(|baseline| here.draws.iter().map(|draw| draw.estimate(baseline).1).collect())
}

/// Each row of the reference says whether x is the optimum, and gives μ. It then has each
/// estimator's E‖g‖² with its standard error, from an independent NumPy implementation.
#[test]
fn second_moments_agree_with_the_reference() {
    type Row = (bool, f64, [(f64, f64); 3]);
    let reference: [Row; 8] = [
        (false, 0.19, [(20150.0, 220.0), (11910.0, 150.0), (7817.0, 72.0)]),
        (false, 0.05, [(67470.0, 420.0), (15510.0, 150.0), (15290.0, 150.0)]),
        (false, 0.01, [(1321000.0, 3800.0), (34170.0, 300.0), (34200.0, 300.0)]),
        (false, 0.001, [(129800000.0, 340000.0), (1912000.0, 15000.0), (1901000.0, 15000.0)]),
        (true, 0.19, [(19880.0, 64.0), (15010.0, 190.0), (2943.0, 40.0)]),
        (true, 0.05, [(652900.0, 1400.0), (806.8, 8.4), (482.0, 4.2)]),
        (true, 0.01, [(16980000.0, 38000.0), (11480.0, 92.0), (11580.0, 93.0)]),
        (true, 0.001, [(1703000000.0, 3800000.0), (1157000.0, 9300.0), (1153000.0, 9200.0)]),
    ];
    let instance = reference_instance();
    let estimators = [Estimator::NoBaseline, Estimator::ExactBaseline, Estimator::TwoPoint];
    for (at_optimum, smoothing, values) in reference {
        let x = if at_optimum { optimum(&instance) } else { instance.space.start() };
        let measurement = measured(&instance, &site(x, smoothing), 20_000);
        for (estimator, (value, error)) in estimators.into_iter().zip(values) {
            let ours = measurement.cloud(estimator).unwrap().second_moment;
            let error = ours.standard_error().unwrap().hypot(error);
            assert_near(ours.mean(), value, error, &format!("{estimator} at μ = {smoothing}"));
        }
    }
}

#[test]
fn every_cloud_is_centred_on_the_true_gradient_and_lies_on_the_parabola() {
    let instance = experiment("2022-w08", "").instance();
    for directions in [Directions::Gaussian, Directions::Sphere] {
        let site = Site { directions, ..site(instance.space.start(), 0.19) };
        let here = measured(&instance, &site, 40_000);
        assert!(!here.flat && here.true_gradient > 10.0);
        for cloud in &here.clouds {
            // The true gradient is itself an average, so the error is widened to allow for its
            // noise.
            let error = |moments: Moments| 1.5 * moments.standard_error().unwrap();
            assert_near(cloud.along.mean(), here.true_gradient, error(cloud.along), "along");
        }
        for across in across(&here) {
            assert_near(across.mean(), 0.0, across.standard_error().unwrap(), "across");
        }
        for (estimator, c) in [
            (Estimator::NoBaseline, 0.0),
            (Estimator::WindowBaseline, -4.0),
            (Estimator::ExactBaseline, here.objective),
        ] {
            let measured = here.cloud(estimator).unwrap().second_moment.mean();
            assert!((here.parabola.at(c) / measured - 1.0).abs() < 1e-9);
            assert!(here.parabola.least < measured);
        }
        for c in [None, Some(0.0), Some(-4.0), Some(7.0)] {
            let drawn: Moments = here.draws.iter().map(|draw| draw.estimate(c).0).collect();
            assert!((here.along(c).sd().unwrap() / drawn.sd().unwrap() - 1.0).abs() < 1e-9);
            for totals in [&here.totals[0], &here.totals[50], here.totals.last().unwrap()] {
                let first = here.draws[..totals.count].iter().map(|draw| draw.estimate(c).0);
                assert!((totals.mean(c) - Moments::of(first).mean()).abs() < 1e-9);
            }
        }
    }
}

/// The figures are from an independent NumPy implementation, to two digits.
#[test]
fn the_three_parts_of_the_variance_agree_with_the_reference_and_add_up() {
    let instance = reference_instance();
    let (problem, cancel) = (instance.scaled(0, 0.0).unwrap(), Cancel::default());
    let cases = [
        (instance.space.start(), 0.19, [44.0, 1.0e4, 1.0e4]),
        (optimum(&instance), 0.01, [1.2e4, 3.0, 1.7e7]),
    ];
    for (x, smoothing, reference) in cases {
        let run = |seed| {
            let site = Site { seed: Seed(seed), ..site(x.clone(), smoothing) };
            let here = measured(&instance, &site, 4000);
            let [noise, direction] = here.irreducible(problem, &cancel).wait();
            let least = here.parabola.least;
            [noise, direction, here.parabola.at(0.0) - least, noise + direction - least]
        };
        let runs: Vec<[f64; 4]> = (0..20).map(run).collect();
        for (part, expected) in reference.into_iter().chain([0.0]).enumerate() {
            let found: Moments = runs.iter().map(|run| run[part]).collect();
            // The reference's last digit counts as error too.
            let rounding = if expected == 3.0 { 0.15 } else { 0.012 * expected };
            let error = found.standard_error().unwrap().hypot(rounding);
            assert_near(found.mean(), expected, error, &format!("part {part}"));
        }
    }
}

#[test]
fn a_gradient_near_zero_still_gives_axes() {
    let instance = experiment("two-products", "").instance();
    let here = measured(&instance, &site(optimum(&instance), 1e-4), 500);
    assert!(here.flat);
    assert!(here.clouds.iter().all(|cloud| cloud.along.sd().unwrap() > 0.0));
    assert!(across(&here).iter().all(|across| across.sd().unwrap() > 0.0));
}

#[test]
fn bands_hold_four_fifths_of_other_seeds_and_follow_tweaks() {
    let mut experiment = experiment("2022-w08", r#"methods: ["one-point"]"#);
    let spreads = |experiment: &Experiment| {
        let mut last = Vec::new();
        bands::bands(experiment, &Cancel::default(), |bands| last = bands).wait();
        let spreads: Vec<_> = last[0].spreads(Signal::Objective).collect();
        // With 100 seeds the shares below are so noisy that slightly wrong quantiles would pass, so
        // the quantiles are also checked exactly.
        assert_eq!(spreads.last().unwrap().1, quantiles(last[0].finals.clone(), [0.1, 0.5, 0.9]));
        spreads
    };
    let before = spreads(&experiment);
    let (instance, (_, [low, median, high])) = (experiment.instance(), *before.last().unwrap());
    let end = |seed| {
        let runner = Runner::new(&instance, Seed(seed), &experiment.settings, 0, &[]);
        runner.finish(&Cancel::default()).wait().objective.unwrap()
    };
    let ends: Vec<f64> = (0..400).map(end).collect();
    for (edge, share) in [(low, 0.1), (median, 0.5), (high, 0.9_f64)] {
        let below = ends.iter().filter(|&&end| end < edge).count() as f64 / 400.0;
        let error = (share * (1.0 - share) * (1.0 / 400.0 + 1.0 / 100.0)).sqrt();
        assert_near(below, share, error, "share below an edge");
    }
    assert!(quantiles(ends, [0.02])[0] < low);

    experiment.tweaks.push(Tweak { at: 2000, change: change("beta=0.003") });
    for (&(clock, before), (_, after)) in before.iter().zip(spreads(&experiment)) {
        let follows = if clock <= 2000 { before == after } else { clock < 2200 || before != after };
        assert!(follows, "at {clock}");
    }
}

#[test]
fn cancelled_bands_stop_at_once() {
    let cancel = Cancel::default();
    cancel.set();
    let endless = experiment("2022-w08", "budget: 1000000000");
    let mut reports = 0;
    bands::bands(&endless, &cancel, |_| reports += 1).wait();
    assert_eq!(reports, 0);
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_smoothed_map_adds_the_curvature() {
    let valley = experiment("valley", "").instance();
    let (problem, cancel) = (valley.scaled(0, 0.0).unwrap(), Cancel::default());
    let ranges = [(-1.0, 3.0), (0.0, 4.0)];
    let slice = Slice { through: vec![9.0, 9.0], variables: [1, 0], ranges, side: 5 };
    let exact = slice.exact(problem, &cancel).wait();
    // The point (1, 1) is in the second row and the third column of the grid.
    let lowest = 5 + 2;
    assert!(exact.iter().all(|&height| height >= exact[lowest]));
    assert_near(exact[0], 101.0, 0.0, "F(0, −1)");
    // At (1, 1), F_μ = 501μ² + 300μ⁴, and one mirrored pair has an sd of about √2 times that.
    let smoothed = slice.smoothed(problem, 0.1, 8000, &cancel).wait();
    assert_near(smoothed[lowest], 5.04, 5.04 * (2.0_f64 / 8000.0).sqrt(), "F_μ");
}

#[test]
fn a_sweep_ranks_every_combination_once() {
    let axes: Vec<GridAxis> =
        ["beta=1e-5,1e-3", "s-max=1,10,100"].map(|axis| axis.parse().unwrap()).into();
    let run = |one_at_a_time| {
        let weeks = vec![experiment("2022-w08", ""), experiment("2022-w12", "")];
        let sweep = Sweep::new(weeks, &axes, one_at_a_time, 20).unwrap();
        unmonitored(|monitor| sweep.run(monitor).wait()).unwrap()
    };
    let ranking = run(false);
    let count = |lane| ranking.iter().filter(|row| row.candidate.lane == lane).count();
    assert_eq!([0, 1, 2].map(count), [6, 2, 1]);
    assert!(ranking.is_sorted_by(|a, b| a.regret.unwrap().mean() <= b.regret.unwrap().mean()));
    let (lane, set) = (Some(ranking[0].candidate.lane), "beta=0.001".parse().unwrap());
    assert_eq!(ranking[0].candidate.values[0], Some(Change::Set { lane, set }));
    let last = &ranking[8].behind;
    assert!(last.mean() > Z * last.standard_error().unwrap());
    assert_eq!(run(true).len(), 6 + 3 + 1);
}

/// A sample whose statistics were computed with NumPy and SciPy.
const A: [f64; 8] = [-7.1, -5.3, -6.8, -8.0, -4.9, -6.1, -7.7, -5.5];

#[test]
fn p_values_equal_scipys_ttest_rel() {
    let cases = [
        ([1.2, -0.4, 9.8, 0.3, 2.2, -1.0, 4.1, 0.9], 0.00045322996437755403),
        ([-6.9, -5.6, -6.1, -8.2, -4.0, -6.3, -7.1, -5.6], 0.2697957861275352),
        ([3.0, 4.8, 3.1, 2.05, 5.0, 4.0, 2.2, 4.6], 1.7715245440374276e-15),
    ];
    for (other, scipy) in cases {
        let ours = paired_p_value(A.iter().zip(other).map(|(a, b)| a - b)).unwrap();
        assert!((ours / scipy - 1.0_f64).abs() < 1e-9, "{ours} against {scipy}");
    }
    assert_eq!(paired_p_value([1.0]), None);
    assert_eq!(paired_p_value([0.0, 0.0]), None);
}

#[test]
fn the_interval_of_a_paired_median_covers_the_truth_95_times_in_100() {
    use rand::RngExt;

    let mut rng = Seed(8).stream(Purpose::Samples);
    let covers = |_| {
        // The difference is skewed and has a median of 1. Both values also share a large random
        // part.
        let first: Vec<f64> = (0..100).map(|_| 50.0 * rng.random::<f64>()).collect();
        let second: Vec<f64> =
            first.iter().map(|shared| shared + 1.0 / rng.random::<f64>() - 1.0).collect();
        let (low, high) = Paired::of(&first, &second).unwrap().interval;
        f64::from(low < 1.0 && 1.0 < high)
    };
    // Ranks 40 and 61 of 100 cover with exactly this chance.
    zoview_testing::assert_mean((0..8000).map(covers), 0.9648, "coverage");
}

#[test]
fn summaries_equal_numpys() {
    let moments: Moments = A.into_iter().collect();
    let [low, middle, high] = quantiles(A, [0.1, 0.5, 0.9]);
    let ours = [moments.mean(), moments.sd().unwrap(), low, middle, high];
    for (ours, numpy) in ours.into_iter().zip([-6.425, 1.14984471001212, -7.79, -6.45, -5.18]) {
        assert!((ours - numpy).abs() < 1e-12, "{ours} against {numpy}");
    }
}
