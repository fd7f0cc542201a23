//! A mirrored pair of losses, and the variance of such pairs.
//!
//! For a quadratic, half the difference of a pair's losses depends only on the gradient. Their mean
//! depends only on the level and the Hessian. So the two can be estimated separately.

use super::ellipsoid::WIDE;
use super::linalg::Vector;

/// Where surrogate puts a mirrored pair of probes: on one of two rings of its sampling ellipsoid, at
/// the centre, or at the iterate.
#[derive(Clone, Copy, PartialEq)]
pub enum Ring {
    /// At one radius from the centre.
    Narrow,
    /// At [`WIDE`] radii from the centre.
    Wide,
    /// At the centre itself.
    Centre,
    /// At the iterate x, when that is not the centre. This pair checks the model, and is not
    /// fitted.
    Iterate,
}

impl Ring {
    /// Returns the distance r of this ring from the centre, in radii.
    pub fn radius(self) -> f64 {
        match self {
            Self::Narrow => 1.0,
            Self::Wide => WIDE,
            Self::Centre | Self::Iterate => 0.0,
        }
    }
}

/// The losses f₊ and f₋ at the offsets +u and −u from the centre.
pub struct Pair<'a> {
    pub ring: Ring,
    /// The offset of the first probe in axis coordinates, including the ring's radius.
    pub u: &'a Vector,
    /// The group of pairs that share a level. With common seeds, the pairs of each seed form a
    /// group. Otherwise all pairs of an iteration are in one group.
    pub group: usize,
    /// Half the difference of the losses, (f₊ − f₋) / 2.
    pub odd: f64,
    /// The mean of the losses, (f₊ + f₋) / 2.
    pub even: f64,
}

/// Returns whether all losses within each group are equal, so that none depends on x.
pub fn are_flat(pairs: &[Pair]) -> bool {
    pairs.iter().all(|pair| pair.odd == 0.0)
        && pairs.windows(2).all(|two| two[0].group != two[1].group || two[0].even == two[1].even)
}

/// The residual variance of a pair's half difference about a fitted gradient, for each ring. It
/// includes the error of the quadratic model, so it is larger for wide pairs if F is not quadratic.
#[derive(Clone, Copy)]
pub struct PairNoise {
    pub narrow: f64,
    pub wide: f64,
}

impl PairNoise {
    /// Returns the variance of a pair in `ring`. A pair at the centre counts as narrow.
    pub fn of(self, ring: Ring) -> f64 {
        if ring == Ring::Wide { self.wide } else { self.narrow }
    }

    /// Returns the mean variance over all pairs, a third of which are wide.
    pub fn pooled(self) -> f64 {
        (2.0 * self.narrow + self.wide) / 3.0
    }
}
