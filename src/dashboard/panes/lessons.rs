//! The list of lessons.

use ratatui::layout::{Margin, Rect};

use crate::dashboard::state::Target;
use crate::dashboard::ui::{PLAIN, Ui, first_shown, row, take_left};
use crate::files::lesson::Step;
use crate::files::reading::fill;
use crate::text::counted;

pub fn draw(ui: &mut Ui, mut area: Rect) {
    let (lessons, theme) = (ui.scene.lessons, ui.theme);
    let preview = (area.width >= 140).then(|| {
        let list = take_left(&mut area, 78);
        std::mem::replace(&mut area, list)
    });
    let (inside, _) = ui.frame(area, &["Lessons"], None);
    let inside = inside.inner(Margin::new(1, u16::from(inside.height >= 16)));
    let height = (usize::from(inside.height) / lessons.list.len()).clamp(1, 3);
    let room = usize::from(inside.height) / height;
    let first = first_shown(lessons.selected, lessons.list.len(), room);
    for (line, (index, lesson)) in (0..room).zip(lessons.list.iter().enumerate().skip(first)) {
        let mut top = row(inside, line * height);
        ui.target(Rect { height: height as u16, ..top }, Target::Lesson(index));
        let steps = counted(lesson.steps.len(), "step");
        ui.write_right(&mut top, &format!(" {}, {steps}", lesson.name), theme.muted());
        let style =
            if index == lessons.selected { theme.selected().bold() } else { theme.strong() };
        ui.left(top, &format!(" {} ", lesson.title), style);
        if height > 1 {
            let below = row(inside, line * height + 1);
            ui.left(below, &format!("   {}", lesson.summary), theme.muted());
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

/// Its numbers are known only once it runs, and a question is not to be given away.
fn preview_of(step: &Step) -> String {
    match &step.ask {
        Some(question) => question.text.to_string(),
        None => fill(&step.text, |_, _| Ok("_".to_owned())).unwrap_or_default(),
    }
}
