//! Tests of `minimise` and `Search` on problems that give only losses.

use rand_distr::StandardNormal;
use zoview_engine::rand::rngs::Xoshiro256PlusPlus as Generator;
use zoview_engine::rand::{RngExt, SeedableRng};
use zoview_engine::{
    Answer, ErrorKind, Method, Options, Param, Search, Stop, Variable, Verdict, minimise,
    minimise_with,
};

/// The number of runs over which a regret is averaged.
const SEEDS: u64 = 30;

fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

/// Returns a source of standard normal noise.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut rng = Generator::seed_from_u64(seed);
    move || rng.sample::<f64, _>(StandardNormal)
}

/// Returns the mean of `values` and its standard error.
fn mean(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (count * (count - 1.0))).sqrt())
}

fn adaptive(seed: u64) -> Options {
    Options::new(Method::Adaptive).seed(seed)
}

/// Returns the mean regret on a noisy sphere, and its standard error. `options` takes a seed.
/// `spoil` takes the number of a call and its loss, and returns the loss to report.
fn regrets(options: fn(u64) -> Options, spoil: impl Fn(u64, f64) -> f64) -> (f64, f64) {
    mean((0..SEEDS).map(|seed| {
        let (mut noise, mut calls) = (noise(seed), 0..);
        let loss = |x: &[f64]| spoil(calls.next().unwrap(), sphere(x) + 0.1 * noise());
        sphere(&minimise_with(loss, [0.0; 5], &options(seed)).unwrap().candidate)
    }))
}

#[test]
fn failures_huge_losses_and_spikes_leave_adaptive_about_as_good() {
    type Spoil = fn(u64, f64) -> f64;
    let cases: [(&str, Spoil); 6] = [
        ("a NaN in 100", |call, loss| if call % 100 == 7 { f64::NAN } else { loss }),
        ("10⁶ in the first call", |call, loss| if call == 0 { 1e6 } else { loss }),
        ("10⁶ early", |call, loss| if call == 31 { 1e6 } else { loss }),
        ("10⁶ later", |call, loss| if call == 200 { 1e6 } else { loss }),
        ("the largest number", |call, loss| if call % 1000 == 3 { f64::MAX } else { loss }),
        ("a spike in 100", |call, loss| if call % 100 == 7 { loss + 100.0 } else { loss }),
    ];
    let (clean, _) = regrets(adaptive, |_, loss| loss);
    for (what, spoil) in cases {
        let (regret, error) = regrets(adaptive, spoil);
        assert!(regret + 3.0 * error < 2.0 * clean, "{what}: {regret} ± {error} against {clean}");
    }
    let (frozen, error) =
        regrets(|seed| adaptive(seed).with(Param::Guard, false).unwrap(), cases[3].1);
    assert!(frozen - 3.0 * error > 100.0 * clean, "{frozen}");
}

#[test]
fn a_rare_gain_is_no_outlier() {
    let mut rng = Generator::seed_from_u64(1);
    let loss = |x: &[f64]| 1e-3 * x[0] - 100.0 * f64::from(rng.random_bool(0.01));
    assert_eq!(minimise_with(loss, [0.0], &adaptive(1)).unwrap().outliers, 0);
}

#[test]
fn every_method_counts_and_skips_failures() {
    for &method in Method::ALL {
        let mut options = Options::new(method);
        if Param::StepSize.applies_to(method) {
            options = options.with(Param::StepSize, 1e-5).unwrap();
        }
        let mut search = Search::new([0.0; 2], &options).unwrap();
        let mut failures = 0;
        let stop = loop {
            let requests = match search.ask() {
                Ok(requests) => requests,
                Err(stop) => break stop,
            };
            for request in requests {
                let fails = request.id % 5 == 0;
                failures += u64::from(fails);
                let answer = if fails { Answer::Failed } else { sphere(&request.x).into() };
                search.tell(request.id, answer).unwrap();
            }
        };
        assert_eq!((stop, search.failed()), (Stop::Budget, failures), "{method}");
    }
}

