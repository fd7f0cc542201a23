//! The five ways in which the authors' experiment script differs from the algorithms as printed.
//! No method tests for the protocol, so the algorithms read like the paper.

use super::Method;
use super::{Batch, Params, schedule::Batches};
use zoview_base::names::named_enum;

named_enum! {
    /// The algorithms as printed with every sample charged, or what the authors' script does.
    pub enum Protocol as "protocol" {
        EqualCost = "equal-cost",
        Published = "published",
    }
}

impl Protocol {
    /// 1. The script stops only after an iteration has gone past the budget.
    pub fn allows(self, charged: u64, cost: u64, budget: u64) -> bool {
        match self {
            Self::EqualCost => charged.saturating_add(cost) <= budget,
            Self::Published => charged <= budget,
        }
    }

    /// 2. The script charges two-point for one of its two batches.
    pub fn charge(self, method: Method, drawn: u64) -> u64 {
        if self == Self::Published && method == Method::TwoPoint { drawn / 2 } else { drawn }
    }

    /// The default parameters under this protocol.
    pub fn params(self, method: Method, batch: Batch, budget: u64) -> Params {
        let mut params = Params::new(method, batch);
        match (self, &mut params, batch) {
            // 3. Two-point's "single" run keeps the last batch size of the growing run.
            (Self::Published, Params::TwoPoint(params), Batch::Single) => {
                let growing = Batches::of(Batch::Growing);
                let (mut k, mut charged) = (0, growing.at(0));
                while charged <= budget {
                    k += 1;
                    charged += growing.at(k);
                }
                params.paper.batches.size = growing.at(k);
            }
            // 4. One-point's "single" run starts at μ₀ = 1.
            (Self::Published, Params::OnePoint(params), Batch::Single) => {
                params.paper.smoothing = 1.0
            }
            _ => {}
        }
        params
    }

    /// 5. The script's window leaves out the newest batch, and starts with the samples for c₀.
    pub fn window_lags(self) -> bool {
        self == Self::Published
    }
}
