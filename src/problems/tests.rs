use super::*;
use crate::cancel::Cancel;
use crate::experiment::Ending;
use crate::problem::Exact;
use crate::stream::{Purpose, Seed};
use crate::study::stats::median;
use crate::testing::{assert_mean, assert_near, experiment};

/// The gaps from the start are those of an independent implementation.
#[test]
fn the_best_known_points_agree_with_the_reference() {
    for (name, gap, digit) in
        [("credit", 0.288, 1e-3), ("newsvendor", 3103.0, 1.0), ("valley", 24.2, 1e-9)]
    {
        let instance = experiment(name, "").instance();
        let best = instance.worlds[0].best_known(&Cancel::default());
        assert!(
            (instance.start_objective(0) - best.objective - gap).abs() <= 0.5 * digit,
            "{name}: {best:?}"
        );
        let slope =
            crate::vector::norm(&instance.scaled(0, 0.0).gradient(&instance.space.inner(&best.x)));
        assert!(slope < 1e-4 * gap, "{name}: {slope}");
    }
}

#[test]
fn the_exact_objective_is_the_mean_of_the_samples() {
    let cases: [(BuiltIn, &[f64]); 7] = [
        (BuiltIn::Credit, &[0.9, -1.1, 0.3, 0.8, 0.5]),
        (BuiltIn::Credit, &[-3.0, 1.0, 8.0, 0.0, 9.0]),
        (BuiltIn::Newsvendor, &[20.0, 480.0]),
        (BuiltIn::Newsvendor, &[29.5, 40.0]),
        (BuiltIn::Newsvendor, &[12.0, 1000.0]),
        (BuiltIn::Valley, &[0.5, 0.3]),
        (BuiltIn::Valley, &[1.0, 1.0]),
    ];
    let mut rng = Seed(4).stream(Purpose::Samples);
    for (problem, x) in cases {
        let world = World::Formula(problem);
        let losses = (0..4000).map(|_| world.evaluate(x, &world.draw(x, 50, &mut rng)));
        assert_mean(losses, world.objective(x), &format!("{problem} at {x:?}"));
    }
}

#[test]
fn a_batch_keeps_its_data_when_it_is_evaluated_elsewhere() {
    let world = World::Formula(BuiltIn::Newsvendor);
    // At $20 about 500 are wanted, so an order of 100 sells out, whatever is then charged.
    let batch = world.draw(&[20.0, 700.0], 30, &mut Seed(4).stream(Purpose::Samples));
    assert_near(world.evaluate(&[30.0, 100.0], &batch), 1000.0 - 3000.0, 0.0, "f");
}

#[test]
fn the_papers_methods_do_sensibly_on_every_problem() {
    for &name in BuiltIn::NAMES {
        for batch in ["growing", "single"] {
            let experiment = experiment(name, &format!("batch: {batch:?}, seed: 606"));
            let (first, cancel) = (experiment.instance(), Cancel::default());
            let best = first.worlds[0].best_known(&cancel).objective;
            for (lane, least) in [0.7, 0.75, 0.25].into_iter().enumerate() {
                let run =
                    |seed| experiment.runner(&experiment.nth_instance(seed), lane).finish(&cancel);
                let outcomes: Vec<_> = (0..40).map(run).collect();
                let left = median(outcomes.iter().map(|outcome| outcome.objective)) - best;
                let closed = 1.0 - left / (first.start_objective(0) - best);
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
