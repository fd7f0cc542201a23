//! Measures lanes with x held still, and checks the results against an independent implementation
//! and against the race.

use zoview_base::moments::Moments;
use zoview_base::quantiles::quantiles;
use zoview_engine::stream::Seed;
use zoview_engine::vector::distance;
use zoview_lab::experiment::{Change, Experiment, Instance, Runner, Tweak};
use zoview_lab::study::variance::gauge::{Gauge, Precision, Subject};
use zoview_lab::study::variance::ladder::Rung;
use zoview_lab::study::variance::tally::{Part, Scatter};
use zoview_lab::study::variance::{cure, steps};
use zoview_testing::{Z, assert_mean, assert_near};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::support::experiment;

/// The setting under which every product's cost is 0.375 of its price, as in the reference.
const REFERENCE_COSTS: &str = r#"model: {"rho-min": 0.375, "rho-max": 0.375}"#;

/// Returns the race of one `lane` on the preset or problem `name`.
fn alone(name: &str, lane: &str) -> Experiment {
    experiment(name, &format!("lanes: [{lane:?}]"))
}

fn subject(name: &str, lane: &str, smoothing: f64) -> Subject {
    Subject::of(&alone(name, lane).settings.lanes[0], smoothing)
}

fn gauge<'a>(instance: &'a Instance, x: &[f64], seed: u64) -> Gauge<'a> {
    Gauge::new(instance.scaled(0, 0.0).unwrap(), x, 40, Seed(seed))
}

fn measure(gauge: &Gauge, subject: &Subject, draws: u64) -> Scatter {
    let (subjects, precision) = (std::slice::from_ref(subject), Precision::of_draws(draws));
    gauge.measure(subjects, precision, &Cancel::default(), |_| ()).wait().remove(0).unwrap()
}

/// Measures `lane` at the start of `name`, with 40 samples for an estimate.
fn at_start(name: &str, lane: &str, smoothing: f64, draws: u64) -> Scatter {
    let instance = alone(name, lane).instance();
    measure(&gauge(&instance, &instance.space.start(), 1), &subject(name, lane, smoothing), draws)
}

/// The lanes of [`REFERENCE`]. `C` stands for F(x).
const LANES: [&str; 11] = [
    "one-point,baseline=none",
    "one-point,baseline=fixed,c=C",
    "two-point",
    "one-point,baseline=none,probes=10",
    "one-point,baseline=fixed,c=C,probes=10",
    "one-point,baseline=others,probes=10",
    "two-point,probes=10",
    "two-point,probes=10,directions=orthogonal",
    "two-point,widen=1.3",
    "two-point,common-seeds=on",
    "two-point,probes=10,directions=orthogonal,common-seeds=on",
];

/// The variance of each of [`LANES`] and its four parts, from 20,000 estimates of an independent
/// NumPy implementation on week 8. Each block says whether x is the optimum, and gives μ.
#[rustfmt::skip]
const REFERENCE: [(bool, f64, [[f64; 5]; 11]); 4] = [
    (false, 0.19, [
        [19210.0, 9765.0, 2473.0, 7093.0, 31.7],
        [11410.0, 1567.0, 2487.0, 7198.0, 33.4],
        [7064.0, 0.0, 0.0, 7020.0, 32.6],
        [1989.0, 993.4, 253.8, 712.8, 32.4],
        [1144.0, 156.0, 252.0, 713.2, 32.7],
        [1115.0, 0.0, 285.7, 800.6, 36.2],
        [746.3, 0.0, 0.0, 713.3, 32.5],
        [173.8, 0.0, 0.0, 140.7, 32.6],
        [11040.0, 0.0, 0.0, 11010.0, 61.5],
        [7105.0, 0.0, 0.0, 7082.0, 28.1],
        [169.5, 0.0, 0.0, 140.6, 28.9],
    ]),
    (false, 0.01, [
        [1302000.0, 1271000.0, 10.9, 14010.0, 14060.0],
        [27830.0, 0.1, 11.1, 13910.0, 13860.0],
        [28420.0, 0.0, 0.0, 13850.0, 14230.0],
        [144000.0, 127600.0, 1.1, 1399.0, 14120.0],
        [15690.0, 0.0, 1.1, 1407.0, 14290.0],
        [17190.0, 0.0, 1.2, 1552.0, 15680.0],
        [15500.0, 0.0, 0.0, 1393.0, 14100.0],
        [14420.0, 0.0, 0.0, 256.1, 14140.0],
        [43190.0, 0.0, 0.0, 17910.0, 24550.0],
        [15070.0, 0.0, 0.0, 13950.0, 1180.0],
        [1430.0, 0.0, 0.0, 251.2, 1179.0],
    ]),
    (true, 0.19, [
        [19730.0, 14390.0, 2611.0, 2656.0, 22.8],
        [15350.0, 9629.0, 2731.0, 2920.0, 23.3],
        [2798.0, 0.0, 0.0, 2775.0, 23.4],
        [1995.0, 1422.0, 266.5, 284.0, 23.0],
        [1530.0, 946.8, 271.0, 288.9, 22.7],
        [673.4, 0.0, 326.8, 310.3, 25.5],
        [311.3, 0.0, 0.0, 287.9, 23.1],
        [242.2, 0.0, 0.0, 219.1, 22.7],
        [2430.0, 0.0, 0.0, 2389.0, 40.1],
        [2836.0, 0.0, 0.0, 2814.0, 21.2],
        [238.7, 0.0, 0.0, 218.3, 21.3],
    ]),
    (true, 0.01, [
        [16940000.0, 16930000.0, 2.6, 0.0, 8642.0],
        [8643.0, 7.6, 2.7, 0.0, 8629.0],
        [8700.0, 0.0, 0.0, 0.0, 8700.0],
        [1693000.0, 1685000.0, 0.3, 0.0, 8694.0],
        [8651.0, 0.8, 0.3, 0.0, 8650.0],
        [9686.0, 0.0, 0.3, 0.0, 9685.0],
        [8646.0, 0.0, 0.0, 0.0, 8646.0],
        [8687.0, 0.0, 0.0, 0.0, 8687.0],
        [14990.0, 0.0, 0.0, 0.0, 14990.0],
        [378.5, 0.0, 0.0, 0.0, 378.5],
        [383.2, 0.0, 0.0, 0.0, 383.2],
    ]),
];

