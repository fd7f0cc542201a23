//! Checks each switch of the estimator: its formula, its mean, its cost, and its refusals.

use std::cell::RefCell;

use rand::{Rng, RngExt};
use zoview_engine::draw::normal;
use zoview_engine::library::Solver;
use zoview_engine::vector::dot;
use zoview_engine::{ErrorKind, Method, Options, Param, Problem};
use zoview_testing::assert_mean;

const START: [f64; 3] = [1.0, 2.0, -1.0];
const MU: f64 = 0.5;
/// A step size so small that x hardly moves, and large enough for g to be read from the step.
const BETA: f64 = 1e-9;

/// One batch that a method has drawn.
#[derive(Clone)]
struct Batch {
    /// The direction u, for which the batch was drawn at the start + μu.
    u: Vec<f64>,
    size: usize,
    /// The standard normal number from which the batch's noise was made.
    noise: f64,
    loss: f64,
}

/// F = x₁³ + x₂ + x₃², with noise of variance 1 in each sample. Its gradient at the start is
/// (3 + 3μ², 1, −2) under Gaussian smoothing.
#[derive(Default)]
struct Logged {
    batches: RefCell<Vec<Batch>>,
    /// The chance that a batch's evaluation fails.
    failures: f64,
}

impl Problem for Logged {
    type Batch = f64;

    fn start(&self) -> Vec<f64> {
        START.into()
    }

    fn draw(&self, x: &[f64], size: usize, rng: &mut impl Rng) -> f64 {
        let noise = normal(rng);
        let fails = rng.random::<f64>() < self.failures;
        let mean = if fails { f64::NAN } else { noise / (size as f64).sqrt() };
        let u = x.iter().zip(START).map(|(x, start)| (x - start) / MU).collect();
        self.batches.borrow_mut().push(Batch { u, size, noise, loss: self.evaluate(x, &mean) });
        mean
    }

    fn evaluate(&self, x: &[f64], mean: &f64) -> f64 {
        x[0].powi(3) + x[1] + x[2] * x[2] + mean
    }
}

/// Returns the options for a `lane` such as `two-point,probes=3`, with constant schedules.
fn options(lane: &str) -> Result<Options, zoview_engine::Error> {
    let mut parts = lane.split(',');
    let method: Method = parts.next().unwrap().parse().unwrap();
    let mut options = Options::new(method).budget(100_000_000);
    for (param, value) in [
        (Param::StepSize, BETA),
        (Param::StepDecay, 1.0),
        (Param::Smoothing, MU),
        (Param::SmoothingDecay, 1.0),
        (Param::FinalStep, 1.0),
        (Param::FinalSmoothing, 1.0),
        (Param::BatchSize, 12.0),
        (Param::BatchGrowth, 0.0),
    ] {
        options = options.clone().with(param, value).unwrap_or(options);
    }
    parts.try_fold(options, |options, part| {
        let (name, value) = part.split_once('=').unwrap();
        options.with_text(name, value)
    })
}

/// Takes a step, and returns its estimate g with the batches that it drew.
fn step(solver: &mut Solver<Logged>, problem: &Logged) -> (Vec<f64>, Vec<Batch>) {
    let before = solver.iterate().to_vec();
    let iteration = solver.step().unwrap();
    let g: Vec<f64> =
        before.iter().zip(solver.iterate()).map(|(x, next)| (x - next) / BETA).collect();
    assert!((iteration.gradient_norm - dot(&g, &g).sqrt()).abs() < 1e-4);
    (g, problem.batches.take())
}

/// Returns the first `count` steps of a `lane`.
fn steps(lane: &str, count: usize) -> Vec<(Vec<f64>, Vec<Batch>)> {
    let problem = Logged::default();
    let mut solver = Solver::new(&problem, &options(lane).unwrap()).unwrap();
    (0..count).map(|_| step(&mut solver, &problem)).collect()
}

/// Asserts that `g` is the mean over the `probes` of `multiple`·u / μ.
#[track_caller]
fn assert_formula(g: &[f64], probes: &[Batch], multiple: impl Fn(&Batch) -> f64) {
    for (i, g) in g.iter().enumerate() {
        let sum: f64 = probes.iter().map(|probe| multiple(probe) * probe.u[i] / MU).sum();
        assert!((g - sum / probes.len() as f64).abs() < 1e-4, "{g} against {sum}");
    }
}

