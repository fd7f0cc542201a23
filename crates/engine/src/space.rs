//! Variables in their own units, and the coordinates of unit scale in which the methods work.

use crate::stream::Seed;
use zoview_base::error::{Error, ErrorKind, ensure, invalid};

/// No coordinate may pass this, so that F, its square and their sums all stay finite.
pub const FARTHEST: f64 = 1e100;

/// A default scale is this share of the range between two bounds, and at most this many times the
/// start's size.
const SCALE_OF_RANGE: f64 = 0.25;
const WIDEST_SCALE: f64 = 100.0;
const LARGEST_WHOLE: f64 = 1e15;

/// One coordinate of the decision x.
///
/// ```
/// # use zoview_engine as zoview;
/// use zoview::Variable;
///
/// let price = Variable::new(15.0).named("price").unit("$").within(10.0, 30.0).scale(5.0);
/// let staff = Variable::new(3.0).at_least(1.0).integer();
/// let rate = Variable::new(1e-3).within(1e-8, 1.0).log();
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Variable {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub unit: String,
    #[doc(hidden)]
    pub start: f64,
    #[doc(hidden)]
    pub min: f64,
    #[doc(hidden)]
    pub max: f64,
    scale: Option<f64>,
    #[doc(hidden)]
    pub is_log: bool,
    #[doc(hidden)]
    pub is_integer: bool,
}

