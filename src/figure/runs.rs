//! A study's first instances, after the paper's Figure 2.

use super::axis::{Extent, Range, Scale};
use super::palette::LOOKS;
use super::{Body, Chart, Figure, Ink, LineLabel, Point, Stroke, Words};
use crate::experiment::{Calendar, Runner};
use crate::method::Batch;
use crate::race::{Bucket, Signal, Trace, objective_ceiling};
use crate::study::table::{Plan, Variant};
use crate::text::cut;

pub fn first_instances(plans: &[Plan]) -> Figure {
    let charts = plans.iter().filter_map(chart).collect();
    Figure::new(["obj on the first instance, lower is better"], Body::Charts(charts))
}

/// None if F is not known.
fn chart(Plan { experiment, variants }: &Plan) -> Option<Chart> {
    let (instance, budget) = (experiment.instance(), experiment.settings.budget);
    let start = instance.start_objective(0)?;
    let best = best_line(&experiment.calendar(), budget, |it| Some(instance.best(it)?.objective));
    let lowest = best.iter().map(|point| point.1).fold(start, f64::min);
    let range = Range::of(Scale::Linear, [lowest, objective_ceiling(start, lowest)]);
    let mut chart = Chart::new(Extent::Samples(0, budget), Extent::Fitted(range), ["samples", ""]);
    let heading = [cut(&experiment.title(), 60), cut(experiment.name(), 24)];
    chart.heading.push(Words::new(heading, Ink::Plain));
    chart.best_known(best, "best known");
    let has_growing = variants.iter().any(|(variant, _)| variant.batch == Some(Batch::Growing));
    for (Variant { index, lane, batch }, settings) in variants {
        let mut trace = Trace::new(budget);
        let mut runner = Runner::new(&instance, instance.seed, settings, *index, &[]);
        runner.points(budget).for_each(|point| trace.add(&Bucket::of(&point)));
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
    Some(chart)
}

/// The best known obj against the clock, as far as `best` knows each week's.
pub fn best_line(calendar: &Calendar, end: u64, best: impl Fn(usize) -> Option<f64>) -> Vec<Point> {
    let stretches = calendar.stretches();
    let ends = stretches.iter().skip(1).map(|stretch| stretch.0).chain([end]);
    let level = |(&(start, week), end): (&(u64, usize), u64)| {
        Some([(start as f64, best(week)?), (end as f64, best(week)?)])
    };
    stretches.iter().zip(ends).map_while(level).flatten().collect()
}

impl Chart {
    /// A level line with its `label`, or one that steps from week to week.
    pub fn best_known(&mut self, line: Vec<Point>, label: impl Into<String>) {
        match line[..] {
            [(_, level), _] => self.horizontal(level, label),
            _ => self.line(line, Ink::Muted, Stroke::Dotted),
        }
    }
}
