//! The problem as one lane meets it from moment to moment: the week, the fixed cost and the shock.

use super::{Calendar, DrawnBatch, Instance, Regrets, Settings, Tweak, is_changing};
use crate::draw::normal;
use crate::problem::{Exact, Oracle};
use crate::problems::{Constant, Sample, World};
use crate::stream::{Purpose, Seed, Stream};

/// A batch keeps the shock that it met.
#[derive(Clone)]
pub struct Batch {
    pub sample: Sample,
    pub shock: f64,
}

/// s ← R·s + √(1 − R²)·SD·N(0, 1), at each batch.
#[derive(Clone)]
struct Shock {
    memory: f64,
    spread: f64,
    rng: Stream,
}

/// Sums over the samples drawn so far.
#[derive(Clone, Default)]
struct RegretSums {
    /// Where the lane stands during this iteration, and its regret there in the week last seen.
    position: Vec<f64>,
    known: Option<(usize, f64)>,
    samples: f64,
    regret: f64,
    posted: f64,
}

#[derive(Clone)]
pub struct LaneOracle<'p> {
    pub instance: &'p Instance,
    pub calendar: Calendar,
    /// The week of the last sample drawn.
    pub week: usize,
    clock: f64,
    /// What the clock gains with each sample. It is 1 unless the protocol charges fewer.
    tick: f64,
    pub fixed_cost: f64,
    pub shock: f64,
    wander: Option<Shock>,
    rng: Stream,
    /// Only while the week changes, since it takes an exact F for every batch.
    sums: Option<Box<RegretSums>>,
    /// The batches of an iteration that is being laid open.
    pub log: Option<Vec<DrawnBatch>>,
}

impl<'p> LaneOracle<'p> {
    pub fn new(
        instance: &'p Instance,
        seed: Seed,
        settings: &Settings,
        tweaks: &[Tweak],
        tick: f64,
    ) -> Self {
        let (memory, spread) =
            (settings.model[Constant::ShockMemory], settings.model[Constant::Shock]);
        let shock = || Shock {
            memory,
            spread: (1.0 - memory * memory).sqrt() * spread,
            rng: seed.stream(Purpose::Shock),
        };
        Self {
            instance,
            calendar: Calendar::new(settings, &[]),
            week: 0,
            clock: 0.0,
            tick,
            fixed_cost: settings.model[Constant::FixedCost],
            shock: 0.0,
            wander: (spread > 0.0).then(shock),
            rng: seed.stream(Purpose::Samples),
            sums: is_changing(settings, tweaks).then(Box::default),
            log: None,
        }
    }

    pub fn world(&self) -> &'p World {
        &self.instance.worlds[self.week]
    }

    #[inline(always)]
    pub fn loss(&self, x: &[f64], batch: &Batch) -> f64 {
        self.world().evaluate(x, &batch.sample) + (self.fixed_cost + batch.shock)
    }

    /// Adds the fixed cost and the next shock to a sample that has just been drawn.
    #[inline(always)]
    pub fn receive(&mut self, x: &[f64], size: u64, sample: Sample) -> (f64, Batch) {
        if let Some(Shock { memory, spread, rng }) = &mut self.wander {
            self.shock = *memory * self.shock + *spread * normal(rng);
        }
        let batch = Batch { sample, shock: self.shock };
        let loss = self.loss(x, &batch);
        if let Some(log) = &mut self.log {
            log.push(DrawnBatch { point: x.to_vec(), size, loss, sample: batch.sample.clone() });
        }
        (loss, batch)
    }

    pub fn is_changing(&self) -> bool {
        self.sums.is_some()
    }

    /// Notes where the lane stands for the batches to come.
    pub fn stand_at(&mut self, position: &[f64]) {
        if let Some(sums) = &mut self.sums {
            position.clone_into(&mut sums.position);
            sums.known = None;
        }
    }

    /// `objective` is the lane's F now.
    pub fn regrets(&self, objective: f64) -> Option<Regrets> {
        let RegretSums { samples, regret, posted, .. } =
            *self.sums.as_deref().filter(|sums| sums.samples > 0.0)?;
        Some(Regrets {
            regret: objective - self.instance.best(self.week).objective,
            mean_regret: regret / samples,
            posted_regret: posted / samples,
            probing_cost: posted - regret,
        })
    }

    /// Moves to the week in which a batch at `x` begins, and books that batch.
    fn book(&mut self, x: &[f64], size: f64) {
        let Some(sums) = &mut self.sums else { return };
        self.week = self.calendar.week_at(self.clock as u64);
        let (week, instance) = (self.week, self.instance);
        let regret = |x: &[f64]| {
            (instance.worlds[week].objective(x) - instance.best(week).objective)
                .min(super::runner::HIGHEST_SCORE)
        };
        let standing = sums
            .known
            .filter(|known| known.0 == week)
            .map_or_else(|| regret(&sums.position), |known| known.1);
        sums.known = Some((week, standing));
        sums.samples += size;
        sums.regret += size * standing;
        sums.posted += size * regret(x);
        self.clock += size * self.tick;
    }
}

impl Oracle for LaneOracle<'_> {
    type Batch = Batch;

    fn stream(&mut self) -> &mut Stream {
        &mut self.rng
    }

    #[inline(always)]
    fn observe(&mut self, x: &[f64], size: u64) -> (f64, Batch) {
        if self.sums.is_some() {
            self.book(x, size as f64);
        }
        let sample = self.world().draw(x, size, &mut self.rng);
        self.receive(x, size, sample)
    }

    #[inline(always)]
    fn evaluate(&mut self, x: &[f64], batch: &Batch) -> f64 {
        self.loss(x, batch)
    }
}
