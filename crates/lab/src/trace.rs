//! A run's history in bounded memory. Noise is the subject, so thinning keeps the extremes.

use crate::experiment::{ScoredIteration, Uncertainty};

/// The buckets across the budget at full resolution.
pub const FINEST: u64 = 4096;
/// Each level has half the buckets of the one before, down to 32.
const LEVELS: usize = 8;

/// A quantity that is charted against samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Objective,
    GradientNorm,
    /// |F(x_k) − c_k|.
    BaselineError,
    Smoothing,
    /// These two are known only while the week changes.
    Regret,
    ProbingCost,
}

impl Signal {
    pub const ALL: [Self; 6] = [
        Self::Objective,
        Self::GradientNorm,
        Self::BaselineError,
        Self::Smoothing,
        Self::Regret,
        Self::ProbingCost,
    ];

    /// NaN where the method has no such quantity.
    pub fn of(self, point: &ScoredIteration) -> f64 {
        match self {
            Self::Objective => point.objective,
            Self::GradientNorm => point.iteration.gradient_norm,
            Self::BaselineError => point.baseline_error.map_or(f64::NAN, f64::abs),
            Self::Smoothing => point.iteration.smoothing,
            Self::Regret => point.regrets.map_or(f64::NAN, |regrets| regrets.regret),
            Self::ProbingCost => point.regrets.map_or(f64::NAN, |regrets| regrets.probing_cost),
        }
    }
}

/// Consecutive iterations.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Where the last of them stands on the sample clock.
    pub end: u64,
    pub count: u64,
}

impl Span {
    fn merge(&mut self, later: &Self) {
        *self = Self { end: later.end, count: self.count + later.count };
    }
}

/// One [`Signal`] over a [`Span`].
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub last: f64,
    pub low: f64,
    pub high: f64,
    pub sum: f64,
}

impl Summary {
    fn of(value: f64) -> Self {
        Self { last: value, low: value, high: value, sum: value }
    }

    fn merge(&mut self, later: &Self) {
        let (low, high) = (self.low.min(later.low), self.high.max(later.high));
        *self = Self { last: later.last, low, high, sum: self.sum + later.sum };
    }
}

/// All that is kept of a [`Span`], on its way to a [`Trace`].
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    span: Span,
    signals: [Summary; Signal::ALL.len()],
    uncertainty: Option<Uncertainty>,
}

impl Bucket {
    pub fn of(point: &ScoredIteration) -> Self {
        Self {
            span: Span { end: point.charged, count: 1 },
            signals: Signal::ALL.map(|signal| Summary::of(signal.of(point))),
            uncertainty: point.uncertainty,
        }
    }

    pub fn merge(&mut self, later: &Self) {
        self.span.merge(&later.span);
        self.signals.iter_mut().zip(&later.signals).for_each(|(own, later)| own.merge(later));
        self.uncertainty = later.uncertainty;
    }
}

/// The history at one resolution, in columns. A column is as long as `spans`, or else empty, so
/// that what a lane never has takes no room.
#[derive(Clone)]
pub struct Level {
    pub spans: Vec<Span>,
    signals: [Vec<Summary>; Signal::ALL.len()],
    uncertainties: Vec<Option<Uncertainty>>,
}

impl Level {
    /// Columns get all their room at once: growing by steps would leave as much again behind.
    fn new(rows: usize) -> Self {
        let spans = Vec::with_capacity(rows);
        Self { spans, signals: Default::default(), uncertainties: Vec::new() }
    }

