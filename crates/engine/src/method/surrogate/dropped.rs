//! Remembers the losses that the guard has dropped, and decides when they are part of F.
//!
//! Rare losses that strike every x alike add a constant to F. They move no optimum, so dropping
//! them only removes noise. If their size or their rate depends on x, they shape F, and the model
//! needs them however noisy they make it. That can take hundreds of them to prove, so far less
//! evidence is asked for if they outweigh all that the search has gained without them.

use zoview_base::moments::Moments;

use super::guard::quantile;
use super::survey::Observed;
use crate::vector::dot;

/// The number of standard errors beyond which the dropped losses depend on a variable. It is high
/// because the test is repeated for every variable and after every dropped loss.
const DEPENDENT: f64 = 3.5;
/// The number of standard errors beyond which the dropped losses rise with the model's F.
const AGREEING: f64 = 2.0;
/// The number of standard errors beyond which dropped losses that outweigh the search's gain are
/// more frequent ahead of it than behind it. It is low because this is one test in one direction,
/// and because a gain that they could undo is never recommended anyway.
const AHEAD: f64 = 2.0;
/// The sizes of the dropped losses vary if most differ from their median by this share of it.
const VARIED: f64 = 0.1;
/// Losses below this share of the largest are left out of that test, since they have another cause.
const SLIGHT: f64 = 0.02;
/// The fewest dropped losses that are tested.
const FEWEST: usize = 6;
/// Sizes count as equal unless their standard deviation is this multiple of the range of F over the
/// probes. The residual of a fault that replaces the loss by a constant varies as much as F does.
const EQUAL_SIZES: f64 = 2.0;
/// The dropped losses mark a wall if their mean position is this many standard deviations from the
/// middle of the probes, so that only the outermost probes on one side have them.
const OUTERMOST: f64 = 1.1;
/// The dropped losses have one sign if more than this share of them do.
const MOSTLY: f64 = 0.85;

/// One loss that was dropped.
#[derive(Clone)]
struct Outlier {
    observed: Observed,
    /// The absolute residual.
    size: f64,
    /// Whether the loss was unusually low, and not unusually high.
    is_windfall: bool,
    /// The range of the model's F over the points of its iteration.
    range: f64,
    /// For each variable, the point's standard score among the points of its iteration. A loss
    /// that strikes at random has scores with a mean of 0 and a variance of 1, wherever x has gone.
    scores: Vec<f64>,
    /// The same score for the model's F at the point.
    height: f64,
    /// The same score for how far the point lies along the way that the search has come, or back
    /// along that way if the loss is a windfall.
    onward: f64,
}

/// The dropped losses of the iterations that the survey holds.
#[derive(Clone, Default)]
pub struct Dropped {
    outliers: Vec<Outlier>,
    /// The centre of the first iteration, and the median of its losses.
    start: Option<(Vec<f64>, f64)>,
    are_part_of_f: bool,
}

impl Dropped {
    /// Records where the search began, unless that is known: at this `centre`, among these
    /// `losses`.
    pub fn begin_at(&mut self, centre: &[f64], losses: impl Iterator<Item = f64>) {
        self.start.get_or_insert_with(|| (centre.to_vec(), quantile(losses, 0.5)));
    }

    /// Records a dropped loss and its `residual`. It is at the point with this `index` among its
    /// iteration's `points`, the last of which is the centre. The model's F there has these
    /// `heights`.
    pub fn add(
        &mut self,
        observed: Observed,
        residual: f64,
        index: usize,
        points: &[&[f64]],
        heights: &[f64],
    ) {
        let score = |values: &[f64]| {
            let all = Moments::of(values.iter().copied());
            all.sd().filter(|&sd| sd > 0.0).map_or(0.0, |sd| (values[index] - all.mean()) / sd)
        };
        let values_of = |variable| Vec::from_iter(points.iter().map(|point| point[variable]));
        let scores = (0..observed.x.len()).map(|variable| score(&values_of(variable))).collect();
        let [lowest, highest] = [0.0, 1.0].map(|share| quantile(heights.iter().copied(), share));
        let (size, range, height) = (residual.abs(), highest - lowest, score(heights));
        let is_windfall = residual < 0.0;
        let centre = points[points.len() - 1];
        let start = self.start.as_ref().map_or(centre, |(start, _)| start);
        let way: Vec<f64> = centre.iter().zip(start).map(|(now, first)| now - first).collect();
        let along: Vec<f64> = points.iter().map(|point| dot(point, &way)).collect();
        let onward = residual.signum() * score(&along);
        self.outliers.push(Outlier { observed, size, is_windfall, range, scores, height, onward });
    }

    /// Forgets the losses from before the survey's oldest `group`.
    pub fn forget_before(&mut self, group: u64) {
        self.outliers.retain(|outlier| outlier.observed.group >= group);
    }

    /// Returns whether the dropped losses have been found to be part of F. No more are dropped
    /// then.
    pub fn are_part_of_f(&self) -> bool {
        self.are_part_of_f
    }

