//! The pane that scatters many gradient estimates of each lane, all made at one point and at one
//! cost. Above each cloud are its variance, its bias and a bar of the variance's four parts.

use zoview_charts::axis::Extent;
use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Chart, Figure, Ink, Mark, Words};
use zoview_lab::study::variance::tally::Scatter;
use zoview_text::{factor, large, round_to, significant};

use super::{cloud_titles, mark_axes, place_of, spread};
use crate::dashboard::panes::{Room, measuring, remark};
use crate::dashboard::scene::Scene;
use crate::dashboard::ui::first_shown;
use crate::dashboard::views::variance::state::LaneScatter;
use crate::dashboard::views::variance::{diagnosis, requests};
use crate::race::Track;

/// The fewest columns that one lane's chart needs.
const NARROWEST: u16 = 19;
/// The distance from the centre of a chart to its top edge, in standard deviations of its cloud.
const REACH: f64 = 2.0;
/// The clouds' shared scale fits one that is at most this many times as wide as the narrowest. A
/// cloud that is twice as wide again is zoomed out, since the others would be dots on its scale.
const SHARED_RANGE: f64 = 4.0;

/// Returns a chart for each lane that is shown, or for as many around the chosen lane as fit.
pub fn figure(scene: &Scene, room: Room) -> Figure {
    let (jobs, chosen) = (&scene.analysis.variance, scene.chosen());
    let shown: Vec<&Track> = scene.shown_tracks().collect();
    let Some(any) = shown.iter().find_map(|track| jobs.of_lane(track.index)) else {
        let why = if shown.is_empty() { "Every lane is hidden.".into() } else { measuring(scene) };
        return remark(cloud_titles(), why);
    };
    let fitting =
        if room.is_picture { shown.len() } else { (room.size.0 / NARROWEST).max(1).into() };
    let place = shown.iter().position(|track| track.index == chosen.index).unwrap_or(0);
    let drawn = shown.iter().skip(first_shown(place, shown.len(), fitting)).take(fitting);

    let scatters =
        shown.iter().filter_map(|track| jobs.of_lane(track.index)?.measured.as_ref().ok());
    let spreads: Vec<f64> = scatters.map(spread).filter(|&spread| spread > 0.0).collect();
    let narrowest = spreads.iter().copied().fold(f64::INFINITY, f64::min);
    let shared = spreads.iter().copied().fold(0.0, f64::max).min(SHARED_RANGE * narrowest);
    let charts = drawn.map(|track| chart(scene, track, jobs.of_lane(track.index), shared));

    let mut figure = Figure::new(cloud_titles(), Body::Charts(charts.collect()));
    mark_axes(scene, &mut figure, any.is_flat);
    if fitting < shown.len() {
        // The longest title would leave no room for the tag.
        figure.title.forms.remove(0);
        figure.tags.push(Words::new([format!("{fitting} of {} lanes", shown.len())], Ink::Muted));
    }
    let truth = significant(any.true_gradient.0, 2);
    let place = match scene.view.variance.site {
        Some(_) => Vec::new(),
        None => place_of(&chosen.lane),
    };
    figure.notes = vec![
        Words::new([format!("+ true gradient, {truth}"), format!("+ true, {truth}")], Ink::Plain),
        Words::new(
            ["each bar: the parts of that variance", "bars: parts of the variance", ""],
            Ink::Muted,
        ),
        Words::new(place.into_iter().chain([String::new()]), Ink::Lane(chosen.lane.look)),
    ];
    if room.is_picture {
        // A picture has no sliders to give these.
        let (smoothing, samples) = (requests::smoothing(scene), requests::samples(scene));
        let settings = format!("μ {}, {samples} samples an estimate", significant(smoothing, 2));
        figure.notes.push(Words::new([settings], Ink::Muted));
    }
    figure.notes.retain(|note| !note.longest().is_empty());
    figure
}

/// Returns one lane's chart, centred on the true gradient. `shared` is the standard deviation that
/// sets the scale of all clouds but the very wide.
fn chart(scene: &Scene, track: &Track, found: Option<LaneScatter>, shared: f64) -> Chart {
    let ink = Ink::Lane(track.lane.look);
    let Some(LaneScatter { measured: Ok(scatter), true_gradient, .. }) = found else {
        let why = match found {
            Some(LaneScatter { measured: Err(why), .. }) => why.to_string(),
            _ => "measuring…".to_owned(),
        };
        let mut chart = Chart::new(Extent::Bare(1.0), Extent::Bare(1.0), ["", ""]);
        let first_clause = why.split(',').next().unwrap_or_default();
        let why = Words::new([&why, first_clause, "no estimate"], Ink::Muted);
        chart.heading = vec![name(scene, track, None), why];
        return chart;
    };
    let radius = |spread: f64| round_to((REACH * spread).max(1e-3), 1);
    let is_too_wide = spread(scatter) > 2.0 * shared;
    let own = if is_too_wide { radius(spread(scatter)) } else { radius(shared) };
    let (reach, (along, across)) = (own / f64::from(1 << scene.view.variance.zoom), true_gradient);
    let up = Extent::Exact(across - reach, across + reach);
    let mut chart = Chart::new(Extent::Around(along), up, ["", ""]);
    let (variance, bias) = (large(scatter.variance), diagnosis::bias(scatter));
    let numbers = if is_too_wide {
        let times = factor(own / radius(shared));
        [
            format!("variance {variance}, {bias}, zoomed out {times}×"),
            format!("var {variance}, zoomed out {times}×"),
            format!("{variance}, {times}× out"),
        ]
    } else {
        [
            format!("variance {variance}, {bias}"),
            format!("var {variance}, {bias}"),
            format!("var {variance}"),
        ]
    };
    chart.heading = vec![name(scene, track, Some(scatter)), Words::new(numbers, Ink::Plain)];
    chart.bar = diagnosis::bar(scatter.parts);
    chart.marks.push(Mark::Cloud { points: scatter.dots.clone(), ink });
    chart.symbol(true_gradient, '+', Ink::Strong);
    chart
}

/// Returns a lane's name with its marker, and with what sets this measurement apart: a baseline of
/// the user's, or a probe radius other than the slider's.
fn name(scene: &Scene, track: &Track, scatter: Option<&Scatter>) -> Words {
    let aim = if scene.view.aim == Some(track.index) { "▸ " } else { "" };
    let marker = LOOKS[track.lane.look].marker;
    let forms: Vec<String> =
        track.lane.names.iter().map(|name| format!("{aim}{marker} {name}")).collect();
    let smoothing = scatter.map_or(f64::NAN, |scatter| scatter.smoothing);
    let is_other = |slider: f64| (smoothing / slider).ln().abs() > 0.1;
    let suffix = if requests::manual_baseline(scene, track).is_some() {
        ", your c".to_owned()
    } else if scene.view.pins.smoothing.is_none() && is_other(requests::smoothing(scene)) {
        format!(", μ {}", significant(smoothing, 2))
    } else {
        String::new()
    };
    let full = forms.iter().map(|form| format!("{form}{suffix}"));
    Words::new(full.chain(forms.last().cloned()), Ink::Lane(track.lane.look))
}
