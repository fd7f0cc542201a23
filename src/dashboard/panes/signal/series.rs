//! The points of each lane on a chart against samples, and the range that shows them.

use super::estimate;
use crate::dashboard::scene::Scene;
use crate::figure::Point;
use crate::figure::axis::{Range, Scale};
use crate::race::{Level, Signal, Track, objective_ceiling};
use crate::study::bands::Band;
use crate::text::{score, significant};

/// A log axis needs a floor. This is a share of the gap from the start to the best known obj.
const LEAST_REGRET: f64 = 5e-5;
/// With more iterations than this to a dot, their extremes would fill the chart solid.
const DENSE: u64 = 4;

/// What is plotted, and over which samples.
#[derive(Clone, Copy)]
pub struct Series {
    pub signal: Signal,
    /// The best known obj and the least regret, if regret is plotted instead of obj.
    above: Option<(f64, f64)>,
    pub span: (u64, u64),
    budget: u64,
    /// About one bucket for each column of dots.
    slots: u64,
}

impl Series {
    pub fn new(scene: &Scene, signal: Signal, width: u16) -> Self {
        let (race, view) = (scene.race, scene.view);
        let (span, budget) = (view.span(race), race.settings().budget);
        let best = scene.best_of(0).filter(|_| view.regret && signal == Signal::Objective);
        let least = |best: f64, start: f64| LEAST_REGRET * (start - best).max(1e-6);
        let (signal, above) = match best.map(|best| best.objective).zip(race.tracks()[0].start) {
            // Where the best moves, the runs have kept their own regret.
            Some((best, start)) if race.experiment().is_changing() => {
                (Signal::Regret, Some((0.0, least(best, start))))
            }
            Some((best, start)) => (signal, Some((best, least(best, start)))),
            None => (signal, None),
        };
        Self { signal, above, span, budget, slots: u64::from(width) * budget / (span.1 - span.0) }
    }

    pub fn value(&self, raw: f64) -> f64 {
        self.above.filter(|_| !raw.is_nan()).map_or(raw, |(best, least)| (raw - best).max(least))
    }

    pub fn is_regret(&self) -> bool {
        self.above.is_some()
    }

    pub fn is_linear(&self) -> bool {
        matches!(self.signal, Signal::Objective | Signal::ProbingCost) && !self.is_regret()
    }

    pub fn text(&self, value: f64) -> String {
        if self.is_linear() { score(value) } else { significant(value, 3) }
    }

    /// Whether the line is of each bucket's mean.
    pub fn averages(&self, track: &Track) -> bool {
        let is_jagged = matches!(self.signal, Signal::GradientNorm | Signal::BaselineError);
        is_jagged && self.level(track).of(self.signal).take(3).any(|(span, _)| span.count >= DENSE)
    }

    pub fn level<'t>(&self, track: &'t Track) -> &'t Level {
        track.trace.level(self.slots)
    }

    /// A lane's line across the span. Each bucket goes through its extremes, so no noise is lost.
    pub fn points(&self, track: &Track) -> Vec<Point> {
        let (level, averages) = (self.level(track), self.averages(track));
        let before = |clock| level.spans.partition_point(|span| span.end.min(self.budget) < clock);
        let (first, end) = (before(self.span.0), before(self.span.1) + 1);
        let rows = level.of(self.signal).take(end).skip(first.saturating_sub(1));
        let mut points = Vec::with_capacity(rows.len() + 1);
        if let (0, Signal::Objective, Some(start)) = (first, self.signal, track.start) {
            points.push((0.0, self.value(start)));
        }
        for (span, summary) in rows {
            let x = span.end.min(self.budget) as f64;
            if averages {
                points.push((x, summary.sum / span.count as f64));
                continue;
            }
            let [low, high, last] =
                [summary.low, summary.high, summary.last].map(|raw| self.value(raw));
            // An extreme on the way from the last point to this one would add no dot.
            let before = points.last().map_or(last, |point: &Point| point.1);
            points.extend((high > before.max(last) || last.is_nan()).then_some((x, high)));
            points.extend((low < before.min(last) || last.is_nan()).then_some((x, low)));
            points.push((x, last));
        }
        points
    }

    /// The lane's value at the cursor.
    pub fn at(&self, track: &Track, clock: u64) -> Option<f64> {
        let start = track.start.filter(|_| self.signal == Signal::Objective);
        Some(self.value(track.trace.at(self.signal, clock).or(start)?))
            .filter(|value| !value.is_nan())
    }

    /// The 10% line, the median and the 90% line.
    pub fn band(&self, band: &Band) -> [Vec<Point>; 3] {
        std::array::from_fn(|edge| {
            band.spreads(self.signal)
                .map(|(clock, spread)| (clock as f64, self.value(spread[edge])))
                .collect()
        })
    }

    /// obj's axis depends on the instance alone, so that every run on it is drawn to one scale.
    /// Zoomed, and for the other signals, it fits `points`, except for whatever has run away.
    pub fn range(&self, scene: &Scene, points: impl Iterator<Item = Point>) -> Range {
        if self.signal == Signal::Objective && !scene.is_exact() {
            let span = self.span.0..=self.span.1;
            return estimate::range(scene, points.filter(|point| span.contains(&(point.0 as u64))));
        }
        let mut range = Range::empty(if self.is_linear() { Scale::Linear } else { Scale::Log });
        let (start, best) = (scene.race.tracks()[0].start.unwrap_or(0.0), lowest_best(scene));
        let ceiling = objective_ceiling(start, best.unwrap_or(-start.abs()));
        let ceiling = if self.signal == Signal::Regret {
            2.0 * (ceiling - best.unwrap_or(0.0))
        } else {
            self.value(ceiling)
        };
        let is_objective = self.signal == Signal::Objective || self.is_regret();
        if let Some(best) = best.filter(|_| is_objective && scene.view.zoom == 0) {
            range.include(ceiling);
            range.include(self.above.map_or(best, |(_, least)| 20.0 * least));
        }
        let (mut highest, span) = (0.0_f64, self.span.0 as f64..=self.span.1 as f64);
        for (_, value) in points.filter(|point| span.contains(&point.0)) {
            range.include(value);
            highest = highest.max(value);
        }
        match self.signal {
            Signal::Objective | Signal::Regret => range.capped(ceiling),
            Signal::ProbingCost => {
                range.include(0.0);
                range.capped(self.budget as f64 * (start - best.unwrap_or(0.0)).abs())
            }
            Signal::GradientNorm | Signal::BaselineError => {
                let early = scene.shown_tracks().filter_map(|Track { trace, .. }| {
                    trace.at(self.signal, self.budget / 20).or(trace.first(self.signal))
                });
                let top = highest.min(1e4 * early.fold(1.0, f64::max));
                range.capped(top).floored(1e-7 * top)
            }
            Signal::Smoothing => range,
        }
    }
}

/// The lowest best known obj of the weeks that the run passes through.
fn lowest_best(scene: &Scene) -> Option<f64> {
    let weeks = scene.race.experiment().calendar().stretches();
    weeks.into_iter().filter_map(|(_, week)| Some(scene.best_of(week)?.objective)).reduce(f64::min)
}