fn mean_loss(batches: &[Batch]) -> f64 {
    batches.iter().map(|batch| batch.loss).sum::<f64>() / batches.len() as f64
}

#[test]
fn each_switch_follows_the_formula() {
    for method in ["one-point", "conventional"] {
        let (g, probes) = &steps(&format!("{method},baseline=fixed,c=-2.5,probes=3"), 1)[0];
        assert_formula(g, probes, |probe| probe.loss + 2.5);

        let (g, probes) = &steps(&format!("{method},baseline=others,probes=4"), 1)[0];
        assert_formula(g, probes, |probe| {
            probe.loss - (4.0 * mean_loss(probes) - probe.loss) / 3.0
        });

        let run = steps(&format!("{method},baseline=previous,probes=2"), 2);
        let [(first, before), (second, probes)] = &run[..] else { panic!("two steps") };
        assert_formula(first, &before[1..], |probe| probe.loss - before[0].loss);
        assert_formula(second, probes, |probe| probe.loss - mean_loss(&before[1..]));
    }
    // With mirrored probes, the same formula holds without a baseline.
    for lane in [
        "two-point",
        "one-point,mirror=on",
        "adaptive,slopes=off,normalise=off,boost=off,average=0",
    ] {
        let (g, probes) = &steps(&format!("{lane},probes=2"), 1)[0];
        assert!(probes.len() == 4 && (probes[2].u[0] + probes[3].u[0]).abs() < 1e-12);
        assert_formula(g, probes, |probe| probe.loss);
    }
    let (g, probes) = &steps("two-point,probes=2,widen=1.5", 1)[0];
    let weight = |u: &[f64]| 1.5f64.powi(3) * libm::exp(-dot(u, u) * (1.0 - 1.0 / 2.25) / 2.0);
    assert_formula(g, probes, |probe| weight(&probe.u) * probe.loss);
}

#[test]
fn no_switch_moves_the_mean() {
    let gaussian = 3.0 + 3.0 * MU * MU;
    // Along an axis, u is ±√3, and the central difference of x³ is 3 + (μu)².
    let on_axes = 3.0 + 3.0 * MU * MU;
    for (lane, slope) in [
        ("one-point,probes=5", gaussian),
        ("one-point,baseline=fixed,c=9", gaussian),
        ("one-point,baseline=previous", gaussian),
        ("one-point,baseline=others,probes=2", gaussian),
        ("one-point,baseline=others,probes=3,directions=orthogonal,common-seeds=on", gaussian),
        ("one-point,baseline=others,probes=3,widen=1.4", gaussian),
        ("conventional,baseline=window,mirror=on", gaussian),
        ("conventional,directions=coordinates,probes=2", on_axes),
        ("two-point,directions=coordinates", on_axes),
        ("two-point,probes=4,directions=orthogonal", gaussian),
        ("two-point,probes=2,directions=orthogonal,widen=1.7", gaussian),
        ("two-point,widen=0.9,common-seeds=on", gaussian),
        ("two-point,probes=3,directions=sphere", 3.0 + 3.0 * MU * MU / 5.0),
    ] {
        // The second step of each run is used, so that a baseline has something to look back on.
        let estimate = |seed| {
            let problem = Logged::default();
            let mut solver = Solver::new(&problem, &options(lane).unwrap().seed(seed)).unwrap();
            step(&mut solver, &problem);
            step(&mut solver, &problem).0
        };
        let estimates: Vec<Vec<f64>> = (0..12_000).map(estimate).collect();
        for (i, expected) in [slope, 1.0, -2.0].into_iter().enumerate() {
            assert_mean(estimates.iter().map(|g| g[i]), expected, &format!("{lane}, {i}"));
        }
    }
}

