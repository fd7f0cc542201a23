//! A run's history in bounded memory. Noise is the subject, so thinning keeps the extremes.

use crate::experiment::Point;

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
    pub fn of(self, point: &Point) -> f64 {
        match self {
            Self::Objective => point.objective,
            Self::GradientNorm => point.iteration.gradient_norm,
            Self::BaselineError => point.baseline_error.map_or(f64::NAN, f64::abs),
            Self::Smoothing => point.iteration.smoothing,
            Self::Regret => point.tally.map_or(f64::NAN, |tally| tally.regret),
            Self::ProbingCost => point.tally.map_or(f64::NAN, |tally| tally.probing_cost),
        }
    }
}

/// Consecutive iterations: the last of them, and the range and mean of each [`Signal`].
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    pub last: Point,
    low: [f64; Signal::ALL.len()],
    high: [f64; Signal::ALL.len()],
    sum: [f64; Signal::ALL.len()],
    pub count: u64,
}

impl Bucket {
    pub fn of(point: Point) -> Self {
        let values = Signal::ALL.map(|signal| signal.of(&point));
        Self { last: point, low: values, high: values, sum: values, count: 1 }
    }

    pub fn merge(&mut self, later: &Self) {
        self.last = later.last;
        for i in 0..Signal::ALL.len() {
            self.low[i] = self.low[i].min(later.low[i]);
            self.high[i] = self.high[i].max(later.high[i]);
            self.sum[i] += later.sum[i];
        }
        self.count += later.count;
    }

    pub fn mean(&self, signal: Signal) -> f64 {
        self.sum[signal as usize] / self.count as f64
    }

    pub fn range(&self, signal: Signal) -> (f64, f64) {
        (self.low[signal as usize], self.high[signal as usize])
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
    levels: [Vec<Bucket>; LEVELS],
}

impl Trace {
    pub fn new(budget: u64) -> Self {
        Self { budget, levels: Default::default() }
    }

    pub fn add(&mut self, bucket: &Bucket) {
        for (level, buckets) in self.levels.iter_mut().enumerate() {
            let slot = |bucket: &Bucket| slot(bucket.last.charged, self.budget, FINEST >> level);
            match buckets.last_mut() {
                Some(last) if slot(last) == slot(bucket) => last.merge(bucket),
                _ => buckets.push(*bucket),
            }
        }
    }

    /// The coarsest level that has at least `slots` buckets across the budget.
    pub fn buckets(&self, slots: u64) -> &[Bucket] {
        let level = (0..LEVELS).rev().find(|&level| FINEST >> level >= slots);
        &self.levels[level.unwrap_or(0)]
    }

    pub fn first(&self) -> Option<&Point> {
        self.levels[0].first().map(|bucket| &bucket.last)
    }

    /// Where the first iteration kept that ends after `clock` does so.
    pub fn end_after(&self, clock: u64) -> Option<u64> {
        let finest = &self.levels[0];
        finest
            .get(finest.partition_point(|bucket| bucket.last.charged <= clock))
            .map(|bucket| bucket.last.charged)
    }

    /// The last iteration kept that ends by `clock`.
    pub fn at(&self, clock: u64) -> Option<&Point> {
        let finest = &self.levels[0];
        let count = finest.partition_point(|bucket| bucket.last.charged.min(self.budget) <= clock);
        finest[..count].last().map(|bucket| &bucket.last)
    }
}

/// The obj above which a chart clips, so that a diverging method never flattens the others.
pub fn objective_ceiling(start: f64, best: f64) -> f64 {
    start + 0.2 * (start - best).max(0.1 * best.abs()).max(1e-9)
}
