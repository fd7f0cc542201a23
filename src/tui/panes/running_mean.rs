//! The mean of each cloud as its draws add up. All settle on the true gradient, some sooner.

use super::estimators::{contenders, measured};
use crate::figure::axis::{Extent, Range, Scale};
use crate::figure::{Body, Chart, Figure, Key, Stroke};
use crate::text::{round_to, significant};
use crate::tui::state::App;

/// Fewer draws than this say nothing.
const FEWEST: usize = 10;

pub fn figure(app: &App, names_lines: bool) -> Figure {
    let titles = [
        "The mean of g against the number of estimates, log",
        "Mean of g as draws add up",
        "Mean of g so far",
    ];
    measured(app, &titles, |probes, _| {
        let (here, truth) = (&probes.here, probes.here.true_gradient);
        // Wide enough for the widest cloud to come into view and be seen to settle.
        let error = here
            .clouds
            .iter()
            .filter_map(|cloud| cloud.along.standard_error())
            .fold(1e-9, f64::max);
        let reach = round_to(10.0 * error, 1);
        let x = Extent::Fitted(Range::of(
            Scale::Log,
            [FEWEST, here.draws.len()].map(|count| count as f64),
        ));
        let mut chart = Chart::new(
            x,
            Extent::Fitted(Range::of(Scale::Linear, [truth - reach, truth + reach])),
            ["estimates averaged", ""],
        );
        chart.horizontal(
            truth,
            if names_lines {
                format!("true gradient {}", significant(truth, 2))
            } else {
                String::new()
            },
        );
        for contender in contenders(app, probes) {
            let (mut sum, mut count, mut points) = (0.0, 0, Vec::new());
            while count < here.draws.len() {
                let next = (count + 1 + count / 25).max(FEWEST).min(here.draws.len());
                let more = here.draws[count..next].iter();
                sum += more.map(|draw| draw.estimate(contender.baseline).0).sum::<f64>();
                points.push((next as f64, sum / next as f64));
                count = next;
            }
            let Some(&end) = points.last() else { continue };
            chart.keys.extend(names_lines.then(|| Key {
                y: end.1,
                name: contender.name(),
                detail: format!("mean {}", significant(end.1, 2)),
            }));
            chart.line(points, contender.ink(), Stroke::Solid);
            chart.symbol(end, contender.marker(), contender.ink());
        }
        Body::Charts(vec![chart])
    })
}
