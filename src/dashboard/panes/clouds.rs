//! Many gradient estimates at one point, for each estimator, on shared axes.

use super::estimators::{Contender, contenders, measured};
use crate::dashboard::scene::Scene;
use crate::figure::axis::Extent;
use crate::figure::{Body, Chart, Figure, Ink, Mark, Words};
use crate::study::variance::Measurement;
use crate::text::{large, round_to, significant};

/// How many standard deviations of the widest cloud the axes span each way.
const REACH: f64 = 2.0;
/// Enough draws to show a density, and few enough to bin for every frame.
const DRAWS: usize = 4000;

pub fn figure(scene: &Scene) -> Figure {
    let titles = [
        "Estimates g of the gradient: along the true one (→) and across it (↑)",
        "g along (→) and across (↑) the true gradient",
        "Estimates g",
    ];
    measured(scene, &titles, |probes, figure| {
        let (here, zoom) = (&probes.here, scene.view.cloud_zoom);
        if here.flat {
            let long = "The gradient is nearly 0, so the axes are the first two variables";
            figure.title = Words::new([long, "g; gradient ≈ 0"], Ink::Strong);
        }
        if zoom > 0 {
            figure.tags.push(Words::new([format!("{}×", 1 << zoom)], Ink::Strong));
        }
        let truth = significant(here.true_gradient, 2);
        let smoothing = significant(here.site.smoothing, 2);
        let place = probes.lane.names.iter().map(|name| format!("at {name}, μ {smoothing}"));
        let key = [
            format!("+ true gradient, {truth}; the means differ from it only by chance"),
            format!("+ true gradient, {truth}"),
            format!("+ true, {truth}"),
        ];
        figure.notes =
            vec![Words::new(key, Ink::Plain), Words::new(place, Ink::Lane(probes.lane.look))];
        // The user's c has no say in the axes, which so hold still while it moves.
        let widest = here.clouds.iter().filter_map(|cloud| cloud.along.sd()).fold(0.0, f64::max);
        let radius = round_to((REACH * widest).max(1e-3), 1) / f64::from(1 << zoom);
        let clouds = contenders(scene, probes).map(|contender| cloud(here, &contender, radius));
        Body::Charts(clouds.into())
    })
}

fn cloud(here: &Measurement, contender: &Contender, radius: f64) -> Chart {
    let mut chart =
        Chart::new(Extent::Around(here.true_gradient), Extent::Exact(-radius, radius), ["", ""]);
    let along = here.along(contender.baseline);
    let spread = format!("variance {}", large(here.variance(contender.baseline)));
    let (mean, error) =
        (significant(along.mean(), 2), significant(along.standard_error().unwrap_or(0.0), 1));
    let numbers =
        [format!("mean {mean} ± {error}, {spread}"), format!("mean {mean}, {spread}"), spread];
    chart.heading = vec![contender.name(), Words::new(numbers, Ink::Plain)];
    let points =
        here.draws.iter().take(DRAWS).map(|draw| draw.estimate(contender.baseline)).collect();
    chart.marks.push(Mark::Cloud { points, ink: contender.ink() });
    chart.symbol((here.true_gradient, 0.0), '+', Ink::Strong);
    chart
}
