//! F and the smoothed F_μ over two variables, with the lanes' paths.

use std::sync::Arc;

use super::{quadratic, remark};
use crate::dashboard::scene::Scene;
use crate::dashboard::state::Maps;
use crate::figure::axis::Extent;
use crate::figure::palette::LOOKS;
use crate::figure::{Body, Chart, Figure, Handle, Ink, Mark, Point, Stroke, Words};
use crate::study::landscape::Slice;
use crate::text::significant;
use zoview_charts::surface::Surface;

pub fn figure(scene: &Scene) -> Figure {
    let problem = scene.problem();
    if let Some(variables) = scene.view.variables(problem).filter(|_| !scene.is_exact()) {
        return paths(scene, variables);
    }
    let Some(maps) = scene.analysis.maps.result() else {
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
    // By hand, the task is F itself.
    if scene.view.manual_x.is_none() && scene.status(scene.chosen()).smoothing > 0.0 {
        charts[0].heading = vec![Words::new(["F itself"], Ink::Plain)];
        charts.push(as_seen(scene, maps, fitted.as_ref()));
    }
    let mut figure = Figure::new(titles, Body::Charts(charts));
    let other = match () {
        () if scene.view.manual_x.is_some() => "+ yours",
        () if fitted.is_some() => "ring: probes",
        () => "× lowest when blurred",
    };
    let key = [
        format!("★ best known, {other}; {} is lower", scene.theme.lowest_shade()),
        format!("★ best, {other}"),
        "★ best".to_owned(),
    ];
    figure.tags.push(Words::new(key, Ink::Muted));
    figure
}

/// F as the chosen lane sees it: its `fitted` quadratic, or else F_μ.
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

/// The slice's two variables, short enough for a title.
pub fn axis_names(scene: &Scene, slice: &Slice) -> [String; 2] {
    slice
        .variables
        .map(|variable| scene.scale_prefix(variable).to_owned() + &scene.short_name(variable))
}

/// A shaded chart of the slice, and where a point lies on it. Its axes show x times `factors`.
pub fn shaded(
    scene: &Scene,
    slice: &Slice,
    surface: Option<&Arc<Surface>>,
    factors: [f64; 2],
) -> (Chart, impl Fn(&[f64]) -> Point + use<>) {
    let ([across, up], problem, all) =
        (slice.variables, scene.problem(), scene.environment().variables());
    let [x, y] = [0, 1].map(|axis| {
        Extent::Exact(slice.ranges[axis].0 * factors[axis], slice.ranges[axis].1 * factors[axis])
    });
    let name =
        |variable| scene.scale_prefix(variable).to_owned() + &problem.variable_name(variable);
    let mut chart = Chart::new(x, y, [&name(across), &name(up)]);
    chart
        .marks
        .extend(surface.cloned().map(|surface| Mark::Heat { surface, sign: problem.sign() }));
    (chart, move |x: &[f64]| {
        (all[across].plotted(x[across]) * factors[0], all[up].plotted(x[up]) * factors[1])
    })
}

fn one_map(scene: &Scene, maps: &Maps, surface: &Arc<Surface>) -> Chart {
    let (problem, slice) = (scene.problem(), &maps.slice);
    let (mut chart, place) = shaded(scene, slice, Some(surface), [problem.display_scale(); 2]);
    chart.handle = Some(Handle::Variables(maps.slice.variables[0], Some(maps.slice.variables[1])));
    chart.symbol(place(&maps.slice.through), '★', Ink::Strong);
    if let Some(manual_x) = &scene.view.manual_x {
        chart.symbol(place(manual_x), '+', Ink::Strong);
    }
    add_paths(scene, &mut chart, &maps.slice, place);
    chart
}

/// Where there is no F to shade, the map is the lanes' paths over any fitted model.
fn paths(scene: &Scene, variables: [usize; 2]) -> Figure {
    let (problem, all) = (scene.problem(), scene.environment().variables());
    let range = |index: usize| {
        let (variable, scale) = (&all[index], all[index].scale_in_use());
        let outcomes = scene.shown_tracks().map(|track| &track.status.outcome);
        let ends = outcomes
            .filter(|outcome| !outcome.is_worse)
            .map(|outcome| variable.plotted(outcome.x[index]));
        let (min, max) = variable.bounds();
        let [start, min, max] = [variable.start, min, max].map(|x| variable.plotted(x));
        let (low, high) = ends.fold((start, start), |(low, high), x| (low.min(x), high.max(x)));
        // In steps, so that the axes hold still while the lanes move.
        let snap = |x: f64, side: f64| {
            start + side * 0.5 * scale * (2.0 * side * (x - start) / scale + 0.5).ceil()
        };
        let margin = 0.05 * scale;
        (snap(low, -1.0).max(min - margin), snap(high, 1.0).min(max + margin))
    };
    let slice =
        Slice { through: scene.manual_x(), variables, ranges: variables.map(range), side: 2 };
    let mut tracks = [scene.chosen()].into_iter().chain(scene.shown_tracks());
    let fitted = tracks.find_map(|track| quadratic::surface(scene, track, &slice));
    let (mut chart, place) = shaded(scene, &slice, fitted.as_ref(), [problem.display_scale(); 2]);
    chart.symbol(place(&slice.through), '+', Ink::Strong);
    add_paths(scene, &mut chart, &slice, place);
    let [across, up] = axis_names(scene, &slice);
    let titles = [format!("Paths over {across} (→) and {up} (↑)"), "Paths".to_owned()];
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    let shade =
        ["+ the start; shade: the fitted quadratic; ring: its probes", "shade: fitted model"];
    let key = fitted.iter().flat_map(|_| shade).chain(["+ the start"]);
    figure.tags.push(Words::new(key, Ink::Muted));
    figure
}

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
