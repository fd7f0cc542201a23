//! The pane with heat maps of the objective F and of its smoothed form F_μ over two variables, with
//! the path that each lane has taken.

use std::sync::Arc;

use zoview_charts::palette::LOOKS;
use zoview_charts::surface::Surface;
use zoview_charts::{Body, Chart, Figure, Handle, Ink, Mark, Point, Stroke, Words};
use zoview_lab::study::landscape::Slice;
use zoview_text::significant;

use super::quadratic;
use crate::dashboard::panes::remark;
use crate::dashboard::panes::variables::{axis_names, shaded};
use crate::dashboard::scene::Scene;
use crate::dashboard::views::prices::measure::Maps;

/// Returns the map of F and, beside it, F as the chosen lane sees it. If F is not known, as with a
/// simulator, the figure shows the lanes' paths instead.
pub fn figure(scene: &Scene) -> Figure {
    let problem = scene.problem();
    if !scene.is_exact()
        && let Some(variables) = scene.view.variables(problem)
    {
        return paths(scene, variables);
    }
    let Some(maps) = scene.analysis.prices.maps.result() else {
        return match problem.dimension() {
            1 => remark(["F"], format!("A map needs two {}s.", problem.terms().variable)),
            _ => remark(["F"], "Drawing the maps…"),
        };
    };
    let [across, up] = axis_names(scene, &maps.slice);
    let others = if problem.dimension() > 2 { ", the others at their best" } else { "" };
    let titles = [
        format!("F over {across} (→) and {up} (↑){others}"),
        format!("F: {across} →, {up} ↑"),
        "F".to_owned(),
    ];
    let mut charts = vec![one_map(scene, maps, &maps.exact)];
    let fitted = quadratic::surface(scene, scene.chosen(), &maps.slice);
    // A user who moves the point by hand is optimising F itself, so the second map is left out.
    if scene.view.prices.manual_x.is_none() && scene.status(scene.chosen()).smoothing > 0.0 {
        charts[0].heading = vec![Words::new(["F itself"], Ink::Plain)];
        charts.push(as_seen(scene, maps, fitted.as_ref()));
    }
    let mut figure = Figure::new(titles, Body::Charts(charts));
    let other = if scene.view.prices.manual_x.is_some() {
        "+ yours"
    } else if fitted.is_some() {
        "ring: probes"
    } else {
        "× lowest when blurred"
    };
    let key = [
        format!("★ best known, {other}; {} is lower", scene.theme.lowest_shade()),
        format!("★ best, {other}"),
        "★ best".to_owned(),
    ];
    figure.tags.push(Words::new(key, Ink::Muted));
    figure
}

/// Returns the map of the objective as the chosen lane sees it. That is the lane's `fitted`
/// quadratic model if it has one, and otherwise the smoothed F_μ with its minimum marked.
fn as_seen(scene: &Scene, maps: &Maps, fitted: Option<&Arc<Surface>>) -> Chart {
    let mut chart = one_map(scene, maps, fitted.unwrap_or(&maps.smoothed));
    let lane = scene.chosen().lane.label();
    let heading = if fitted.is_some() {
        [format!("The quadratic that {lane} has fitted"), "The fitted quadratic".to_owned()]
    } else {
        let ((a, b), scale) = (maps.smoothed.lowest(), scene.problem().display_scale());
        let [across, up] = maps.slice.ranges.map(|(low, high)| (low * scale, high * scale));
        let along = |(low, high): Point, share: f64| low + share * (high - low);
        let at = (along(across, a), along(up, b));
        chart.marks.insert(2, Mark::Symbol { at, symbol: '×', ink: Ink::Strong });
        let mu = significant(maps.smoothing, 2);
        [format!("F blurred, as {lane} sees it with μ = {mu}"), format!("F blurred by μ = {mu}")]
    };
    chart.heading = vec![Words::new(heading, Ink::Plain)];
    chart
}

