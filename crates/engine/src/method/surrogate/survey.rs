//! The survey, which keeps the latest points with their losses, and fits the model to all of them
//! again after each iteration.
//!
//! It holds a limited number of points. A long run evaluates each new point several times, so that
//! the points still stand for most of the run's losses.

use zoview_base::moments::Moments;

use super::dropped::Dropped;
use super::ellipsoid::Ellipsoid;
use super::guard::{EXTREME, Guard, USUAL_QUANTILE, quantile};
use super::linalg::{Bounds, Matrix, Vector};
use super::params::Params;
use super::polynomial::{self, LossScale, Polynomial, SHARED};
use super::regression::Rows;

/// With more variables than this there is no survey, because the model would have too many terms to
/// refit in every iteration.
const MOST_VARIABLES: usize = 20;
/// The losses are standardised by the median and the spread of the latest `RECENT` + 4n of them.
const RECENT: usize = 8;
/// The survey keeps the points of at least this many iterations, however small `survey` is.
const FEWEST_KEPT: usize = 10;
/// The number of standard errors by which F must have fallen along a straight path for that to be a
/// drift, and not a run of luck.
const SURE_FALL: f64 = 3.0;
/// The share of its points that the survey keeps after each iteration of a drift.
const KEPT_WHILE_DRIFTING: f64 = 0.7;
/// In a drift the survey keeps the points of at least this many iterations.
const ITERATIONS_WHILE_DRIFTING: usize = 3;
/// In a drift the survey keeps at least this many points for each term of the model.
const POINTS_PER_TERM: usize = 6;
/// The variables' effects are tested again once the number of points has grown by 1 / `RETEST` of
/// itself. The test needs a regression of its own, so it is not run in every iteration.
const RETEST: usize = 10;
/// The number of losses until which a step that makes the loss clearly worse is undone. So early in
/// a run, a step may rest on probes that were far too wide.
const EARLY: usize = 80;
/// A step made the loss clearly worse if the rise is more than this multiple of the noise. The
/// noise is the gap between the two losses before the step, plus the gap between the two after it.
const CLEARLY_WORSE: f64 = 3.0;
/// The largest share of the distance to a bound that a probe or a step may cover. F is often
/// singular at a bound, as 1/x is at 0.
const APPROACH: f64 = 0.6;
/// The distance from a bound, as a share of the variable's scale, within which a probe or a step
/// may go all the way to the bound.
const NEAR_ENOUGH: f64 = 0.01;

/// Returns the tighter bounds that the survey's probes and steps from `x` must keep to.
pub fn bounds_near(x: &[f64], bounds: &Bounds) -> Vec<(f64, f64)> {
    let near = |x: f64, bound: f64| {
        if (bound - x).abs() > NEAR_ENOUGH { x + APPROACH * (bound - x) } else { bound }
    };
    x.iter().zip(bounds).map(|(&x, &(low, high))| (near(x, low), near(x, high))).collect()
}

/// Returns whether a problem with `dimension` variables is small enough for a survey.
pub fn suits(dimension: usize) -> bool {
    dimension <= MOST_VARIABLES
}

/// A point, and the losses that were observed there.
#[derive(Clone)]
pub struct Observed {
    pub x: Vec<f64>,
    /// The mean of the losses.
    pub loss: f64,
    /// The number of losses.
    pub count: f64,
    /// An identifier that points with the same seeds share. It rises during the run.
    pub group: u64,
}

impl Observed {
    /// Adds the losses of `other`, which is at the same point.
    fn absorb(&mut self, other: &Self) {
        self.count += other.count;
        self.loss += (other.loss - self.loss) * other.count / self.count;
    }
}

/// The losses of the survey, and the model that was last fitted to them.
#[derive(Clone, Default)]
pub struct Survey {
    /// The points, in the order of their groups.
    pub observed: Vec<Observed>,
    /// The losses that the guard has kept out of `observed`.
    pub dropped: Dropped,
    /// The latest result of [`Polynomial::effects`]: how much each variable is known to change F.
    pub effects: Vec<f64>,
    /// Whether a probe of the last iteration gave an extreme loss in each of several rounds, while
    /// the centre did not. The probes then reach beyond a wall, which no quadratic can follow, and
    /// those probes are left out.
    pub has_hit_a_wall: bool,
    /// The number of points that have been forgotten to make room for newer points.
    forgotten: usize,
    /// The number of points so far when `effects` was last computed.
    tested: usize,
    model: Option<Polynomial>,
    /// The previous iterate, with the two losses that were observed there.
    before: Option<(Vector, [f64; 2])>,
}

