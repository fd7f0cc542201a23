//! Tests of lanes, settings, single runs, and the detection of which variables matter.

use zoview_engine::draw::normal;
use zoview_engine::method::Param;
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::squared_distance;
use zoview_lab::experiment::effects::*;
use zoview_lab::experiment::*;
use zoview_testing::assert_mean_within;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::support::{experiment, patch, preset};

fn labels(settings: &str) -> Vec<String> {
    let lanes = experiment("2022-w08", settings).settings.lanes;
    lanes.iter().map(|lane| lane.label().to_owned()).collect()
}

#[test]
fn a_lane_is_named_by_its_label_or_by_what_differs() {
    assert_eq!(
        labels(r#"lanes: ["one-point", "one-point,baseline=none"]"#),
        ["one-point", "one-point baseline=none"]
    );
    assert_eq!(
        labels(r#"lanes: ["one-point,beta=1e-3", "one-point,beta=2e-3,s_max=10"]"#),
        ["one-point beta=0.001", "one-point beta=0.002"]
    );
    assert_eq!(
        labels(r#"methods: ["adaptive"], lanes: ["adaptive", "retrain,label=wide, slow,beta=1"]"#),
        ["adaptive", "adaptive (2)", "wide, slow"]
    );
}

#[test]
fn a_lanes_own_value_wins_and_a_users_race_replaces_a_presets() {
    let base = patch(r#"methods: ["adaptive"], lanes: ["one-point,beta=0.5", "one-point"]"#);
    let steps = |user: &str| -> Vec<f64> {
        let settings =
            Settings::resolve(&patch(user).over(&base), &preset("2022-w08").problem, 1).unwrap();
        settings.lanes.iter().flat_map(|lane| lane.params.number(Param::StepSize)).collect()
    };
    assert_eq!(steps(r#"set: ["beta=0.25"]"#), [0.005, 0.5, 0.25]);
    assert_eq!(steps(r#"lanes: ["retrain"]"#), [0.01]);
    assert_eq!(steps(r#"methods: ["conventional"]"#), [1e-5]);
}

/// Two lanes that differ only in their step size make the same first estimate, and then step apart.
#[test]
fn lanes_of_one_method_share_their_draws() {
    let experiment = experiment("2022-w08", r#"lanes: ["two-point", "two-point,beta=0.002"]"#);
    let instance = experiment.instance();
    let [short, long] =
        [0, 1].map(|lane| experiment.runner(&instance, lane).points(60).next().unwrap());
    assert_eq!(short.iteration.gradient_norm, long.iteration.gradient_norm);
    assert_ne!(short.objective, long.objective);
}

/// The figures are from an independent NumPy implementation, to one decimal.
#[test]
fn retrain_passes_the_best_prices_and_raises_them_for_ever() {
    let settings = r#"methods: ["retrain"], model: {"rho-min": 0.375, "rho-max": 0.375}"#;
    let experiment = experiment("2022-w08", settings);
    let path = |seed| -> Vec<ScoredIteration> {
        experiment.runner(&experiment.nth_instance(seed), 0).points(5000).collect()
    };
    let paths: Vec<_> = (0..60).map(path).collect();
    for (k, reference) in [(10, -12.5), (40, -5.0), (165, -1.4)] {
        let objectives = paths.iter().map(|path| path[k].objective);
        assert_mean_within(objectives, reference - 0.15, reference + 0.15, "F");
    }
}

#[test]
fn an_overflowing_loss_is_a_failure_and_not_divergence() {
    let experiment = experiment("valley", r#"lanes: ["two-point,mu0=1e200"]"#);
    let outcome = experiment.runner(&experiment.instance(), 0).finish(&Cancel::default()).wait();
    assert_eq!((outcome.ending, outcome.failed, outcome.x), (Ending::Failed, 20, vec![-1.2, 1.0]));
}

#[test]
fn a_fixed_cost_moves_only_the_lane_without_a_baseline() {
    let lanes = r#"lanes: ["one-point", "two-point", "adaptive", "one-point,baseline=none"], model: {"rho-min": 0.375, "rho-max": 0.375"#;
    let [free, mut raised, rent] = [0, 0, 100]
        .map(|cost| experiment("2022-w08", &format!(r#"{lanes}, "fixed-cost": {cost}}}"#)));
    raised.tweaks.push(Tweak { at: 1000, change: Change::FixedCost(100.0) });
    let end = |experiment: &Experiment, seed, lane| {
        experiment.runner(&experiment.nth_instance(seed), lane).finish(&Cancel::default()).wait()
    };
    for (seed, lane) in (0..12).zip((0..3).cycle()) {
        // Lane 2 is adaptive. It centres its losses on a running mean, which takes a few steps to
        // follow a jump, so it may end a little way off.
        for (costly, limit) in [(&rent, 1e-14), (&raised, if lane == 2 { 0.01 } else { 1e-14 })] {
            let apart = squared_distance(&end(&free, seed, lane).x, &end(costly, seed, lane).x);
            assert!(apart < limit, "lane {lane}: {apart}");
        }
    }
    // Without a baseline, an independent NumPy implementation ends at a median objective of 850.
    let above = (0..600).map(|seed| f64::from(end(&rent, seed, 3).objective > Some(850.0)));
    let share = above.sum::<f64>() / 600.0;
    zoview_testing::assert_near(share, 0.5, 0.5 * (2.0_f64 / 600.0).sqrt(), "the share above that");
}

/// The first variable has a slope, the second sits at its optimum, and the third does nothing.
#[test]
fn a_slope_and_a_curvature_show_and_noise_does_not() {
    for seed in 0..100 {
        let (mut rng, mut effects) = (Seed(seed).stream(Purpose::Samples), Effects::default());
        for _ in 0..40 {
            let mut pair = || {
                let d = [0; 3].map(|_| 0.3 * normal(&mut rng));
                let loss =
                    |side: f64| 5.0 + side * d[0] + 4.0 * d[1] * d[1] + 0.2 * normal(&mut rng);
                MirroredPair { offset: d.into(), losses: [1.0, -1.0].map(loss) }
            };
            let pairs: Vec<MirroredPair> = (0..12).map(|_| pair()).collect();
            effects.add(&pairs);
        }
        let [slope, curvature, idle] = effects.sizes().unwrap()[..] else { panic!() };
        // The curvature's standard error is under 0.1.
        assert!(
            slope > 0.5 && (curvature - 4.0).abs() < 0.4 && idle == 0.0,
            "{slope} {curvature} {idle}"
        );
    }
}