    /// Adds a row, or else merges the bucket into the last one.
    fn add(&mut self, bucket: &Bucket, merges: bool) {
        let rows = self.spans.len();
        match self.spans.last_mut().filter(|_| merges) {
            Some(last) => last.merge(&bucket.span),
            None => self.spans.push(bucket.span),
        }
        for (column, later) in self.signals.iter_mut().zip(&bucket.signals) {
            if !(column.is_empty() && later.low.is_nan()) {
                column.reserve_exact(self.spans.capacity() - column.len());
                column.resize(rows, Summary::of(f64::NAN));
                match column.last_mut().filter(|_| merges) {
                    Some(last) => last.merge(later),
                    None => column.push(*later),
                }
            }
        }
        if !(self.uncertainties.is_empty() && bucket.uncertainty.is_none()) {
            self.uncertainties.resize(self.spans.len() - 1, None);
            self.uncertainties.push(bucket.uncertainty);
        }
    }

    /// Nothing, if the lane has never had the signal.
    pub fn of(&self, signal: Signal) -> impl ExactSizeIterator<Item = (&Span, &Summary)> {
        self.spans.iter().zip(&self.signals[signal as usize])
    }

    /// Where each span ends, with its estimate of obj and what goes with that.
    pub fn uncertainties(&self) -> impl Iterator<Item = (u64, f64, Uncertainty)> {
        let rows = self.of(Signal::Objective).zip(&self.uncertainties);
        rows.filter_map(|((span, objective), uncertainty)| {
            Some((span.end, objective.last, (*uncertainty)?))
        })
    }
}

/// Which of `slots` equal parts of the budget the clock is in.
pub fn slot(clock: u64, budget: u64, slots: u64) -> u64 {
    clock * slots / budget
}

/// The same history at several resolutions, so that a chart reads only as much as it can show.
#[derive(Clone)]
pub struct Trace {
    budget: u64,
    levels: [Level; LEVELS],
}

impl Trace {
    pub fn new(budget: u64) -> Self {
        // The last iteration may end on the budget or after it, in a slot of its own.
        let level = |index| Level::new((FINEST >> index) as usize + 1);
        Self { budget, levels: std::array::from_fn(level) }
    }

    pub fn add(&mut self, bucket: &Bucket) {
        for (index, level) in self.levels.iter_mut().enumerate() {
            let slot = |span: &Span| slot(span.end, self.budget, FINEST >> index);
            level.add(bucket, level.spans.last().map(slot) == Some(slot(&bucket.span)));
        }
    }

    /// The coarsest level that has at least `slots` spans across the budget.
    pub fn level(&self, slots: u64) -> &Level {
        let level = (0..LEVELS).rev().find(|&level| FINEST >> level >= slots);
        &self.levels[level.unwrap_or(0)]
    }

    /// Whether the lane has ever had the signal.
    pub fn has(&self, signal: Signal) -> bool {
        self.first(signal).is_some()
    }

    /// The signal at the first iteration kept.
    pub fn first(&self, signal: Signal) -> Option<f64> {
        self.value(signal, 0)
    }

    /// The signal at the last iteration kept that ends by `clock`.
    pub fn at(&self, signal: Signal, clock: u64) -> Option<f64> {
        self.value(signal, self.row_by(clock)?)
    }

    /// Where that iteration ends.
    pub fn end_by(&self, clock: u64) -> Option<u64> {
        Some(self.levels[0].spans[self.row_by(clock)?].end)
    }

    /// Where the first iteration kept that ends after `clock` does so.
    pub fn end_after(&self, clock: u64) -> Option<u64> {
        let spans = &self.levels[0].spans;
        spans.get(spans.partition_point(|span| span.end <= clock)).map(|span| span.end)
    }

    fn row_by(&self, clock: u64) -> Option<usize> {
        let spans = &self.levels[0].spans;
        spans.partition_point(|span| span.end.min(self.budget) <= clock).checked_sub(1)
    }

    fn value(&self, signal: Signal, row: usize) -> Option<f64> {
        self.levels[0].signals[signal as usize].get(row).map(|summary| summary.last)
    }
}

/// The obj above which a chart clips, so that a diverging method never flattens the others.
pub fn objective_ceiling(start: f64, best: f64) -> f64 {
    start + 0.2 * (start - best).max(0.1 * best.abs()).max(1e-9)
}
