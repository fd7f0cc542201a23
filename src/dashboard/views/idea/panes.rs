//! The two main panes of the Idea view, which explains the one-point estimator on one variable.
//! One draws each estimate as the slope of a line. The other is a histogram of the estimates, whose
//! clusters the screen calls heaps.

use zoview_base::limits::NO_BASELINE_LOOK;
use zoview_charts::axis::Extent;
use zoview_charts::palette::LOOKS;
use zoview_charts::{Body, Chart, Figure, Handle, Ink, Mark, Stroke, Words};
use zoview_engine::method::Method;
use zoview_lab::study::section::{SectionSwitches, SideProbe};
use zoview_text::{counted, fixed, significant};

use super::estimates::{DEFAULT_SMOOTHING, Idea};
use crate::dashboard::knob::{Knob, taught};
use crate::dashboard::panes::{measuring, remark, variables};
use crate::dashboard::scene::Scene;

/// The number of bin widths across the histogram of estimates.
const BINS: f64 = 30.0;
/// The number of estimates in one bin that the histogram has room for before it first rescales.
const LEAST_HEIGHT: usize = 24;
/// The half-width of the histogram, as a multiple of the steepest estimate possible without noise.
const HEAP_MARGIN: f64 = 1.25;
/// The number of recent probes that are drawn as dots. More would merge into a solid bar.
const MOST_DOTS: usize = 60;

/// Returns the index of the colour and marker for the estimates: those of the two-point lane for
/// mirrored probes, of the lane without a baseline if c = 0, and otherwise of the one-point lane.
pub fn look(idea: &Idea) -> usize {
    if idea.switches().mirror {
        Method::TwoPoint.descriptor().look
    } else if idea.baseline == 0.0 {
        NO_BASELINE_LOOK
    } else {
        Method::OnePoint.descriptor().look
    }
}

/// Returns the colour for the mean of the estimates. The mean over both sides of x equals the
/// two-point estimate, so it takes the colour of the two-point lane.
fn mean_ink() -> Ink {
    Ink::Lane(Method::TwoPoint.descriptor().look)
}

/// Returns the chart of F along one variable. Lines run from the baseline (x, c) to the latest
/// probe on each side of x, or from one mirrored probe to the other. With u = ±1, the slope of each
/// line is a gradient estimate.
pub fn slopes(scene: &Scene) -> Figure {
    let titles = match (scene.view.pins.mirror, scene.view.pins.widen) {
        (false, None) => [
            "Each estimate g is the slope of a line from c to a probe",
            "g is the slope from c to a probe",
        ],
        (true, None) => [
            "Each estimate g is the slope of a line between two probes",
            "g is the slope between two probes",
        ],
        (_, Some(_)) => [
            "Each estimate g is the slope of a line, times u² and a weight w",
            "g is a slope × u² w",
        ],
    };
    let Some(idea) = Idea::of(scene) else { return remark(titles, measuring(scene)) };
    let (section, x, c) = (&idea.probed.section, idea.x, idea.baseline);
    let (ink, (low, high)) = (Ink::Lane(look(&idea)), idea.loss_range(scene));
    let name = variables::short_name(scene, section.variable);
    let name = if scene.environment().shop().is_some() { format!("price of {name}") } else { name };
    let (left, right) = (x - section.reach, x + section.reach);
    let y = Extent::Exact(low.min(c), high.max(c));
    let mut chart = Chart::new(Extent::Exact(left, right), y, [&name, "loss"]);
    chart.handle = Some(Handle::Level);

    let place = |&(distance, height): &(f64, f64)| (x + distance, height + idea.fixed_cost);
    let curve: Vec<_> = idea.probed.curve.iter().map(place).collect();
    let named_at = curve[curve.len() * 7 / 8];
    chart.line(curve, Ink::Muted, Stroke::Solid);
    chart.vertical(x, format!("x = {}", significant(x, 4)), Ink::Muted);
    let probe_at = |probe: SideProbe| (x + probe.side * idea.smoothing(), probe.loss);
    let Some(latest) = idea.probes().next_back() else {
        chart.label(named_at, "F, the average loss", Ink::Muted);
        chart.symbol((x, idea.objective()), '+', Ink::Strong);
        return with_unit(
            scene,
            &idea,
            Figure::new(["The average loss F"], Body::Charts(vec![chart])),
        );
    };

    let mirror_at = |probe: SideProbe| Some((x - probe.side * idea.smoothing(), probe.mirrored?));
    let recent = idea.probes().rev().flat_map(|probe| [Some(probe_at(probe)), mirror_at(probe)]);
    let points = recent.flatten().take(MOST_DOTS).collect();
    chart.marks.push(Mark::Dots { points, ink: Ink::Plain });
    if let Some(mirror) = mirror_at(latest) {
        chart.line(vec![mirror, probe_at(latest)], ink, Stroke::Solid);
        chart.symbol(mirror, '○', Ink::Strong);
    } else {
        chart.line(vec![(left, c), (right, c)], ink, Stroke::Dotted);
        if let Some([below, above]) = idea.side_losses() {
            let ends = vec![(x - idea.smoothing(), below), (x + idea.smoothing(), above)];
            chart.line(ends, mean_ink(), Stroke::Solid);
        }
        let other = idea.probes().rfind(|probe| probe.side * latest.side < 0.0);
        for probe in other.into_iter().chain([latest]) {
            chart.line(vec![(x, c), probe_at(probe)], ink, Stroke::Solid);
        }
        chart.symbol((x, c), LOOKS[look(&idea)].marker, ink);
        chart.label((left + 0.2 * section.reach, c), format!("c = {}", significant(c, 4)), ink);
    }
    chart.symbol(probe_at(latest), '○', Ink::Strong);
    let place = match idea.switches().widen {
        Some(_) => "x + μu",
        None if latest.side > 0.0 => "x + μ",
        None => "x − μ",
    };
    chart.label(probe_at(latest), place, Ink::Strong);
    chart.label(named_at, "F", Ink::Muted);
    chart.heading = vec![Words::new(calculation(scene, &idea, latest), ink)];
    with_unit(scene, &idea, Figure::new(titles, Body::Charts(vec![chart])))
}

