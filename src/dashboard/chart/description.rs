//! Describes a chart in words, for screen readers.

use zoview_charts::plot::PlotArea;
use zoview_charts::{Chart, Ink, Mark, Stroke};
use zoview_text::significant;

use crate::dashboard::scene::Scene;

/// Returns a description of `chart`: its headings, the ranges of its axes, the first and last value
/// of each lane's line, and its labels.
pub fn describe(scene: &Scene, chart: &Chart, plot: &PlotArea) -> String {
    let mut parts: Vec<_> = chart.heading.iter().map(|words| words.longest().to_owned()).collect();
    for ((way, axis), name) in [("Across", &plot.x), ("Up", &plot.y)].into_iter().zip(&chart.names)
    {
        if let [(_, first), .., (_, last)] = &axis.ticks[..] {
            parts.push(format!("{way}: {}", format!("{name} from {first} to {last}").trim_start()));
        }
    }
    parts.extend(chart.marks.iter().filter_map(|mark| describe_mark(scene, mark)));
    parts.retain(|part| !part.is_empty());
    parts.join(". ") + "."
}

fn describe_mark(scene: &Scene, mark: &Mark) -> Option<String> {
    Some(match mark {
        Mark::Line { points, ink: Ink::Lane(look), stroke: Stroke::Run } => {
            let track = scene.shown_tracks().find(|track| track.lane.look == *look)?;
            let mut values = points.iter().map(|point| point.1).filter(|value| !value.is_nan());
            let first = significant(values.next()?, 3);
            let last = significant(values.next_back()?, 3);
            format!("{} goes from {first} to {last}", track.lane.label())
        }
        Mark::Label { text, .. } | Mark::Horizontal { label: text, .. } => text.clone(),
        Mark::Vertical { x, label, .. } if !label.is_empty() => {
            format!("{label} at {}", significant(*x, 4))
        }
        Mark::Legend { lines, .. } => {
            lines.iter().map(|words| words.longest()).collect::<Vec<_>>().join(", ")
        }
        _ => return None,
    })
}