/// Each lane is measured on many seeds, whose spread gives a standard error for every part. The
/// reference's own error follows from that and its number of estimates.
#[test]
fn the_variance_and_its_parts_agree_with_the_reference_and_add_up() {
    const SEEDS: u64 = 32;

    let instance = experiment("2022-w08", REFERENCE_COSTS).instance();
    for (is_optimum, smoothing, rows) in REFERENCE {
        let x =
            if is_optimum { instance.best(0).unwrap().x.clone() } else { instance.space.start() };
        for (lane, expected) in LANES.into_iter().zip(rows) {
            let lane = lane.replace('C', if is_optimum { "-13.022" } else { "3.573" });
            let draws = if lane.contains("probes") { 64 } else { 640 };
            let subject = subject("2022-w08", &lane, smoothing);
            let found: Vec<Scatter> = (0..SEEDS)
                .map(|seed| measure(&gauge(&instance, &x, seed), &subject, draws))
                .collect();
            let both_errors = (1.0 + (SEEDS * draws) as f64 / 20_000.0).sqrt();
            let what = format!("{lane} at μ = {smoothing}, optimum: {is_optimum}");
            for (column, expected) in expected.into_iter().enumerate() {
                let value = |scatter: &Scatter| match column {
                    0 => scatter.variance,
                    _ => scatter.parts.unwrap()[Part::ALL[column - 1]],
                };
                let ours: Moments = found.iter().map(value).collect();
                // The reference is rounded to one decimal.
                let error = (both_errors * ours.standard_error().unwrap()).hypot(0.05);
                assert_near(ours.mean(), expected, error, &format!("{what}, column {column}"));
            }
            let gap = |scatter: &Scatter| scatter.parts.unwrap().sum() - scatter.variance;
            let gaps: Moments = found.iter().map(gap).collect();
            assert_near(gaps.mean(), 0.0, gaps.standard_error().unwrap().max(1e-6), &what);
        }
    }
}

#[test]
fn knowing_the_demand_model_agrees_with_the_reference_and_has_no_bias() {
    let instance = experiment("2022-w08", REFERENCE_COSTS).instance();
    for (x, expected) in
        [(instance.space.start(), 107.0), (instance.best(0).unwrap().x.clone(), 65.1)]
    {
        let found = measure(&gauge(&instance, &x, 1), &Subject::DemandModel, 5000);
        assert_near(found.variance, expected, 1.2 * found.variance_error.unwrap(), "variance");
        assert!(found.bias < 2.0 * found.bias_error, "{}", found.bias);
    }
}

