//! The ladder: a row for each way to reduce variance, each added on top of those above it. A row
//! has its cloud of estimates, the four parts of its variance, and the samples that it saves.

use zoview_base::limits::NO_BASELINE_LOOK;
use zoview_charts::axis::Extent;
use zoview_charts::table::{Cell, Emphasis, Inset, Segment, Table};
use zoview_charts::{Body, Chart, Figure, Ink, Mark, Words};
use zoview_lab::study::variance::ladder::Rung;
use zoview_lab::study::variance::steps::Step;
use zoview_lab::study::variance::tally::{Part, Scatter};
use zoview_text::{decimal, factor, large, significant};

use super::{mark_axes, place_of, spread};
use crate::dashboard::panes::{Room, measuring, remark};
use crate::dashboard::scene::Scene;
use crate::dashboard::views::variance::diagnosis;
use crate::dashboard::views::variance::measure::{LadderRequest, Scatters};

/// The most rows of the table that one rung takes.
const TALLEST: u16 = 6;
/// The distance from the middle of the clouds' column to its edge, in standard deviations.
const REACH: f64 = 2.5;
/// The clouds' scale fits the widest of them, unless it is more than this many times the second
/// widest. It then spills over the edges, so that the others remain more than dots.
const SPILL: f64 = 2.5;
/// A rung counts as doing nothing if it changes the variance by less than this factor, or by less
/// than chance could.
const NOTHING: f64 = 1.1;

/// Returns the colour of a rung, which is the one that its lane gets in the ladder's race.
fn ink(rung: Rung) -> Ink {
    match rung {
        Rung::NoBaseline => Ink::Lane(NO_BASELINE_LOOK),
        Rung::Baseline | Rung::Mirrored => Ink::Lane(rung.method().descriptor().look),
        Rung::Probes => Ink::Lane(NO_BASELINE_LOOK + 1),
        Rung::Orthogonal => Ink::Lane(NO_BASELINE_LOOK + 2),
        Rung::CommonSeeds => Ink::Lane(NO_BASELINE_LOOK + 3),
        Rung::DemandModel => Ink::Plain,
    }
}

/// The widths of the table's columns, in cells. A column that does not fit has a width of 0.
struct Widths {
    name: u16,
    cloud: u16,
    bar: u16,
    variance: u16,
    saving: u16,
}

impl Widths {
    fn of(total: u16) -> Self {
        let (name, saving) =
            (if total >= 100 { 24 } else { 15 }, if total >= 100 { 15 } else { 9 });
        let variance = if total >= 70 { 11 } else { 0 };
        let rest = total.saturating_sub(name + variance + saving + 1);
        let cloud = if rest >= 28 { rest * 11 / 20 } else { 0 };
        Self { name, cloud, bar: rest - cloud, variance, saving }
    }
}

pub fn figure(scene: &Scene, room: Room) -> Figure {
    let titles = ["The ladder: each row adds one technique to the rows above it", "The ladder"];
    let Some(ladder) = scene.analysis.variance.ladder.result() else {
        return remark(titles, measuring(scene));
    };
    let Ok(scatters) = ladder.all.iter().map(Result::as_ref).collect::<Result<Vec<_>, _>>() else {
        return remark(titles, "The lane has diverged.");
    };
    let mut table = Table::new(room.size, 1);
    let (widths, theme) = (Widths::of(table.width), scene.theme);
    table.push(heading(scene, &widths), None);
    let count = scatters.len() as u16;
    let pitch = (table.height.saturating_sub(1) / count).clamp(1, TALLEST);
    let steps = scene.analysis.variance.steps_for(scene).unwrap_or_default();
    for (index, &rung) in Rung::ALL.iter().take(scatters.len()).enumerate() {
        table.pad_to(1 + index * usize::from(pitch) + usize::from(pitch - 1) / 2);
        table.push(main_row(&widths, rung, scatters[index], scatters[0]), None);
        if pitch > 1 {
            let above = index.checked_sub(1).map(|above| scatters[above]);
            let (scatter, step) = (scatters[index], steps.get(index));
            table.push(second_row(scene, &widths, rung, (scatter, above), step), None);
        }
    }
    table.pad_to((1 + count * pitch).into());
    if widths.cloud > 0 {
        // In cells, many dots would fill a small cloud solid.
        let is_fine = room.is_picture || theme.screen.cell.is_some();
        let dots = if is_fine { 500 } else { usize::from(widths.cloud * pitch) * 2 };
        let chart = clouds(scene, ladder, &scatters, dots);
        let columns = widths.name..widths.name + widths.cloud;
        table.inset = Some(Box::new(Inset { rows: 1..1 + count * pitch, columns, chart }));
    }

    let mut figure = Figure::new(titles, Body::Table(table));
    mark_axes(scene, &mut figure, false);
    figure.notes = notes(scene, &ladder.request, &scatters);
    figure
}

