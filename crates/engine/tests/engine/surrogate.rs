//! Tests of `surrogate` on problems that it knows only by their losses.

use zoview_engine::rand::{RngExt, SeedableRng};
use zoview_engine::{Method, Options, Param, Search, Variable, Verdict, minimise};

use crate::family::{
    Case, Generator, geometric_mean, held_out, lopsided, normal, published, traps, tuning,
    unspoilt, wild_by_valleys, wild_tuning,
};

fn surrogate() -> Options {
    Options::new(Method::Surrogate)
}

/// Finds a test problem by its name.
fn case(name: &str) -> Case {
    [tuning(), traps(), held_out()].concat().into_iter().find(|case| case.name == name).unwrap()
}

/// Returns a lower confidence limit, the median and an upper confidence limit of the sorted
/// `regrets`. The limits are the values whose ranks lie two standard errors from the middle.
fn median(regrets: &[f64]) -> [f64; 3] {
    let (middle, reach) = (regrets.len() / 2, (regrets.len() as f64).sqrt().round() as usize);
    [middle - reach, middle, middle + reach].map(|rank| regrets[rank])
}

#[test]
#[ignore = "slow, so left to CI"]
fn surrogate_is_far_ahead_of_the_best_other_optimisers() {
    let ratios = published().map(|(case, peer)| {
        median(&case.regrets(&surrogate(), 0..41, unspoilt)).map(|regret| regret / peer)
    });
    assert!(ratios.iter().all(|[low, ..]| *low < 1.5), "{ratios:?}");
    assert!(
        ratios.iter().map(|[.., high]| high.ln()).sum::<f64>() / 6.0 < 0.15_f64.ln(),
        "{ratios:?}"
    );
}

#[test]
#[ignore = "slow, so left to CI"]
fn surrogate_copes_with_odd_noise_kinks_bounds_and_wrong_scales() {
    for case in tuning() {
        let start = (case.regret)(&case.start());
        let (seeds, share) = if case.variables.len() > 20 { (0..5, 0.15) } else { (0..15, 0.03) };
        let [.., high] = median(&case.regrets(&surrogate(), seeds, unspoilt));
        assert!(high < start * share, "{}: {high} of {start}", case.name);
    }
}

#[test]
#[ignore = "slow, so left to CI"]
fn one_outlier_or_failure_in_a_hundred_at_most_doubles_the_regret() {
    let spoilers: [fn(f64, &mut Generator) -> f64; 3] = [
        |loss, rng| if rng.random_bool(0.01) { 1e6 } else { loss },
        |loss, rng| if rng.random_bool(0.01) { loss + 100.0 } else { loss },
        |loss, rng| if rng.random_bool(0.01) { f64::NAN } else { loss },
    ];
    let case = case("scales too large");
    let [_, usual, _] = median(&case.regrets(&surrogate(), 0..41, unspoilt));
    for spoil in spoilers {
        let [.., high] = median(&case.regrets(&surrogate(), 0..41, spoil));
        assert!(high < 2.0 * usual, "{high} against {usual}");
    }
    let unguarded = surrogate().with(Param::Guard, false).unwrap();
    assert!(median(&case.regrets(&unguarded, 0..9, spoilers[1]))[1] > 2.0 * usual);
}

/// Returns an upper confidence limit on the share of the start's regret that the median run leaves.
fn most_left(case: &Case, options: &Options) -> f64 {
    case.share_left(median(&case.regrets(options, 0..21, unspoilt))[2])
}

#[test]
#[ignore = "slow, so left to CI"]
fn two_hundred_samples_leave_a_twentieth_of_the_gap() {
    let short = surrogate().budget(200);
    let left = geometric_mean(published().map(|(case, _)| most_left(&case, &short)));
    assert!(left < 0.05, "{left}");
    // pycma leaves 0.019 of the regret on these problems.
    let left = geometric_mean(wild_tuning().iter().map(|case| most_left(case, &short)));
    assert!(left < 0.019, "{left}");
}

#[test]
#[ignore = "slow, so left to CI"]
fn surrogate_reaches_a_far_corner_and_improves_on_step_functions_and_binary_outcomes() {
    for (name, budget, share) in
        [("far corner", 100, 0.04), ("stairs", 500, 0.8), ("match", 20_000, 0.8)]
    {
        let left = most_left(&case(name), &surrogate().budget(budget));
        assert!(left < share, "{name}: {left}");
    }
}

