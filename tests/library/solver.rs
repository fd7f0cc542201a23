//! `Solver` on a `Problem`.

#[path = "../../examples/linear_demand.rs"]
#[allow(dead_code, reason = "its `main` is not needed here")]
mod example;

use zoview::rand::Rng;
use zoview::{Baseline, ErrorKind, Exact, Method, Options, Param, Problem, Solver, Stop};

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
fn a_problem_that_always_gives_nan_stops_early_as_failed() {
    for &method in Method::EVERY {
        let problem = Broken(vec![1.0]);
        let mut solver = Solver::new(&problem, &Options::new(method)).unwrap();
        assert_eq!(
            (solver.run(), solver.answer(), solver.failed()),
            // Surrogate asks for 8 at a time.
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
fn parameters_take_types_as_well_as_words_and_errors_have_kinds() {
    let one_point = || Options::new(Method::OnePoint);
    let by_word = one_point().with(Param::Baseline, "fresh").unwrap();
    assert_eq!(one_point().with(Param::Baseline, Baseline::Fresh).unwrap(), by_word);
    assert_eq!(one_point().with(Param::Baseline, String::from("fresh")).unwrap(), by_word);
    assert_eq!(one_point().with(Param::Window, 3_usize), one_point().with_text("s-max", "3"));
    let adaptive = || Options::new(Method::Adaptive);
    assert_eq!(
        adaptive().with(Param::Boost, false).unwrap(),
        adaptive().with(Param::Boost, "off").unwrap()
    );
    assert_ne!(adaptive().with(Param::Boost, false).unwrap(), adaptive());

    let kinds = [
        one_point().with_text("smax", "3"),
        one_point().with(Param::Boost, true),
        one_point().with(Param::Window, 0_u64),
    ]
    .map(|result| result.unwrap_err().kind());
    assert_eq!(
        kinds,
        [ErrorKind::UnknownName, ErrorKind::NoSuchParameter, ErrorKind::InvalidValue]
    );
    assert_eq!(
        Solver::new(&Broken(vec![]), &adaptive()).unwrap_err().kind(),
        ErrorKind::InvalidVariable
    );
}

#[test]
fn a_solver_says_when_it_has_ended_worse_than_it_started() {
    let options = Options::new(Method::TwoPoint).with(Param::Directions, "signs").unwrap();
    // One step of this length overshoots, and the decay then leaves the run where it landed.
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
