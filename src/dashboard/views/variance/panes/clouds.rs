//! The pane that scatters many estimates of the three plain estimators at one point. Each has its
//! own chart, and the charts share a scale so that their spreads can be compared.

use zoview_charts::axis::Extent;
use zoview_charts::{Body, Chart, Figure, Ink, Mark, Words};
use zoview_lab::study::variance::plain::Measurement;
use zoview_text::{large, round_to, significant};

use super::plain_estimators::{Contender, contenders, measured};
use super::{cloud_titles, mark_axes};
use crate::dashboard::scene::Scene;

/// The distance from the centre of a chart to its top edge, in standard deviations of the widest
/// cloud of estimates.
const REACH: f64 = 2.0;
/// The most estimates in one cloud. This is enough to show their density, and few enough to bin
/// again for every frame.
const DRAWS: usize = 4000;

/// Returns the scatter charts of the three estimators, side by side.
pub fn figure(scene: &Scene) -> Figure {
    measured(scene, &cloud_titles(), |probes, figure| {
        let (here, zoom) = (&probes.here, scene.view.variance.zoom);
        mark_axes(scene, figure, here.flat);
        let truth = significant(here.true_gradient, 2);
        let smoothing = significant(here.site.smoothing, 2);
        let place =
            probes.lane.names.iter().map(|name| format!("at the x of {name}, μ {smoothing}"));
        let key = [
            format!("+ true gradient, {truth}; the means differ from it only by chance"),
            format!("+ true gradient, {truth}"),
            format!("+ true, {truth}"),
        ];
        figure.notes =
            vec![Words::new(key, Ink::Plain), Words::new(place, Ink::Lane(probes.lane.look))];
        // The axes do not depend on the user's baseline c, so they stay fixed while it is dragged.
        let widest = here.clouds.iter().filter_map(|cloud| cloud.along.sd()).fold(0.0, f64::max);
        let radius = round_to((REACH * widest).max(1e-3), 1) / f64::from(1 << zoom);
        let clouds = contenders(scene, probes).map(|contender| cloud(here, &contender, radius));
        Body::Charts(clouds.into())
    })
}

/// Returns one estimator's scatter chart. It is centred on the true gradient, and its vertical axis
/// runs from `-radius` to `radius`.
fn cloud(here: &Measurement, contender: &Contender, radius: f64) -> Chart {
    let mut chart =
        Chart::new(Extent::Around(here.true_gradient), Extent::Exact(-radius, radius), ["", ""]);
    let along = here.along(contender.baseline);
    let variance = large(here.variance(contender.baseline));
    let (mean, error) =
        (significant(along.mean(), 2), significant(along.standard_error().unwrap_or(0.0), 1));
    let numbers = [
        format!("mean {mean} ± {error}, variance {variance}"),
        format!("mean {mean}, variance {variance}"),
        format!("variance {variance}"),
        format!("var {variance}"),
    ];
    chart.heading = vec![contender.name(), Words::new(numbers, Ink::Plain)];
    let points =
        here.draws.iter().take(DRAWS).map(|draw| draw.estimate(contender.baseline)).collect();
    chart.marks.push(Mark::Cloud { points, ink: contender.ink() });
    chart.symbol((here.true_gradient, 0.0), '+', Ink::Strong);
    chart
}
