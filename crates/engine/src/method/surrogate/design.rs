//! Where one iteration's mirrored pairs go.

use rand::RngExt;

use super::Vector;
use super::ellipsoid::{SIZES, WIDE};
use super::pairs::Pair;
use crate::stream::Stream;

/// The losses that have one seed, with common seeds: those of a wide pair and of a narrow one.
pub const SHARING_A_SEED: usize = 4;
/// Failures are put down to width if wide pairs work at less than this share of the others' rate.
const WIDE_SUCCESS: f64 = 0.5;
/// The terms of [`count`]. More pairs measure the noise better, but leave the budget fewer steps.
const SPARE_PAIRS: usize = 5;
const MOST_DOUBLED: usize = 12;
const FEWEST_PAIRS: usize = 8;
const FEWEST_IN_SURVEY: usize = 4;
/// The survey has a pair for this many losses so far, since a fit to them all grows dearer.
const LOSSES_FOR_A_PAIR: u64 = 40;
/// A direction that keeps less than this share of its length lies along earlier ones.
const LEAST_KEPT: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub enum Ring {
    Narrow,
    Wide,
    Centre,
    /// At x, where that is not the centre. The model is checked by it, and not fitted to it.
    Iterate,
}

impl Ring {
    pub fn radius(self) -> f64 {
        match self {
            Self::Narrow => 1.0,
            Self::Wide => WIDE,
            Self::Centre | Self::Iterate => 0.0,
        }
    }
}

#[derive(Clone, Default)]
pub struct Design {
    pub directions: Vec<(Ring, Vector)>,
    has_common_seeds: bool,
}

/// The pairs of an iteration that follows this many `losses`. After the survey they are enough to
/// fit a slope by themselves, and to measure the noise by what is left.
pub fn count(n: usize, losses: u64, is_survey: bool) -> usize {
    let count = match is_survey {
        true => (1 + 3 * n / 5).max(FEWEST_IN_SURVEY).max((losses / LOSSES_FOR_A_PAIR) as usize),
        false => (n + SPARE_PAIRS + n.min(MOST_DOUBLED)).max(FEWEST_PAIRS),
    };
    count.next_multiple_of(2)
}

impl Design {
    /// The last pair is at the centre. Of the others a third are wide, or with common seeds half.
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

    /// Puts the last pair but one at x.
    pub fn try_iterate(&mut self) {
        let index = self.directions.len() - 2;
        self.directions[index].0 = Ring::Iterate;
    }

    /// Makes the most of few pairs: sets them at right angles, n at a time.
    pub fn spread_out(&mut self) {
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

    /// The pairs that the model is fitted to, but for those in which an evaluation failed.
    pub fn pairs(&self, losses: &[Option<f64>]) -> Vec<Pair<'_>> {
        let pair = |(index, losses): (usize, &[Option<f64>])| {
            let ((ring, u), ahead, behind) = (&self.directions[index], losses[0]?, losses[1]?);
            let group = if self.has_common_seeds { index / 2 } else { 0 };
            let (odd, even) = (0.5 * (ahead - behind), 0.5 * (ahead + behind));
            (*ring != Ring::Iterate).then_some(Pair { ring: *ring, u, group, odd, even })
        };
        losses.chunks(2).enumerate().filter_map(pair).collect()
    }

    /// The loss at x: None if x was not tried, and `Some(None)` if both evaluations failed.
    pub fn at_iterate(&self, losses: &[Option<f64>]) -> Option<Option<f64>> {
        let index = self.directions.iter().position(|(ring, _)| *ring == Ring::Iterate)?;
        Some(losses[2 * index..][..2].iter().flatten().copied().reduce(f64::midpoint))
    }

    /// Whether the wide pairs failed far more often than the others.
    pub fn fails_far_out(&self, pairs: &[Pair]) -> bool {
        let [others, wide] = [false, true].map(|is_wide| {
            let is_it = |ring: &Ring| *ring != Ring::Iterate && (*ring == Ring::Wide) == is_wide;
            pairs.iter().filter(|pair| is_it(&pair.ring)).count() as f64
                / self.directions.iter().filter(|(ring, _)| is_it(ring)).count() as f64
        });
        wide < WIDE_SUCCESS * others
    }
}
