//! A study's first instances, after the paper's Figure 2.

use super::axis::{Extent, Range, Scale};
use super::palette::LOOKS;
use super::{Body, Chart, Figure, Ink, Key, Stroke, Words};
use crate::cancel::Cancel;
use crate::experiment::Runner;
use crate::method::Batch;
use crate::race::{Bucket, Signal, Trace, objective_ceiling};
use crate::study::table::{Plan, Variant};
use crate::text::cut;

pub fn first_instances(plans: &[Plan]) -> Figure {
    Figure::new(
        ["obj on the first instance, lower is better"],
        Body::Charts(plans.iter().map(chart).collect()),
    )
}

fn chart(Plan { experiment, variants }: &Plan) -> Chart {
    let (instance, budget) = (experiment.instance(), experiment.settings.budget);
    let (start, best) =
        (instance.start_objective(), instance.world.best_known(&Cancel::default()).objective);
    let range = Range::of(Scale::Linear, [best, objective_ceiling(start, best)]);
    let mut chart = Chart::new(Extent::Samples(0, budget), Extent::Fitted(range), ["samples", ""]);
    chart.heading.push(Words::new(
        [cut(&experiment.subject.title(), 60), cut(experiment.subject.name(), 24)],
        Ink::Plain,
    ));
    chart.horizontal(best, "best known");
    let has_growing = variants.iter().any(|(variant, _)| variant.batch == Some(Batch::Growing));
    for (Variant { index, lane, batch }, settings) in variants {
        let mut trace = Trace::new(budget);
        Runner::new(&instance, instance.seed, settings, *index, &[])
            .points(budget)
            .for_each(|point| trace.add(&Bucket::of(point)));
        let mut points = vec![(0.0, start)];
        for bucket in trace.buckets(1024) {
            let (at, (low, high)) =
                (bucket.last.charged.min(budget) as f64, bucket.range(Signal::Objective));
            points.extend([(at, high), (at, low), (at, bucket.last.objective)]);
        }
        points.dedup();
        let ink = if has_growing && *batch == Some(Batch::Single) {
            Ink::Faded(lane.look)
        } else {
            Ink::Lane(lane.look)
        };
        let name = format!(
            "{} {}{}",
            LOOKS[lane.look].marker,
            lane.label(),
            batch.map_or_else(String::new, |batch| format!(", {batch}"))
        );
        chart.keys.push(Key {
            y: points[points.len() - 1].1,
            name: Words::new([name], ink),
            detail: String::new(),
        });
        chart.line(points, ink, Stroke::Run);
    }
    chart
}
