//! A program that uses all that the second release added to the public API, and the numbers that
//! it gave then.
//!
//! Never edit it to suit a change: users' programs cannot be edited either.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use serde::de::{DeserializeOwned, IntoDeserializer};
use zoview::rand::rngs::Xoshiro256PlusPlus;
use zoview::rand::{Rng, RngExt, SeedableRng};
use zoview::{
    Answer, Baseline, Comparison, Directions, Error, ErrorKind, Estimate, Iteration, Method,
    Minimum, Options, Output, Param, Problem, Request, Search, Setting, Solver, Stop, Value,
    Variable, Verdict, minimise, minimise_with,
};

fn variables() -> Vec<Variable> {
    vec![
        Variable::new(3.0).named("price").unit("$").within(0.0, 8.0),
        Variable::new(-1.0).named(String::from("stock")).unit(String::new()).at_least(-4.0),
        Variable::from(0.5).at_most(2.0).scale(0.5),
        Variable::from(&2.0),
    ]
}

/// Lowest at 1 in every variable.
fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0) * (x - 1.0)).sum()
}

fn noise(rng: &mut impl Rng) -> f64 {
    rng.random::<f64>() - 0.5
}

struct Bowl;

impl Problem for Bowl {
    type Batch = f64;

    fn start(&self) -> Vec<f64> {
        vec![3.0, -1.0, 0.5, 2.0]
    }

    fn variables(&self) -> Vec<Variable> {
        variables()
    }

    fn draw(&self, _: &[f64], size: usize, rng: &mut impl Rng) -> f64 {
        (0..size).map(|_| noise(rng)).sum::<f64>() / size as f64
    }

    fn evaluate(&self, x: &[f64], noise: &f64) -> f64 {
        bowl(x) + noise
    }
}

#[test]
fn minimise_gives_the_numbers_that_it_gave() -> Result<(), Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let options = as_released(Method::Surrogate)?.budget(1000);
    let found = minimise_with(|x: &[f64]| bowl(x) + noise(&mut rng), variables(), &options)?;
    assert_eq!(minimise(bowl, variables(), 1000)?.verdict, found.verdict);
    let Minimum { x, x_errors, value, start, verdict, stop, samples, failed, outliers, .. } = found;
    let (x, x_errors): (Vec<f64>, Option<Vec<f64>>) = (x, x_errors);
    let Estimate { mean, standard_error, samples: fresh, .. } = value;
    let counts: [u64; 4] = [samples, failed, outliers, fresh];
    assert_eq!((verdict, stop), (Verdict::Better, Stop::Budget));
    let numbers = [x[0], x_errors.unwrap()[0], mean, standard_error, start.mean];
    assert_eq!((counts, numbers), MINIMISED);
    assert_eq!(value.to_string(), "0.144191 ± 0.051");
    Ok(())
}

#[rustfmt::skip]
const MINIMISED: ([u64; 4], [f64; 5]) =
    ([974, 0, 0, 25], [1.011454605226325, 0.03140098693138827, 0.14419106217685268, 0.05141707634476589, 9.196722393637833]);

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

/// Answers each iteration's requests, last first. Returns the last iteration, and why it ended.
fn finish(search: &mut Search) -> Result<(Option<Iteration>, Stop), Error> {
    let mut last = None;
    loop {
        let requests: Vec<Request> = match search.ask() {
            Ok(requests) => requests,
            Err(stop) => return Ok((last, stop)),
        };
        let pending: &[Request] = search.pending();
        assert_eq!(pending, requests);
        assert_eq!(search.ask(), Ok(Vec::new()));
        for Request { id, x, samples, seed, .. } in requests.into_iter().rev() {
            let (id, x, samples, seed): (u64, Vec<f64>, u64, u32) = (id, x, samples, seed);
            let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed.into());
            last = search.tell(id, bowl(&x) + Bowl.draw(&x, samples as usize, rng))?;
        }
    }
}

