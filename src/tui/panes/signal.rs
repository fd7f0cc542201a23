//! One quantity against samples: obj, ‖g‖, the c_k error or μ_k.

use ratatui::layout::Rect;

use crate::experiment::Metric;
use crate::files::lesson::Pane;
use crate::race::{Bucket, Lane, Signal, objective_ceiling};
use crate::study::bands::{Band, SEEDS};
use crate::text::{fixed, grouped, significant};
use crate::tui::chart::{Axis, Chart, Layer, Point, Range, Scale, Side, fitted};
use crate::tui::state::Target;
use crate::tui::state::marks::marks;
use crate::tui::ui::{PLAIN, Ui};

/// A log axis needs a floor, and the best known obj is not exact to less than this.
const LEAST_REGRET: f64 = 1e-3;

/// What is plotted, and over which samples.
#[derive(Clone, Copy)]
struct Reading {
    signal: Signal,
    /// The best known obj, if regret is plotted instead of obj.
    above: Option<f64>,
    span: (u64, u64),
    budget: u64,
    /// About one bucket for each column of dots.
    slots: u64,
}

impl Reading {
    fn value(&self, raw: f64) -> f64 {
        self.above.map_or(raw, |best| (raw - best).max(LEAST_REGRET))
    }

    fn is_linear(&self) -> bool {
        self.signal == Signal::Objective && self.above.is_none()
    }

    fn text(&self, value: f64) -> String {
        if self.is_linear() { fixed(value, 2) } else { significant(value, 3) }
    }

    /// A lane's line across the span. Each bucket goes through its extremes, so no noise is lost.
    fn points(&self, lane: &Lane) -> Vec<Point> {
        let all = lane.trace.buckets(self.slots);
        let at = |bucket: &Bucket| bucket.last.charged.min(self.budget);
        let first = all.partition_point(|bucket| at(bucket) < self.span.0);
        let end = (all.partition_point(|bucket| at(bucket) < self.span.1) + 1).min(all.len());
        let mut points = Vec::with_capacity(end - first + 2);
        if first == 0 && self.signal == Signal::Objective {
            points.push((0.0, self.value(lane.start)));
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
    fn at(&self, lane: &Lane, clock: u64) -> f64 {
        let start = if self.signal == Signal::Objective { lane.start } else { f64::NAN };
        self.value(lane.trace.at(clock).map_or(start, |point| self.signal.of(point)))
    }

    /// (x, 10%, median, 90%).
    fn band(&self, band: &Band) -> Vec<(f64, [f64; 3])> {
        band.spreads(self.signal)
            .map(|(clock, spread)| (clock as f64, spread.map(|value| self.value(value))))
            .collect()
    }
}

/// What one method has on the chart.
struct Series<'a> {
    lane: &'a Lane,
    line: Vec<Point>,
    ghost: Vec<Point>,
    band: Vec<(f64, [f64; 3])>,
}

pub fn draw(ui: &mut Ui, area: Rect, signal: Signal, pane: Pane) {
    let app = ui.app;
    let (race, sight) = (&app.session.race, &app.sight);
    let (span, budget) = (sight.span(race), race.settings().budget);
    let above =
        app.analysis.best_objective().filter(|_| sight.regret && signal == Signal::Objective);
    let reading = Reading {
        signal,
        above,
        span,
        budget,
        slots: u64::from(area.width) * budget / (span.1 - span.0),
    };
    let (inside, mut border) = ui.frame(area, titles(&reading, race.settings().metric), Some(pane));
    let is_main = signal == Signal::Objective || sight.enlarged;
    if is_main {
        tags(ui, &mut border);
    }

    let bands = app.analysis.bands.result().filter(|_| sight.bands && signal != Signal::Smoothing);
    let all = app.shown_lanes().map(|lane| {
        let method = lane.method;
        let ghost = app.session.ghost.iter().find(|ghost| ghost.method == method && sight.ghost);
        let band = bands.into_iter().flatten().find(|band| band.method == method);
        Series {
            lane,
            line: reading.points(lane),
            ghost: ghost.map_or_else(Vec::new, |ghost| reading.points(ghost)),
            band: band.map_or_else(Vec::new, |band| reading.band(band)),
        }
    });
    let all: Vec<Series> = all.collect();
    let range = range(ui, &reading, &all);
    if range.is_empty() && race.clock() > budget / 20 && signal == Signal::BaselineError {
        return ui.placeholder(inside, "No method shown has a baseline.");
    }
    let mut chart = Chart::new(ui, inside, |width| Axis::samples(span, width), fitted(range));
    ui.target(chart.area, Target::Samples);
    all.iter().for_each(|series| strokes(ui, &mut chart, series, signal));
    cursor(ui, &mut chart, &reading, &all);
    all.iter().for_each(|series| markers(ui, &mut chart, series, is_main));
    guides(ui, &mut chart, &reading, &all, is_main);
    chart.finish(ui);
}

fn titles(reading: &Reading, metric: Metric) -> &'static [&'static str] {
    match reading.signal {
        Signal::Objective if reading.above.is_some() => {
            &["regret = obj − best known, log", "regret, log"]
        }
        Signal::Objective if metric == Metric::MonteCarlo => {
            &["obj from 1,000 samples, lower is better", "obj"]
        }
        Signal::Objective => &["obj = F(x), lower is better", "obj"],
        Signal::GradientNorm => &["‖g‖, the estimate's length, log", "‖g‖, log"],
        Signal::BaselineError => &["|F − c_k|, the baseline's error, log", "|F − c_k|, log"],
        Signal::Smoothing => &["μ_k, the probe radius, log", "μ_k, log"],
    }
}

