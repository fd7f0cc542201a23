//! The five ways in which the experiment script of the paper's authors differs from the algorithms
//! as printed. The differences are all in this file, so that the methods read like the paper.

use zoview_base::names::named_enum;

use super::choices::Batch;
use super::list::Params;
use super::name::Method;
use super::schedule::Batches;

named_enum! {
    /// Which version of the paper's experiment a run follows.
    pub enum Protocol as "protocol" {
        /// The algorithms as printed, with every sample counted against the budget.
        EqualCost = "equal-cost",
        /// What the authors' script does, which is needed to reproduce the published numbers.
        Published = "published",
    }
}

impl Protocol {
    /// Returns whether a run that has been `charged` so many samples may start an iteration that
    /// will `cost` so many more.
    ///
    /// Difference 1: the script stops only after an iteration has gone past the budget.
    #[inline]
    pub fn allows(self, charged: u64, cost: u64, budget: u64) -> bool {
        match self {
            Self::EqualCost => charged.saturating_add(cost) <= budget,
            Self::Published => charged <= budget,
        }
    }

    /// Returns the number of samples to count against the budget when `method` has `drawn` so many.
    ///
    /// Difference 2: the script charges two-point for only one of its two batches.
    #[inline]
    pub fn charge(self, method: Method, drawn: u64) -> u64 {
        if self == Self::Published && method == Method::TwoPoint { drawn / 2 } else { drawn }
    }

    /// Returns the default parameters of `method` under this protocol.
    pub fn params(self, method: Method, batch: Batch, budget: u64) -> Params {
        let mut params = Params::new(method, batch);
        match (self, &mut params, batch) {
            // Difference 3: two-point's "single" run keeps the last batch size of its growing run.
            (Self::Published, Params::TwoPoint(params), Batch::Single) => {
                let growing = Batches::of(Batch::Growing);
                let (mut k, mut charged) = (0, growing.at(0));
                while charged <= budget {
                    k += 1;
                    charged += growing.at(k);
                }
                params.paper.batches.size = growing.at(k);
            }
            // Difference 4: one-point's "single" run starts at μ₀ = 1.
            (Self::Published, Params::OnePoint(params), Batch::Single) => {
                params.shared.paper.smoothing = 1.0
            }
            _ => {}
        }
        params
    }

    /// Returns whether one-point's window of past batches lags by one iteration.
    ///
    /// Difference 5: the script's window leaves out the newest batch, and begins with the samples
    /// that were drawn for c₀.
    pub(super) fn window_lags(self) -> bool {
        self == Self::Published
    }
}
