//! F and the smoothed F_μ over two variables, with the lanes' paths.

use std::sync::Arc;

use super::quadratic;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::Maps;
use crate::figure::axis::Extent;
use crate::figure::palette::LOOKS;
use crate::figure::{Body, Chart, Figure, Handle, Ink, Mark, Point, Stroke, Words};
use crate::problems::AnyProblem;
use crate::study::landscape::{Slice, Surface};
use crate::text::{cut, significant};

pub fn figure(scene: &Scene) -> Figure {
    let problem = scene.problem();
    if let Some(variables) = scene.view.variables(problem).filter(|_| !scene.is_exact()) {
        return paths(scene, variables);
    }
    let Some(maps) = scene.analysis.maps.result() else {
        let remark = match problem.dimension() {
            1 => format!("A map needs two {}s.", problem.terms().variable),
            _ => "Drawing the maps…".to_owned(),
        };
        return Figure::new(["F"], Body::Remark(remark));
    };
    let [across, up] =
        maps.slice.variables.map(|variable| cut(&problem.variable_name(variable), 16));
    let others = if problem.dimension() > 2 { ", the others at their best" } else { "" };
    let titles = [
        format!("F over {across} (→) and {up} (↑){others}"),
        format!("F: {across} →, {up} ↑"),
        "F".to_owned(),
    ];
    let mut charts = vec![one_map(scene, maps, &maps.exact)];
    let fitted = quadratic::surface(scene, scene.chosen(), &maps.slice);
    // By hand, the task is F itself.
    if let (Some(fitted), None) = (&fitted, &scene.view.manual_x) {
        charts.push(one_map(scene, maps, fitted));
        let seen = [
            format!("The quadratic that {} has fitted", scene.chosen().lane.label()),
            "The fitted quadratic".to_owned(),
        ];
        (charts[0].heading, charts[1].heading) =
            (vec![Words::new(["F itself"], Ink::Plain)], vec![Words::new(seen, Ink::Plain)]);
    } else if scene.view.manual_x.is_none() {
        let (smoothing, mut blurred) =
            (significant(maps.smoothing, 2), one_map(scene, maps, &maps.smoothed));
        let seen = [
            format!("F_μ, as {} sees it with μ = {smoothing}", scene.chosen().lane.label()),
            format!("F_μ, with μ = {smoothing}"),
        ];
        let ((a, b), ranges) = (
            maps.smoothed.lowest(),
            maps.slice
                .ranges
                .map(|(low, high)| (low * problem.display_scale(), high * problem.display_scale())),
        );
        let along = |(low, high): Point, share: f64| low + share * (high - low);
        blurred.marks.insert(
            2,
            Mark::Symbol {
                at: (along(ranges[0], a), along(ranges[1], b)),
                symbol: '×',
                ink: Ink::Strong,
            },
        );
        (charts[0].heading, blurred.heading) =
            (vec![Words::new(["F itself"], Ink::Plain)], vec![Words::new(seen, Ink::Plain)]);
        charts.push(blurred);
    }
    let mut figure = Figure::new(titles, Body::Charts(charts));
    let other = match () {
        () if scene.view.manual_x.is_some() => "+ yours",
        () if fitted.is_some() => "ring: probes",
        () => "× lowest F_μ",
    };
    figure.tags.push(Words::new(
        [
            format!("★ best known, {other}; less shade is lower"),
            format!("★ best, {other}"),
            "★ best".to_owned(),
        ],
        Ink::Muted,
    ));
    figure
}

/// A shaded chart of the slice, and where a point lies on it.
pub fn shaded(
    problem: &AnyProblem,
    slice: &Slice,
    surface: Option<&Arc<Surface>>,
) -> (Chart, impl Fn(&[f64]) -> Point + use<>) {
    let (scale, [across, up]) = (problem.display_scale(), slice.variables);
    let [x, y] = slice.ranges.map(|(low, high)| Extent::Exact(low * scale, high * scale));
    let mut chart = Chart::new(x, y, [&problem.variable_name(across), &problem.variable_name(up)]);
    chart.marks.extend(surface.cloned().map(Mark::Heat));
    (chart, move |x: &[f64]| (x[across] * scale, x[up] * scale))
}

fn one_map(scene: &Scene, maps: &Maps, surface: &Arc<Surface>) -> Chart {
    let (mut chart, place) = shaded(scene.problem(), &maps.slice, Some(surface));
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
        let ends = scene
            .shown_tracks()
            .filter(|track| !track.status.outcome.is_worse)
            .map(|track| track.status.outcome.x[index]);
        let (low, high) =
            ends.fold((variable.start, variable.start), |(low, high), x| (low.min(x), high.max(x)));
        // In steps, so that the axes hold still while the lanes move.
        let snap = |x: f64, side: f64| {
            variable.start
                + side * 0.5 * scale * (2.0 * side * (x - variable.start) / scale + 0.5).ceil()
        };
        (
            snap(low, -1.0).max(variable.min - 0.05 * scale),
            snap(high, 1.0).min(variable.max + 0.05 * scale),
        )
    };
    let slice =
        Slice { through: scene.manual_x(), variables, ranges: variables.map(range), side: 2 };
    let fitted = [scene.chosen()]
        .into_iter()
        .chain(scene.shown_tracks())
        .find_map(|track| quadratic::surface(scene, track, &slice));
    let (mut chart, place) = shaded(problem, &slice, fitted.as_ref());
    chart.symbol(place(&slice.through), '+', Ink::Strong);
    add_paths(scene, &mut chart, &slice, place);
    let [across, up] = variables.map(|variable| cut(&problem.variable_name(variable), 16));
    let mut figure = Figure::new(
        [format!("Paths over {across} (→) and {up} (↑)"), "Paths".to_owned()],
        Body::Charts(vec![chart]),
    );
    figure.tags.push(Words::new(
        fitted
            .iter()
            .flat_map(|_| {
                [
                    "+ the start; shade: the fitted quadratic; ring: its probes",
                    "shade: fitted model",
                ]
            })
            .chain(["+ the start"]),
        Ink::Muted,
    ));
    figure
}

fn add_paths(scene: &Scene, chart: &mut Chart, slice: &Slice, place: impl Fn(&[f64]) -> Point) {
    for track in scene.shown_tracks() {
        quadratic::add_ellipse(scene, track, slice, chart);
        let (look, head) = (track.lane.look, place(&scene.status(track).outcome.x));
        let so_far = track
            .path
            .iter()
            .take_while(|(clock, _)| scene.view.cursor.is_none_or(|cursor| *clock <= cursor));
        chart.line(
            so_far.map(|(_, x)| place(x)).chain([head]).collect(),
            Ink::Lane(look),
            Stroke::Solid,
        );
        chart.symbol(head, LOOKS[look].marker, Ink::Lane(look));
    }
}