#[test]
fn no_probe_leaves_the_bounds_and_an_optimum_on_one_is_reached() {
    let variables = [
        Variable::new(0.1).within(-0.3, 0.4).scale(1.0),
        Variable::new(2.0).at_least(1.7),
        Variable::new(0.0).within(-5.0, 5.0),
        Variable::new(3.0).within(3.0, 3.0),
    ];
    let paper = |method| {
        Options::new(method)
            .with(Param::StepSize, 0.03)?
            .with(Param::StepDecay, 0.99)?
            .with(Param::BatchSize, 4)?
            .with(Param::BatchGrowth, 0)?
            .with(Param::SmoothingDecay, 1)
    };
    for options in [Ok(adaptive(3)), paper(Method::OnePoint), paper(Method::TwoPoint)] {
        let mut noise = noise(3);
        let loss = |x: &[f64]| {
            assert!((-0.3..=0.4).contains(&x[0]) && x[1] >= 1.7 && x[3] == 3.0, "{x:?}");
            sphere(x) + 0.1 * noise()
        };
        let x = minimise_with(loss, variables.clone(), &options.unwrap()).unwrap().x;
        assert!(x[..2] == [0.4, 1.7] && (x[2] - 1.0).abs() < 0.1, "{x:?}");
    }
}

#[test]
fn a_variables_unit_makes_no_difference() {
    let solve = |units: [f64; 2]| {
        let (mut noise, own) = (noise(5), |x: &[f64]| [x[0] / units[0], x[1] / units[1]]);
        let variables = units.map(|unit| Variable::new(0.2 * unit).scale(unit).at_least(0.0));
        own(&minimise(|x| sphere(&own(x)) + 0.1 * noise(), variables, 3000).unwrap().x)
    };
    let (plain, apart) = (solve([1.0, 1.0]), solve([1e-6, 1e5]));
    assert!(
        sphere(&plain) < 0.01 && (0..2).all(|i| (plain[i] - apart[i]).abs() < 1e-6),
        "{plain:?} {apart:?}"
    );
}

#[test]
fn the_reported_value_is_unbiased_and_its_standard_error_is_right() {
    let scores: Vec<f64> = (0..400)
        .map(|seed| {
            let (mut noise, mut calls) = (noise(seed), 0);
            let loss = |x: &[f64]| {
                calls += 1;
                sphere(x) + noise()
            };
            let found = minimise_with(loss, [0.0; 2], &adaptive(seed).budget(2000)).unwrap();
            assert!(found.samples == calls && calls <= 2000 && found.verdict == Verdict::Better);
            (found.value.mean - sphere(&found.x)) / found.value.standard_error
        })
        .collect();
    let (centre, error) = mean(scores.iter().copied());
    assert!(centre.abs() < 4.0 * error, "{centre}");
    // The scores follow Student's t with 49 degrees of freedom, whose variance is 49/47.
    let (spread, error) = mean(scores.iter().map(|score| score * score));
    assert!((spread - 49.0 / 47.0).abs() < 4.0 * error, "{spread}");
}

#[test]
fn pure_noise_is_neither_better_nor_worse_and_a_blow_up_is_worse() {
    let alarms = (0..300).filter(|&seed| {
        let mut noise = noise(seed);
        let found = minimise_with(|_| noise(), [0.0], &adaptive(seed).budget(400)).unwrap();
        (found.verdict, found.stop) != (Verdict::Unclear, Stop::Budget)
    });
    // A test at three standard errors gives 0.8 false alarms in 300 runs, with a standard deviation
    // of 0.9.
    assert!(alarms.count() <= 4);
    let wild = Options::new(Method::TwoPoint).with(Param::StepSize, 3.0).unwrap();
    assert_eq!(minimise_with(sphere, [0.0; 3], &wild).unwrap().stop, Stop::Worse);
}

