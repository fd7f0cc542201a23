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
