//! The method `adaptive`: how far it gets, and what must not disturb it.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use rayon::prelude::*;
use zoview_engine::library::Solver;
use zoview_engine::method::{Method, Options, Param};
use zoview_engine::problem::{Exact, Problem};
use zoview_engine::stream::{Purpose, Seed};
use zoview_engine::vector::{dot, max_abs, squared_distance};
use zoview_lab::problems::pricing::model::Pricing;
use zoview_testing::assert_mean_within;
use zoview_work::Wait;
use zoview_work::cancel::Cancel;

use crate::support::{experiment, patch, pricing, pricing_of, weeks};

/// Runs a method to the end of its budget, and returns its answer.
fn solve(problem: &impl Problem, options: &Options, seed: u64) -> Vec<f64> {
    let mut solver = Solver::new(problem, &options.clone().seed(seed)).unwrap();
    solver.run();
    solver.answer().to_vec()
}

/// Runs a method without its guard against outliers, and returns the share of the gap between the
/// starting objective and the best known one that it leaves.
fn share_left(pricing: &Pricing, options: &Options, seed: u64) -> f64 {
    let unguarded = options.clone().with(Param::Guard, false).unwrap();
    let best = pricing.optimum(&Cancel::default()).objective;
    (pricing.objective(&solve(pricing, &unguarded, seed)) - best)
        / (pricing.objective(&pricing.start()) - best)
}

#[test]
#[ignore = "slow, so left to CI"]
fn mean_regret_over_the_eight_weeks_is_below_0_075() {
    let cancel = Cancel::default();
    let settings = patch(r#"seed: 90210, methods: ["adaptive"]"#);
    let weeks: Vec<_> = weeks().iter().map(|week| week.experiment(&settings).unwrap()).collect();
    let regret = |run: u64| {
        let experiment = &weeks[run as usize % 8];
        let instance = experiment.nth_instance(run / 8);
        experiment.runner(&instance, 0).finish(&cancel).wait().objective.unwrap()
            - pricing(&instance).optimum(&cancel).objective
    };
    let regrets: Vec<f64> = (0..400).into_par_iter().map(regret).collect();
    assert_mean_within(regrets, 0.0, 0.075, "regret");
}

/// The prices are log-uniform. Their range varies from nearly nothing to a factor of a hundred.
#[test]
#[ignore = "slow, so left to CI"]
fn adaptive_closes_98_percent_of_the_gap_on_other_lists() {
    let mut rng = Seed(31_337).stream(Purpose::Costs);
    for products in [2, 5, 10, 30] {
        for buyers in [10, 40, 400] {
            for spread in [1.2_f64, 4.0, 100.0] {
                let lists: Vec<Vec<f64>> = (0..24)
                    .map(|_| (0..products).map(|_| spread.powf(rng.random())).collect())
                    .collect();
                let left = |(seed, prices): (usize, &Vec<f64>)| {
                    let pricing = pricing_of(prices, buyers, seed as u64);
                    share_left(&pricing, &Options::new(Method::Adaptive), seed as u64)
                };
                let shares: Vec<f64> = lists.par_iter().enumerate().map(left).collect();
                let what = format!("{products} products, {buyers} buyers, spread {spread}");
                let mean = shares.iter().sum::<f64>() / 24.0;
                println!("{what}: mean {mean:.4}, worst {:.4}", max_abs(&shares));
                assert_mean_within(shares, -1.0, 0.02, &what);
            }
        }
    }
}

/// This is the hardest kind of list: many cheap products, which never sell at the starting prices,
/// beside one dear product.
#[test]
#[ignore = "slow, so left to CI"]
fn adaptive_finds_products_that_start_on_a_plateau() {
    let prices: Vec<f64> = (0..29).map(|i| 100.0 + 9.0 * f64::from(i)).chain([2400.0]).collect();
    let left = |explore| {
        let options = Options::new(Method::Adaptive).with(Param::Explore, explore).unwrap();
        (0..200)
            .map(|seed| share_left(&pricing_of(&prices, 10, seed), &options, seed))
            .collect::<Vec<_>>()
    };
    assert_mean_within(left("on"), 0.0, 0.02, "with the drift");
    assert_mean_within(left("off"), 0.02, 1.0, "without it");
}

/// A problem whose loss is `scale`·f + `shift`, where f is the loss of `inner`.
struct Rescaled<'p, P> {
    inner: &'p P,
    scale: f64,
    shift: f64,
}

