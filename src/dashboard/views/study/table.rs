//! The Study pane. Its table has a row for each preset and a column for each variant (a lane with a
//! batch rule), and fills in as presets finish. A bar chart of the mean regrets follows it.

use zoview_base::moments::Moments;
use zoview_charts::table::{Cell, Emphasis, Row, Table};
use zoview_charts::{Body, Figure, Ink, Words};
use zoview_engine::method::Batch;
use zoview_lab::study::table::{DEFAULT_INSTANCES, StudyCell, Variant};
use zoview_text::{counted, fixed, significant};

use crate::dashboard::panes::remark;
use crate::dashboard::scene::Scene;
use crate::dashboard::theme::Theme;
use crate::dashboard::ui::widths;

/// Returns the study's table, and below it the bars if there is room and the exact F is known.
pub fn figure(scene: &Scene, (width, height): (u16, u16)) -> Figure {
    let (analysis, plans) = (&scene.analysis, &scene.analysis.study.plans);
    let Some(first) = plans.first() else { return remark(["Study"], "") };
    let variants: Vec<&Variant> = first.variants.iter().map(|(variant, _)| variant).collect();
    let rows = analysis.study.rows.result().map_or(&[][..], Vec::as_slice);
    let lines = (height.saturating_sub(6 + variants.len() as u16) / plans.len() as u16).clamp(1, 3);
    let mut table = Table { is_snug: true, ..Table::new((width, height), 0) };
    fill(&mut table, scene, &variants, rows, lines.into());
    let rest = height.saturating_sub(table.rows.len() as u16 + 2);
    if rest >= 3 && scene.is_exact() {
        table.below = Some(Box::new(bars(scene.theme, (width, rest), &variants, rows)));
    }

    let what = if first.experiment.is_changing() { "Mean regret" } else { "Final obj" };
    // A simulator that has failed or been stopped leaves fewer instances.
    let finished = rows.iter().flatten().next().map(|cell| cell.objective.count());
    let instances = counted(finished.unwrap_or(DEFAULT_INSTANCES) as usize, "instance");
    let title = format!("{what}: mean ± sd over {instances}");
    let mut figure = Figure::new([title], Body::Table(table));
    let progress = format!("{} of {}…", rows.len(), plans.len());
    let tag = if analysis.study.rows.is_busy() { &progress } else { "underlined: best" };
    figure.tags.push(Words::new([tag], Ink::Muted));
    let diverged: usize = rows.iter().flatten().map(|cell| cell.diverged).sum();
    let is_tested = |cell: &StudyCell| cell.p_values[Batch::Growing as usize].is_some();
    if diverged > 0 {
        let note = format!("! {} diverged; all are counted", counted(diverged, "run"));
        figure.notes.push(Words::new([note], Ink::Warning));
    } else if lines > 2 && rows.iter().flatten().any(is_tested) {
        let note = "p: paired t-test against conventional, growing";
        figure.notes.push(Words::new([note], Ink::Muted));
    }
    figure
}

/// Adds two rows of headings to `table`, and then `lines` rows for each preset. `rows` holds the
/// results of the presets that have finished. The other presets get empty cells.
fn fill(
    table: &mut Table,
    scene: &Scene,
    variants: &[&Variant],
    rows: &[Vec<StudyCell>],
    lines: usize,
) {
    let (plans, theme) = (&scene.analysis.study.plans, scene.theme);
    let names = if table.width >= 110 {
        16
    } else if plans.len() == 1 {
        13
    } else {
        8
    };
    let room = table.width.saturating_sub(names);
    // Each entry is (text width, gap). Only a column wider than 12 cells can spare a gap.
    let columns: Vec<(u16, u16)> = widths(room, variants.len())
        .map(|width| (width - u16::from(width > 12), u16::from(width > 12)))
        .collect();
    let mut push = |name: Cell, cell: &dyn Fn(usize, u16) -> Cell| {
        let sized = columns.iter().enumerate();
        let cells = sized.flat_map(|(column, &(width, gap))| [cell(column, width), Cell::gap(gap)]);
        table.push([name].into_iter().chain(cells), None);
    };
    let title = |column: usize, width: u16| {
        let lane = &variants[column].lane;
        let forms: Vec<String> =
            [theme.lane_label(lane, u16::MAX)].into_iter().chain(lane.names.clone()).collect();
        let most = (room / variants.len() as u16).saturating_sub(1).min(width);
        Cell::right(theme.fitting(&forms, most), width, Ink::Lane(lane.look))
    };
    push(Cell::gap(names), &title);
    push(Cell::gap(names), &|column, width| {
        Cell::right(variants[column].batch.map_or("", Batch::name), width, Ink::Muted)
    });
    for (index, plan) in plans.iter().enumerate() {
        let is_open = plan.experiment.problem.name() == scene.session.preset.problem.name();
        let ink = if is_open { Ink::Strong } else { Ink::Plain };
        let name = format!("{}{}", if names > 8 { " " } else { "" }, plan.experiment.name());
        for line in 0..lines {
            let cell = |column: usize, width| {
                rows.get(index).map_or(Cell::gap(width), |cells| {
                    line_of(theme, &cells[column], line, width, plan.experiment.is_changing())
                })
            };
            push(Cell::left(if line == 0 { &name } else { "" }, names, ink), &cell);
        }
    }
}

