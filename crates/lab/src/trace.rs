//! A run's history in bounded memory.
//!
//! The budget is divided into equal slots, and the iterations that end in one slot are merged into
//! one row. Noise is the subject, so a row keeps the extremes as well as the last value.

use crate::experiment::{ScoredIteration, Uncertainty};

/// The number of slots across the budget at full resolution.
pub const FINEST: u64 = 4096;
/// The number of resolutions. Each has half as many slots as the one before, down to 32.
const LEVELS: usize = 8;

/// A quantity that is recorded for each iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Objective,
    /// The length ‖g_k‖ of the gradient estimate.
    GradientNorm,
    /// How far the baseline missed the mean loss at the iterate, |F(x_k) − c_k|.
    BaselineError,
    /// The smoothing radius μ_k.
    Smoothing,
    /// F minus the current week's best known F. It is recorded only if the week can change.
    Regret,
    /// The total extra loss from sampling at probes instead of at the lane's position. It is
    /// recorded only if the week can change.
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

    /// Returns this signal's value in an iteration, or NaN if the run has no such quantity.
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

/// A stretch of consecutive iterations.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The sample clock at the end of the last iteration.
    pub end: u64,
    /// The number of iterations.
    pub count: u64,
}

impl Span {
    fn merge(&mut self, later: &Self) {
        *self = Self { end: later.end, count: self.count + later.count };
    }
}

/// The last, lowest and highest value of one [`Signal`] over a [`Span`], and the sum of its values.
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

/// Every signal over a [`Span`]. Iterations are gathered in a bucket, which is then added to a
/// [`Trace`].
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

    /// Extends this bucket by the iterations of `later`, which must directly follow it.
    pub fn merge(&mut self, later: &Self) {
        self.span.merge(&later.span);
        self.signals.iter_mut().zip(&later.signals).for_each(|(own, later)| own.merge(later));
        self.uncertainty = later.uncertainty;
    }
}

/// A run's history at one resolution, with a row for each span and a column for each signal. A
/// column stays empty until its signal first has a value, so a signal that a lane lacks takes no
/// memory.
#[derive(Clone)]
pub struct Level {
    pub spans: Vec<Span>,
    signals: [Vec<Summary>; Signal::ALL.len()],
    uncertainties: Vec<Option<Uncertainty>>,
}

impl Level {
    /// Creates an empty level with room for `rows`. Each column reserves its full size at once,
    /// because growing by doubling would leave about as much freed memory behind.
    fn new(rows: usize) -> Self {
        let spans = Vec::with_capacity(rows);
        Self { spans, signals: Default::default(), uncertainties: Vec::new() }
    }

    /// Merges the bucket into the last row if `merges` is true, and otherwise appends it as a new
    /// row.
    fn add(&mut self, bucket: &Bucket, merges: bool) {
        let rows = self.spans.len();
        match self.spans.last_mut() {
            Some(last) if merges => last.merge(&bucket.span),
            _ => self.spans.push(bucket.span),
        }
        for (column, later) in self.signals.iter_mut().zip(&bucket.signals) {
            if column.is_empty() && later.low.is_nan() {
                continue;
            }
            // A signal that appears late is NaN in the earlier rows.
            column.reserve_exact(self.spans.capacity() - column.len());
            column.resize(rows, Summary::of(f64::NAN));
            match column.last_mut() {
                Some(last) if merges => last.merge(later),
                _ => column.push(*later),
            }
        }
        if !(self.uncertainties.is_empty() && bucket.uncertainty.is_none()) {
            self.uncertainties.resize(self.spans.len() - 1, None);
            self.uncertainties.push(bucket.uncertainty);
        }
    }

    /// Returns each span with the summary of `signal` over it. There are no items if the lane has
    /// never had the signal.
    pub fn of(&self, signal: Signal) -> impl ExactSizeIterator<Item = (&Span, &Summary)> {
        self.spans.iter().zip(&self.signals[signal as usize])
    }

    /// Returns, for each span in which the objective is an estimate, the sample clock at its end,
    /// the estimate there and the uncertainty of that estimate.
    pub fn uncertainties(&self) -> impl Iterator<Item = (u64, f64, Uncertainty)> {
        let rows = self.of(Signal::Objective).zip(&self.uncertainties);
        rows.filter_map(|((span, objective), uncertainty)| {
            Some((span.end, objective.last, (*uncertainty)?))
        })
    }
}

/// Divides the `budget` into `slots` equal parts, and returns the index of the part that `clock` is
/// in.
pub fn slot(clock: u64, budget: u64, slots: u64) -> u64 {
    clock * slots / budget
}

/// One lane's history at several resolutions, so that a reader can take only as many rows as it
/// needs.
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

    /// Appends the iterations in `bucket`, which must come after all those added before.
    pub fn add(&mut self, bucket: &Bucket) {
        for (index, level) in self.levels.iter_mut().enumerate() {
            let slot = |span: &Span| slot(span.end, self.budget, FINEST >> index);
            level.add(bucket, level.spans.last().map(slot) == Some(slot(&bucket.span)));
        }
    }

    /// Returns the coarsest level that divides the budget into at least `slots` parts, or the
    /// finest level if none does.
    pub fn level(&self, slots: u64) -> &Level {
        let level = (0..LEVELS).rev().find(|&level| FINEST >> level >= slots);
        &self.levels[level.unwrap_or(0)]
    }

    /// Whether the lane has ever had the signal.
    pub fn has(&self, signal: Signal) -> bool {
        self.first(signal).is_some()
    }

    /// Returns the value of `signal` at the end of the first row, if the lane has that signal.
    pub fn first(&self, signal: Signal) -> Option<f64> {
        self.value(signal, 0)
    }

    /// Returns the value of `signal` at the end of the last row that ends by `clock`, if there is
    /// one.
    pub fn at(&self, signal: Signal, clock: u64) -> Option<f64> {
        self.value(signal, self.row_by(clock)?)
    }

    /// Returns the sample clock at the end of the last row that ends by `clock`, if there is one.
    pub fn end_by(&self, clock: u64) -> Option<u64> {
        Some(self.levels[0].spans[self.row_by(clock)?].end)
    }

    /// Returns the sample clock at the end of the first row that ends after `clock`, if there is
    /// one.
    pub fn end_after(&self, clock: u64) -> Option<u64> {
        let spans = &self.levels[0].spans;
        spans.get(spans.partition_point(|span| span.end <= clock)).map(|span| span.end)
    }

    /// Returns the index of the last row that ends by `clock`, at the finest level. A row that ends
    /// past the budget counts as ending on it. Returns None if no row has ended by then.
    fn row_by(&self, clock: u64) -> Option<usize> {
        let spans = &self.levels[0].spans;
        spans.partition_point(|span| span.end.min(self.budget) <= clock).checked_sub(1)
    }

    fn value(&self, signal: Signal, row: usize) -> Option<f64> {
        self.levels[0].signals[signal as usize].get(row).map(|summary| summary.last)
    }
}
