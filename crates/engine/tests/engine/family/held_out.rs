//! Problems that were held out: they played no part in choosing surrogate's rules or constants.

use rand_distr::{Exp1, Gamma};
use zoview_engine::Variable;
use zoview_engine::rand::RngExt;

use super::{Case, Generator, case, excess, free, normal, starts, sum, turned};

fn exponential(rng: &mut Generator) -> f64 {
    rng.sample(Exp1)
}

/// Returns the cost per unit of time of replacing a part at age `x`: 1/x for the replacements, and
/// 4x for wear.
fn replacement(x: f64) -> f64 {
    1.0 / x + 4.0 * x
}

/// Wood's function, whose minimum is 0 where every variable is 1.
fn wood(x: &[f64]) -> f64 {
    let valley = |a: f64, b: f64, steep: f64| steep * (b - a * a).powi(2) + (1.0 - a).powi(2);
    valley(x[0], x[1], 100.0)
        + valley(x[2], x[3], 90.0)
        + 10.0 * (x[1] + x[3] - 2.0).powi(2)
        + 0.1 * (x[1] - x[3]).powi(2)
}

pub fn held_out() -> Vec<Case> {
    vec![
        case(
            "queues in a row",
            vec![Variable::new(6.0).within(1.1, 12.0); 4],
            |x| sum(x, |i, x| (1.0 + i) / (x - 1.0) + x - 1.0 - 2.0 * (1.0 + i).sqrt()),
            |x, _, rng| {
                (0..4).map(|i| (1.0 + i as f64) * exponential(rng) / (x[i] - 1.0) + x[i]).sum()
            },
        ),
        case(
            "replacement age",
            vec![Variable::new(3.0).at_least(0.01)],
            |x| replacement(x[0]) - 4.0,
            |x, _, rng| 1.0 / x[0] + 4.0 * x[0] * exponential(rng),
        ),
        case(
            "a gamma's likelihood",
            vec![Variable::new(1.0).within(0.1, 10.0); 3],
            |x| sum(x, |i, x| 2.0 * x.ln() + 2.0 * (2.0 + i) / x - 2.0 * (2.0 + i).ln() - 2.0),
            |x, _, rng| {
                (0..3)
                    .map(|i| {
                        2.0 * x[i].ln()
                            + rng.sample(Gamma::new(2.0, 2.0 + i as f64).unwrap()) / x[i]
                    })
                    .sum()
            },
        ),
        case(
            "a median in 7 variables",
            free(7, 2.0, 2.0),
            |x| sum(&turned(x), |_, y| excess(y) + excess(-y) - 2.0 * excess(0.0)),
            |x, _, rng| turned(x).iter().map(|y| (y - normal(rng)).abs()).sum(),
        ),
        case(
            "advertising",
            vec![Variable::new(10.0).at_least(0.0).scale(50.0); 6],
            |x| sum(x, |i, x| (x.sqrt() - 2.0 * i).powi(2)),
            |_, f, rng| f + 5.0 * normal(rng),
        ),
        case("Wood", starts(&[-3.0, -1.0, -3.0, -1.0]), wood, |_, f, rng| f + normal(rng)),
        case(
            "Himmelblau",
            starts(&[0.0, 0.0]),
            |x| (x[0] * x[0] + x[1] - 11.0).powi(2) + (x[0] + x[1] * x[1] - 7.0).powi(2),
            |_, f, rng| f + 3.0 * normal(rng),
        ),
        case(
            "the largest of 8",
            free(8, 1.0, 1.0),
            |x| turned(x).iter().fold(0.0, |most, y| y.abs().max(most)),
            |_, f, rng| f + 0.01 * normal(rng),
        ),
        case(
            "rounded losses",
            free(4, 3.0, 2.0),
            |x| sum(x, |i, x| (1.0 + i) * x * x),
            |_, f, rng| (f + rng.random::<f64>()).floor(),
        ),
        case(
            "rare disasters",
            free(3, 0.0, 1.0),
            |x| sum(x, |_, x| x + (1.0 - x).exp() - 2.0),
            |x, _, rng| {
                (0..3)
                    .map(|i| {
                        x[i] + if rng.random::<f64>() < 0.01 * (1.0 - x[i]).exp() {
                            100.0
                        } else {
                            0.0
                        }
                    })
                    .sum()
            },
        ),
        case(
            "100 bounded variables",
            vec![Variable::new(0.5).within(0.0, 1.0); 100],
            |x| sum(x, |i, x| (x - i / 99.0).powi(2)),
            |_, f, rng| f + 0.1 * normal(rng),
        ),
    ]
}
