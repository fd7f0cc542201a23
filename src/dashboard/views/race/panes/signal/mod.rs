//! The charts of the Race view. Each plots one signal against the number of samples used: the
//! objective, the gradient's norm ‖g‖, the baseline's error, the probe radius μ or probing's cost.

mod estimate;
mod series;

pub use series::{Series, range_around_start};
use zoview_charts::axis::Extent;
use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Chart, Figure, Handle, Ink, LineLabel, Mark, Stroke, Words};
use zoview_lab::experiment::{Change, Ending, Metric};
use zoview_lab::problems::Constant;
use zoview_lab::study::bands::{Band, SEEDS};
use zoview_text::{grouped, score};

use crate::dashboard::chart::bands::hatch_of;
use crate::dashboard::panes::lanes::name;
use crate::dashboard::panes::remark;
use crate::dashboard::scene::Scene;
use crate::dashboard::views::race::bands;
use crate::dashboard::views::race::marks::marks;
use crate::race::{Signal, Track};

/// Returns the chart of `signal` for a pane that is `width` columns wide.
///
/// If `is_main`, the chart labels the tweaks (changes of settings during the run) and has tags that
/// explain its marks. If `names_lines`, each line is labelled with its lane.
pub fn figure(
    scene: &Scene,
    signal: Signal,
    width: u16,
    is_main: bool,
    names_lines: bool,
) -> Figure {
    let (series, race) = (Series::new(scene, signal, width), scene.race);
    let (start, end) = series.span;
    let mut chart = Chart::new(Extent::Samples(start, end), Extent::Bare(1.0), ["samples", ""]);
    chart.handle = Some(Handle::Cursor);
    let is_banded = scene.view.race.bands && signal != Signal::Smoothing;
    if is_banded && let Some(band) = bands::previous(scene) {
        let name = Words::new(["the run before", "before"], Ink::Muted);
        add_band(scene, &mut chart, &series, band, None, name);
    }
    for track in scene.shown_tracks() {
        add_lane(scene, &mut chart, &series, track, is_banded);
    }
    let lines = chart.marks.iter().flat_map(|mark| match mark {
        Mark::Line { points, .. } => [&points[..], &[]],
        Mark::Band { lower, upper, .. } => [&lower[..], &upper[..]],
        _ => [&[][..]; 2],
    });
    let range = series.range(scene, lines.flatten().copied());
    let is_under_way = race.clock() > race.settings().budget / 20;
    if signal == Signal::BaselineError && range.is_empty() && is_under_way {
        return remark(titles(scene, &series), "No lane shown has a baseline.");
    }
    if signal == Signal::ProbingCost && !race.experiment().is_changing() {
        return remark(titles(scene, &series), "It is counted once the week changes.");
    }
    if signal == Signal::Objective && !scene.is_exact() && !is_banded {
        estimate::add(scene, &mut chart, &series);
    }
    chart.y = Extent::Fitted(range);
    chart.labels.retain(|key| names_lines && !key.y.is_nan());
    add_cursor(scene, &mut chart, &series, width);
    let least_gap = 6 * (end - start) / u64::from(width.min(160));
    for mark in marks(race.experiment(), race.clock(), least_gap) {
        let label = if is_main { mark.label() } else { String::new() };
        chart.vertical(mark.at as f64, label, Ink::Plain);
    }
    add_weeks(scene, &mut chart, &series, width, is_main);
    let mut figure = Figure::new(titles(scene, &series), Body::Charts(vec![chart]));
    if is_main {
        figure.tags = tags(scene, signal, is_banded);
    }
    if scene.shown_tracks().any(|track| series.averages(track)) {
        figure.tags.push(Words::new(["each dot a mean of iterations", "averaged"], Ink::Muted));
    }
    figure
}

/// Adds a lane to the chart: its band over many seeds if `is_banded` and the band is ready, and
/// otherwise its single run, with the previous run dotted behind it.
fn add_lane(scene: &Scene, chart: &mut Chart, series: &Series, track: &Track, is_banded: bool) {
    let (look, line) = (track.lane.look, series.points(track));
    let band = if is_banded { bands::of(scene, track) } else { None };
    match band {
        Some(band) => {
            if bands::show_live_run(&scene.view) {
                chart.line(line, Ink::Lane(look), Stroke::Thin);
            }
            add_band(scene, chart, series, band, Some(look), name(track));
        }
        None => {
            let head = line.iter().rfind(|point| point.0 <= series.span.1 as f64);
            let y = head.map_or(f64::NAN, |point| point.1);
            let detail = match track.status.outcome.ending {
                ending @ (Ending::Diverged | Ending::Failed) => ending.to_string(),
                _ => String::new(),
            };
            chart.labels.push(LineLabel { y, name: name(track), detail });
            if scene.view.race.shows_previous
                && let Some(previous) = &scene.session.previous
                && let Some(previous) = previous.of(track)
            {
                chart.line(series.points(previous), Ink::Faded(look), Stroke::Dotted);
            }
            chart.line(line, Ink::Lane(look), Stroke::Run);
        }
    }
}

