//! The survey's regression model of the losses around x, in axis coordinates u.
//!
//! The model is a quadratic plus the cubic terms r²uᵢ, where r² is the mean square of u. The cubic
//! terms absorb the bias that an asymmetric F would give the gradient.
//!
//! A loss's variance is modelled as v₀ + v₁r⁴ + v₂r⁶, and those components are fitted too. This one
//! rule covers both noise that grows with F, and a model that is accurate only near x.

use super::ellipsoid::Ellipsoid;
use super::linalg::{Matrix, Vector};
use super::regression::{KINDS, PARTS, Regression, Rows, Variances};

/// The kind of coefficient that has a fixed, wide prior: the level, the gradient and the mean
/// curvature. Every other kind is shrunk towards zero, by a prior variance that is fitted.
const FREE: usize = 0;
/// The kind of coefficient by which a diagonal entry of the Hessian differs from the mean
/// curvature.
const SQUARE: usize = 1;
/// The kind of coefficient that is an off-diagonal entry of the Hessian.
const PRODUCT: usize = 2;
/// The kind of coefficient that belongs to a cubic term r²uᵢ.
const CUBE: usize = 3;
/// For each kind of coefficient, the power of the squared radius with which its variance grows.
const DEGREES: [i32; KINDS] = [0, 2, 2, 3];
/// The index of the variance component for noise that losses with the same seed have in common.
pub const SHARED: usize = PARTS - 1;
/// The starting values of the variance components, for losses that are standardised by
/// [`LossScale`].
const FIRST: Variances =
    Variances { parts: [0.1, 0.01, 1e-4, 1.0], kinds: [100.0, 0.3, 0.1, 0.01] };
/// The floor on each variance component, as a share of the variance of a loss at one radius. The
/// updates are multiplicative, so a component that reached zero could never grow again.
const LEAST: Variances =
    Variances { parts: [1e-3, 1e-3, 1e-5, 1e-3], kinds: [0.0, 0.01, 5e-4, 5e-5] };
/// The floor on the variance of a standardised loss at one radius, for problems without noise.
const LEAST_NOISE: f64 = 1e-10;
/// With fewer losses than this, each fit updates the variance components twice, because their
/// estimates are still changing fast.
const FEW_ROWS: usize = 200;
/// The number of standard errors beyond which a variable's effect is significant. It is high
/// because the test is repeated many times in a run.
const SURE: f64 = 3.75;
/// The small-sample correction to [`SURE`], which is multiplied by 1 + `DOUBTFUL_ROWS` / losses.
/// With few losses, the standard error is itself uncertain.
const DOUBTFUL_ROWS: f64 = 12.0;

/// A fitted model. The gradients and Hessians that it returns are in axis coordinates.
#[derive(Clone)]
pub struct Polynomial {
    /// The ellipsoid in whose axis coordinates the model was fitted.
    frame: Ellipsoid,
    scale: LossScale,
    fit: Regression,
    variances: Variances,
}

/// How the losses are standardised: the regression is fitted to (loss − origin) / unit.
#[derive(Clone, Copy)]
pub struct LossScale {
    pub origin: f64,
    pub unit: f64,
}

/// Returns the row and column of each entry below the diagonal of an n × n matrix.
fn products(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// Returns the kind of each coefficient, for `n` variables. The terms are, in order: 1, each uᵢ,
/// r²/2, each uᵢ²/2, each r²uᵢ, and each product uᵢuⱼ.
fn kinds(n: usize) -> Vec<usize> {
    let counts = [(FREE, n + 2), (SQUARE, n), (CUBE, n), (PRODUCT, products(n).count())];
    counts.into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count)).collect()
}

/// Returns the number of terms in the model, for `n` variables.
pub fn term_count(n: usize) -> usize {
    kinds(n).len()
}

/// Returns the factor on each variance component, [1, r⁴, r⁶, 0], for a loss at r² = `square`.
fn loads(square: f64) -> [f64; PARTS] {
    [1.0, square * square, square * square * square, 0.0]
}