/// Returns a heat map of `surface` with the best known point, the user's point and the lanes'
/// paths.
fn one_map(scene: &Scene, maps: &Maps, surface: &Arc<Surface>) -> Chart {
    let (problem, slice) = (scene.problem(), &maps.slice);
    let (mut chart, place) = shaded(scene, slice, Some(surface), [problem.display_scale(); 2]);
    chart.handle = Some(Handle::Variables(maps.slice.variables[0], Some(maps.slice.variables[1])));
    chart.symbol(place(&maps.slice.through), '★', Ink::Strong);
    if let Some(manual_x) = &scene.view.prices.manual_x {
        chart.symbol(place(manual_x), '+', Ink::Strong);
    }
    add_paths(scene, &mut chart, &maps.slice, place);
    chart
}

/// Returns the map for a problem whose F is not known: the lanes' paths over two `variables`. It is
/// shaded only if a lane has fitted a quadratic model.
fn paths(scene: &Scene, variables: [usize; 2]) -> Figure {
    let (problem, all) = (scene.problem(), scene.environment().variables());
    let range = |index: usize| {
        let (variable, scale) = (&all[index], all[index].scale_in_use());
        let outcomes = scene.shown_tracks().map(|track| &track.status.outcome);
        let ends = outcomes
            .filter(|outcome| !outcome.is_worse)
            .map(|outcome| variable.plotted(outcome.x[index]));
        let (min, max) = variable.bounds();
        let [start, min, max] = [variable.start(), min, max].map(|x| variable.plotted(x));
        let (low, high) = ends.fold((start, start), |(low, high), x| (low.min(x), high.max(x)));
        // The ends are rounded outwards to multiples of half the variable's scale, so that the axes
        // do not shift with every step of a lane.
        let snap = |x: f64, side: f64| {
            start + side * 0.5 * scale * (2.0 * side * (x - start) / scale + 0.5).ceil()
        };
        let margin = 0.05 * scale;
        (snap(low, -1.0).max(min - margin), snap(high, 1.0).min(max + margin))
    };
    let slice = Slice {
        through: scene.view.prices.point(scene.race),
        variables,
        ranges: variables.map(range),
        side: 2,
    };
    let mut tracks = [scene.chosen()].into_iter().chain(scene.shown_tracks());
    let fitted = tracks.find_map(|track| quadratic::surface(scene, track, &slice));
    let (mut chart, place) = shaded(scene, &slice, fitted.as_ref(), [problem.display_scale(); 2]);
    chart.symbol(place(&slice.through), '+', Ink::Strong);
    add_paths(scene, &mut chart, &slice, place);
    let [across, up] = axis_names(scene, &slice);
    let titles = [format!("Paths over {across} (→) and {up} (↑)"), "Paths".to_owned()];
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    let mut key = Vec::new();
    if fitted.is_some() {
        key.push("+ the start; shade: the fitted quadratic; ring: its probes");
        key.push("shade: fitted model");
    }
    key.push("+ the start");
    figure.tags.push(Words::new(key, Ink::Muted));
    figure
}

/// Adds each visible lane's path up to the moment shown, with the lane's marker at its end. `place`
/// projects a point x onto the chart.
fn add_paths(scene: &Scene, chart: &mut Chart, slice: &Slice, place: impl Fn(&[f64]) -> Point) {
    for track in scene.shown_tracks() {
        quadratic::add_ellipse(scene, track, slice, chart);
        let (look, head) = (track.lane.look, place(&scene.status(track).outcome.x));
        let is_past = |clock| scene.view.cursor.is_none_or(|cursor| clock <= cursor);
        let so_far = track.path.iter().take_while(|(clock, _)| is_past(*clock));
        let points = so_far.map(|(_, x)| place(x)).chain([head]).collect();
        chart.line(points, Ink::Lane(look), Stroke::Solid);
        chart.symbol(head, LOOKS[look].marker, Ink::Lane(look));
    }
}
