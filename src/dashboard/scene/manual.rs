//! What the user sets by hand to look at, without changing any run: c, μ, the batch, and prices.

use super::Scene;
use super::edits::Edit;
use crate::dashboard::knob::{Knob, next_round, next_rung};
use crate::error::{Error, invalid};
use crate::figure::Handle;
use crate::figure::axis::{Ends, Scale};
use crate::study::variance::SAMPLES;
use crate::text::round_to;

/// Key presses across the parabola, and across a variable's scale.
const BASELINE_STEPS: f64 = 20.0;
const VARIABLE_STEPS: f64 = 40.0;
/// The slider for c goes this many times as far from the best c as the farthest mark on it.
const BASELINE_REACH: f64 = 1.25;

impl Scene<'_> {
    /// The c of the middle cloud: the user's, or else c_k, or else F(x).
    pub fn baseline(&self) -> Option<f64> {
        let here = &self.analysis.probes.result()?.here;
        Some(self.view.pins.baseline.or(here.site.baseline).unwrap_or(here.objective))
    }

    /// The values that a slider spans. For c they do not depend on c, so they hold still in a drag.
    pub fn slider(&self, knob: Knob) -> Option<(Handle, Ends, f64)> {
        let pins = self.view.pins;
        match knob {
            Knob::ManualBaseline => {
                let here = &self.analysis.probes.result()?.here;
                let best = here.parabola.best_constant;
                let marks = [0.0, here.objective, here.site.baseline.unwrap_or(best)];
                let farthest = marks.iter().map(|c| (c - best).abs()).fold(1e-3, f64::max);
                let reach = BASELINE_REACH * farthest;
                let ends = Ends { scale: Scale::Linear, low: best - reach, high: best + reach };
                Some((Handle::Baseline, ends, self.baseline()?))
            }
            Knob::ManualSmoothing => {
                let smoothing = pins.smoothing.unwrap_or(self.status(self.chosen()).smoothing);
                let ends = Ends { scale: Scale::Log, low: -3.0, high: 0.0 };
                Some((Handle::Smoothing, ends, smoothing))
            }
            Knob::ManualSamples => {
                let ends = Ends { scale: Scale::Log, low: 2f64.log10(), high: 3.0 };
                Some((Handle::Samples, ends, pins.samples.unwrap_or(SAMPLES) as f64))
            }
            _ => None,
        }
    }

    /// The point that the user has set, which begins at the start.
    pub fn manual_x(&self) -> Vec<f64> {
        self.view.manual_x.clone().unwrap_or_else(|| self.race.instance().space.start())
    }

    /// What `x` is worth, as its user thinks of it: for pricing, the profit in money.
    pub fn worth(&self, x: &[f64]) -> Option<String> {
        Some(self.race.experiment().problem.show_objective(self.exact()?.objective(x)))
    }

    pub fn nudge_manual(&self, knob: Knob, by: isize) -> Result<Edit, Error> {
        let value = match (knob, self.slider(knob)) {
            (Knob::Variable(index), _) => {
                let scale = self.environment().variables()[index].scale_in_use();
                self.manual_x()[index] + by as f64 * scale / VARIABLE_STEPS
            }
            (Knob::ManualBaseline, Some((_, ends, now))) => {
                let step = round_to((ends.high - ends.low) / BASELINE_STEPS, 1);
                round_to(((now / step).round() + by as f64) * step, 12)
            }
            (Knob::ManualSamples, Some((.., now))) => {
                next_rung(&[2.0, 4.0, 10.0, 30.0, 100.0, 300.0, 1000.0], now, by)
            }
            (_, Some((.., now))) => next_round(now, by).clamp(1e-6, 10.0),
            (_, None) => return Ok(Edit::Nothing),
        };
        self.set_manual(knob, value)
    }

    pub fn set_manual(&self, knob: Knob, value: f64) -> Result<Edit, Error> {
        let mut pins = self.view.pins;
        match knob {
            Knob::ManualBaseline => pins.baseline = Some(value),
            Knob::ManualSmoothing => pins.smoothing = Some(value),
            Knob::ManualSamples => pins.samples = Some(value as u64),
            Knob::Variable(index) if value.abs() < 1e100 => {
                self.check_manual_x()?;
                let variable = &self.environment().variables()[index];
                let mut manual_x = self.manual_x();
                manual_x[index] = value.clamp(variable.min, variable.max);
                return Ok(Edit::MoveTo(manual_x));
            }
            _ => return Err(invalid!("expected a finite number, not {value}")),
        }
        pins.check().map(|()| Edit::Pin(pins))
    }
}
