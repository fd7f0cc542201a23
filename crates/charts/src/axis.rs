//! Chooses the ends of an axis and the round numbers at which it has ticks.
//!
//! A chart states what an axis must show as an [`Extent`]. Once the length of the axis is known,
//! the extent is resolved into an [`Axis`]. Lengths are counted in terminal cells, even for
//! pictures.

use zoview_text::{compact, significant};

/// Values of this size or more are ignored, so that arithmetic on an axis cannot overflow.
const LARGEST: f64 = 1e300;
/// A logarithmic axis ignores values that are not above this.
const SMALLEST_ON_LOG: f64 = 1e-300;
/// A linear range is widened if its width is below this share of the size of its upper end, because
/// its tick labels would otherwise all read the same.
const NARROWEST: f64 = 1e-6;
/// Tick labels in this range of sizes are written with a suffix, as in `2k` or `1.5M`.
const COMPACT: std::ops::Range<f64> = 1e3..1e12;
/// Putting ticks a whole number of cells apart leaves part of an axis unused. On a linear axis that
/// is accepted if the data still fill more than this share of it.
const LINEAR_FILL: f64 = 0.82;
/// The share of a logarithmic axis that the data must still fill if its ticks are to be put a whole
/// number of cells apart.
const LOG_FILL: f64 = 0.65;
/// When candidate axes are compared, the share that the data fill is rounded down to this many
/// grades. Two that fill nearly the same share then tie, and the one with the finer ticks wins.
const FILL_GRADES: f64 = 20.0;
/// A logarithmic axis also gets ticks at 3, 30, 300 and so on if one power of ten is at least this
/// many times as long as the smallest allowed gap between ticks.
const ROOM_FOR_MINOR: f64 = 3.5;
/// On an axis with fixed ends, the step between ticks may be as small as this share of the wanted
/// step. That is used when a larger step would give a single tick, which shows no scale.
const FINEST_STEP: f64 = 0.4;
/// A tick is kept if it lies outside the axis by no more than this share of a step, which can
/// happen through floating-point rounding.
const TICK_TOLERANCE: f64 = 1e-9;
/// The most ticks that are generated for an axis, so that extreme ends or steps cannot cause a long
/// loop.
const MOST_TICKS: u32 = 100;

/// Whether equal distances on an axis stand for equal differences or for equal ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Linear,
    Log,
}