/// The race has a step so short that x stays put, and draws 40 samples for an estimate.
#[test]
fn the_measured_mean_square_is_the_races() {
    for (name, lane, batch) in [
        ("2022-w08", "one-point,s-max=3", 40),
        ("2022-w08", "one-point,baseline=fresh,probes=4", 40),
        ("2022-w08", "conventional,baseline=previous,directions=sphere", 40),
        ("2022-w08", "two-point,common-seeds=on,probes=5,directions=coordinates", 20),
        ("2022-w08", "one-point,mirror=on,widen=1.2", 20),
        ("2022-w08", "adaptive,beta-end=1,mu-end=1", 20),
        ("newsvendor", "one-point,baseline=others,probes=2", 40),
        ("credit", "retrain", 40),
    ] {
        let smoothing = if name == "newsvendor" { 0.8 } else { 0.02 };
        let decay = if lane.starts_with("adaptive") || lane == "retrain" { "" } else { ",gamma=1" };
        let held =
            format!("{lane}{decay},beta=1e-40,mu0={smoothing},batch-size={batch},batch-growth=0");
        let race = experiment(name, &format!("lanes: [{held:?}], budget: 400000"));
        let instance = race.instance();
        let mut runner = race.runner(&instance, 0);
        let steps = std::iter::from_fn(|| runner.step(u64::MAX, &Cancel::default()));
        let raced: Moments = steps.skip(300).map(|step| step.gradient_norm.powi(2)).collect();
        let measured = at_start(name, lane, smoothing, 6000).second_moment;
        let error = raced.standard_error().unwrap().hypot(measured.standard_error().unwrap());
        assert_near(measured.mean(), raced.mean(), error, lane);
    }
}

/// On the newsvendor's problem, a probe at this μ often lies beyond a bound.
#[test]
fn the_parts_add_up_for_every_baseline_and_at_a_bound() {
    for (name, lane, smoothing) in [
        ("2022-w08", "one-point", 0.05),
        ("2022-w08", "one-point,baseline=previous", 0.05),
        ("2022-w08", "one-point,baseline=fresh,widen=1.2", 0.05),
        ("2022-w08", "one-point,probes=3,common-seeds=on", 0.05),
        ("newsvendor", "conventional", 1.0),
        ("valley", "one-point", 0.1),
    ] {
        let (instance, subject) = (alone(name, lane).instance(), subject(name, lane, smoothing));
        let gap = |seed| {
            let found = measure(&gauge(&instance, &instance.space.start(), seed), &subject, 256);
            found.parts.unwrap().sum() - found.variance
        };
        assert_mean((0..32).map(gap), 0.0, &format!("{lane} on {name}"));
    }
}

#[test]
fn the_standard_error_is_the_spread_over_seeds() {
    let instance = experiment("2022-w08", "").instance();
    let subject = subject("2022-w08", "one-point,s-max=3", 0.01);
    let found = |seed| measure(&gauge(&instance, &instance.space.start(), seed), &subject, 512);
    let all: Vec<Scatter> = (0..100).map(found).collect();
    let spread = all.iter().map(|found| found.variance).collect::<Moments>().sd().unwrap();
    let stated = all.iter().map(|found| found.variance_error.unwrap()).collect::<Moments>().mean();
    // A standard deviation from n values has a relative error of 1/√(2n).
    assert_near(stated / spread, 1.0, 200f64.sqrt().recip(), "the stated error");
}

/// On Rosenbrock's function, Gaussian smoothing adds 1200μ²x₁ to ∂F/∂x₁ and −200μ² to ∂F/∂x₂.
#[test]
fn the_bias_is_the_distance_from_the_smoothed_gradient_to_the_true_one() {
    let smoothing: f64 = 0.2;
    let expected = distance(&[1200.0 * -1.2, -200.0], &[0.0; 2]) * smoothing.powi(2);
    for lane in ["conventional", "two-point,probes=2,directions=orthogonal,widen=1.3"] {
        let found = at_start("valley", lane, smoothing, 20_000);
        assert_near(found.bias, expected, found.bias_error, lane);
        assert!(found.bias_error < 0.05 * expected);
    }
    let retrain = at_start("2022-w08", "retrain", 0.01, 500);
    assert!(retrain.clear_bias() > Some(10.0) && retrain.parts.unwrap().share(Part::Noise) == 1.0);
}

/// Twenty mirrored probes draw 40 samples, and forty draw 80 for half of the variance.
#[test]
fn an_estimate_that_must_cost_more_is_scaled_to_the_same_cost() {
    let [fair, dear] = [20, 40]
        .map(|probes| at_start("2022-w08", &format!("two-point,probes={probes}"), 0.05, 1000));
    assert_eq!((fair.cost, dear.cost), (40.0, 80.0));
    let error = fair.variance_error.unwrap().hypot(dear.variance_error.unwrap());
    assert_near(dear.variance, fair.variance, error, "the variance");
    // Fifteen draw 30, and the 10 samples that are left over buy nothing.
    let cheap = at_start("2022-w08", "two-point,probes=15", 0.05, 1000);
    assert!(cheap.cost == 30.0 && !cheap.is_scaled && dear.is_scaled);
}