impl<P: Problem> Problem for Rescaled<'_, P> {
    type Batch = P::Batch;

    fn start(&self) -> Vec<f64> {
        self.inner.start()
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> P::Batch {
        self.inner.draw(x, size, rng)
    }

    fn evaluate(&self, x: &[f64], batch: &P::Batch) -> f64 {
        self.scale * self.inner.evaluate(x, batch) + self.shift
    }
}

#[test]
fn scaling_or_shifting_f_leaves_the_path_alone() {
    let names = ["2022-w08", "2022-w29", "2022-w38", "two-products"];
    for (seed, name) in (0..12).zip(names.iter().cycle()) {
        let pricing = pricing(&experiment(name, "").instance());
        let options = Options::new(Method::Adaptive).seed(seed);
        for (scale, shift) in [(1000.0, 0.0), (1e-3, 0.0), (1.0, 1000.0)] {
            let rescaled = Rescaled { inner: &pricing, scale, shift };
            let mut plain = Solver::new(&pricing, &options).unwrap();
            let mut other = Solver::new(&rescaled, &options).unwrap();
            while plain.step().is_ok() && other.step().is_ok() {
                let apart = squared_distance(plain.iterate(), other.iterate()).sqrt();
                let drawn = plain.samples();
                assert!(apart < 1e-7, "{name}, {scale}·f + {shift}: {apart} apart at {drawn}");
            }
            assert_eq!(other.samples(), 5000);
        }
    }
}

/// A problem with f = Σ (direct·xᵢ² − couplingᵢ·xᵢξᵢ + ηᵢ), where ξᵢ ~ N(1 − xᵢ, 1) and
/// ηᵢ ~ N((xᵢ − 1.5)², 1). The slope of f on a fixed batch does not show how η depends on x, so a
/// model that is built on those slopes is wrong.
struct Misleading {
    direct: f64,
    coupling: [f64; 4],
}

impl Problem for Misleading {
    /// A batch is the mean of ξ and the mean of Σηᵢ.
    type Batch = (Vec<f64>, f64);

    fn start(&self) -> Vec<f64> {
        vec![0.2; 4]
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> Self::Batch {
        let mut noise = || rng.sample::<f64, _>(StandardNormal) / (size as f64).sqrt();
        (
            x.iter().map(|x| 1.0 - x + noise()).collect(),
            x.iter().map(|x| (x - 1.5).powi(2) + noise()).sum(),
        )
    }

    fn evaluate(&self, x: &[f64], (xi, eta): &Self::Batch) -> f64 {
        self.direct * dot(x, x) - (0..4).map(|i| self.coupling[i] * x[i] * xi[i]).sum::<f64>() + eta
    }
}

#[test]
#[ignore = "slow, so left to CI"]
fn adaptive_recovers_where_the_slopes_of_f_mislead() {
    // f is noisy and F quadratic, which calls for a wide probe.
    let options = Options::new(Method::Adaptive).with(Param::Smoothing, 0.3).unwrap();
    for (direct, coupling) in
        [(0.0, [0.0; 4]), (1.0, [0.0; 4]), (0.0, [1.0; 4]), (0.0, [1.0, 1.0, 0.0, 0.0])]
    {
        let problem = Misleading { direct, coupling };
        let optimum = coupling.map(|coupling| (3.0 + coupling) / (2.0 * (1.0 + direct + coupling)));
        let gap = squared_distance(&problem.start(), &optimum);
        let left = |seed| squared_distance(&solve(&problem, &options, seed), &optimum) / gap;
        let what = format!("share of the gap left at {direct}, {coupling:?}");
        assert_mean_within((0..60).map(left), 0.0, 0.12, &what);
    }
}
