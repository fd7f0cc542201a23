//! Draws the runs on the first instance of each preset of a study, as in the paper's Figure 2.

use zoview_charts::axis::{Extent, Range, Scale};
use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Chart, Figure, Ink, LineLabel, Stroke, Words};
use zoview_engine::method::Batch;
use zoview_lab::study::first_instance::FirstInstance;
use zoview_lab::study::table::{Plan, Variant};
use zoview_lab::trace::Signal;
use zoview_text::cut;

use crate::race::objective_ceiling;

/// Returns a figure with one chart for each plan and its runs.
pub fn figure(runs: &[(&Plan, FirstInstance)]) -> Figure {
    let charts = runs.iter().map(|(plan, runs)| chart(plan, runs)).collect();
    Figure::new(["obj on the first instance, lower is better"], Body::Charts(charts))
}

fn chart(Plan { experiment, variants }: &Plan, runs: &FirstInstance) -> Chart {
    let (start, best, budget) = (runs.start, &runs.best, experiment.settings.budget);
    let lowest = best.iter().map(|point| point.1).fold(start, f64::min);
    let range = Range::of(Scale::Linear, [lowest, objective_ceiling(start, lowest)]);
    let mut chart = Chart::new(Extent::Samples(0, budget), Extent::Fitted(range), ["samples", ""]);
    let heading = [cut(&experiment.title(), 60), cut(experiment.name(), 24)];
    chart.heading.push(Words::new(heading, Ink::Plain));
    chart.reference_line(best.clone(), "best known");
    let has_growing = variants.iter().any(|(variant, _)| variant.batch == Some(Batch::Growing));
    for ((Variant { lane, batch, .. }, _), trace) in variants.iter().zip(&runs.traces) {
        let mut points = vec![(0.0, start)];
        for (span, summary) in trace.level(1024).of(Signal::Objective) {
            let at = span.end.min(budget) as f64;
            points.extend([(at, summary.high), (at, summary.low), (at, summary.last)]);
        }
        points.dedup();
        let is_faded = has_growing && *batch == Some(Batch::Single);
        let ink = if is_faded { Ink::Faded(lane.look) } else { Ink::Lane(lane.look) };
        let batch = batch.map_or_else(String::new, |batch| format!(", {batch}"));
        let name = format!("{} {}{batch}", LOOKS[lane.look].marker, lane.label());
        let y = points[points.len() - 1].1;
        chart.labels.push(LineLabel { y, name: Words::new([name], ink), detail: String::new() });
        chart.line(points, ink, Stroke::Run);
    }
    chart
}
