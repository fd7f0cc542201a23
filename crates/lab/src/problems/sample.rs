//! The data that are kept of a batch of samples, and the state that a run keeps between batches.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use zoview_engine::problem::{Observation, SampleStream};
use zoview_engine::stream::Stream;
use zoview_engine::vector::dot;
use zoview_work::cancel::Cancel;

/// The number of products whose sales a batch holds without a heap allocation. It is the paper's
/// ten. With more, a batch would be too large for the compiler to move without calling `memcpy`.
pub const KEPT_INLINE: usize = 10;

/// A batch of samples from any problem, kept so that a method can evaluate it again at another
/// point.
#[derive(Clone)]
pub struct Sample {
    pub kept: Kept,
    /// The run's shock, a wandering disturbance of the loss, at the time when the batch was drawn.
    pub shock: f64,
}

/// The data kept of a batch, which decide whether its loss can be computed at other points.
#[derive(Clone)]
pub enum Kept {
    /// Only the loss that was observed. It stands for the batch's loss at every point.
    Loss(f64),
    /// The sales of a pricing problem. They have their own variant to keep the hot loop free of
    /// allocations and dynamic calls.
    Sales(Sales),
    /// Any other data that can be evaluated at a new point.
    Data(Arc<dyn Reevaluate>),
}

/// A batch whose loss is cost minus revenue. The loss is linear in the prices, so the mean sales
/// and the mean cost give it at any prices.
#[derive(Clone)]
pub struct Sales {
    /// The mean number of units sold of each product in one sample.
    pub mean_sales: SmallVec<[f64; KEPT_INLINE]>,
    pub mean_cost: f64,
}

impl Sales {
    /// Returns the batch's mean loss if its sales had been made at the prices `x`.
    #[inline]
    pub fn loss_at(&self, x: &[f64]) -> f64 {
        self.mean_cost - dot(x, &self.mean_sales)
    }
}

/// A batch that can be evaluated again at any point.
pub trait Reevaluate: Send + Sync {
    /// Returns the batch's mean loss at `x`. A value that is not finite is a failed evaluation.
    fn loss_at(&self, x: &[f64], run: &mut RunState, cancel: &Cancel) -> f64;
}

impl Kept {
    /// Pairs these data with the batch's observed mean `loss`, as the engine takes them.
    #[inline(always)]
    pub fn with_loss(self, loss: f64) -> Observation<Sample> {
        Observation { loss, batch: Sample { kept: self, shock: 0.0 } }
    }
}

impl Sample {
    /// Returns the batch's mean loss at `x`, without the shock or any fixed cost.
    #[inline(always)]
    pub fn loss_at(&self, x: &[f64], run: &mut RunState, cancel: &Cancel) -> f64 {
        match &self.kept {
            Kept::Loss(loss) => *loss,
            Kept::Sales(sales) => sales.loss_at(x),
            Kept::Data(data) => data.loss_at(x, run, cancel),
        }
    }

    /// Whether [`Self::loss_at`] really evaluates the batch, instead of repeating the observed
    /// loss.
    pub fn can_be_evaluated_again(&self) -> bool {
        !matches!(self.kept, Kept::Loss(_))
    }

    pub fn sales(&self) -> Option<&Sales> {
        if let Kept::Sales(sales) = &self.kept { Some(sales) } else { None }
    }
}

/// The state that one run keeps between batches. The problem itself is shared by all runs.
///
/// All fields but `stream` concern a simulator, whose answers are saved in a journal.
#[derive(Clone)]
pub struct RunState {
    /// The source of the run's random samples and of the seeds that it gives a simulator.
    pub stream: SampleStream,
    /// The position in the journal up to which this run has read.
    pub journal_offset: u64,
    /// Whether the run halts at the first answer that the journal lacks, instead of calling the
    /// simulator for it.
    pub only_recalls: bool,
    /// While this is Some, it collects each answer that the run uses, for a recording. The key is
    /// the position in the journal where that answer ends.
    pub used: Option<BTreeMap<u64, RecordedAnswer>>,
    /// Whether an answer could not be had, so that the run can go no further.
    pub has_halted: bool,
}

impl RunState {
    pub fn new(rng: Stream) -> Self {
        let stream = SampleStream::new(rng);
        Self { stream, journal_offset: 0, only_recalls: false, used: None, has_halted: false }
    }
}

/// A simulator's answer as a recording stores it. The fields are the key that identifies the call,
/// the value (None if the evaluation failed), and whether the answer came with a batch that can be
/// evaluated again.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedAnswer(pub u64, pub Option<f64>, pub bool);
