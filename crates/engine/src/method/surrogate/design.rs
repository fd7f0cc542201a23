//! The experimental design of one iteration: how many mirrored pairs it has, and their directions.

use rand::RngExt;

use super::ellipsoid::SIZES;
use super::linalg::Vector;
use super::pairs::{Pair, Ring};
use crate::stream::Stream;

/// The number of losses that share a seed when common seeds are on: two consecutive pairs.
pub const SHARING_A_SEED: usize = 4;
/// Failures are blamed on the sampling radius if the wide pairs' success rate is less than this
/// share of the other pairs' success rate.
const WIDE_SUCCESS: f64 = 0.5;
/// The constant term in the number of pairs without the survey. More pairs measure the noise
/// better, but leave fewer steps in the budget.
const SPARE_PAIRS: usize = 5;
/// Without the survey, each variable adds one pair, and up to this many variables add a second
/// pair.
const MOST_DOUBLED: usize = 12;
/// The fewest pairs in an iteration without the survey.
const FEWEST_PAIRS: usize = 8;
/// The fewest pairs in an iteration of the survey.
const FEWEST_IN_SURVEY: usize = 4;
/// An iteration of the survey has at least one pair for each this many losses so far. Iterations
/// grow in this way because each refit to all losses takes longer than the last.
const LOSSES_FOR_A_PAIR: u64 = 40;
/// Once the survey is full, an iteration has as many pairs as it had when this share was filled.
const RENEWED: f64 = 0.4;
/// The most rounds in an iteration, which limits the memory that an iteration takes.
pub const MOST_ROUNDS: usize = 256;
/// A direction that keeps less than this share of its length after Gram–Schmidt orthogonalisation
/// is linearly dependent on the earlier directions, and is left as it was.
const LEAST_KEPT: f64 = 1e-6;

/// The pairs that one iteration evaluates.
#[derive(Clone, Default)]
pub struct Design {
    /// Each pair's ring, and its offset u from the centre in axis coordinates. The offset includes
    /// the ring's radius.
    pub directions: Vec<(Ring, Vector)>,
    has_common_seeds: bool,
}

/// Returns the mean of a pair's two `losses`, ignoring a failed loss, or `None` if both failed.
pub fn mean_of_pair(losses: &[Option<f64>]) -> Option<f64> {
    losses.iter().flatten().copied().reduce(f64::midpoint)
}

/// Returns the number of pairs in an iteration with `n` variables, after this many `losses`. The
/// number is even. Without the survey there are enough pairs to fit a gradient to one iteration
/// alone, and to estimate the noise from the residuals.
pub fn count(n: usize, losses: u64, is_survey: bool) -> usize {
    let count = if is_survey {
        (1 + 3 * n / 5).max(FEWEST_IN_SURVEY).max((losses / LOSSES_FOR_A_PAIR) as usize)
    } else {
        (n + SPARE_PAIRS + n.min(MOST_DOUBLED)).max(FEWEST_PAIRS)
    };
    count.next_multiple_of(2)
}

/// Returns the number of pairs in an iteration with `n` variables, and the number of rounds in
/// which they are evaluated, once the `losses` have filled a survey that holds `capacity` points.
///
/// The iterations grow as before, but by rounds. The survey then forgets few points at a time, and
/// those that it holds stand for about nine tenths of the losses.
pub fn in_rounds(n: usize, losses: u64, capacity: u64) -> (usize, usize) {
    let pairs = count(n, (RENEWED * capacity as f64) as u64, true);
    (pairs, (count(n, losses, true) / pairs).clamp(1, MOST_ROUNDS))
}

impl Design {
    /// Draws random directions for `count` pairs in `n` variables. The last pair is at the centre.
    /// Of the other pairs, every third is wide, or every second with common seeds.
    pub fn draw(n: usize, count: usize, has_common_seeds: bool, rng: &mut Stream) -> Self {
        let period = if has_common_seeds { 2 } else { 3 };
        let mut directions = vec![(Ring::Centre, Vector::zeros(n)); count];
        for (index, (ring, u)) in directions[..count - 1].iter_mut().enumerate() {
            *ring = if index % period == 0 { Ring::Wide } else { Ring::Narrow };
            for u in u.iter_mut() {
                let [size, sign]: [bool; 2] = rng.random();
                *u = ring.radius() * SIZES[usize::from(size)] * if sign { 1.0 } else { -1.0 };
            }
        }
        Self { directions, has_common_seeds }
    }

    /// Replaces the second-last pair by two evaluations at the iterate x.
    pub fn try_iterate(&mut self) {
        let index = self.directions.len() - 2;
        self.directions[index].0 = Ring::Iterate;
    }

    /// Makes each run of n directions orthogonal by the Gram–Schmidt process, keeping their
    /// lengths. A few orthogonal directions say more about the gradient than a few random ones.
    pub fn orthogonalise(&mut self) {
        let Some(((_, centre), others)) = self.directions.split_last_mut() else { return };
        for set in others.chunks_mut(centre.len()) {
            for index in 1..set.len() {
                let mut rest = set[index].1.clone();
                for (_, earlier) in &set[..index] {
                    rest.axpy(-rest.dot(earlier) / earlier.norm_squared(), earlier, 1.0);
                }
                let kept = rest.norm() / set[index].1.norm();
                if kept > LEAST_KEPT {
                    set[index].1 = rest / kept;
                }
            }
        }
    }

    /// Combines the `losses`, two for each direction, into the pairs that the model is fitted to.
    /// It leaves out pairs with a failed evaluation, and the pair at the iterate.
    pub fn pairs(&self, losses: &[Option<f64>]) -> Vec<Pair<'_>> {
        let mut pairs = Vec::new();
        for (index, ((ring, u), losses)) in self.directions.iter().zip(losses.chunks(2)).enumerate()
        {
            if let [Some(ahead), Some(behind)] = *losses
                && *ring != Ring::Iterate
            {
                let group = if self.has_common_seeds { index / 2 } else { 0 };
                let (odd, even) = (0.5 * (ahead - behind), 0.5 * (ahead + behind));
                pairs.push(Pair { ring: *ring, u, group, odd, even });
            }
        }
        pairs
    }

    /// Returns the mean loss of the pair at the iterate x. The result is `None` if the design has
    /// no such pair, and `Some(None)` if both of its evaluations failed.
    pub fn at_iterate(&self, losses: &[Option<f64>]) -> Option<Option<f64>> {
        let index = self.directions.iter().position(|(ring, _)| *ring == Ring::Iterate)?;
        Some(mean_of_pair(&losses[2 * index..][..2]))
    }

    /// Returns whether the wide pairs failed far more often than the other pairs. `pairs` are the
    /// pairs that succeeded.
    pub fn fails_far_out(&self, pairs: &[Pair]) -> bool {
        let success_rate = |rings: &[Ring]| {
            let worked = pairs.iter().filter(|pair| rings.contains(&pair.ring)).count();
            let tried = self.directions.iter().filter(|(ring, _)| rings.contains(ring)).count();
            worked as f64 / tried as f64
        };
        success_rate(&[Ring::Wide]) < WIDE_SUCCESS * success_rate(&[Ring::Narrow, Ring::Centre])
    }
}
