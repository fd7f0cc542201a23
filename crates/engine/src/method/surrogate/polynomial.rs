//! The survey's model of the losses around x: a quadratic, and cubic terms r²uᵢ that take up the bias
//! of wide probes, in whichever direction F is lopsided.
//!
//! A loss's variance is taken to grow with its distance from x, at a rate that is fitted too. That
//! one rule covers noise that grows with F, and a model that holds only nearby.

use super::ellipsoid::Ellipsoid;
use super::regression::{KINDS, PARTS, Regression, Rows, Variances};
use super::{Matrix, Vector};

/// The kinds of coefficient. Each but the first is drawn towards zero, as far as the data allow.
const FREE: usize = 0;
const SQUARE: usize = 1;
const PRODUCT: usize = 2;
const CUBE: usize = 3;
/// The power of the radius that each kind grows with.
const DEGREES: [i32; KINDS] = [0, 2, 2, 3];
/// The part of the variance that samples with one seed have in common.
pub const SHARED: usize = PARTS - 1;
/// The variances before any fit, in units of the losses' spread.
const FIRST: Variances =
    Variances { parts: [0.1, 0.01, 1e-4, 1.0], kinds: [100.0, 0.3, 0.1, 0.01] };
/// The least of each, as a share of a narrow probe's variance. One at zero could never grow again.
const LEAST: Variances =
    Variances { parts: [1e-3, 1e-3, 1e-5, 1e-3], kinds: [0.0, 0.01, 5e-4, 5e-5] };
/// Without noise, a narrow probe's variance still counts as this, in those units.
const LEAST_NOISE: f64 = 1e-10;
/// The variances get a second update while the rows are fewer than this, and change fast.
const FEW_ROWS: usize = 200;
/// An effect is sure beyond this many standard errors, since it is tested again and again. With
/// this many rows it takes twice as many, since the noise is then in doubt too.
const SURE: f64 = 3.75;
const DOUBTFUL_ROWS: f64 = 12.0;

#[derive(Clone)]
pub struct Polynomial {
    frame: Ellipsoid,
    scale: LossScale,
    fit: Regression,
    variances: Variances,
}

/// The regression is of (loss − origin) / unit.
#[derive(Clone, Copy)]
pub struct LossScale {
    pub origin: f64,
    pub unit: f64,
}

fn products(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// The terms, in order: 1, each uᵢ, their mean square, each square, each r²uᵢ and each product.
fn kinds(n: usize) -> Vec<usize> {
    let counts = [(FREE, n + 2), (SQUARE, n), (CUBE, n), (PRODUCT, products(n).count())];
    counts.into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count)).collect()
}

/// Of a loss at this mean square of u.
fn loads(square: f64) -> [f64; PARTS] {
    [1.0, square * square, square * square * square, 0.0]
}

