//! Tests that what each built-in lesson says in words is true of its screen, at every value that
//! the arrow keys can give the step's knob.
//!
//! The numbers in a lesson's text are read from the screen, so they need no test.

mod extras;
mod path;

use std::time::Duration;

use zoview_lab::experiment::Outcome;
use zoview_lab::study::stats::Paired;
use zoview_lab::study::variance::plain::Measurement;

use crate::dashboard::knob::values;
use crate::dashboard::lesson::{progress, readings, setup};
use crate::dashboard::{Dashboard, Input, Key};
use crate::files::catalog::Catalog;
use crate::files::lesson::Lesson;
use crate::still;

/// A dashboard on which one step of a lesson has played out.
struct Screen(Dashboard);

/// Plays out step `number`, counted from 1, of the built-in lesson with this name.
fn step(lesson: &str, number: usize) -> Screen {
    seeded_step(lesson, number, None)
}

/// Plays out step `number`, counted from 1, for a student who has this `seed`.
fn seeded_step(lesson: &str, number: usize, seed: Option<u64>) -> Screen {
    let lesson = Lesson::open(lesson, &Catalog::built_in()).unwrap();
    let mut dashboard = still::open_lesson(&lesson, seed, Catalog::built_in()).unwrap();
    still::play(&mut dashboard, number - 1, &[]).unwrap();
    Screen(dashboard)
}

/// Moves the knob of a lesson's step through its whole range with the arrow keys, and calls `look`
/// at each value. Returns the results in ascending order of the knob's value.
fn across<T>(lesson: &str, number: usize, look: impl Fn(&Screen) -> T) -> Vec<T> {
    let mut screen = step(lesson, number);
    let (low, high) = screen.0.stage.lessons.step().unwrap().range.unwrap();
    let mut seen = vec![(screen.read("knob"), look(&screen))];
    for (key, end) in [(Key::Down, low), (Key::Up, high)] {
        while screen.read("knob") != end {
            screen.press(key);
            assert!(
                seen.len() < 60 && !setup::has_left_step(&screen.0.scene()),
                "{lesson} {number}"
            );
            if seen.iter().all(|(value, _)| *value != screen.read("knob")) {
                seen.push((screen.read("knob"), look(&screen)));
            }
        }
    }
    seen.sort_by(|a, b| a.0.total_cmp(&b.0));
    seen.into_iter().map(|(_, seen)| seen).collect()
}

/// Returns the value of the reading `name` at each value of the step's knob, in ascending order of
/// the knob's value.
fn readings(lesson: &str, number: usize, name: &str) -> Vec<f64> {
    across(lesson, number, |screen| screen.read(name))
}

#[track_caller]
fn assert_rising(values: impl IntoIterator<Item = f64>) {
    let values: Vec<f64> = values.into_iter().collect();
    assert!(values.len() > 1 && values.is_sorted_by(|a, b| a < b), "{values:?}");
}

#[track_caller]
fn assert_falling(values: impl IntoIterator<Item = f64>) {
    assert_rising(values.into_iter().map(|value| -value));
}

#[track_caller]
fn assert_unmoved(values: impl IntoIterator<Item = f64>) {
    let values: Vec<f64> = values.into_iter().collect();
    assert!(values.iter().all(|value| (value / values[0] - 1.0).abs() < 1e-6), "{values:?}");
}

impl Screen {
    fn press(&mut self, key: Key) -> &mut Self {
        self.0.handle(Input::Key(key), Duration::ZERO);
        still::settle(&mut self.0);
        self
    }

    /// Returns the value of a reading, named as in a lesson's text, such as `median:2`.
    fn read(&self, name: &str) -> f64 {
        readings::operand_value(&self.0.scene(), name.parse().unwrap()).unwrap()
    }

    fn text(&self) -> String {
        readings::text_of(&self.0.scene(), self.0.stage.lessons.step().unwrap())
    }

    /// Whether the step's text contains `words` at the moment.
    fn says(&self, words: &str) -> bool {
        self.text().contains(words)
    }

    /// Asserts a claim that the step makes. A failure shows the knob's value and the step's text.
    #[track_caller]
    fn claims(&self, is_true: bool) {
        assert!(is_true, "untrue at {:?}: {}", values::picked_line(&self.0.scene()), self.text());
    }

    /// Returns a lane's final result on each of the bands' seeds.
    fn finals(&self, lane: usize) -> &[f64] {
        &self.0.stage.analysis.race.bands.result().unwrap()[lane].finals
    }

    /// Returns the 95% confidence interval of the median amount by which the lane `first` ends
    /// below the lane `second`.
    fn lead(&self, first: usize, second: usize) -> (f64, f64) {
        Paired::of(self.finals(first), self.finals(second)).unwrap().interval
    }

    /// Returns the Variance view's measurement at the current μ.
    fn here(&self) -> &Measurement {
        &self.0.stage.analysis.variance.probes.result().unwrap().here
    }

    fn outcome(&self, lane: usize) -> &Outcome {
        &self.0.stage.session.race.tracks()[lane].status.outcome
    }
}

#[test]
fn every_knob_has_a_range_for_its_words_to_hold_over() {
    for lesson in Lesson::built_in(&Catalog::built_in()).unwrap() {
        assert!(lesson.keeps_text_true(), "{}", lesson.name);
        assert!(lesson.steps.iter().all(|step| step.knob.is_some() == step.range.is_some()));
    }
}

#[test]
fn the_problem_sets_solutions_reach_goals_that_are_not_reached_at_first() {
    for seed in [0, 17, 4242, 98_765, 313_131, 777_000, 999_999] {
        for number in [4, 5] {
            let mut screen = seeded_step("problem-set", number, Some(seed));
            assert_eq!(progress::is_solved(&screen.0.scene()), Some(false));
            let solution = screen.0.stage.lessons.step().unwrap().goal.clone().unwrap().solution;
            for (values, is_solved) in [(&solution[..1], false), (&solution[..], true)] {
                if number == 4 || is_solved {
                    still::play(&mut screen.0, number - 1, values).unwrap();
                    assert_eq!(
                        progress::is_solved(&screen.0.scene()),
                        Some(is_solved),
                        "{seed} {values:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_problem_sets_numbers_can_be_worked_out_from_its_words() {
    for seed in 0..20 {
        for number in [2, 3] {
            let screen = seeded_step("problem-set", number, Some(seed));
            let written = |name: &str| -> f64 {
                readings::operand_text(&screen.0.scene(), name.parse().unwrap()).parse().unwrap()
            };
            let by_hand = match number {
                2 => (written("loss") - written("c")) * written("u") / written("mu"),
                _ => (written("loss-above") - written("loss-below")) / (2.0 * written("mu")),
            };
            let task = screen.0.stage.lessons.step().unwrap().number.clone().unwrap();
            screen.claims(task.accepts(by_hand, screen.read(&task.answer.to_string())));
        }
    }
}
