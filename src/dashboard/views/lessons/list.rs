//! The Lessons view: the list of lessons and, in a wide window, a preview of the selected lesson.

use ratatui::layout::{Margin, Rect};
use zoview_text::counted;

use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, listed, take_left};
use crate::files::lesson::reading::fill;
use crate::files::lesson::{PATH_LENGTH, Step};

/// A row of the list. The number in a title or a summary is the index of its lesson.
#[derive(PartialEq)]
enum ListRow {
    Heading(&'static str),
    Title(usize),
    Summary(usize),
}

/// Draws the list of lessons, with a preview beside it if `area` is wide enough.
pub fn draw(ui: &mut Ui, mut area: Rect) {
    let (lessons, theme) = (&ui.scene.lessons, ui.theme);
    let mut preview = None;
    if area.width >= 140 {
        let list = take_left(&mut area, 78);
        preview = Some(area);
        area = list;
    }
    let (inside, _) = ui.frame(area, &["Lessons"], None);
    let inside = inside.inner(Margin::new(1, u16::from(inside.height >= 22)));
    // A lesson gets a second row for its summary if there is room. The introductory lessons, which
    // the screen calls the short path, get theirs first.
    let count = lessons.list.len();
    let is_roomy = |rows: usize| usize::from(inside.height) >= count + rows + 3;
    let mut rows = Vec::new();
    for index in 0..count {
        match index {
            0 => rows.push(ListRow::Heading("The short path: four lessons, twenty minutes")),
            PATH_LENGTH => rows.extend(["", "Extras, in any order"].map(ListRow::Heading)),
            _ => {}
        }
        rows.push(ListRow::Title(index));
        if is_roomy(if index < PATH_LENGTH { PATH_LENGTH } else { count }) {
            rows.push(ListRow::Summary(index));
        }
    }
    let selected = rows.iter().position(|row| *row == ListRow::Title(lessons.selected));
    for ((_, row), mut line) in listed(&rows, selected.unwrap_or(0), inside) {
        match *row {
            ListRow::Heading(heading) => ui.left(line, heading, theme.strong()),
            ListRow::Summary(index) => {
                ui.target(line, Target::Lesson(index));
                ui.left(line, &format!("     {}", lessons.list[index].summary), theme.muted());
            }
            ListRow::Title(index) => {
                let lesson = &lessons.list[index];
                ui.target(line, Target::Lesson(index));
                let steps = counted(lesson.steps.len(), "step");
                ui.write_right(&mut line, &format!(" {}, {steps}", lesson.name), theme.muted());
                let number =
                    if index < PATH_LENGTH { format!("{}.", index + 1) } else { String::new() };
                ui.write(&mut line, &format!(" {number:2}"), PLAIN);
                let style = if index == lessons.selected { theme.selected().bold() } else { PLAIN };
                ui.left(line, &format!(" {} ", lesson.title), style);
            }
        }
    }
    if let Some(area) = preview {
        let lesson = &lessons.list[lessons.selected];
        let mut inside = ui.frame(area, &[&lesson.title], None).0.inner(Margin::new(2, 1));
        for (number, step) in (1..).zip(&lesson.steps) {
            let heading = format!("Step {number}, in the {} view", step.view);
            ui.paragraph(&mut inside, &heading, theme.muted());
            ui.paragraph(&mut inside, &format!("{}\n ", preview_of(step)), PLAIN);
        }
    }
}

/// Returns the text that previews a step. A step with a question shows only the question, so as not
/// to give the answer away. Numbers that are known only once the step runs are shown as `_`.
fn preview_of(step: &Step) -> String {
    match &step.ask {
        Some(question) => question.text.to_string(),
        None => fill(&step.text, |_, _| Ok("_".to_owned())).unwrap_or_default(),
    }
}
