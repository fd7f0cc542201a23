//! Uses every name that docs/library.md and the crate's reference show, through `zoview::`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use serde::de::{DeserializeOwned, IntoDeserializer};
use zoview::{
    Answer, Baseline, Comparison, Directions, Error, ErrorKind, Estimate, Exact, Iteration, Method,
    Minimum, Options, Output, Param, Problem, Request, Search, Setting, Solver, Stop, Value,
    Variable, Verdict, minimise, minimise_with,
};

use crate::problems::{Bowl, Shop, bowl, variables};

#[test]
fn minimise_reports_its_answer_and_how_it_compares_with_the_start() -> Result<(), Error> {
    let Minimum { x, x_errors, value, start, verdict, stop, samples, failed, outliers, .. } =
        minimise(bowl, variables(), 1000)?;
    assert!(bowl(&x) < 1e-6, "{x:?}");
    assert_eq!(x_errors.map(|errors| errors.len()), Some(x.len()));
    let Estimate { mean, standard_error, samples: fresh, .. } = start;
    assert_eq!((mean, standard_error, fresh), (bowl(&Bowl.start()), 0.0, 25));
    assert_eq!((value.mean, verdict, stop), (bowl(&x), Verdict::Better, Stop::Budget));
    assert!(samples <= 1000 && failed == 0 && outliers < samples);
    Ok(())
}

#[test]
fn a_variable_may_be_a_whole_number_or_on_a_log_scale() -> Result<(), Error> {
    let variables = [Variable::new(9.0).integer(), Variable::new(0.1).within(1e-6, 1.0).log()];
    let loss = |x: &[f64]| (x[0] - 4.0).powi(2) + (x[1].log10() + 3.0).powi(2);
    let found = minimise(loss, variables, 1000)?;
    assert!(found.x[0] == 4.0 && (found.x[1].log10() + 3.0).abs() < 0.5, "{found:?}");
    Ok(())
}

#[test]
fn a_closure_may_fail_and_start_values_stand_for_variables() -> Result<(), Error> {
    let options = Options::new(Method::Adaptive).budget(400);
    let start = [3.0, -1.0];
    let loss = |x: &[f64]| ((x[0] * 1e4) as i64 % 10 != 7).then(|| bowl(x));
    let found = minimise_with(loss, start, &options)?;
    assert_eq!(minimise_with(|x| loss(x).ok_or("no answer"), start.iter(), &options)?, found);
    assert_eq!(minimise_with(|x| loss(x).unwrap_or(f64::NAN), start.to_vec(), &options)?, found);
    let answer = |x: &[f64]| loss(x).map_or(Answer::Failed, Answer::Loss);
    assert_eq!(minimise_with(answer, start.map(Variable::new), &options)?, found);
    assert_eq!((found.failed, found.x[0], found.x_errors), (43, 1.5286640496541024, None));

    // The type of the answer can be named, as the only type argument.
    assert_eq!(minimise::<f64>(|_| f64::INFINITY, start, 4000)?.stop, Stop::Failed);
    assert_eq!(minimise_with::<Option<f64>>(|_| None, start, &options)?.value.samples, 0);
    let answers = [Answer::from(2.0), Some(f64::NAN).into(), Err::<f64, ()>(()).into()];
    assert_eq!(answers, [Answer::Loss(2.0), Answer::Failed, Answer::Failed]);
    Ok(())
}

#[test]
fn a_search_asks_for_losses_and_is_told_them() -> Result<(), Error> {
    let mut search = Search::new(variables(), &Options::new(Method::Adaptive).budget(0).seed(1))?;
    assert_eq!(search.ask(), Err(Stop::Budget));
    search.extend_budget(2);
    let requests = search.ask().expect("the budget allows one pair");
    assert_eq!(search.pending(), requests);
    let mut finished = None;
    for Request { id, x, samples, seed, .. } in requests {
        assert!(samples == 1 && seed < 1 << 31);
        finished = search.tell(id, bowl(&x))?;
    }
    let Iteration { k, samples, gradient_norm, baseline, smoothing, step_size, .. } =
        finished.expect("the last answer finishes the iteration");
    assert_eq!((k, samples, baseline), (0, 2, None));
    assert!(gradient_norm > 0.0 && smoothing > 0.0 && step_size > 0.0);
    assert_eq!((search.samples(), search.failed(), search.outliers()), (2, 0, 0));
    assert_eq!((search.answer(), search.standard_errors()), (search.iterate(), None));
    Ok(())
}

#[test]
fn a_solver_runs_on_a_problem_and_is_scored_by_its_exact_objective() -> Result<(), Error> {
    let shop = Shop(&[1.0, 2.0, 1.5]);
    let mut solver = Solver::new(&shop, &Options::new(Method::Adaptive).budget(2))?;
    assert_eq!((solver.iterate(), shop.variables().len()), (&shop.start()[..], 3));
    assert!(solver.step().is_ok());
    solver.extend_budget(2998);
    assert_eq!((solver.run(), solver.standard_errors()), (Stop::Budget, None));
    assert_eq!((solver.samples(), solver.failed(), solver.outliers()), (3000, 0, 0));
    assert_eq!(solver.objective(), shop.objective(solver.answer()));
    assert!(shop.gradient(solver.answer()).iter().all(|slope| slope.abs() < 0.3));
    let comparison @ Comparison { start, answer, .. } = solver.compare(100);
    assert!(answer.mean < start.mean && comparison.verdict() == Verdict::Better);
    Ok(())
}

