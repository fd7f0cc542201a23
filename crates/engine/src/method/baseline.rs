//! Where the baseline c of a one-point estimate comes from.
//!
//! Any c that does not depend on the probe's own direction leaves the mean of g as it is. The
//! closer c is to the probes' mean loss, the less g varies.

use super::choices::Baseline;
use super::estimator::Centre;
use super::slots::parameters;
use super::window::{Weighing, Window};
use crate::problem::Draw;

parameters! {
    /// The parameters that choose the baseline. `constant` is the c of [`Baseline::Fixed`].
    pub struct BaselineParams {
        source: Baseline = Baseline,
        fresh_samples: u64 = BaselineSamples,
        constant: f64 = Constant,
        ..weighing: Weighing,
    }
}

impl BaselineParams {
    /// The settings of the paper's Algorithm 1.
    pub const PAPER: Self = Self {
        source: Baseline::Window,
        fresh_samples: 20,
        constant: 0.0,
        weighing: Weighing { distance_weight: 0.1, most: 10 },
    };
}

/// What a run remembers of its earlier iterations, to make baselines from.
#[derive(Clone)]
pub struct Memory<B> {
    pub window: Window<B>,
    /// The mean loss of the last iteration's probes, as it was observed.
    pub last_loss: Option<f64>,
}

impl<B> Memory<B> {
    pub fn new(window_lags: bool) -> Self {
        Self { window: Window::new(window_lags), last_loss: None }
    }

    /// Returns the size of the extra batch that this iteration must draw at x for its baseline, or
    /// None if it needs none. A baseline that looks back needs one only while there is nothing to
    /// look back on, which in the paper is for c₀.
    #[inline]
    pub fn fresh_samples(&self, params: &BaselineParams) -> Option<u64> {
        let is_needed = match params.source {
            Baseline::Window => self.window.is_empty(),
            Baseline::Previous => self.last_loss.is_none(),
            Baseline::Fresh => true,
            Baseline::None | Baseline::Fixed | Baseline::Others => false,
        };
        is_needed.then_some(params.fresh_samples)
    }

    /// Returns this iteration's baseline at `x`. `fresh` holds the answered extra batch, if one
    /// was asked for, and the result is None if its evaluation failed. `evaluate` gives the mean of
    /// f over a past batch at another point.
    #[inline]
    pub fn centre(
        &mut self,
        params: &BaselineParams,
        x: &[f64],
        fresh: &mut [Draw<B>],
        evaluate: &mut impl FnMut(&[f64], &B) -> f64,
    ) -> Option<Centre> {
        if let [fresh] = fresh {
            let loss = fresh.loss()?;
            self.window.open_with(fresh, params.weighing);
            return Some(Centre::Constant(loss));
        }
        Some(match params.source {
            Baseline::Window => {
                Centre::Constant(self.window.baseline(x, params.weighing, evaluate))
            }
            Baseline::Previous => Centre::Constant(self.last_loss?),
            Baseline::Fixed => Centre::Constant(params.constant),
            Baseline::Others => Centre::Others,
            Baseline::None | Baseline::Fresh => Centre::Constant(0.0),
        })
    }
}
