//! Turns a lane's recorded history into the points of a chart, and chooses the chart's y range.

use zoview_charts::Point;
use zoview_charts::axis::{Range, Scale};
use zoview_lab::study::bands::Band;
use zoview_text::{score, significant};

use crate::dashboard::panes::lanes::start_objective;
use crate::dashboard::scene::Scene;
use crate::race::{Level, Signal, Track, objective_ceiling};

/// The smallest regret that is plotted, as a fraction of the regret at the start. A log axis cannot
/// show zero, so smaller values are raised to this floor.
const LEAST_REGRET: f64 = 5e-5;
/// The number of iterations per plotted point from which a noisy signal is averaged. Drawing the
/// extremes of so many iterations would fill the chart solid.
const DENSE: u64 = 4;

/// Which signal a chart plots, over which range of samples, and at what resolution.
#[derive(Clone, Copy)]
pub struct Series {
    pub signal: Signal,
    /// If the chart shows regret: the value to subtract from the signal, which is normally the best
    /// known objective, and the smallest regret to plot.
    above: Option<(f64, f64)>,
    /// The sample counts at the left and right edges of the chart.
    pub span: (u64, u64),
    budget: u64,
    /// The least number of buckets to read across the whole budget. It is chosen so that each
    /// column of the chart gets at least one.
    slots: u64,
}

impl Series {
    /// Describes the chart of `signal` at the view's zoom, for a pane that is `width` columns wide.
    pub fn new(scene: &Scene, signal: Signal, width: u16) -> Self {
        let (race, view) = (scene.race, &scene.view);
        let (span, budget) = (view.span(race), race.settings().budget);
        let wants_regret = view.race.regret && signal == Signal::Objective;
        let best = if wants_regret { scene.best_of(0) } else { None };
        let least = |best: f64, start: f64| LEAST_REGRET * (start - best).max(1e-6);
        let (signal, above) = match best.map(|best| best.objective).zip(race.tracks()[0].start) {
            // If the best objective changes from week to week, no single value can be subtracted.
            // The run records its regret as a separate signal in that case.
            Some((best, start)) if race.experiment().is_changing() => {
                (Signal::Regret, Some((0.0, least(best, start))))
            }
            Some((best, start)) => (signal, Some((best, least(best, start)))),
            None => (signal, None),
        };
        Self { signal, above, span, budget, slots: u64::from(width) * budget / (span.1 - span.0) }
    }

    /// Converts a recorded value to the value that is plotted, which differs only for regret.
    pub fn value(&self, raw: f64) -> f64 {
        match self.above {
            Some((best, least)) if !raw.is_nan() => (raw - best).max(least),
            _ => raw,
        }
    }

    pub fn is_regret(&self) -> bool {
        self.above.is_some()
    }

    /// Returns whether the y axis is linear. Otherwise it is logarithmic.
    pub fn is_linear(&self) -> bool {
        matches!(self.signal, Signal::Objective | Signal::ProbingCost) && !self.is_regret()
    }

    /// Formats a plotted value for the readout beside the cursor.
    pub fn text(&self, value: f64) -> String {
        if self.is_linear() { score(value) } else { significant(value, 3) }
    }

    /// Returns whether the lane's line shows the mean of each bucket of iterations, and not its
    /// extremes. That is so for the noisiest signals when the buckets hold many iterations.
    pub fn averages(&self, track: &Track) -> bool {
        let is_jagged = matches!(self.signal, Signal::GradientNorm | Signal::BaselineError);
        is_jagged && self.level(track).of(self.signal).take(3).any(|(span, _)| span.count >= DENSE)
    }

    /// Returns the lane's history at the coarsest resolution that is fine enough for this chart.
    pub fn level<'t>(&self, track: &'t Track) -> &'t Level {
        track.trace.level(self.slots)
    }

    /// Returns the points of the lane's line in the visible range. Unless the line is averaged, it
    /// passes through the extremes of each bucket of iterations, so that no noise is hidden.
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
            // An extreme between the previous value and this bucket's last is already on the line.
            let previous = points.last().map_or(last, |point: &Point| point.1);
            if high > previous.max(last) || last.is_nan() {
                points.push((x, high));
            }
            if low < previous.min(last) || last.is_nan() {
                points.push((x, low));
            }
            points.push((x, last));
        }
        points
    }

    /// Returns the lane's plotted value after `clock` samples, or `None` if it has no value there.
    pub fn at(&self, track: &Track, clock: u64) -> Option<f64> {
        let start = if self.signal == Signal::Objective { track.start } else { None };
        let value = self.value(track.trace.at(self.signal, clock).or(start)?);
        if value.is_nan() { None } else { Some(value) }
    }

    /// Returns the band's three lines: the 10% quantile over the seeds, the median, and the 90%.
    pub fn band(&self, band: &Band) -> [Vec<Point>; 3] {
        std::array::from_fn(|edge| {
            band.spreads(self.signal)
                .map(|(clock, spread)| (clock as f64, self.value(spread[edge])))
                .collect()
        })
    }

    /// Returns the range of the y axis.
    ///
    /// The unzoomed axis of an exact objective spans the start and the best known value, so that
    /// all runs on one instance share a scale. Any other axis is fitted to the visible `points`,
    /// but is capped so that a diverging lane does not flatten the others.
    pub fn range(&self, scene: &Scene, points: impl Iterator<Item = Point>) -> Range {
        if self.signal == Signal::Objective && !scene.is_exact() {
            let span = self.span.0..=self.span.1;
            return range_around_start(
                scene,
                points.filter(|point| span.contains(&(point.0 as u64))),
            );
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
        if is_objective
            && scene.view.zoom == 0
            && let Some(best) = best
        {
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

/// Returns the lowest of the best known objectives of all the weeks that the run passes through.
/// Returns None until the background search has found them.
fn lowest_best(scene: &Scene) -> Option<f64> {
    let weeks = scene.race.experiment().calendar().stretches();
    weeks.into_iter().filter_map(|(_, week)| Some(scene.best_of(week)?.objective)).reduce(f64::min)
}

/// Returns an axis range that covers the start and the y values of `points`. Once a point improves
/// on the start, the range extends no further on the bad side of the start than on the good side.
pub fn range_around_start(scene: &Scene, points: impl Iterator<Item = Point>) -> Range {
    let (sign, Some(start)) = (scene.problem().sign(), start_objective(scene)) else {
        return Range::empty(Scale::Linear);
    };
    let (low, high) = points.fold((sign * start, sign * start), |(low, high), point| {
        (low.min(sign * point.1), high.max(sign * point.1))
    });
    let gain = sign * start - low;
    let high = if gain > 0.0 { high.min(sign * start + gain) } else { high };
    Range::of(Scale::Linear, [low - 0.15 * (high - low), high].map(|end| sign * end))
}
