//! `surrogate` on problems that it knows only by their losses.

#[allow(dead_code, unused_imports, reason = "the benchmark reports on the held-out half")]
mod family;

use family::{Case, Generator, normal, published, tuning, unspoilt};
use zoview::rand::{RngExt, SeedableRng};
use zoview::{Method, Options, Param, Search, Variable, minimise};

fn surrogate() -> Options {
    Options::new(Method::Surrogate)
}

fn case(name: &str) -> Case {
    tuning().into_iter().find(|case| case.name == name).unwrap()
}

/// The median of sorted regrets, between the ranks that lie two standard errors either side of it.
fn median(regrets: &[f64]) -> [f64; 3] {
    let (middle, reach) = (regrets.len() / 2, (regrets.len() as f64).sqrt().round() as usize);
    [middle - reach, middle, middle + reach].map(|rank| regrets[rank])
}

#[test]
fn it_is_far_ahead_of_the_best_outside_peers() {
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
fn it_copes_with_odd_noise_kinks_bounds_and_wrong_scales() {
    for case in tuning() {
        let start =
            (case.regret)(&Search::new(case.variables.clone(), &surrogate()).unwrap().answer());
        let [.., high] = median(&case.regrets(
            &surrogate(),
            0..if case.variables.len() > 20 { 5 } else { 15 },
            unspoilt,
        ));
        assert!(
            high < start * if case.variables.len() > 20 { 0.15 } else { 0.03 },
            "{}: {high} of {start}",
            case.name
        );
    }
}

#[test]
fn one_wild_loss_in_a_hundred_at_most_doubles_the_regret() {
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

#[test]
fn two_hundred_calls_close_nine_tenths_of_the_gap_on_a_sphere() {
    let sphere = case("sphere").regret;
    let regret = |seed| {
        let rng = &mut Generator::seed_from_u64(seed);
        sphere(&minimise(|x| sphere(x) + 0.1 * normal(rng), [0.0; 5], 200).unwrap().x)
    };
    let mut regrets: Vec<f64> = (0..41).map(regret).collect();
    regrets.sort_by(f64::total_cmp);
    assert!(median(&regrets)[2] < 0.5, "{regrets:?}");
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
        requests.len() == 16
            && requests[3].seed == requests[0].seed
            && requests[4].seed != requests[0].seed
    );
}

#[test]
fn the_units_of_f_and_of_a_variable_leave_its_path_the_same() {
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

#[test]
fn two_standard_errors_mostly_cover_the_best_point() {
    for name in ["sphere", "scales too large", "noise grows"] {
        let mut misses: Vec<f64> = Vec::new();
        for seed in 0..40 {
            let search = case(name).search(&surrogate().seed(seed).budget(2000), unspoilt);
            misses.extend(
                search
                    .answer()
                    .iter()
                    .zip(search.standard_errors().unwrap())
                    .map(|(x, error)| (x - 1.0).abs() / error),
            );
        }
        let share = |within: f64| {
            misses.iter().filter(|&&miss| miss < within).count() as f64 / misses.len() as f64
        };
        let error = (0.25 / misses.len() as f64).sqrt();
        // They are not needlessly wide either: a fifth of one would cover 16% if they were exact.
        assert!(
            share(2.0) > 0.9 - 2.0 * error && share(0.2) < 0.3 + 2.0 * error,
            "{name}: {} and {}",
            share(2.0),
            share(0.2)
        );
    }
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