#[test]
fn orthogonal_directions_come_in_blocks_and_keep_a_gaussian_length() {
    let run = steps("conventional,probes=5,directions=orthogonal", 4000);
    for (_, probes) in &run[..20] {
        let is_right_angle = |i: usize, j: usize| dot(&probes[i].u, &probes[j].u).abs() < 1e-4;
        assert!([(0, 1), (0, 2), (1, 2), (3, 4)].into_iter().all(|(i, j)| is_right_angle(i, j)));
        assert!(!is_right_angle(2, 3));
    }
    // ‖u‖² is χ² with 3 degrees of freedom, whose mean is 3 and whose mean square is 15.
    let squares = || run.iter().map(|(_, probes)| dot(&probes[2].u, &probes[2].u));
    assert_mean(squares(), 3.0, "the mean");
    assert_mean(squares().map(|square| square * square), 15.0, "the mean square");
}

#[test]
fn coordinate_directions_take_the_axes_in_turn_across_iterations() {
    let axis = |probe: &Batch| {
        assert!((dot(&probe.u, &probe.u) - 3.0).abs() < 1e-4);
        probe.u.iter().position(|u| (u * u - 3.0).abs() < 1e-4).unwrap()
    };
    let run = steps("conventional,probes=2,directions=coordinates", 4);
    let axes: Vec<usize> = run.iter().flat_map(|(_, probes)| probes).map(axis).collect();
    assert!(axes.windows(2).all(|pair| pair[1] == (pair[0] + 1) % 3), "{axes:?}");
}

#[test]
fn probes_share_the_batch_and_are_charged_for_what_they_draw() {
    for (lane, sizes) in [
        ("conventional,probes=5", vec![2; 5]),
        ("conventional,probes=20", vec![1; 20]),
        ("two-point,probes=4", vec![3; 8]),
        ("one-point,mirror=on,baseline=fresh", vec![12; 2]),
        ("one-point,baseline=fresh,probes=2", vec![20, 6, 6]),
    ] {
        let (problem, cost) = (Logged::default(), sizes.iter().sum::<usize>() as u64);
        let mut solver =
            Solver::new(&problem, &options(lane).unwrap().budget(2 * cost - 1)).unwrap();
        let drawn: Vec<usize> =
            step(&mut solver, &problem).1.iter().map(|batch| batch.size).collect();
        assert_eq!((drawn, solver.samples()), (sizes, cost), "{lane}");
        assert!(solver.step().is_err(), "{lane}");
    }
}

#[test]
fn common_seeds_are_shared_by_all_probes_of_one_estimate_only() {
    for lane in ["one-point,baseline=none,probes=3", "two-point,probes=3"] {
        let run = steps(&format!("{lane},common-seeds=on"), 2);
        let is_shared =
            |probes: &[Batch]| probes.iter().all(|probe| probe.noise == probes[0].noise);
        assert!(is_shared(&run[0].1) && is_shared(&run[1].1));
        assert!(run[0].1[0].noise != run[1].1[0].noise && !is_shared(&steps(lane, 1)[0].1));
    }
}

#[test]
fn a_probe_that_fails_is_left_out_of_the_mean() {
    let problem = Logged { failures: 0.3, ..Logged::default() };
    let mut solver = Solver::new(&problem, &options("conventional,probes=12").unwrap()).unwrap();
    let (g, mut probes) = step(&mut solver, &problem);
    probes.retain(|probe| probe.loss.is_finite());
    assert!(probes.len() < 12);
    assert_formula(&g, &probes, |probe| probe.loss);
}

#[test]
fn a_combination_that_makes_no_sense_is_refused_with_its_reason() {
    for (lane, reason) in [
        ("one-point,baseline=others", "probes=2 or more"),
        ("one-point,c=3", "add baseline=fixed"),
        ("two-point,widen=1.5,directions=signs", "Gaussian densities"),
        ("conventional,widen=2,directions=coordinates", "Gaussian densities"),
        ("two-point,widen=0.7", "infinite variance"),
        ("two-point,widen=11", "at most 10"),
        ("two-point,baseline=previous", "cancels"),
        ("two-point,probes=0", "from 1 to 1,000"),
        ("one-point,baseline=fixed,c=inf", "finite"),
    ] {
        let problem = Logged::default();
        let error = options(lane).and_then(|options| Solver::new(&problem, &options)).unwrap_err();
        assert!(error.to_string().contains(reason), "{lane}: {error}");
    }
    assert_eq!(options("two-point,c=1").unwrap_err().kind(), ErrorKind::NoSuchParameter);
}
