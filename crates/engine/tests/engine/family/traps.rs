//! Problems on which a method that probes narrowly, or trusts the typical loss, goes wrong.

use zoview_engine::Variable;
use zoview_engine::rand::RngExt;

use super::{Case, case, normal, sum};

/// In the "match" problem, each setting's best value, and the distance from it that costs 12 Elo.
const STRENGTHS: [(f64, f64); 4] = [(130.0, 50.0), (40.0, 25.0), (260.0, 100.0), (75.0, 30.0)];
/// In the "ranges" problem, each variable's lower bound, upper bound and best value.
const RANGES: [(f64, f64, f64); 6] = [
    (0.0, 1.0, 0.15),
    (-50.0, 50.0, 32.0),
    (1e3, 9e3, 2.2e3),
    (0.0, 0.01, 0.008),
    (10.0, 20.0, 12.5),
    (-3.0, -1.0, -1.3),
];

/// Returns how many Elo points a player with the settings `x` is below the best player.
fn elo_lost(x: &[f64]) -> f64 {
    x.iter().zip(STRENGTHS).map(|(x, (best, width))| 12.0 * ((x - best) / width).powi(2)).sum()
}

/// Returns the expected loss of stocking `x` units. A unit costs 1, and a whole unit sells for 3 if
/// there is a buyer. The number of buyers is uniform from 0 to 11.
fn stock(x: f64) -> f64 {
    x - 3.0 * (0..12).map(|buyers| x.floor().min(buyers.into())).sum::<f64>() / 12.0
}

pub fn traps() -> Vec<Case> {
    let within = |(start, min, max): (f64, f64, f64)| Variable::new(start).within(min, max);
    let settings =
        [(80.0, 0.0, 300.0), (65.0, 0.0, 150.0), (160.0, 0.0, 600.0), (45.0, 0.0, 180.0)];
    let settings = settings.map(|setting| within(setting).integer());
    vec![
        case(
            "far corner",
            [(0.7, 0.1, 0.7), (0.1, 0.1, 0.7), (1.1, 0.3, 1.1)].map(within).into(),
            |x| x[0] - x[1] + (x[2] - 0.5).powi(2) + 0.6,
            |_, f, rng| f + 0.1 * normal(rng),
        ),
        // This problem follows the biased coin of Perdomo and others (2020).
        case(
            "coin",
            vec![within((0.9, 0.0, 1.0)).scale(1.0)],
            |x| 0.8 * (x[0] - 0.375).powi(2),
            |x, _, rng| {
                let side = if rng.random() { 1.0 } else { -1.0 };
                let y = f64::from(rng.random_bool(0.5 + (0.3 + 0.1 * x[0]) * side));
                (y - 0.5 - x[0] * side).powi(2)
            },
        ),
        case("match", settings.into(), elo_lost, |_, lost, rng| {
            -f64::from(rng.random_bool(1.0 / (1.0 + 10.0_f64.powf(lost / 400.0))))
        }),
        case(
            "stairs",
            vec![Variable::new(3.0).at_least(0.0); 10],
            |x| sum(x, |_, x| stock(x) - stock(8.0)),
            |x, _, rng| {
                x.iter().map(|x| x - 3.0 * x.floor().min(rng.random_range(0..12).into())).sum()
            },
        ),
        case(
            "ranges",
            RANGES.map(|(min, max, _)| within((0.55 * min + 0.45 * max, min, max))).into(),
            |x| {
                let term =
                    |(x, (min, max, best)): (&f64, (f64, f64, f64))| (x - best) / (max - min);
                x.iter().zip(RANGES).map(|variable| 10.0 * term(variable).powi(2)).sum()
            },
            |_, f, rng| f + 0.05 * normal(rng),
        ),
    ]
}
