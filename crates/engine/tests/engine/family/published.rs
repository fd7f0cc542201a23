//! The six problems on which other optimisers have been measured.

use zoview_engine::Variable;
use zoview_engine::rand::RngExt;

use super::{Case, Generator, case, excess, free, normal, sum};

/// In the credit problem, the mean features of an applicant of the positive class.
const MEANS: [f64; 4] = [0.6, -0.5, 0.4, 0.3];
/// In the linear demand problem, each product's demand at a price of zero.
const DEMANDS: [f64; 5] = [6.55, 6.72, 6.60, 6.54, 6.42];

/// Returns the logistic loss ln(1 + e^−margin), in a form that cannot overflow.
fn logistic(margin: f64) -> f64 {
    (-margin).max(0.0) + (-margin.abs()).exp().ln_1p()
}

/// Describes the margin of the linear classifier `x`. Returns the margin's mean, its standard
/// deviation, and an offset that is added for one class and subtracted for the other.
fn margin(x: &[f64]) -> [f64; 3] {
    [
        sum(&x[..4], |i, w| w * MEANS[i as usize]),
        sum(&x[..4], |_, w| w * w).sqrt(),
        x[4] - x[0] * x[0] - x[1] * x[1],
    ]
}

/// Returns the regret of the credit problem. The expected loss is computed by quadrature.
fn credit(x: &[f64]) -> f64 {
    let [centre, spread, offset] = margin(x);
    let term = |node: i32| {
        let z = 0.6 * f64::from(node);
        (-0.5 * z * z).exp()
            * (logistic(centre + spread * z + offset) + logistic(centre + spread * z - offset))
    };
    (-8..=8).map(term).sum::<f64>() * 0.3 / std::f64::consts::TAU.sqrt() + 0.005 * spread * spread
        - 0.4047549
}

/// Draws the loss of the credit problem on one random applicant.
fn applicant(x: &[f64], _: f64, rng: &mut Generator) -> f64 {
    let [centre, spread, offset] = margin(x);
    logistic(centre + spread * normal(rng) + if rng.random() { offset } else { -offset })
        + 0.005 * spread * spread
}

/// Returns each problem with the lowest median regret that nevergrad, pycma or SPSA reached on it
/// in 5,000 samples.
pub fn published() -> [(Case, f64); 6] {
    [
        (case("credit", free(5, 0.0, 1.0), credit, applicant), 0.033),
        (
            case(
                "newsvendor",
                vec![
                    Variable::new(15.0).scale(5.0).within(10.0, 30.0),
                    Variable::new(300.0).scale(200.0).within(0.0, 1000.0),
                ],
                |x| {
                    10.0 * x[1]
                        - 50.0 * x[0] * (excess(30.0 - x[0]) - excess(30.0 - x[0] - x[1] / 50.0))
                        + 4603.07915
                },
                |x, _, rng| {
                    10.0 * x[1]
                        - x[0] * x[1].min((1500.0 - 50.0 * x[0] + 50.0 * normal(rng)).max(0.0))
                },
            ),
            5.0,
        ),
        (
            case(
                "valley",
                [-1.2, 1.0].map(|start| Variable::new(start).scale(1.0)).into(),
                |x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2),
                |_, f, rng| f + 0.1 * normal(rng),
            ),
            0.068,
        ),
        (
            case(
                "root",
                vec![Variable::new(0.75).scale(1.0).within(-1.0, 1.0)],
                |x| x[0] * (1.0 + x[0]).sqrt() + 2.0 / 27.0_f64.sqrt(),
                |x, _, rng| x[0] * ((1.0 + x[0]).sqrt() + normal(rng)),
            ),
            0.012,
        ),
        (
            case(
                "linear demand",
                vec![Variable::new(3.3).scale(1.0).within(0.0, 5.0); 5],
                |x| sum(x, |i, x| 1.5 * (x - DEMANDS[i as usize] / 3.0).powi(2)),
                |x, f, rng| f + sum(x, |_, x| x * x).sqrt() * normal(rng),
            ),
            0.29,
        ),
        (
            case(
                "ellipsoid",
                free(10, 1.0, 1.0),
                |x| sum(x, |i, x| 10.0_f64.powf(4.0 * i / 9.0) * x * x),
                |_, f, rng| f + normal(rng),
            ),
            0.99,
        ),
    ]
}
