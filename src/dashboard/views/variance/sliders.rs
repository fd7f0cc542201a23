//! The Variance view's sliders for the baseline c, the probe radius μ and the batch. Each follows
//! a default until the user moves it.

use zoview_charts::Handle;
use zoview_text::{score, significant};

use super::requests;
use crate::dashboard::knob::Knob;
use crate::dashboard::knob::sliders::{Slider, Sliders};
use crate::dashboard::state::Stage;

/// The slider for c reaches this many times as far from the best c as the farthest of 0, F(x) and
/// the lane's own baseline.
const BASELINE_REACH: f64 = 1.25;

/// Returns the baseline c of the plain one-point estimator: the user's value, or else the lane's
/// own baseline, or else the exact F(x). Returns None until the first measurement has arrived.
pub fn baseline(stage: &Stage) -> Option<f64> {
    let here = &stage.analysis.variance.probes.result()?.here;
    Some(stage.view.pins.baseline.or(here.site.baseline).unwrap_or(here.objective))
}

pub struct VarianceSliders;

impl Sliders for VarianceSliders {
    fn slider(&self, stage: &Stage, knob: Knob) -> Option<Slider> {
        match knob {
            // The range does not depend on the user's c, so the track holds still during a drag.
            Knob::ManualBaseline => {
                let here = &stage.analysis.variance.probes.result()?.here;
                let best = here.parabola.best_constant;
                let marks = [0.0, here.objective, here.site.baseline.unwrap_or(best)];
                let farthest = marks.iter().map(|c| (c - best).abs()).fold(1e-3, f64::max);
                let reach = BASELINE_REACH * farthest;
                Some(Slider::linear(
                    Handle::Baseline,
                    (best - reach, best + reach),
                    baseline(stage)?,
                ))
            }
            Knob::ManualSmoothing => {
                Some(Slider::smoothing((-3.0, 0.0), requests::smoothing(stage)))
            }
            Knob::ManualSamples => Some(Slider::samples(requests::samples(stage))),
            _ => None,
        }
    }

    fn text(&self, stage: &Stage, knob: Knob, value: f64) -> String {
        match knob {
            Knob::ManualBaseline => score(value),
            // The lane's μ decays at every iteration, and further digits would flicker.
            Knob::ManualSmoothing if self.is_unset(stage, knob) => significant(value, 2),
            _ => significant(value, 4),
        }
    }

    fn is_unset(&self, stage: &Stage, knob: Knob) -> bool {
        match knob {
            Knob::ManualBaseline => stage.view.pins.baseline.is_none(),
            Knob::ManualSmoothing => stage.view.pins.smoothing.is_none(),
            Knob::ManualSamples => stage.view.pins.samples.is_none(),
            _ => false,
        }
    }

    fn value_width(&self, knob: Knob) -> usize {
        if knob == Knob::ManualSamples { 4 } else { 6 }
    }
}
