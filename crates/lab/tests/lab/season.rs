//! Tests of weeks that change during a run, and of the shock that is added to the losses.

use rayon::prelude::*;
use zoview_base::quantiles::median;
use zoview_engine::problem::Draw;
use zoview_engine::stream::Seed;
use zoview_lab::experiment::*;
use zoview_testing::{assert_mean, assert_mean_within};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::support::{experiment, patch, weeks};

/// Model constants that give every instance the same unit costs.
const FIXED_COSTS: &str = r#""rho-min": 0.375, "rho-max": 0.375"#;

/// Returns a season of the paper's eight weeks, under further `settings`.
fn season(settings: &str) -> Experiment {
    let weeks = Preset::in_turn(weeks());
    weeks.unwrap().experiment(&patch(&format!("season: true, {settings}"))).unwrap()
}

/// The reference figures are medians from an independent NumPy implementation, to one decimal. They
/// match the regret as read every 500 samples, which misses the peak at the start of each week.
#[test]
#[ignore = "slow, so left to CI"]
fn the_mean_regrets_match_the_reference() {
    let lanes =
        r#"lanes: ["one-point,baseline=none", "one-point", "one-point,s-max=1", "two-point"]"#;
    for (more, shock, references) in [
        ("", 0, &[6.6, 1.3, 1.3, 1.6][..]),
        ("", 5, &[8.5, 3.8, 2.2, 1.7]),
        (r#"schedules: "paper","#, 0, &[f64::NAN, 17.1, f64::NAN, 17.1]),
    ] {
        let season =
            season(&format!(r#"{more} {lanes}, model: {{"shock": {shock}, {FIXED_COSTS}}}"#));
        // The costs are fixed, so the best points need finding only once.
        let first = season.instance();
        for week in 0..8 {
            first.best(week).unwrap();
        }
        for (lane, &reference) in references.iter().enumerate().filter(|(_, r)| r.is_finite()) {
            let mean_regret = |seed| {
                let mut instance = first.clone();
                instance.seed = season.nth_instance(seed).seed;
                let mut runner = season.runner(&instance, lane);
                let regret = |clock: u64| {
                    runner.advance_and_score(500 * clock, &Cancel::default()).wait();
                    runner.outcome().regrets.unwrap().regret
                };
                (1..=80).map(regret).sum::<f64>() / 80.0
            };
            let regrets: Vec<f64> = (0..24).into_par_iter().map(mean_regret).collect();
            // The standard error of the median comes from the median absolute deviation. It allows
            // for the 24 seeds here and the 100 of the reference.
            let middle = median(regrets.iter().copied());
            let spread = 1.483 * median(regrets.iter().map(|regret| (regret - middle).abs()));
            let error = 1.253 * spread * (1.0 / 24.0 + 0.01_f64).sqrt();
            assert!(
                (middle - reference).abs() <= 0.05 + 4.0 * error,
                "lane {lane}, shock {shock}: {middle} ± {error} is not {reference}"
            );
        }
        // Keeping the first week's best prices all season has a mean regret of 13.6.
        let kept = (0..8).map(|week| {
            first.exact(week).unwrap().objective(&first.best(0).unwrap().x)
                - first.best(week).unwrap().objective
        });
        assert!((kept.sum::<f64>() / 8.0 - 13.6).abs() < 0.05);
    }
}

#[test]
fn one_point_keeps_tracking_by_default() {
    let season = season(r#"methods: ["one-point"]"#);
    let mean_regret = |seed| {
        let end = season.runner(&season.nth_instance(seed), 0).finish(&Cancel::default()).wait();
        end.regrets.unwrap().mean_regret
    };
    let regrets: Vec<f64> = (0..12).into_par_iter().map(mean_regret).collect();
    assert_mean_within(regrets, 1.0, 2.0, "the mean regret");
}

#[test]
fn the_mean_regret_and_the_probing_cost_count_every_sample() {
    let season = season(r#"methods: ["two-point"], budget: 25"#);
    let instance = season.instance();
    let regret = |week: usize, x: &[f64]| {
        instance.exact(week).unwrap().objective(x) - instance.best(week).unwrap().objective
    };
    let (mut standing, mut posted) = (0.0, 0.0);
    for k in 0..20 {
        let detail =
            season.runner(&instance, 0).inspect(10 * k, &Cancel::default()).wait().unwrap();
        // The second batch of a pair may fall in the next week.
        for (draw, clock) in detail.draws.iter().zip([10 * k, 10 * k + 5]) {
            standing += 5.0 * regret(clock as usize / 25, &detail.x);
            posted += 5.0 * regret(clock as usize / 25, &draw.point);
        }
    }
    let regrets = season.runner(&instance, 0).finish(&Cancel::default()).wait().regrets.unwrap();
    assert!((regrets.mean_regret - standing / 200.0).abs() < 1e-9);
    assert!((regrets.probing_cost - (posted - standing)).abs() < 1e-9);
}

#[test]
fn the_shock_has_its_spread_and_memory_and_stays_with_its_batch() {
    let experiment = experiment("valley", r#"model: {"shock": 3, "shock-memory": 0.6}"#);
    let instance = experiment.instance();
    let shocks = |seed| {
        let mut oracle = LaneOracle::new(&instance, Seed(seed), &experiment.settings, &[], 1.0);
        let (mut draws, cancel) = (vec![Draw::at(vec![1.0, 1.0], 1); 12], Cancel::default());
        assert!(oracle.answer(&mut draws, &cancel).is_ok());
        let seen: Vec<_> = draws.into_iter().map(|draw| draw.observed.unwrap()).collect();
        assert_eq!(oracle.loss_at(&[1.0, 1.0], &seen[0].batch, &cancel), seen[0].loss);
        (seen[10].batch.shock, seen[11].batch.shock, seen[11].loss)
    };
    let runs: Vec<_> = (0..4000).map(shocks).collect();
    assert_mean(runs.iter().map(|run| run.2 * run.2), 9.01, "the variance of f");
    assert_mean(runs.iter().map(|run| run.0 * run.1), 0.6 * 9.0, "the covariance");
}

#[test]
fn a_change_by_hand_lasts_until_the_next_week_begins() {
    let mut calendar = season("budget: 100").calendar();
    calendar.change(150, 5);
    let weeks = [0, 100, 149, 150, 199, 200, 5000].map(|clock| calendar.week_at(clock));
    assert_eq!(weeks, [0, 1, 1, 5, 5, 2, 7]);
    assert_eq!(calendar.stretches()[..4], [(0, 0), (100, 1), (150, 5), (200, 2)]);
}
