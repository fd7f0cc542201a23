//! The sampling ellipsoid: the centre and the axes along which surrogate places its probes.

use super::linalg::{Bounds, Matrix, Vector};

/// The radius of the wide ring of probes, as a multiple of the radius of the narrow ring.
pub const WIDE: f64 = 2.0;
/// The two absolute values that a coordinate of a direction u takes. Their mean square is 1. Nearly
/// equal values bias the gradient least, but if they were equal, the diagonal entries of the
/// Hessian could not be told apart.
pub const SIZES: [f64; 2] = [1.25, 0.661_437_827_766_147_7];
/// The smallest sampling radius in any variable, as a multiple of that variable's scale.
const NARROWEST: f64 = 1e-9;
/// The largest sampling radius in any variable, as a multiple of that variable's scale. A variable
/// that has moved farther than this from its start may have a radius as large as that distance.
const WIDEST: f64 = 10.0;
/// The factor of safety on the room that the probes need. It keeps them off the bounds, where F is
/// often singular.
const MARGIN: f64 = 1.05;
/// The number of standard deviations of a probe's offset for which room is left within the bounds.
/// The rare probes that go farther are clamped.
const DEVIATIONS: f64 = 2.0;
/// The smallest share of its radius that a variable keeps when the survey ends and the ellipsoid is
/// narrowed to fit the bounds.
const MOST_NARROWING: f64 = 0.3;

/// The affine map v ↦ centre + axes·v, from axis coordinates to inner coordinates.
#[derive(Clone)]
pub struct Ellipsoid {
    pub centre: Vector,
    /// The axes, as columns. Row i says how variable i moves with each axis coordinate.
    pub axes: Matrix,
    /// The inverse of `axes`.
    inverse: Matrix,
    /// The run's first iterate. It is `None` until the axes are first changed.
    pub start: Option<Vector>,
}

/// Returns the distance in one `variable` that the wide probes need on each side of the centre.
fn reach(axes: &Matrix, variable: usize) -> f64 {
    let row = axes.row(variable);
    MARGIN * WIDE * SIZES[0] * row.lp_norm(1).min(DEVIATIONS * row.norm())
}

impl Ellipsoid {
    pub fn new(n: usize) -> Self {
        let axes = Matrix::identity(n, n);
        Self { centre: Vector::zeros(n), inverse: axes.clone(), axes, start: None }
    }

    /// Returns the root mean square distance of a narrow probe from the centre, per variable.
    pub fn radius(&self) -> f64 {
        (self.axes.norm_squared() / self.centre.len() as f64).sqrt()
    }

    /// Returns a radius that is dominated by the shortest axes: the square root of the harmonic
    /// mean of the squared singular values of `axes`.
    pub fn least_radius(&self) -> f64 {
        (self.centre.len() as f64 / self.inverse.norm_squared()).sqrt()
    }

    /// Converts the point `x` to axis coordinates.
    pub fn offset_of(&self, x: &[f64]) -> Vector {
        &self.inverse * (Vector::from_column_slice(x) - &self.centre)
    }

    /// Returns the mean squared length of this ellipsoid's axes, in the axis coordinates of
    /// `other`.
    pub fn size_in(&self, other: &Self) -> f64 {
        (&other.inverse * &self.axes).norm_squared() / self.centre.len() as f64
    }

    /// Converts a gradient and a Hessian from axis coordinates to inner coordinates.
    pub fn derivatives(&self, slope: &Vector, curvature: &Matrix) -> (Vector, Matrix) {
        (self.inverse.tr_mul(slope), self.inverse.tr_mul(curvature) * &self.inverse)
    }

    /// Returns a matrix whose row i is the offset, in axis coordinates, that moves variable i by
    /// one scale and no other variable.
    pub fn unit_offsets(&self) -> Matrix {
        self.inverse.transpose()
    }

    /// Returns the centre that is nearest to `x` and leaves room for the probes within the bounds.
    pub fn place_near(&self, x: &[f64], bounds: &Bounds) -> Vector {
        Vector::from_fn(x.len(), |i, _| {
            x[i].max(bounds[i].0 + reach(&self.axes, i)).min(bounds[i].1 - reach(&self.axes, i))
        })
    }

    /// Moves the ellipsoid to a new `centre`, and returns that move in axis coordinates.
    pub fn move_to(&mut self, centre: Vector) -> Vector {
        let moved = self.offset_of(centre.as_slice());
        self.centre = centre;
        moved
    }

    /// Returns the bounds, each moved inwards by `share` of the room that the probes need. With a
    /// share of 1, they are the limits of the centre.
    pub fn inset(&self, bounds: &Bounds, share: f64) -> Vec<(f64, f64)> {
        let inset = |(i, &(low, high)): (usize, &(f64, f64))| {
            let gap = (share * reach(&self.axes, i)).min(0.5 * (high - low));
            (low + gap, (high - gap).max(low + gap))
        };
        bounds.iter().enumerate().map(inset).collect()
    }

    /// Returns the two points centre ± axes·u. Where a bound is in the way, both sides are
    /// shortened equally, so the points stay mirror images.
    pub fn pair(&self, u: &Vector, bounds: &Bounds) -> [Vector; 2] {
        let mut offset = &self.axes * u;
        for ((offset, centre), (low, high)) in offset.iter_mut().zip(&self.centre).zip(bounds) {
            let room = (centre - low).min(high - centre).max(0.0);
            *offset = offset.clamp(-room, room);
        }
        [&self.centre + &offset, &self.centre - &offset]
    }

    /// Returns the two points centre ± axes·u, each clamped to the bounds by itself. The points are
    /// not mirror images if a bound is in the way.
    pub fn uneven_pair(&self, u: &Vector, bounds: &Bounds) -> [Vector; 2] {
        let offset = &self.axes * u;
        [&self.centre + &offset, &self.centre - &offset].map(|point| {
            Vector::from_fn(u.len(), |i, _| point[i].max(bounds[i].0).min(bounds[i].1))
        })
    }

    /// Returns the change of the axes that narrows each variable until probes centred on `x` would
    /// fit the bounds, but by no more than [`MOST_NARROWING`] allows.
    pub fn narrowing_to_fit(&self, x: &[f64], bounds: &Bounds) -> Matrix {
        let mut axes = self.axes.clone();
        for (i, (low, high)) in bounds.iter().enumerate() {
            let fitting = (x[i] - low).min(high - x[i]) / reach(&self.axes, i);
            axes.row_mut(i).scale_mut(fitting.clamp(MOST_NARROWING, 1.0));
        }
        &self.inverse * axes
    }

    /// Multiplies the axes by `wanted`, and then rescales each variable so that its radius is
    /// within the limits and its probes fit between its bounds. Returns the change that was really
    /// made, which is the identity if the new axes would be singular.
    pub fn transform(&mut self, wanted: Matrix, x: &[f64], bounds: &Bounds) -> Matrix {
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
