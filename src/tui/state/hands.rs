//! What the user sets by hand to look at, without changing any run: c, μ, the batch, and prices.

use super::App;
use super::knobs::Knob;
use super::tweaks::{next_round, next_rung};
use crate::error::{Error, invalid};
use crate::figure::Handle;
use crate::figure::axis::{Ends, Scale};
use crate::files::lesson::Pins;

use crate::study::variance::SAMPLES;
use crate::text::round_to;

/// Key presses across the parabola, and across a variable's scale.
const BASELINE_STEPS: f64 = 20.0;
const VARIABLE_STEPS: f64 = 40.0;

impl App {
    /// The c of the middle cloud: the user's, or else c_k, or else F(x).
    pub fn baseline(&self) -> Option<f64> {
        let here = &self.analysis.probes.result()?.here;
        Some(self.sight.pins.baseline.or(here.site.baseline).unwrap_or(here.objective))
    }

    /// The values that a slider spans. For c they do not depend on c, so they hold still in a drag.
    pub fn slider(&self, knob: Knob) -> Option<(Handle, Ends, f64)> {
        let pins = self.sight.pins;
        match knob {
            Knob::HandBaseline => {
                let here = &self.analysis.probes.result()?.here;
                let best = here.parabola.best_constant;
                let marks = [0.0, here.objective, here.site.baseline.unwrap_or(best)];
                let reach = 1.25 * marks.iter().map(|c| (c - best).abs()).fold(1e-3, f64::max);
                Some((
                    Handle::Baseline,
                    Ends { scale: Scale::Linear, low: best - reach, high: best + reach },
                    self.baseline()?,
                ))
            }
            Knob::HandSmoothing => {
                let smoothing = pins.smoothing.unwrap_or(self.status(self.chosen()).smoothing);
                Some((
                    Handle::Smoothing,
                    Ends { scale: Scale::Log, low: -3.0, high: 0.0 },
                    smoothing,
                ))
            }
            Knob::HandSamples => {
                let samples = pins.samples.unwrap_or(SAMPLES) as f64;
                Some((
                    Handle::Samples,
                    Ends { scale: Scale::Log, low: 2f64.log10(), high: 3.0 },
                    samples,
                ))
            }
            _ => None,
        }
    }

    /// The point that the user has set, which begins at the start.
    pub fn hand(&self) -> Vec<f64> {
        let space = &self.session.race.instance().space;
        self.sight.hand.clone().unwrap_or_else(|| space.start())
    }

    /// What `x` is worth, as its user thinks of it: for pricing, the profit in money.
    pub fn worth(&self, x: &[f64]) -> Option<String> {
        Some(self.session.race.experiment().problem.show_objective(self.exact()?.objective(x)))
    }

    pub(super) fn nudge_hand(&mut self, knob: Knob, by: isize) -> Result<(), Error> {
        let value = match (knob, self.slider(knob)) {
            (Knob::Variable(index), _) => {
                let scale = self.environment().variables()[index].scale_in_use();
                self.hand()[index] + by as f64 * scale / VARIABLE_STEPS
            }
            (Knob::HandBaseline, Some((_, ends, now))) => {
                let step = round_to((ends.high - ends.low) / BASELINE_STEPS, 1);
                round_to(((now / step).round() + by as f64) * step, 12)
            }
            (Knob::HandSamples, Some((.., now))) => {
                next_rung(&[2.0, 4.0, 10.0, 30.0, 100.0, 300.0, 1000.0], now, by)
            }
            (_, Some((.., now))) => next_round(now, by).clamp(1e-6, 10.0),
            (_, None) => return Ok(()),
        };
        self.set_by_hand(knob, value)
    }

    pub(super) fn set_by_hand(&mut self, knob: Knob, value: f64) -> Result<(), Error> {
        let mut pins = self.sight.pins;
        match knob {
            Knob::HandBaseline => pins.baseline = Some(value),
            Knob::HandSmoothing => pins.smoothing = Some(value),
            Knob::HandSamples => pins.samples = Some(value as u64),
            Knob::Variable(_) if !self.is_exact() => {
                return Err(invalid!("a simulator has no exact F to show for a point set by hand"));
            }
            Knob::Variable(index) if value.abs() < 1e100 => {
                let (variable, mut hand) = (&self.environment().variables()[index], self.hand());
                hand[index] = value.clamp(variable.min, variable.max);
                self.sight.hand = Some(hand);
            }
            _ => return Err(invalid!("expected a finite number, not {value}")),
        }
        Pins::check(&pins)?;
        (self.sight.pins, self.knob) = (pins, knob);
        Ok(())
    }

    /// Follows the mouse to `(x, y)` on a chart or a slider.
    pub(super) fn drag(&mut self, handle: Handle, (x, y): (f64, f64)) -> Result<(), Error> {
        let scale = self.problem().display_scale();
        match handle {
            Handle::Cursor => self.sight.cursor = Some(x.round() as u64),
            Handle::Baseline => self.set_by_hand(Knob::HandBaseline, round_to(x, 4))?,
            Handle::Smoothing => self.set_by_hand(Knob::HandSmoothing, round_to(x, 2))?,
            Handle::Samples => self.set_by_hand(
                Knob::HandSamples,
                (2.0 * round_to(x / 2.0, 1).round()).clamp(2.0, 1000.0),
            )?,
            Handle::Variables(across, up) => {
                if let Some(up) = up {
                    self.set_by_hand(Knob::Variable(up), y / scale)?;
                }
                self.set_by_hand(Knob::Variable(across), x / scale)?;
            }
        }
        Ok(())
    }
}