/// Says what is on the chart besides the race.
fn tags(ui: &mut Ui, border: &mut Rect) {
    let (app, muted) = (ui.app, ui.theme.muted());
    if let Some(cursor) = app.sight.cursor {
        ui.tag(border, &format!("at {}", grouped(cursor)), ui.theme.strong());
    }
    if app.sight.zoom > 0 {
        ui.tag(border, &format!("zoom {}×", 1 << app.sight.zoom), muted);
    }
    let has_ghost = app.sight.ghost && !app.session.ghost.is_empty();
    if app.sight.bands {
        let room = border.width.saturating_sub(if has_ghost { 18 } else { 2 });
        let long = format!("10–90% of {SEEDS} seeds, median dashed");
        let text = if app.analysis.bands.is_busy() {
            "bands…"
        } else {
            ui.fitting(&[&long, "10–90% band"], room)
        };
        ui.tag(border, text, muted);
    }
    if has_ghost {
        let text = ui
            .fitting(&["dotted: the run before", "dots: last run"], border.width.saturating_sub(2));
        ui.tag(border, text, muted);
    }
}

/// Wide enough for everything in view, except for whatever has run away.
fn range(ui: &Ui, reading: &Reading, all: &[Series]) -> Range {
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
            .lane
            .trace
            .buckets(u64::MAX)
            .first()
            .map(|bucket| reading.signal.of(&bucket.last));
        first_highest = first_highest.max(first.unwrap_or(0.0));
    }
    if range.is_empty() {
        all.iter().flat_map(|series| &series.line).for_each(|point| range.include(point.1));
    }
    let (start, best) = (ui.app.session.race.lanes()[0].start, ui.app.analysis.best_objective());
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

fn strokes(ui: &Ui, chart: &mut Chart, series: &Series, signal: Signal) {
    let method = series.lane.method;
    let faded = ui.theme.faded(method);
    let edges: Vec<_> = series.band.iter().map(|&(x, [low, _, high])| (x, low, high)).collect();
    chart.band(ui, method, &edges);
    let backdrop = chart.pen(Layer::Backdrop, faded);
    chart.path(backdrop.dashed(4, 6), series.band.iter().map(|&(x, [_, median, _])| (x, median)));
    // Grey beside a median, which has the faded colour already.
    let ghost = if series.band.is_empty() {
        backdrop
    } else {
        chart.pen(Layer::Backdrop, ui.theme.muted())
    };
    chart.path(ghost.dashed(1, 2), series.ghost.iter().copied());
    let is_jagged = matches!(signal, Signal::GradientNorm | Signal::BaselineError);
    let is_dense = series.lane.status.batch_size < 5;
    let line = chart.pen(
        if is_jagged && is_dense { Layer::Noise } else { Layer::Line },
        ui.theme.method(method),
    );
    chart.path(line, series.line.iter().copied());
}

