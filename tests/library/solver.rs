//! Tests of `Solver` on a `Problem`.

#[path = "../../examples/linear_demand.rs"]
#[allow(dead_code, reason = "its `main` is not needed here")]
mod example;

use zoview::rand::Rng;
use zoview::{Exact, Method, Options, Param, Problem, Solver, Stop};

/// F is quadratic, so the squared distance to the optimum is proportional to the regret.
#[test]
fn the_examples_methods_close_most_of_the_gap_on_linear_demand() {
    let distance =
        |x: &[f64]| x.iter().zip(example::A).map(|(x, a)| (x - a / 3.0).powi(2)).sum::<f64>();
    for (method, most) in example::METHODS.into_iter().zip([0.05, 0.05, 0.15, 0.05]) {
        let left: Vec<f64> = (0..40)
            .map(|seed| distance(&example::solve(method, seed).unwrap()) / distance(&[0.5; 5]))
            .collect();
        let mean = left.iter().sum::<f64>() / 40.0;
        let standard_error =
            (left.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / (39.0 * 40.0)).sqrt();
        assert!(
            mean + 3.0 * standard_error < most,
            "{method} leaves {mean} ± {standard_error} of the gap"
        );
    }
}

/// The problem F = (x − 1)², observed without noise.
struct Bowl;

impl Problem for Bowl {
    type Batch = ();

    fn start(&self) -> Vec<f64> {
        vec![0.0]
    }

    fn draw(&self, _: &[f64], _: usize, _: &mut impl Rng) {}

    fn evaluate(&self, x: &[f64], (): &()) -> f64 {
        self.objective(x)
    }
}

impl Exact for Bowl {
    fn objective(&self, x: &[f64]) -> f64 {
        (x[0] - 1.0).powi(2)
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        vec![2.0 * (x[0] - 1.0)]
    }
}

#[test]
fn a_problem_with_an_exact_objective_can_be_scored() {
    let mut solver = Solver::new(&Bowl, &Options::new(Method::Adaptive)).unwrap();
    assert_eq!(solver.objective(), 1.0);
    solver.run();
    assert!(solver.objective() < 1e-4, "{}", solver.objective());
}

/// A problem whose loss is NaN everywhere. The field is its start point.
struct Broken(Vec<f64>);

impl Problem for Broken {
    type Batch = ();

    fn start(&self) -> Vec<f64> {
        self.0.clone()
    }

    fn draw(&self, _: &[f64], _: usize, _: &mut impl Rng) {}

    fn evaluate(&self, _: &[f64], (): &()) -> f64 {
        f64::NAN
    }
}

#[test]
fn a_problem_that_always_gives_nan_stops_early_as_failed() {
    for &method in Method::ALL {
        let problem = Broken(vec![1.0]);
        let mut solver = Solver::new(&problem, &Options::new(method)).unwrap();
        assert_eq!(
            (solver.run(), solver.answer(), solver.failed()),
            // The run stops after 20 failures. Surrogate asks for 8 losses at a time, so it makes
            // 24.
            (Stop::Failed, &[1.0][..], if method == Method::Surrogate { 24 } else { 20 })
        );
        let mut short = Solver::new(&problem, &Options::new(method).budget(100)).unwrap();
        assert_eq!(short.run().to_string(), "nearly all evaluations failed");
    }
}

#[test]
fn bad_options_and_bad_starts_are_errors() {
    let options = Options::new(Method::TwoPoint);
    let error = |start: Vec<f64>, options: &Options| {
        Solver::new(&Broken(start), options).err().unwrap().to_string()
    };
    assert!(error(vec![], &options).contains("start point"));
    assert!(error(vec![f64::NAN], &options).contains("start point"));
    assert!(
        error(vec![1.0], &options.clone().with(Param::MinSmoothing, 1).unwrap()).contains("mu-min")
    );
    assert!(
        options
            .clone()
            .with(Param::Window, 5)
            .unwrap_err()
            .to_string()
            .contains("two-point has no parameter 's-max'")
    );
    assert!(
        options.with(Param::Directions, "upward").unwrap_err().to_string().contains("gaussian")
    );
}

#[test]
fn a_solver_says_when_it_has_ended_worse_than_it_started() {
    let options = Options::new(Method::TwoPoint).with(Param::Directions, "signs").unwrap();
    // The first step size makes every step overshoot. The second overshoots once, and its decay
    // then leaves the run where it landed.
    for (step, decay) in [(1.1, 1.0), (1e9, 1e-6)] {
        let options = options
            .clone()
            .with(Param::StepSize, step)
            .unwrap()
            .with(Param::StepDecay, decay)
            .unwrap();
        let mut solver = Solver::new(&Bowl, &options).unwrap();
        assert_eq!(
            (solver.run(), solver.compare(10).verdict()),
            (Stop::Worse, zoview::Verdict::Worse)
        );
    }
}