impl Survey {
    /// Tests whether the last step overshot, given two losses at the new iterate `x`. Returns the
    /// previous iterate to go back to, if the run is young and both losses are clearly worse than
    /// the losses there.
    pub fn overshot(&mut self, x: &[f64], [a, b]: [f64; 2]) -> Option<Vector> {
        let (previous, [c, d]) = self.before.replace((Vector::from_column_slice(x), [a, b]))?;
        let is_worse = a.min(b) - c.max(d) > CLEARLY_WORSE * ((a - b).abs() + (c - d).abs());
        if self.observed.len() < EARLY && is_worse && previous.as_slice() != x {
            self.before = None;
            Some(previous)
        } else {
            None
        }
    }

    /// Adds one iteration's `losses`, except for failures and for what the `guard` drops. They are
    /// one or more rounds, each with a loss for each of the `points`. `group_of` gives the group of
    /// the point at an index.
    pub fn add(
        &mut self,
        params: &Params,
        guard: &mut Guard,
        points: &[&[f64]],
        losses: &[Option<f64>],
        group_of: impl Fn(usize) -> u64,
    ) {
        let single = |index: usize, loss: f64| Observed {
            x: points[index].to_vec(),
            loss,
            count: 1.0,
            group: group_of(index),
        };
        self.dropped.begin_at(points[points.len() - 1], losses.iter().flatten().copied());
        let kept = if params.guard && !self.dropped.are_part_of_f() {
            self.screen(params, guard, points, losses, single)
        } else {
            self.has_hit_a_wall = false;
            let of_point = |index: usize| losses[index..].iter().step_by(points.len()).flatten();
            (0..points.len()).map(|index| of_point(index).copied().collect()).collect()
        };
        for (index, kept) in kept.iter().enumerate().filter(|(_, kept)| kept.count() > 0) {
            let count = kept.count() as f64;
            self.observed.push(Observed { count, ..single(index, kept.mean()) });
        }
        if !params.is_first_revision() {
            self.keep_latest((params.survey as usize).max(FEWEST_KEPT * points.len()));
            let level = self.model.as_ref().map_or(f64::NAN, Polynomial::level);
            for observed in self.dropped.take_if_part_of_f(self.losses(), level) {
                guard.outliers -= 1;
                self.restore(observed);
            }
        }
    }

    /// Returns, for each of the `points`, those of its `losses` that the `guard` lets through.
    /// `single` describes one loss at the point with a given index.
    fn screen(
        &mut self,
        params: &Params,
        guard: &mut Guard,
        points: &[&[f64]],
        losses: &[Option<f64>],
        single: impl Fn(usize, f64) -> Observed,
    ) -> Vec<Moments> {
        let predict =
            |x: &&[f64]| self.model.as_ref().map_or((0.0, 0.0), |model| model.prediction(x));
        let predictions: Vec<(f64, f64)> = points.iter().map(predict).collect();
        let heights: Vec<f64> = predictions.iter().map(|(expected, _)| *expected).collect();

        let mut kept = vec![Moments::default(); points.len()];
        let mut extreme_rounds = vec![0; points.len()];
        for round in losses.chunks(points.len()) {
            let result = |(index, &(expected, deviation)): (usize, &(f64, f64))| {
                Some(Loss { index, value: round[index]?, expected, deviation })
            };
            let round: Vec<Loss> = predictions.iter().enumerate().filter_map(result).collect();
            let extreme = extreme_residuals(&round);
            // Halving makes a size comparable with the residual of a pair's mean, which is what the
            // guard is given when there is no survey.
            let sizes: Vec<Option<f64>> =
                extreme.iter().map(|residual| Some(0.5 * residual.as_ref()?.abs())).collect();
            let are_outliers = guard.outliers_among(&sizes, points.len(), params.fault_share);
            for ((loss, extreme), is_outlier) in round.iter().zip(extreme).zip(are_outliers) {
                extreme_rounds[loss.index] += usize::from(extreme.is_some());
                match extreme {
                    Some(residual) if is_outlier => {
                        let observed = single(loss.index, loss.value);
                        self.dropped.add(observed, residual, loss.index, points, &heights);
                    }
                    _ => kept[loss.index].add(loss.value),
                }
            }
        }

        // The last point is the centre.
        let rounds = losses.len() / points.len();
        self.has_hit_a_wall =
            rounds > 1 && extreme_rounds.contains(&rounds) && extreme_rounds.last() < Some(&rounds);
        for (kept, extreme_rounds) in kept.iter_mut().zip(extreme_rounds) {
            if self.has_hit_a_wall && extreme_rounds == rounds {
                guard.outliers += std::mem::take(kept).count();
            }
        }
        kept
    }

    /// Forgets some of the oldest points if x, which has been drifting away from `origin`, has
    /// surely gained by that. An iteration has `per_iteration` points.
    ///
    /// No quadratic fits a long stretch of a curved valley. The many points along the way would
    /// outweigh the few around x, and hold x back.
    pub fn leave_behind(&mut self, origin: &Vector, per_iteration: usize) {
        if self.model.as_ref().is_some_and(|model| model.fall_from(origin.as_slice()) > SURE_FALL) {
            let for_a_fit = POINTS_PER_TERM * polynomial::term_count(origin.len());
            let share = (KEPT_WHILE_DRIFTING * self.observed.len() as f64) as usize;
            self.keep_latest(share.max(for_a_fit).max(ITERATIONS_WHILE_DRIFTING * per_iteration));
        }
    }

