//! The study's table, filling in as each preset is done, and its mean regrets as bars.

use ratatui::layout::{Margin, Rect};

use crate::figure::Pane;
use crate::method::Batch;
use crate::moments::Moments;
use crate::study::table::{DEFAULT_INSTANCES, StudyCell, Variant};
use crate::text::{counted, fixed, significant};
use crate::tui::ui::{PLAIN, Ui, bottom_border, columns, row, take_left, take_right, take_top};

pub fn draw(ui: &mut Ui, mut area: Rect) {
    let analysis = &ui.app.analysis;
    let Some(first) = analysis.plans.first() else { return };
    let variants: Vec<Variant> =
        first.variants.iter().map(|(variant, _)| variant.clone()).collect();
    let rows = analysis.study.result().map_or(&[][..], Vec::as_slice);
    let presets = analysis.plans.len() as u16;
    let lines = (area.height.saturating_sub(6 + variants.len() as u16) / presets).clamp(1, 3);
    table(ui, take_top(&mut area, 4 + presets * lines), &variants, rows, lines.into());
    if area.height >= 3 && ui.app.is_exact() {
        bars(ui, area, &variants, rows);
    }
}

fn table(ui: &mut Ui, area: Rect, variants: &[Variant], rows: &[Vec<StudyCell>], lines: usize) {
    let (analysis, theme) = (&ui.app.analysis, ui.theme);
    let is_season = analysis.plans[0].experiment.is_changing();
    let what = if is_season { "Mean regret" } else { "Final obj" };
    let title = format!("{what}: mean ± sd over {DEFAULT_INSTANCES} instances");
    let (mut inside, mut border) = ui.frame(area, &[&title], Some(Pane::Study));
    let progress = format!("{} of {}…", rows.len(), analysis.plans.len());
    ui.tag(
        &mut border,
        if analysis.study.is_busy() { &progress } else { "bold: best" },
        theme.muted(),
    );
    let diverged: usize = rows.iter().flatten().map(|cell| cell.diverged).sum();
    if diverged > 0 {
        ui.tag(
            &mut bottom_border(area),
            &format!("! {} diverged; all are counted", counted(diverged, "run")),
            theme.warning(),
        );
    } else if lines > 2
        && rows.iter().flatten().any(|cell| cell.p_values[Batch::Growing as usize].is_some())
    {
        ui.tag(
            &mut bottom_border(area),
            "p: paired t-test against conventional, growing",
            theme.muted(),
        );
    }

    let name_width = if inside.width >= 110 {
        16
    } else if analysis.plans.len() == 1 {
        13
    } else {
        8
    };
    let names = take_left(&mut inside, name_width);
    for (index, plan) in analysis.plans.iter().enumerate() {
        let is_open = plan.experiment.problem.name() == ui.app.session.preset.problem.name();
        let name = format!("{}{}", if name_width > 8 { " " } else { "" }, plan.experiment.name());
        ui.left(row(names, 2 + index * lines), &name, if is_open { theme.strong() } else { PLAIN });
    }
    for ((column, variant), area) in
        variants.iter().enumerate().zip(columns(inside, variants.len()))
    {
        let area = Rect { width: area.width.saturating_sub(u16::from(area.width > 12)), ..area };
        let (long, [name, short, shortest]) =
            (ui.lane_label(&variant.lane, u16::MAX), &variant.lane.names);
        let forms = [&long, name, short, shortest];
        let title = ui.fitting(
            &forms,
            (inside.width / variants.len() as u16).saturating_sub(1).min(area.width),
        );
        ui.right(row(area, 0), title, theme.lane(variant.lane.look));
        ui.right(row(area, 1), variant.batch.map_or("", Batch::name), theme.muted());
        for (index, cells) in rows.iter().enumerate() {
            one_cell(
                ui,
                Rect { height: lines as u16, ..row(area, 2 + index * lines) }.intersection(area),
                &cells[column],
                is_season,
            );
        }
    }
}

