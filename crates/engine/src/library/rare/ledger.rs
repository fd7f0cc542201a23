//! Records where samples were drawn, and which of their losses were extreme.

use std::sync::Arc;

use zoview_base::moments::Moments;

use super::ordinary::Ordinary;
use super::reservoir::Reservoir;
use crate::problem::{Draw, SeedSource};
use crate::space::Space;

/// A loss is compared with the others in a block of this many consecutive losses.
const BLOCK: usize = 32;
/// The most points that a ledger keeps of the batches, and again of the extreme losses.
const MOST_KEPT: usize = 512;
/// The running mean near the iterate rests on about this last share of its values.
const MEMORY: f64 = 0.5;

/// The mean loss of one batch, at a point in the problem's own units.
#[derive(Clone, Debug, Default, PartialEq)]
struct Batch {
    x: Vec<f64>,
    loss: f64,
    samples: u64,
}

/// Why a loss was extreme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// It has not been retested.
    Unknown,
    /// Its point has also given an ordinary loss.
    Chance,
    /// Its point always gives it, as one beyond the edge of what is feasible does.
    Place,
}

/// A batch whose loss lies far from those of the batches around it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Extreme {
    /// Its point, in the problem's own units.
    pub x: Arc<[f64]>,
    /// Its point, in inner coordinates.
    pub inner: Arc<[f64]>,
    /// The batch's mean loss.
    pub loss: f64,
    pub samples: u64,
    /// How far `loss` lies above the median loss of the batches around it.
    pub excess: f64,
    /// The number of samples in its batch and in those that it was compared with.
    pub block_samples: u64,
    /// The number of extreme batches in a row that it is one of. Batches that share a seed are
    /// struck together, and are then only one piece of evidence.
    pub burst: usize,
    pub cause: Cause,
}

impl Extreme {
    /// Returns the absolute excess, summed over the batch's samples.
    pub fn size(&self) -> f64 {
        self.excess.abs() * self.samples as f64
    }
}

/// A batch, as a chance to see an extreme loss.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Visit {
    /// Its point, in inner coordinates.
    pub inner: Arc<[f64]>,
    /// The size above which a loss in it would have been found extreme. Large batches and wide
    /// probes hide the smaller ones.
    pub smallest_seen: f64,
}

/// The mean losses at a run's iterate, at the start of the run and lately.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Course {
    pub first: f64,
    pub recent: f64,
    /// The number of values so far.
    pub count: f64,
}

/// The record of one run's losses. It takes the same memory however long the run is.
#[derive(Clone, Debug, PartialEq)]
pub struct Ledger {
    /// The number of batches that the run itself drew, and that did not fail.
    batches: u64,
    /// The number of samples in those batches.
    samples: u64,
    /// The number of those samples whose seed had been used for the batch before them.
    repeated_samples: u64,
    /// A ring buffer of the latest [`BLOCK`] batches.
    latest: Vec<Batch>,
    /// The number of batches at the beginning of `latest` that are not yet in a block.
    pending: usize,
    /// The batches, weighted by their numbers of samples.
    pub(super) visits: Reservoir<Visit>,
    /// The extreme losses, weighted by their sizes.
    pub(super) extremes: Reservoir<Extreme>,
    course: Option<Course>,
    /// The median loss of the first block, and the lowest median of any block.
    levels: Option<(f64, f64)>,
    /// An estimate of a sample's variance from each two batches in a row at one point.
    variances: Moments,
}

impl Default for Ledger {
    fn default() -> Self {
        Self {
            samples: 0,
            repeated_samples: 0,
            batches: 0,
            latest: Vec::new(),
            pending: 0,
            visits: Reservoir::new(MOST_KEPT),
            extremes: Reservoir::new(MOST_KEPT),
            course: None,
            levels: None,
            variances: Moments::default(),
        }
    }
}

impl Ledger {
    /// Records one of the run's answered draws, unless it failed.
    pub fn add<B>(&mut self, space: &Space, draw: &Draw<B>) {
        if let Some(loss) = draw.loss().filter(|loss| loss.is_finite()) {
            self.add_batch(space, draw.x(), loss, draw.size);
            if draw.seed_source == SeedSource::Repeated {
                self.repeated_samples += draw.size;
            }
        }
    }

