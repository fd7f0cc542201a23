//! A lesson's numbers, taken from what the screen shows and written as it writes them.

use super::Scene;
use crate::figure::Pane;
use crate::files::lesson::Step;
use crate::files::lesson::reading::{Condition, Operand, Reading, fill};
use crate::problems::Constant;
use crate::race::Signal;
use crate::study::bands::Band;
use crate::text::{UNKNOWN, factor, fixed, grouped, large, score, significant};
use zoview_base::quantiles::median;

/// A number, and how it is written.
type Written = (f64, String);

fn written(value: f64, write: impl Fn(f64) -> String) -> Written {
    (value, write(value))
}

fn two_digits(value: f64) -> Written {
    (value, significant(value, 2))
}

fn count(count: u64) -> Written {
    (count as f64, grouped(count))
}

impl Scene<'_> {
    /// The step's text with its numbers, and the case that holds.
    pub fn text_of(&self, step: &Step) -> String {
        let holds = |when: Condition| self.holds(when) == Some(true);
        let case = step.cases.iter().find(|case| case.when.is_none_or(holds));
        self.filled(&format!("{} {}", step.text, case.map_or("", |case| &case.text)))
    }

    /// A number that is not there yet is a dash.
    pub fn filled(&self, text: &str) -> String {
        let value = |reading, lane| Ok(self.operand_text(Operand::Reading(reading, lane)));
        fill(text.trim_end(), value).unwrap_or_else(|_| text.to_owned())
    }

    pub fn holds(&self, condition: Condition) -> Option<bool> {
        condition.holds(|operand| self.operand_value(operand))
    }

    pub fn operand_value(&self, operand: Operand) -> Option<f64> {
        self.operand(operand).map(|(value, _)| value)
    }

    pub fn operand_text(&self, operand: Operand) -> String {
        self.operand(operand).map_or_else(|| UNKNOWN.to_owned(), |(_, text)| text)
    }

    fn operand(&self, operand: Operand) -> Option<Written> {
        match operand {
            Operand::Number(number) => Some((number, number.to_string())),
            Operand::Reading(reading, lane) => {
                self.idea_reading(reading).or_else(|| self.reading(reading, lane))
            }
        }
    }

    /// The number that labels a band's median.
    pub fn median_text(&self, signal: Signal, median: f64) -> String {
        self.median(signal, median, self.view.regret).1
    }

    fn median(&self, signal: Signal, median: f64, as_regret: bool) -> Written {
        match (signal, self.best_objective()) {
            (Signal::Objective, Some(best)) if as_regret => two_digits(median - best),
            (Signal::Objective, _) => written(median, score),
            _ => two_digits(median),
        }
    }

    /// The median of a band's final values.
    pub fn final_text(&self, band: &Band) -> String {
        self.final_median(band).1
    }

    fn final_median(&self, band: &Band) -> Written {
        let middle = median(band.finals.iter().copied());
        if self.race.experiment().is_changing() {
            two_digits(middle)
        } else {
            self.median(Signal::Objective, middle, self.view.regret)
        }
    }

    fn idea_reading(&self, reading: Reading) -> Option<Written> {
        let idea = self.idea()?;
        let latest = || Some(idea.as_written(idea.probes().next_back()?));
        let (slope, loss) = (|g| written(g, |g| idea.written(g)), |f| written(f, |f| fixed(f, 2)));
        let in_full = |value| written(value, |value| significant(value, 4));
        Some(match reading {
            Reading::Smoothing => in_full(idea.smoothing()),
            Reading::Baseline => in_full(idea.baseline),
            Reading::FixedCost => in_full(idea.fixed_cost),
            Reading::Price => in_full(idea.x),
            Reading::Exact => written(idea.objective(), |f| significant(f, 3)),
            Reading::Truth => slope(idea.probed.slope),
            Reading::Side => written(latest()?.side, |u| format!("{u:+}")),
            Reading::Loss => loss(latest()?.loss),
            Reading::Estimate => slope(idea.estimate(latest()?)),
            Reading::LossBelow => loss(idea.side_losses()?[0]),
            Reading::LossAbove => loss(idea.side_losses()?[1]),
            Reading::Mean => slope(idea.mean()?),
            Reading::Spread => two_digits(idea.spread()?),
            Reading::Wrong => count(idea.wrong() as u64),
            Reading::Estimates => count(idea.probes().count() as u64),
            _ => return None,
        })
    }

    fn reading(&self, reading: Reading, lane: usize) -> Option<Written> {
        let (track, best, step) = (self.race.tracks().get(lane)?, self.best(), self.lessons.step());
        let (outcome, probes) = (&self.status(track).outcome, self.analysis.probes.result());
        let here = probes.map(|probes| &probes.here);
        let spread = |baseline| Some(two_digits(here?.along(baseline).sd()?));
        let variance = |baseline| Some(written(here?.variance(baseline), large));
        let profit = |x: &[f64]| {
            let profit = -self.problem().display_scale() * self.exact()?.objective(x);
            Some((profit, self.worth(x)?))
        };
        Some(match reading {
            Reading::Objective => written(outcome.objective?, score),
            Reading::Regret => written(outcome.objective? - best?.objective, score),
            // It is the quantity that the step's words are about, whatever is on screen by now.
            Reading::Median => {
                let signal = match step?.pane {
                    Some(Pane::Gradient) => Signal::GradientNorm,
                    Some(Pane::ProbingCost) => Signal::ProbingCost,
                    Some(Pane::BaselineError) => Signal::BaselineError,
                    _ => Signal::Objective,
                };
                self.median(signal, self.band(track)?.median(signal), step?.regret)
            }
            Reading::MeanRegret => self.final_median(self.band(track)?),
            Reading::Drawn => count(outcome.samples),
            Reading::Iterations => count(outcome.iterations),
            Reading::Profit => profit(&outcome.x)?,
            Reading::Start => written(track.start?, score),
            Reading::Best => written(best?.objective, score),
            Reading::BestProfit => profit(&best?.x)?,
            Reading::YourProfit => profit(&self.manual_x())?,
            Reading::FixedCost => {
                written(self.settings().model[Constant::FixedCost], |cost| significant(cost, 4))
            }
            Reading::Gap => two_digits(self.comparison()?.paired.median),
            Reading::Wins => count(self.comparison()?.paired.wins[0] as u64),
            Reading::Smoothing => two_digits(here?.site.smoothing),
            Reading::Baseline => written(self.baseline()?, score),
            Reading::BestConstant => written(here?.parabola.best_constant, score),
            Reading::Exact => written(here?.objective, score),
            Reading::Truth => two_digits(here?.true_gradient),
            Reading::Ratio => written(here?.gain(self.baseline()?)?, |gain| {
                format!("{} times {}", factor(gain), if gain >= 1.0 { "less" } else { "more" })
            }),
            Reading::SpreadWithout => spread(Some(0.0))?,
            Reading::SpreadWith => spread(Some(self.baseline()?))?,
            Reading::SpreadOfTwo => spread(None)?,
            Reading::VarianceWithout => variance(Some(0.0))?,
            Reading::VarianceWith => variance(Some(self.baseline()?))?,
            Reading::VarianceOfTwo => variance(None)?,
            Reading::Noise => written(probes?.irreducible[0], large),
            Reading::Direction => written(probes?.irreducible[1], large),
            Reading::Miss => written(here?.parabola.at(0.0) - here?.parabola.least, large),
            Reading::Knob => {
                let knob = self.taught()?;
                (self.exact_value(knob)?.number().unwrap_or(f64::NAN), self.knob_value(knob))
            }
            _ => return None,
        })
    }
}
