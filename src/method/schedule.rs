//! β_k, μ_k and m_k.

use super::{Method, Params};

/// What one iteration runs with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rates {
    pub step_size: f64,
    pub smoothing: f64,
    pub batch_size: u64,
}

/// The powers of the two decay factors. They are kept apart from β₀ and μ₀, so that a change to
/// either rescales its whole schedule.
pub struct Schedule {
    pub k: u64,
    step_power: f64,
    smoothing_power: f64,
}

impl Schedule {
    pub fn at(k: u64, params: &Params) -> Self {
        let power = |factor| flushed(libm::pow(factor, k as f64));
        Self {
            k,
            step_power: power(params.step_decay),
            smoothing_power: power(params.smoothing_decay),
        }
    }

    pub fn advance(&mut self, params: &Params) {
        self.k += 1;
        self.step_power = flushed(self.step_power * params.step_decay);
        self.smoothing_power = flushed(self.smoothing_power * params.smoothing_decay);
    }

    /// `progress` is the share of the budget already spent.
    #[inline]
    pub fn rates(&self, params: &Params, progress: f64) -> Rates {
        let (step_size, smoothing) = match params.method {
            Method::Adaptive => (
                params.step_size * libm::pow(params.final_step, progress),
                params.smoothing * libm::pow(params.final_smoothing, progress),
            ),
            _ => (
                params.step_size * self.step_power * params.step_decay,
                (params.smoothing * self.smoothing_power).max(params.min_smoothing),
            ),
        };
        Rates { step_size, smoothing, batch_size: params.batch_at(self.k) }
    }
}

/// Left alone, a power sticks at a subnormal value, which many CPUs multiply very slowly.
/// A step this small changes no bit of x.
fn flushed(power: f64) -> f64 {
    if power < 1e-200 { 0.0 } else { power }
}
