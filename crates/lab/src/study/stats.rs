//! Summaries of a sample, and the paired t-test.

use statrs::distribution::{ContinuousCDF, StudentsT};

use zoview_base::moments::Moments;
pub use zoview_base::quantiles::{median, quantiles};

/// How two runs differ, seed by seed. It rests on ranks, since runs that diverge have no mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paired {
    pub pairs: usize,
    /// How often the first is the lower, and how often the second.
    pub wins: [usize; 2],
    /// The median of the second minus the first, and its 95% interval.
    pub median: f64,
    pub interval: (f64, f64),
}

impl Paired {
    /// None with too few pairs for an interval.
    pub fn of(first: &[f64], second: &[f64]) -> Option<Self> {
        // Differences at the level of rounding are ties.
        let gap = |(a, b): (&f64, &f64)| if (b - a).abs() <= 1e-7 * a.abs() { 0.0 } else { b - a };
        let are_known = |(a, b): &(&f64, &f64)| !a.is_nan() && !b.is_nan();
        let mut gaps: Vec<f64> = first.iter().zip(second).filter(are_known).map(gap).collect();
        gaps.sort_by(f64::total_cmp);
        let pairs = gaps.len();
        let count = |sign: f64| gaps.iter().filter(|&&gap| sign * gap > 0.0).count();
        // The number of gaps below the true median is Binomial(pairs, 1/2).
        let outside = (0.5 * (pairs as f64 - 1.96 * (pairs as f64).sqrt() - 1.0)).max(0.0) as usize;
        (pairs >= 6).then(|| Self {
            pairs,
            wins: [count(1.0), count(-1.0)],
            median: median(gaps.iter().copied()),
            interval: (gaps[outside], gaps[pairs - 1 - outside]),
        })
    }
}

/// The two-sided p-value for a mean difference of zero. None if the differences do not vary.
pub fn paired_p_value(differences: impl IntoIterator<Item = f64>) -> Option<f64> {
    let moments: Moments = differences.into_iter().collect();
    let t = moments.mean() / moments.standard_error()?;
    let law = StudentsT::new(0.0, 1.0, (moments.count() - 1) as f64).ok()?;
    t.is_finite().then(|| 2.0 * law.sf(t.abs()))
}
