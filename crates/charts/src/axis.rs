//! Scales with round ticks.

use zoview_text::{compact, significant};

/// Values beyond these are left out, so that an axis's arithmetic stays finite.
const LARGEST: f64 = 1e300;
const SMALLEST_ON_LOG: f64 = 1e-300;
/// A range narrower than this share of its size is widened, or its labels would all be alike.
const NARROWEST: f64 = 1e-6;
/// Ticks of these sizes are written as `2k` or `1.5M`.
const COMPACT: std::ops::Range<f64> = 1e3..1e12;
/// Even ticks are worth wasted room while the data fill more than this share of the axis.
const LINEAR_FILL: f64 = 0.82;
const LOG_FILL: f64 = 0.65;
/// Plans are ranked by their fill in this many grades, so that the finer step wins a near tie.
const FILL_GRADES: f64 = 20.0;
/// A decade that is this many tick gaps long has room for a tick at 3.
const ROOM_FOR_MINOR: f64 = 3.5;
/// An exact axis may take a step this much finer than wanted, since one tick gives no scale.
const FINEST_STEP: f64 = 0.4;
/// A tick that rounding puts outside by this share of a step still counts.
const TICK_TOLERANCE: f64 = 1e-9;
/// Bounds the work on an axis, whatever its ends and step are.
const MOST_TICKS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Linear,
    Log,
}

/// The values that an axis must show. Anything is allowed: NaN, reversed or equal bounds.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    scale: Scale,
    low: f64,
    high: f64,
}

impl Range {
    pub fn empty(scale: Scale) -> Self {
        Self { scale, low: f64::INFINITY, high: f64::NEG_INFINITY }
    }

    pub fn of(scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let mut range = Self::empty(scale);
        values.into_iter().for_each(|value| range.include(value));
        range
    }

    /// Values that the scale cannot show are ignored.
    pub fn include(&mut self, value: f64) {
        if value.abs() < LARGEST && (self.scale == Scale::Linear || value > SMALLEST_ON_LOG) {
            (self.low, self.high) = (self.low.min(value), self.high.max(value));
        }
    }

    /// Lowers the top to `ceiling`, unless that would leave nothing.
    pub fn capped(self, ceiling: f64) -> Self {
        if ceiling > self.low { Self { high: self.high.min(ceiling), ..self } } else { self }
    }

    /// Raises the bottom to `floor`, unless that would leave nothing.
    pub fn floored(self, floor: f64) -> Self {
        if floor < self.high { Self { low: self.low.max(floor), ..self } } else { self }
    }

    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    /// Two distinct ends in order, in decades if the scale is logarithmic.
    fn bounds(&self) -> (f64, f64) {
        let Self { low, high, .. } = *self;
        match self.scale {
            _ if self.is_empty() => (0.0, 1.0),
            Scale::Linear if high - low > NARROWEST * high.abs().max(NARROWEST) => (low, high),
            Scale::Linear => (low - 0.5 * low.abs().max(1.0), high + 0.5 * high.abs().max(1.0)),
            Scale::Log => {
                // At least two powers of ten, so that the scale can be read.
                let (low, high) = (low.log10(), high.log10());
                if high.floor() - low.ceil() >= 1.0 {
                    (low, high)
                } else {
                    (low.floor(), high.ceil().max(low.floor() + 1.0))
                }
            }
        }
    }
}

/// What an axis must show, before anyone knows how long it is.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// At least this, and as much more as puts round ticks on whole cells.
    Fitted(Range),
    Exact(f64, f64),
    Samples(u64, u64),
    /// An x axis around this value, on the same scale as the y axis.
    Around(f64),
    /// From 0 to this, without ticks.
    Bare(f64),
}

impl Extent {
    /// As a y axis of `rows` rows.
    pub fn upright(self, rows: u16) -> Axis {
        // The taller the axis, the more rows it can spare between ticks.
        let gap = [1, 2, 3][usize::from(rows > 3) + usize::from(rows > 28)];
        self.resolve(rows, gap, (rows / 2).clamp(3, 7).min(rows), 0.0)
    }

