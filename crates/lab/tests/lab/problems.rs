//! The built-in problems, and the normal draws that they use.

use rand::RngExt;
use rand_distr::StandardNormal;
use zoview_base::quantiles::median;
use zoview_engine::draw::{TAIL, normal};
use zoview_engine::problem::{Draw, Exact};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::norm;
use zoview_lab::experiment::Ending;
use zoview_lab::problems::{BuiltIn, RunState};
use zoview_testing::{assert_mean, assert_near};
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::support::experiment;

/// The expected gaps between the starting and the best objective come from an independent
/// implementation.
#[test]
fn the_best_known_points_agree_with_the_reference() {
    for (name, gap, digit) in
        [("credit", 0.288, 1e-3), ("newsvendor", 3103.0, 1.0), ("valley", 24.2, 1e-9)]
    {
        let instance = experiment(name, "").instance();
        let best = instance.exact(0).unwrap().best_known(&Cancel::default());
        let start = instance.start_objective(0).unwrap();
        assert!((start - best.objective - gap).abs() <= 0.5 * digit, "{name}: {best:?}");
        let z = instance.space.inner(&best.x);
        let slope = norm(&instance.scaled(0, 0.0).unwrap().gradient(&z));
        assert!(slope < 1e-4 * gap, "{name}: {slope}");
    }
}

#[test]
fn the_exact_objective_is_the_mean_of_the_samples() {
    let cases: [(&str, &[f64]); 7] = [
        ("credit", &[0.9, -1.1, 0.3, 0.8, 0.5]),
        ("credit", &[-3.0, 1.0, 8.0, 0.0, 9.0]),
        ("newsvendor", &[20.0, 480.0]),
        ("newsvendor", &[29.5, 40.0]),
        ("newsvendor", &[12.0, 1000.0]),
        ("valley", &[0.5, 0.3]),
        ("valley", &[1.0, 1.0]),
    ];
    let mut rng = Seed(4).stream(Purpose::Samples);
    for (problem, x) in cases {
        let instance = experiment(problem, "").instance();
        let model = instance.exact(0).unwrap();
        let losses = (0..4000).map(|_| model.mean_loss(x, 50, &mut rng));
        assert_mean(losses, model.objective(x), &format!("{problem} at {x:?}"));
    }
}

#[test]
fn a_batch_keeps_its_data_when_it_is_evaluated_elsewhere() {
    let (instance, cancel) = (experiment("newsvendor", "").instance(), Cancel::default());
    let mut run = RunState::new(Seed(4).stream(Purpose::Samples));
    // At $20 the demand is about 500, so an order of 100 sells out whatever price is then charged.
    let mut draws = [Draw::at(vec![20.0, 700.0], 30)];
    assert!(instance.weeks[0].answer(&mut draws, &mut run, &cancel).is_ok());
    let batch = draws[0].observed.take().unwrap().batch;
    assert_near(batch.loss_at(&[30.0, 100.0], &mut run, &cancel), 1000.0 - 3000.0, 0.0, "f");
}

#[test]
#[ignore = "slow, so left to CI"]
fn the_papers_methods_do_sensibly_on_every_problem() {
    for name in BuiltIn::names() {
        for batch in ["growing", "single"] {
            let experiment = experiment(name, &format!("batch: {batch:?}, seed: 606"));
            let (first, cancel) = (experiment.instance(), Cancel::default());
            let best = first.exact(0).unwrap().best_known(&cancel).objective;
            for (lane, least) in [0.7, 0.75, 0.25].into_iter().enumerate() {
                let run = |seed| {
                    experiment.runner(&experiment.nth_instance(seed), lane).finish(&cancel).wait()
                };
                let outcomes: Vec<_> = (0..40).map(run).collect();
                let left = median(outcomes.iter().map(|outcome| outcome.objective.unwrap())) - best;
                let closed = 1.0 - left / (first.start_objective(0).unwrap() - best);
                let unsound =
                    outcomes.iter().filter(|outcome| outcome.ending != Ending::Finished).count();
                assert!(
                    closed > least && unsound <= 4,
                    "{name}, {batch}, lane {lane}: {closed}, {unsound}"
                );
            }
        }
    }
}

#[test]
fn normal_draws_differ_from_rand_distr_only_in_the_last_bits_of_the_tail() {
    let [mut ours, mut theirs] = [Seed(1); 2].map(|seed| seed.stream(Purpose::Directions));
    let mut in_the_tail = 0;
    for _ in 0..2_000_000 {
        let (x, expected): (f64, f64) = (normal(&mut ours), theirs.sample(StandardNormal));
        in_the_tail += u32::from(x.abs() > TAIL);
        assert!(x == expected || x.abs() > TAIL && (x - expected).abs() < 2e-15);
    }
    assert!(in_the_tail > 100);
}