/// Returns whether bands are drawn with hatching characters, because the terminal can show neither
/// shades of colour nor pictures.
fn is_hatched(scene: &Scene) -> bool {
    !scene.theme.has_shades() && scene.theme.screen.cell.is_none()
}

/// Adds the band between the 10% and 90% quantiles over many seeds, with its median line and label.
/// `look` selects the lane's colour, and is `None` for the grey band of the previous run.
fn add_band(
    scene: &Scene,
    chart: &mut Chart,
    series: &Series,
    band: &Band,
    look: Option<usize>,
    name: Words,
) {
    let ([lower, median, upper], end) = (series.band(band), band.median(series.signal));
    // Three or more hatchings cannot be told apart, so only the chosen lane's band is drawn then.
    let is_crowded = is_hatched(scene) && scene.shown_tracks().count() > 2;
    if !is_crowded || look == Some(scene.chosen().lane.look) {
        chart.marks.push(Mark::Band { look, lower, upper });
    }
    chart.line(median, name.ink, if look.is_some() { Stroke::Run } else { Stroke::Dotted });
    let y = if end.is_nan() { end } else { series.value(end) };
    let detail = match (scene.race.experiment().is_changing(), series.signal) {
        (true, Signal::Objective | Signal::Regret) => {
            format!("mean regret {}", bands::final_median(scene, band).text)
        }
        _ => format!("median {}", bands::median_text(scene, series.signal, end)),
    };
    chart.labels.push(LineLabel { y, name, detail });
}

/// Adds a vertical line where each week of a changing problem begins. On a linear chart of the
/// objective it also adds the best known objective, which is a step function if the weeks change.
fn add_weeks(scene: &Scene, chart: &mut Chart, series: &Series, width: u16, is_main: bool) {
    let (experiment, (start, end)) = (scene.race.experiment(), series.span);
    let calendar = experiment.calendar();
    let mut stretches = calendar.stretches();
    stretches.retain(|stretch| (start..end).contains(&stretch.0));
    // The lines are left out if there would be too few columns between them to read the chart.
    let room = usize::from(width.min(160)) / stretches.len().max(1);
    let least = if is_main { 3 } else { 8 };
    if experiment.is_changing() && room >= least {
        for &(at, week) in &stretches {
            let name = experiment.problem_of(week).name();
            let forms = [name, name.rsplit('-').next().unwrap_or(name)];
            let label = forms.into_iter().find(|label| is_main && label.len() + 3 <= room);
            chart.vertical(at as f64, label.unwrap_or_default(), Ink::Muted);
        }
    }
    if series.signal == Signal::Objective && series.is_linear() {
        let best_of = |week| Some(scene.best_of(week)?.objective);
        let line = calendar.step_line(experiment.settings.budget, best_of);
        let best = scene.best_objective().map_or_else(String::new, score);
        chart.reference_line(line, format!("best known {best}"));
    }
}

/// If the user has rewound the race, adds a vertical line at that moment and each lane's value
/// there.
fn add_cursor(scene: &Scene, chart: &mut Chart, series: &Series, width: u16) {
    let Some(cursor) = scene.view.cursor else { return };
    chart.vertical(cursor as f64, "", Ink::Strong);
    let readout = |track: &Track| {
        let (value, look) = (series.at(track, cursor)?, track.lane.look);
        let text = format!("{} {}", LOOKS[look].marker, series.text(value));
        Some(Words::new([text], Ink::Lane(look)))
    };
    // The values are listed beside the line, on the side that has more room.
    let share =
        cursor.saturating_sub(series.span.0) as f64 / (series.span.1 - series.span.0) as f64;
    let aside = 7.0 / f64::from(width.clamp(12, 110) - 7) * if share < 0.5 { 1.0 } else { -1.0 };
    let lines = scene.shown_tracks().filter_map(readout).collect();
    chart.marks.insert(0, Mark::Legend { share: share + aside, lines });
}

