//! The source of one lane's samples. It picks the current week's problem, adds the fixed cost and
//! the shock to each loss, and keeps count of regret while the week changes.

use zoview_engine::draw::normal;
use zoview_engine::library::Ledger;
use zoview_engine::problem::{Draw, Halted, Observation, Oracle};
use zoview_engine::stream::{Purpose, Seed, Stream};
use zoview_work::cancel::Cancel;

use super::calendar::Calendar;
use super::detail::DrawnBatch;
use super::instance::Instance;
use super::outcome::{HIGHEST_SCORE, Regrets};
use super::settings::Settings;
use super::tweak::Tweak;
use crate::problems::{Calls, Constant, Environment, RunState, Sample};

/// Generates the shock s, a disturbance of the loss that wanders slowly. At each batch,
/// s ← R·s + √(1 − R²)·SD·N(0, 1), which is an AR(1) process with standard deviation SD.
#[derive(Clone)]
struct Shock {
    /// The correlation R between one batch's shock and the next.
    memory: f64,
    /// The standard deviation of each innovation, √(1 − R²)·SD.
    spread: f64,
    rng: Stream,
}

/// Sums of regret over the samples drawn so far. The regret of a point is F there minus the best
/// known F of the current week.
#[derive(Clone, Default)]
struct RegretSums {
    /// The lane's position during the current iteration.
    position: Vec<f64>,
    /// A week, and the regret of `position` in that week, once it has been computed.
    cached: Option<(usize, f64)>,
    samples: f64,
    /// The sum of the regret of the lane's position when each sample was drawn.
    regret: f64,
    /// The sum of the regret of the point at which each sample was drawn.
    posted: f64,
}

/// The problem as one lane meets it at the current moment of its run.
#[derive(Clone)]
pub struct LaneOracle<'p> {
    pub instance: &'p Instance,
    pub calendar: Calendar,
    /// The index of the week in which the last batch was drawn.
    pub week: usize,
    /// The sample clock at the start of the next batch. It is kept only if the week can change.
    clock: f64,
    /// How far each sample advances the clock. It is 1, unless the protocol charges for only some
    /// of the samples.
    charge_per_sample: f64,
    /// The constant that is added to every loss.
    pub fixed_cost: f64,
    /// The shock that was added to the last batch's loss.
    pub shock: f64,
    /// None if the model has no shock.
    shocks: Option<Shock>,
    pub run: RunState,
    /// The mean loss of the last iteration's batches, without the fixed cost and the shock. None if
    /// F can be computed exactly, in which case nothing needs this mean.
    pub mean_seen: Option<f64>,
    /// The record of the losses drawn, without the fixed cost and the shock. It stays empty if F
    /// can be computed exactly.
    pub ledger: Ledger,
    /// None unless the week can change, because the sums take an exact F for every batch.
    sums: Option<Box<RegretSums>>,
    /// While this is Some, each batch is appended to it, so that an iteration can be inspected.
    pub log: Option<Vec<DrawnBatch>>,
}

impl<'p> LaneOracle<'p> {
    /// Creates the oracle for the start of a run. `tweaks` tell it only whether the week can
    /// change: the runner applies each tweak when it falls due.
    pub fn new(
        instance: &'p Instance,
        seed: Seed,
        settings: &Settings,
        tweaks: &[Tweak],
        charge_per_sample: f64,
    ) -> Self {
        let memory = settings.model[Constant::ShockMemory];
        let sd = settings.model[Constant::Shock];
        let spread = (1.0 - memory * memory).sqrt() * sd;
        Self {
            instance,
            calendar: Calendar::new(settings, &[]),
            week: 0,
            clock: 0.0,
            charge_per_sample,
            fixed_cost: settings.model[Constant::FixedCost],
            shock: 0.0,
            shocks: (sd > 0.0).then(|| Shock { memory, spread, rng: seed.stream(Purpose::Shock) }),
            run: RunState::new(seed.stream(Purpose::Samples)),
            mean_seen: instance.exact(0).is_none().then_some(0.0),
            ledger: Ledger::default(),
            sums: settings.is_changing(tweaks).then(Box::default),
            log: None,
        }
    }

