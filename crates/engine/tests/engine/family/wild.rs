//! Twelve functions of five bounded variables, each under four kinds of noise, from a distant
//! start.
//!
//! They are in the spirit of the noisy functions of BBOB (Hansen, Finck, Ros and Auger, 2009).

use std::f64::consts::TAU;

use rand_distr::Cauchy;
use zoview_engine::Variable;
use zoview_engine::rand::RngExt;

use super::{Case, Generator, case, normal, sum, turned};

/// The name of a function, and its regret at x.
type Shape = (&'static str, fn(&[f64]) -> f64);
/// Draws a noisy loss, given x and the regret at x.
type Noise = fn(&[f64], f64, &mut Generator) -> f64;

/// Every variable is bounded by ±`BOX`.
pub const BOX: f64 = 5.0;
/// The best point of the problems that surrogate was tuned on.
const TUNING_BEST: [f64; 5] = [2.1, -3.2, 0.7, 1.4, -1.9];
/// The best point of the held-out problems.
const HELD_OUT_BEST: [f64; 5] = [-0.8, 2.6, -3.5, -1.3, 3.1];
/// The names of the functions that have many local minima.
const MANY_VALLEYS: [&str; 4] = ["rings", "hills", "rippled valley", "egg box"];

const NOISES: [Noise; 4] = [
    |_, f, rng| f * (0.02 * normal(rng)).exp(),
    |_, f, rng| f * normal(rng).exp(),
    // A log-uniform factor that spans several powers of ten, and more of them as f falls.
    |_, f, rng| {
        f * rng.random::<f64>() * (1e6 / (f + 1e-30)).max(1.0).powf(0.5 * rng.random::<f64>())
    },
    // No noise in 85% of the samples, and heavy-tailed Cauchy noise in the rest.
    |_, f, rng| {
        let jump = rng.sample(Cauchy::new(0.0, 1.0).unwrap());
        f + if rng.random_bool(0.15) { f64::max(jump, -1000.0) } else { 0.0 }
    },
];

/// Returns x − `best`, rotated so that the variables interact.
fn from(best: [f64; 5], x: &[f64]) -> Vec<f64> {
    let offset: Vec<f64> = x.iter().zip(best).map(|(x, best)| x - best).collect();
    turned(&offset)
}

fn tuning_offset(x: &[f64]) -> Vec<f64> {
    from(TUNING_BEST, x)
}

fn held_out_offset(x: &[f64]) -> Vec<f64> {
    from(HELD_OUT_BEST, x)
}

/// Returns the terms of Rosenbrock's function, shifted so that each is 0 at z = 0.
fn links(z: &[f64]) -> impl Iterator<Item = f64> {
    z.windows(2).map(|z| 100.0 * ((z[0] + 1.0).powi(2) - z[1] - 1.0).powi(2) + z[0] * z[0])
}

/// Returns a regret with many local minima: the squared shortfall from 10 of the highest of twenty
/// Gaussian hills at `z`. The first hill has a height of 10, and its top is at z = 0.
fn hills(z: &[f64]) -> f64 {
    let hill = |k: f64| {
        let along = |i: f64, z: f64| {
            let top = 4.0 * k.min(1.0) * (7.3 * k + 2.9 * i * k).sin();
            (1.2 + (3.1 * k + 1.7 * i).cos()) * (z - top).powi(2)
        };
        (10.0 - 0.4 * k) * (-0.3 * sum(z, along)).exp()
    };
    (10.0 - (0..20).map(|k| hill(k.into())).fold(0.0, f64::max)).powi(2)
}

/// Combines each of the `shapes` with each kind of noise.
fn family(shapes: [Shape; 6], start: [f64; 5]) -> Vec<Case> {
    let variables = Vec::from(start.map(|start| Variable::new(start).within(-BOX, BOX)));
    let under = |noise| shapes.map(|(name, regret)| case(name, variables.clone(), regret, noise));
    NOISES.into_iter().flat_map(under).collect()
}

/// Returns the 24 problems on which surrogate's constants were tuned.
pub fn wild_tuning() -> Vec<Case> {
    let shapes: [Shape; 6] = [
        ("bowl", |x| sum(&tuning_offset(x), |_, z| z * z)),
        ("long bowl", |x| sum(&tuning_offset(x), |i, z| 10.0_f64.powf(i) * z * z)),
        ("curved valley", |x| links(&tuning_offset(x)).sum()),
        ("terraces", |x| sum(&tuning_offset(x), |i, z| 3.0_f64.powf(i) * z.round().powi(2))),
        ("rings", |x| {
            let ring = |r: f64| r.sqrt() * (1.0 + (40.0 * r.powf(0.2)).sin().powi(2));
            tuning_offset(x).windows(2).map(|z| ring(z[0].hypot(2.0 * z[1]))).sum::<f64>().powi(2)
        }),
        ("hills", |x| hills(&tuning_offset(x))),
    ];
    family(shapes, [-2.5, 1.0, -3.0, 3.5, 2.0])
}

/// Returns the 24 problems that played no part in tuning surrogate's constants.
pub fn wild_held_out() -> Vec<Case> {
    let shapes: [Shape; 6] = [
        ("cigar", |x| sum(&held_out_offset(x), |i, z| if i == 0.0 { z * z } else { 1e3 * z * z })),
        ("mixed powers", |x| sum(&held_out_offset(x), |i, z| z.abs().powf(2.0 + i)).sqrt()),
        ("lopsided bowl", |x| {
            sum(&held_out_offset(x), |_, z| if z > 0.0 { 30.0 * z * z } else { z * z })
        }),
        ("rippled valley", |x| links(&held_out_offset(x)).map(|s| s / 4e3 + 1.0 - s.cos()).sum()),
        ("egg box", |x| sum(&held_out_offset(x), |_, z| z * z + 5.0 * (1.0 - (TAU * z).cos()))),
        ("crater", |x| {
            1.0 - 1.0 / (1.0 + 0.1 * sum(&held_out_offset(x), |i, z| (1.0 + i) * z * z))
        }),
    ];
    family(shapes, [3.0, -2.0, 1.5, 2.5, -3.5])
}

/// Returns all 48 problems, each with its best point, in two lists: the problems with one local
/// minimum, and the problems with many.
pub fn wild_by_valleys() -> [Vec<(Case, [f64; 5])>; 2] {
    let halves = [(wild_tuning(), TUNING_BEST), (wild_held_out(), HELD_OUT_BEST)];
    let all =
        halves.into_iter().flat_map(|(half, best)| half.into_iter().map(move |case| (case, best)));
    all.partition(|(case, _)| !MANY_VALLEYS.contains(&case.name)).into()
}