/// Surrogate's defaults have changed, and these bring back those that it had.
fn as_released(method: Method) -> Result<Options, Error> {
    let mut options = Options::new(method);
    let earlier = [
        ("mu0", "0.1"),
        ("survey", "0"),
        ("fault-share", "1"),
        ("steady", "off"),
        ("settle", "off"),
    ];
    for (name, value) in earlier.into_iter().filter(|_| method == Method::Surrogate) {
        options = options.with_text(name, value)?;
    }
    Ok(options)
}

#[test]
fn each_search_gives_the_numbers_that_it_gave() -> Result<(), Error> {
    let mut results = Vec::new();
    for &method in &Method::EVERY[..6] {
        let mut search = Search::new(variables(), &as_released(method)?.budget(600).seed(5))?;
        let mut copy = search.clone();
        assert_eq!(finish(&mut search)?, finish(&mut copy)?);
        search.extend_budget(400u64);
        let (last, _) = finish(&mut search)?;
        let errors: Option<Vec<f64>> = search.standard_errors();
        assert_eq!(errors.is_some(), method == Method::Surrogate);
        let (iterate, answer): (Vec<f64>, Vec<f64>) = (search.iterate(), search.answer());
        let counts = [last.unwrap().k, search.samples(), search.failed(), search.outliers()];
        results.push((counts, [iterate[0], answer[1]]));
    }
    assert_eq!(results, SEARCHED);
    Ok(())
}

#[rustfmt::skip]
const SEARCHED: [([u64; 4], [f64; 2]); 6] = [
    ([19, 1000, 0, 0], [2.710224145396279, -0.26120006605191026]),
    ([11, 984, 0, 0], [2.8628100739291638, -0.6677331166261958]),
    ([19, 980, 0, 0], [3.044993422068635, -0.7740982467965797]),
    ([499, 1000, 0, 0], [1.2897672928898198, 0.9784744220640289]),
    ([32, 990, 0, 0], [3.0, -1.0]),
    ([34, 980, 0, 0], [1.0514546460375869, 0.9404984842681261]),
];

#[test]
fn each_solver_gives_the_numbers_that_it_gave() -> Result<(), Error> {
    let mut results = Vec::new();
    for &method in &Method::EVERY[..6] {
        let mut solver = Solver::new(&Bowl, &as_released(method)?.budget(600).seed(5))?;
        solver.run();
        solver.extend_budget(400u64);
        solver.run();
        let errors: Option<Vec<f64>> = solver.standard_errors();
        assert_eq!(errors.is_some(), method == Method::Surrogate);
        let comparison = solver.compare(20u64);
        let Comparison { start, answer, .. } = comparison;
        let counts = [solver.samples(), solver.failed(), solver.outliers()];
        results.push((counts, [solver.answer()[0], start.mean, answer.mean], comparison.verdict()));
    }
    assert_eq!(results, SOLVED);
    Ok(())
}

#[rustfmt::skip]
const SOLVED: [([u64; 3], [f64; 3], Verdict); 6] = [
    ([1000, 0, 0], [2.7316618159690673, 9.19233963558759, 6.141842366795471], Verdict::Better),
    ([984, 0, 0], [2.8630047397213985, 9.169108456972033, 7.2743806109208435], Verdict::Better),
    ([980, 0, 0], [3.044426092622134, 9.248464737033098, 9.558394544587665], Verdict::Worse),
    ([1000, 0, 0], [1.2622350920425787, 9.271185747636036, 0.335424168806878], Verdict::Better),
    ([990, 0, 0], [1.1276521982624603, 9.161483325082466, 0.22767166852044765], Verdict::Better),
    ([980, 0, 0], [0.943779515118353, 9.406045132418214, 0.11335459628041639], Verdict::Better),
];

