//! A run depends only on its options and its answers, so that a user can resume a `Search` by
//! telling a new one the answers that were logged. These tests pin each method's numbers.

use zoview::rand::SeedableRng;
use zoview::rand::rngs::Xoshiro256PlusPlus;
use zoview::{
    Comparison, Error, Estimate, Iteration, Method, Minimum, Options, Param, Problem, Request,
    Search, Solver, Stop, Value, Verdict, minimise, minimise_with,
};

use crate::problems::{Bowl, Shop, bowl, noise, variables};

/// Returns the method's defaults. For surrogate, it returns the settings that old recordings and
/// journals are replayed with.
fn pinned_options(method: Method) -> Result<Options, Error> {
    let mut options = Options::new(method);
    if method == Method::Surrogate {
        let earlier = [
            ("mu0", "0.1"),
            ("survey", "0"),
            ("fault-share", "1"),
            ("steady", "off"),
            ("settle", "off"),
        ];
        for (name, value) in earlier {
            options = options.with_text(name, value)?;
        }
    }
    Ok(options)
}

#[test]
fn a_solver_whose_batches_are_evaluated_again_gives_the_pinned_numbers() -> Result<(), Error> {
    let tastes = [1.0, 2.0, 1.5];
    let shop = Shop(&tastes);
    let mut results = Vec::new();
    for method in [Method::OnePoint, Method::TwoPoint, Method::Conventional, Method::Adaptive] {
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
fn minimise_gives_the_pinned_numbers() -> Result<(), Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let options = pinned_options(Method::Surrogate)?.budget(1000);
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

/// Answers each iteration's requests in reverse order until the run ends. Returns the last
/// iteration and the reason for the end.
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

#[test]
fn each_search_gives_the_pinned_numbers() -> Result<(), Error> {
    let mut results = Vec::new();
    for &method in Method::ALL {
        let mut search = Search::new(variables(), &pinned_options(method)?.budget(600).seed(5))?;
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
fn each_solver_gives_the_pinned_numbers() -> Result<(), Error> {
    let mut results = Vec::new();
    for &method in Method::ALL {
        let mut solver = Solver::new(&Bowl, &pinned_options(method)?.budget(600).seed(5))?;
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
