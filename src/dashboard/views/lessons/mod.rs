//! The Lessons view: the list from which a lesson is opened.
//!
//! A lesson that is open shows its steps in the other views. That is the job of
//! [`lesson`](crate::dashboard::lesson).

mod list;

use ratatui::layout::Rect;
use zoview_base::error::Error;
use zoview_base::names::wrap;
use zoview_charts::Figure;

use super::{Gesture, Reply, ViewBehaviour};
use crate::dashboard::hints::{self, Hint};
use crate::dashboard::keys::Action;
use crate::dashboard::panes::Room;
use crate::dashboard::scene::Scene;
use crate::dashboard::state::{Interface, Stage, Target};
use crate::dashboard::ui::Ui;
use crate::view_names::Pane;

pub struct LessonsView;

impl ViewBehaviour for LessonsView {
    fn draw(&self, ui: &mut Ui, area: Rect) {
        list::draw(ui, area);
    }

    fn figure(&self, _scene: &Scene, _pane: Pane, _room: Room) -> Option<Figure> {
        None
    }

    fn hints(&self, _scene: &Scene) -> Vec<Hint> {
        vec![hints::pick(), hints::one(Action::Enter, "start")]
    }

    fn remark(&self, scene: &Scene, _width: u16) -> String {
        let lessons = &scene.lessons;
        match lessons.selected {
            0 => "Begin at the top. The first four need no prior knowledge.".to_owned(),
            next => format!("Next: {}.", lessons.list[next].title.trim_end_matches(['.', '?'])),
        }
    }

    fn act(&self, stage: &mut Stage, _: &mut Interface, action: Action) -> Result<Reply, Error> {
        let lessons = &mut stage.lessons;
        Ok(match action {
            // The keys that turn a lesson's pages also start the next lesson, so that a student
            // can go through all lessons with one key.
            Action::Enter | Action::Adjust(1) | Action::LessonStep(1) => {
                Reply::OpenLesson(lessons.selected)
            }
            Action::Select(by) | Action::Adjust(by) => {
                lessons.selected = wrap(lessons.selected, by, lessons.list.len());
                Reply::Done
            }
            _ => Reply::Pass,
        })
    }

    fn overrides_lesson(&self, action: Action) -> bool {
        action == Action::Enter
    }

    fn turns_pages(&self) -> bool {
        true
    }

    fn is_list(&self) -> bool {
        true
    }

    fn point(&self, _: &mut Stage, target: Target, gesture: Gesture) -> Result<Reply, Error> {
        Ok(match (target, gesture) {
            (Target::Lesson(index), Gesture::Click(_)) => Reply::OpenLesson(index),
            (Target::Lesson(_), Gesture::Wheel(by)) => Reply::Act(Action::Select(-by)),
            _ => Reply::Pass,
        })
    }
}
