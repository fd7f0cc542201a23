//! The [`Method`] enum, which names the methods.

use zoview_base::names::named_enum;

// A new method goes at the end, because a method's position here seeds its random streams.
named_enum! {
    /// An optimisation method: a rule for choosing steps from samples.
    ///
    /// Below, u is a random direction, μ is the smoothing radius, and f̄ is the mean of f over a
    /// batch. Each gradient estimate g gives the step x ← x − βg.
    #[non_exhaustive]
    pub enum Method as "method" {
        /// Algorithm 1 of Hikima and Takeda: g = (f̄(x + μu) − c) u / μ, with the baseline c taken
        /// from past batches.
        OnePoint = "one-point",
        /// Algorithm 2 of Hikima and Takeda: g = (f̄(x + μu) − f̄(x − μu)) u / 2μ.
        TwoPoint = "two-point",
        /// The method that Hikima and Takeda compare with: g = f̄(x + μu) u / μ, with a small
        /// fixed μ.
        Conventional = "conventional",
        /// Two-point with ±1 directions, a learned second estimate, normalised steps and averaging.
        /// It is not from the paper, whose theorems do not cover it.
        Adaptive = "adaptive",
        /// Repeated gradient descent: g = ∂f̄/∂x on a batch drawn at x. It ignores that the data
        /// move with x, so it need not find the optimum.
        Retrain = "retrain",
        /// Newton steps on a quadratic that is fitted to losses at mirrored pairs of points. It
        /// needs no tuning, and uses only the losses. It is not from the paper.
        Surrogate = "surrogate",
    }
}
