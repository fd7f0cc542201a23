//! How the step size β_k, the smoothing μ_k and the batch size m_k change over a run.

use super::choices::{Batch, Output};
use super::slots::parameters;

/// The step size, smoothing radius and batch size of one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rates {
    /// The step size β_k.
    pub step_size: f64,
    /// The smoothing radius μ_k.
    pub smoothing: f64,
    /// The number m_k of samples in each batch.
    pub batch_size: u64,
}

parameters! {
    /// A schedule of batch sizes: m_k = size + growth·k.
    pub struct Batches {
        size: u64 = BatchSize,
        growth: u64 = BatchGrowth,
    }
}

impl Batches {
    /// Returns one of the paper's two schedules.
    pub fn of(batch: Batch) -> Self {
        match batch {
            Batch::Growing => Self { size: 30, growth: 2 },
            Batch::Single => Self { size: 1, growth: 0 },
        }
    }

    /// Returns the batch size of iteration `k`.
    #[inline]
    pub fn at(self, k: u64) -> u64 {
        self.size + self.growth * k
    }
}

parameters! {
    /// The schedules that the paper's three methods share. β and μ decay geometrically.
    pub struct Decaying {
        step_size: f64 = StepSize,
        step_decay: f64 = StepDecay,
        smoothing: f64 = Smoothing,
        smoothing_decay: f64 = SmoothingDecay,
        min_smoothing: f64 = MinSmoothing,
        output: Output = Output,
        ..batches: Batches,
    }
}

impl Decaying {
    /// Returns the settings that the paper uses for its proposed methods, one-point and two-point.
    pub fn proposed(batch: Batch) -> Self {
        Self {
            step_size: 1e-3,
            step_decay: 0.95,
            smoothing: 0.19,
            smoothing_decay: 0.95,
            min_smoothing: 1e-4,
            output: Output::Last,
            batches: Batches::of(batch),
        }
    }

    /// Returns β_k = β₀·decayᵏ⁺¹, μ_k = max(μ₀γᵏ, μ_min) and m_k, for iteration `schedule.k`.
    #[inline]
    pub fn rates(&self, schedule: &Schedule) -> Rates {
        Rates {
            step_size: schedule.step_size(self.step_size),
            smoothing: (self.smoothing * schedule.smoothing.power).max(self.min_smoothing),
            batch_size: self.batches.at(schedule.k),
        }
    }
}

/// The iteration number, and how far β and μ have decayed by then.
///
/// The decay is kept apart from β₀ and μ₀, so that changing either of those in the middle of a run
/// rescales its whole schedule.
#[derive(Clone)]
pub struct Schedule {
    /// The number of the current iteration, counted from 0.
    pub k: u64,
    step: Decay,
    smoothing: Decay,
}

/// A geometric decay in iteration k.
#[derive(Clone, Copy)]
struct Decay {
    /// The factor that each iteration applies.
    factor: f64,
    /// The factor to the power k.
    power: f64,
}

impl Decay {
    const NONE: Self = Self { factor: 1.0, power: 1.0 };
}

impl Schedule {
    /// The schedule at iteration 0, before any decay factor is set.
    pub const START: Self = Self { k: 0, step: Decay::NONE, smoothing: Decay::NONE };

    /// Sets the decay factors of β and of μ, in that order. If either has changed, both decays are
    /// computed again as if the new factors had applied from the start.
    pub fn set_factors(&mut self, factors: [f64; 2]) {
        if factors != [self.step.factor, self.smoothing.factor] {
            let k = self.k as f64;
            [self.step, self.smoothing] =
                factors.map(|factor| Decay { factor, power: flushed(libm::pow(factor, k)) });
        }
    }

    /// Moves on to the next iteration.
    #[inline]
    pub fn advance(&mut self) {
        self.k += 1;
        self.step.power = flushed(self.step.power * self.step.factor);
        self.smoothing.power = flushed(self.smoothing.power * self.smoothing.factor);
    }

    /// Returns β_k = β₀·decayᵏ⁺¹, where `first` is β₀.
    #[inline]
    pub fn step_size(&self, first: f64) -> f64 {
        first * self.step.power * self.step.factor
    }
}

/// Rounds a negligible `power` to zero. A decaying power would otherwise stick at a subnormal
/// value, which many CPUs multiply very slowly.
#[inline]
fn flushed(power: f64) -> f64 {
    /// The power below which a step is too small to change any bit of x.
    const NEGLIGIBLE: f64 = 1e-200;
    if power < NEGLIGIBLE { 0.0 } else { power }
}
