//! The keys in groups, and a glossary.

use ratatui::layout::Rect;

use crate::dashboard::keys::{Binding, GROUPS};
use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, columns, row, take_left};

const GLOSSARY: [(&str, &str); 13] = [
    ("x", "the decision: in pricing, the prices"),
    ("sample", "one draw of the data, such as a round of buyers"),
    ("f, F, obj", "one sample's loss; its mean; F at a method's x"),
    ("regret", "how far obj is above the best known"),
    ("probe", "a trial at x + μu, for a random u; μ is its radius"),
    ("batch", "the samples at one probe; f̄ is their mean loss"),
    ("g, β", "the gradient's estimate; the step is x ← x − βg"),
    ("baseline", "c, a guess at F(x), subtracted to calm g"),
    ("M, s_max", "c's discount on distance; how many batches it uses"),
    ("K", "a fixed cost added to f. It moves no optimum"),
    ("lane", "one method with its settings: a line in the race"),
    ("seed", "what fixes the random draws of a run"),
    ("band", "the middle 80% of the runs of 100 seeds"),
];
const MOUSE: [(&str, &str); 2] = [
    ("Click", "a tab, a lane, a parameter, or a title to enlarge"),
    ("Drag", "to rewind, or to move c, μ or a price"),
];

enum HelpLine {
    Heading(&'static str),
    Keys(Vec<&'static Binding>),
    Term((&'static str, &'static str)),
}

pub fn draw(ui: &mut Ui, area: Rect, scroll: usize) {
    let keys = ui.scene.keys;
    let sides = if area.width >= 80 { 2 } else { 1 };
    let mut lines = Vec::new();
    for (index, (heading, bindings)) in GROUPS.iter().enumerate() {
        lines.push(HelpLine::Heading(heading));
        let offered: Vec<&Binding> =
            bindings.iter().filter(|binding| ui.scene.offers_any(binding)).collect();
        lines.extend(offered.chunks(sides).map(|row| HelpLine::Keys(row.to_vec())));
        if index == 0 {
            lines.push(HelpLine::Heading("Glossary"));
            lines.extend(GLOSSARY.map(HelpLine::Term));
        }
    }
    lines.push(HelpLine::Heading("Mouse"));
    lines.extend(MOUSE.map(HelpLine::Term));

    let last = (lines.len() + 2).saturating_sub(area.height.into());
    let hint =
        if last > 0 { "↑ ↓ for all keys, any other key closes" } else { "any key closes" };
    let inside = ui.popup(area, 88, lines.len() as u16 + 2, "Help", hint);
    ui.target(inside, Target::Scroll(last));
    let entry = |ui: &mut Ui, mut line: Rect, name: &str, what: &str| {
        take_left(&mut line, 1);
        let width = (ui.theme.width(name) + 1).max(if line.width > 60 { 11 } else { 8 });
        ui.left(take_left(&mut line, width), name, ui.theme.strong());
        ui.left(line, what, PLAIN);
    };
    for (index, line) in lines.iter().skip(scroll.min(last)).enumerate() {
        let area = row(inside, index);
        match line {
            HelpLine::Heading(heading) => ui.left(area, heading, ui.theme.lane(0).bold()),
            HelpLine::Term((term, meaning)) => entry(ui, area, term, meaning),
            HelpLine::Keys(bindings) => bindings
                .iter()
                .zip(columns(area, sides))
                .for_each(|(binding, side)| entry(ui, side, &keys.labels(binding), binding.what)),
        }
    }
}