    /// Returns the problem instance of the current week.
    pub fn environment(&self) -> &'p dyn Environment {
        &*self.instance.weeks[self.week]
    }

    /// Evaluates a past batch at `x`, with the current fixed cost and the shock that the batch had
    /// when it was drawn.
    #[inline(always)]
    pub fn loss_at(&mut self, x: &[f64], sample: &Sample, cancel: &Cancel) -> f64 {
        sample.loss_at(x, &mut self.run, cancel) + (self.fixed_cost + sample.shock)
    }

    /// Draws each of the batches in `draws`, and writes its loss and its data to that draw.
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
            draws.iter().for_each(|draw| self.ledger.add(&self.instance.space, draw));
        }
        draws.iter_mut().for_each(|draw| self.add_cost_and_shock(draw));
        Ok(())
    }

    /// Advances the shock, adds it and the fixed cost to a draw's loss, and logs the draw if asked
    /// to.
    #[inline(always)]
    fn add_cost_and_shock(&mut self, draw: &mut Draw<Sample>) {
        if let Some(Shock { memory, spread, rng }) = &mut self.shocks {
            self.shock = *memory * self.shock + *spread * normal(rng);
        }
        let Some(Observation { loss, batch }) = &mut draw.observed else { return };
        *loss += self.fixed_cost + self.shock;
        batch.shock = self.shock;
        if let Some(log) = &mut self.log {
            let (loss, sample) = (*loss, batch.clone());
            log.push(DrawnBatch { point: draw.x().to_vec(), size: draw.size, loss, sample });
        }
    }

    /// See [`Calls::checks_fully`].
    pub fn checks_fully(&self) -> bool {
        self.instance.problem.calls().is_none_or(Calls::checks_fully)
    }

    /// Whether the week can change during this run.
    pub fn is_changing(&self) -> bool {
        self.sums.is_some()
    }

    /// Records the lane's position, whose regret is counted for each batch of the coming iteration.
    pub(super) fn stand_at(&mut self, position: &[f64]) {
        if let Some(sums) = &mut self.sums {
            position.clone_into(&mut sums.position);
            sums.cached = None;
        }
    }

    /// Returns the lane's regrets so far, given `objective`, the value of F at its position.
    /// Returns None if the week cannot change or no sample has been counted.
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

    /// Moves to the week in which the next batch begins, and adds that batch, of `size` samples at
    /// `x`, to the sums of regret.
    fn count_regret(&mut self, x: &[f64], size: f64) {
        let Some(sums) = &mut self.sums else { return };
        self.week = self.calendar.week_at(self.clock as u64);
        let week = self.week;
        let Some(model) = self.instance.exact(week) else { return };
        let Some(best) = self.instance.best(week) else { return };
        let regret = |x: &[f64]| (model.objective(x) - best.objective).min(HIGHEST_SCORE);
        let standing = match sums.cached {
            Some((cached_week, standing)) if cached_week == week => standing,
            _ => regret(&sums.position),
        };
        sums.cached = Some((week, standing));
        sums.samples += size;
        sums.regret += size * standing;
        sums.posted += size * regret(x);
        self.clock += size * self.charge_per_sample;
    }
}

/// Returns the mean loss over the draws that gave a finite one, weighted by their batch sizes. It
/// is NaN if none did.
fn mean_loss(draws: &[Draw<Sample>]) -> f64 {
    let (mut sum, mut samples) = (0.0, 0.0);
    for draw in draws {
        if let Some(observed) = &draw.observed
            && observed.loss.is_finite()
        {
            sum += observed.loss * draw.size as f64;
            samples += draw.size as f64;
        }
    }
    sum / samples
}

/// Makes a [`LaneOracle`] an [`Oracle`] for one iteration, by pairing it with the flag that
/// interrupts a wait for a simulator.
pub(super) struct Cancellable<'a, 'p>(pub &'a mut LaneOracle<'p>, pub &'a Cancel);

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