/// Returns the row of headings. The names of the parts stand above their bars, in their colours.
fn heading(scene: &Scene, widths: &Widths) -> Vec<Cell> {
    const KEY: &str = "parts: ";

    let theme = scene.theme;
    let names: u16 = Part::ALL.iter().map(|part| part.name().len() as u16 + 1).sum();
    let key_width = KEY.len() as u16 + names;
    // In a narrow pane the names reach to the left of the bars.
    let before =
        (widths.name + widths.cloud + 1).saturating_sub(key_width.saturating_sub(widths.bar));
    let room = before.saturating_sub(widths.name + 1);
    let cloud = theme.fitting(&["estimates g around the true gradient", "estimates g", ""], room);
    let cloud = format!("{cloud:^0$} ", usize::from(room));
    let mut cells =
        vec![Cell::right(cloud, before, Ink::Muted), Cell::left(KEY, KEY.len() as u16, Ink::Muted)];
    let name =
        |&part: &Part| Cell::left(part.name(), part.name().len() as u16 + 1, diagnosis::ink(part));
    cells.extend(Part::ALL.iter().map(name));
    let saving = theme.fitting(&["fewer samples", "saving"], widths.saving - 1);
    cells.extend([
        Cell::gap(widths.bar.saturating_sub(key_width)),
        Cell::right("variance", widths.variance, Ink::Muted),
        Cell::right(saving, widths.saving, Ink::Muted),
    ]);
    cells
}

/// Returns a rung's name, its parts, its variance, and how many times fewer samples it needs than
/// the `top` rung for the same variance.
fn main_row(widths: &Widths, rung: Rung, scatter: &Scatter, top: &Scatter) -> Vec<Cell> {
    let name = Cell::left(rung.name(), widths.name, ink(rung)).with(Emphasis::Bold);
    let bar = Segment::blocks(&diagnosis::bar(scatter.parts), widths.bar);
    let ratio = top.variance / scatter.variance;
    let saving = match ratio {
        _ if !ratio.is_finite() => String::new(),
        1.0.. => format!("{}×", factor(ratio)),
        _ => format!("{}×", significant(ratio, 2)),
    };
    let mut cells = vec![name, Cell::gap(widths.cloud + 1)];
    cells.extend(bar);
    cells.push(Cell::right(large(scatter.variance), widths.variance, Ink::Plain));
    cells.push(Cell::right(saving, widths.saving, Ink::Strong));
    cells
}

/// Returns a rung's textbook name, what it does to the variance of the rung above it, and the step
/// that suits it.
fn second_row(
    scene: &Scene,
    widths: &Widths,
    rung: Rung,
    (scatter, above): (&Scatter, Option<&Scatter>),
    step: Option<&Step>,
) -> Vec<Cell> {
    let theme = scene.theme;
    let technique = theme.fitting(&rung.technique(), widths.name - 2).to_owned();
    let name = Cell::left(format!("  {technique}"), widths.name, Ink::Muted);
    let (effect, ink) = above.map_or((Vec::new(), Ink::Muted), |above| effect(above, scatter));
    let step = step.map(|step| decimal(step.size));
    let step = step.map_or_else(Vec::new, |size| {
        vec![format!("races with β₀ {size}"), format!("race β₀ {size}"), format!("β₀ {size}")]
    });
    let is_awaited =
        step.is_empty() && scene.view.variance.awaits_race && rung != Rung::DemandModel;
    let step =
        if is_awaited { vec!["finding its step…".to_owned(), "…".to_owned()] } else { step };
    let right = widths.variance + widths.saving;
    vec![
        name,
        Cell::gap(widths.cloud + 1),
        Cell::left(theme.fitting(&effect, widths.bar), widths.bar, ink),
        Cell::right(theme.fitting(&step, right), right, Ink::Muted),
    ]
}

