//! The start of a run. While the losses are few, each is kept, and the model is fitted anew to them
//! all after every small iteration.

use super::ellipsoid::Ellipsoid;
use super::guard::{USUAL_QUANTILE, WILD, quantile};
use super::polynomial::{self, LossScale, Polynomial, SHARED};
use super::regression::Rows;
use super::{Matrix, Vector};

/// With more variables than this, the model has too many terms to fit again and again.
const MOST_VARIABLES: usize = 20;
/// The losses' scale is taken from this many of the latest, and from four more for each variable.
const RECENT: usize = 8;
/// The effects cost a fit of their own, so they wait until the losses grow by one part in this many.
const RETEST: usize = 10;
/// Until there are this many losses, a step may rest on probes that were far too wide. It is taken
/// back if it is worse by this many times the losses' own spread.
const EARLY: usize = 80;
const CLEARLY_WORSE: f64 = 3.0;
/// F often blows up at a bound, as 1/x does. So a probe or a step goes only this share of the way to
/// one, until that is as near as this, in scales.
const APPROACH: f64 = 0.6;
const NEAR_ENOUGH: f64 = 0.01;

/// How far the survey may go from x.
pub fn bounds_near(x: &[f64], bounds: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let near = |x: f64, bound: f64| match (bound - x).abs() > NEAR_ENOUGH {
        true => x + APPROACH * (bound - x),
        false => bound,
    };
    x.iter().zip(bounds).map(|(&x, &(low, high))| (near(x, low), near(x, high))).collect()
}

pub fn suits(dimension: usize) -> bool {
    dimension <= MOST_VARIABLES
}

#[derive(Clone)]
pub struct Observed {
    pub x: Vec<f64>,
    pub loss: f64,
    /// Losses with the same seed have the same group.
    pub group: u64,
}

#[derive(Clone, Default)]
pub struct Survey {
    pub observed: Vec<Observed>,
    /// What each variable surely does, and the count of losses at which that was last tested.
    pub effects: Vec<f64>,
    tested: usize,
    model: Option<Polynomial>,
    /// The x before this one, with its two losses.
    before: Option<(Vector, [f64; 2])>,
}

impl Survey {
    /// The x to go back to, if the two `losses` at this one are clearly worse than those there.
    pub fn overshot(&mut self, x: &[f64], [a, b]: [f64; 2]) -> Option<Vector> {
        let before = self.before.replace((Vector::from_column_slice(x), [a, b]));
        let (there, [c, d]) = before.filter(|_| self.observed.len() < EARLY)?;
        let is_worse = a.min(b) - c.max(d) > CLEARLY_WORSE * ((a - b).abs() + (c - d).abs());
        self.before.take_if(|_| is_worse && there.as_slice() != x).map(|_| there)
    }

    /// By how much each new loss misses the model, if that is wild. It is halved, as in a pair's mean.
    pub fn wild_misses(&self, new: &[Observed]) -> Vec<Option<f64>> {
        let miss = |it: &Observed| match &self.model {
            Some(model) => model.miss(&it.x, it.loss),
            None => (it.loss, 0.0),
        };
        let (misses, expected): (Vec<f64>, Vec<f64>) = new.iter().map(miss).unzip();
        let middle = quantile(misses.iter().copied(), 0.5);
        let misses = misses.iter().map(|miss| (miss - middle).abs());
        let usual = quantile(misses.clone(), USUAL_QUANTILE);
        // Where most losses are equal, the few others are all that there is to learn from.
        let most = quantile(new.iter().map(|it| it.loss), 0.5);
        let is_varied = 2 * new.iter().filter(|it| it.loss == most).count() <= new.len();
        let wild = |(miss, expected): (f64, f64)| {
            (is_varied && miss > WILD * usual.max(expected)).then_some(0.5 * miss)
        };
        misses.zip(expected).map(wild).collect()
    }

    /// None while all of the losses are the same.
    pub fn fit(&mut self, ellipsoid: &Ellipsoid) -> Option<&Polynomial> {
        let (all, frame, n) = (&self.observed[..], ellipsoid.clone(), ellipsoid.centre.len());
        let recent = &all[all.len().saturating_sub(RECENT + 4 * n)..];
        let origin = quantile(recent.iter().map(|it| it.loss), 0.5);
        let spread = |some: &[Observed]| {
            some.iter().map(|it| (it.loss - origin).abs()).sum::<f64>() / some.len() as f64
        };
        let unit = [recent, all].into_iter().map(spread).find(|&unit| unit > 0.0)?;
        let offsets = Vec::from_iter(all.iter().map(|it| frame.offset_of(&it.x)));
        let mut rows = polynomial::rows(
            &Matrix::from_fn(all.len(), n, |row, variable| offsets[row][variable]),
            Vector::from_fn(all.len(), |row, _| (all[row].loss - origin) / unit),
        );
        let mut first = 0;
        for group in all.chunk_by(|a, b| a.group == b.group) {
            contrast(&mut rows, first, group.len());
            first += group.len();
        }
        self.model = Polynomial::fit(&rows, frame, LossScale { origin, unit }, self.model.as_ref());
        let model = self.model.as_ref()?;
        if all.len() > self.tested + self.tested / RETEST {
            (self.effects, self.tested) = (model.effects(&rows).unwrap_or_default(), all.len());
        }
        Some(model)
    }
}

/// Turns rows that share a seed into their mean, and differences that are free of the seed. Each
/// turn is a rotation, so it keeps their own noises apart.
fn contrast(rows: &mut Rows, first: usize, count: usize) {
    for (merged, row) in (1..count).zip(first + 1..) {
        let share = 1.0 / (merged + 1) as f64;
        let (sine, cosine) = (share.sqrt(), (1.0 - share).sqrt());
        let turn = |mean: f64, own: f64| (cosine * mean + sine * own, cosine * own - sine * mean);
        for mut column in rows.features.column_iter_mut() {
            (column[first], column[row]) = turn(column[first], column[row]);
        }
        (rows.values[first], rows.values[row]) = turn(rows.values[first], rows.values[row]);
        let (mean, own) = (rows.loads[first], rows.loads[row]);
        rows.loads[first] = std::array::from_fn(|i| mean[i] + share * (own[i] - mean[i]));
        rows.loads[row] = std::array::from_fn(|i| own[i] + share * (mean[i] - own[i]));
    }
    rows.loads[first][SHARED] = (count - 1) as f64;
}
