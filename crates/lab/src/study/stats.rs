//! Paired comparisons of two lanes that ran on the same seeds or instances.

use statrs::distribution::{ContinuousCDF, StudentsT};
use zoview_base::moments::Moments;
use zoview_base::quantiles::median;

/// The fewest pairs for which the median has a 95% confidence interval.
const FEWEST_PAIRS: usize = 6;

/// How the results of two lanes differ, seed by seed. It uses only ranks, because a run that
/// diverges would dominate a mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paired {
    /// The number of seeds for which both lanes have a result.
    pub pairs: usize,
    /// The number of seeds on which the first lane is lower, and the number on which the second is.
    pub wins: [usize; 2],
    /// The median of the second lane's result minus the first's.
    pub median: f64,
    /// The ends of a 95% confidence interval for `median`.
    pub interval: (f64, f64),
}

impl Paired {
    /// Compares two lists of results that are in the same order of seeds, leaving out any pair with
    /// a NaN. Returns None if too few pairs remain for a confidence interval.
    pub fn of(first: &[f64], second: &[f64]) -> Option<Self> {
        // Differences at the level of rounding are ties.
        let gap = |(a, b): (&f64, &f64)| if (b - a).abs() <= 1e-7 * a.abs() { 0.0 } else { b - a };
        let are_known = |(a, b): &(&f64, &f64)| !a.is_nan() && !b.is_nan();
        let mut gaps: Vec<f64> = first.iter().zip(second).filter(are_known).map(gap).collect();
        gaps.sort_by(f64::total_cmp);
        let pairs = gaps.len();
        if pairs < FEWEST_PAIRS {
            return None;
        }
        let count = |sign: f64| gaps.iter().filter(|&&gap| sign * gap > 0.0).count();
        // The number of gaps below the true median is Binomial(pairs, 1/2). Its normal
        // approximation says how many gaps to leave outside the interval at each end.
        let outside = (0.5 * (pairs as f64 - 1.96 * (pairs as f64).sqrt() - 1.0)).max(0.0) as usize;
        Some(Self {
            pairs,
            wins: [count(1.0), count(-1.0)],
            median: median(gaps.iter().copied()),
            interval: (gaps[outside], gaps[pairs - 1 - outside]),
        })
    }
}

/// Returns the two-sided p-value of the paired t-test, whose null hypothesis is that the
/// `differences` have a mean of zero. Returns None if there are fewer than two, or they do not
/// vary.
pub fn paired_p_value(differences: impl IntoIterator<Item = f64>) -> Option<f64> {
    let moments: Moments = differences.into_iter().collect();
    let t = moments.mean() / moments.standard_error()?;
    let law = StudentsT::new(0.0, 1.0, (moments.count() - 1) as f64).ok()?;
    if t.is_finite() { Some(2.0 * law.sf(t.abs())) } else { None }
}
