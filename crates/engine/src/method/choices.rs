//! The parameters whose values are words.

use zoview_base::names::named_enum;

named_enum! {
    /// The paper's two batch schedules: m_k = 30 + 2k, and m_k = 1.
    pub enum Batch as "batch" {
        Growing = "growing",
        Single = "single",
    }
}

named_enum! {
    /// Where a one-point estimate gets its c.
    #[non_exhaustive]
    pub enum Baseline as "baseline" {
        /// From past batches, evaluated again at x_k.
        Window = "window",
        /// It is zero.
        None = "none",
        /// From new samples at x_k, which are charged.
        Fresh = "fresh",
    }
}

named_enum! {
    /// The law of the direction u.
    #[non_exhaustive]
    pub enum Directions as "directions" {
        /// N(0, I).
        Gaussian = "gaussian",
        /// Uniform on the unit sphere, with g multiplied by n.
        Sphere = "sphere",
        /// Each coordinate is +1 or −1.
        Signs = "signs",
    }
}

named_enum! {
    /// Which iterate is the answer.
    #[non_exhaustive]
    pub enum Output as "output" {
        /// The last one.
        Last = "last",
        /// A uniformly random one, as in the paper's theorems.
        Random = "random",
    }
}

/// The words for an ingredient that can be left out.
pub const SWITCH: &[&str] = &["on", "off"];
