//! One quantity against samples: obj, ‖g‖, the c_k error or μ_k.

mod annotations;
mod series;

use ratatui::layout::Rect;

use crate::experiment::Metric;
use crate::files::lesson::Pane;
use crate::race::{Signal, Track};
use crate::study::bands::SEEDS;
use crate::text::grouped;
use crate::tui::chart::{Axis, Chart, Layer, Point, fitted};
use crate::tui::state::Target;
use crate::tui::ui::Ui;
use annotations::{cursor, guides, markers};
use series::{Reading, Series, range};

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
    let titles = titles(&reading, race.settings().metric);
    let with_unit = match race.experiment().subject.unit() {
        unit if reading.is_linear() && !unit.is_empty() => {
            titles[0].replacen(',', &format!(" in {unit},"), 1)
        }
        _ => titles[0].to_owned(),
    };
    let (inside, mut border) = ui.frame(area, &[&with_unit, titles[1]], Some(pane));
    let is_main = signal == Signal::Objective || sight.enlarged;
    if is_main {
        tags(ui, &mut border);
    }

    let bands = app.analysis.bands.result().filter(|_| sight.bands && signal != Signal::Smoothing);
    let all = app.shown_tracks().map(|track| {
        let kind = |track: &Track| (track.lane.method(), track.lane.look);
        let ghost =
            app.session.ghost.iter().find(|ghost| kind(ghost) == kind(track) && sight.ghost);
        let band = bands.and_then(|bands| bands.get(track.index));
        Series {
            track,
            line: reading.points(track),
            ghost: ghost.map_or_else(Vec::new, |ghost| reading.points(ghost)),
            band: band.map_or_else(Vec::new, |band| reading.band(band)),
        }
    });
    let all: Vec<Series> = all.collect();
    let range = range(ui, &reading, &all);
    if range.is_empty() && race.clock() > budget / 20 && signal == Signal::BaselineError {
        return ui.placeholder(inside, "No lane shown has a baseline.");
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

fn strokes(ui: &Ui, chart: &mut Chart, series: &Series, signal: Signal) {
    let look = series.track.lane.look;
    let faded = ui.theme.faded(look);
    let [lower, median, upper]: [Vec<Point>; 3] = std::array::from_fn(|edge| {
        series.band.iter().map(|&(x, spread)| (x, spread[edge])).collect()
    });
    chart.band(ui, look, &lower, &upper);
    let backdrop = chart.pen(Layer::Backdrop, faded);
    chart.path(backdrop.dashed(4, 6), median);
    // Grey beside a median, which has the faded colour already.
    let ghost = if series.band.is_empty() {
        backdrop
    } else {
        chart.pen(Layer::Backdrop, ui.theme.muted())
    };
    chart.path(ghost.dashed(1, 2), series.ghost.iter().copied());
    let is_jagged = matches!(signal, Signal::GradientNorm | Signal::BaselineError);
    let is_dense = series.track.status.batch_size < 5;
    let line = chart
        .pen(if is_jagged && is_dense { Layer::Noise } else { Layer::Line }, ui.theme.lane(look));
    chart.path(line, series.line.iter().copied());
}
