//! Tests that the point which a user is given is right: under rare losses, at every budget, and
//! with on/off and whole-number variables.

use zoview_engine::rand::{RngExt, SeedableRng};
use zoview_engine::{Method, Minimum, Options, Param, Search, Variable, Verdict, minimise_with};

use crate::family::{Case, Generator, free, normal, sum, unspoilt};

const SEEDS: std::ops::Range<u64> = 0..20;

fn surrogate(budget: u64) -> Options {
    Options::new(Method::Surrogate).budget(budget)
}

fn bounded(start: f64, min: f64, max: f64) -> Variable {
    Variable::new(start).within(min, max)
}

fn switch(start: f64) -> Variable {
    bounded(start, 0.0, 1.0).integer()
}

/// Minimises `case` once with each of the [`SEEDS`].
fn minima(case: &Case, options: &Options) -> Vec<Minimum> {
    let minimum = |seed| {
        let rng = &mut Generator::seed_from_u64(seed);
        let loss = |x: &[f64]| (case.sample)(x, (case.regret)(x), rng);
        minimise_with(loss, case.variables.clone(), &options.clone().seed(seed)).unwrap()
    };
    SEEDS.map(minimum).collect()
}

/// Each unit of load earns 6, but on one day in a hundred a breakdown costs 100 times its square.
/// So F is best at a load of 3, while the typical day is best at the upper bound.
fn breakdowns(start: f64) -> Case {
    Case {
        name: "breakdowns",
        variables: vec![bounded(start, 0.0, 12.0)],
        regret: |x| (x[0] - 3.0).powi(2),
        sample: |x, _, rng| {
            let breakdown = if rng.random_bool(0.01) { 100.0 * x[0] * x[0] } else { 0.0 };
            breakdown - 6.0 * x[0] + normal(rng)
        },
    }
}

#[test]
fn no_gain_is_claimed_that_rare_losses_would_undo() {
    let case = breakdowns(2.5);
    for options in [surrogate(1000), Options::new(Method::Adaptive).budget(1000)] {
        for found in minima(&case, &options) {
            let is_far_worse = (case.regret)(&found.candidate) > 9.0;
            assert!(!is_far_worse || (found.verdict != Verdict::Better && found.x == [2.5]));
        }
    }
}

#[test]
fn the_search_comes_to_count_rare_losses_that_depend_on_x() {
    let case = breakdowns(8.0);
    let regrets = case.regrets(&surrogate(5000), SEEDS, unspoilt);
    // The start has a regret of 25, and the best point of the typical day has 81. Rank 14 is two
    // standard errors above the median.
    assert!(regrets[14] < 25.0, "{regrets:?}");
}

/// The fresh samples at the start usually miss its breakdowns, and then make it look the better.
#[test]
fn a_point_with_smaller_rare_losses_is_not_called_worse() {
    let found = minima(&breakdowns(11.0), &surrogate(4000));
    assert!(found.iter().filter(|found| found.candidate[0] < 8.0).count() > 10);
    assert!(found.iter().all(|found| found.verdict != Verdict::Worse), "{found:?}");
}

#[test]
fn the_search_comes_to_count_rare_losses_of_which_only_the_rate_depends_on_x() {
    let case = Case {
        name: "accidents",
        sample: |x, _, rng| {
            let accident = if rng.random_bool(1e-4 * x[0] * x[0]) { 1e4 } else { 0.0 };
            accident - 6.0 * x[0] + normal(rng)
        },
        ..breakdowns(2.5)
    };
    let regrets = case.regrets(&surrogate(10_000), SEEDS, unspoilt);
    assert!(regrets[14] < 25.0, "{regrets:?}");
}

/// Each ticket costs more than the last, and one draw in a hundred wins 600 a ticket. So F is best
/// with 6 tickets, while the typical draw is best with none.
#[test]
fn rare_windfalls_count_as_rare_losses_do() {
    let case = Case {
        name: "lottery",
        variables: vec![bounded(5.5, 0.0, 8.0)],
        regret: |x| 0.5 * (x[0] - 6.0).powi(2),
        sample: |x, _, rng| {
            let prize = if rng.random_bool(0.01) { 600.0 * x[0] } else { 0.0 };
            0.5 * x[0] * x[0] - prize + normal(rng)
        },
    };
    let found = minima(&case, &surrogate(5000));
    assert!(found.iter().all(|found| found.x[0] > 3.0), "{found:?}");
    assert!(found.iter().filter(|found| found.candidate[0] > 2.0).count() >= 14, "{found:?}");
}

