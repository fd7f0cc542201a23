//! Smooth bowls that rise faster on one side, so that wide probes give a biased gradient.
//! Surrogate's constants were tuned on them.

use zoview_engine::Variable;

use super::{Case, case, normal, sum, turned};

/// Returns eᶻ − z − 1, an asymmetric bowl whose lowest value is 0, at z = 0.
fn bend(z: f64) -> f64 {
    z.exp() - z - 1.0
}

/// Returns the three problems. Each has its best point where every variable is 0.
pub fn lopsided() -> [Case; 3] {
    let boxed = |starts: &[f64]| {
        starts.iter().map(|&start| Variable::new(start).within(-4.0, 4.0)).collect()
    };
    [
        case(
            "lopsided valley",
            boxed(&[-2.0, 2.5, -2.0]),
            |x| 3.0 * bend(x[0]) + 2.0 * (x[1] + 0.5 * x[0]).powi(2) + x[2] * x[2],
            |_, f, rng| f + 0.7 * normal(rng),
        ),
        case(
            "turned walls",
            boxed(&[-2.0, 2.0, -1.0, 2.0, -2.0]),
            |x| sum(&turned(x), |i, z| (1.0 + i) * bend(0.7 * z)),
            |_, f, rng| f + normal(rng),
        ),
        case(
            "turned hinges",
            boxed(&[-2.0, 2.0, -3.0]),
            |x| sum(&turned(x), |_, z| 2.0 * (0.2 * (2.0 * z).exp() + 0.8).ln() - 0.8 * z),
            |_, f, rng| f + 0.3 * normal(rng),
        ),
    ]
}
