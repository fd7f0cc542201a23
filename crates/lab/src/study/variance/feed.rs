//! Answers the requests of a lane that is being measured.
//!
//! The lane first runs on real samples, and each batch is recorded. It then runs again from the
//! same seed, and is told only a part of each loss. The difference between two such runs is what
//! that part contributes to the estimate.

use zoview_engine::problem::{Draw, Exact, Halted, Observation, Oracle, SeedSource};
use zoview_engine::stream::Stream;
use zoview_engine::vector::squared_distance;
use zoview_work::cancel::Cancel;

use super::gauge::Gauge;
use crate::problems::{RunState, Sample};

/// A point counts as x itself if its squared distance from x is below this.
const NO_DISTANCE: f64 = 1e-200;
/// Two probes count as mirror images if they miss that by less than this share of their distance.
const MIRROR_TOLERANCE: f64 = 1e-9;

/// What a repeated run is told in place of the loss at a probe x + d.
///
/// A batch at x itself and a past batch that is evaluated again serve only to make a baseline, and
/// keep their real losses in every run.
#[derive(Clone, Copy)]
pub enum Substitute {
    /// F(x) plus this constant.
    Level(f64),
    /// The even part of F, which is (F(x + d) + F(x − d)) / 2.
    Even,
    /// The exact F(x + d).
    Exact,
    /// The tangent F(x) + ∇F(x)·d.
    Tangent,
}

/// What F is around one probe x + d, less F(x).
#[derive(Clone, Copy)]
struct Heights {
    /// At the probe.
    ahead: f64,
    /// At its mirror image, x − d.
    behind: f64,
    /// On the tangent at x.
    tangent: f64,
}

/// One batch of the real run.
struct Recorded {
    /// A checksum of the batch's point, which shows whether a repeated run asks for the same one.
    checksum: f64,
    loss: f64,
    sample: Sample,
    /// The batch's loss at x, once a run has asked for it.
    at_x: Option<f64>,
    /// None for a batch that only makes a baseline, and if the feed is not to be repeated.
    heights: Option<Heights>,
}

/// The problem as a lane meets it while it is measured. A batch is known by its index.
pub struct Feed<'a> {
    gauge: &'a Gauge<'a>,
    run: RunState,
    /// Once this is set, no more requests are answered.
    cancel: &'a Cancel,
    batches: Vec<Recorded>,
    /// Whether the heights of F are recorded, so that the run can be repeated.
    is_repeatable: bool,
    /// While a run is repeated, what it is told and the index of its next batch.
    repeat: Option<(Substitute, usize)>,
    /// The last probe's mirror image, whose heights are that probe's in reverse.
    mirror: Vec<f64>,
    /// The request that is passed on to the problem. It is kept so that its memory is reused.
    request: [Draw<Sample>; 1],
    /// Whether the samples of one estimate are shared out among the probes of each request,
    /// whatever it asks for. That is the only way to set the cost of a user's own method.
    pub sets_sizes: bool,
    /// The samples that have been drawn.
    pub samples: u64,
    /// Whether a batch has been drawn at a point other than x.
    pub has_probed: bool,
}

impl<'a> Feed<'a> {
    pub fn new(gauge: &'a Gauge<'a>, rng: Stream, is_repeatable: bool, cancel: &'a Cancel) -> Self {
        Self {
            gauge,
            run: RunState::new(rng),
            cancel,
            batches: Vec::new(),
            is_repeatable,
            repeat: None,
            mirror: Vec::new(),
            request: [Draw::at(Vec::new(), 0)],
            sets_sizes: false,
            samples: 0,
            has_probed: false,
        }
    }

    /// Goes back to the first batch, and from now on answers with the `substitute` losses.
    pub fn repeat_with(&mut self, substitute: Substitute) {
        self.repeat = Some((substitute, 0));
    }

    fn is_at_x(&self, point: &[f64]) -> bool {
        squared_distance(point, &self.gauge.point) < NO_DISTANCE
    }

