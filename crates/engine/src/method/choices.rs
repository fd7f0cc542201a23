//! The enums for parameters whose values are words.

use zoview_base::names::named_enum;

named_enum! {
    /// The paper's two batch schedules. `Growing` is m_k = 30 + 2k, and `Single` is m_k = 1.
    pub enum Batch as "batch" {
        Growing = "growing",
        Single = "single",
    }
}

named_enum! {
    /// Where the one-point method gets the baseline c that it subtracts from each loss.
    #[non_exhaustive]
    pub enum Baseline as "baseline" {
        /// The baseline is a weighted mean over past batches, evaluated again at x_k.
        Window = "window",
        /// The baseline is zero.
        None = "none",
        /// The baseline is the mean over new samples at x_k, which count against the budget.
        Fresh = "fresh",
        /// The baseline is the constant [`Param::Constant`](crate::Param).
        Fixed = "fixed",
        /// The baseline is the mean loss of the last iteration, as it was observed. This is known
        /// as residual feedback.
        Previous = "previous",
        /// Each probe's baseline is the mean loss of the iteration's other probes. This is known as
        /// the leave-one-out baseline, and needs [`Param::Probes`](crate::Param) of 2 or more.
        Others = "others",
    }
}

named_enum! {
    /// The distribution of the random direction u.
    #[non_exhaustive]
    pub enum Directions as "directions" {
        /// The standard normal distribution N(0, I).
        Gaussian = "gaussian",
        /// The uniform distribution on the unit sphere. The gradient estimate is multiplied by the
        /// number of variables, to make up for the shorter u.
        Sphere = "sphere",
        /// Each coordinate is +1 or −1 with equal probability.
        Signs = "signs",
        /// The directions of one estimate are at right angles to each other, in blocks of as many
        /// as there are variables. Each of them by itself is N(0, I).
        Orthogonal = "orthogonal",
        /// Each direction is ±√n along the next axis in turn, where n is the number of variables.
        Coordinates = "coordinates",
    }
}

named_enum! {
    /// Which iterate is the answer.
    #[non_exhaustive]
    pub enum Output as "output" {
        /// The answer is the last iterate.
        Last = "last",
        /// The answer is an iterate chosen uniformly at random, as in the paper's theorems.
        Random = "random",
    }
}

/// The words for `true` and `false`, in that order, for a parameter that turns something on or off.
pub const SWITCH: &[&str] = &["on", "off"];