#[test]
fn the_order_of_the_answers_makes_no_difference() {
    for options in
        [adaptive(1), Options::new(Method::OnePoint).with(Param::Baseline, "fresh").unwrap()]
    {
        let run = |reverse: bool| {
            let mut search = Search::new([0.0; 3], &options).unwrap();
            while let Ok(mut requests) = search.ask() {
                assert!(requests.len() == 2 && search.ask().unwrap().is_empty());
                if reverse {
                    requests.reverse();
                }
                for request in &requests {
                    let loss = sphere(&request.x) + noise(request.seed.into())();
                    search.tell(request.id, loss).unwrap();
                    assert_eq!(
                        search.tell(request.id, loss).unwrap_err().kind(),
                        ErrorKind::UnknownRequest
                    );
                }
            }
            search.answer()
        };
        assert!(run(false) == run(true) && run(false) != [0.0; 3]);
    }
}

#[test]
fn a_larger_budget_carries_on_as_one_run_would() {
    let spend = |search: &mut Search| {
        while let Ok(requests) = search.ask() {
            for request in requests {
                search.tell(request.id, sphere(&request.x)).unwrap();
            }
        }
    };
    let [mut whole, mut halves] = [4000, 2000]
        .map(|budget| Search::new([0.0], &Options::new(Method::TwoPoint).budget(budget)).unwrap());
    spend(&mut whole);
    spend(&mut halves);
    assert_ne!(halves.answer(), whole.answer());
    halves.extend_budget(2000);
    spend(&mut halves);
    assert_eq!(halves.answer(), whole.answer());
}

#[test]
fn a_bad_variable_is_refused_by_name() {
    let cases = [
        (Variable::new(5.0).within(0.0, 1.0), "variable 1: the start 5 is not within 0 to 1"),
        (
            Variable::new(0.0).named("rate").within(1.0, -1.0),
            "rate: min (1) must not exceed max (-1)",
        ),
        (Variable::new(0.0).scale(0.0), "scale must be"),
        (Variable::new(0.0).at_least(f64::NAN), "must not exceed"),
    ];
    for (variable, cause) in cases {
        let error = minimise(sphere, [variable], 100).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidVariable && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn every_method_searches_log_scales_and_whole_numbers() {
    let variables = [
        Variable::new(0.01).within(1e-8, 1.0).log(),
        Variable::new(9.0).at_least(0.0).integer(),
        Variable::new(8.0).log().integer(),
    ];
    for &method in Method::ALL.iter().filter(|&&method| method != Method::Retrain) {
        let loss = |x: &[f64]| {
            assert!(
                (1e-8..=1.0).contains(&x[0]) && x[1].fract() == 0.0 && x[2].fract() == 0.0,
                "{x:?}"
            );
            (x[0] / 3e-6).log10().powi(2)
                + 0.1 * (x[1] - 4.0).powi(2)
                + (x[2] / 100.0).log10().powi(2)
        };
        let found = minimise_with(loss, variables.clone(), &Options::new(method)).unwrap();
        assert!(found.x[1].fract() == 0.0 && found.x[2] >= 1.0);
        if matches!(method, Method::Adaptive | Method::Surrogate) {
            assert!(found.value.mean < 0.02 && found.x[1] == 4.0, "{method}: {found:?}");
        }
    }
}

#[test]
fn a_solver_draws_and_evaluates_only_at_whole_numbers() {
    struct Staff;

    impl zoview_engine::Problem for Staff {
        type Batch = ();

        fn start(&self) -> Vec<f64> {
            vec![9.0]
        }

        fn variables(&self) -> Vec<Variable> {
            vec![Variable::new(9.0).within(1.0, 20.0).integer()]
        }

        fn draw(&self, x: &[f64], _: usize, _: &mut impl zoview_engine::rand::Rng) {
            assert_eq!(x[0].fract(), 0.0);
        }

        fn evaluate(&self, x: &[f64], (): &()) -> f64 {
            assert_eq!(x[0].fract(), 0.0);
            (x[0] - 4.0).powi(2)
        }
    }

    let answer = |method| {
        let mut solver = zoview_engine::Solver::new(&Staff, &Options::new(method)).unwrap();
        solver.run();
        solver.answer()[0]
    };
    assert!(answer(Method::Adaptive) == 4.0 && answer(Method::OnePoint) < 9.0);
}
