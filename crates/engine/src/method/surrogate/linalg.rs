//! The vector, matrix and bounds types that surrogate's files share.

pub type Vector = nalgebra::DVector<f64>;
pub type Matrix = nalgebra::DMatrix<f64>;

/// Each variable's lower and upper bound, in inner coordinates. A missing bound is infinite.
pub type Bounds = [(f64, f64)];
