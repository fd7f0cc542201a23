//! The quadratic model of F that a method reports, for drawing and for standard errors.

use nalgebra::{DMatrix, DVector};

/// A local model of the objective, in inner coordinates:
/// F(centre + d) ≈ level + gradient·d + ½ d·hessian·d.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadratic {
    /// The point around which the model was fitted.
    pub centre: DVector<f64>,
    /// The axes of the sampling ellipsoid, as columns. The inner ring of probes lies at about
    /// centre ± axes·u, where each coordinate of u is near ±1.
    pub axes: DMatrix<f64>,
    /// The model's value at the centre.
    pub level: f64,
    pub gradient: DVector<f64>,
    /// The fitted Hessian, after it has been made positive definite.
    pub hessian: DMatrix<f64>,
    /// The standard error of each coordinate of the model's minimiser. An error is infinite until
    /// its coordinate has settled.
    pub errors: Vec<f64>,
    /// For each variable, a lower confidence bound on how much F changes when the variable moves
    /// by one scale. It is 0 where no effect is significant. The list is empty if surrogate runs
    /// without its survey.
    pub effects: Vec<f64>,
    /// Whether the run's own losses have shown, beyond chance, a point with a lower F than the
    /// start.
    pub has_gained: bool,
}
