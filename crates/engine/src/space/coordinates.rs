//! The map between a problem's own units and the unit-scale coordinates in which the methods work.

use zoview_base::error::{Error, ErrorKind, invalid};

use super::variable::Variable;
use crate::stream::Seed;

/// The map between outer and inner coordinates for one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Dimension {
    start: f64,
    scale: f64,
    /// The lower bound in outer coordinates.
    min: f64,
    /// The upper bound in outer coordinates.
    max: f64,
    /// The lower bound in inner coordinates.
    low: f64,
    /// The upper bound in inner coordinates.
    high: f64,
    is_log: bool,
    is_integer: bool,
}

impl Dimension {
    fn new(variable: &Variable) -> Self {
        let (min, max) = variable.bounds();
        let axis = Self {
            start: variable.start(),
            scale: variable.scale_in_use(),
            min,
            max,
            low: 0.0,
            high: 0.0,
            is_log: variable.is_log(),
            is_integer: variable.is_integer(),
        };
        Self { low: axis.inner(min), high: axis.inner(max), ..axis }
    }

    /// Converts the outer coordinate `x` to an inner coordinate.
    #[inline]
    fn inner(&self, x: f64) -> f64 {
        let offset = if self.is_log { libm::log10(x / self.start) } else { x - self.start };
        offset / self.scale
    }

    /// Converts the inner coordinate `z` to an outer coordinate within the bounds. A `z` at or
    /// beyond a bound gives exactly that bound, without rounding error.
    #[inline]
    fn outer(&self, z: f64) -> f64 {
        if z <= self.low {
            self.min
        } else if z >= self.high {
            self.max
        } else if self.is_log {
            (self.start * libm::exp10(self.scale * z)).clamp(self.min, self.max)
        } else {
            (self.start + self.scale * z).clamp(self.min, self.max)
        }
    }
}

/// The map between a problem's own units, called outer coordinates x, and the inner coordinates z
/// in which the methods work.
///
/// For each variable z = (x − start) / scale, or on a log scale z = log₁₀(x / start) / scale. If
/// every variable has a scale of 1 and no bounds, then z = x.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    axes: Vec<Dimension>,
    /// Whether every variable has a scale of 1 and no bounds. Then z = x, and nothing is converted.
    is_plain: bool,
    pub(crate) has_integers: bool,
}

impl Space {
    /// Checks the variables and builds their space. An error names the variable that is wrong.
    pub fn new(variables: &[Variable]) -> Result<Self, Error> {
        let refuse = |error: Error| error.of_kind(ErrorKind::InvalidVariable);
        if variables.is_empty() {
            return Err(refuse(invalid!("the start point must have at least one coordinate")));
        }
        for (number, variable) in (1..).zip(variables) {
            variable.check().map_err(|error| match variable.name() {
                "" => refuse(error.within(format_args!("variable {number}"))),
                name => refuse(error.within(name)),
            })?;
        }
        Ok(Self::trusting(variables))
    }

    /// Builds the space without checking the variables. The caller must have checked them already.
    pub fn trusting(variables: &[Variable]) -> Self {
        let axes: Vec<Dimension> = variables.iter().map(Dimension::new).collect();
        let is_free = |axis: &Dimension| axis.min.is_infinite() && axis.max.is_infinite();
        let is_plain = axes.iter().all(|axis| axis.scale == 1.0 && is_free(axis));
        Self { is_plain, has_integers: axes.iter().any(|axis| axis.is_integer), axes }
    }

