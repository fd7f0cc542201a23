//! What the user sets by hand to look at, without changing any run: c, μ, the batch, a fixed cost, and prices.

use super::edits::Edit;
use super::{Scene, idea};
use crate::dashboard::knob::{Knob, next_round, next_rung};
use crate::error::{Error, invalid};
use crate::figure::axis::{Ends, Scale};
use crate::figure::{Handle, View};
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
        if let Some(idea) = self.idea() {
            return Some(idea.baseline);
        }
        let here = &self.analysis.probes.result()?.here;
        Some(self.view.pins.baseline.or(here.site.baseline).unwrap_or(here.objective))
    }

    /// The values that a slider spans. For c they do not depend on c, so they hold still in a drag.
    pub fn slider(&self, knob: Knob) -> Option<(Handle, Ends, f64)> {
        let (handle, ends, value) = self.free_slider(knob)?;
        let place = |end: f64| if ends.scale == Scale::Log { end.log10() } else { end };
        let range = self.range(knob).map(|(low, high)| (place(low), place(high)));
        let (low, high) =
            range.filter(|range| range.0.is_finite()).unwrap_or((ends.low, ends.high));
        Some((handle, Ends { low, high, ..ends }, value))
    }

    /// The same without a lesson's range.
    fn free_slider(&self, knob: Knob) -> Option<(Handle, Ends, f64)> {
        let (pins, is_idea) = (self.view.pins, self.view.current == View::Idea);
        match knob {
            Knob::ManualBaseline if is_idea => {
                let idea = self.idea()?;
                let (low, high) = self.level_ends(&idea);
                Some((Handle::Baseline, Ends { scale: Scale::Linear, low, high }, idea.baseline))
            }
            Knob::ManualSmoothing if is_idea => {
                let ends = Ends { scale: Scale::Log, low: -2.0, high: idea::WIDEST.log10() };
                Some((Handle::Smoothing, ends, pins.smoothing.unwrap_or(idea::SMOOTHING)))
            }
            Knob::ManualCost => {
                let idea = self.idea()?;
                let ends = Ends { scale: Scale::Linear, low: 0.0, high: idea.most_cost() };
                Some((Handle::FixedCost, ends, idea.fixed_cost))
            }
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
                let smoothing = pins.smoothing.unwrap_or(self.smoothing());
                let ends = Ends { scale: Scale::Log, low: -3.0, high: 0.0 };
                Some((Handle::Smoothing, ends, smoothing))
            }
            Knob::ManualSamples => {
                let usual = if is_idea { idea::SAMPLES } else { SAMPLES };
                let ends = Ends { scale: Scale::Log, low: 2f64.log10(), high: 3.0 };
                Some((Handle::Samples, ends, pins.samples.unwrap_or(usual) as f64))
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

    /// In the Idea view, the c that lies on the curve. Keys and drags stop there.
    fn on_curve(&self) -> Option<f64> {
        Some(round_to(self.idea()?.objective(), 3))
    }

    /// Takes c from 0 onto the curve, or from anywhere else to 0.
    pub fn toggled_baseline(&self) -> Result<Edit, Error> {
        let on_curve = self.on_curve().filter(|_| self.baseline() == Some(0.0));
        self.set_manual(Knob::ManualBaseline, on_curve.unwrap_or(0.0))
    }

    /// The c for a drag to `level`, which may fall short of the curve or of 0 by a cell.
    pub fn dragged_baseline(&self, level: f64) -> f64 {
        let Some(((_, ends, _), on_curve)) =
            self.free_slider(Knob::ManualBaseline).zip(self.on_curve())
        else {
            return round_to(level, 4);
        };
        let is_near = |stop: &f64| (level - stop).abs() < (ends.high - ends.low) / BASELINE_STEPS;
        [on_curve, 0.0].into_iter().find(is_near).unwrap_or(round_to(level, 3))
    }

    pub fn nudge_manual(&self, knob: Knob, by: isize) -> Result<Edit, Error> {
        let value = match (knob, self.slider(knob)) {
            (Knob::Variable(index), _) => {
                let scale = self.environment().variables()[index].scale_in_use();
                self.manual_x()[index] + by as f64 * scale / VARIABLE_STEPS
            }
            (Knob::ManualBaseline | Knob::ManualCost, Some((_, ends, now))) => {
                let step = round_to((ends.high - ends.low) / BASELINE_STEPS, 1);
                // From between two stops, it goes to the next one.
                let stop = round_to(now / step, 9);
                let stop = if by > 0 { stop.floor() + 1.0 } else { stop.ceil() - 1.0 };
                let next = round_to(stop * step, 12);
                match self.on_curve() {
                    _ if knob == Knob::ManualCost => next.max(0.0),
                    Some(level) if (now - level) * (next - level) < 0.0 => level,
                    _ => next,
                }
            }
            (Knob::ManualSmoothing, Some((.., now))) if self.view.current == View::Idea => {
                next_rung(&[0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0], now, by)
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
            Knob::ManualCost => pins.fixed_cost = Some(value),
            Knob::Variable(index) if value.abs() < 1e100 => {
                self.check_manual_x()?;
                let variable = &self.environment().variables()[index];
                let mut manual_x = self.manual_x();
                manual_x[index] = value.clamp(variable.min(), variable.max());
                return Ok(Edit::MoveTo(manual_x));
            }
            _ => return Err(invalid!("expected a finite number, not {value}")),
        }
        pins.check().map(|()| Edit::Pin(pins))
    }
}
