//! The Idea view's sliders for the baseline c, the probe radius μ, the batch and the fixed cost.

use zoview_charts::Handle;
use zoview_text::round_to;

use super::estimates::{DEFAULT_SAMPLES, DEFAULT_SMOOTHING, Idea, WIDEST_SMOOTHING};
use crate::dashboard::knob::Knob;
use crate::dashboard::knob::sliders::{LINEAR_STEPS, Slider, Sliders};
use crate::dashboard::knob::steps::next_rung;
use crate::dashboard::state::Stage;

/// The values that the keys step μ through.
const SMOOTHINGS: [f64; 10] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0];

pub struct IdeaSliders;

impl Sliders for IdeaSliders {
    fn slider(&self, stage: &Stage, knob: Knob) -> Option<Slider> {
        let pins = stage.view.pins;
        Some(match knob {
            Knob::ManualBaseline => {
                let idea = Idea::of(stage)?;
                Slider::linear(Handle::Baseline, idea.loss_range(stage), idea.baseline)
            }
            Knob::ManualSmoothing => {
                let smoothing = pins.smoothing.unwrap_or(DEFAULT_SMOOTHING);
                Slider::smoothing((-2.0, WIDEST_SMOOTHING.log10()), smoothing)
            }
            Knob::ManualSamples => Slider::samples(pins.samples.unwrap_or(DEFAULT_SAMPLES)),
            Knob::ManualCost => {
                let idea = Idea::of(stage)?;
                Slider::linear(Handle::FixedCost, (0.0, idea.most_cost()), idea.fixed_cost)
            }
            _ => return None,
        })
    }

    fn next(&self, stage: &Stage, slider: Slider, by: isize) -> f64 {
        let next = slider.next(by);
        match (slider.handle, Idea::of(stage)) {
            (Handle::Smoothing, _) => next_rung(&SMOOTHINGS, slider.value, by),
            (Handle::FixedCost, _) => next.max(0.0),
            // A step that would carry c across the curve stops on the curve.
            (Handle::Baseline, Some(idea)) => {
                let on_curve = idea.baseline_on_curve();
                let crosses = (slider.value - on_curve) * (next - on_curve) < 0.0;
                if crosses { on_curve } else { next }
            }
            _ => next,
        }
    }

    /// A drag moves in whole cells, so c snaps onto the curve or onto 0 when it comes near.
    fn dragged_baseline(&self, stage: &Stage, level: f64) -> f64 {
        let Some(idea) = Idea::of(stage) else { return round_to(level, 4) };
        let (low, high) = idea.loss_range(stage);
        let is_near = |stop: &f64| (level - stop).abs() < (high - low) / LINEAR_STEPS;
        [idea.baseline_on_curve(), 0.0].into_iter().find(is_near).unwrap_or(round_to(level, 3))
    }

    fn value_width(&self, _knob: Knob) -> usize {
        4
    }
}
