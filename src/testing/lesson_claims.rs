//! Every claim that a built-in lesson makes, tested over many seeds with the step's own settings.

use rayon::prelude::*;

use crate::cancel::Cancel;
use crate::experiment::{Experiment, Instance};
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::method::Method::{self, Adaptive, Conventional, OnePoint, TwoPoint};
use crate::problem::{Exact, Problem};
use crate::race::Status;
use crate::study::landscape::Slice;
use crate::study::stats::median;
use crate::study::variance::{Estimator, Measurement, Site, measure};
use crate::testing::{assert_mean, assert_mean_within, patch};
use crate::vector::{max_abs, squared_distance};

const SEEDS: u64 = 200;
const ANY: f64 = f64::INFINITY;

struct Step {
    experiment: Experiment,
    from: u64,
}

/// Step `number`, from 1, with `changes` on top.
fn step_with(lesson: &str, number: usize, changes: &str) -> Step {
    let lesson = Lesson::open(lesson, &Catalog::built_in()).unwrap();
    let step = &lesson.steps[number - 1];
    Step {
        experiment: lesson
            .preset(number - 1)
            .experiment(&patch(changes).over(&step.settings))
            .unwrap(),
        from: step.from,
    }
}

fn step(lesson: &str, number: usize) -> Step {
    step_with(lesson, number, "")
}

impl Step {
    fn over_seeds<T: Send>(&self, seeds: u64, value: impl Fn(&Instance) -> T + Sync) -> Vec<T> {
        (0..seeds)
            .into_par_iter()
            .map(|index| value(&self.experiment.nth_instance(index)))
            .collect()
    }

    fn status(&self, instance: &Instance, method: Method, clock: u64) -> Status {
        let mut runner =
            self.experiment.runner(instance, self.experiment.settings.lane_of(method).unwrap());
        runner.advance_and_score(clock, &Cancel::default());
        Status::of(&runner)
    }

    fn regrets_of(&self, seeds: u64, method: Method) -> Vec<f64> {
        self.over_seeds(seeds, |instance| {
            self.status(instance, method, u64::MAX).outcome.objective
                - instance.pricing().best_known(&Cancel::default()).objective
        })
    }

    fn regrets(&self, method: Method) -> Vec<f64> {
        self.regrets_of(SEEDS, method)
    }

    /// What the Variance view shows as the step opens, at its own μ or at another.
    fn measurements(&self, method: Method, smoothing: Option<f64>) -> Vec<Measurement> {
        self.over_seeds(60, |instance| {
            let status = self.status(instance, method, self.from);
            let directions = crate::Directions::Gaussian;
            let site = Site {
                smoothing: smoothing.unwrap_or(status.smoothing),
                baseline: status.baseline(),
                x: status.iterate,
                directions,
                seed: instance.seed,
            };
            measure(instance.inner(0.0), &site, 2000, &Cancel::default())
        })
    }

    /// The mean |F − c_k| from 1,500 samples on.
    fn baseline_errors(&self) -> Vec<f64> {
        self.over_seeds(SEEDS, |instance| {
            let mut runner = self.experiment.runner(instance, 0);
            let late: Vec<f64> = runner
                .points(u64::MAX)
                .filter(|point| point.charged > 1500)
                .filter_map(|point| point.baseline_error)
                .collect();
            late.iter().map(|error| error.abs()).sum::<f64>() / late.len() as f64
        })
    }
}

/// a − factor·b, seed by seed.
fn minus(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - factor * b).collect()
}

#[track_caller]
fn assert_usually(holds: impl IntoIterator<Item = bool>, what: &str) {
    assert_mean_within(holds.into_iter().map(f64::from), 0.5, ANY, what);
}

fn second_moment(measurement: &Measurement, estimator: Estimator) -> f64 {
    measurement.cloud(estimator).unwrap().second_moment.mean()
}

