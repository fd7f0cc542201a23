//! A lesson's question, which hides the step until the student has made a prediction.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, take_top};
use crate::files::lesson::Question;

const WIDEST: u16 = 76;

pub fn draw(ui: &mut Ui, area: Rect, question: &Question) {
    let inside = ui.frame(area, &["Predict"], None).0;
    let width = inside.width.saturating_sub(4).min(WIDEST);
    let numbered = (1..).zip(&question.choices);
    let choices: Vec<_> = numbered.map(|(number, choice)| format!("{number}. {choice}")).collect();
    let height = |text: &str| ui.theme.wrap(text, width).len();
    let lines = height(&question.text) + choices.iter().map(|text| height(text)).sum::<usize>();
    let spare = inside.height.saturating_sub(lines.min(200) as u16 + 1);
    let mut rest = inside.inner(Margin::new((inside.width - width) / 2, 0));
    take_top(&mut rest, spare / 3);
    ui.paragraph(&mut rest, &question.text, ui.theme.strong());
    take_top(&mut rest, 1);
    for (index, choice) in choices.iter().enumerate() {
        let top = rest;
        let style = if ui.scene.lessons.guess == Some(index) { ui.theme.selected() } else { PLAIN };
        ui.paragraph(&mut rest, choice, style);
        ui.target(Rect { height: top.height - rest.height, ..top }, Target::Choice(index));
    }
}