/// `offsets` has a row of u for each of the `values`.
pub fn rows(offsets: &Matrix, values: Vector) -> Rows {
    let (count, n) = offsets.shape();
    let product = |(i, j)| offsets.column(i).component_mul(&offsets.column(j));
    let squares = (0..n).map(|i| product((i, i)));
    let mean_square = squares.clone().fold(Vector::zeros(count), |sum, it| sum + it) / n as f64;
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
    /// The `last` model lends it the variances to begin from.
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

    /// Its variances, for probes of another size and losses in another unit.
    fn variances_in(&self, frame: &Ellipsoid, scale: LossScale) -> Variances {
        let (square, Variances { parts, kinds }) = (frame.size_in(&self.frame), self.variances);
        let ratio = self.scale.unit / scale.unit;
        let (factor, mut loads) = ((ratio * ratio).min(1.0 / LEAST_NOISE), loads(square));
        loads[SHARED] = 1.0;
        Variances {
            parts: std::array::from_fn(|i| factor * parts[i] * loads[i]),
            kinds: std::array::from_fn(|i| {
                (0..DEGREES[i]).fold(factor * kinds[i], |it, _| it * square)
            }),
        }
    }

    /// How far a new loss is from the model, and how far it was expected to be.
    pub fn miss(&self, x: &[f64], loss: f64) -> (f64, f64) {
        let (u, LossScale { origin, unit }) = (self.frame.offset_of(x), self.scale);
        let row = rows(&Matrix::from_row_slice(1, u.len(), u.as_slice()), Vector::zeros(1));
        let expected = origin + unit * (row.features * &self.fit.mean)[0];
        (loss - expected, unit * self.variances.of(&row.loads[0]).sqrt())
    }

    /// What one scale of each variable surely changes F by, through its slope or its curvature.
    ///
    /// The `data` are fitted again with each curvature left free. The model itself draws them
    /// towards their mean, which would lend one to a variable that has none.
    pub fn effects(&self, data: &Rows) -> Option<Vec<f64>> {
        let (n, mut variances) = (self.dimension(), self.variances);
        variances.kinds[SQUARE] = variances.kinds[FREE];
        variances.kinds[PRODUCT] = variances.kinds[FREE];
        let kinds = kinds(n);
        let Regression { mean, covariance } = Regression::fit(data, &kinds, &mut variances)?;
        let steps = rows(&self.frame.unit_offsets(), Vector::zeros(n)).features;
        let sure = SURE * (1.0 + DOUBTFUL_ROWS / data.values.len() as f64);
        let change = |variable: usize, counts: &dyn Fn(usize) -> bool| {
            let term = |term: usize, _| if counts(term) { steps[(variable, term)] } else { 0.0 };
            let terms = Vector::from_fn(kinds.len(), term);
            (terms.dot(&mean), sure * (&covariance * &terms).dot(&terms).sqrt())
        };
        let effect = |variable: usize| {
            let (slope, slope_doubt) = change(variable, &|term| (1..=n).contains(&term));
            let (rise, rise_doubt) = change(variable, &|term| term > n && kinds[term] != CUBE);
            self.scale.unit * (slope.abs() - slope_doubt).max(rise - rise_doubt).max(0.0)
        };
        Some((0..n).map(effect).collect())
    }

    fn dimension(&self) -> usize {
        self.frame.centre.len()
    }

    fn squared_unit(&self) -> f64 {
        self.scale.unit * self.scale.unit
    }

    /// F at x.
    pub fn level(&self) -> f64 {
        self.scale.origin + self.scale.unit * self.fit.mean[0]
    }

    /// The slope at x, and the mean variance of its coordinates.
    pub fn slope(&self) -> (Vector, f64) {
        let (n, Regression { mean, covariance }) = (self.dimension(), &self.fit);
        let variance = covariance.view((1, 1), (n, n)).trace() / n as f64;
        (mean.rows(1, n) * self.scale.unit, variance * self.squared_unit())
    }

    /// The curvature at x, and the variance of each entry on or below its diagonal.
    pub fn curvature(&self) -> (Matrix, Matrix) {
        let (n, Regression { mean, covariance }) = (self.dimension(), &self.fit);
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

    /// The variance of a loss that is this many radii from x.
    pub fn noise(&self, distance: f64) -> f64 {
        self.squared_unit() * self.variances.of(&loads(distance * distance))
    }

    /// The cubic terms' sum of squares, over what noise alone would give.
    pub fn bias_evidence(&self) -> f64 {
        let (n, Regression { mean, covariance }) = (self.dimension(), &self.fit);
        let first = 2 * n + 2;
        mean.rows(first, n).norm_squared() / covariance.view((first, first), (n, n)).trace()
    }

    /// The mean square of the cubic terms' coefficients: as fitted, and as it may truly be.
    pub fn squared_bias(&self) -> (f64, f64) {
        let n = self.dimension();
        let fitted = self.fit.mean.rows(2 * n + 2, n).norm_squared() / n as f64;
        (self.squared_unit() * fitted, self.squared_unit() * self.variances.kinds[CUBE])
    }
}
