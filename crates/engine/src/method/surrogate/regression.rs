//! Least squares that also learns how noisy each row is, and how large each kind of coefficient.
//!
//! Both are variance components, which the update of Fellner (1986) and Schall (1991) moves towards
//! their greatest restricted likelihood.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::{Matrix, Vector};

/// The parts of a row's variance, and the kinds of coefficient.
pub const PARTS: usize = 4;
pub const KINDS: usize = 4;
/// A variance stays as it is with the weight of this many rows, so one that few bear on moves little.
const INERTIA: f64 = 0.5;
/// The share that is added to the normal equations' diagonal, against rounding.
const RIDGE: f64 = 1e-13;

pub struct Rows {
    pub features: Matrix,
    pub values: Vector,
    /// How much each row has of each part of the variance.
    pub loads: Vec<[f64; PARTS]>,
}

#[derive(Clone, Copy)]
pub struct Variances {
    pub parts: [f64; PARTS],
    pub kinds: [f64; KINDS],
}

impl Variances {
    pub fn of(&self, loads: &[f64; PARTS]) -> f64 {
        loads.iter().zip(self.parts).map(|(load, part)| load * part).sum()
    }
}

#[derive(Clone)]
pub struct Regression {
    pub mean: Vector,
    pub covariance: Matrix,
}

impl Regression {
    /// `kinds` has the kind of each coefficient. It also updates the `variances` once.
    pub fn fit(rows: &Rows, kinds: &[usize], variances: &mut Variances) -> Option<Self> {
        let noises = Vec::from_iter(rows.loads.iter().map(|loads| variances.of(loads)));
        let weights = Vector::from_iterator(noises.len(), noises.iter().map(|it| 1.0 / it.sqrt()));
        let (mut design, values) = (rows.features.clone(), rows.values.component_mul(&weights));
        design.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
        let gram = Matrix::from_fn(kinds.len(), kinds.len(), |i, j| match i.cmp(&j) {
            Less => 0.0,
            Equal => {
                (1.0 + RIDGE) * design.column(i).norm_squared() + 1.0 / variances.kinds[kinds[i]]
            }
            Greater => design.column(i).dot(&design.column(j)),
        });
        let factors = gram.cholesky()?;
        let (mean, covariance) = (factors.solve(&design.tr_mul(&values)), factors.inverse());
        let misses = values - &design * &mean;

        // For each variance: the squares that it explains, and its degrees of freedom.
        let (mut parts, mut sizes) = ([[INERTIA; 2]; PARTS], [[INERTIA; 2]; KINDS]);
        for (row, leverage) in leverages(design, factors.l_dirty()).iter().enumerate() {
            for (part, [squares, freedom]) in parts.iter_mut().enumerate() {
                let share = rows.loads[row][part] * variances.parts[part] / noises[row];
                *squares += share * misses[row] * misses[row];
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
        all.for_each(|(variance, [squares, freedom])| *variance *= squares / freedom);
        mean.norm().is_finite().then_some(Self { mean, covariance })
    }
}

/// How much of its own fit each row makes, from the Cholesky factor of the normal equations.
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
