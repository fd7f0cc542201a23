//! A lesson's multiple-choice question. It covers the view until the student has made a prediction.
//! After a wrong prediction it stays on screen and explains the mistake.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, take_top};
use crate::files::lesson::Question;

/// The greatest width of the question's text, in cells.
const WIDEST: u16 = 76;

/// Draws the question and its choices. Once the student has answered, it marks the right choice and
/// gives the lesson's comment on the student's choice.
pub fn draw(ui: &mut Ui, area: Rect, question: &Question) {
    let (lessons, theme) = (&ui.scene.lessons, ui.theme);
    let inside = ui.frame(area, &["Predict"], None).0;
    let width = inside.width.saturating_sub(4).min(WIDEST);
    let said = if lessons.is_answered { lessons.guess } else { None };
    let choice = |(index, choice)| {
        let mark = match said {
            Some(_) if index + 1 == question.answer => "  ← right",
            Some(said) if said == index => "  ← you said",
            _ => "",
        };
        format!("{}. {choice}{mark}", index + 1)
    };
    let choices: Vec<String> = question.choices.iter().enumerate().map(choice).collect();
    let reason = |index: usize| question.reasons.get(index).map_or("", |reason| &**reason);
    let explanation = match said {
        None => String::new(),
        Some(said) if said + 1 == question.answer => reason(said).to_owned(),
        Some(said) => format!("Not {}. {}", said + 1, reason(said)),
    };
    let height = |text: &str| theme.wrap(text, width).len();
    // Room is reserved for the longest explanation, so that the choices stay put when it appears.
    let longest = question.reasons.iter().map(|reason| height(reason) + 2).max().unwrap_or(0);
    let lines =
        height(&question.text) + choices.iter().map(|text| height(text)).sum::<usize>() + longest;
    let spare = inside.height.saturating_sub(lines.min(200) as u16 + 1);
    let mut rest = inside.inner(Margin::new((inside.width - width) / 2, 0));
    take_top(&mut rest, spare / 3);
    ui.paragraph(&mut rest, &question.text, ui.theme.strong());
    take_top(&mut rest, 1);
    for (index, choice) in choices.iter().enumerate() {
        let top = rest;
        let style = match said {
            Some(_) if index + 1 == question.answer => theme.strong(),
            None if lessons.guess == Some(index) => theme.selected(),
            _ => PLAIN,
        };
        ui.paragraph(&mut rest, choice, style);
        ui.target(Rect { height: top.height - rest.height, ..top }, Target::Choice(index));
    }
    take_top(&mut rest, 1);
    ui.paragraph(&mut rest, &explanation, PLAIN);
}
