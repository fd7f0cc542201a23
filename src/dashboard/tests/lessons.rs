//! Tests of taking a lesson and of doing homework.

use std::rc::Rc;

use zoview_text::Label;

use super::*;
use crate::dashboard::homework::{Homework, LessonOptions};
use crate::dashboard::lesson::{progress, readings};
use crate::test_support::MemoryStorage;
use crate::web::storage::BrowserAnswers;

fn lesson(name: &str) -> Harness {
    Harness::open(Opening::Lesson(Lesson::open(name, &Catalog::built_in()).unwrap()))
}

/// Opens the built-in problem set as the homework of Ana Li, with the seed 5.
fn problem_set() -> Harness {
    let lesson = Lesson::open("problem-set", &Catalog::built_in()).unwrap();
    let mut homework = Homework::new(Rc::new(BrowserAnswers(MemoryStorage::default())));
    let name = Some(Label::new("Ana Li"));
    homework.set_options(&lesson, LessonOptions { name, seed: Some(5), keeps_answers: false });
    let launch = Launch { homework, ..Launch::new(Opening::Lesson(lesson), Catalog::built_in()) };
    Harness { app: Dashboard::new(launch).unwrap(), folder: tempfile::tempdir().unwrap() }
}

#[test]
fn leaving_a_lesson_brings_the_users_run_back() {
    let mut harness = Harness::new("seed: 9");
    harness.keys("]5↓↓↓↓\n").shows("One iteration, in parts").shows("seed 2024");
    harness.keys("→\n").shows("step 3 of 5").keys("<").shows("step 2 of 5");
    harness.keys("\x1b").shows("2022-w12").shows("seed 9");
}

#[test]
fn a_question_hides_its_step_and_a_wrong_answer_gets_its_reason_beside_the_choices() {
    let mut harness = lesson("wider-probe");
    assert!(!harness.shows("Predict").keys("U").text(120, 36).contains("spread"));
    harness.keys("2").shows("They get twice as wild").shows("it is now divided by twice");
    assert_eq!(harness.keys("3").app.stage.lessons.guess, Some(1));
    harness.keys("→").shows("With μ = 0.02,");
}

#[test]
fn a_knob_applies_from_the_start_and_stays_in_its_range() {
    let mut harness = lesson("schedules");
    let slowest = harness.keys("↑↑↑↑↑↑↑↑").shows("With 1,").outcomes();
    let direct = r#"methods: ["two-point"], set: ["beta-decay=1"]"#;
    assert_eq!(slowest, Harness::new(direct).run_to(5000).outcomes());
    harness.keys(&"↓".repeat(12)).shows("With 0.8,");
}

#[test]
fn a_steps_words_give_way_while_the_screen_is_not_theirs() {
    let mut harness = lesson("schedules");
    for keys in ["B", "y", "]", "2"] {
        assert!(!harness.keys(keys).text(120, 36).contains("multiplied by the decay"), "{keys}");
        harness.shows("return to the step").keys("\x1b").shows("multiplied by the decay");
    }
}

#[test]
fn after_a_lesson_the_next_one_is_offered() {
    for key in ["L", "→", ">"] {
        let mut harness = lesson("wider-probe");
        while harness.app.stage.lessons.open().is_some() {
            harness.keys(">");
        }
        harness.shows("Next: ").keys(key);
        assert_eq!(harness.app.stage.lessons.open().unwrap().0.name.to_string(), "baseline");
    }
}

#[test]
fn a_name_is_corrected_and_not_typed_anew() {
    let mut harness = problem_set();
    harness.keys("Nu\n");
    assert_eq!(&*progress::answers(&harness.app.scene()).unwrap().name, "Ana Liu");
}

#[test]
fn homework_takes_a_number_as_it_is_typed_and_stays_open_at_its_end() {
    let mut harness = problem_set();
    harness.keys(">>-12\n");
    assert_eq!(progress::answer(&harness.app.scene()).unwrap().number, Some(-12.0));
    harness.keys(">>>").shows("step 5 of 5").shows("for the file to hand in");
}

#[test]
fn a_goal_is_checked_as_the_student_works_and_only_its_knobs_count() {
    let mut harness = problem_set();
    let is_right = |harness: &mut Harness| {
        progress::answer(&harness.app.scene()).is_some_and(|answer| answer.is_right)
    };
    assert!(!is_right(harness.keys(">>>>").shows("step 5 of 5")));
    assert!(!is_right(harness.keys("U\n0.004\n\t\n0.98\n")));
    assert!(is_right(harness.keys("\x1b\n0.004\n\t\n0.98\n")));
    // Changing the knobs further does not take away the point for a goal that was reached.
    assert!(is_right(harness.keys("↓↓↓↓")));
    harness.keys("<>");
    assert_eq!(progress::is_solved(&harness.app.scene()), Some(true));
}

#[test]
fn a_number_is_marked_when_it_is_typed() {
    let mut harness = problem_set();
    harness.keys(">\n1,5\n").shows("a point for decimals").keys("\x1b\n1000\n");
    assert_eq!(progress::is_solved(&harness.app.scene()), Some(false));
    let g = readings::operand_value(&harness.app.scene(), "g".parse().unwrap()).unwrap();
    harness.keys(&format!("\n{g:.1}\n"));
    harness.shows("1 of 5 right");
}
