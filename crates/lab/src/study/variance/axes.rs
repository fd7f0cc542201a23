//! The plane in which a cloud of gradient estimates is drawn.

use zoview_engine::vector::{dot, norm};

/// The two unit vectors, at a right angle, along which estimates are resolved.
pub struct Axes {
    /// The direction of the gradient or, if `flat` is set, of the first variable.
    pub along: Vec<f64>,
    /// A direction at a right angle to `along`. It is zero if there is only one variable.
    pub across: Vec<f64>,
    /// Whether the gradient was too small to give a direction, or not finite.
    pub flat: bool,
}

impl Axes {
    pub fn new(gradient: &[f64]) -> Self {
        let unit =
            |index: usize| (0..gradient.len()).map(|i| f64::from(i == index)).collect::<Vec<f64>>();
        let length = norm(gradient);
        let flat = !(1e-3..f64::INFINITY).contains(&length);
        let along =
            if flat { unit(0) } else { gradient.iter().map(|slope| slope / length).collect() };
        // `across` is the coordinate axis that is nearest to a right angle with `along`, with its
        // component along `along` removed (one step of Gram–Schmidt).
        let least = (0..along.len()).min_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs()));
        let least = least.unwrap_or(0);
        let rest = (1.0 - along[least].powi(2)).sqrt();
        let turn = |(unit, leaning): (f64, &f64)| {
            if along.len() > 1 { (unit - along[least] * leaning) / rest } else { 0.0 }
        };
        Self { across: unit(least).into_iter().zip(&along).map(turn).collect(), along, flat }
    }

    /// Returns the components of `vector` along the gradient and across it.
    pub fn resolve(&self, vector: &[f64]) -> (f64, f64) {
        (dot(vector, &self.along), dot(vector, &self.across))
    }
}