/// Adds a note to `figure` that converts a distance of 1 on its axis into the user's units of the
/// variable that the Idea view probes. Adds no note if that distance is 1 in the user's units too.
fn with_unit(scene: &Scene, idea: &Idea, mut figure: Figure) -> Figure {
    let unit = variables::unit(scene, idea.probed.section.variable);
    figure.notes.extend(unit.map(|unit| Words::new([format!("1 is {unit}")], Ink::Muted)));
    figure
}

/// Returns whether the open lesson step asks the student to calculate a number. If so, the panes
/// must not print the result.
fn is_asked(scene: &Scene) -> bool {
    scene.lessons.step().is_some_and(|step| step.number.is_some())
}

/// Returns the calculation of g for `probe`, in several lengths, the longest first. It uses the
/// numbers as rounded on screen, so that a reader who repeats it gets the same result.
fn calculation(scene: &Scene, idea: &Idea, probe: SideProbe) -> Vec<String> {
    let (probe, widen) = (idea.as_written(probe), idea.switches().widen);
    let (loss, side) = (fixed(probe.loss, 2), format!("{:+}", probe.side));
    if is_asked(scene) {
        return vec![
            format!("○ the latest probe: u = {side}, mean loss f̄ = {loss}"),
            format!("○ u = {side}, f̄ = {loss}"),
        ];
    }
    let smoothing = significant(idea.smoothing(), 4);
    let (formula, subtracted, divisor) = match probe.mirrored {
        Some(behind) => ("(f̄₊ − f̄₋) u / 2μ", fixed(behind, 2), format!("(2 × {smoothing})")),
        None => ("(f̄ − c) u / μ", significant(idea.baseline, 4), smoothing),
    };
    let subtracted =
        if subtracted.starts_with('-') { format!("({subtracted})") } else { subtracted };
    let (w, weight) = match widen {
        Some(widen) if widen > 1.0 => ("w ", format!("{} × ", significant(probe.weight, 3))),
        _ => ("", String::new()),
    };
    let g = idea.written(idea.estimate(probe));
    let numbers = format!("{weight}({loss} − {subtracted}) × {side} / {divisor} = {g}");
    vec![
        format!("○ g = {w}{formula} = {numbers}"),
        format!("○ g = {numbers}"),
        format!("○ g = {g}"),
    ]
}