/// Builds the regression's data. `offsets` has one row of axis coordinates for each of the
/// `values`.
pub fn rows(offsets: &Matrix, values: Vector) -> Rows {
    let (count, n) = offsets.shape();
    let product = |(i, j)| offsets.column(i).component_mul(&offsets.column(j));
    let squares = (0..n).map(|i| product((i, i)));
    let mean_square =
        squares.clone().fold(Vector::zeros(count), |sum, square| sum + square) / n as f64;
    let mut columns = vec![Vector::repeat(count, 1.0)];
    columns.extend(offsets.column_iter().map(|column| column.into_owned()));
    columns.push(&mean_square * 0.5);
    columns.extend(squares.map(|square| square * 0.5));
    columns.extend(offsets.column_iter().map(|u| mean_square.component_mul(&u)));
    columns.extend(products(n).map(product));
    let loads = mean_square.iter().map(|&square| loads(square)).collect();
    Rows { features: Matrix::from_columns(&columns), values, loads }
}

impl Polynomial {
    /// Fits the model to `rows`, which are in the axis coordinates of `frame` and standardised by
    /// `scale`. The variance components start from those of the `last` model, if there is one.
    /// Returns `None` if the regression fails numerically.
    pub fn fit(
        rows: &Rows,
        frame: Ellipsoid,
        scale: LossScale,
        last: Option<&Self>,
    ) -> Option<Self> {
        let mut variances = last.map_or(FIRST, |last| last.variances_in(&frame, scale));
        let kinds = kinds(frame.centre.len());
        let mut update = || {
            let noise = variances.of(&loads(1.0)).max(LEAST_NOISE);
            let parts = variances.parts.iter_mut().zip(LEAST.parts);
            for (variance, least) in parts.chain(variances.kinds.iter_mut().zip(LEAST.kinds)) {
                *variance = variance.max(least * noise);
            }
            variances.kinds[FREE] = FIRST.kinds[FREE];
            Regression::fit(rows, &kinds, &mut variances)
        };
        if rows.values.len() < FEW_ROWS {
            update()?;
        }
        Some(Self { fit: update()?, frame, scale, variances })
    }

    /// Returns this model's variance components, converted to another ellipsoid and another
    /// `scale`.
    fn variances_in(&self, frame: &Ellipsoid, scale: LossScale) -> Variances {
        let Variances { parts, kinds } = self.variances;
        let square = frame.size_in(&self.frame);
        let ratio = self.scale.unit / scale.unit;
        let factor = (ratio * ratio).min(1.0 / LEAST_NOISE);
        let mut loads = loads(square);
        loads[SHARED] = 1.0;
        Variances {
            parts: std::array::from_fn(|i| factor * parts[i] * loads[i]),
            kinds: std::array::from_fn(|i| {
                (0..DEGREES[i]).fold(factor * kinds[i], |variance, _| variance * square)
            }),
        }
    }

    /// Returns the regression's row for the point `x`.
    fn row_at(&self, x: &[f64]) -> Rows {
        let u = self.frame.offset_of(x);
        rows(&Matrix::from_row_slice(1, u.len(), u.as_slice()), Vector::zeros(1))
    }

    /// Returns the mean and the standard deviation that the model expects of a loss at `x`.
    pub fn prediction(&self, x: &[f64]) -> (f64, f64) {
        let (row, LossScale { origin, unit }) = (self.row_at(x), self.scale);
        let expected = origin + unit * (row.features * &self.fit.mean)[0];
        (expected, unit * self.variances.of(&row.loads[0]).sqrt())
    }

    /// Returns the number of standard errors by which F is lower at the centre than at `x`.
    pub fn fall_from(&self, x: &[f64]) -> f64 {
        let mut terms = self.row_at(x).features.row(0).transpose();
        // The level is in both values, and cancels.
        terms[0] = 0.0;
        terms.dot(&self.fit.mean) / (&self.fit.covariance * &terms).dot(&terms).sqrt()
    }