/// The lowest and highest of the values that an axis must show. It can be built from any values,
/// including NaN or values that are all equal, and still gives a usable axis.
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

    /// Returns the smallest range that includes all the `values` that `scale` can show.
    pub fn of(scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let mut range = Self::empty(scale);
        values.into_iter().for_each(|value| range.include(value));
        range
    }

    /// Widens the range to include `value`. A value that the scale cannot show is ignored: NaN, an
    /// extremely large value, or on a logarithmic scale a value that is not positive.
    pub fn include(&mut self, value: f64) {
        if value.abs() < LARGEST && (self.scale == Scale::Linear || value > SMALLEST_ON_LOG) {
            (self.low, self.high) = (self.low.min(value), self.high.max(value));
        }
    }

    /// Lowers the top of the range to `ceiling` if it is higher. The range is unchanged if
    /// `ceiling` is not above its bottom.
    pub fn capped(self, ceiling: f64) -> Self {
        if ceiling > self.low { Self { high: self.high.min(ceiling), ..self } } else { self }
    }

    /// Raises the bottom of the range to `floor` if it is lower. The range is unchanged if `floor`
    /// is not below its top.
    pub fn floored(self, floor: f64) -> Self {
        if floor < self.high { Self { low: self.low.max(floor), ..self } } else { self }
    }

    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    /// Returns a low end and a strictly higher high end for the axis, widening the range if it is
    /// empty or too narrow. On a logarithmic scale they are the base-10 logarithms of the values.
    fn bounds(&self) -> (f64, f64) {
        let Self { low, high, .. } = *self;
        match self.scale {
            _ if self.is_empty() => (0.0, 1.0),
            Scale::Linear if high - low > NARROWEST * high.abs().max(NARROWEST) => (low, high),
            Scale::Linear => (low - 0.5 * low.abs().max(1.0), high + 0.5 * high.abs().max(1.0)),
            Scale::Log => {
                // The axis must include two powers of ten, or its scale could not be read.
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

/// What an axis must show. It becomes an [`Axis`] once the length of the axis is known.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// The axis shows at least this range, and may extend further so that round ticks fall on whole
    /// cells.
    Fitted(Range),
    /// A linear axis from exactly the first value to exactly the second.
    Exact(f64, f64),
    /// An axis of sample counts, from the first count to the second.
    Samples(u64, u64),
    /// An x axis that is centred on this value and has the same scale as the y axis, so that a
    /// circle looks round.
    Around(f64),
    /// An axis from 0 to this value, with no ticks.
    Bare(f64),
}

impl Extent {
    /// Resolves the extent into a y axis that is `rows` terminal rows high.
    pub fn upright(self, rows: u16) -> Axis {
        // The taller the axis is, the more rows it can spare between ticks.
        let gap = match rows {
            0..=3 => 1,
            4..=28 => 2,
            _ => 3,
        };
        self.resolve(rows, gap, (rows / 2).clamp(3, 7).min(rows), 0.0)
    }

    /// Resolves the extent into the y axis of a picture that is as high as `rows` lines of text. In
    /// a picture the ticks need not fall on rows, so the data can fill nearly all of the axis.
    pub fn upright_in_picture(self, rows: u16) -> Axis {
        let Self::Fitted(range) = self else { return self.upright(rows) };
        let gap = if rows > 28 { 3.0 } else { 1.6 };
        Axis::fitted(range, rows, Spacing::Free(gap))
    }

    /// Resolves the extent into an x axis that is `columns` terminal columns wide. The chart's `y`
    /// axis and its `aspect`, which is its width over its height, matter only for [`Self::Around`].
    pub fn level(self, columns: u16, y: &Axis, aspect: f64) -> Axis {
        /// A tick label and the space after it take about this many columns.
        const GAP: u16 = 6;
        let reach = 0.5 * (y.high - y.low) * aspect.max(1.0);
        self.resolve(columns, GAP, (columns / GAP).clamp(3, 10), reach)
    }

    /// Resolves the extent into an axis that is `cells` cells long.
    ///
    /// `gap` is the fewest cells between the ticks of a fitted axis, and `ticks` is about how many
    /// ticks an axis with fixed ends should get. `reach` is how far an [`Self::Around`] axis
    /// extends on each side of its centre, in the units of the data.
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

/// The two ends of an axis, which map values to positions along it. On a logarithmic scale, `low`
/// and `high` are the base-10 logarithms of the values at the ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ends {
    pub scale: Scale,
    pub low: f64,
    pub high: f64,
}

impl Ends {
    /// Returns the position of `value` along the axis, from 0 at the low end to 1 at the high end.
    /// A value beyond an end gives a share outside that range. The result is NaN if the scale
    /// cannot show the value.
    pub fn share(&self, value: f64) -> f64 {
        let place = match self.scale {
            Scale::Linear => value,
            Scale::Log if value > 0.0 => value.log10(),
            Scale::Log => f64::NAN,
        };
        (place - self.low) / (self.high - self.low)
    }

    /// Returns the value at a position along the axis. This is the inverse of [`Self::share`].
    pub fn value(&self, share: f64) -> f64 {
        let place = self.low + share * (self.high - self.low);
        if self.scale == Scale::Log { 10f64.powf(place) } else { place }
    }
}

/// An axis whose ends and ticks have been chosen.
#[derive(Clone, Debug)]
pub struct Axis {
    pub ends: Ends,
    /// The position of each tick, from 0 at the low end to 1 at the high end, with its label.
    pub ticks: Vec<(f64, String)>,
}

/// How the ticks of a fitted axis may be placed.
#[derive(Clone, Copy)]
pub enum Spacing {
    /// Ticks are at least this many cells apart, and should fall on the centres of cells.
    OnCells(u16),
    /// Ticks are at least this many cells apart, and may fall anywhere.
    Free(f64),
}

/// A candidate for an axis: its ends, and the step between its ticks. It has no labels, because
/// formatting them is slow and only the chosen candidate needs them.
#[derive(Clone, Copy)]
struct TickPlan {
    low: f64,
    high: f64,
    step: f64,
}

impl TickPlan {
    /// Returns the number of ticks that this candidate has.
    fn ticks(&self) -> usize {
        multiples(self.low, self.high, self.step).count()
    }

    /// Turns the candidate into an axis, calling `label` to format each tick.
    fn labelled(self, scale: Scale, label: impl Fn(f64) -> String) -> Axis {
        let Self { low, high, step } = self;
        let placed = |tick| ((tick - low) / (high - low), label(tick));
        let ticks = multiples(low, high, step).map(placed).collect();
        Axis { ends: Ends { scale, low, high }, ticks }
    }
}

/// Returns round step sizes (1, 2 or 5 times a power of ten) in rising order, beginning with the
/// first that is at least `least`. The sequence is finite: it ends with the fourth power of ten,
/// counting from the largest power that does not exceed `least`.
fn round_steps(least: f64) -> impl Iterator<Item = f64> {
    let power = least.log10().floor() as i32;
    (power..power + 4)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
        .filter(move |&step| step >= least)
}

impl Axis {
    /// Returns an axis, `cells` cells long, that shows all of `range` and has round ticks.
    ///
    /// In a terminal, ticks look uneven unless they are a whole number of cells apart. So for
    /// [`Spacing::OnCells`] this tries a few steps, widens the axis for each until that holds, and
    /// takes the best. If all of them waste too much of the axis, it fits the range tightly
    /// instead.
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
        // Plans an axis on which `step` is a whole number of cells, as many as the range allows.
        let even_plan = |step: f64| {
            let most_cells_per_step = (step * cells / (high - low)) as u16;
            let cells_spanned = |cell: f64| (high / cell).round() - (low / cell).round();
            let cell = (gap as u16..=most_cells_per_step)
                .rev()
                .map(|cells_per_step| step / f64::from(cells_per_step))
                .find(|&cell| cells_spanned(cell) < cells)?;
            let spare = cells - 1.0 - cells_spanned(cell);
            let first = (low / cell).round() - (spare / 2.0).floor() - 0.5;
            Some(TickPlan { low: first * cell, high: (first + cells) * cell, step })
        };
        // The fallback fits the range tightly, and leaves each tick to be drawn in its nearest
        // cell.
        let margin = if is_free { 0.4 } else { 0.25 } * (high - low) / cells;
        let snug = TickPlan { low: low - margin, high: high + margin, step: steps[0] };
        let snug_ticks = snug.ticks();
        let fill = |plan: &TickPlan| (high - low) / (plan.high - plan.low);
        let least_fill = if range.scale == Scale::Log { LOG_FILL } else { LINEAR_FILL };
        let wanted_ticks = if cells > 12.0 { 5 } else { 3 };
        let merit =
            |plan: &TickPlan| (plan.ticks().min(wanted_ticks), (FILL_GRADES * fill(plan)) as u32);
        let best = steps
            .into_iter()
            .rev()
            .filter_map(even_plan)
            .filter(|plan| (!is_free && fill(plan) > least_fill) || snug_ticks < 2)
            .max_by_key(merit)
            .filter(|plan| plan.ticks() >= snug_ticks.min(3))
            .unwrap_or(snug);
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

    /// Returns a linear axis from exactly `low` to exactly `high`, with about `count` round ticks.
    fn exact(low: f64, high: f64, count: u16, label: impl Fn(f64) -> String) -> Self {
        let (low, high) = Range::of(Scale::Linear, [low, high]).bounds();
        let least = (high - low) / f64::from(count.max(1));
        let readable = round_steps(FINEST_STEP * least)
            .take_while(|&step| multiples(low, high, step).count() >= 2);
        let step = readable.reduce(|finer, step| if finer >= least { finer } else { step });
        TickPlan { low, high, step: step.unwrap_or(high - low) }.labelled(Scale::Linear, label)
    }

    /// Returns an axis of sample counts from `start` to `end`, for a chart `width` cells wide.
    pub fn samples((start, end): (u64, u64), width: u16) -> Self {
        let count = (width / 5).min((end - start).min(10) as u16);
        Self::exact(start as f64, end as f64, count, compact)
    }

    /// Adds a tick at 3 times each power of ten, on a logarithmic axis.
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

/// Returns the whole multiples of `step` from `low` to `high`, in rising order.
fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step - TICK_TOLERANCE).ceil();
    (0..MOST_TICKS)
        .map(move |i| (first + f64::from(i)) * step)
        .take_while(move |&tick| tick <= high + TICK_TOLERANCE * step)
}

/// Formats a tick of a logarithmic axis, with one digit: `0.01`, `300` or `1e-3`.
fn log_label(value: f64) -> String {
    if (0.009..999.0).contains(&value) { significant(value, 1) } else { format!("{value:.0e}") }
}
