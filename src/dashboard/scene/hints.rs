//! The few keys that the footer names: those of the moment.

use super::Scene;
use crate::dashboard::keys::Action;
use crate::figure::View;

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
        if self.lessons.open().is_some() {
            return self.lesson_hints();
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
                let lesson = one(Action::FirstLesson, "lesson");
                vec![pause, other, one(Action::Bands, "100 seeds"), lesson, all]
            }
            View::Variance => vec![pause, pick, adjust, all],
            View::Prices => vec![pause, pick, pair(Action::Adjust, "move"), export],
            View::Study => vec![pick, adjust, one(Action::NewSeed, "new seed"), export],
            View::Lessons => vec![pick, one(Action::Enter, "start")],
            View::Step => vec![pair(Action::Adjust, "part"), one(Action::Aim(1), "lane"), export],
        }
    }

    fn lesson_hints(&self) -> Vec<Hint> {
        let mut hints = vec![pair(Action::Adjust, "step")];
        hints.extend(self.taught().map(|knob| pair(Action::Select, &self.knob_name(knob))));
        hints.push(one(Action::Back, "leave"));
        hints
    }
}
