//! Whose work is on screen, what is written and when, and what a file of answers may change.

use zoview_text::Label;

use super::*;
use crate::dashboard::lesson::setup;
use crate::files::{ron_file, student_name};

/// Returns a record of format version 3 for [`LESSON`]. `list` is the inside of its list.
fn file(name: &str, list: &str) -> Answers {
    let text = format!(r#"(version: 3, lesson: "Week 1", name: {name:?}, answers: [{list}])"#);
    ron_file::parse_plainly(&text).unwrap()
}

#[test]
fn merely_looking_writes_nothing() {
    for machine in Machine::both() {
        machine.open().press(Key::Esc).keys(">>>>>><<<<");
        assert_eq!(machine.writes.get(), 0);

        machine.open_as("Ann").keys("2");
        let writes = machine.writes.get();
        machine.open_as("Ann").keys(">>>>>><<<<").dashboard.sync_homework();
        assert_eq!(machine.writes.get(), writes, "{:?}", machine.stored());
    }
}

#[test]
fn a_goal_that_holds_from_the_start_is_earned_by_a_change_and_not_by_a_look() {
    let machine = Machine::new(&LESSON.replace("spread < 100", "spread < 1e9"), true);
    let mut window = machine.open_as("Ann");
    assert_eq!((window.step(5).points(), machine.stored_for("Ann").answers.len()), (0, 0));
    assert_eq!(window.press(Key::Up).points(), 1);
}

#[test]
fn playing_on_from_a_paused_exercise_leaves_the_step_and_esc_returns_to_it() {
    let mut window = Machine::new(LESSON, true).open_as("Ann");
    window.step(3).dashboard.stage.session.race.run_to(500);
    still::settle(&mut window.dashboard);
    assert!(setup::has_left_step(&window.dashboard.stage));
    assert_eq!(window.press(Key::Esc).dashboard.stage.race().clock(), 0);
}

#[test]
fn nothing_can_be_answered_before_the_name_is_given() {
    for (step, key) in [(1, Key::Char('2')), (3, Key::Char('1')), (3, Key::Enter), (5, Key::Up)] {
        let machine = Machine::new(LESSON, true);
        let mut window = machine.open();
        window.press(Key::Esc).step(step).press(key);
        assert!(!window.dashboard.stage.lessons.is_answered);
        window.keys("Ann\n");
        assert_eq!(window.seed(), student_name::seed("Ann"));
        assert_eq!(machine.stored_for("Ann").answers, [], "{key:?}");
    }
}

#[test]
fn the_first_choice_stands_in_a_window_that_had_not_seen_it() {
    for machine in Machine::both() {
        let (mut first, mut second) = (machine.open_as("Ann"), machine.open_as("Ann"));
        first.keys("1");
        assert!(second.keys("2").message().contains("the first choice stands"));
        assert_eq!((second.points(), second.dashboard.stage.lessons.guess), (0, Some(0)));
        assert_eq!(machine.stored_for("Ann").answers[0].choice, Some(1));
    }
}

#[test]
fn a_window_takes_its_verdict_back_if_another_tabs_choice_overtakes_its_own() {
    let machine = Machine::new(LESSON, true);
    let mut window = machine.open_as("Ann");
    window.keys("2");
    let key = machine.store().read(&machine.lesson).unwrap().remove(0).key;
    let overtaking = file("Ann", "(step: 1, choice: 1)");
    machine.store().write(&machine.lesson, Some(&key), &overtaking).unwrap();
    window.dashboard.sync_homework();
    assert!(window.message().contains("the first choice stands"));
    assert!(window.dashboard.stage.lessons.question().is_some());
    assert_eq!((window.points(), window.dashboard.stage.lessons.guess), (0, Some(0)));
}

#[test]
fn a_name_given_in_advance_asks_nothing_and_writes_nothing_until_an_answer() {
    let machine = Machine::new(LESSON, false);
    machine.open_as("Ann").keys("2");
    let options = LessonOptions { name: Some(Label::new("Bo")), ..LessonOptions::default() };
    let mut window = machine.open_with(|homework| homework.set_options(&machine.lesson, options));
    window.keys(">>>><<<<").dashboard.sync_homework();
    assert_eq!((window.seed(), machine.stored().len()), (student_name::seed("Bo"), 1));
    assert!(window.keys("1").message().ends_with("hw-answers.2.ron."), "{}", window.message());
    assert_eq!(machine.stored_for("Bo").answers.len(), 1);
}

#[test]
fn the_file_to_hand_in_has_the_other_windows_answers() {
    for machine in Machine::both() {
        let (mut first, mut second) = (machine.open_as("Ann"), machine.open_as("Ann"));
        first.keys("2");
        second.step(3).keys("1\n");
        let Some(HostRequest::Save(save)) = first.keys("W").saves.pop() else { panic!() };
        crate::terminal::saver::write(save, machine.folder.path());
        let handed_in = Answers::load(&disk::Disk, &machine.folder.path().join("hw-Ann.ron"));
        assert_eq!(handed_in.unwrap().answers.len(), 2);
    }
}

#[test]
fn a_second_student_gets_none_of_the_first_ones_work_by_renaming_it() {
    for machine in Machine::both() {
        let mut window = machine.open_as("Ann");
        window.keys("2").keys("N\x7fBo\n");
        assert_eq!(window.options(), ["Begin as Bo, with no answers", "Go on as Ann"]);
        window.choose("Begin as Bo");
        assert_eq!((window.points(), window.seed()), (0, student_name::seed("Bo")));
        assert_eq!(window.keys("1").keys("C").choose("Go on as Ann").points(), 1);

        let options = machine.open().options();
        assert_eq!(options, ["Go on as Ann", "Go on as Bo", "I am another student"]);
    }
}

#[test]
fn a_new_tab_asks_who_is_working_but_a_folder_with_one_student_does_not() {
    let [folder, browser] = Machine::both();
    folder.open_as("Ann").keys("2");
    assert_eq!(folder.open().points(), 1);
    browser.open_as("Ann").keys("2");
    assert_eq!(browser.open().options(), ["Go on as Ann", "I am another student"]);
}

#[test]
fn correcting_accents_and_capitals_keeps_the_seed_and_the_points() {
    for (typed, meant) in [
        ("jose nunez", "José Núñez"),
        ("Zoé", "Zoë"),
        ("LUKASZ STRAUSS", "Łukasz Strauß"),
        ("Dang O Neil", "Đặng O’Neil"),
        ("ΝΙΚΟΣ", "Νίκος"),
    ] {
        for machine in Machine::both() {
            let mut window = machine.open_as(typed);
            window.keys("2").keys("N\x7f").keys(meant).keys("\n");
            for window in [window, machine.open_as(meant), machine.open_as(typed)] {
                assert_eq!((window.points(), window.seed()), (1, student_name::seed(typed)));
                assert_eq!(&*window.answers().name, meant);
            }
            assert_eq!(machine.stored().len(), 1);
        }
    }
}

#[test]
fn two_students_whose_names_differ_in_an_accent_have_their_own_work() {
    for machine in Machine::both() {
        machine.open_as("Hùng").keys("2");
        assert_eq!(machine.open_as("Hưng").points(), 0);
        assert_eq!(machine.stored_for("Hùng").answers.len(), 1);
    }
    let machine = Machine::new(LESSON, false);
    machine.open_as("Hùng").keys("2");
    let options = LessonOptions { name: Some(Label::new("Hưng")), ..LessonOptions::default() };
    let window = machine.open_with(|homework| homework.set_options(&machine.lesson, options));
    let expected = ["Begin as Hưng, with no answers", "Go on as Hùng", "Correct my name to Hưng"];
    assert_eq!(window.options(), expected);
    assert_eq!(machine.stored(), [machine.stored_for("Hùng")]);
}

#[test]
fn a_name_changes_freely_until_something_is_answered_or_if_it_decides_no_seed() {
    for is_browser in [false, true] {
        let machine = Machine::new(LESSON, is_browser);
        assert_eq!(machine.open_as("An").keys("Nn\n").seed(), student_name::seed("Ann"));
        assert_eq!(machine.stored(), [machine.stored_for("Ann")]);

        let machine = Machine::new(&LESSON.replace("own_seed: true,", ""), is_browser);
        let mut window = machine.open_as("Ann");
        assert_eq!(window.keys("2").keys("N Lee\n").choose("Correct my name to").points(), 1);
        assert_eq!(machine.stored(), [machine.stored_for("Ann Lee")]);
    }
}

#[test]
fn starting_afresh_keeps_the_earlier_attempt() {
    for machine in Machine::both() {
        let mut window = machine.open_as("Ann");
        window.keys("1C").choose("Start afresh").choose("Start afresh").keys("2");
        assert_eq!((window.points(), window.answers().attempt), (1, Some(2)));
        let choices: Vec<_> = machine.stored().iter().map(|all| all.answers[0].choice).collect();
        assert_eq!(choices, [Some(1), Some(2)]);
        assert_eq!(machine.open_as("ann").answers().attempt, Some(2));
    }
}

#[test]
fn work_for_a_given_seed_is_kept_apart_from_work_for_the_names_seed() {
    for machine in Machine::both() {
        machine.open_as("Ann").keys("2");
        let name = Some(Label::new("Ann"));
        let options = LessonOptions { name, seed: Some(7), keeps_answers: false };
        let mut window = machine.open_with(|all| all.set_options(&machine.lesson, options));
        assert_eq!((window.keys("1").points(), window.seed(), machine.stored().len()), (0, 7, 2));
        assert_eq!(machine.open_as("Ann").points(), 1);

        let options = LessonOptions { seed: Some(7), ..LessonOptions::default() };
        let mut window = machine.open_with(|all| all.set_options(&machine.lesson, options));
        window.choose("I am another student").keys("Bo\n2");
        assert!(machine.open().options().contains(&"Begin as Bo, with no answers".to_owned()));
        assert_eq!(machine.open_as("Bo").seed(), student_name::seed("Bo"));
    }
}

#[test]
fn a_file_adds_to_the_work_here_and_asks_before_it_replaces_any() {
    for machine in Machine::both() {
        machine.open_as("Ann").keys("1").step(3).keys("9\n");
        let open = |answers: Answers| machine.open_with(|homework| homework.offer_file(answers));
        assert_eq!(open(file("Bo", "(step: 1, choice: 2)")).points(), 1);
        assert_eq!(open(file("Ann", "(step: 4, number: 2)")).answers().answers.len(), 3);

        let before = machine.stored();
        let differing = file("Ann", "(step: 1, choice: 2), (step: 3, number: 1, right: true)");
        open(differing.clone()).press(Key::Esc);
        assert_eq!(machine.stored(), before);
        assert_eq!(open(differing.clone()).choose("Keep both").points(), 2);
        assert!(before.iter().all(|record| machine.stored().contains(record)));
        let mut window = open(differing);
        assert_eq!(window.choose("Add the file's").points(), 2);
        assert_eq!(window.answers().to(0).unwrap().choice, Some(1));
    }
}

#[test]
fn the_score_is_worked_out_again_whatever_the_stored_marks_say() {
    let list = r#"(step: 1, choice: 1, right: true), (step: 3, number: 1),
        (step: 4, number: 5, right: true), (step: 5, set: ["c=49"])"#;
    let machine = Machine::new(LESSON, true);
    let mut window = machine.open_with(|homework| homework.offer_file(file("Ann", list)));
    let marks: Vec<bool> = window.answers().answers.iter().map(|answer| answer.is_right).collect();
    assert_eq!(marks, [false, true, false, true]);
    // The false mark does not protect its wrong number.
    assert_eq!(window.step(4).keys("2\n").points(), 3);
    assert_eq!(machine.open_as("Ann").points(), 3);
}

#[test]
fn an_answer_that_the_screen_calls_right_survives_the_very_next_key() {
    let machine = Machine::new(LESSON, true);
    let mut window = machine.open_as("Ann");
    for (step, right, wrong) in [(3, "1", "7\n"), (5, "\n49", "\n5\n")] {
        window.step(step).keys(right);
        let dashboard = &mut window.dashboard;
        dashboard.handle(Input::Key(Key::Enter), Duration::ZERO);
        // The marker's tasks begin after the screen's are done, and are not started here.
        loop {
            dashboard.update(Duration::ZERO);
            if progress::is_solved(&dashboard.scene()) == Some(true) {
                break;
            }
            still::start_tasks(dashboard);
            let _ = dashboard.wakes().recv_timeout(Duration::from_millis(20));
        }
        assert!(machine.stored_for("Ann").to(step - 1).unwrap().is_right, "step {step}");
        assert!(window.keys(wrong).answers().to(step - 1).unwrap().is_right, "step {step}");
    }
}

#[test]
fn work_that_an_earlier_release_stored_without_a_name_keeps_its_points_when_it_gets_one() {
    for machine in Machine::both() {
        let nameless = file("", r#"(step: 5, set: ["c=49"], right: true)"#);
        machine.store().write(&machine.lesson, None, &nameless).unwrap();
        let mut window = machine.open();
        if machine.browser.is_some() {
            window.choose("Go on as the student who gave no name");
        }
        let seed = window.seed();
        assert_eq!((window.keys("Ann\n").points(), window.seed()), (1, seed));
        assert_eq!(machine.stored(), [machine.stored_for("Ann")]);
    }
}

#[test]
fn work_is_called_kept_only_while_it_is() {
    for machine in Machine::both() {
        let mut window = machine.open_as("Ann");
        assert!(window.message().contains("Ann's work is kept in"));
        machine.fails_to_write.set(true);
        assert!(window.keys("2").message().contains("not being kept: the disk is full"));
        assert!(window.press(Key::Esc).message().contains("not being kept"));
        assert!(window.dashboard.homework.has_unsaved());

        machine.fails_to_write.set(false);
        assert!(
            window.dashboard.sync_homework() && window.message().contains("has now been saved")
        );
        assert_eq!(machine.stored_for("Ann").answers.len(), 1);
    }
}

#[test]
fn a_damaged_file_is_left_alone_and_its_answers_are_written_beside_it() {
    let machine = Machine::new(LESSON, false);
    let mut window = machine.open_as("Ann");
    let path = machine.folder.path().join("hw-answers.ron");
    window.keys("2");
    std::fs::write(&path, "(version: 4, less").unwrap();
    window.dashboard.sync_homework();
    assert_eq!(std::fs::read_to_string(path).unwrap(), "(version: 4, less");
    assert!(window.message().ends_with("hw-answers.2.ron."), "{}", window.message());
    assert!(window.message().starts_with("Some stored answers cannot be read"));
    assert!(AnswerFiles::in_folder(machine.folder.path()).check(&machine.lesson).is_ok());
    let mut next = machine.open();
    assert!(next.message().contains("hw-answers.ron: line 1"), "{}", next.message());
    assert_eq!(next.choose("Go on as Ann").points(), 1);
}

#[test]
fn a_damaged_record_in_a_browser_is_left_alone_with_a_warning() {
    let machine = Machine::new(LESSON, true);
    let mut window = machine.open_as("Ann");
    let local = &machine.browser.as_ref().unwrap().local;
    window.keys("2");
    local.borrow_mut().values_mut().for_each(|text| text.truncate(50));
    assert!(window.step(2).keys("3").message().starts_with("Some stored answers cannot be read"));
    assert_eq!((machine.open_as("Ann").points(), local.borrow().len()), (2, 2));
}