#[test]
fn outcomes_that_are_only_wins_or_losses_are_not_taken_for_rare_losses() {
    let case = Case {
        name: "defects",
        variables: vec![bounded(1.0, 0.0, 8.0)],
        regret: |x| 0.012 * (x[0] - 5.0).powi(2),
        sample: |_, regret, rng| f64::from(rng.random_bool(0.07 + regret)),
    };
    let found = minima(&case, &surrogate(8000));
    assert!(found.iter().filter(|found| found.x == found.candidate).count() >= 19, "{found:?}");
}

#[test]
fn wins_that_happen_to_agree_are_not_reported_as_certain() {
    let case = Case {
        name: "mostly wins",
        variables: vec![bounded(1.0, 0.0, 8.0)],
        regret: |x| 0.01 * (x[0] - 5.0).powi(2),
        sample: |_, regret, rng| f64::from(rng.random_bool(0.3 + regret)),
    };
    let found = minima(&case, &surrogate(100));
    assert!(found.iter().all(|found| found.value.standard_error > 0.0), "{found:?}");
}

#[test]
fn rare_losses_of_very_different_sizes_are_counted_once_they_outweigh_the_gain() {
    let case = Case {
        name: "claims",
        sample: |x, _, rng| {
            let size = 400.0 * x[0] * x[0] * (1.5 * normal(rng) - 1.125).exp();
            (if rng.random_bool(0.01) { size } else { 0.0 }) - 6.0 * x[0] + normal(rng)
        },
        ..breakdowns(2.5)
    };
    let still_drops =
        |seed: &u64| case.search(&surrogate(3000).seed(*seed), unspoilt).outliers() > 12;
    assert!(SEEDS.filter(still_drops).count() <= 1);
}

/// The idle switches change the lead by chance again and again, and each new leader gives the first
/// switch another chance to win by luck.
#[test]
fn a_long_contest_does_not_end_on_a_lucky_win() {
    let case = Case {
        name: "idle switches",
        variables: vec![switch(0.0); 5],
        regret: |x| 0.7 * x[0] + 0.7 * (1.0 - x[1]),
        sample: |_, regret, rng| regret + normal(rng),
    };
    let regrets = case.regrets(&surrogate(3000), 0..100, unspoilt);
    assert_eq!(regrets[99], 0.0, "{regrets:?}");
}

/// The typical loss is least at 6 and very precise, but the faults move the best point to 5.7.
#[test]
fn a_standard_error_allows_for_the_losses_that_were_dropped() {
    let case = Case {
        name: "faults that lean",
        variables: vec![bounded(0.0, -2.0, 12.0)],
        regret: |x| (x[0] - 5.7).powi(2),
        sample: |x, _, rng| {
            let fault = if rng.random_bool(0.001 * (x[0] + 2.0)) { 600.0 } else { 0.0 };
            (x[0] - 6.0).powi(2) + fault + 0.1 * normal(rng)
        },
    };
    let misleads = |seed: &u64| {
        let search = case.search(&surrogate(3000).seed(*seed), unspoilt);
        (search.answer()[0] - 5.7).abs() > 3.0 * search.standard_errors().unwrap()[0]
    };
    assert!(SEEDS.filter(misleads).count() <= 1);
}

#[test]
fn a_curved_valley_is_followed_to_its_end() {
    let case = Case {
        name: "banana",
        variables: vec![Variable::new(-1.0).scale(1.0), Variable::new(2.0).scale(1.0)],
        regret: |x| 60.0 * (x[1] - 1.0 - x[0] * x[0]).powi(2) + (1.2 - x[0]).powi(2),
        sample: |_, regret, rng| regret + 0.1 * normal(rng),
    };
    // A survey that keeps the whole way behind it leaves a regret of about 0.1.
    let regrets = case.regrets(&surrogate(5000), SEEDS, unspoilt);
    assert!(regrets[14] < 0.02, "{regrets:?}");
}

/// A bowl with a huge penalty not far beyond its best point.
fn penalty() -> Case {
    Case {
        name: "penalty",
        variables: free(2, 0.0, 1.0),
        regret: |x| if x[1] < -3.7 { 1e7 } else { (x[0] - 1.0).powi(2) + (x[1] + 3.0).powi(2) },
        sample: |_, regret, rng| regret + 0.05 * normal(rng),
    }
}

