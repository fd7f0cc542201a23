//! A program that uses all of the first release's public API, and the numbers that it gave then.
//!
//! Never edit it to suit a change: users' programs cannot be edited either.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use zoview::rand::{Rng, RngExt};
use zoview::{Error, Exact, Iteration, Method, Options, Param, Problem, Solver, Stop, Value};

/// It borrows, and its batch is neither `Clone`, `Debug` nor `'static`, all of which was allowed.
struct Shop<'a>(&'a [f64]);

struct Sold<'a> {
    units: Vec<f64>,
    tastes: &'a [f64],
}

impl<'a> Problem for Shop<'a> {
    type Batch = Sold<'a>;

    fn start(&self) -> Vec<f64> {
        vec![0.3; self.0.len()]
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Sold<'a> {
        let mut noise = || (0..size).map(|_| rng.random::<f64>() - 0.5).sum::<f64>() / size as f64;
        Sold { units: self.0.iter().zip(x).map(|(a, x)| a - x + noise()).collect(), tastes: self.0 }
    }

    fn evaluate(&self, x: &[f64], sold: &Sold<'a>) -> f64 {
        (0..sold.tastes.len()).map(|i| -x[i] * sold.units[i]).sum()
    }
}

impl Exact for Shop<'_> {
    fn objective(&self, x: &[f64]) -> f64 {
        self.0.iter().zip(x).map(|(a, x)| x * (x - a)).sum()
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        self.0.iter().zip(x).map(|(a, x)| 2.0 * x - a).collect()
    }
}

#[test]
fn each_method_gives_the_numbers_that_it_gave() -> Result<(), Error> {
    let tastes = [1.0, 2.0, 1.5];
    let shop = Shop(&tastes);
    let mut results = Vec::new();
    // As the first release's example does, this sets parameters on whatever is in the list.
    for &method in Method::ALL {
        let mut options = Options::new(method).budget(3000).seed(5).with(Param::Smoothing, 0.4)?;
        options = options.with(Param::Directions, "signs")?;
        if method != Method::Adaptive {
            options = options.with(Param::StepSize, 0.05)?.with(Param::SmoothingDecay, 1)?;
            options = options.with(Param::StepDecay, Value::Number(0.99))?;
            options = options.with(Param::Output, Value::Word("random"))?;
        }
        let mut solver: Solver<'_, Shop<'_>> = Solver::new(&shop, &options)?;
        let first: Result<Iteration, Stop> = solver.step();
        let Iteration { k, samples, gradient_norm, baseline, smoothing, step_size, .. } =
            first.unwrap();
        assert_eq!((k, baseline.is_some()), (0, method == Method::OnePoint));
        assert!((smoothing - 0.4).abs() < 1e-3);
        assert_eq!((solver.run(), solver.step()), (Stop::Budget, Err(Stop::Budget)));
        results.push((
            [samples, solver.samples()],
            [gradient_norm, step_size, solver.iterate()[0], solver.answer()[1], solver.objective()],
        ));
    }
    assert_eq!(results, RESULTS);
    assert_eq!(shop.gradient(&[0.5, 1.0, 0.75]), [0.0; 3]);
    Ok(())
}

#[rustfmt::skip]
const RESULTS: [([u64; 2], [f64; 5]); 4] = [
    ([50, 2890], [3.6794405528377814, 0.0495, 0.13365118085132513, 0.7917315744671825, -1.7506494023026002]),
    ([60, 2860], [3.2937257727584273, 0.0495, 0.49714569873613074, 0.9351333266873638, -1.8013276039361747]),
    ([30, 2982], [2.1140787993942998, 0.0495, 0.6444970922335358, 0.8967859885062932, -1.661419725354316]),
    ([2, 3000], [4.1179443798461435, 0.004990630753536943, 0.5016367972638628, 1.003576356900935, -1.8107457422972582]),
];

#[test]
fn names_and_order_stay() -> Result<(), Error> {
    use Param::*;

    let methods = [Method::OnePoint, Method::TwoPoint, Method::Conventional, Method::Adaptive];
    for (index, name) in ["one-point", "two-point", "conventional", "adaptive"].iter().enumerate() {
        let method = methods[index];
        assert_eq!((Method::ALL[index], method as usize, name.parse()?), (method, index, method));
        assert_eq!((method.name(), format!("{method:>13}").trim()), (*name, *name));
    }
    let params = [
        (StepSize, "beta"),
        (Smoothing, "mu0"),
        (DistanceWeight, "distance-weight"),
        (Window, "s-max"),
        (Baseline, "baseline"),
        (StepDecay, "beta-decay"),
        (SmoothingDecay, "gamma"),
        (MinSmoothing, "mu-min"),
        (BatchSize, "batch-size"),
        (BatchGrowth, "batch-growth"),
        (BaselineSamples, "c0-samples"),
        (Directions, "directions"),
        (Output, "output"),
        (FinalStep, "beta-end"),
        (FinalSmoothing, "mu-end"),
        (Normalise, "normalise"),
        (Slopes, "slopes"),
        (Explore, "explore"),
        (Boost, "boost"),
        (Average, "average"),
    ];
    for (index, (param, name)) in params.into_iter().enumerate() {
        assert_eq!((Param::ALL[index], param.name(), name.parse()?), (param, name, param));
    }
    assert_eq!(BTreeSet::from(methods).len(), HashSet::from(methods).len());
    let values = [Value::from(2), Value::from(1e-5), Value::from("on")];
    assert_eq!(values.map(|value| value.to_string()), ["2", "1e-5", "on"]);
    Ok(())
}

#[test]
fn errors_keep_their_words_and_types_their_traits() {
    fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn plain<T: Clone + Debug + PartialEq + Send + Sync + 'static>() {}
    fn stored<T: Copy + Ord + Display + serde::Serialize + serde::de::DeserializeOwned>() {}
    fn compared<T: Copy + Eq>() {}
    shareable::<Solver<'_, Shop<'_>>>();
    plain::<(Options, Error, Value, Iteration, Stop)>();
    stored::<Method>();
    stored::<Param>();
    compared::<Stop>();

    let error = Options::new(Method::TwoPoint).with(Param::StepSize, -1).unwrap_err();
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(boxed.to_string(), "beta must be a finite number above 0, not -1");
    assert!(Solver::new(&Shop(&[]), &Options::new(Method::Adaptive)).is_err());
}

#[test]
#[cfg(feature = "app")]
fn the_command_can_be_run_from_a_program() {
    let code = zoview::main(["zoview", "--version"].map(std::ffi::OsString::from));
    assert_eq!(code, std::process::ExitCode::SUCCESS);
}