    /// Returns the start point x₀, in outer coordinates.
    pub fn start(&self) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.start).collect()
    }

    /// Returns each variable's scale.
    pub fn scales(&self) -> impl Iterator<Item = f64> {
        self.axes.iter().map(|axis| axis.scale)
    }

    /// Returns each variable's lower and upper bound, in inner coordinates.
    pub(crate) fn inner_bounds(&self) -> Vec<(f64, f64)> {
        self.axes.iter().map(|axis| (axis.low, axis.high)).collect()
    }

    /// Returns the index, the lower bound and the upper bound of each integer variable that is not
    /// fixed. The bounds are in outer coordinates.
    #[doc(hidden)]
    pub fn integers(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let can_move = |(_, axis): &(usize, &Dimension)| axis.is_integer && axis.min < axis.max;
        self.axes.iter().enumerate().filter(can_move).map(|(i, axis)| (i, axis.min, axis.max))
    }

    /// Converts the point `x` from outer to inner coordinates.
    pub fn inner(&self, x: &[f64]) -> Vec<f64> {
        let inner = |(axis, &x): (&Dimension, &f64)| axis.inner(x);
        if self.is_plain { x.to_vec() } else { self.axes.iter().zip(x).map(inner).collect() }
    }

    /// Converts `z` to outer coordinates, and moves it to the nearest point within the bounds. The
    /// result is stored in `buffer`, unless no conversion is needed.
    #[inline(always)]
    pub fn outer<'a>(&self, z: &'a [f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if self.is_plain { z } else { self.scaled(z, buffer) }
    }

    /// Moves `z` to the nearest point within the bounds, and writes that point's outer coordinates
    /// to `outer`. If no conversion is needed, `outer` is left empty.
    #[inline]
    pub(crate) fn place(&self, z: &mut [f64], outer: &mut Vec<f64>) {
        outer.clear();
        if !self.is_plain {
            self.confine(z, 0.0);
            self.scaled(z, outer);
        }
    }

    /// Writes the outer coordinates of `z` to `buffer`, and returns them.
    #[inline]
    fn scaled<'a>(&self, z: &[f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        buffer.clear();
        buffer.extend(self.axes.iter().zip(z).map(|(axis, &z)| axis.outer(z)));
        buffer
    }

    /// Returns the outer point `x` with each integer variable rounded to a whole number.
    ///
    /// With a seed, a variable is rounded up with a probability equal to its fractional part. The
    /// expected loss is then linear between whole numbers. Without a seed, it is rounded to the
    /// nearest whole number.
    pub fn rounded(&self, x: &[f64], seed: Option<Seed>) -> Vec<f64> {
        let mut x = x.to_vec();
        for (index, x) in x.iter_mut().enumerate().filter(|(i, _)| self.axes[*i].is_integer) {
            // The top 24 bits of the variable's own seed give a uniform number from 0 to 1.
            let uniform =
                |seed: Seed| (seed.child(index as u64).0 >> 40) as f64 / f64::from(1 << 24);
            let rounds_up = *x - x.floor() + seed.map_or(0.5, uniform) >= 1.0;
            *x = x.floor() + f64::from(rounds_up);
        }
        x
    }

    /// Returns dx/dz for each variable at the outer point `x`.
    #[doc(hidden)]
    pub fn stretch(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let factor =
            |axis: &Dimension, x: f64| if axis.is_log { x * std::f64::consts::LN_10 } else { 1.0 };
        self.axes.iter().zip(x).map(move |(axis, &x)| axis.scale * factor(axis, x))
    }

    /// Clamps the inner point `z` so that it lies at most `slack` beyond each bound.
    #[inline]
    pub(crate) fn confine(&self, z: &mut [f64], slack: f64) {
        if !self.is_plain {
            for (axis, z) in self.axes.iter().zip(z) {
                *z = z.clamp(axis.low - slack, axis.high + slack);
            }
        }
    }

    /// Converts a `gradient` with respect to x into the gradient with respect to z, in place. It
    /// ignores log scales. A coordinate of `z` beyond its bound gets 0, since x is constant there.
    #[inline]
    pub fn pull_back(&self, z: &[f64], gradient: &mut [f64]) {
        for ((axis, z), slope) in self.axes.iter().zip(z).zip(gradient) {
            *slope *= if (axis.low..=axis.high).contains(z) { axis.scale } else { 0.0 };
        }
    }
}
