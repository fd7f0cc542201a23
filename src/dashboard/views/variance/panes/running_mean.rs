//! The pane that plots each estimator's running mean against the number of estimates averaged. All
//! converge on the true gradient, but those with less variance get there sooner.

use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::{Body, Chart, Figure, LineLabel, Point, Stroke};
use zoview_lab::study::variance::plain_draws::Totals;
use zoview_text::{round_to, significant};

use super::plain_estimators::{contenders, measured};
use crate::dashboard::scene::Scene;

/// Returns a chart with a running mean for each estimator. If `names_lines`, they are labelled.
pub fn figure(scene: &Scene, names_lines: bool) -> Figure {
    let titles = [
        "The mean of g against the number of estimates, log",
        "Mean of g as draws add up",
        "Mean of g so far",
    ];
    measured(scene, &titles, |probes, _| {
        let (here, truth) = (&probes.here, probes.here.true_gradient);
        // The axis spans ten standard errors of the noisiest estimator each way, so that its mean
        // comes into view early enough to be seen converging.
        let errors = here.clouds.iter().filter_map(|cloud| cloud.along.standard_error());
        let reach = round_to(10.0 * errors.fold(1e-9, f64::max), 1);
        let x = Range::of(Scale::Log, [Totals::FEWEST, here.draws.len()].map(|count| count as f64));
        let y = Range::of(Scale::Linear, [truth - reach, truth + reach]);
        let mut chart =
            Chart::new(Extent::Fitted(x), Extent::Fitted(y), ["estimates averaged", ""]);
        let label = if names_lines {
            format!("true gradient {}", significant(truth, 2))
        } else {
            String::new()
        };
        chart.horizontal(truth, label);
        for contender in contenders(scene, probes) {
            let point = |totals: &Totals| (totals.count as f64, totals.mean(contender.baseline));
            let points: Vec<Point> = here.totals.iter().map(point).collect();
            let Some(&end) = points.last() else { continue };
            if names_lines {
                let detail = format!("mean {}", significant(end.1, 2));
                chart.labels.push(LineLabel { y: end.1, name: contender.name(), detail });
            }
            chart.line(points, contender.ink(), Stroke::Solid);
            chart.symbol(end, contender.marker(), contender.ink());
        }
        Body::Charts(vec![chart])
    })
}