/// Formats a result for a narrow column: with `decimals` places below 100, and with fewer digits
/// above that.
fn number(value: f64, decimals: usize) -> String {
    if value.abs() < 100.0 {
        fixed(value, decimals)
    } else {
        significant(value, if value.abs() < 1e4 { 3 } else { 1 })
    }
}

/// Returns one line of a cell of the study. Line 0 is the mean ± standard deviation, line 1 is the
/// median, and line 2 is the p-value. If `is_season`, the problem changes from week to week, and
/// the figures are of regret and not of the final objective.
fn line_of(theme: Theme, cell: &StudyCell, line: usize, width: u16, is_season: bool) -> Cell {
    let regrets = if is_season { cell.regret.zip(cell.median_regret) } else { None };
    let (values, median) = regrets.unwrap_or((cell.objective, cell.median));
    let fitting = |texts: &[String], ink| {
        Cell::right(theme.fitting(texts, width.saturating_sub(1)), width, ink)
    };
    if line > 0 {
        let test = cell.p_values[Batch::Growing as usize]
            .map_or(String::new(), |p| format!("p {}", significant(p, 1)));
        let text = if line == 1 { format!("median {}", number(median, 2)) } else { test };
        return fitting(&[text, String::new()], Ink::Muted);
    }
    let (flag, ink, emphasis) = if cell.diverged > 0 {
        ("!", Ink::Warning, Emphasis::None)
    } else if cell.best {
        ("", Ink::Strong, Emphasis::Underlined)
    } else {
        ("", Ink::Plain, Emphasis::None)
    };
    let (mean, sd) = (values.mean(), values.sd().unwrap_or(0.0));
    let short = format!("{}±{}", number(mean, 1), number(sd, usize::from(sd < 9.95)));
    // The two shortest forms omit the "!", so only the colour then marks a diverged run.
    let texts = [
        format!("{flag}{} ± {:>5}", number(mean, 2), number(sd, 2)),
        format!("{flag}{short}"),
        short,
        number(mean, 1),
    ];
    fitting(&texts, ink).with(emphasis)
}

/// Returns a bar for each variant, which shows its mean regret averaged over the finished presets.
fn bars(theme: Theme, size: (u16, u16), variants: &[&Variant], rows: &[Vec<StudyCell>]) -> Figure {
    let titles = ["Mean regret: how far above the best known obj", "Mean regret"];
    if rows.is_empty() {
        return remark(titles, "Running…");
    }
    let regret = |column: usize| {
        let means = rows.iter().filter_map(|cells| Some(cells[column].regret?.mean()));
        means.collect::<Moments>().mean()
    };
    // Variants with a diverged run do not set the scale, or all other bars would shrink to nothing.
    let never_diverged = |column: &usize| rows.iter().all(|cells| cells[*column].diverged == 0);
    let longest = (0..variants.len()).filter(never_diverged).map(regret).fold(1e-9, f64::max);
    let mut table = Table::new(size, 1);
    // If there are fewer rows than variants, each row holds two bars.
    let sides = variants.len().div_ceil(table.height.max(1).into()).min(2);
    let pitch = (usize::from(table.height) * sides / variants.len()).clamp(1, 2);
    let labels = variants.iter().map(|variant| theme.lane_label(&variant.lane, table.width / 3));
    let widest = labels.map(|label| theme.width(&label)).max();
    let names = widest.unwrap_or(0).clamp(14, (table.width / 3).max(14));
    let halves: Vec<u16> = widths(table.width, sides).collect();
    for (index, variant) in variants.iter().enumerate() {
        let (ink, half) = (Ink::Lane(variant.lane.look), halves[index % sides]);
        let cells = vec![
            Cell::left(theme.lane_label(&variant.lane, names), names + 1, ink),
            Cell::left(variant.batch.map_or("", Batch::name), 7, Ink::Muted),
            Cell::right(number(regret(index), 2), 6, Ink::Plain),
            Cell::gap(1),
            Cell::bar(regret(index) / longest, half.saturating_sub(names + 16), ink),
            Cell::gap(1),
        ];
        let line = index / sides * pitch;
        table.pad_to(line + 1);
        let bar = Row { cells, item: None };
        table.rows[line].cells.extend(bar.placed(half).map(|(cell, _, width)| {
            let mut cell = cell.clone();
            cell.width = width;
            cell
        }));
    }
    Figure::new(titles, Body::Table(table))
}