    /// Returns, for each variable, a lower confidence bound on how much F changes when the variable
    /// moves by one scale, through either its slope or its curvature. The bound is 0 if neither is
    /// significant. Returns `None` if the regression fails numerically.
    ///
    /// The `data` are fitted again without shrinking the Hessian. The usual fit shrinks the
    /// diagonal towards its mean, which would give a curvature to a variable that has none.
    pub fn effects(&self, data: &Rows) -> Option<Vec<f64>> {
        let (n, mut variances) = (self.dimension(), self.variances);
        variances.kinds[SQUARE] = variances.kinds[FREE];
        variances.kinds[PRODUCT] = variances.kinds[FREE];
        let kinds = kinds(n);
        let Regression { mean, covariance } = Regression::fit(data, &kinds, &mut variances)?;
        let steps = rows(&self.frame.unit_offsets(), Vector::zeros(n)).features;
        let sure = SURE * (1.0 + DOUBTFUL_ROWS / data.values.len() as f64);
        // Returns the change in F from the terms that `counts` selects, and its margin of error.
        let change = |variable: usize, counts: &dyn Fn(usize) -> bool| {
            let term = |term: usize, _| if counts(term) { steps[(variable, term)] } else { 0.0 };
            let terms = Vector::from_fn(kinds.len(), term);
            (terms.dot(&mean), sure * (&covariance * &terms).dot(&terms).sqrt())
        };
        let effect = |variable: usize| {
            let (slope, slope_margin) = change(variable, &|term| (1..=n).contains(&term));
            let (rise, rise_margin) = change(variable, &|term| term > n && kinds[term] != CUBE);
            self.scale.unit * (slope.abs() - slope_margin).max(rise - rise_margin).max(0.0)
        };
        Some((0..n).map(effect).collect())
    }

    fn dimension(&self) -> usize {
        self.frame.centre.len()
    }

    /// Returns the factor that converts a standardised variance to the losses' own units.
    fn squared_unit(&self) -> f64 {
        self.scale.unit * self.scale.unit
    }

    /// Returns the model's F at the centre.
    pub fn level(&self) -> f64 {
        self.scale.origin + self.scale.unit * self.fit.mean[0]
    }

    /// Returns the gradient at the centre, and the mean variance of its coordinates.
    pub fn slope(&self) -> (Vector, f64) {
        let (n, Regression { mean, covariance }) = (self.dimension(), &self.fit);
        let variance = covariance.view((1, 1), (n, n)).trace() / n as f64;
        (mean.rows(1, n) * self.scale.unit, variance * self.squared_unit())
    }

    /// Returns the Hessian, and a matrix with the variance of each entry on or below its diagonal.
    pub fn curvature(&self) -> (Matrix, Matrix) {
        let (n, Regression { mean, covariance }) = (self.dimension(), &self.fit);
        // A diagonal entry is 1/n of the coefficient of r²/2, at index `all`, plus its own
        // coefficient.
        let (all, share) = (n + 1, 1.0 / n as f64);
        let (mut values, mut variances) = (Matrix::zeros(n, n), Matrix::zeros(n, n));
        for (own, i) in (all + 1..).zip(0..n) {
            values[(i, i)] = share * mean[all] + mean[own];
            variances[(i, i)] = share
                * (share * covariance[(all, all)] + 2.0 * covariance[(all, own)])
                + covariance[(own, own)];
        }
        for (own, (i, j)) in (3 * n + 2..).zip(products(n)) {
            (values[(i, j)], values[(j, i)]) = (mean[own], mean[own]);
            variances[(i, j)] = covariance[(own, own)];
        }
        (values * self.scale.unit, variances * self.squared_unit())
    }

    /// Returns the variance of a loss that is `distance` radii from the centre.
    pub fn noise(&self, distance: f64) -> f64 {
        self.squared_unit() * self.variances.of(&loads(distance * distance))
    }

    /// Returns the bias statistic: the sum of the squared cubic coefficients, divided by the sum of
    /// their variances. A high value means that F is asymmetric across the ellipsoid.
    pub fn bias_evidence(&self) -> f64 {
        let (n, Regression { mean, covariance }) = (self.dimension(), &self.fit);
        let first = 2 * n + 2;
        mean.rows(first, n).norm_squared() / covariance.view((first, first), (n, n)).trace()
    }

    /// Returns two measures of the cubic coefficients' size: the mean square of their fitted
    /// values, and their estimated prior variance. The first is the smaller if shrinkage is strong.
    pub fn squared_bias(&self) -> (f64, f64) {
        let n = self.dimension();
        let fitted = self.fit.mean.rows(2 * n + 2, n).norm_squared() / n as f64;
        (self.squared_unit() * fitted, self.squared_unit() * self.variances.kinds[CUBE])
    }
}
