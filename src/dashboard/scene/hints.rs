//! The few keys that the footer names: those of the moment.

use super::Scene;
use crate::dashboard::keys::Action;
use crate::figure::View;
use crate::files::lesson::Step;

/// One command or a pair, and a word for what they do.
pub type Hint = (Vec<Action>, String);

fn one(action: Action, word: &str) -> Hint {
    (vec![action], word.to_owned())
}

fn pair(action: fn(isize) -> Action, word: &str) -> Hint {
    (vec![action(-1), action(1)], word.to_owned())
}

impl Scene<'_> {
    /// At most six keys, the most needed first. The footer adds those for help and to quit.
    pub fn hints(&self) -> Vec<Hint> {
        let (view, has_ended) = (self.view, self.race.has_ended());
        if let Some(step) = self.lessons.step() {
            return self.lesson_hints(step);
        }
        let pause = one(
            Action::Pause,
            match () {
                () if has_ended => "run again",
                () if self.session.pace.paused => "resume",
                () => "pause",
            },
        );
        let all = one(Action::ShowAll, if view.shows_all { "less" } else { "more" });
        let (pick, adjust) = (pair(Action::Select, "pick"), pair(Action::Adjust, "adjust"));
        let export = one(Action::Export, "export");
        match view.current {
            View::Race | View::Variance | View::Prices if view.cursor.is_some() => {
                vec![pair(Action::Cursor, "rewind"), one(Action::Back, "return"), export]
            }
            View::Race if view.shows_all => vec![pause, pick, adjust, all],
            View::Race => {
                let other = match self.offers(Action::ChangeWeek(1)) {
                    true => pair(Action::Week, "week"),
                    false => one(Action::Picker, "problem"),
                };
                let lesson = one(Action::StartLesson, "lesson");
                vec![pause, other, one(Action::Bands, "100 seeds"), lesson, all]
            }
            View::Variance => vec![pause, pick, adjust, all],
            View::Prices => vec![pause, pick, pair(Action::Adjust, "move"), export],
            View::Study => vec![pick, adjust, one(Action::NewSeed, "new seed"), export],
            View::Idea => {
                vec![one(Action::Pause, "draw one"), pick, adjust, one(Action::Restart, "clear")]
            }
            View::Lessons => vec![pick, one(Action::Enter, "start")],
            View::Step => vec![pair(Action::Adjust, "part"), one(Action::Aim(1), "lane"), export],
        }
    }

    fn lesson_hints(&self, step: &Step) -> Vec<Hint> {
        let mut hints = vec![pair(Action::Adjust, "step")];
        if self.has_left_step() {
            return vec![one(Action::Back, "return to the step"), pair(Action::Adjust, "step")];
        } else if self.lessons.question().is_none() {
            hints.extend(self.taught().map(|knob| pair(Action::Select, &self.knob_name(knob))));
            if step.is_exercise() {
                hints.push(one(Action::Enter, if step.goal.is_some() { "type" } else { "answer" }));
            } else if step.view == View::Idea {
                hints.push(one(Action::Pause, "draw one"));
            }
        }
        let has_several = self.lesson_knobs().len() > 1;
        hints.push(if has_several {
            one(Action::Aim(1), "other knob")
        } else {
            one(Action::Back, "leave")
        });
        hints
    }
}