#[test]
fn importance_sampling_helps_with_one_product_and_harms_with_ten() {
    let gain = |name| {
        let [plain, wide] =
            ["two-point", "two-point,widen=1.7"].map(|lane| at_start(name, lane, 0.19, 20_000));
        let error = plain.relative_error().hypot(wide.relative_error());
        (plain.variance / wide.variance, Z * error)
    };
    let ((one, error), (ten, its_error)) = (gain("one-product"), gain("2022-w08"));
    assert!(one * (1.0 - error) > 2.5 && ten * (1.0 + its_error) < 0.5, "{one} {ten}");
}

/// Each cure is made as tweaks in turn, and is then measured afresh on another seed.
#[test]
fn following_the_cures_lowers_the_variance_until_none_is_left() {
    let mut settings = alone("2022-w08", "conventional").settings;
    let instance = alone("2022-w08", "conventional").instance();
    let (x, precision) = (instance.space.start(), Precision::of_draws(2000));
    let (mut names, mut expected) = (Vec::new(), None);
    loop {
        let gauge = gauge(&instance, &x, names.len() as u64);
        let subject = Subject::of(&settings.lanes[0], 0.02);
        let found = measure(&gauge, &subject, 2000);
        if let Some(expected) = expected {
            assert_near(found.variance, expected, 0.07 * expected, &format!("after {names:?}"));
        }
        let cure = cure::find(&gauge, &subject, &found, precision, &Cancel::default()).wait();
        let Some(cure) = cure else { break };
        for (param, value) in cure.changes {
            let set = format!("conventional.{param}={value}").parse().unwrap();
            settings.apply(&[Change::Set { lane: Some(0), set }]).unwrap();
        }
        expected = Some(found.variance / cure.gain);
        names.push(cure.name);
    }
    assert_eq!(names[..2], ["add a baseline", "use more probes"]);
    assert!(names.iter().any(|name| name.contains("common seeds")), "{names:?}");
    assert!(expected.unwrap() < 2000.0, "{names:?}");
}

#[test]
fn every_switch_can_be_turned_in_the_middle_of_a_run() {
    let changes = "probes=4 baseline=others directions=orthogonal widen=1.2 common-seeds=on \
        baseline=previous mirror=on mirror=off baseline=window widen=1 directions=coordinates \
        probes=1 baseline=fixed c=-3";
    for method in ["one-point", "conventional"] {
        let tweak = |(change, step): (&str, u64)| -> Tweak {
            format!("{}:{method}.{change}", 300 * step).parse().unwrap()
        };
        let tweaks: Vec<Tweak> = changes.split_whitespace().zip(1..).map(tweak).collect();
        let end = |count: usize| {
            let race = alone("2022-w08", method).with_tweaks(tweaks[..count].into()).unwrap();
            race.runner(&race.instance(), 0).finish(&Cancel::default()).wait()
        };
        for count in 1..=tweaks.len() {
            let (before, after) = (end(count - 1), end(count));
            assert!(after.samples <= 5000 && after.x != before.x, "{}", tweaks[count - 1]);
        }
    }
}

#[test]
fn on_the_ladder_less_variance_buys_a_longer_step_and_a_lower_regret() {
    let mut race = experiment("2022-w08", "");
    let instance = race.instance();
    let found = steps::find(&race, &instance, &Cancel::default()).wait().unwrap();
    let sizes: Vec<f64> = found.iter().map(|step| step.size).collect();
    assert!(sizes.is_sorted() && sizes[5] >= 8.0 * sizes[0], "{sizes:?}");

    let lane = |(&rung, &step)| steps::lane(rung, step, &race.settings);
    let lanes: Vec<_> = Rung::LANES.iter().zip(&found).map(lane).collect();
    race.settings.set_lanes(&lanes).unwrap();
    let median_regret = |lane| {
        let end = |seed| {
            let runner = Runner::new(&instance, Seed(seed), &race.settings, lane, &[]);
            runner.finish(&Cancel::default()).wait().objective.unwrap()
        };
        quantiles((0..101).map(end), [0.5])[0] - instance.best(0).unwrap().objective
    };
    let regrets: Vec<f64> = (0..lanes.len()).map(median_regret).collect();
    assert!(
        [0, 1, 2, 4].into_iter().all(|rung| regrets[rung] > 1.5 * regrets[rung + 1]),
        "{regrets:?}"
    );
    assert!(regrets[4] <= 0.1, "{regrets:?}");
}
