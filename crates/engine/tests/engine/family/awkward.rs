//! Problems with steep walls, plateaus and discrete outcomes. Surrogate's constants were tuned on
//! them.

use rand_distr::{Exp1, Poisson};
use zoview_engine::Variable;
use zoview_engine::rand::RngExt;

use super::{Case, case, excess, free, normal, starts, sum, turned};

/// Returns the expected cost of ordering `x` units of product `i`, whose demand is N(i + 3, 1). A
/// unit costs 0.5 to buy, and each unit of unmet demand costs 1.
fn stock(i: f64, x: f64) -> f64 {
    0.5 * x + excess(i + 3.0 - x)
}

/// Powell's singular function, whose Hessian is singular at its minimum of 0.
fn powell(x: &[f64]) -> f64 {
    (x[0] + 10.0 * x[1]).powi(2)
        + 5.0 * (x[2] - x[3]).powi(2)
        + (x[1] - 2.0 * x[2]).powi(4)
        + 10.0 * (x[0] - x[3]).powi(4)
}

pub fn awkward() -> Vec<Case> {
    vec![
        case(
            "six stocks",
            vec![Variable::new(2.0).at_least(0.0); 6],
            |x| sum(x, |i, x| stock(i, x) - stock(i, i + 3.0)),
            |x, _, rng| {
                (0..6).map(|i| 0.5 * x[i] + (i as f64 + 3.0 + normal(rng) - x[i]).max(0.0)).sum()
            },
        ),
        case(
            "Poisson prices",
            vec![Variable::new(5.0).within(0.0, 20.0); 4],
            |x| sum(x, |i, x| 20.0 * ((i + 1.0) / 1.0_f64.exp() - x * (-x / (i + 1.0)).exp())),
            |x, _, rng| {
                (0..4)
                    .map(|i| {
                        -x[i]
                            * rng.sample(
                                Poisson::new(20.0 * (-x[i] / (i as f64 + 1.0)).exp()).unwrap(),
                            )
                    })
                    .sum()
            },
        ),
        case(
            "nine tasks",
            vec![Variable::new(8.0).at_least(0.01); 9],
            |x| sum(x, |i, x| x + (i + 1.0) / x - 2.0 * (i + 1.0).sqrt()),
            |x, _, rng| {
                (0..9).map(|i| x[i] * rng.sample::<f64, _>(Exp1) + (i as f64 + 1.0) / x[i]).sum()
            },
        ),
        case(
            "yes or no",
            free(3, 0.0, 1.0),
            |x| 0.8 - 0.8 / (1.0 + sum(x, |i, x| (x - 0.4 * i).powi(2))),
            |_, f, rng| f64::from(rng.random::<f64>() < 0.2 + f),
        ),
        case("Powell", starts(&[3.0, -1.0, 0.0, 1.0]), powell, |_, f, rng| f + normal(rng)),
        case(
            "Beale",
            starts(&[1.0, 1.0]),
            |x| sum(&[1.5, 2.25, 2.625], |i, y| (y - x[0] + x[0] * x[1].powf(i + 1.0)).powi(2)),
            |_, f, rng| f + 0.1 * normal(rng),
        ),
        case(
            "turned cone, no noise",
            free(6, 1.0, 1.0),
            |x| sum(&turned(x), |i, y| (i + 1.0) * (y - 0.3).abs()),
            |_, f, _| f,
        ),
        case(
            "20 turned variables",
            free(20, 1.0, 1.0),
            |x| sum(&turned(x), |i, y| (1.0 + i) * (y + 0.2).cosh().ln()),
            |_, f, rng| f + 0.5 * normal(rng),
        ),
        case(
            "lognormal noise",
            free(5, 2.0, 1.0),
            |x| sum(x, |i, x| (1.0 + i) * x.abs().powf(1.5)),
            |_, f, rng| (1.0 + f) * (normal(rng) - 0.5).exp(),
        ),
        case(
            "corner",
            vec![Variable::new(0.5).within(0.0, 1.0); 8],
            |x| sum(x, |i, x| if i < 5.0 { (1.0 + i) * x } else { 3.0 * (x - 0.8).powi(2) }),
            |_, f, rng| f + normal(rng),
        ),
        case(
            "ripples",
            free(3, 3.0, 2.0),
            |x| sum(x, |_, x| x * x + 0.5 * (1.0 - (8.0 * x).cos())),
            |_, f, rng| f + 0.3 * normal(rng),
        ),
        case(
            "far quartic",
            free(1, 0.0, 1.0),
            |x| (x[0] / 10.0 - 3.0).powi(4),
            |_, f, rng| f + normal(rng),
        ),
        case(
            "200 variables",
            free(200, 0.0, 1.0),
            |x| sum(x, |i, x| (1.0 + i / 50.0) * (x - 1.0).powi(2)),
            |_, f, rng| f + normal(rng),
        ),
    ]
}
