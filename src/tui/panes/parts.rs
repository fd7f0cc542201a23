//! One-point's E‖g‖² as the sum of three parts, each with its cure.

use ratatui::layout::{Margin, Rect};

use super::estimators::{contenders, probes};
use crate::figure::Pane;
use crate::text::significant;
use crate::tui::ui::{PLAIN, Ui, take_left, take_right, take_top};

pub fn draw(ui: &mut Ui, area: Rect) {
    let (inside, _) = ui.frame(
        area,
        &["Where one-point's E‖g‖² comes from, and the cure", "Parts of E‖g‖², and cures"],
        Some(Pane::Parts),
    );
    let probes = match probes(ui.app) {
        Ok(probes) => probes,
        Err(why) => return ui.placeholder(inside, &why),
    };
    let ([none, with, _], parabola) = (contenders(ui.app, probes), probes.here.parabola);
    let miss = |baseline: Option<f64>| parabola.at(baseline.unwrap_or(0.0)) - parabola.least;
    let (own, muted) = (with.names[1].trim_start_matches("c = "), ui.theme.muted());
    let rows = [
        (
            ["Sampling noise".to_owned(), "noise".to_owned()],
            probes.irreducible[0],
            ["cure: a larger batch", "larger batch"],
            muted,
        ),
        (
            ["The random direction".to_owned(), "direction".to_owned()],
            probes.irreducible[1],
            ["cure: more directions, or a model of F", "more probes"],
            muted,
        ),
        (
            ["The miss of c = 0".to_owned(), "miss at 0".to_owned()],
            miss(none.baseline),
            ["cure: a baseline near the best c", "a baseline"],
            ui.theme.lane(none.look),
        ),
        (
            [format!("The miss of {own}"), format!("at {own}")],
            miss(with.baseline),
            ["what is left of the miss", "what is left"],
            ui.theme.lane(with.look),
        ),
    ];
    let longest = rows.iter().map(|row| row.1).fold(1e-300, f64::max);
    let mut inside = inside.inner(Margin::new(1, u16::from(inside.height >= 14)));
    let (is_wide, pitch) = (inside.width >= 60, (inside.height / 4).clamp(1, 5));
    for (names, value, cures, style) in rows {
        let mut block = take_top(&mut inside, pitch);
        let mut line = take_top(&mut block, 1);
        ui.left(
            take_left(&mut line, if is_wide { 21 } else { 10 }),
            &names[usize::from(!is_wide)],
            ui.theme.strong(),
        );
        ui.right(take_left(&mut line, 6), &significant(value, 2), PLAIN);
        take_left(&mut line, 1);
        if pitch > 1 {
            let below = take_top(&mut block, 1);
            ui.left(below, ui.fitting(&cures, below.width), muted);
        } else if line.width >= 16 {
            let width = if is_wide { line.width / 2 } else { 13 };
            ui.right(take_right(&mut line, width), ui.fitting(&cures, width), muted);
        }
        ui.bar(line, value / longest, style);
    }
}