#[test]
fn no_gradient() {
    let first = step("no-gradient", 1);
    let prices_matter = first.over_seeds(SEEDS, |instance| {
        let (pricing, seed) = (instance.pricing(), instance.seed);
        let best = pricing.best_known(&Cancel::default()).x;
        let higher: Vec<f64> = best.iter().map(|x| x + 0.2).collect();
        let batch = pricing.draw(&best, 1, &mut seed.stream(crate::stream::Purpose::Samples));
        let sold = |x: &[f64]| pricing.expected_sales(x).iter().sum::<f64>();
        pricing.evaluate(&higher, &batch) < pricing.evaluate(&best, &batch)
            && sold(&higher) < sold(&best)
            && pricing.objective(&higher) > pricing.objective(&best)
    });
    assert!(prices_matter.into_iter().all(|holds| holds));

    let map = step("no-gradient", 2);
    let closer = map.over_seeds(SEEDS, |instance| {
        let (best, end) = (
            instance.pricing().best_known(&Cancel::default()).x,
            map.status(instance, OnePoint, u64::MAX).iterate,
        );
        squared_distance(&end, &best) < squared_distance(&instance.pricing().start(), &best)
    });
    assert_usually(closer, "the path heads for the star");

    let clouds = step("no-gradient", 3).measurements(OnePoint, None);
    for estimator in [Estimator::NoBaseline, Estimator::ExactBaseline, Estimator::TwoPoint] {
        let cloud = |here: &Measurement| here.cloud(estimator).unwrap().clone();
        assert!(
            clouds
                .iter()
                .all(|here| second_moment(here, estimator) > 2.0 * here.true_gradient.powi(2))
        );
        assert_mean_within(
            clouds.iter().flat_map(|here| cloud(here).points).map(|point| f64::from(point.0 < 0.0)),
            0.05,
            0.5,
            "uphill",
        );
        assert_mean(
            clouds.iter().map(|here| cloud(here).along.mean() - here.true_gradient),
            0.0,
            "the mean is the gradient",
        );
    }

    let race = step("no-gradient", 4);
    let at_start = race.over_seeds(SEEDS, |instance| {
        let pricing = instance.pricing();
        pricing.objective(&pricing.start()) - pricing.best_known(&Cancel::default()).objective
    });
    let conventional = race.regrets(Conventional);
    for method in [OnePoint, TwoPoint] {
        assert_mean_within(minus(&at_start, 1.0, &race.regrets(method)), 5.0, ANY, "progress");
        assert_usually(
            minus(&conventional, 1.0, &race.regrets(method)).into_iter().map(|gap| gap > 5.0),
            "conventional ends much higher",
        );
    }
}

#[test]
fn baseline() {
    let clouds = step("baseline", 1).measurements(OnePoint, None);
    let along = |here: &Measurement, estimator| here.cloud(estimator).unwrap().along.mean();
    for estimator in [Estimator::NoBaseline, Estimator::TwoPoint] {
        assert_mean(
            clouds
                .iter()
                .map(|here| along(here, estimator) - along(here, Estimator::WindowBaseline)),
            0.0,
            "same centre",
        );
    }

    let parabola = step("baseline", 2);
    let (middle, late) = (
        parabola.measurements(OnePoint, None),
        Step { from: 4900, ..step("baseline", 2) }.measurements(OnePoint, None),
    );
    let gain = |here: &Measurement| here.variance_ratio(Estimator::WindowBaseline).unwrap();
    assert_mean_within(
        middle.iter().map(|here| (here.parabola.best_constant - here.objective).abs()),
        0.0,
        0.5,
        "the best c is near F",
    );
    assert_usually(middle.iter().map(|here| gain(here) > 10.0), "tenfold");
    assert_usually(
        middle.iter().zip(&late).map(|(middle, late)| gain(late) > gain(middle)),
        "the gain grows",
    );

    let (without, with) = (
        step("baseline", 3).regrets_of(1000, OnePoint),
        step("baseline", 4).regrets_of(1000, OnePoint),
    );
    assert_mean_within(without.iter().copied(), 0.0, 14.0, "progress from a regret of about 16.6");
    assert_mean_within(minus(&without, 1.0, &with), 2.0, 3.2, "about 2.5 lower");
    let samples = |step: Step| step.status(&step.experiment.instance(), OnePoint, 4000).outcome;
    let (without, with) = (samples(step("baseline", 3)), samples(step("baseline", 4)));
    assert_eq!((with.iterations, with.samples), (without.iterations, without.samples + 20));
}

