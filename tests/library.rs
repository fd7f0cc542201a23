//! The library as another crate sees it.

#[path = "../examples/linear_demand.rs"]
#[allow(dead_code, reason = "its `main` is not needed here")]
mod example;

use zoview::rand::Rng;
use zoview::{Exact, Method, Options, Param, Problem, Solver, Stop};

/// F is quadratic, so the squared distance to the optimum is the regret, up to a factor.
#[test]
fn every_method_closes_most_of_the_gap_on_linear_demand() {
    let distance =
        |x: &[f64]| x.iter().zip(example::A).map(|(x, a)| (x - a / 3.0).powi(2)).sum::<f64>();
    for (&method, most) in Method::ALL.iter().zip([0.05, 0.05, 0.15, 0.05]) {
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

/// F = (x − 1)², observed without noise.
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

/// It has no exact F, and f is not a number anywhere.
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
fn a_problem_that_gives_nan_stops_as_diverged() {
    for &method in Method::ALL {
        let problem = Broken(vec![1.0]);
        let mut solver = Solver::new(&problem, &Options::new(method)).unwrap();
        assert_eq!((solver.run(), solver.answer()), (Stop::Diverged, &[1.0][..]));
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
