//! Where the probes go: around a centre, along axes that the method turns and stretches.

use super::{Matrix, Vector};

/// How much farther out the wide probes are than the narrow ones.
pub const WIDE: f64 = 2.0;
/// The two sizes of a coordinate of u. Their mean square is 1. Nearly equal sizes bias the slope
/// least, but they must differ for each axis to show its own curvature.
pub const SIZES: [f64; 2] = [1.25, 0.661_437_827_766_147_7];
/// The limits on a variable's radius, in scales. The widest grows to its distance from the start.
const NARROWEST: f64 = 1e-9;
const WIDEST: f64 = 10.0;
/// The probes get this much more room than they need, since F often blows up at a bound.
const MARGIN: f64 = 1.05;
/// Room is left for this many standard deviations of a probe. The rare ones beyond are cut back.
const DEVIATIONS: f64 = 2.0;
/// The least share of its radius that a variable keeps when the probes are first made to fit.
const MOST_NARROWING: f64 = 0.3;

#[derive(Clone)]
pub struct Ellipsoid {
    pub centre: Vector,
    pub axes: Matrix,
    inverse: Matrix,
    start: Option<Vector>,
}

/// The room that the probes need in one variable.
fn reach(axes: &Matrix, variable: usize) -> f64 {
    let row = axes.row(variable);
    MARGIN * WIDE * SIZES[0] * row.lp_norm(1).min(DEVIATIONS * row.norm())
}

impl Ellipsoid {
    pub fn new(n: usize) -> Self {
        let axes = Matrix::identity(n, n);
        Self { centre: Vector::zeros(n), inverse: axes.clone(), axes, start: None }
    }

    /// The typical distance of a narrow probe in one variable.
    pub fn radius(&self) -> f64 {
        (self.axes.norm_squared() / self.centre.len() as f64).sqrt()
    }

    /// The same in the directions in which it is narrowest.
    pub fn least_radius(&self) -> f64 {
        (self.centre.len() as f64 / self.inverse.norm_squared()).sqrt()
    }

    /// Where `x` lies from the centre, along the axes.
    pub fn offset_of(&self, x: &[f64]) -> Vector {
        &self.inverse * (Vector::from_column_slice(x) - &self.centre)
    }

    /// The mean square of its axes, along those of `other`.
    pub fn size_in(&self, other: &Self) -> f64 {
        (&other.inverse * &self.axes).norm_squared() / self.centre.len() as f64
    }

    /// A slope and a curvature along the axes, as a gradient and a Hessian in x.
    pub fn derivatives(&self, slope: &Vector, curvature: &Matrix) -> (Vector, Matrix) {
        (self.inverse.tr_mul(slope), self.inverse.tr_mul(curvature) * &self.inverse)
    }

    /// A row for each variable, with the offset that moves it alone by one scale.
    pub fn unit_offsets(&self) -> Matrix {
        self.inverse.transpose()
    }

    /// The centre nearest to `x` that lets mirrored probes fit the bounds.
    pub fn place_near(&self, x: &[f64], bounds: &[(f64, f64)]) -> Vector {
        Vector::from_fn(x.len(), |i, _| {
            x[i].max(bounds[i].0 + reach(&self.axes, i)).min(bounds[i].1 - reach(&self.axes, i))
        })
    }

    /// Returns the move, along the axes.
    pub fn move_to(&mut self, centre: Vector) -> Vector {
        let moved = self.offset_of(centre.as_slice());
        self.centre = centre;
        moved
    }

    /// The bounds, drawn in by this share of the way to where the centre must stop.
    pub fn inset(&self, bounds: &[(f64, f64)], share: f64) -> Vec<(f64, f64)> {
        let inset = |(i, &(low, high)): (usize, &(f64, f64))| {
            let gap = (share * reach(&self.axes, i)).min(0.5 * (high - low));
            (low + gap, (high - gap).max(low + gap))
        };
        bounds.iter().enumerate().map(inset).collect()
    }

    /// centre ± axes·u.
    pub fn pair(&self, u: &Vector, bounds: &[(f64, f64)]) -> [Vector; 2] {
        let mut offset = &self.axes * u;
        for ((offset, centre), (low, high)) in offset.iter_mut().zip(&self.centre).zip(bounds) {
            let room = (centre - low).min(high - centre).max(0.0);
            *offset = offset.clamp(-room, room);
        }
        [&self.centre + &offset, &self.centre - &offset]
    }

    /// The same, but each side is cut back by itself.
    pub fn uneven_pair(&self, u: &Vector, bounds: &[(f64, f64)]) -> [Vector; 2] {
        let offset = &self.axes * u;
        [&self.centre + &offset, &self.centre - &offset].map(|point| {
            Vector::from_fn(u.len(), |i, _| point[i].max(bounds[i].0).min(bounds[i].1))
        })
    }

    /// The change of the axes that brings mirrored probes nearer to fitting around `x`.
    pub fn narrowing_to_fit(&self, x: &[f64], bounds: &[(f64, f64)]) -> Matrix {
        let mut axes = self.axes.clone();
        for (i, (low, high)) in bounds.iter().enumerate() {
            let fitting = (x[i] - low).min(high - x[i]) / reach(&self.axes, i);
            axes.row_mut(i).scale_mut(fitting.clamp(MOST_NARROWING, 1.0));
        }
        &self.inverse * axes
    }

    /// Multiplies the axes by `wanted`, as far as the limits allow. Returns the actual change.
    pub fn transform(&mut self, wanted: Matrix, x: &[f64], bounds: &[(f64, f64)]) -> Matrix {
        let start = self.start.get_or_insert_with(|| Vector::from_column_slice(x));
        let mut axes = &self.axes * wanted;
        for (i, (low, high)) in bounds.iter().enumerate() {
            let (radius, widest) = (axes.row(i).norm(), WIDEST.max((x[i] - start[i]).abs()));
            let fitting = (0.5 * (high - low) / reach(&axes, i)).min(widest / radius);
            axes.row_mut(i).scale_mut(fitting.min(1.0).max(NARROWEST / radius));
        }
        let inverse = axes.clone().lu().try_inverse().filter(|inverse| inverse.norm().is_finite());
        let Some(inverse) = inverse else { return Matrix::identity(x.len(), x.len()) };
        let change = &self.inverse * &axes;
        (self.axes, self.inverse) = (axes, inverse);
        change
    }
}
