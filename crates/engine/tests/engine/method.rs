//! Checks the paper's methods step by step against its formulas, and checks the table of
//! parameters.

use std::cell::RefCell;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use zoview_base::limits::NO_BASELINE_LOOK;
use zoview_base::names::cycle;
use zoview_engine::library::Solver;
use zoview_engine::method::window::{Weighing, Window};
use zoview_engine::method::*;
use zoview_engine::problem::{Draw, Observation, Problem};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::squared_distance;
use zoview_testing::{assert_mean, assert_near};

/// A problem with ξ ~ N(x₁², 1) and f = x₁ξ + x₂. So F = x₁³ + x₂, and the gradient of F under
/// Gaussian smoothing is (3x₁² + 3μ², 1).
#[derive(Default)]
struct Cubic {
    /// A log of every batch: its point, its size and its mean of ξ.
    draws: RefCell<Vec<(Vec<f64>, usize, f64)>>,
}

impl Problem for Cubic {
    type Batch = f64;

    fn start(&self) -> Vec<f64> {
        vec![1.0, 2.0]
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> f64 {
        let mean = x[0] * x[0] + rng.sample::<f64, _>(StandardNormal) / (size as f64).sqrt();
        self.draws.borrow_mut().push((x.to_vec(), size, mean));
        mean
    }

    fn evaluate(&self, x: &[f64], mean: &f64) -> f64 {
        x[0] * mean + x[1]
    }
}

/// The smoothing radius in the tests of bias.
const MU: f64 = 0.5;

#[test]
fn the_one_point_estimate_is_unbiased_whatever_c_is() {
    for c in [-20.0, 0.0, 3.0, 50.0] {
        let problem = Cubic::default();
        let mut rng = Seed(1).stream(Purpose::Samples);
        let mut probe = Probe::new(2, Seed(1).stream(Purpose::Directions));
        let estimate = |_| {
            probe.new_direction(Directions::Gaussian);
            let point = probe.point(&[1.0, 2.0], MU);
            let ahead = problem.evaluate(point, &problem.draw(point, 1, &mut rng));
            [0, 1].map(|i| probe.one_point(ahead, c, MU) * probe.u[i])
        };
        let estimates: Vec<[f64; 2]> = (0..200_000).map(estimate).collect();
        assert_mean(estimates.iter().map(|g| g[0]), 3.0 + 3.0 * MU * MU, &format!("c = {c}"));
        assert_mean(estimates.iter().map(|g| g[1]), 1.0, &format!("c = {c}"));
    }
}

#[test]
fn the_first_step_of_each_of_the_papers_methods_is_unbiased() {
    // Each kind of direction estimates the gradient of F averaged over a different distribution.
    // `spread` is the variance of a coordinate under that distribution: 1 for a Gaussian, 1/4 in
    // the unit disc, and 1/3 in the square.
    for (directions, spread) in [("gaussian", 1.0), ("sphere", 0.25), ("signs", 1.0 / 3.0)] {
        for method in [Method::OnePoint, Method::TwoPoint, Method::Conventional] {
            let options = Options::new(method).with(Param::Smoothing, MU).unwrap();
            let options = options.with(Param::Directions, directions).unwrap();
            let estimate = |seed| {
                let problem = Cubic::default();
                let mut solver = Solver::new(&problem, &options.clone().seed(seed)).unwrap();
                let beta = solver.step().unwrap().step_size;
                [0, 1].map(|i| (problem.start()[i] - solver.iterate()[i]) / beta)
            };
            let estimates: Vec<[f64; 2]> = (0..60_000).map(estimate).collect();
            let slope = 3.0 + 3.0 * MU * MU * spread;
            assert_mean(estimates.iter().map(|g| g[0]), slope, &format!("{method}, {directions}"));
            assert_mean(estimates.iter().map(|g| g[1]), 1.0, &format!("{method}, {directions}"));
        }
    }
}

/// A worked example with M = 1/2, s_max = 3 and x = (2, 1). The newest batch comes first:
///
/// | drawn at | m | mean ξ | b = M·distance² + 1/m | a | f̄(x) = 2ξ + 1 |
/// |---|---|---|---|---|---|
/// | (2, 1) | 4 | 3 | 1/4 | 8/13 | 7 |
/// | (1, 1) | 2 | 5 | 1 | 2/13 | 11 |
/// | (2, 0) | 6 | −1 | 2/3 | 3/13 | −1 |
///
/// So c = (56 + 22 − 3) / 13, and the oldest batch has left the window.
#[test]
fn the_window_gives_the_weights_and_baseline_of_a_worked_example() {
    let weighing = Weighing { distance_weight: 0.5, most: 3 };
    let (problem, mut window) = (Cubic::default(), Window::new(false));
    for (point, size, mean) in
        [([2.0, 1.0], 100, 99.0), ([2.0, 0.0], 6, -1.0), ([1.0, 1.0], 2, 5.0), ([2.0, 1.0], 4, 3.0)]
    {
        let observed = Some(Observation { loss: 0.0, batch: mean });
        window.push(&mut Draw { observed, ..Draw::at(point.into(), size) }, weighing);
    }
    let evaluate = &mut |x: &[f64], mean: &f64| problem.evaluate(x, mean);
    let terms = window.weights(&[2.0, 1.0], weighing, evaluate);
    assert_eq!(terms.iter().map(|term| term.value).collect::<Vec<_>>(), [7.0, 11.0, -1.0]);
    for (term, share) in terms.iter().zip([8.0, 2.0, 3.0]) {
        assert_near(term.weight, share / 13.0, 0.0, "a");
    }
    assert_near(window.baseline(&[2.0, 1.0], weighing, evaluate), 75.0 / 13.0, 0.0, "c");
}

/// Recomputes Algorithm 1 line by line from the batches that the solver drew, and compares each
/// step.
#[test]
fn one_point_follows_algorithm_1_under_both_protocols() {
    for protocol in [Protocol::EqualCost, Protocol::Published] {
        let mut params = Params::new(Method::OnePoint, Batch::Growing);
        params.set(Param::Window, 3.into()).unwrap();
        params.set(Param::MinSmoothing, 0.15.into()).unwrap();
        let options = options_from(params, protocol, 5000, Seed(2024));
        let problem = Cubic::default();
        let mut solver = Solver::new(&problem, &options).unwrap();
        let steps: Vec<Iteration> = (0..8).map(|_| solver.step().unwrap()).collect();
        let draws = problem.draws.borrow();
        assert_eq!((&draws[0].0, draws[0].1), (&problem.start(), 20));

        let (mut x, mut mu, mut c) =
            (problem.start(), 0.19, problem.evaluate(&problem.start(), &draws[0].2));
        for (k, step) in steps.iter().enumerate() {
            let (point, size, mean) = &draws[k + 1];
            assert_eq!(*size, 30 + 2 * k);
            assert!((step.baseline.unwrap() - c).abs() < 1e-9, "k = {k}");
            assert!((step.smoothing - mu).abs() < 1e-12, "k = {k}");
            let multiple = (problem.evaluate(point, mean) - c) / mu;
            let length = 1e-3 * 0.95_f64.powi(k as i32 + 1) * multiple;
            x = x.iter().zip(point).map(|(x, point)| x - length * (point - x) / mu).collect();
            mu = f64::max(0.95 * mu, 0.15);
            let past =
                if protocol == Protocol::Published { &draws[..=k] } else { &draws[1..=k + 1] };
            let past = || past.iter().rev().take(3);
            let inverse_b = |(point, size, _): &(Vec<f64>, usize, f64)| {
                1.0 / (0.1 * ((x[0] - point[0]).powi(2) + (x[1] - point[1]).powi(2))
                    + 1.0 / *size as f64)
            };
            c = past().map(|draw| inverse_b(draw) * problem.evaluate(&x, &draw.2)).sum::<f64>()
                / past().map(inverse_b).sum::<f64>();
        }
        assert!(squared_distance(&x, solver.iterate()) < 1e-20);
    }
}

#[test]
fn every_sample_is_charged_and_the_budget_is_never_passed() {
    let baseline = |choice| Options::new(Method::OnePoint).with(Param::Baseline, choice).unwrap();
    let plain = Method::ALL.iter().map(|&method| Options::new(method));
    for options in plain.chain([baseline("fresh"), baseline("none")]) {
        for budget in [0, 1, 49, 50, 777] {
            let problem = Cubic::default();
            let slow = options.clone().with(Param::StepSize, 1e-9).unwrap_or(options.clone());
            let mut solver = Solver::new(&problem, &slow.budget(budget)).unwrap();
            assert_eq!(solver.run(), Stop::Budget);
            let drawn: usize = problem.draws.borrow().iter().map(|draw| draw.1).sum();
            assert!(drawn as u64 == solver.samples() && solver.samples() <= budget, "{options:?}");
            solver.extend_budget(1000);
            assert!(solver.step().unwrap().samples > budget, "{options:?} stopped early");
        }
    }
}

#[test]
fn the_fresh_baseline_is_the_mean_of_new_samples_at_the_iterate() {
    let problem = Cubic::default();
    let fresh = Options::new(Method::OnePoint).with(Param::Baseline, "fresh").unwrap();
    let mut solver = Solver::new(&problem, &fresh).unwrap();
    for k in 0..4 {
        let x = solver.iterate().to_vec();
        let baseline = solver.step().unwrap().baseline;
        let (point, size, mean) = problem.draws.borrow()[2 * k].clone();
        assert_eq!((point, size, baseline), (x.clone(), 20, Some(problem.evaluate(&x, &mean))));
    }
}

#[test]
fn the_random_output_is_uniform_over_the_iterates() {
    let options = Options::new(Method::TwoPoint).with(Param::Output, "random").unwrap();
    let picked = |seed| {
        let problem = Cubic::default();
        let mut solver = Solver::new(&problem, &options.clone().seed(seed)).unwrap();
        let mut iterates = Vec::new();
        for _ in 0..4 {
            iterates.push(solver.iterate().to_vec());
            solver.step().unwrap();
        }
        iterates.iter().position(|x| x == solver.answer()).unwrap()
    };
    let picks: Vec<usize> = (0..4000).map(picked).collect();
    for k in 0..4 {
        assert_mean(picks.iter().map(|&pick| f64::from(pick == k)), 0.25, "share of one iterate");
    }
}

#[test]
fn a_constant_step_and_batch_stay_constant_and_a_decayed_step_is_never_subnormal() {
    let problem = Cubic::default();
    let single = Options::new(Method::TwoPoint).with(Param::BatchSize, 1).unwrap();
    let single = single.with(Param::BatchGrowth, 0).unwrap().budget(40_000);
    let mut solver = Solver::new(&problem, &single).unwrap();
    assert!(
        std::iter::from_fn(|| solver.step().ok())
            .all(|step| !step.step_size.is_subnormal() && step.samples == 2 * (step.k + 1))
    );
    let mut solver = Solver::new(&problem, &single.with(Param::StepDecay, 1).unwrap()).unwrap();
    assert!((0..50).all(|_| solver.step().unwrap().step_size == 1e-3));
}

#[test]
fn a_step_that_overflows_ends_the_run_at_the_last_finite_iterate() {
    for &method in Method::ALL.iter().filter(|&&method| Param::StepSize.applies_to(method)) {
        let problem = Cubic::default();
        let mut solver =
            Solver::new(&problem, &Options::new(method).with(Param::StepSize, 1e200).unwrap())
                .unwrap();
        assert_eq!((solver.run(), solver.step()), (Stop::Diverged, Err(Stop::Diverged)));
        assert_eq!(solver.answer(), problem.start());
    }
}

#[test]
fn every_parameter_reads_back_as_it_was_set() {
    for &method in Method::ALL {
        for (param, kind) in Param::of(method).map(|param| (param, param.kind())) {
            let before = Params::new(method, Batch::Growing);
            let value = match kind {
                Kind::Choice(words) => {
                    let is_now = |word: &&&str| before.get(param).unwrap().to_string() == **word;
                    Value::Word(cycle(words, words.iter().find(is_now).unwrap(), 1))
                }
                Kind::Whole { least, most } => if most < 7 { least } else { 7 }.into(),
                _ => 0.1234.into(),
            };
            let mut after = before;
            after.set(param, param.parse(&value.to_string()).unwrap()).unwrap();
            for &other in Param::ALL {
                let expected = if other == param { Some(value) } else { before.get(other) };
                assert_eq!(after.get(other), expected, "{method}.{param}");
            }
        }
    }
}

#[test]
fn every_parameter_belongs_to_a_method_and_every_method_has_a_look_of_its_own() {
    for param in Param::ALL {
        assert!(Method::ALL.iter().any(|&method| param.applies_to(method)), "{param}");
    }
    let looks: std::collections::BTreeSet<usize> =
        Method::ALL.iter().map(|&method| method.descriptor().look).collect();
    assert!(looks.len() == Method::ALL.len() && looks.last() < Some(&NO_BASELINE_LOOK));
}

/// With the batch held fixed, ∂f/∂x = (ξ, 1). Retrain ignores that ξ would change if x moved.
#[test]
fn retrain_follows_the_slope_of_f_on_a_batch_at_the_iterate() {
    let problem = Cubic::default();
    let mut solver = Solver::new(&problem, &Options::new(Method::Retrain)).unwrap();
    for k in 0..5 {
        let x = solver.iterate().to_vec();
        solver.step().unwrap();
        let (point, size, mean) = problem.draws.borrow()[k].clone();
        assert_eq!((&point, size), (&x, 30));
        assert_near(solver.iterate()[0], x[0] - 0.01 * mean, 0.0, "x₁");
        assert_near(solver.iterate()[1], x[1] - 0.01, 0.0, "x₂");
    }
}