    /// Returns the variance that each coordinate of the gradient would gain if the losses that
    /// recur, but are still dropped, were counted.
    pub fn dropped_variance(&self) -> f64 {
        self.dropped.squares_in_doubt() / self.losses().powi(2)
    }

    /// Returns the number of losses that the points stand for.
    fn losses(&self) -> f64 {
        self.observed.iter().map(|observed| observed.count).sum()
    }

    /// Forgets the oldest points, until at most `most` are left.
    fn keep_latest(&mut self, most: usize) {
        let surplus = self.observed.len().saturating_sub(most);
        if surplus > 0 {
            self.observed.drain(..surplus);
            self.forgotten += surplus;
            self.dropped.forget_before(self.observed[0].group);
        }
    }

    /// Puts a loss that the guard had dropped in its place among the other losses.
    fn restore(&mut self, dropped: Observed) {
        let end = self.observed.partition_point(|kept| kept.group <= dropped.group);
        let group = self.observed[..end].iter_mut().rev();
        let mut group = group.take_while(|kept| kept.group == dropped.group);
        match group.find(|kept| kept.x == dropped.x) {
            Some(kept) => kept.absorb(&dropped),
            None => self.observed.insert(end, dropped),
        }
    }

    /// Fits the model to all losses, in the axis coordinates of `ellipsoid`. Returns `None` if all
    /// of the losses are equal, or if the regression fails numerically.
    pub fn fit(&mut self, ellipsoid: &Ellipsoid) -> Option<&Polynomial> {
        let (all, frame, n) = (&self.observed[..], ellipsoid.clone(), ellipsoid.centre.len());
        let recent = &all[all.len().saturating_sub(RECENT + 4 * n)..];
        let origin = quantile(recent.iter().map(|observed| observed.loss), 0.5);
        let spread = |some: &[Observed]| {
            let deviations = some.iter().map(|observed| (observed.loss - origin).abs());
            deviations.sum::<f64>() / some.len() as f64
        };
        let unit = [recent, all].into_iter().map(spread).find(|&unit| unit > 0.0)?;
        let offsets: Vec<Vector> =
            all.iter().map(|observed| frame.offset_of(&observed.x)).collect();
        let mut rows = polynomial::rows(
            &Matrix::from_fn(all.len(), n, |row, variable| offsets[row][variable]),
            Vector::from_fn(all.len(), |row, _| (all[row].loss - origin) / unit),
        );
        let mut first = 0;
        for group in all.chunk_by(|a, b| a.group == b.group) {
            contrast(&mut rows, first, group.len());
            first += group.len();
        }
        for (loads, observed) in rows.loads.iter_mut().zip(all) {
            *loads = loads.map(|load| load / observed.count);
        }
        self.model = Polynomial::fit(&rows, frame, LossScale { origin, unit }, self.model.as_ref());
        let model = self.model.as_ref()?;
        let points = self.forgotten + all.len();
        if points > self.tested + self.tested / RETEST {
            (self.effects, self.tested) = (model.effects(&rows).unwrap_or_default(), points);
        }
        Some(model)
    }
}

/// One loss of a round, with what the model expects of it.
struct Loss {
    /// The index of its point.
    index: usize,
    value: f64,
    expected: f64,
    /// The standard deviation that the model expects.
    deviation: f64,
}

/// Returns the residual of each of one round's `losses`, measured from the median residual, if it
/// is extreme, or else `None`.
fn extreme_residuals(losses: &[Loss]) -> Vec<Option<f64>> {
    let residuals = losses.iter().map(|loss| loss.value - loss.expected);
    let median = quantile(residuals.clone(), 0.5);
    let residuals = residuals.map(|residual| residual - median);
    let usual = quantile(residuals.clone().map(f64::abs), USUAL_QUANTILE);
    // If most losses are equal, the few others are the only information, so none is extreme.
    let median_loss = quantile(losses.iter().map(|loss| loss.value), 0.5);
    let equal = losses.iter().filter(|loss| loss.value == median_loss).count();
    let is_varied = 2 * equal <= losses.len();
    let if_extreme = |(residual, loss): (f64, &Loss)| {
        (is_varied && residual.abs() > EXTREME * usual.max(loss.deviation)).then_some(residual)
    };
    residuals.zip(losses).map(if_extreme).collect()
}

/// Applies a Helmert transform to the `count` rows from index `first`, which share a seed. The
/// first row becomes their scaled mean, and the others become contrasts in which the shared noise
/// cancels. The transform is a sequence of rotations, so it is orthogonal.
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