#[test]
fn a_penalty_that_only_the_probes_meet_does_not_count_against_the_answer() {
    let found = minima(&penalty(), &surrogate(400));
    assert!(found.iter().any(|found| found.outliers > 0));
    assert!(found.iter().all(|found| found.verdict == Verdict::Better), "{found:?}");
}

#[test]
fn a_penalty_that_rises_smoothly_does_not_count_against_the_answer_either() {
    let case = Case {
        name: "graded penalty",
        variables: vec![Variable::new(0.0)],
        regret: |x| (x[0] - 2.0).powi(2) + 1e5 * (x[0] - 2.4).max(0.0).powi(2),
        sample: |_, regret, rng| regret + 0.02 * normal(rng),
    };
    let is_good = |found: &&Minimum| (case.regret)(&found.candidate) < 2.0;
    let found = minima(&case, &surrogate(1000));
    assert!(found.iter().filter(is_good).count() > 10, "{found:?}");
    assert!(found.iter().filter(is_good).all(|found| found.x == found.candidate), "{found:?}");
}

/// Away from the start, one sample in fifty loses 1,500, which more than undoes the gain of 10.
#[test]
fn a_penalty_does_not_hide_rare_losses_of_about_its_size() {
    let case = Case {
        sample: |x, regret, rng| {
            let mishap = if x[1] < -1.0 && rng.random_bool(0.02) { 1500.0 } else { 0.0 };
            regret.min(4000.0) + mishap + 0.05 * normal(rng)
        },
        ..penalty()
    };
    let found = minima(&case, &surrogate(1000));
    assert!(found.iter().all(|found| found.x[1] >= -1.0), "{found:?}");
}

#[test]
fn failures_at_random_do_not_lose_a_plain_gain() {
    let case = Case {
        name: "flaky",
        variables: free(1, 3.0, 1.0),
        regret: |x| x[0] * x[0],
        sample: |_, regret, rng| if rng.random_bool(0.4) { f64::NAN } else { regret },
    };
    let found = minima(&case, &surrogate(200));
    let is_measured = |found: &&Minimum| found.start.samples > 0 && found.candidate[0].abs() < 1.0;
    let kept = found.iter().filter(is_measured).filter(|found| found.x == [3.0]).count();
    // All five samples at the answer fail once in a hundred runs.
    assert!(kept <= 1, "{found:?}");
}

#[test]
fn the_start_is_the_answer_unless_it_is_beaten() {
    let case = Case {
        name: "bowl",
        variables: free(3, 0.0, 1.0),
        regret: |x| sum(x, |_, x| x * x),
        sample: |_, regret, rng| regret + normal(rng),
    };
    for options in [surrogate(200), Options::new(Method::Adaptive).budget(200)] {
        let found = minima(&case, &options);
        assert!(found.iter().all(|found| found.candidate != [0.0; 3]));
        // If one run in a hundred were fooled, two of twenty would be over three standard errors
        // too many.
        assert!(found.iter().filter(|found| found.x != [0.0; 3]).count() < 2, "{found:?}");
    }
}

/// Five fresh samples of so skewed a loss seldom give the verdict `Better`.
#[test]
fn a_large_gain_is_recommended_even_if_the_fresh_samples_are_too_few_to_prove_it() {
    let found = minima(&skewed_bowl(), &surrogate(200));
    let is_unproven = |found: &&Minimum| found.verdict == Verdict::Unclear;
    let recommended = found.iter().filter(is_unproven).filter(|found| found.x == found.candidate);
    assert!(2 * recommended.count() > found.len(), "{found:?}");
}

/// A bowl whose noise is a log-normal factor on F.
fn skewed_bowl() -> Case {
    Case {
        name: "skewed bowl",
        variables: free(4, 3.0, 2.0),
        regret: |x| sum(x, |i, x| 4.0_f64.powf(i) * x * x) + (x[0] * x[3]).powi(2),
        sample: |_, regret, rng| regret * (normal(rng) - 0.5).exp() + normal(rng),
    }
}

/// Checks that the median regret does not rise, beyond noise, from one of the `budgets` to the
/// next, and that it falls from the first to the last.
fn check_regret_falls(case: &Case, budgets: &[u64]) {
    // Of 21 sorted values, those at ranks 5 and 15 are two standard errors from the median.
    let limits = |&budget: &u64| {
        let regrets = case.regrets(&surrogate(budget), 0..21, unspoilt);
        (regrets[5], regrets[10], regrets[15])
    };
    let all: Vec<(f64, f64, f64)> = budgets.iter().map(limits).collect();
    assert!(all.windows(2).all(|two| two[1].1 <= two[0].2), "{}: {all:?}", case.name);
    assert!(all[all.len() - 1].1 < all[0].0, "{}: {all:?}", case.name);
}

