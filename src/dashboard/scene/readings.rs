//! A lesson's numbers, taken from what the screen shows and written as it writes them.

use super::Scene;
use crate::figure::Pane;
use crate::files::lesson::Step;
use crate::files::reading::{Reading, fill};
use crate::problems::Constant;
use crate::race::Signal;
use crate::study::bands::Band;
use crate::study::stats::median;
use crate::text::{UNKNOWN, factor, grouped, score, significant};

impl Scene<'_> {
    /// The step's text with its numbers. One that is not there yet is a dash.
    pub fn text_of(&self, step: &Step) -> String {
        let value =
            |reading, lane| Ok(self.reading(reading, lane).unwrap_or_else(|| UNKNOWN.to_owned()));
        fill(&step.text, value).unwrap_or_else(|_| step.text.to_string())
    }

    /// The number that labels a band's median.
    pub fn median_text(&self, signal: Signal, median: f64) -> String {
        match (signal, self.best_objective()) {
            (Signal::Objective, Some(best)) if self.view.regret => significant(median - best, 2),
            (Signal::Objective, _) => score(median),
            _ => significant(median, 2),
        }
    }

    /// The median of a band's final values.
    pub fn final_text(&self, band: &Band) -> String {
        let middle = median(band.finals.iter().copied());
        if self.race.experiment().is_changing() {
            significant(middle, 2)
        } else {
            self.median_text(Signal::Objective, middle)
        }
    }

    fn reading(&self, reading: Reading, lane: usize) -> Option<String> {
        let (track, best) = (self.race.tracks().get(lane)?, self.best());
        let (outcome, probes) = (&self.status(track).outcome, self.analysis.probes.result());
        let here = probes.map(|probes| &probes.here);
        let spread = |baseline| Some(significant(here?.along(baseline).sd()?, 2));
        Some(match reading {
            Reading::Objective => score(outcome.objective?),
            Reading::Regret => score(outcome.objective? - best?.objective),
            Reading::Median => {
                let signal = match self.view.only().first() {
                    Some(Pane::Gradient) => Signal::GradientNorm,
                    Some(Pane::ProbingCost) => Signal::ProbingCost,
                    Some(Pane::BaselineError) => Signal::BaselineError,
                    _ => Signal::Objective,
                };
                self.median_text(signal, self.band(track)?.median(signal))
            }
            Reading::MeanRegret => self.final_text(self.band(track)?),
            Reading::Drawn => grouped(outcome.samples),
            Reading::Iterations => grouped(outcome.iterations),
            Reading::Profit => self.worth(&outcome.x)?,
            Reading::Start => score(track.start?),
            Reading::Best => score(best?.objective),
            Reading::BestProfit => self.worth(&best?.x)?,
            Reading::YourProfit => self.worth(&self.manual_x())?,
            Reading::FixedCost => significant(self.settings().model[Constant::FixedCost], 4),
            Reading::Gap => self.comparison()?.gap(),
            Reading::Wins => self.comparison()?.paired.wins[0].to_string(),
            Reading::Smoothing => significant(here?.site.smoothing, 2),
            Reading::Baseline => score(self.baseline()?),
            Reading::BestConstant => score(here?.parabola.best_constant),
            Reading::Exact => score(here?.objective),
            Reading::Truth => significant(here?.true_gradient, 2),
            Reading::Ratio => {
                let gain = here?.gain(self.baseline()?)?;
                format!("{} times {}", factor(gain), if gain >= 1.0 { "less" } else { "more" })
            }
            Reading::SpreadWithout => spread(Some(0.0))?,
            Reading::SpreadWith => spread(Some(self.baseline()?))?,
            Reading::SpreadOfTwo => spread(None)?,
            Reading::Noise => significant(probes?.irreducible[0], 2),
            Reading::Direction => significant(probes?.irreducible[1], 2),
            Reading::Miss => significant(here?.parabola.at(0.0) - here?.parabola.least, 2),
        })
    }
}
