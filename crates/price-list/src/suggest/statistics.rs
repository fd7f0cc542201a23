//! Recognises one series of numbers as a statistic of others, and says how unlikely that is to be
//! chance.
//!
//! The measure is the odds against a coincidence: roughly, the number of other values that the
//! series could as well have had. Among 2, 3 and 5 they are short, and among 1.90, 3.25 and 5.15
//! long.

use std::collections::HashSet;

use zoview_base::moments::Moments;

/// How far a statistic may be from its value after rounding to cents.
const HALF_A_CENT: f64 = 0.00501;
/// A mean of whole prices that is at least this large may have been rounded to a whole number.
const LARGE: f64 = 20.0;
/// Each further term makes a sum this many times less like the other prices.
const ODDS_PER_TERM: f64 = 4.0;
/// Prices often repeat, so one that equals the least or the greatest is never more
/// surprising than this.
const MOST_ODDS_OF_A_REPEAT: f64 = 8.0;
/// Few tables have a standard deviation, so its odds are divided by this.
const RARITY_OF_A_DEVIATION: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Sum,
    Mean,
    Least,
    Greatest,
    Median,
    Count,
    Deviation,
}

impl Statistic {
    pub const ALL: [Self; 7] = [
        Self::Sum,
        Self::Mean,
        Self::Least,
        Self::Greatest,
        Self::Median,
        Self::Count,
        Self::Deviation,
    ];

    pub fn noun(self) -> &'static str {
        ["sum", "mean", "least", "greatest", "median", "count", "standard deviation"][self as usize]
    }

    /// Returns the odds against chance if `candidate` is this statistic of the `others` at every
    /// place where it has a number. NaN stands for a gap.
    pub fn odds(self, others: &[&[f64]], candidate: &[f64]) -> Option<f64> {
        let (mut seen, mut odds) = (HashSet::new(), None);
        for (place, &value) in candidate.iter().enumerate() {
            let terms = others.iter().map(|series| series[place]).filter(|term| !term.is_nan());
            let terms: Vec<f64> = terms.collect();
            if value.is_nan() || terms.is_empty() {
                continue;
            } else if !self.gives(&terms, value) {
                return None;
            }
            // A week that repeats an earlier week's coincidence is no further evidence.
            let pattern: Vec<i64> = match self {
                Self::Sum => terms.iter().map(|&term| cents(term)).collect(),
                Self::Mean | Self::Deviation => terms.iter().map(|t| cents(t - terms[0])).collect(),
                _ => {
                    Vec::from_iter(terms.iter().position(|&term| term == value).map(|at| at as i64))
                }
            };
            if seen.insert(pattern) {
                *odds.get_or_insert(1.0) *= self.odds_of_one(&terms, value).max(1.0);
            }
        }
        odds
    }

    /// Returns whether `value` is this statistic of the `terms`, apart from rounding.
    fn gives(self, terms: &[f64], value: f64) -> bool {
        let are_whole = value >= LARGE && terms.iter().chain([&value]).all(|x| x.fract() == 0.0);
        let is_rounded = are_whole && matches!(self, Self::Mean | Self::Deviation);
        let tolerance = if is_rounded { 0.5 } else { HALF_A_CENT.min(value.abs() / 100.0) };
        let is_near = |exact: f64| (exact - value).abs() <= tolerance;
        let count = terms.len() as f64;
        match self {
            Self::Sum => is_near(terms.iter().sum()),
            Self::Mean => is_near(terms.iter().sum::<f64>() / count),
            Self::Least => is_near(least(terms)),
            Self::Greatest => is_near(greatest(terms)),
            Self::Count => is_near(count),
            Self::Median => {
                let mut sorted = terms.to_vec();
                sorted.sort_by(f64::total_cmp);
                is_near((sorted[terms.len() / 2] + sorted[(terms.len() - 1) / 2]) / 2.0)
            }
            // Spreadsheets have the deviation of a sample and that of a population.
            Self::Deviation => Moments::from_iter(terms.iter().copied())
                .sd()
                .is_some_and(|sd| is_near(sd) || is_near(sd * ((count - 1.0) / count).sqrt())),
        }
    }

    fn odds_of_one(self, terms: &[f64], value: f64) -> f64 {
        // The number of steps from 0 to `length` on the coarsest grid that has all the numbers.
        let steps = |origin: f64, length: f64| {
            let offsets = terms.iter().chain([&value]).map(|x| cents(x - origin).unsigned_abs());
            cents(length) as f64 / offsets.fold(0, gcd).max(1) as f64
        };
        let different = terms.iter().map(|&term| cents(term)).collect::<HashSet<_>>().len();
        match self {
            _ if terms.len() == 1 => 1.0,
            Self::Sum => steps(0.0, value) * ODDS_PER_TERM.powi(terms.len().min(10) as i32 - 2),
            Self::Mean => steps(value, greatest(terms) - least(terms)),
            Self::Deviation => steps(0.0, value) / RARITY_OF_A_DEVIATION,
            Self::Count | Self::Median => 1.0,
            _ if different < terms.len() => 2.0,
            _ => MOST_ODDS_OF_A_REPEAT.min(2.0 * different as f64),
        }
    }
}

fn cents(value: f64) -> i64 {
    (value * 100.0).round() as i64
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn least(terms: &[f64]) -> f64 {
    terms.iter().copied().fold(f64::INFINITY, f64::min)
}

fn greatest(terms: &[f64]) -> f64 {
    terms.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}