/// A user's own kind of setting.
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

    let surrogate = || Options::new(Method::Surrogate);
    for param in [Param::Guard, Param::CommonSeeds, Param::Resize, Param::Reshape, Param::Debias] {
        assert_ne!(surrogate().with(param, true)?, surrogate().with(param, false)?);
    }
    Ok(())
}

/// `all` must begin with these variants, and each must print, parse and load as its name.
fn assert_named<T>(all: &[T], name: fn(T) -> &'static str, expected: &[(T, &str)])
where
    T: Copy + Ord + Hash + Debug + Display + FromStr<Err = Error>,
    T: serde::Serialize + DeserializeOwned + Send + Sync + 'static,
{
    assert!(all.is_sorted());
    for (index, &(variant, word)) in expected.iter().enumerate() {
        assert_eq!((all[index], name(variant), word.parse()), (variant, word, Ok(variant)));
        assert_eq!(format!("{variant:>15}"), format!("{word:>15}"));
        let loaded: Result<T, serde::de::value::Error> = T::deserialize(word.into_deserializer());
        assert_eq!(loaded, Ok(variant));
    }
}

#[test]
fn names_and_order_stay() {
    assert_eq!(Method::ALL, &Method::EVERY[..4]);
    let methods = [(Method::Retrain, "retrain"), (Method::Surrogate, "surrogate")];
    assert_named(&Method::EVERY[4..], Method::name, &methods);
    let params = [
        (Param::Guard, "guard"),
        (Param::CommonSeeds, "common-seeds"),
        (Param::Resize, "resize"),
        (Param::Reshape, "reshape"),
        (Param::Debias, "debias"),
    ];
    assert_named(&Param::ALL[20..], Param::name, &params);
    let baselines =
        [(Baseline::Window, "window"), (Baseline::None, "none"), (Baseline::Fresh, "fresh")];
    assert_named(Baseline::ALL, Baseline::name, &baselines);
    let directions = [
        (Directions::Gaussian, "gaussian"),
        (Directions::Sphere, "sphere"),
        (Directions::Signs, "signs"),
    ];
    assert_named(Directions::ALL, Directions::name, &directions);
    assert_named(Output::ALL, Output::name, &[(Output::Last, "last"), (Output::Random, "random")]);
}

#[test]
fn stops_and_verdicts_keep_their_words() {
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
        // There is no catch-all arm, since `Verdict` was released as exhaustive.
        let words = match verdict {
            Verdict::Better => "better than the start",
            Verdict::Unclear => "within noise of the start",
            Verdict::Worse => "worse than the start",
        };
        assert_eq!(verdict.to_string(), words);
    }
}

#[test]
fn errors_keep_their_kinds() -> Result<(), Error> {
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
    Ok(())
}

// The types keep their traits, or this does not compile.
const _: () = {
    const fn shareable<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    const fn cloned<T: Clone + 'static>() {}
    const fn plain<T: Clone + PartialEq + 'static>() {}
    const fn copied<T: Copy + PartialEq>() {}
    const fn compared<T: Eq>() {}
    const fn hashed<T: Hash>() {}
    shareable::<(Search, Solver<'_, Bowl>, Minimum, Request, Variable, Options, Error)>();
    shareable::<(Answer, Comparison, Estimate, Verdict, ErrorKind, Iteration, Value, Stop)>();
    shareable::<(Method, Param, Baseline, Directions, Output)>();
    cloned::<Search>();
    plain::<(Minimum, Request, Variable)>();
    copied::<(Answer, Comparison, Estimate, Verdict, ErrorKind, Iteration, Value)>();
    compared::<(Verdict, ErrorKind, Error)>();
    hashed::<ErrorKind>();
};

#[test]
#[cfg(feature = "app")]
fn the_command_tells_a_program_of_a_wrong_argument() {
    let args: Vec<std::ffi::OsString> = vec!["zoview".into(), "--no-such-option".into()];
    assert_eq!(zoview::main(args), std::process::ExitCode::from(2));
}