    /// Draws `size` real samples for `draw`, records them, and returns their mean loss.
    fn draw(&mut self, draw: &Draw<usize>, size: u64) -> Result<f64, Halted> {
        let (problem, [request]) = (self.gauge.problem, &mut self.request);
        problem.space.outer(&draw.point, &mut request.outer).clone_into(&mut request.point);
        request.outer.clear();
        (request.size, request.seed_source) = (size, draw.seed_source);
        problem.environment.answer(&mut self.request, &mut self.run, self.cancel)?;
        let Observation { loss, batch: sample } = self.request[0].observed.take().ok_or(Halted)?;

        // A batch at x that shares its seed is one side of a difference, and so counts as a probe.
        let is_baseline = draw.seed_source == SeedSource::Own && self.is_at_x(&draw.point);
        let needs_heights = self.is_repeatable && !is_baseline;
        let heights = if needs_heights { Some(self.heights(&draw.point)) } else { None };
        let (checksum, loss) = (checksum(&draw.point), loss + problem.level);
        self.batches.push(Recorded { checksum, loss, sample, at_x: None, heights });
        Ok(loss)
    }

    /// Returns the heights of F around `probe`. The second probe of a mirrored pair reuses those of
    /// the first, since computing F is most of a measurement's work.
    fn heights(&mut self, probe: &[f64]) -> Heights {
        let Gauge { problem, point, objective, gradient, .. } = self.gauge;
        let tolerance = MIRROR_TOLERANCE.powi(2) * squared_distance(probe, point);
        if let Some(last) = self.batches.last().and_then(|batch| batch.heights)
            && squared_distance(probe, &self.mirror) <= tolerance
        {
            self.mirror.fill(f64::INFINITY);
            return Heights { ahead: last.behind, behind: last.ahead, tangent: -last.tangent };
        }
        self.mirror.clear();
        self.mirror.extend(point.iter().zip(probe).map(|(x, probe)| 2.0 * x - probe));
        let offsets = probe.iter().zip(point).map(|(probe, x)| probe - x);
        Heights {
            ahead: problem.objective(probe) - objective,
            behind: problem.objective(&self.mirror) - objective,
            tangent: offsets.zip(gradient).map(|(offset, slope)| offset * slope).sum(),
        }
    }

    /// Returns the substitute loss of the recorded batch with this `index`. It fails if the run now
    /// asks for another point, as a method does whose probes depend on the losses.
    fn recall(&self, index: usize, point: &[f64], substitute: Substitute) -> Result<f64, Halted> {
        let batch = self.batches.get(index).ok_or(Halted)?;
        if batch.checksum != checksum(point) {
            return Err(Halted);
        }
        let Some(Heights { ahead, behind, tangent }) = batch.heights else { return Ok(batch.loss) };
        let height = match substitute {
            Substitute::Level(constant) => constant,
            Substitute::Even => 0.5 * (ahead + behind),
            Substitute::Exact => ahead,
            Substitute::Tangent => tangent,
        };
        Ok(self.gauge.objective + height)
    }
}

/// Returns a number that differs between two points, unless they are equal or chosen to fool it.
fn checksum(point: &[f64]) -> f64 {
    point.iter().zip(1..).map(|(x, place)| x * f64::from(place)).sum()
}

impl Oracle for Feed<'_> {
    type Batch = usize;

    fn answer(&mut self, draws: &mut [Draw<usize>]) -> Result<(), Halted> {
        if self.cancel.is_set() {
            return Err(Halted);
        }
        if let Some((substitute, first)) = self.repeat {
            self.repeat = Some((substitute, first + draws.len()));
            for (batch, draw) in (first..).zip(draws) {
                let loss = self.recall(batch, &draw.point, substitute)?;
                draw.observed = Some(Observation { loss, batch });
            }
            return Ok(());
        }
        let is_probing = draws.iter().any(|draw| !self.is_at_x(&draw.point));
        self.has_probed |= is_probing;
        let share = (self.gauge.samples / draws.len().max(1) as u64).max(1);
        for draw in draws {
            let size = if self.sets_sizes && is_probing { share } else { draw.size };
            let (batch, loss) = (self.batches.len(), self.draw(draw, size)?);
            draw.observed = Some(Observation { loss, batch });
            self.samples += size;
        }
        Ok(())
    }

    fn evaluate(&mut self, point: &[f64], &batch: &usize) -> f64 {
        let (is_at_x, problem) = (self.is_at_x(point), self.gauge.problem);
        let Recorded { sample, at_x, .. } = &mut self.batches[batch];
        let mut evaluate = || {
            let mut buffer = Vec::new();
            let x = problem.space.outer(point, &mut buffer);
            sample.loss_at(x, &mut self.run, self.cancel) + problem.level
        };
        if is_at_x { *at_x.get_or_insert_with(evaluate) } else { evaluate() }
    }
}
