//! F and the smoothed F_μ over two variables, with the lanes' paths.

use std::sync::Arc;

use crate::figure::axis::Extent;
use crate::figure::palette::LOOKS;
use crate::figure::{Body, Chart, Figure, Handle, Ink, Mark, Point, Stroke, Words};
use crate::problems::Subject;
use crate::study::landscape::{Slice, Surface};
use crate::text::{cut, significant};
use crate::tui::state::{App, Maps};

pub fn figure(app: &App) -> Figure {
    let subject = app.subject();
    let Some(maps) = app.analysis.maps.result() else {
        let remark = match subject.dimension() {
            1 => format!("A map needs two {}s.", subject.noun()),
            _ => "Drawing the maps…".to_owned(),
        };
        return Figure::new(["F"], Body::Remark(remark));
    };
    let [across, up] =
        maps.slice.variables.map(|variable| cut(&subject.variable_name(variable), 16));
    let others = if subject.dimension() > 2 { ", the others at their best" } else { "" };
    let titles = [
        format!("F over {across} (→) and {up} (↑){others}"),
        format!("F: {across} →, {up} ↑"),
        "F".to_owned(),
    ];
    let mut charts = vec![one_map(app, maps, &maps.exact)];
    // By hand, the task is F itself.
    if app.sight.hand.is_none() {
        let (smoothing, mut blurred) =
            (significant(maps.smoothing, 2), one_map(app, maps, &maps.smoothed));
        let seen = [
            format!("F_μ, as {} sees it with μ = {smoothing}", app.chosen().lane.label()),
            format!("F_μ, with μ = {smoothing}"),
        ];
        let ((a, b), ranges) = (
            maps.smoothed.lowest(),
            maps.slice
                .ranges
                .map(|(low, high)| (low * subject.display_scale(), high * subject.display_scale())),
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
    let other = if app.sight.hand.is_some() { "+ yours" } else { "× lowest F_μ" };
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
    subject: &Subject,
    slice: &Slice,
    surface: &Arc<Surface>,
) -> (Chart, impl Fn(&[f64]) -> Point + use<>) {
    let (scale, [across, up]) = (subject.display_scale(), slice.variables);
    let [x, y] = slice.ranges.map(|(low, high)| Extent::Exact(low * scale, high * scale));
    let mut chart = Chart::new(x, y, [&subject.variable_name(across), &subject.variable_name(up)]);
    chart.marks.push(Mark::Heat(Arc::clone(surface)));
    (chart, move |x: &[f64]| (x[across] * scale, x[up] * scale))
}

fn one_map(app: &App, maps: &Maps, surface: &Arc<Surface>) -> Chart {
    let (mut chart, place) = shaded(app.subject(), &maps.slice, surface);
    chart.handle = Some(Handle::Variables(maps.slice.variables[0], Some(maps.slice.variables[1])));
    chart.symbol(place(&maps.slice.through), '★', Ink::Strong);
    if let Some(hand) = &app.sight.hand {
        chart.symbol(place(hand), '+', Ink::Strong);
    }
    for track in app.shown_tracks() {
        let (look, head) = (track.lane.look, place(&app.status(track).outcome.x));
        let so_far = track
            .path
            .iter()
            .take_while(|(clock, _)| app.sight.cursor.is_none_or(|cursor| *clock <= cursor));
        chart.line(
            so_far.map(|(_, x)| place(x)).chain([head]).collect(),
            Ink::Lane(look),
            Stroke::Solid,
        );
        chart.symbol(head, LOOKS[look].marker, Ink::Lane(look));
    }
    chart
}