    /// As the y axis of a picture that is as high as `rows` lines of text. Its ticks need not fall
    /// on rows, so the data fill it.
    pub fn upright_in_picture(self, rows: u16) -> Axis {
        let Self::Fitted(range) = self else { return self.upright(rows) };
        let gap = if rows > 28 { 3.0 } else { 1.6 };
        Axis::fitted(range, rows, Spacing::Free(gap))
    }

    /// As an x axis of `columns` columns. `aspect` is the chart's width over its height.
    pub fn level(self, columns: u16, y: &Axis, aspect: f64) -> Axis {
        /// A label and the space after it take about this many columns.
        const GAP: u16 = 6;
        let reach = 0.5 * (y.high - y.low) * aspect.max(1.0);
        self.resolve(columns, GAP, (columns / GAP).clamp(3, 10), reach)
    }

    /// `gap` is the fewest cells between ticks, and `reach` half the length of [`Self::Around`].
    fn resolve(self, cells: u16, gap: u16, ticks: u16, reach: f64) -> Axis {
        let label = |tick: f64| {
            if COMPACT.contains(&tick.abs()) { compact(tick) } else { significant(tick, 5) }
        };
        match self {
            Self::Fitted(range) => Axis::fitted(range, cells, Spacing::OnCells(gap)),
            Self::Exact(low, high) => Axis::exact(low, high, ticks, label),
            Self::Samples(start, end) => Axis::samples((start, end), cells),
            Self::Around(centre) => {
                Axis::exact(centre - reach, centre + reach, ticks.min(7), label)
            }
            Self::Bare(high) => Axis { ticks: Vec::new(), ..Axis::exact(0.0, high, 1, label) },
        }
    }
}

/// The two ends of an axis, in decades if its scale is logarithmic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ends {
    pub scale: Scale,
    pub low: f64,
    pub high: f64,
}

impl Ends {
    /// From 0 at one end to 1 at the other. NaN if the scale cannot show the value.
    pub fn share(&self, value: f64) -> f64 {
        let place = match self.scale {
            Scale::Linear => value,
            Scale::Log if value > 0.0 => value.log10(),
            Scale::Log => f64::NAN,
        };
        (place - self.low) / (self.high - self.low)
    }

    /// The inverse of [`Self::share`].
    pub fn value(&self, share: f64) -> f64 {
        let place = self.low + share * (self.high - self.low);
        if self.scale == Scale::Log { 10f64.powf(place) } else { place }
    }
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub ends: Ends,
    /// Where each tick is, as a share of the axis, and its label.
    pub ticks: Vec<(f64, String)>,
}

/// The fewest cells between ticks, and whether those should be on the middles of cells.
#[derive(Clone, Copy)]
pub enum Spacing {
    OnCells(u16),
    Free(f64),
}

/// A candidate for an axis. Only the one that is chosen gets labels, which are dear to write.
#[derive(Clone, Copy)]
struct TickPlan {
    low: f64,
    high: f64,
    step: f64,
}

impl TickPlan {
    fn ticks(&self) -> usize {
        multiples(self.low, self.high, self.step).count()
    }

    fn labelled(self, scale: Scale, label: impl Fn(f64) -> String) -> Axis {
        let Self { low, high, step } = self;
        let placed = |tick| ((tick - low) / (high - low), label(tick));
        let ticks = multiples(low, high, step).map(placed).collect();
        Axis { ends: Ends { scale, low, high }, ticks }
    }
}

/// 1, 2, 5, 10 and so on, from about `least`.
fn round_steps(least: f64) -> impl Iterator<Item = f64> {
    let power = least.log10().floor() as i32;
    (power..power + 4)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
        .filter(move |&step| step >= least)
}