fn number(value: f64, decimals: usize) -> String {
    if value.abs() < 100.0 {
        fixed(value, decimals)
    } else {
        significant(value, if value.abs() < 1e4 { 3 } else { 1 })
    }
}

fn one_cell(ui: &mut Ui, area: Rect, cell: &StudyCell, is_season: bool) {
    let (flag, style) = match () {
        () if cell.diverged > 0 => ("!", ui.theme.warning()),
        () if cell.best => ("", ui.theme.strong().underlined()),
        () => ("", PLAIN),
    };
    let (values, median) = cell
        .regret
        .zip(cell.median_regret)
        .filter(|_| is_season)
        .unwrap_or((cell.objective, cell.median));
    let (mean, sd) = (values.mean(), values.sd().unwrap_or(0.0));
    let short = format!("{}±{}", number(mean, 1), number(sd, usize::from(sd < 9.95)));
    // Where the flag has no room, the style alone marks the cell.
    let texts = [
        format!("{flag}{} ± {:>5}", number(mean, 2), number(sd, 2)),
        format!("{flag}{short}"),
        short,
        number(mean, 1),
    ];
    ui.right(row(area, 0), ui.fitting(&texts, area.width.saturating_sub(1)), style);
    let median = format!("median {}", number(median, 2));
    let test = cell.p_values[Batch::Growing as usize]
        .map_or(String::new(), |p| format!("p {}", significant(p, 1)));
    for (line, text) in [median, test].iter().enumerate() {
        ui.right(
            row(area, line + 1),
            ui.fitting(&[text, ""], area.width.saturating_sub(1)),
            ui.theme.muted(),
        );
    }
}

fn bars(ui: &mut Ui, area: Rect, variants: &[Variant], rows: &[Vec<StudyCell>]) {
    let titles = ["Mean regret: how far above the best known obj", "Mean regret"];
    // An export has one title, which is the table's.
    let inside = if ui.export.is_some() {
        ui.left(row(area, 0).inner(Margin::new(2, 0)), titles[0], PLAIN);
        area.inner(Margin::new(1, 1))
    } else {
        ui.frame(area, &titles, None).0
    };
    if rows.is_empty() {
        return ui.placeholder(inside, "Running…");
    }
    let inside = inside.inner(Margin::new(1, 0));
    let regret = |column: usize| {
        rows.iter()
            .filter_map(|cells| Some(cells[column].regret?.mean()))
            .collect::<Moments>()
            .mean()
    };
    let regrets: Vec<f64> = (0..variants.len()).map(regret).collect();
    // A diverged mean fills its bar instead of shrinking the others to nothing.
    let is_sane = |column: &usize| rows.iter().all(|cells| cells[*column].diverged == 0);
    let longest =
        (0..variants.len()).filter(is_sane).map(|column| regrets[column]).fold(1e-9, f64::max);
    // Where the rows are too few, two bars share each.
    let sides = variants.len().div_ceil(inside.height.max(1).into()).min(2);
    let pitch = (usize::from(inside.height) * sides / variants.len()).clamp(1, 2);
    let widest = variants
        .iter()
        .map(|variant| ui.width(&ui.lane_label(&variant.lane, inside.width / 3)))
        .max();
    let names = widest.unwrap_or(0).clamp(14, (inside.width / 3).max(14));
    let halves: Vec<Rect> = columns(inside, sides).collect();
    for (index, (variant, regret)) in variants.iter().zip(regrets).enumerate() {
        let mut line = row(halves[index % sides], index / sides * pitch);
        let style = ui.theme.lane(variant.lane.look);
        ui.left(take_left(&mut line, names + 1), &ui.lane_label(&variant.lane, names), style);
        ui.left(take_left(&mut line, 7), variant.batch.map_or("", Batch::name), ui.theme.muted());
        ui.right(take_left(&mut line, 6), &number(regret, 2), PLAIN);
        take_left(&mut line, 1);
        take_right(&mut line, 1);
        ui.bar(line, regret / longest, style);
    }
}
