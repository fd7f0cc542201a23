//! The main set of problems on which surrogate's constants were tuned.

use rand_distr::{Exp1, StudentT};
use zoview_engine::Variable;
use zoview_engine::rand::RngExt;

use super::{Case, Generator, case, free, normal, sum, turned};

fn sphere(x: &[f64]) -> f64 {
    sum(x, |_, x| (x - 1.0).powi(2))
}

/// Returns the regret `f` plus normal noise with a standard deviation of 0.1.
fn tenth(_: &[f64], f: f64, rng: &mut Generator) -> f64 {
    f + 0.1 * normal(rng)
}

pub fn tuning() -> Vec<Case> {
    let mixed = [0.1, 10.0, 1.0, 0.1, 10.0].map(|scale| Variable::new(0.0).scale(scale));
    vec![
        case("sphere", free(5, 0.0, 1.0), sphere, tenth),
        case(
            "turned ellipsoid",
            free(8, 0.0, 1.0),
            |x| sum(&turned(x), |i, y| 3.0_f64.powf(i) * (y - 0.5).powi(2)),
            tenth,
        ),
        case(
            "kinks",
            free(5, 0.0, 1.0),
            |x| sum(x, |i, x| (x - 0.7).max((i + 1.0) * (0.7 - x))),
            tenth,
        ),
        case(
            "no noise",
            free(4, -0.5, 1.0),
            |x| {
                x.windows(2)
                    .map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2))
                    .sum()
            },
            |_, f, _| f,
        ),
        case(
            "heavy tails",
            free(5, 0.0, 1.0),
            |x| sum(x, |_, x| (x - 1.0).cosh() - 1.0),
            |_, f, rng| f + 0.3 * rng.sample(StudentT::new(2.0).unwrap()),
        ),
        case("noise grows", free(6, 0.0, 1.0), sphere, |_, f, rng| {
            (1.0 + f) * rng.sample::<f64, _>(Exp1)
        }),
        case(
            "on a bound",
            vec![Variable::new(3.0).within(0.0, 5.0); 4],
            |x| x[0] + 2.0 * (5.0 - x[1]) + (x[2] - 1.0 - x[0]).powi(2) + (x[3] - 0.2).powi(2),
            tenth,
        ),
        case("scales too small", free(5, 0.0, 0.1), |x| sum(x, |_, x| (x - 1.0).exp() - x), tenth),
        case("scales too large", free(5, 0.0, 10.0), |x| sum(x, |_, x| (x - 1.0).exp() - x), tenth),
        case("scales mixed", mixed.into(), |x| sum(x, |_, x| (x - 1.0).hypot(1.0) - 1.0), tenth),
        case(
            "queue",
            vec![Variable::new(5.0).within(1.05, 10.0)],
            |x| 1.0 / (x[0] - 1.0) + x[0] - 3.0,
            |x, _, rng| rng.sample::<f64, _>(Exp1) / (x[0] - 1.0) + x[0],
        ),
        case("plateau", free(4, 0.0, 1.0), |x| 1.0 - (-0.5 * sphere(x)).exp(), tenth),
        case(
            "flat start",
            free(3, -2.0, 1.0),
            |x| 1.0 - (-sphere(x)).exp(),
            |_, f, rng| f + 0.1 * (1.0 - f) * normal(rng),
        ),
        case(
            "kinks, no noise",
            free(5, 0.0, 1.0),
            |x| sum(x, |i, x| (x - 0.7).max((i + 1.0) * (0.7 - x))),
            |_, f, _| f,
        ),
        case(
            "idle variables",
            free(6, 0.0, 1.0),
            |x| sum(&x[..3], |_, x| (x - 1.0).exp() - x),
            tenth,
        ),
        case("failing region", free(3, 0.0, 1.0), sphere, |x, f, rng| {
            if x[0] + x[1] > 2.5 { f64::NAN } else { tenth(x, f, rng) }
        }),
        case(
            "a chain of 30",
            free(30, 0.0, 1.0),
            |x| {
                (x[0] - 1.0).powi(2)
                    + x.windows(2)
                        .map(|x| (x[1] - x[0]).powi(2) + 0.1 * (x[1] - 1.0).powi(2))
                        .sum::<f64>()
            },
            |_, f, rng| f + 0.1 * normal(rng),
        ),
        case(
            "40 tied variables",
            free(40, 1.0, 1.0),
            |x| sum(x, |_, x| x).powi(2) + sum(x, |i, x| (x - i.sin()).powi(2)) - 0.032430,
            tenth,
        ),
        case(
            "50 variables",
            free(50, 0.0, 1.0),
            |x| sum(x, |i, x| (1.0 + i / 5.0) * ((x - 1.0).hypot(1.0) - 1.0)),
            tenth,
        ),
    ]
}