/// Returns the histogram of the one-point slope estimates sampled so far, with a dot for each
/// estimate and a mark at their mean.
pub fn heaps(scene: &Scene) -> Figure {
    let titles = ["The estimates pile up", "Estimates"];
    let Some(idea) = Idea::of(scene) else { return remark(titles, measuring(scene)) };
    let (reach, count) = (reach(scene, &idea), idea.probes().count());
    let mut heights = [0_usize; BINS as usize + 1];
    let stack = |g: f64| {
        let g = g.clamp(-reach, reach);
        let height = &mut heights[(BINS * (g + reach) / (2.0 * reach)).round() as usize];
        *height += 1;
        (g, *height as f64)
    };
    let points: Vec<_> = idea.estimates().map(stack).collect();
    // The vertical axis grows only by doubling. If it followed the tallest bin, that bin would not
    // be seen to grow.
    let tallest = heights.into_iter().max().unwrap_or(0).div_ceil(LEAST_HEIGHT).next_power_of_two();
    let top = 1.2 * (LEAST_HEIGHT * tallest) as f64;
    let mut chart = Chart::new(Extent::Exact(-reach, reach), Extent::Bare(top), ["slope g", ""]);
    let (ink, latest) = (Ink::Lane(look(&idea)), points.last().copied());
    let width = 2.0 * reach / BINS;
    for (bin, height) in (0..).zip(heights).filter(|(_, height)| *height > 0) {
        let middle = f64::from(bin) * width - reach;
        let edge = |y: f64| vec![(middle - 0.5 * width, y), (middle + 0.5 * width, y)];
        let (lower, upper) = (edge(0.0), edge(height as f64 + 0.5));
        chart.marks.push(Mark::Band { look: Some(look(&idea)), lower, upper });
    }
    chart.vertical(0.0, "", Ink::Muted);
    if let Some(mean) = idea.mean() {
        chart.line(vec![(mean, 0.0), (mean, top)], mean_ink(), Stroke::Dotted);
        let value = if is_asked(scene) { String::new() } else { idea.written(mean) };
        chart.label((mean, top), format!("mean {value}"), mean_ink());
    }
    chart.marks.push(Mark::Dots { points, ink });
    if let Some(latest) = latest {
        chart.symbol(latest, '○', Ink::Strong);
    }
    let (wrong, truth) = (idea.wrong(), idea.written(idea.probed.slope));
    let spread =
        idea.spread().map_or_else(String::new, |sd| format!(", spread {}", significant(sd, 2)));
    chart.heading = vec![
        Words::new(
            [
                format!("{wrong} of {count} point the wrong way"),
                format!("{wrong} of {count} wrong way"),
            ],
            ink,
        ),
        Words::new(
            [format!("true slope {truth}{spread}"), format!("true {truth}{spread}")],
            Ink::Plain,
        ),
    ];
    let mut figure = Figure::new(titles, Body::Charts(vec![chart]));
    if idea.mean().is_some() && idea.switches() == SectionSwitches::default() {
        figure.notes.push(Words::new(["mean: sides count equally", "sides equal", ""], mean_ink()));
    }
    figure.tags.push(Words::new([counted(count, "estimate"), String::new()], Ink::Muted));
    figure
}

/// Returns the largest |g| on the histogram's axis. It stays the same while c moves between 0 and
/// F(x), and while a lesson's sliders move, so that the user sees the estimates move, not the axis.
fn reach(scene: &Scene, idea: &Idea) -> f64 {
    let least =
        taught::range(scene, Knob::ManualSmoothing).map_or(DEFAULT_SMOOTHING, |range| range.0);
    let most = taught::range(scene, Knob::ManualCost).map_or(idea.fixed_cost, |range| range.1);
    let highest = idea.probed.objective + most;
    let gaps = [highest, idea.objective() - idea.baseline].map(f64::abs);
    let steepest = gaps[0].max(gaps[1]) / least.min(idea.smoothing()) + idea.probed.slope.abs();
    let widest = idea.estimates().map(f64::abs).fold(1e-9, f64::max);
    // If noise throws an estimate beyond the usual range, the range is doubled until it fits.
    let usual = (HEAP_MARGIN * steepest).max(1e-9);
    usual * (widest / usual).log2().ceil().max(0.0).exp2()
}
