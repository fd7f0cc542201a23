//! Variables in their own units, and the coordinates of unit scale in which the methods work.

use crate::error::{Error, ErrorKind, ensure, invalid};

/// No coordinate may pass this, so that F, its square and their sums all stay finite.
pub const FARTHEST: f64 = 1e100;

/// A default scale is this share of the range between two bounds, and at most this many times the
/// start's size.
const SCALE_OF_RANGE: f64 = 0.25;
const WIDEST_SCALE: f64 = 100.0;

/// One coordinate of the decision x.
///
/// ```
/// use zoview::Variable;
///
/// let price = Variable::new(15.0).named("price").unit("$").within(10.0, 30.0).scale(5.0);
/// let staff = Variable::new(3.0).at_least(1.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) start: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
    scale: Option<f64>,
}

impl Variable {
    /// A variable without bounds that begins at `start`.
    pub fn new(start: f64) -> Self {
        let (min, max) = (f64::NEG_INFINITY, f64::INFINITY);
        Self { name: String::new(), unit: String::new(), start, min, max, scale: None }
    }

    /// What messages call it.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// What it is measured in.
    pub fn unit(self, unit: impl Into<String>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Keeps every probe and every answer from `min` to `max`.
    pub fn within(self, min: f64, max: f64) -> Self {
        Self { min, max, ..self }
    }

    /// Gives it a lower bound.
    pub fn at_least(self, min: f64) -> Self {
        Self { min, ..self }
    }

    /// Gives it an upper bound.
    pub fn at_most(self, max: f64) -> Self {
        Self { max, ..self }
    }

    /// Roughly how far it may have to move. μ, and `adaptive`'s β, are in these units.
    ///
    /// The default is a quarter of the range between two bounds. With one bound it is the start's
    /// distance from that or from zero, whichever is more, and with none the start's size, or 1.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale: Some(scale), ..self }
    }

    pub(crate) fn scale_in_use(&self) -> f64 {
        let size = self.start.abs();
        let guess = match (self.min.is_finite(), self.max.is_finite()) {
            // Bounds such as 0 to 10⁹ mean "no limit", and say nothing of the scale.
            (true, true) => {
                (SCALE_OF_RANGE * (self.max - self.min)).min(WIDEST_SCALE * size.max(1.0))
            }
            (true, false) => size.max(self.start - self.min),
            (false, true) => size.max(self.max - self.start),
            (false, false) => size.max(1.0),
        };
        self.scale.unwrap_or(if guess > 0.0 { guess } else { 1.0 })
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let Self { start, min, max, .. } = *self;
        ensure!(start.abs() <= FARTHEST, "the start point must be finite, not {start}");
        ensure!(min <= max, "min ({min}) must not exceed max ({max})");
        ensure!((min..=max).contains(&start), "the start {start} is not within {min} to {max}");
        let scale = self.scale_in_use();
        ensure!(
            (1.0 / FARTHEST..=FARTHEST).contains(&scale),
            "the scale must be a finite number above 0, not {scale}"
        );
        Ok(())
    }
}

impl From<f64> for Variable {
    fn from(start: f64) -> Self {
        Self::new(start)
    }
}

impl From<&f64> for Variable {
    fn from(start: &f64) -> Self {
        Self::new(*start)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Dimension {
    start: f64,
    scale: f64,
    min: f64,
    max: f64,
    /// The bounds in inner coordinates.
    low: f64,
    high: f64,
}

/// The map between a problem's own, outer coordinates x and the inner z = (x − start) / scale.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    axes: Vec<Dimension>,
    /// Without scales or bounds the two coordinates are the same, with no rounding between them.
    is_plain: bool,
}

impl Space {
    pub fn new(variables: &[Variable]) -> Result<Self, Error> {
        let refuse = |error: Error| error.of_kind(ErrorKind::InvalidVariable);
        if variables.is_empty() {
            return Err(refuse(invalid!("the start point must have at least one coordinate")));
        }
        for (number, variable) in (1..).zip(variables) {
            variable.check().map_err(|error| match variable.name.as_str() {
                "" => refuse(error.within(format_args!("variable {number}"))),
                name => refuse(error.within(name)),
            })?;
        }
        Ok(Self::trusting(variables))
    }

    /// For variables that were checked when they were built.
    pub fn trusting(variables: &[Variable]) -> Self {
        let axis = |variable: &Variable| {
            let (Variable { start, min, max, .. }, scale) = (variable, variable.scale_in_use());
            let (low, high) = ((min - start) / scale, (max - start) / scale);
            Dimension { start: *start, scale, min: *min, max: *max, low, high }
        };
        let axes: Vec<Dimension> = variables.iter().map(axis).collect();
        let is_free = |axis: &Dimension| axis.min.is_infinite() && axis.max.is_infinite();
        Self { is_plain: axes.iter().all(|axis| axis.scale == 1.0 && is_free(axis)), axes }
    }

    /// x₀.
    pub fn start(&self) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.start).collect()
    }

    pub fn scales(&self) -> impl Iterator<Item = f64> {
        self.axes.iter().map(|axis| axis.scale)
    }

    /// Each variable's bounds, in inner coordinates.
    pub fn inner_bounds(&self) -> Vec<(f64, f64)> {
        self.axes.iter().map(|axis| (axis.low, axis.high)).collect()
    }

    pub fn inner(&self, x: &[f64]) -> Vec<f64> {
        let inner = |(axis, &x): (&Dimension, &f64)| (x - axis.start) / axis.scale;
        if self.is_plain { x.to_vec() } else { self.axes.iter().zip(x).map(inner).collect() }
    }

    /// The nearest point within the bounds, in outer coordinates. It may be written to `buffer`.
    #[inline(always)]
    pub fn outer<'a>(&self, z: &'a [f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if self.is_plain { z } else { self.scaled(z, buffer) }
    }

    /// Keeps a draw within the bounds, and says where it is in outer coordinates.
    #[inline]
    pub fn place(&self, z: &mut [f64], outer: &mut Vec<f64>) {
        outer.clear();
        if !self.is_plain {
            self.confine(z, 0.0);
            self.scaled(z, outer);
        }
    }

    fn scaled<'a>(&self, z: &[f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        buffer.clear();
        buffer.extend(self.axes.iter().zip(z).map(|(axis, &z)| match z {
            _ if z <= axis.low => axis.min,
            _ if z >= axis.high => axis.max,
            _ => (axis.start + axis.scale * z).clamp(axis.min, axis.max),
        }));
        buffer
    }

    /// Brings `z` to within `slack` of the bounds.
    #[inline]
    pub fn confine(&self, z: &mut [f64], slack: f64) {
        if !self.is_plain {
            for (axis, z) in self.axes.iter().zip(z) {
                *z = z.clamp(axis.low - slack, axis.high + slack);
            }
        }
    }

    /// Turns a gradient in x into one in z. Beyond a bound nothing changes any more.
    #[cfg(feature = "dashboard")]
    pub fn pull_back(&self, z: &[f64], gradient: &mut [f64]) {
        for ((axis, z), slope) in self.axes.iter().zip(z).zip(gradient) {
            *slope *= if (axis.low..=axis.high).contains(z) { axis.scale } else { 0.0 };
        }
    }
}