/// The method's marker at the head of its line, and arrows where the line is above the chart.
fn markers(ui: &Ui, chart: &mut Chart, series: &Series, is_main: bool) {
    let (method, top) = (series.lane.method, chart.y.value(1.0));
    let (style, marker) = (ui.theme.method(method), ui.theme.marker(method));
    let Some(&head) = series.line.last() else { return };
    chart.mark(head, marker, style);
    // Without good colours, markers along the line tell the methods apart.
    let repeats = !ui.theme.has_shades() || ui.theme.ascii;
    let every = if is_main { 12 } else { 8 };
    for column in (2 * method as u16 + 1..chart.area.width).step_by(4) {
        let x = chart.x_of_column(column);
        let after = series.line.partition_point(|point| point.0 < x);
        let Some([from, to]) =
            after.checked_sub(1).and_then(|before| series.line[before..].first_chunk())
        else {
            continue;
        };
        let value = chart.between(*from, *to, x);
        if value > top {
            chart.mark((x, top), '↑', style);
        } else if repeats && (column / 4 + method as u16).is_multiple_of(every / 4) {
            chart.mark((x, value), marker, style);
        }
    }
}

/// The cursor's line, and each method's value there.
fn cursor(ui: &Ui, chart: &mut Chart, reading: &Reading, all: &[Series]) {
    let Some(cursor) = ui.app.sight.cursor else { return };
    let pen = chart.pen(Layer::Backdrop, PLAIN);
    chart.vertical(pen, cursor as f64);
    let readout = |Series { lane, .. }: &Series| {
        let value = Some(reading.at(lane, cursor)).filter(|value| !value.is_nan())?;
        Some((
            format!("{} {}", ui.theme.marker(lane.method), reading.text(value)),
            ui.theme.method(lane.method).bold(),
        ))
    };
    // Beside the cursor, on the side that has more room.
    let (share, aside) = (chart.x.share(cursor as f64), 6.0 / f64::from(chart.area.width.max(1)));
    let lines: Vec<_> = all.iter().filter_map(readout).collect();
    chart.legend(ui, if share < 0.5 { share + aside } else { share - aside }, &lines);
}

/// The names of the lines, the tweaks and the best known obj, in their order of claim to room.
fn guides(ui: &Ui, chart: &mut Chart, reading: &Reading, all: &[Series], is_main: bool) {
    let (app, top) = (ui.app, chart.y.value(1.0));
    for Series { lane, line, .. } in all.iter().filter(|_| is_main) {
        let Some(&head) = line.last() else { continue };
        let flag = if lane.status.outcome.diverged {
            " diverged"
        } else if head.1 > top {
            " ↑"
        } else {
            ""
        };
        // Away from the nearest other line, so that the name is not taken for that one's.
        let others = all
            .iter()
            .filter(|other| other.lane.method != lane.method)
            .filter_map(|other| other.line.last());
        let gaps = others.map(|other| chart.y.share(other.1) - chart.y.share(head.1));
        let side = match gaps
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            .map(|gap| gap * f64::from(chart.area.height))
        {
            Some(0.0..2.0) => Side::Below,
            Some(-2.0..0.0) => Side::Above,
            _ => Side::Any,
        };
        chart.label(
            ui,
            head,
            &format!("{}{flag}", lane.method),
            ui.theme.method(lane.method),
            side,
        );
    }
    // With few lines there is room for the number that the band stands for.
    for Series { lane, band, .. } in all.iter().filter(|_| is_main && all.len() <= 2) {
        if let Some(&(end, [_, median, _])) = band.last().filter(|(_, spread)| spread[1] <= top) {
            chart.label(
                ui,
                (end, median),
                &format!("median {}", reading.text(median)),
                ui.theme.faded(lane.method),
                Side::Any,
            );
        }
    }
    let guide = chart.pen(Layer::Guide, ui.theme.muted());
    let near = 6 * (reading.span.1 - reading.span.0) / u64::from(chart.area.width.max(1));
    for mark in marks(app.session.race.experiment(), app.session.race.clock(), near) {
        chart.vertical(guide.dashed(1, 2), mark.at as f64);
        if is_main {
            chart.label(ui, (mark.at as f64, top), &mark.label(), PLAIN, Side::After);
        }
    }
    if let Some(best) = app
        .analysis
        .best_objective()
        .filter(|&best| reading.is_linear() && chart.y.share(best) >= 0.0)
    {
        chart.horizontal(guide.dashed(2, 4), best);
        chart.label(
            ui,
            (reading.span.0 as f64, best),
            &format!("best known {}", fixed(best, 2)),
            ui.theme.muted(),
            Side::Any,
        );
    }
}