/// A user's own implementation of `Setting`: a number given in per cent.
struct Percent(u32);

impl Setting for Percent {
    fn value_for(self, param: Param) -> Result<Value, Error> {
        (f64::from(self.0) / 100.0).value_for(param)
    }
}

#[test]
fn a_parameter_can_be_set_in_every_way() -> Result<(), Error> {
    let one_point = || Options::new(Method::OnePoint);
    let four = one_point().with_text("s-max", "4")?;
    let text = String::from("4");
    assert_ne!(four, one_point());
    assert_eq!(one_point().with(Param::Window, 4i64)?, four);
    assert_eq!(one_point().with(Param::Window, 4u32)?, four);
    assert_eq!(one_point().with(Param::Window, 4u64)?, four);
    assert_eq!(one_point().with(Param::Window, 4usize)?, four);
    assert_eq!(one_point().with(Param::Window, &text)?, four);
    assert_eq!(one_point().with(Param::Window, text)?, four);
    assert_eq!(one_point().with(Param::Window, Percent(400))?, four);

    let typed = one_point()
        .with(Param::Baseline, Baseline::Fresh)?
        .with(Param::Directions, Directions::Sphere)?
        .with(Param::Output, Output::Random)?;
    let spelled = one_point()
        .with_text("baseline", "fresh")?
        .with_text("directions", "sphere")?
        .with_text("output", "random")?;
    assert_eq!(typed, spelled);
    assert_eq!([true, false].map(Value::from), [Value::Word("on"), Value::Word("off")]);
    let numbers = [Value::from(4i64), 4u32.into(), 4u64.into(), 4usize.into()];
    assert_eq!(numbers, [Value::Number(4.0); 4]);
    let choices = [Value::from(Baseline::Fresh), Directions::Sphere.into(), Output::Random.into()];
    assert_eq!(choices, ["fresh", "sphere", "random"].map(Value::Word));
    assert_eq!(
        one_point().with(Param::Baseline, "fresh"),
        one_point().with_text("baseline", "fresh")
    );
    let values = [Value::from(2), Value::from(1e-5), Value::from("on")];
    assert_eq!(values.map(|value| value.to_string()), ["2", "1e-5", "on"]);

    let surrogate = || Options::new(Method::Surrogate);
    for param in [Param::Guard, Param::CommonSeeds, Param::Resize, Param::Reshape, Param::Debias] {
        assert_ne!(surrogate().with(param, true)?, surrogate().with(param, false)?);
    }
    Ok(())
}