/// Without the bias correction, about a hundredth of the regret would be left at any budget.
#[test]
fn wide_probes_leave_no_bias_on_a_lopsided_bowl() {
    for case in lopsided() {
        let regrets = case.regrets(&surrogate().budget(1000), 0..11, unspoilt);
        let left = case.share_left(median(&regrets)[2]);
        assert!(left < 0.005, "{}: {left}", case.name);
    }
}

/// The coin's typical loss is lowest at x = 0.5, which leaves 0.057 of the regret. In "rare
/// disasters", the typical loss is lowest where disasters are most likely.
#[test]
fn surrogate_minimises_the_mean_and_not_the_typical_loss() {
    for (name, share) in [("coin", 0.03), ("rare disasters", 0.8)] {
        let left = most_left(&case(name), &surrogate());
        assert!(left < share, "{name}: {left}");
    }
    let typical = [("revision", "1"), ("survey", "500"), ("fault-share", "1"), ("steady", "off")]
        .into_iter()
        .fold(surrogate(), |options, (name, value)| options.with_text(name, value).unwrap());
    assert!(most_left(&case("rare disasters"), &typical) > 1.0);
}

#[test]
fn what_the_guard_drops_is_counted() {
    for budget in [300, 3000] {
        let (mut calls, mut wild) = (0, 0);
        let loss = |x: &[f64]| {
            calls += 1;
            let is_wild = calls % 100 == 50 && calls < budget * 9 / 10;
            wild += u64::from(is_wild);
            let noise = normal(&mut Generator::seed_from_u64(calls));
            (x[0] - 1.0).powi(2) + x[1] * x[1] + noise + if is_wild { 1e6 } else { 0.0 }
        };
        let outliers = minimise(loss, [0.0; 2], budget).unwrap().outliers;
        assert_eq!(outliers, wild);
    }
}

#[test]
fn an_answer_that_proves_worse_gives_way_to_the_start() {
    let mut calls = 0;
    // The slope reverses just as the search ends, so the fresh samples find the answer worse.
    let loss = |x: &[f64]| {
        calls += 1;
        if calls <= 184 { x[0] } else { -x[0] }
    };
    let found = minimise(loss, [Variable::new(0.5).within(0.0, 1.0)], 200).unwrap();
    assert_eq!((found.verdict, found.x, found.value), (Verdict::Worse, vec![0.5], found.start));
}

#[test]
fn common_seeds_help_and_many_points_are_asked_for_at_once() {
    let (common, (case, _)) =
        (surrogate().with(Param::CommonSeeds, true).unwrap(), &published()[4]);
    assert!(
        median(&case.regrets(&common, 0..21, unspoilt))[2]
            < median(&case.regrets(&surrogate(), 0..21, unspoilt))[0]
    );
    let requests = Search::new([0.0], &common).unwrap().ask().unwrap();
    assert!(
        requests.len() == 8
            && requests[3].seed == requests[0].seed
            && requests[4].seed != requests[0].seed
    );
}

#[test]
fn the_units_of_f_and_of_a_variable_leave_the_path_the_same() {
    let path = |shift: f64, factor: f64, unit: f64| {
        let variables =
            [Variable::new(2.0 * unit).scale(unit).at_least(0.0), Variable::new(-1.0).scale(3.0)];
        let mut search = Search::new(variables, &surrogate().budget(600)).unwrap();
        while let Ok(requests) = search.ask() {
            for request in requests {
                let (a, b) = (request.x[0] / unit, request.x[1]);
                assert!(a >= 0.0);
                let noise = 0.1 * normal(&mut Generator::seed_from_u64(request.seed.into()));
                search
                    .tell(
                        request.id,
                        shift + factor * ((a - 1.0).exp() - a + (a + b).powi(2) + noise),
                    )
                    .unwrap();
            }
        }
        [search.answer()[0] / unit, search.answer()[1]]
    };
    let plain = path(0.0, 1.0, 1.0);
    for other in
        [path(1e4, 1.0, 1.0), path(0.0, 1e-40, 1.0), path(0.0, 1e40, 1.0), path(0.0, 1.0, 1e-6)]
    {
        assert!(
            (other[0] - plain[0]).abs() + (other[1] - plain[1]).abs() < 1e-6,
            "{other:?} is not {plain:?}"
        );
    }
}