/// Returns what the screen calls the objective. It is `loss`, or `obj` for a simulator, whose value
/// may be a gain. `− K` is appended if the run has a fixed cost K, which is subtracted so that runs
/// with different fixed costs can be compared.
pub fn objective_name(scene: &Scene) -> &'static str {
    let experiment = scene.race.experiment();
    let has_cost = experiment.settings.model[Constant::FixedCost] != 0.0
        || experiment.tweaks.iter().any(|tweak| matches!(tweak.change, Change::FixedCost(_)));
    match (scene.is_exact(), has_cost) {
        (true, false) => "loss",
        (true, true) => "loss − K",
        (false, false) => "obj",
        (false, true) => "obj − K",
    }
}

/// Returns the chart's title in several lengths, the longest first.
fn titles(scene: &Scene, series: &Series) -> Vec<String> {
    let forms: &[&str] = match series.signal {
        _ if series.is_regret() => {
            &["Regret: how far the loss is above the best known, log", "Regret, log"]
        }
        Signal::ProbingCost => &[
            "What probing has cost so far: F at the probes less F at x",
            "What probing has cost",
            "Probing's cost",
        ],
        Signal::Objective if !scene.is_exact() => {
            let (name, better) = (objective_name(scene), scene.problem().better());
            return vec![
                format!("{name}, estimated from the losses seen; {better} is better"),
                format!("{name}, estimated; {better} is better"),
                format!("{name}, estimated"),
            ];
        }
        Signal::BaselineError if !scene.is_exact() => {
            &["Error of the baseline, estimated", "Baseline's error"]
        }
        Signal::Objective | Signal::Regret => {
            let (name, settings) = (objective_name(scene), scene.settings());
            let what = match (name, settings.metric) {
                ("loss", Metric::Exact) => String::new(),
                ("loss", Metric::MonteCarlo) => " of 1,000 samples".to_owned(),
                _ => format!(" at K = {}", settings.model[Constant::FixedCost]),
            };
            let unit = scene.problem().unit();
            let unit = if unit.is_empty() { String::new() } else { format!(" in {unit}") };
            return vec![
                format!("Average {name}{what}{unit}; lower is better"),
                format!("Average {name}{what}"),
                name.to_owned(),
            ];
        }
        Signal::GradientNorm => &["Size of the estimated slope, ‖g‖", "Estimated slope ‖g‖", "‖g‖"],
        Signal::BaselineError => &["Error of the baseline, |F − c|", "Baseline's error", "|F − c|"],
        Signal::Smoothing => &["Probe radius μ", "μ"],
    };
    forms.iter().map(|&form| form.to_owned()).collect()
}

/// Returns the short texts beside the main chart's title. They give the cursor's position and the
/// zoom, and explain any shading, dots or dotted lines.
fn tags(scene: &Scene, signal: Signal, is_banded: bool) -> Vec<Words> {
    let (view, is_objective) = (&scene.view, signal == Signal::Objective);
    let at = |cursor| Words::new([format!("at {}", grouped(cursor))], Ink::Strong);
    let mut tags: Vec<Words> = view.cursor.map(at).into_iter().collect();
    let mut tag = |forms: &[&str]| tags.push(Words::new(forms.iter().copied(), Ink::Muted));
    if view.zoom > 0 {
        tag(&[&format!("zoom {}×", 1 << view.zoom)]);
    }
    if scene.race.experiment().is_changing() && is_objective && !view.race.regret && !is_banded {
        tag(&["steps: each week's best known", "steps: best"]);
    }
    if is_banded {
        let run = if bands::show_live_run(view) { "; faint: this seed" } else { "" };
        let long = format!("shaded: 10–90% of {SEEDS} seeds; line: median{run}");
        let key = |track: &Track| {
            format!("{} {}", hatch_of(track.lane.look), LOOKS[track.lane.look].marker)
        };
        let keys: Vec<String> = scene.shown_tracks().map(key).collect();
        let hatches = if keys.len() > 2 { key(scene.chosen()) } else { keys.join("  ") };
        match bands::of(scene, scene.chosen()).map_or(0, |band| band.finals.len() as u64) {
            SEEDS if is_hatched(scene) => {
                tag(&[&format!("10–90% of seeds: {hatches}{run}"), &hatches])
            }
            SEEDS => tag(&[&long, &format!("median, 10–90% of seeds{run}"), "10–90%"]),
            seeds => tag(&[&format!("{seeds} of {SEEDS} seeds…")]),
        }
    } else if is_objective && !scene.is_exact() {
        let marker = LOOKS[scene.chosen().lane.look].marker;
        let long = format!("dots: seen; shaded: {marker} ± 2 standard errors");
        tag(&[&long, &format!("dots: seen; {marker} ± 2 se"), "± 2 se"]);
    } else if view.race.shows_previous && scene.session.previous.is_some() {
        tag(&["dotted: the run before", "dots: last run"]);
    }
    tags
}