/// Asserts that `all` holds exactly the `expected` variants in order, and that each variant prints,
/// parses and deserialises as its name.
fn assert_named<T>(all: &[T], name: fn(T) -> &'static str, expected: &[(T, &str)])
where
    T: Copy + Ord + Hash + Debug + Display + FromStr<Err = Error>,
    T: serde::Serialize + DeserializeOwned + Send + Sync + 'static,
{
    assert!(all.is_sorted() && all.len() == expected.len());
    for (index, &(variant, word)) in expected.iter().enumerate() {
        assert_eq!((all[index], name(variant), word.parse()), (variant, word, Ok(variant)));
        assert_eq!(format!("{variant:>15}"), format!("{word:>15}"));
        let loaded: Result<T, serde::de::value::Error> = T::deserialize(word.into_deserializer());
        assert_eq!(loaded, Ok(variant));
    }
}

#[test]
fn methods_parameters_and_choices_are_listed_in_order_and_spelled_by_name() {
    let methods = [
        (Method::OnePoint, "one-point"),
        (Method::TwoPoint, "two-point"),
        (Method::Conventional, "conventional"),
        (Method::Adaptive, "adaptive"),
        (Method::Retrain, "retrain"),
        (Method::Surrogate, "surrogate"),
    ];
    assert_named(Method::ALL, Method::name, &methods);
    let params = [
        (Param::StepSize, "beta"),
        (Param::Smoothing, "mu0"),
        (Param::DistanceWeight, "distance-weight"),
        (Param::Window, "s-max"),
        (Param::Baseline, "baseline"),
        (Param::StepDecay, "beta-decay"),
        (Param::SmoothingDecay, "gamma"),
        (Param::MinSmoothing, "mu-min"),
        (Param::BatchSize, "batch-size"),
        (Param::BatchGrowth, "batch-growth"),
        (Param::BaselineSamples, "c0-samples"),
        (Param::Directions, "directions"),
        (Param::Output, "output"),
        (Param::FinalStep, "beta-end"),
        (Param::FinalSmoothing, "mu-end"),
        (Param::Normalise, "normalise"),
        (Param::Slopes, "slopes"),
        (Param::Explore, "explore"),
        (Param::Boost, "boost"),
        (Param::Average, "average"),
        (Param::Guard, "guard"),
        (Param::CommonSeeds, "common-seeds"),
        (Param::Resize, "resize"),
        (Param::Reshape, "reshape"),
        (Param::Debias, "debias"),
        (Param::Survey, "survey"),
        (Param::FaultShare, "fault-share"),
        (Param::Steady, "steady"),
        (Param::Settle, "settle"),
        (Param::Revision, "revision"),
        (Param::Probes, "probes"),
        (Param::Mirror, "mirror"),
        (Param::Widen, "widen"),
        (Param::Constant, "c"),
    ];
    assert_named(Param::ALL, Param::name, &params);
    let baselines = [
        (Baseline::Window, "window"),
        (Baseline::None, "none"),
        (Baseline::Fresh, "fresh"),
        (Baseline::Fixed, "fixed"),
        (Baseline::Previous, "previous"),
        (Baseline::Others, "others"),
    ];
    assert_named(Baseline::ALL, Baseline::name, &baselines);
    let directions = [
        (Directions::Gaussian, "gaussian"),
        (Directions::Sphere, "sphere"),
        (Directions::Signs, "signs"),
        (Directions::Orthogonal, "orthogonal"),
        (Directions::Coordinates, "coordinates"),
    ];
    assert_named(Directions::ALL, Directions::name, &directions);
    assert_named(Output::ALL, Output::name, &[(Output::Last, "last"), (Output::Random, "random")]);
}

#[test]
fn stops_and_verdicts_print_as_words() {
    for (stop, words) in [
        (Stop::Budget, "the budget is spent"),
        (Stop::Diverged, "the steps diverged"),
        (Stop::Failed, "nearly all evaluations failed"),
        (Stop::Worse, "the run ended worse than it started"),
    ] {
        let boxed: Box<dyn std::error::Error + Send + Sync> = stop.into();
        assert_eq!(boxed.to_string(), words);
    }
    for verdict in [Verdict::Better, Verdict::Unclear, Verdict::Worse] {
        // There is no catch-all arm, because users may match `Verdict` exhaustively.
        let words = match verdict {
            Verdict::Better => "better than the start",
            Verdict::Unclear => "within noise of the start",
            Verdict::Worse => "worse than the start",
        };
        assert_eq!(verdict.to_string(), words);
    }
}

#[test]
fn errors_have_a_kind_and_a_message() -> Result<(), Error> {
    let options = || Options::new(Method::TwoPoint);
    let reversed = Variable::new(1.0).within(2.0, 0.0);
    for (error, kind) in [
        (options().with_text("bta", "1").err(), ErrorKind::UnknownName),
        ("uphill".parse::<Directions>().err(), ErrorKind::UnknownName),
        (options().with(Param::Debias, true).err(), ErrorKind::NoSuchParameter),
        (options().with(Param::StepSize, -1).err(), ErrorKind::InvalidValue),
        (Search::new([reversed], &options()).err(), ErrorKind::InvalidVariable),
        (minimise(bowl, [0.0; 0], 100).err(), ErrorKind::InvalidVariable),
        (Search::new([0.0], &options())?.tell(7, 1.0).err(), ErrorKind::UnknownRequest),
    ] {
        assert_eq!(error.as_ref().map(Error::kind), Some(kind), "{error:?}");
    }
    let error = Options::new(Method::TwoPoint).with(Param::StepSize, -1).unwrap_err();
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(boxed.to_string(), "beta must be a finite number above 0, not -1");
    Ok(())
}

// This does not compile if a type loses a trait that its documentation shows.
const _: () = {
    const fn shareable<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    const fn cloned<T: Clone + 'static>() {}
    const fn plain<T: Clone + PartialEq + 'static>() {}
    const fn copied<T: Copy + PartialEq>() {}
    const fn compared<T: Eq>() {}
    const fn hashed<T: Hash>() {}
    shareable::<Solver<'_, Shop<'_>>>();
    shareable::<(Search, Solver<'_, Bowl>, Minimum, Request, Variable, Options, Error)>();
    shareable::<(Answer, Comparison, Estimate, Verdict, ErrorKind, Iteration, Value, Stop)>();
    shareable::<(Method, Param, Baseline, Directions, Output)>();
    cloned::<Search>();
    plain::<(Minimum, Request, Variable, Options, Error)>();
    copied::<(Answer, Comparison, Estimate, Verdict, ErrorKind, Iteration, Value, Stop)>();
    compared::<(Stop, Verdict, ErrorKind, Error)>();
    hashed::<ErrorKind>();
};

#[test]
#[cfg(feature = "app")]
fn the_command_can_be_run_from_a_program() {
    let code = zoview::main(["zoview", "--version"].map(std::ffi::OsString::from));
    assert_eq!(code, std::process::ExitCode::SUCCESS);
}

#[test]
#[cfg(feature = "app")]
fn the_command_tells_a_program_of_a_wrong_argument() {
    let args: Vec<std::ffi::OsString> = vec!["zoview".into(), "--no-such-option".into()];
    assert_eq!(zoview::main(args), std::process::ExitCode::from(2));
}
