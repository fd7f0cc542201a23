//! How the step size β_k, the smoothing μ_k and the batch size m_k change over a run.

use super::algorithm::parameters;
use super::{Batch, Directions, Output};

/// What one iteration runs with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rates {
    pub step_size: f64,
    pub smoothing: f64,
    pub batch_size: u64,
}

parameters! {
    /// m_k = size + growth·k.
    pub struct Batches {
        size: u64 = BatchSize,
        growth: u64 = BatchGrowth,
    }
}

impl Batches {
    pub fn of(batch: Batch) -> Self {
        match batch {
            Batch::Growing => Self { size: 30, growth: 2 },
            Batch::Single => Self { size: 1, growth: 0 },
        }
    }

    pub fn at(self, k: u64) -> u64 {
        self.size + self.growth * k
    }
}

parameters! {
    /// What the paper's three methods all have.
    pub struct Decaying {
        step_size: f64 = StepSize,
        step_decay: f64 = StepDecay,
        smoothing: f64 = Smoothing,
        smoothing_decay: f64 = SmoothingDecay,
        min_smoothing: f64 = MinSmoothing,
        directions: Directions = Directions,
        output: Output = Output,
        ..batches: Batches,
    }
}

impl Decaying {
    /// The settings of the paper's two proposed methods.
    pub fn proposed(batch: Batch) -> Self {
        Self {
            step_size: 1e-3,
            step_decay: 0.95,
            smoothing: 0.19,
            smoothing_decay: 0.95,
            min_smoothing: 1e-4,
            directions: Directions::Gaussian,
            output: Output::Last,
            batches: Batches::of(batch),
        }
    }

    /// β_k = β₀·decayᵏ⁺¹ and μ_k = max(μ₀γᵏ, μ_min).
    #[inline]
    pub fn rates(&self, schedule: &Schedule) -> Rates {
        Rates {
            step_size: schedule.step_size(self.step_size),
            smoothing: (self.smoothing * schedule.powers[1]).max(self.min_smoothing),
            batch_size: self.batches.at(schedule.k),
        }
    }
}

/// The iteration, and the powers of the factors by which β and μ decay. They are kept apart from
/// β₀ and μ₀, so that a change to either rescales its whole schedule.
#[derive(Clone)]
pub struct Schedule {
    pub k: u64,
    factors: [f64; 2],
    powers: [f64; 2],
}

impl Schedule {
    pub const START: Self = Self { k: 0, factors: [1.0; 2], powers: [1.0; 2] };

    pub fn set_factors(&mut self, factors: [f64; 2]) {
        if factors != self.factors {
            self.factors = factors;
            self.powers = factors.map(|factor| flushed(libm::pow(factor, self.k as f64)));
        }
    }

    #[inline]
    pub fn advance(&mut self) {
        self.k += 1;
        self.powers = [0, 1].map(|i| flushed(self.powers[i] * self.factors[i]));
    }

    #[inline]
    pub fn step_size(&self, first: f64) -> f64 {
        first * self.powers[0] * self.factors[0]
    }
}

/// Left alone, a power sticks at a subnormal value, which many CPUs multiply very slowly.
fn flushed(power: f64) -> f64 {
    /// A step this small changes no bit of x.
    const NEGLIGIBLE: f64 = 1e-200;
    if power < NEGLIGIBLE { 0.0 } else { power }
}