    /// Records the finite mean `loss` of a batch of `samples` at `x`.
    pub fn add_batch(&mut self, space: &Space, x: &[f64], loss: f64, samples: u64) {
        if self.pending == self.latest.len() {
            self.latest.push(Batch::default());
        }
        let batch = &mut self.latest[self.pending];
        x.clone_into(&mut batch.x);
        (batch.loss, batch.samples) = (loss, samples);
        self.pending += 1;
        self.batches += 1;
        self.samples += samples;
        if self.pending == BLOCK {
            self.close_block(space);
        }
    }

    /// Records the mean `losses` of batches of `samples` that were all drawn at `x`, apart from the
    /// run. An extreme loss among them needs no retest, since the others show it to be chance.
    pub fn add_repeated(&mut self, space: &Space, x: &[f64], losses: &[f64], samples: u64) {
        let finite = losses.iter().filter(|loss| loss.is_finite());
        let block: Vec<Batch> =
            finite.map(|&loss| Batch { x: x.to_vec(), loss, samples }).collect();
        self.enter(space, &block, block.len(), Cause::Chance);
    }

    /// Records a `loss` that was drawn so near the iterate that it estimates F there.
    pub fn add_near(&mut self, loss: f64) {
        if loss.is_finite() {
            let first = Course { first: loss, recent: loss, count: 0.0 };
            let Course { recent, count, .. } = self.course.get_or_insert(first);
            *recent += (loss - *recent) / (1.0 + MEMORY * *count);
            *count += 1.0;
        }
    }

    /// Enters the run's latest batches, without waiting for them to fill a block. Only batches that
    /// have been entered count towards a verdict.
    pub fn close_block(&mut self, space: &Space) {
        let (latest, pending) = (std::mem::take(&mut self.latest), self.pending);
        self.enter(space, &latest, pending, Cause::Unknown);
        (self.latest, self.pending) = (latest, 0);
    }

    /// Enters the first `count` batches of a `block`. Those that are extreme within the whole block
    /// get this `cause`.
    fn enter(&mut self, space: &Space, block: &[Batch], count: usize, cause: Cause) {
        let ordinary = Ordinary::among(block.iter().map(|batch| batch.loss));
        for [a, b] in block[..count].array_windows().filter(|[a, b]| a.x == b.x) {
            self.variances.add(0.5 * (a.loss - b.loss).powi(2) * a.samples as f64);
        }
        let (_, lowest) = self.levels.get_or_insert((ordinary.level, ordinary.level));
        *lowest = lowest.min(ordinary.level);
        let block_samples = block.iter().map(|batch| batch.samples).sum();
        let is_extreme = |batch: &Batch| ordinary.excess(batch.loss).is_some();
        for run in block[..count].chunk_by(|a, b| is_extreme(a) && is_extreme(b)) {
            for &Batch { ref x, loss, samples } in run {
                let smallest_seen = ordinary.reach * samples as f64;
                let visit = || Visit { inner: space.inner(x).into(), smallest_seen };
                self.visits.offer(samples as f64, visit);
                let Some(excess) = ordinary.excess(loss) else { continue };
                self.extremes.offer(excess.abs() * samples as f64, || {
                    let (x, inner) = (x.as_slice().into(), space.inner(x).into());
                    Extreme {
                        x,
                        inner,
                        loss,
                        samples,
                        excess,
                        block_samples,
                        burst: run.len(),
                        cause,
                    }
                });
            }
        }
    }

    /// Returns the number of chances that the run had to see a rare loss. Samples that share a seed
    /// are one chance, since such a loss strikes all of them or none.
    pub fn independent_samples(&self) -> u64 {
        self.samples - self.repeated_samples
    }

    /// Returns the standard deviation of a sample, as far as repeats at one point have shown it.
    pub fn noise(&self) -> f64 {
        if self.variances.count() > 0 { self.variances.mean().sqrt() } else { 0.0 }
    }

    /// Returns how much one of the run's samples counts, as a share of an independent sample.
    pub(super) fn worth_of_a_sample(&self) -> f64 {
        (1 + self.independent_samples()) as f64 / (1 + self.samples) as f64
    }

    /// Returns the course of the run's mean loss, if its batches hold several samples each.
    pub(crate) fn course_of_batches(&self) -> Option<Course> {
        self.course.filter(|_| self.samples >= 2 * self.batches)
    }

    /// Returns the number of samples in the run, times about how much it has gained.
    pub(super) fn total_gain(&self) -> f64 {
        self.levels.map_or(0.0, |(first, lowest)| (first - lowest) * self.samples as f64)
    }
}