#[test]
fn window() {
    let unevenness = |step: Step| {
        step.over_seeds(SEEDS, |instance| {
            let weights: Vec<f64> = step
                .status(instance, OnePoint, step.from)
                .window
                .iter()
                .map(|term| term.weight)
                .collect();
            max_abs(&weights) / weights.iter().copied().fold(ANY, f64::min)
        })
    };
    assert_mean_within(unevenness(step("window", 1)), 1.0, 1.6, "nearly even");
    assert_mean_within(unevenness(step("window", 2)), 4.0, ANY, "gathered");

    let papers = step_with("window", 3, r#"set: ["s-max=10"]"#);
    let (short, long, repaired) = (
        step("window", 3),
        step("window", 4),
        step_with("window", 4, r#"set: ["distance-weight=100"]"#),
    );
    for (larger, smaller) in [(&short, &papers), (&long, &papers), (&long, &repaired)] {
        assert_mean_within(
            minus(&larger.baseline_errors(), 1.3, &smaller.baseline_errors()),
            0.0,
            ANY,
            "a larger error",
        );
    }
    for rough in [short, long] {
        assert_mean_within(
            minus(&rough.regrets(OnePoint), 1.0, &papers.regrets(OnePoint)),
            -0.5,
            0.5,
            "obj hardly cares",
        );
    }
}

#[test]
fn smoothing() {
    let (map, cancel) = (step("smoothing", 1), Cancel::default());
    let instance = map.experiment.instance();
    let best = instance.world.best_known(&cancel).x;
    let slice = Slice {
        through: best.clone(),
        variables: [0, 1],
        ranges: [0, 1].map(|i| (best[i] - 0.5, best[i] + 0.5)),
        side: 41,
    };
    let shift = |smoothing| {
        let (a, b) = slice.smoothed(instance.inner(0.0), smoothing, 300, &cancel).lowest();
        (a - 0.5).hypot(b - 0.5)
    };
    assert!(shift(0.4) > 0.1 && shift(0.05) < 0.03);
    assert_mean_within(
        map.over_seeds(SEEDS, |instance| {
            squared_distance(&map.status(instance, TwoPoint, u64::MAX).iterate, &best).sqrt()
        }),
        0.1,
        ANY,
        "settles elsewhere",
    );

    let [tiny, small] =
        [1e-4, 1e-3].map(|smoothing| step("smoothing", 2).measurements(OnePoint, Some(smoothing)));
    for estimator in [Estimator::NoBaseline, Estimator::WindowBaseline, Estimator::TwoPoint] {
        assert_mean_within(
            tiny.iter()
                .zip(&small)
                .map(|(a, b)| second_moment(a, estimator) / second_moment(b, estimator)),
            90.0,
            110.0,
            "a hundred times",
        );
    }

    let (wide, narrow) =
        (step("smoothing", 3).regrets(TwoPoint), step("smoothing", 4).regrets(TwoPoint));
    assert_mean_within(wide.iter().copied(), 2.0, ANY, "bias");
    assert_usually(
        wide.iter().map(|regret| (regret / median(wide.clone()) - 1.0).abs() < 0.2),
        "a narrow band",
    );
    assert_mean_within(narrow, 1.0, ANY, "noise");
    assert_mean_within(
        step_with("smoothing", 4, r#"set: ["mu0=0.08"]"#).regrets(TwoPoint),
        0.0,
        0.2,
        "in between",
    );
}

#[test]
fn two_points() {
    let start = step("two-points", 1).measurements(TwoPoint, None);
    for estimator in [Estimator::NoBaseline, Estimator::ExactBaseline] {
        assert_mean_within(
            start.iter().map(|here| {
                second_moment(here, estimator) / second_moment(here, Estimator::TwoPoint)
            }),
            1.2,
            ANY,
            "least at the start",
        );
    }
    let narrow = step("two-points", 2).measurements(TwoPoint, Some(0.003));
    assert_mean_within(
        narrow.iter().map(|here| {
            second_moment(here, Estimator::ExactBaseline) / second_moment(here, Estimator::TwoPoint)
        }),
        0.95,
        1.05,
        "the curves meet",
    );

    let (equal, published) = (step("two-points", 3), step("two-points", 4));
    let lead = minus(&equal.regrets_of(2000, OnePoint), 1.0, &equal.regrets_of(2000, TwoPoint));
    assert_mean_within(
        lead.iter().map(|&lead| f64::from(lead > 0.0)),
        0.35,
        0.65,
        "the winner changes",
    );
    assert_mean_within(lead, -0.3, 0.3, "a draw");
    assert_mean_within(
        minus(&equal.regrets(TwoPoint), 1.0, &published.regrets(TwoPoint)),
        0.4,
        0.8,
        "about 0.5",
    );
    assert_eq!(
        published.status(&published.experiment.instance(), TwoPoint, u64::MAX).outcome.samples,
        10_092
    );
}

#[test]
fn schedules() {
    let papers = step("schedules", 1).regrets(TwoPoint);
    assert_mean_within(papers.iter().copied(), 5.0, ANY, "stalls");
    assert_mean_within(
        step_with("schedules", 1, "budget: 50000").regrets(TwoPoint),
        4.0,
        ANY,
        "more budget does not help",
    );

    for (single, most) in
        [(step("schedules", 2), 0.01), (step_with("schedules", 2, r#"set: ["beta=0.002"]"#), 0.02)]
    {
        let moved = single.over_seeds(SEEDS, |instance| {
            single.status(instance, TwoPoint, 500).outcome.objective
                - single.status(instance, TwoPoint, u64::MAX).outcome.objective
        });
        assert!(max_abs(&moved) < most, "{}", max_abs(&moved));
    }

    let constant = step("schedules", 3);
    assert_mean_within(
        constant.regrets(TwoPoint).iter().zip(&papers).map(|(a, b)| a / b),
        0.4,
        0.6,
        "halved",
    );
    assert_usually(
        constant.regrets(OnePoint).into_iter().map(|regret| regret > 30.0),
        "one-point blows up",
    );
    assert_mean_within(step("schedules", 4).regrets(TwoPoint), 0.0, 0.2, "many rough steps");
}

#[test]
fn adaptive() {
    let [schedules, signs, normalised, slopes, all] =
        [1, 2, 3, 4, 5].map(|number| step("adaptive", number).regrets_of(400, Adaptive));
    assert_mean_within(step("adaptive", 1).regrets(TwoPoint), 6.0, ANY, "two-point");
    assert_mean_within(schedules.iter().copied(), 0.0, 0.3, "under 0.3");
    assert_mean_within(minus(&signs, 0.65, &schedules), -ANY, 0.0, "roughly halves");
    assert_mean_within(normalised.iter().copied(), 0.0, 0.08, "normalised");
    assert_mean_within(minus(&signs, 1.0, &normalised), 0.0, ANY, "falls again");
    assert_mean_within(minus(&slopes, 0.75, &normalised), -ANY, 0.0, "a quarter or more");
    let stuck = step_with("adaptive", 5, r#"set: ["explore=off"]"#).regrets_of(400, Adaptive);
    assert_mean_within(minus(&all, 0.55, &stuck), -ANY, 0.0, "the drift roughly halves it");
    let unsold = step("adaptive", 5).over_seeds(SEEDS, |instance| {
        let pricing = instance.pricing();
        pricing.expected_sales(&pricing.start()).iter().filter(|&&sold| sold < 0.05).count()
    });
    assert!(unsold.iter().all(|&count| count >= 5));

    for buyers in [10.0, 200.0] {
        let shop = step_with("adaptive", 3, &format!("buyers: {buyers}"));
        assert_mean_within(
            shop.regrets(Adaptive),
            -1.0,
            0.01 * buyers,
            "one default suits both shops",
        );
    }
}