impl Variable {
    /// A variable without bounds that begins at `start`.
    pub fn new(start: f64) -> Self {
        let (min, max) = (f64::NEG_INFINITY, f64::INFINITY);
        let (name, unit) = (String::new(), String::new());
        Self { name, unit, start, min, max, scale: None, is_log: false, is_integer: false }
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

    /// Searches it by factors, as suits a range such as 10⁻⁸ to 1. It must stay above 0.
    ///
    /// Its [`scale`](Self::scale) is then in powers of ten. The default is a quarter of the range
    /// between two bounds, and otherwise 1.
    pub fn log(self) -> Self {
        Self { is_log: true, ..self }
    }

    /// Makes every probe and every answer a whole number.
    ///
    /// A probe is rounded up or down at random, more often to the nearer, so the methods see a slope
    /// between whole numbers. The default scale is at least 2, so that probes reach the next one.
    pub fn integer(self) -> Self {
        Self { is_integer: true, ..self }
    }

    /// `x` along the line in which the scale is measured.
    #[doc(hidden)]
    pub fn plotted(&self, x: f64) -> f64 {
        if self.is_log { libm::log10(x) } else { x }
    }

    /// The least and the most that it may be. Nothing overflows within those of a log scale.
    #[doc(hidden)]
    pub fn bounds(&self) -> (f64, f64) {
        match (self.is_log, self.is_integer) {
            (false, _) => (self.min, self.max),
            (true, false) => (self.min.max(1.0 / FARTHEST), self.max.min(FARTHEST)),
            (true, true) => (self.min.max(1.0), self.max.min(LARGEST_WHOLE)),
        }
    }

    #[doc(hidden)]
    pub fn scale_in_use(&self) -> f64 {
        let size = self.start.abs();
        let guess = match (self.min.is_finite(), self.max.is_finite()) {
            (true, true) if self.is_log => SCALE_OF_RANGE * libm::log10(self.max / self.min),
            _ if self.is_log => 1.0,
            // Bounds such as 0 to 10⁹ mean "no limit", and say nothing of the scale.
            (true, true) => {
                (SCALE_OF_RANGE * (self.max - self.min)).min(WIDEST_SCALE * size.max(1.0))
            }
            (true, false) => size.max(self.start - self.min),
            (false, true) => size.max(self.max - self.start),
            (false, false) => size.max(1.0),
        };
        let guess = if guess > 0.0 { guess } else { 1.0 };
        self.scale.unwrap_or(if self.is_integer && !self.is_log { guess.max(2.0) } else { guess })
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        let Self { start, min, max, .. } = *self;
        ensure!(start.abs() <= FARTHEST, "the start point must be finite, not {start}");
        ensure!(min <= max, "min ({min}) must not exceed max ({max})");
        ensure!((min..=max).contains(&start), "the start {start} is not within {min} to {max}");
        let is_positive = start >= 1.0 / FARTHEST && (min > 0.0 || min.is_infinite());
        ensure!(!self.is_log || is_positive, "on a log scale, the start and min must be above 0");
        let is_whole = |x: f64| x.is_infinite() || (x.fract() == 0.0 && x.abs() < LARGEST_WHOLE);
        ensure!(
            !self.is_integer || [start, min, max].into_iter().all(is_whole),
            "an integer's start, min and max must be whole numbers"
        );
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
    is_log: bool,
    is_integer: bool,
}

impl Dimension {
    fn inner(&self, x: f64) -> f64 {
        (if self.is_log { libm::log10(x / self.start) } else { x - self.start }) / self.scale
    }

    fn outer(&self, z: f64) -> f64 {
        match z {
            _ if z <= self.low => self.min,
            _ if z >= self.high => self.max,
            _ if self.is_log => {
                (self.start * libm::exp10(self.scale * z)).clamp(self.min, self.max)
            }
            _ => (self.start + self.scale * z).clamp(self.min, self.max),
        }
    }
}

/// The map between a problem's own, outer coordinates x and the inner z = (x − start) / scale,
/// or on a log scale z = log₁₀(x / start) / scale.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    axes: Vec<Dimension>,
    /// Without scales or bounds the two coordinates are the same, with no rounding between them.
    is_plain: bool,
    pub has_integers: bool,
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
            let (&Variable { start, is_log, is_integer, .. }, (min, max)) =
                (variable, variable.bounds());
            let scale = variable.scale_in_use();
            let axis =
                Dimension { start, scale, min, max, low: 0.0, high: 0.0, is_log, is_integer };
            Dimension { low: axis.inner(min), high: axis.inner(max), ..axis }
        };
        let axes: Vec<Dimension> = variables.iter().map(axis).collect();
        let is_free = |axis: &Dimension| axis.min.is_infinite() && axis.max.is_infinite();
        let is_plain = axes.iter().all(|axis| axis.scale == 1.0 && is_free(axis));
        Self { is_plain, has_integers: axes.iter().any(|axis| axis.is_integer), axes }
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
        let inner = |(axis, &x): (&Dimension, &f64)| axis.inner(x);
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
        buffer.extend(self.axes.iter().zip(z).map(|(axis, &z)| axis.outer(z)));
        buffer
    }

    /// `x` with each integer rounded up as often as it is near to that, which makes F a straight
    /// line between whole numbers. Without a seed, it is rounded to the nearest.
    pub fn rounded(&self, x: &[f64], seed: Option<Seed>) -> Vec<f64> {
        let mut x = x.to_vec();
        for (index, x) in x.iter_mut().enumerate().filter(|(i, _)| self.axes[*i].is_integer) {
            let uniform =
                |seed: Seed| (seed.child(index as u64).0 >> 40) as f64 / f64::from(1 << 24);
            *x = x.floor() + f64::from(*x - x.floor() + seed.map_or(0.5, uniform) >= 1.0);
        }
        x
    }

    /// How far each variable moves at `x` for one unit of z.
    pub fn stretch(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let factor =
            |axis: &Dimension, x: f64| if axis.is_log { x * std::f64::consts::LN_10 } else { 1.0 };
        self.axes.iter().zip(x).map(move |(axis, &x)| axis.scale * factor(axis, x))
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
    pub fn pull_back(&self, z: &[f64], gradient: &mut [f64]) {
        for ((axis, z), slope) in self.axes.iter().zip(z).zip(gradient) {
            *slope *= if (axis.low..=axis.high).contains(z) { axis.scale } else { 0.0 };
        }
    }
}
