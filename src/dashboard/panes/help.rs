//! The help pop-up, with the main key bindings and a glossary. The command palette lists the rest
//! of the key bindings.

use ratatui::layout::Rect;

use crate::dashboard::keys::{Action, Binding, GROUPS};
use crate::dashboard::offers;
use crate::dashboard::ui::{PLAIN, Ui, columns, take_left, take_top};

/// Terms and their meanings, the most important first. A small window omits those at the end.
const GLOSSARY: [(&str, &str); 14] = [
    ("sample", "one draw of the data, such as a round of buyers"),
    ("loss, F", "for a shop, cost minus revenue; F, or obj, is its average"),
    ("probe", "a trial at x + μu: from x, μ far, in a random direction u"),
    ("batch", "the samples at one probe; f̄ is their mean loss"),
    ("g, β", "the estimated slope, or gradient, of F; a step is x ← x − βg"),
    ("baseline", "c, a guess at F(x) that a probe is compared with"),
    ("conventional", "one probe, very close, and no baseline"),
    ("one-point", "one wider probe, compared with a baseline"),
    ("two-point", "two probes, compared with each other"),
    ("s_max, M", "how many past batches c uses; its discount on far ones"),
    ("K", "a fixed cost added to every loss. It moves no optimum"),
    ("lane, regret", "a line in the race; how far its F is above the best known"),
    ("variance", "how widely the estimates g scatter: their spread, squared"),
    ("seed, band", "what fixes a run's draws; the middle 80% of 100 seeds' runs"),
];

pub fn draw(ui: &mut Ui, area: Rect) {
    let keys = ui.scene.keys;
    let sides = if area.width >= 80 { 2 } else { 1 };
    let offered: Vec<&Binding> =
        GROUPS[0].1.iter().filter(|binding| offers::any_applies(ui.scene, binding)).collect();
    let height = offered.len().div_ceil(sides) + GLOSSARY.len() + 3;
    let hint = format!("{} finds every command; any key closes", keys.label(Action::Palette));
    let mut inside = ui.popup(area, 88, height as u16, "Help", &hint);
    let entry = |ui: &mut Ui, mut line: Rect, width: u16, name: &str, what: &str| {
        ui.left(take_left(&mut line, width.max(ui.theme.width(name) + 1)), name, ui.theme.strong());
        ui.left(line, what, PLAIN);
    };
    for row in offered.chunks(sides) {
        for (binding, side) in row.iter().zip(columns(take_top(&mut inside, 1), sides)) {
            entry(ui, side, 9, &keys.labels(binding), binding.what);
        }
    }
    take_top(&mut inside, 1);
    if sides == 1 && area.height < 20 {
        return;
    }
    for (term, meaning) in GLOSSARY {
        let lines = ui.theme.wrap(meaning, inside.width.saturating_sub(14));
        if lines.len() > inside.height.into() {
            break;
        }
        for (index, line) in lines.iter().enumerate() {
            entry(ui, take_top(&mut inside, 1), 14, if index == 0 { term } else { "" }, line);
        }
    }
}
