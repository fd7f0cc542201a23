//! What is kept of a batch, and what a run keeps between batches.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use zoview_engine::problem::{Observation, SampleStream};
use zoview_engine::stream::Stream;
use zoview_engine::vector::dot;
use zoview_work::cancel::Cancel;

/// The paper's ten products. With more, a batch would be too large to move without a call.
pub const KEPT_INLINE: usize = 10;

/// A batch of any problem.
#[derive(Clone)]
pub struct Sample {
    pub kept: Kept,
    /// What the run's wandering shock added to its loss.
    pub shock: f64,
}

/// How much is known of a batch's loss at points where it was not drawn.
#[derive(Clone)]
pub enum Kept {
    /// Only the loss as it was seen.
    Loss(f64),
    Sales(Sales),
    Data(Arc<dyn Reevaluate>),
}

/// A batch whose f is cost minus revenue. That is linear in x, so two means say it all.
#[derive(Clone)]
pub struct Sales {
    pub mean_sales: SmallVec<[f64; KEPT_INLINE]>,
    pub mean_cost: f64,
}

impl Sales {
    #[inline]
    pub fn loss_at(&self, x: &[f64]) -> f64 {
        self.mean_cost - dot(x, &self.mean_sales)
    }
}

/// A batch that can be evaluated again at any point.
pub trait Reevaluate: Send + Sync {
    /// The mean of f over it. One that is not finite is a failed evaluation.
    fn loss_at(&self, x: &[f64], run: &mut RunState, cancel: &Cancel) -> f64;
}

impl Kept {
    #[inline(always)]
    pub fn with_loss(self, loss: f64) -> Observation<Sample> {
        Observation { loss, batch: Sample { kept: self, shock: 0.0 } }
    }
}

impl Sample {
    /// The mean of f over it, apart from the shock.
    #[inline(always)]
    pub fn loss_at(&self, x: &[f64], run: &mut RunState, cancel: &Cancel) -> f64 {
        match &self.kept {
            Kept::Loss(loss) => *loss,
            Kept::Sales(sales) => sales.loss_at(x),
            Kept::Data(data) => data.loss_at(x, run, cancel),
        }
    }

    pub fn can_be_evaluated_again(&self) -> bool {
        !matches!(self.kept, Kept::Loss(_))
    }

    pub fn sales(&self) -> Option<&Sales> {
        if let Kept::Sales(sales) = &self.kept { Some(sales) } else { None }
    }
}

/// What one run keeps between batches. The problem itself is shared by all runs.
#[derive(Clone)]
pub struct RunState {
    pub stream: SampleStream,
    /// How far it has read in the journal of answers, if the problem keeps one.
    pub journal_offset: u64,
    /// Whether it halts at the first answer that is not in the journal, instead of asking for it.
    pub only_recalls: bool,
    /// For a recording: each answer that it has used, by where that ends in the journal.
    pub used: Option<BTreeMap<u64, RecordedAnswer>>,
    /// An answer could not be had, so the run goes no further.
    pub has_halted: bool,
}

impl RunState {
    pub fn new(rng: Stream) -> Self {
        let stream = SampleStream::new(rng);
        Self { stream, journal_offset: 0, only_recalls: false, used: None, has_halted: false }
    }
}

/// An answer as a recording holds it: its key, its value, and whether it came with a batch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedAnswer(pub u64, pub Option<f64>, pub bool);
