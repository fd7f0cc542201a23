use super::landscape::Slice;
use super::stats::quantiles;
use super::sweep::{GridAxis, Sweep};
use super::table::{Plan, Study};
use super::variance::{Estimator, Measurement, Site, measure};
use super::*;
use crate::files::catalog::Catalog;
use crate::method::{Directions, Method};
use crate::moments::Moments;
use crate::race::Signal;
use crate::stream::Seed;
use crate::testing::{Z, assert_near, change, experiment, patch, preset, unmonitored};
use crate::work::Wait;

/// Means (for conventional, medians) and sds over 1,000 instances of an independent NumPy
/// implementation, in the order of a plan's variants.
#[test]
#[expect(clippy::approx_constant, reason = "one sd happens to be 2.718")]
fn final_objectives_agree_with_the_reference() {
    type Cells = [(f64, f64); 6];
    let reference: [(&str, &str, Cells); 4] = [
        (
            "equal-cost",
            "2022-w08",
            [
                (-6.312, 1.916),
                (-5.484, 2.992),
                (-6.248, 1.654),
                (-6.746, 1.974),
                (1.559, 8.656),
                (1.617, 8.466),
            ],
        ),
        (
            "equal-cost",
            "2022-w38",
            [
                (-3.519, 2.488),
                (-3.569, 2.764),
                (-2.810, 2.515),
                (-4.078, 2.165),
                (5.167, 15.742),
                (4.919, 12.630),
            ],
        ),
        (
            "published",
            "2022-w08",
            [
                (-6.657, 1.733),
                (-1.379, 3.760),
                (-6.900, 1.494),
                (-6.172, 1.598),
                (1.306, 6.559),
                (1.597, 9.697),
            ],
        ),
        (
            "published",
            "2022-w38",
            [
                (-3.638, 2.328),
                (4.143, 5.267),
                (-3.763, 2.152),
                (-2.708, 2.718),
                (4.307, 14.358),
                (5.038, 14.053),
            ],
        ),
    ];
    const INSTANCES: u64 = 400;
    let both = (1.0 / INSTANCES as f64 + 1.0 / 1000.0).sqrt();
    for (protocol, name, cells) in reference {
        let plan = Plan::new(&preset(name), &patch(&format!("protocol: {protocol:?}"))).unwrap();
        let all = unmonitored(|monitor| plan.scores(INSTANCES, monitor).wait());
        for ((scores, (variant, _)), (centre, sd)) in all.iter().zip(&plan.variants).zip(cells) {
            let (what, values) = (
                format!("{protocol} {name} {variant:?}"),
                scores.iter().map(|score| score.objective),
            );
            if variant.lane.method() == Method::Conventional {
                // Heavy tails: half of the runs should end below the reference's median.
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
fn the_published_protocol_is_within_three_standard_errors_of_table_1() {
    let published = patch(r#"protocol: "published""#);
    let plans =
        Catalog::built_in().weeks().map(|week| Plan::new(week, &published).unwrap()).collect();
    let study = Study::new(plans, 200).unwrap();
    let mut compared = 0;
    for (plan, cells) in study.plans.iter().zip(unmonitored(|monitor| study.run(monitor).wait())) {
        assert_eq!(
            cells.iter().map(|cell| cell.samples).collect::<Vec<_>>(),
            [5066, 5001, 10_092, 10_080, 5046, 5001]
        );
        for cell in cells {
            let difference =
                paper::compare(plan.experiment.problem.name(), &cell, 200).unwrap().difference;
            assert!(
                difference.abs() < 3.0,
                "{} {:?}: {difference}",
                plan.experiment.problem.name(),
                cell.variant
            );
            compared += 1;
        }
    }
    assert_eq!(compared, 48);
}

#[test]
fn diverged_runs_are_counted_and_kept() {
    let plan = Plan::new(
        &preset("2022-w08"),
        &patch(r#"batch: "growing", set: ["conventional.beta-decay=1"]"#),
    )
    .unwrap();
    let [one_point, _, conventional] = &unmonitored(|monitor| plan.run(40, monitor).wait())[..]
    else {
        panic!("three variants")
    };
    assert!(one_point.diverged == 0 && conventional.diverged > 0);
    assert!(
        conventional.objective.mean() > 100.0 && conventional.objective.sd().unwrap().is_finite()
    );
}

fn site(x: Vec<f64>, smoothing: f64) -> Site {
    Site {
        x,
        smoothing,
        samples: 30,
        baseline: Some(-4.0),
        directions: Directions::Gaussian,
        seed: Seed(3),
    }
}

/// Each of the four estimators' components across the true gradient.
fn across(here: &Measurement) -> [Moments; 4] {
    [Some(0.0), here.site.baseline, Some(here.objective), None]
        .map(|baseline| here.draws.iter().map(|draw| draw.estimate(baseline).1).collect())
}

/// E‖g‖² with its standard error, from an independent NumPy implementation.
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
    let (instance, cancel) = (
        experiment("2022-w08", r#"model: {"rho-min": 0.375, "rho-max": 0.375}"#).instance(),
        Cancel::default(),
    );
    for (at_optimum, smoothing, values) in reference {
        let x = if at_optimum {
            instance.exact(0).unwrap().best_known(&cancel).x
        } else {
            instance.space.start()
        };
        let measurement =
            measure(instance.scaled(0, 0.0).unwrap(), &site(x, smoothing), 20_000, &cancel).wait();
        for (estimator, (value, error)) in
            [Estimator::NoBaseline, Estimator::ExactBaseline, Estimator::TwoPoint]
                .into_iter()
                .zip(values)
        {
            let ours = measurement.cloud(estimator).unwrap().second_moment;
            assert_near(
                ours.mean(),
                value,
                ours.standard_error().unwrap().hypot(error),
                &format!("{estimator} at μ = {smoothing}"),
            );
        }
    }
}

#[test]
fn every_cloud_is_centred_on_the_true_gradient_and_lies_on_the_parabola() {
    let instance = experiment("2022-w08", "").instance();
    for directions in [Directions::Gaussian, Directions::Sphere] {
        let here = measure(
            instance.scaled(0, 0.0).unwrap(),
            &Site { directions, ..site(instance.space.start(), 0.19) },
            40_000,
            &Cancel::default(),
        )
        .wait();
        assert!(!here.flat && here.true_gradient > 10.0);
        for cloud in &here.clouds {
            // The true gradient is an average too, of a quarter as many less noisy terms.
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
            assert!(
                (here.parabola.at(c) / measured - 1.0).abs() < 1e-9
                    && here.parabola.least < measured
            );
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
fn the_three_parts_agree_with_the_reference_and_add_up() {
    let instance =
        experiment("2022-w08", r#"model: {"rho-min": 0.375, "rho-max": 0.375}"#).instance();
    let (problem, cancel) = (instance.scaled(0, 0.0).unwrap(), Cancel::default());
    let cases = [
        (instance.space.start(), 0.19, [44.0, 1.0e4, 1.0e4]),
        (instance.exact(0).unwrap().best_known(&cancel).x, 0.01, [1.2e4, 3.0, 1.7e7]),
    ];
    for (x, smoothing, reference) in cases {
        let run = |seed| {
            let here = measure(
                problem,
                &Site { seed: Seed(seed), ..site(x.clone(), smoothing) },
                4000,
                &cancel,
            )
            .wait();
            let ([noise, direction], whole) =
                (here.irreducible(problem, &cancel).wait(), here.parabola.at(0.0));
            [noise, direction, whole - here.parabola.least, noise + direction - here.parabola.least]
        };
        let runs: Vec<[f64; 4]> = (0..20).map(run).collect();
        for (part, expected) in reference.into_iter().chain([0.0]).enumerate() {
            let found: Moments = runs.iter().map(|run| run[part]).collect();
            // The reference's last digit counts as error too.
            let rounding = if expected == 3.0 { 0.15 } else { 0.012 * expected };
            assert_near(
                found.mean(),
                expected,
                found.standard_error().unwrap().hypot(rounding),
                &format!("part {part}"),
            );
        }
    }
}

#[test]
fn a_gradient_near_zero_still_gives_axes() {
    let instance = experiment("two-products", "").instance();
    let here = measure(
        instance.scaled(0, 0.0).unwrap(),
        &site(instance.exact(0).unwrap().best_known(&Cancel::default()).x, 1e-4),
        500,
        &Cancel::default(),
    )
    .wait();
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
        // 100 seeds leave so much to chance that the shares below would let a near miss pass.
        assert_eq!(spreads.last().unwrap().1, quantiles(last[0].finals.clone(), [0.1, 0.5, 0.9]));
        spreads
    };
    let before = spreads(&experiment);
    let (instance, (_, [low, median, high])) = (experiment.instance(), *before.last().unwrap());
    let end = |seed| {
        Runner::new(&instance, Seed(seed), &experiment.settings, 0, &[])
            .finish(&Cancel::default())
            .wait()
            .objective
            .unwrap()
    };
    let ends: Vec<f64> = (0..400).map(end).collect();
    for (edge, share) in [(low, 0.1), (median, 0.5), (high, 0.9_f64)] {
        let below = ends.iter().filter(|&&end| end < edge).count() as f64 / 400.0;
        assert_near(
            below,
            share,
            (share * (1.0 - share) * (1.0 / 400.0 + 1.0 / 100.0)).sqrt(),
            "share below an edge",
        );
    }
    assert!(quantiles(ends, [0.02])[0] < low);

    experiment.tweaks.push(crate::experiment::Tweak { at: 2000, change: change("beta=0.003") });
    for ((clock, before), (_, after)) in before.iter().zip(spreads(&experiment)) {
        assert!(
            if *clock <= 2000 { *before == after } else { *clock < 2200 || *before != after },
            "at {clock}"
        );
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
fn the_smoothed_map_adds_the_curvature() {
    let valley = experiment("valley", "").instance();
    let slice = Slice {
        through: vec![9.0, 9.0],
        variables: [1, 0],
        ranges: [(-1.0, 3.0), (0.0, 4.0)],
        side: 5,
    };
    let exact = slice.exact(valley.scaled(0, 0.0).unwrap(), &Cancel::default()).wait();
    assert_eq!(exact.lowest(), (0.5, 0.25));
    assert_near(exact.at(0.0, 0.0), 101.0, 0.0, "F(0, −1)");
    // At (1, 1), F_μ = 501μ² + 300μ⁴, and one mirrored pair has an sd of about √2 times that.
    let smoothed =
        slice.smoothed(valley.scaled(0, 0.0).unwrap(), 0.1, 8000, &Cancel::default()).wait();
    assert_near(smoothed.at(0.5, 0.25), 5.04, 5.04 * (2.0_f64 / 8000.0).sqrt(), "F_μ");
}

#[test]
fn a_sweep_ranks_every_combination_once() {
    let axes: Vec<GridAxis> =
        ["beta=1e-5,1e-3", "s-max=1,10,100"].map(|axis| axis.parse().unwrap()).into();
    let run = |one_at_a_time| {
        let sweep = Sweep::new(
            vec![experiment("2022-w08", ""), experiment("2022-w12", "")],
            &axes,
            one_at_a_time,
            20,
        )
        .unwrap();
        unmonitored(|monitor| sweep.run(monitor).wait()).unwrap()
    };
    let ranking = run(false);
    let count = |lane| ranking.iter().filter(|row| row.candidate.lane == lane).count();
    assert_eq!([0, 1, 2].map(count), [6, 2, 1]);
    assert!(ranking.is_sorted_by(|a, b| a.regret.unwrap().mean() <= b.regret.unwrap().mean()));
    assert_eq!(ranking[0].candidate.values[0].unwrap().to_string(), "beta=0.001");
    let last = &ranking[8].behind;
    assert!(last.mean() > Z * last.standard_error().unwrap());
    assert_eq!(run(true).len(), 6 + 3 + 1);
}
