//! The points of each lane on a chart against samples, and the range that shows them.

use crate::race::{Bucket, Signal, Track, objective_ceiling};
use crate::study::bands::Band;
use crate::text::{fixed, significant};
use crate::tui::chart::{Point, Range, Scale};
use crate::tui::ui::Ui;

/// A log axis needs a floor, and the best known obj is not exact to less than this.
const LEAST_REGRET: f64 = 1e-3;

/// What is plotted, and over which samples.
#[derive(Clone, Copy)]
pub struct Reading {
    pub signal: Signal,
    /// The best known obj, if regret is plotted instead of obj.
    pub above: Option<f64>,
    pub span: (u64, u64),
    pub budget: u64,
    /// About one bucket for each column of dots.
    pub slots: u64,
}

impl Reading {
    fn value(&self, raw: f64) -> f64 {
        self.above.map_or(raw, |best| (raw - best).max(LEAST_REGRET))
    }

    pub fn is_linear(&self) -> bool {
        self.signal == Signal::Objective && self.above.is_none()
    }

    pub fn text(&self, value: f64) -> String {
        if self.is_linear() { fixed(value, 2) } else { significant(value, 3) }
    }

    /// A lane's line across the span. Each bucket goes through its extremes, so no noise is lost.
    pub fn points(&self, track: &Track) -> Vec<Point> {
        let all = track.trace.buckets(self.slots);
        let at = |bucket: &Bucket| bucket.last.charged.min(self.budget);
        let first = all.partition_point(|bucket| at(bucket) < self.span.0);
        let end = (all.partition_point(|bucket| at(bucket) < self.span.1) + 1).min(all.len());
        let mut points = Vec::with_capacity(end - first + 2);
        if first == 0 && self.signal == Signal::Objective {
            points.push((0.0, self.value(track.start)));
        }
        for bucket in &all[first.saturating_sub(1)..end] {
            let (x, (low, high)) = (at(bucket) as f64, bucket.range(self.signal));
            let [low, high, last] =
                [low, high, self.signal.of(&bucket.last)].map(|raw| self.value(raw));
            // An extreme on the way from the last point to this one would add no dot.
            let before = points.last().map_or(last, |point: &Point| point.1);
            points.extend((high > before.max(last) || last.is_nan()).then_some((x, high)));
            points.extend((low < before.min(last) || last.is_nan()).then_some((x, low)));
            points.push((x, last));
        }
        points
    }

    /// The lane's value at the cursor.
    pub fn at(&self, track: &Track, clock: u64) -> f64 {
        let start = if self.signal == Signal::Objective { track.start } else { f64::NAN };
        self.value(track.trace.at(clock).map_or(start, |point| self.signal.of(point)))
    }

    /// (x, 10%, median, 90%).
    pub fn band(&self, band: &Band) -> Vec<(f64, [f64; 3])> {
        band.spreads(self.signal)
            .map(|(clock, spread)| (clock as f64, spread.map(|value| self.value(value))))
            .collect()
    }
}

/// What one lane has on the chart.
pub struct Series<'a> {
    pub track: &'a Track,
    pub line: Vec<Point>,
    pub ghost: Vec<Point>,
    pub band: Vec<(f64, [f64; 3])>,
}

/// Wide enough for everything in view, except for whatever has run away.
pub fn range(ui: &Ui, reading: &Reading, all: &[Series]) -> Range {
    let mut range = Range::empty(if reading.is_linear() { Scale::Linear } else { Scale::Log });
    let in_view = |x: f64| (reading.span.0 as f64..=reading.span.1 as f64).contains(&x);
    let mut first_highest = 0.0_f64;
    for series in all {
        let points = series.line.iter().chain(&series.ghost).filter(|point| in_view(point.0));
        points.for_each(|point| range.include(point.1));
        series
            .band
            .iter()
            .filter(|point| in_view(point.0))
            .flat_map(|point| point.1)
            .for_each(|value| range.include(value));
        let first = series
            .track
            .trace
            .buckets(u64::MAX)
            .first()
            .map(|bucket| reading.signal.of(&bucket.last));
        first_highest = first_highest.max(first.unwrap_or(0.0));
    }
    if range.is_empty() {
        all.iter().flat_map(|series| &series.line).for_each(|point| range.include(point.1));
    }
    let (start, best) = (ui.app.session.race.tracks()[0].start, ui.app.analysis.best_objective());
    match reading.signal {
        Signal::Objective => {
            if reading.is_linear() && ui.app.sight.zoom == 0 {
                best.into_iter().for_each(|best| range.include(best));
            }
            range.capped(reading.value(objective_ceiling(start, best.unwrap_or(-start.abs()))))
        }
        Signal::GradientNorm | Signal::BaselineError => range.capped(1e3 * first_highest.max(1.0)),
        Signal::Smoothing => range,
    }
}