impl Axis {
    /// An axis over `cells` cells that holds `range`.
    pub fn fitted(range: Range, cells: u16, spacing: Spacing) -> Self {
        let (gap, is_free) = match spacing {
            Spacing::OnCells(gap) => (f64::from(gap), false),
            Spacing::Free(gap) => (gap, true),
        };
        let ((low, high), cells) = (range.bounds(), f64::from(cells.max(1)));
        let least = (high - low) * gap.min(cells) / cells;
        let steps: Vec<f64> = match range.scale {
            Scale::Linear => round_steps(least).take(3).collect(),
            Scale::Log => (0..4).map(|more| least.ceil().max(1.0) + f64::from(more)).collect(),
        };
        let plan = |step: f64| {
            let most = (step * cells / (high - low)) as u16;
            let fits = |&size: &f64| (high / size).round() - (low / size).round() < cells;
            let size =
                (gap as u16..=most).rev().map(|per_step| step / f64::from(per_step)).find(fits)?;
            let spare = cells - 1.0 - ((high / size).round() - (low / size).round());
            let first = (low / size).round() - (spare / 2.0).floor() - 0.5;
            Some(TickPlan { low: first * size, high: (first + cells) * size, step })
        };
        // Where even spacing would waste too much room, each tick goes to its nearest cell.
        let margin = if is_free { 0.4 } else { 0.25 } * (high - low) / cells;
        let snug = TickPlan { low: low - margin, high: high + margin, step: steps[0] };
        let snug_ticks = snug.ticks();
        let used = |plan: &TickPlan| (high - low) / (plan.high - plan.low);
        let enough = if range.scale == Scale::Log { LOG_FILL } else { LINEAR_FILL };
        let wanted_ticks = if cells > 12.0 { 5 } else { 3 };
        let merit =
            |plan: &TickPlan| (plan.ticks().min(wanted_ticks), (FILL_GRADES * used(plan)) as u32);
        let even = steps.into_iter().rev().filter_map(plan);
        let even = even.filter(|plan| !is_free && used(plan) > enough || snug_ticks < 2);
        let best = even.max_by_key(merit).filter(|plan| plan.ticks() >= snug_ticks.min(3));
        let best = best.unwrap_or(snug);
        let mut axis = best.labelled(range.scale, |tick| match range.scale {
            Scale::Linear if COMPACT.contains(&best.step) => compact(tick),
            Scale::Linear => significant(tick, 7),
            Scale::Log => log_label(10f64.powf(tick)),
        });
        let decade = cells / (axis.high - axis.low);
        if range.scale == Scale::Log && decade >= ROOM_FOR_MINOR * gap.max(2.0) {
            axis.add_minor_ticks();
        }
        axis
    }

    /// A linear axis from exactly `low` to `high`, with about `count` ticks.
    fn exact(low: f64, high: f64, count: u16, label: impl Fn(f64) -> String) -> Self {
        let (low, high) = Range::of(Scale::Linear, [low, high]).bounds();
        let least = (high - low) / f64::from(count.max(1));
        let readable = round_steps(FINEST_STEP * least)
            .take_while(|&step| multiples(low, high, step).count() >= 2);
        let step = readable.reduce(|finer, step| if finer >= least { finer } else { step });
        TickPlan { low, high, step: step.unwrap_or(high - low) }.labelled(Scale::Linear, label)
    }

    pub fn samples((start, end): (u64, u64), width: u16) -> Self {
        let count = (width / 5).min((end - start).min(10) as u16);
        Self::exact(start as f64, end as f64, count, compact)
    }

    fn add_minor_ticks(&mut self) {
        let values = multiples(self.low - 1.0, self.high, 1.0).map(|power| 3.0 * 10f64.powf(power));
        let minor: Vec<_> = values.map(|value| (self.share(value), log_label(value))).collect();
        self.ticks.extend(minor.into_iter().filter(|(share, _)| (0.0..1.0).contains(share)));
        self.ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
}

impl std::ops::Deref for Axis {
    type Target = Ends;

    fn deref(&self) -> &Ends {
        &self.ends
    }
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step - TICK_TOLERANCE).ceil();
    (0..MOST_TICKS)
        .map(move |i| (first + f64::from(i)) * step)
        .take_while(move |&tick| tick <= high + TICK_TOLERANCE * step)
}

fn log_label(value: f64) -> String {
    if (0.009..999.0).contains(&value) { significant(value, 1) } else { format!("{value:.0e}") }
}
