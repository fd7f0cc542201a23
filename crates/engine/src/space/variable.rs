//! One variable of a problem: its start, bounds and scale, and the checks on them.

use zoview_base::error::{Error, ensure};

/// The largest absolute value that a coordinate may have. The limit keeps F, its square and sums
/// of those finite.
pub const FARTHEST: f64 = 1e100;

/// The default scale of a variable with two bounds, as a share of the range between them.
const SCALE_OF_RANGE: f64 = 0.25;
/// The default scale of a variable with two bounds is at most this multiple of max(|start|, 1).
const WIDEST_SCALE: f64 = 100.0;
/// The limit on an integer variable's start and bounds. An `f64` holds every whole number up to it.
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
    name: String,
    unit: String,
    start: f64,
    min: f64,
    max: f64,
    /// The scale that the user chose, or `None` for the default.
    scale: Option<f64>,
    is_log: bool,
    is_integer: bool,
}

impl Variable {
    /// Creates a variable without bounds that begins at `start`.
    pub fn new(start: f64) -> Self {
        let (min, max) = (f64::NEG_INFINITY, f64::INFINITY);
        let (name, unit) = (String::new(), String::new());
        Self { name, unit, start, min, max, scale: None, is_log: false, is_integer: false }
    }

    /// Sets the name by which messages refer to the variable.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the unit in which the variable is measured, such as `"$"`. It is only a label.
    pub fn unit(self, unit: impl Into<String>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Sets both bounds. Every point that is evaluated or returned lies from `min` to `max`.
    pub fn within(self, min: f64, max: f64) -> Self {
        Self { min, max, ..self }
    }

    /// Sets the lower bound.
    pub fn at_least(self, min: f64) -> Self {
        Self { min, ..self }
    }

    /// Sets the upper bound.
    pub fn at_most(self, max: f64) -> Self {
        Self { max, ..self }
    }

    /// Sets roughly how far the variable may have to move. The smoothing radius μ, and `adaptive`'s
    /// step size β, are multiples of this scale.
    ///
    /// With two bounds, the default is a quarter of the range between them, but at most 100 times
    /// max(|start|, 1). With one bound, it is the start's distance from that bound or from zero,
    /// whichever is more. With no bound, it is max(|start|, 1).
    pub fn scale(self, scale: f64) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Searches the variable on a logarithmic scale, which suits a range such as 10⁻⁸ to 1. The
    /// start and any lower bound must be above 0.
    ///
    /// The [`scale`](Self::scale) is then in powers of ten. Its default is a quarter of the range
    /// between two bounds, and otherwise 1.
    pub fn log(self) -> Self {
        Self { is_log: true, ..self }
    }

    /// Makes the variable a whole number in every point that is evaluated, and in the answer.
    ///
    /// A point is rounded up or down at random, more often to the nearer whole number, so the
    /// methods see a slope between whole numbers. Unless the variable is on a log scale, the
    /// default scale is at least 2, so that probes reach the next whole number.
    pub fn integer(self) -> Self {
        Self { is_integer: true, ..self }
    }
}

/// Read access for zoview's other crates. These methods are not part of the library's interface.
#[doc(hidden)]
impl Variable {
    /// Returns the name, which is empty if none was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the unit, which is empty if none was given.
    pub fn unit_name(&self) -> &str {
        &self.unit
    }

    #[inline]
    pub fn start(&self) -> f64 {
        self.start
    }

    /// Returns the lower bound as it was given, or −∞ if there is none.
    #[inline]
    pub fn min(&self) -> f64 {
        self.min
    }

    /// Returns the upper bound as it was given, or ∞ if there is none.
    #[inline]
    pub fn max(&self) -> f64 {
        self.max
    }

    #[inline]
    pub fn is_log(&self) -> bool {
        self.is_log
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.is_integer
    }

    /// Returns the position of the value `x` on the variable's axis: log₁₀ x on a log scale, and
    /// otherwise x. The variable's scale is a distance on this axis.
    #[inline]
    pub fn plotted(&self, x: f64) -> f64 {
        if self.is_log { libm::log10(x) } else { x }
    }

    /// Returns the lower and upper bounds that a run keeps to. On a log scale they are narrowed to
    /// positive, finite values, so that nothing overflows.
    #[inline]
    pub fn bounds(&self) -> (f64, f64) {
        match (self.is_log, self.is_integer) {
            (false, _) => (self.min, self.max),
            (true, false) => (self.min.max(1.0 / FARTHEST), self.max.min(FARTHEST)),
            (true, true) => (self.min.max(1.0), self.max.min(LARGEST_WHOLE)),
        }
    }

    /// Returns the scale that the user chose, or else the default that [`Self::scale`] describes.
    #[inline]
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

    /// Checks that the start, the bounds and the scale can be used together.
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