    /// Returns whether the dropped losses might move the best point, as far as is known without a
    /// test of their dependence on x.
    fn could_matter(&self) -> bool {
        if self.outliers.len() < FEWEST {
            return false;
        }
        // Losses that rise with the model's F, as under noise that is a factor on F, point where
        // the model points already. Windfalls that do so point the other way, and mark no wall.
        let agree = self.size_evidence(|outlier| outlier.height) > AGREEING;
        self.share_of_windfalls() > MOSTLY || !(agree || self.mark_a_wall())
    }

    fn share_of_windfalls(&self) -> f64 {
        let windfalls = self.outliers.iter().filter(|outlier| outlier.is_windfall);
        windfalls.count() as f64 / self.outliers.len() as f64
    }

    /// Returns the sum of the squared residuals of the dropped losses if they could move the best
    /// point, and otherwise 0.
    pub fn squares_in_doubt(&self) -> f64 {
        let squares = self.outliers.iter().map(|outlier| outlier.size * outlier.size);
        if self.could_matter() { squares.sum() } else { 0.0 }
    }

    /// Gives up the dropped losses if they are part of F, and otherwise returns none. They were
    /// among this many `losses`, and without them the model's F has come down to this `level`.
    pub fn take_if_part_of_f(&mut self, losses: f64, level: f64) -> Vec<Observed> {
        if !self.could_matter() {
            return Vec::new();
        }
        let depend_on = |variable: usize| {
            let score = |outlier: &Outlier| outlier.scores[variable];
            self.rate_evidence(score).abs().max(self.size_evidence(score).abs()) > DEPENDENT
        };
        let is_dependent = (0..self.outliers[0].scores.len()).any(depend_on);
        if !is_dependent && !self.spoil_gain(losses, level) {
            return Vec::new();
        }
        self.are_part_of_f = true;
        self.outliers.drain(..).map(|outlier| outlier.observed).collect()
    }

    /// Returns whether the dropped losses outweigh the search's gain, and do not look like faults
    /// that strike every x alike. Such faults have one size and no direction, or have both signs.
    fn spoil_gain(&self, losses: f64, level: f64) -> bool {
        let gain = self.start.as_ref().map_or(0.0, |(_, first)| first - level);
        let sizes = self.outliers.iter().map(|outlier| outlier.size);
        let largest = quantile(sizes.clone(), 1.0);
        // The largest is left out, so that one wild spike does not pass for a recurring loss.
        let outweigh_gain = sizes.clone().sum::<f64>() - largest > gain * losses;
        let heavy = sizes.filter(|&size| size > SLIGHT * largest);
        let typical = quantile(heavy.clone(), 0.5);
        let deviation = quantile(heavy.clone().map(|size| (size - typical).abs()), 0.5);
        let vary = heavy.count() >= FEWEST && deviation > VARIED * typical;
        let are_one_sided = !(1.0 - MOSTLY..=MOSTLY).contains(&self.share_of_windfalls());
        let lie_ahead = self.rate_evidence(|outlier| outlier.onward) > AHEAD;
        outweigh_gain && (lie_ahead || (vary && are_one_sided))
    }

    /// Returns whether the dropped losses lie beyond a wall, such as a penalty for an infeasible x.
    /// A quadratic cannot follow a wall, and the model of the near side is better without them.
    fn mark_a_wall(&self) -> bool {
        let variables = 0..self.outliers[0].scores.len();
        // Each squared score has a mean of 1 by chance alone.
        let excess: f64 =
            variables.map(|i| self.rate_evidence(|outlier| outlier.scores[i]).powi(2) - 1.0).sum();
        excess / self.outliers.len() as f64 > OUTERMOST * OUTERMOST
    }

    /// Returns the number of standard errors by which the losses fall where a `score` is high.
    fn rate_evidence(&self, score: impl Fn(&Outlier) -> f64) -> f64 {
        let sum: f64 = self.outliers.iter().map(score).sum();
        sum / (self.outliers.len() as f64).sqrt()
    }

    /// Returns the number of standard errors by which the losses' sizes are correlated with a
    /// `score`, by Fisher's transformation of the correlation.
    fn size_evidence(&self, score: impl Fn(&Outlier) -> f64) -> f64 {
        let spread = Moments::of(self.outliers.iter().map(|outlier| outlier.size)).sd();
        let range = quantile(self.outliers.iter().map(|outlier| outlier.range), 0.5);
        let pair = |outlier: &Outlier| (libm::log(outlier.size), score(outlier));
        let pairs = self.outliers.iter().map(pair);
        let sizes = Moments::of(pairs.clone().map(|(size, _)| size));
        let scores = Moments::of(pairs.clone().map(|(_, score)| score));
        let (size_sd, score_sd) = (sizes.sd().unwrap_or(0.0), scores.sd().unwrap_or(0.0));
        if spread <= Some(EQUAL_SIZES * range) || score_sd == 0.0 {
            return 0.0;
        }
        let count = self.outliers.len() as f64;
        let products = pairs.map(|(size, score)| (size - sizes.mean()) * (score - scores.mean()));
        let correlation = products.sum::<f64>() / ((count - 1.0) * size_sd * score_sd);
        libm::atanh(correlation.clamp(-1.0, 1.0)) * (count - 3.0).sqrt()
    }
}