#[test]
fn more_samples_give_a_better_answer_where_the_noise_is_least_away_from_the_best() {
    let case = Case {
        name: "quiet elsewhere",
        variables: vec![bounded(4.0, 0.0, 6.0).scale(3.0)],
        regret: |x| 0.04 * (x[0] - 2.0).powi(2),
        sample: |x, regret, rng| regret + 0.4 * (x[0] - 3.0) * normal(rng),
    };
    check_regret_falls(&case, &[1000, 2500, 2501, 5000, 20_000]);
}

#[test]
#[ignore = "slow, so left to CI"]
fn more_samples_give_a_better_answer_under_skewed_noise_and_beside_a_penalty() {
    check_regret_falls(&penalty(), &[1000, 5000, 20_000]);
    check_regret_falls(&skewed_bowl(), &[1000, 2500, 2501, 5000, 20_000]);
}

/// Checks that at least 19 of 20 searches end with a regret of at most `tolerance`.
fn check_solved(case: &Case, budget: u64, tolerance: f64) {
    let regrets = case.regrets(&surrogate(budget), SEEDS, unspoilt);
    assert!(regrets[18] <= tolerance, "{}: {regrets:?}", case.name);
}

#[test]
fn switches_with_small_effects_are_set_right_beside_one_with_a_large_effect() {
    let case = Case {
        name: "four switches",
        variables: vec![switch(1.0), switch(0.0), switch(1.0), switch(0.0)],
        regret: |x| 25.0 * x[0] + (1.0 - x[1]) + 0.8 * x[2] + 1.5 * (1.0 - x[3]),
        sample: |_, regret, rng| regret + 0.1 * normal(rng),
    };
    check_solved(&case, 200, 0.0);
}

#[test]
fn a_switch_a_count_and_a_continuous_variable_are_found_together() {
    let case = Case {
        name: "mixed",
        variables: vec![
            switch(0.0),
            bounded(0.2, 0.01, 10.0).log(),
            bounded(9.0, 0.0, 10.0).integer(),
        ],
        regret: |x| 5.0 * (1.0 - x[0]) + 0.3 * (x[1] - 1.5).powi(2) + (x[2] - 3.0).powi(2),
        sample: |_, regret, _| regret,
    };
    check_solved(&case, 100, 0.05);
}

#[test]
fn without_noise_no_point_seen_and_no_neighbour_is_better_than_the_answer() {
    let loss = |x: &[f64]| {
        let ripple = sum(x, |i, x| 2.0 * (2.3 * x + i).sin());
        (x[0] + x[1] - 9.0).powi(2) + 0.3 * (x[1] - x[2]).powi(2) + ripple
    };
    for (seed, common_seeds) in SEEDS.zip([false, true].into_iter().cycle()) {
        let options = surrogate(300).seed(seed).with(Param::CommonSeeds, common_seeds).unwrap();
        let mut search = Search::new(vec![bounded(1.0, 0.0, 9.0).integer(); 3], &options).unwrap();
        let mut lowest = f64::INFINITY;
        while let Ok(requests) = search.ask() {
            for request in requests {
                lowest = lowest.min(loss(&request.x));
                search.tell(request.id, loss(&request.x)).unwrap();
            }
        }
        let answer = search.answer();
        for (variable, step) in (0..3).flat_map(|variable| [(variable, -1.0), (variable, 1.0)]) {
            let mut neighbour = answer.clone();
            neighbour[variable] = (answer[variable] + step).clamp(0.0, 9.0);
            lowest = lowest.min(loss(&neighbour));
        }
        assert!(loss(&answer) == lowest && search.samples() <= 300, "{seed}: {answer:?}");
    }
}

#[test]
fn whole_numbers_that_fail_are_not_the_answer() {
    let case = Case {
        name: "too many",
        variables: vec![bounded(2.0, 0.0, 12.0).integer(), Variable::new(0.0)],
        regret: |x| if x[0] > 7.0 { f64::NAN } else { 7.0 - x[0] + (x[1] - 1.0).powi(2) },
        sample: |_, regret, rng| regret + 0.1 * normal(rng),
    };
    check_solved(&case, 400, 0.5);
}
