//! Sliders: the knobs for c, μ, the batch and the fixed cost, which change what a view measures.
//!
//! Each view that has sliders implements [`Sliders`] to give them their ranges and steps.

use zoview_charts::Handle;
use zoview_charts::axis::{Ends, Scale};
use zoview_text::{round_to, significant};

use super::steps::{next_round, next_rung};
use super::{Knob, taught};
use crate::dashboard::state::Stage;
use crate::dashboard::views;

/// The number of key presses that take a linear slider from one end to the other, roughly.
pub const LINEAR_STEPS: f64 = 20.0;

/// A slider as it stands.
#[derive(Clone, Copy)]
pub struct Slider {
    /// What a drag along the slider's track moves.
    pub handle: Handle,
    /// The range of the track. On a log scale, the ends are powers of ten.
    pub ends: Ends,
    pub value: f64,
}

impl Slider {
    pub fn linear(handle: Handle, (low, high): (f64, f64), value: f64) -> Self {
        Self { handle, ends: Ends { scale: Scale::Linear, low, high }, value }
    }

    /// Returns a slider for μ whose track goes from 10^`low` to 10^`high`.
    pub fn smoothing((low, high): (f64, f64), value: f64) -> Self {
        Self { handle: Handle::Smoothing, ends: Ends { scale: Scale::Log, low, high }, value }
    }

    /// Returns a slider for the samples in one estimate, whose track goes from 2 to 1,000.
    pub fn samples(value: u64) -> Self {
        let ends = Ends { scale: Scale::Log, low: 2f64.log10(), high: 3.0 };
        Self { handle: Handle::Samples, ends, value: value as f64 }
    }

    /// Returns the slider's value after one key press up (`by` is 1) or down (−1).
    pub fn next(&self, by: isize) -> f64 {
        match self.handle {
            Handle::Samples => {
                next_rung(&[2.0, 4.0, 10.0, 30.0, 100.0, 300.0, 1000.0], self.value, by)
            }
            Handle::Smoothing => next_round(self.value, by).clamp(1e-6, 10.0),
            _ => {
                let step = round_to((self.ends.high - self.ends.low) / LINEAR_STEPS, 1);
                // A value between two multiples of the step goes to the next multiple.
                let multiple = round_to(self.value / step, 9);
                let next = if by > 0 { multiple.floor() + 1.0 } else { multiple.ceil() - 1.0 };
                round_to(next * step, 12)
            }
        }
    }
}

/// How one view's sliders behave.
pub trait Sliders {
    /// Returns the slider for `knob` with its full range, ignoring any lesson's limits. Returns
    /// None if the knob is no slider in this view, or needs a measurement that has not arrived.
    fn slider(&self, stage: &Stage, knob: Knob) -> Option<Slider>;

    /// Returns the value of a slider after one key press up (`by` is 1) or down (−1).
    fn next(&self, _stage: &Stage, slider: Slider, by: isize) -> f64 {
        slider.next(by)
    }

    /// Returns the baseline c to set when the mouse is dragged to the value `level`.
    fn dragged_baseline(&self, _stage: &Stage, level: f64) -> f64 {
        round_to(level, 4)
    }

    /// Returns the `value` of a knob's slider as the screen writes it.
    fn text(&self, _stage: &Stage, _knob: Knob, value: f64) -> String {
        significant(value, 4)
    }

    /// Whether `knob` has a default value that the user has not overridden, and is drawn dimmed.
    fn is_unset(&self, _stage: &Stage, _knob: Knob) -> bool {
        false
    }

    /// Returns the number of columns to reserve for the value of `knob`, so that its track does
    /// not shift as the value changes.
    fn value_width(&self, knob: Knob) -> usize;
}

/// Returns the open view's slider for `knob`. If the open lesson's step limits the knob, the
/// slider's track covers just that range.
pub fn slider(stage: &Stage, knob: Knob) -> Option<Slider> {
    let mut slider = views::open(stage).sliders().slider(stage, knob)?;
    if let Some((low, high)) = taught::range(stage, knob) {
        let is_log = slider.ends.scale == Scale::Log;
        let (low, high) = if is_log { (low.log10(), high.log10()) } else { (low, high) };
        if low.is_finite() {
            slider.ends = Ends { low, high, ..slider.ends };
        }
    }
    Some(slider)
}
