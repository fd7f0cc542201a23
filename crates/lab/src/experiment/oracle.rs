//! The problem as one lane meets it from moment to moment: the week, the fixed cost and the shock.

use super::calendar::Calendar;
use super::detail::DrawnBatch;
use super::instance::Instance;
use super::outcome::{HIGHEST_SCORE, Regrets};
use super::settings::Settings;
use super::tweak::Tweak;
use crate::problems::{Constant, Environment, RunState, Sample};
use zoview_engine::draw::normal;
use zoview_engine::problem::{Draw, Halted, Observation, Oracle};
use zoview_engine::stream::{Purpose, Seed, Stream};
use zoview_work::cancel::Cancel;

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
    shocks: Option<Shock>,
    pub run: RunState,
    /// The mean loss of the last draws before any cost or shock. It is kept only where F is not known.
    pub mean_seen: Option<f64>,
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
        let memory = settings.model[Constant::ShockMemory];
        let sd = settings.model[Constant::Shock];
        let spread = (1.0 - memory * memory).sqrt() * sd;
        Self {
            instance,
            calendar: Calendar::new(settings, &[]),
            week: 0,
            clock: 0.0,
            tick,
            fixed_cost: settings.model[Constant::FixedCost],
            shock: 0.0,
            shocks: (sd > 0.0).then(|| Shock { memory, spread, rng: seed.stream(Purpose::Shock) }),
            run: RunState::new(seed.stream(Purpose::Samples)),
            mean_seen: instance.exact(0).is_none().then_some(0.0),
            sums: settings.is_changing(tweaks).then(Box::default),
            log: None,
        }
    }

    pub fn environment(&self) -> &'p dyn Environment {
        &*self.instance.weeks[self.week]
    }

    /// A past batch's loss at `x`, with today's fixed cost and the shock that it met.
    #[inline(always)]
    pub fn loss_at(&mut self, x: &[f64], sample: &Sample, cancel: &Cancel) -> f64 {
        sample.loss_at(x, &mut self.run, cancel) + (self.fixed_cost + sample.shock)
    }

    #[inline(always)]
    pub fn answer(&mut self, draws: &mut [Draw<Sample>], cancel: &Cancel) -> Result<(), Halted> {
        if self.is_changing() {
            // A new week may begin between two draws.
            for draw in draws.chunks_mut(1) {
                self.count_regret(draw[0].x(), draw[0].size as f64);
                self.environment().answer(draw, &mut self.run, cancel)?;
            }
        } else {
            self.environment().answer(draws, &mut self.run, cancel)?;
        }
        if let Some(mean) = &mut self.mean_seen {
            *mean = mean_loss(draws);
        }
        draws.iter_mut().for_each(|draw| self.add_cost_and_shock(draw));
        Ok(())
    }

    #[inline(always)]
    fn add_cost_and_shock(&mut self, draw: &mut Draw<Sample>) {
        if let Some(Shock { memory, spread, rng }) = &mut self.shocks {
            self.shock = *memory * self.shock + *spread * normal(rng);
        }
        let Some(Observation { loss, batch }) = &mut draw.observed else { return };
        (*loss, batch.shock) = (*loss + (self.fixed_cost + self.shock), self.shock);
        if let Some(log) = &mut self.log {
            let (loss, sample) = (*loss, batch.clone());
            log.push(DrawnBatch { point: draw.x().to_vec(), size: draw.size, loss, sample });
        }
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
            regret: objective - self.instance.best(self.week)?.objective,
            mean_regret: regret / samples,
            posted_regret: posted / samples,
            probing_cost: posted - regret,
        })
    }

    /// Moves to the week in which a batch at `x` begins, and adds that batch to the sums.
    fn count_regret(&mut self, x: &[f64], size: f64) {
        let Some(sums) = &mut self.sums else { return };
        self.week = self.calendar.week_at(self.clock as u64);
        let week = self.week;
        let Some(model) = self.instance.exact(week) else { return };
        let Some(best) = self.instance.best(week) else { return };
        let regret = |x: &[f64]| (model.objective(x) - best.objective).min(HIGHEST_SCORE);
        let known = sums.known.filter(|known| known.0 == week);
        let standing = known.map_or_else(|| regret(&sums.position), |known| known.1);
        sums.known = Some((week, standing));
        sums.samples += size;
        sums.regret += size * standing;
        sums.posted += size * regret(x);
        self.clock += size * self.tick;
    }
}

/// Over the samples of the draws that did not fail.
fn mean_loss(draws: &[Draw<Sample>]) -> f64 {
    let losses =
        draws.iter().filter_map(|draw| Some((draw.observed.as_ref()?.loss, draw.size as f64)));
    let add = |(sum, samples), (loss, size)| (sum + loss * size, samples + size);
    let (sum, samples) = losses.filter(|(loss, _)| loss.is_finite()).fold((0.0, 0.0), add);
    sum / samples
}

/// A lane's oracle for one iteration, with the flag that ends a wait for an answer.
pub struct Cancellable<'a, 'p>(pub &'a mut LaneOracle<'p>, pub &'a Cancel);

impl Oracle for Cancellable<'_, '_> {
    type Batch = Sample;

    #[inline(always)]
    fn answer(&mut self, draws: &mut [Draw<Sample>]) -> Result<(), Halted> {
        self.0.answer(draws, self.1)
    }

    #[inline(always)]
    fn evaluate(&mut self, x: &[f64], batch: &Sample) -> f64 {
        self.0.loss_at(x, batch, self.1)
    }
}