/// In each of these problems the best point has every variable at 1, except in "kinks", where every
/// variable is at 0.7.
#[test]
#[ignore = "slow, so left to CI"]
fn two_standard_errors_cover_the_best_point_wherever_they_are_given() {
    let names = ["sphere", "scales too large", "noise grows", "plateau", "failing region", "kinks"];
    for budget in [100, 400, 3000] {
        let mut misses: Vec<f64> = Vec::new();
        for (name, seed) in names.into_iter().flat_map(|name| (0..10).map(move |seed| (name, seed)))
        {
            let search = case(name).search(&surrogate().seed(seed).budget(budget), unspoilt);
            let best = if name == "kinks" { 0.7 } else { 1.0 };
            let errors = search.answer().into_iter().zip(search.standard_errors().unwrap());
            for (x, error) in errors.filter(|(_, error)| error.is_finite()) {
                misses.push((x - best).abs() / error);
            }
        }
        let count = misses.len() as f64;
        let share =
            |within: f64| misses.iter().filter(|&&miss| miss < within).count() as f64 / count;
        // The five or so variables of one run are correlated, so a run counts as one observation.
        let error = (0.9 * 0.1 / (count / 5.0)).sqrt();
        assert!(count > 40.0 && share(2.0) > 0.95 - error, "{budget}: {} of {count}", share(2.0));
        // The errors must not be far too wide either. If they were ten times too wide, 95% of the
        // misses would be within 0.2 errors.
        assert!(share(0.2) < 0.75, "{budget}: {}", share(0.2));
    }
}

/// Under heavy noise, x stalls on the floor of the "cigar" valley, and creeps along the "curved
/// valley". Neither case has converged, so a finite standard error would mislead.
#[test]
#[ignore = "slow, so left to CI"]
fn a_standard_error_is_seldom_given_where_x_has_stalled() {
    let [cases, _] = wild_by_valleys();
    for (name, noise) in [("cigar", 1), ("curved valley", 3)] {
        let (valley, _) = cases.iter().filter(|(case, _)| case.name == name).nth(noise).unwrap();
        let has_error = |seed: &u64| {
            let search = valley.search(&surrogate().seed(*seed).budget(5000), unspoilt);
            search.standard_errors().unwrap().iter().any(|error| error.is_finite())
        };
        // At a rate of one in twenty, the count in 100 runs has a mean of 5 and a variance of 4.75.
        let given = (0..100).filter(has_error).count() as f64;
        assert!(given < 5.0 + 2.0 * 4.75_f64.sqrt(), "{name}: {given}");
    }
}

#[test]
fn no_standard_error_is_given_while_x_moves_or_for_a_variable_without_effect() {
    for seed in 0..10 {
        let valley = published()[2].0.search(&surrogate().seed(seed).budget(100), unspoilt);
        assert_eq!(valley.standard_errors(), Some(vec![f64::INFINITY; 2]));
    }
    let mut given = [0; 2];
    for seed in 0..20 {
        let search = case("idle variables").search(&surrogate().seed(seed).budget(400), unspoilt);
        for (index, error) in search.standard_errors().unwrap().into_iter().enumerate() {
            given[index / 3] += usize::from(error.is_finite());
        }
    }
    assert!(given[0] > 15 && given[1] < 3, "{given:?} of 60 each");
}

#[test]
fn losses_that_say_nothing_or_are_absurd_do_no_harm() {
    let losses: [fn(&[f64]) -> f64; 5] =
        [|_| 7.0, |x| x[0], |x| 1e300 * x[0] * x[1], |x| x[1].floor(), |x| (x[0] - 0.4).sqrt()];
    let variables = [
        Variable::new(0.5).within(0.0, 1.0),
        Variable::new(0.5).within(-2.0, 2.0),
        Variable::new(3.0).within(3.0, 3.0),
    ];
    for loss in losses {
        let found = minimise(loss, variables.clone(), 3000).unwrap();
        assert!(
            found.x.iter().all(|x| x.is_finite())
                && found.x[2] == 3.0
                && loss(&found.x) <= loss(&[0.5, 0.5, 3.0]),
            "{found:?}"
        );
    }
}