/// Says, in several lengths, what a rung's switch does to the variance of the rung `above` it.
fn effect(above: &Scatter, scatter: &Scatter) -> (Vec<String>, Ink) {
    let ratio = above.variance / scatter.variance;
    let chance = 1.0 + 2.0 * above.relative_error().hypot(scatter.relative_error());
    let (least, times) = (NOTHING.max(chance), factor(ratio));
    let forms =
        |word| vec![format!("{times}× {word} than the row above"), format!("{times}× {word}")];
    if ratio > least && ratio.is_finite() {
        (forms("less"), Ink::Plain)
    } else if ratio < 1.0 / least && ratio > 0.0 {
        (forms("more"), Ink::Warning)
    } else {
        (vec!["does nothing here".to_owned(), "no gain".to_owned()], Ink::Muted)
    }
}

/// Returns one chart with a band for each rung, from the top down, that holds up to `dots` of its
/// estimates. A line down the middle marks the true gradient.
fn clouds(
    scene: &Scene,
    ladder: &Scatters<LadderRequest>,
    scatters: &[&Scatter],
    dots: usize,
) -> Chart {
    let mut spreads: Vec<f64> = scatters.iter().map(|scatter| spread(scatter)).collect();
    spreads.sort_by(|a, b| b.total_cmp(a));
    let shared = spreads[0].min(SPILL * spreads[1]).max(1e-9);
    let reach = REACH * shared / f64::from(1 << scene.view.variance.zoom);
    let (count, (along, across)) = (scatters.len() as f64, ladder.true_gradient);
    let mut chart = Chart::new(Extent::Bare(1.0), Extent::Bare(count), ["", ""]);
    chart.vertical(0.5, "", Ink::Muted);
    for (index, (&rung, scatter)) in Rung::ALL.iter().zip(scatters).enumerate() {
        // A cloud that spills over fills its band, and is cut off only at the sides.
        let height = reach.max(2.0 * spread(scatter));
        let middle = count - index as f64 - 0.5;
        let place = |&(x, y): &(f64, f64)| {
            let (x, y) = ((x - along) / reach, (y - across) / height);
            let is_inside = x.abs() < 1.0 && y.abs() < 1.0;
            if is_inside { Some((0.5 + 0.5 * x, middle + 0.48 * y)) } else { None }
        };
        let points = scatter.dots.iter().filter_map(place).take(dots).collect();
        chart.marks.push(Mark::Dots { points, ink: ink(rung) });
        if spread(scatter) > reach {
            chart.symbol((0.02, middle), '←', ink(rung));
            chart.symbol((0.98, middle), '→', ink(rung));
        }
    }
    chart
}

/// Returns the notes that say where the ladder was measured, and how precisely.
fn notes(scene: &Scene, request: &LadderRequest, scatters: &[&Scatter]) -> Vec<Words> {
    let error = scatters.iter().map(|scatter| scatter.relative_error()).fold(0.0, f64::max);
    let (smoothing, samples) = (significant(request.smoothing, 2), request.spot.samples);
    let error = format!("±{:.0}%", (100.0 * error).ceil());
    let what = format!("μ {smoothing}, {samples} samples");
    let mut notes =
        vec![Words::new([format!("{what} an estimate, {error}"), what, error], Ink::Muted)];
    if scene.view.variance.site.is_none() {
        let lane = &scene.chosen().lane;
        let place = place_of(lane).into_iter();
        notes.push(Words::new(place.chain([String::new()]), Ink::Lane(lane.look)));
    }
    notes
}
