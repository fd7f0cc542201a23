//! Weighted ridge regression that also estimates its own weights and penalties: a linear mixed
//! model.
//!
//! The noise variance of each row and the prior variance of each kind of coefficient are built from
//! variance components. The update of Fellner (1986) and Schall (1991) moves those components
//! towards their restricted maximum likelihood (REML) estimates.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::linalg::{Matrix, Vector};

/// The number of variance components that make up a row's noise variance.
pub const PARTS: usize = 4;
/// The number of kinds of coefficient. The coefficients of one kind share a prior variance.
pub const KINDS: usize = 4;
/// The weight of a variance component's current value in its update, in degrees of freedom. It
/// keeps a component that few rows depend on from changing much.
const INERTIA: f64 = 0.5;
/// The relative ridge on the diagonal of the normal equations, which guards against rounding error.
const RIDGE: f64 = 1e-13;

/// The data of a regression, with one row for each observation.
pub struct Rows {
    /// The design matrix.
    pub features: Matrix,
    /// The observed values.
    pub values: Vector,
    /// For each row, the factor on each variance component in that row's noise variance.
    pub loads: Vec<[f64; PARTS]>,
}

/// The variance components of a regression.
#[derive(Clone, Copy)]
pub struct Variances {
    /// The components of the rows' noise variance.
    pub parts: [f64; PARTS],
    /// The prior variance of each kind of coefficient. Every prior has a mean of zero.
    pub kinds: [f64; KINDS],
}

impl Variances {
    /// Returns the noise variance of a row with these `loads`.
    pub fn of(&self, loads: &[f64; PARTS]) -> f64 {
        loads.iter().zip(self.parts).map(|(load, part)| load * part).sum()
    }
}

/// The posterior mean and covariance of the coefficients.
#[derive(Clone)]
pub struct Regression {
    pub mean: Vector,
    pub covariance: Matrix,
}

impl Regression {
    /// Fits the coefficients with the given `variances`, and then updates those `variances` once.
    /// `kinds` holds the kind of each coefficient. Returns `None` if the normal equations are not
    /// positive definite, or if the solution is not finite.
    pub fn fit(rows: &Rows, kinds: &[usize], variances: &mut Variances) -> Option<Self> {
        let noises: Vec<f64> = rows.loads.iter().map(|loads| variances.of(loads)).collect();
        let weights =
            Vector::from_iterator(noises.len(), noises.iter().map(|noise| 1.0 / noise.sqrt()));
        let (mut design, values) = (rows.features.clone(), rows.values.component_mul(&weights));
        design.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
        // The Cholesky factorisation reads only the lower triangle.
        let gram = Matrix::from_fn(kinds.len(), kinds.len(), |i, j| match i.cmp(&j) {
            Less => 0.0,
            Equal => {
                (1.0 + RIDGE) * design.column(i).norm_squared() + 1.0 / variances.kinds[kinds[i]]
            }
            Greater => design.column(i).dot(&design.column(j)),
        });
        let factors = gram.cholesky()?;
        let (mean, covariance) = (factors.solve(&design.tr_mul(&values)), factors.inverse());
        let residuals = values - &design * &mean;

        // Each component is multiplied by its standardised sum of squares, divided by its effective
        // degrees of freedom.
        let (mut parts, mut sizes) = ([[INERTIA; 2]; PARTS], [[INERTIA; 2]; KINDS]);
        for (row, leverage) in leverages(design, factors.l_dirty()).iter().enumerate() {
            for (part, [squares, freedom]) in parts.iter_mut().enumerate() {
                let share = rows.loads[row][part] * variances.parts[part] / noises[row];
                *squares += share * residuals[row] * residuals[row];
                *freedom += share * (1.0 - leverage).max(0.0);
            }
        }
        for (i, &kind) in kinds.iter().enumerate() {
            let [squares, freedom] = &mut sizes[kind];
            *squares += mean[i] * mean[i] / variances.kinds[kind];
            *freedom += (1.0 - covariance[(i, i)] / variances.kinds[kind]).max(0.0);
        }
        let all =
            variances.parts.iter_mut().zip(parts).chain(variances.kinds.iter_mut().zip(sizes));
        for (variance, [squares, freedom]) in all {
            *variance *= squares / freedom;
        }
        if mean.norm().is_finite() { Some(Self { mean, covariance }) } else { None }
    }
}

/// Returns each row's leverage, which is its diagonal entry of the hat matrix. `design` is the
/// weighted design matrix, and `lower` is the Cholesky factor of the normal equations.
fn leverages(mut design: Matrix, lower: &Matrix) -> Vector {
    let mut leverages = Vector::zeros(design.nrows());
    for i in 0..design.ncols() {
        let (earlier, mut column) = design.columns_range_pair_mut(..i, i);
        for (j, earlier) in earlier.column_iter().enumerate() {
            column.axpy(-lower[(i, j)], &earlier, 1.0);
        }
        column /= lower[(i, i)];
        leverages.zip_apply(&column, |leverage, term| *leverage += term * term);
    }
    leverages
}
