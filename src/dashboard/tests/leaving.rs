//! The question before a costly run on a simulator is left, and the runs that are kept.

use std::sync::Arc;

use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::simulator::{Dispatcher, Journal, Link, Simulator};

use super::*;
use crate::dashboard::knob::Knob;
use crate::files::problem_file;

/// Returns a simulator that takes `seconds` to start, and then replies at once. Its file is put in
/// `folder`.
fn simulator(folder: &TempDir, seconds: u32) -> Preset {
    let script = format!("sleep {seconds}; while read line; do echo 1.5; done");
    let file =
        format!(r#"(version: 3, command: ["sh", "-c", "{script}"], variables: [(start: 1)])"#);
    std::fs::write(folder.path().join("p.ron"), file).unwrap();
    let (mut preset, program) = problem_file::load(&Disk, &folder.path().join("p.ron")).unwrap();
    let simulator = preset.problem.downcast::<Simulator>().unwrap().clone();
    let dispatcher = Dispatcher::new(program, Arc::clone(&simulator.definition), 1);
    let link = Arc::new(Link::new(Some(dispatcher), Some(Journal::temporary().unwrap())));
    preset.problem = AnyProblem::new(Simulator { link, ..simulator });
    preset
}

/// The settings of a short run of two lanes.
const SHORT: &str = r#"methods: ["two-point", "surrogate"], budget: 40, set: ["beta=0.1"]"#;

/// Returns a dashboard on a [`simulator`] with these `settings`, and the list of its kept runs.
fn new_run(seconds: u32, settings: &str) -> (Harness, KeptRuns) {
    let folder = tempfile::tempdir().unwrap();
    let (preset, user) = (simulator(&folder, seconds), patch(settings));
    let opening = Opening::Race { preset, user, notices: Vec::new() };
    let runs = KeptRuns::default();
    let launch = Launch { runs: runs.clone(), ..Launch::new(opening, Catalog::built_in()) };
    (Harness { app: Dashboard::new(launch).unwrap(), folder }, runs)
}

fn finished_run(seconds: u32) -> (Harness, KeptRuns) {
    let (mut harness, runs) = new_run(seconds, SHORT);
    harness.run_to(u64::MAX);
    (harness, runs)
}

fn is_asking(harness: &Harness) -> bool {
    matches!(harness.app.interface.overlay, Some(Overlay::Leave(_)))
}

#[test]
fn no_key_replaces_a_costly_run_without_asking() {
    let (mut harness, runs) = finished_run(3);
    let first = harness.race().experiment().clone();
    let mut asked = String::new();
    for key in ' '..='~' {
        harness.keys(&format!("1{key}"));
        if is_asking(&harness) {
            asked.push(key);
        }
        harness.keys("\x1b").run_to(u64::MAX);
        // Some keys add a lane, which takes nothing away.
        let now = harness.race().experiment();
        assert!(now.settings.lanes.starts_with(&first.settings.lanes), "{key}");
        assert!(now.problem == first.problem && now.settings.seed == first.settings.seed, "{key}");
        assert!(runs.all().last() == Some(now), "{key}");
    }
    assert!("nL[]bB".chars().all(|key| asked.contains(key)) && !asked.contains('r'), "{asked}");
}

#[test]
fn a_yes_does_what_was_asked_for_and_the_costly_run_is_kept() {
    let ways: [fn(&mut Harness) -> &mut Harness; 7] = [
        |harness| harness.keys(":new seed\n"),
        |harness| harness.keys("p↑\n"),
        |harness| harness.keys("\n0.25\n"),
        |harness| harness.keys("hhB"),
        |harness| harness.keys("\tD"),
        |harness| harness.keys("p").click(Target::Item(1)),
        |harness| {
            harness
                .keys("A")
                .mouse(Mouse::Wheel(1), Target::Knob(Knob::Param(crate::Param::StepSize)))
        },
    ];
    // Each way needs a costly run of its own, so they wait for their simulators together.
    std::thread::scope(|scope| {
        for (index, way) in ways.into_iter().enumerate() {
            scope.spawn(move || {
                let (mut harness, runs) = finished_run(3);
                let first = harness.race().experiment().clone();
                way(&mut harness);
                assert!(is_asking(&harness) && *harness.race().experiment() == first, "{index}");
                harness.shows("Leave this run?").keys("y");
                assert!(harness.app.interface.overlay.is_none(), "{index}");
                assert!(*harness.race().experiment() != first && runs.all()[0] == first, "{index}");
            });
        }
    });
}

#[test]
fn an_empty_run_does_not_displace_a_quick_run_that_has_an_answer() {
    let (mut harness, runs) = new_run(0, SHORT);
    harness.run_to(20);
    let first = harness.race().experiment().clone();
    harness.app.stage.session.guard.has_consent = true;
    harness.type_ahead("nn");
    assert!(runs.all()[0] == first);
}

#[test]
fn a_lesson_stays_open_until_the_user_agrees_to_leave_a_run_that_was_begun_in_it() {
    let mut harness = Harness::new("budget: 200");
    let last_step = harness.app.stage.lessons.list[0].steps.len() - 1;
    harness.app.open_step(0, last_step).unwrap();
    harness.app.stage.lessons.is_asking = false;
    // A step's bands would bring up another question on a simulator.
    harness.app.stage.view = ViewState::default();
    let preset = simulator(&harness.folder, 3);
    harness.app.stage.session.open(preset, patch(SHORT)).unwrap();
    harness.run_to(u64::MAX).keys(">").shows("Leave this run?");
    assert!(harness.app.stage.lessons.place().is_some());
    harness.keys("y");
    assert!(harness.app.stage.lessons.place().is_none() && harness.app.stage.calls().is_none());
}

#[test]
fn the_question_promises_the_table_of_a_study_that_has_been_run() {
    let (mut harness, runs) = finished_run(3);
    harness.keys("4yn");
    assert!(is_asking(&harness) && matches!(runs.repeats()[..], [Repeats::Study(_)]));
    assert!(calls::cost_of_leaving(&harness.app.stage).contains("a table for each study"));
}

#[test]
fn the_time_that_is_left_allows_for_the_speed_at_which_the_race_is_played() {
    let (mut harness, _) = new_run(0, SHORT);
    harness.run_to(20).keys("---");
    let time = zoview_text::duration(60.0);
    harness.shows(&format!("the rest take about {time} at this speed"));
}

#[test]
fn nothing_is_exported_during_the_calibration() {
    let (mut harness, _) = new_run(0, r#"methods: ["two-point"], budget: 40"#);
    harness.type_ahead("6x").shows("β is still being calibrated");
    assert!(still::settle(&mut harness.app).is_empty());
}

#[test]
fn a_built_in_problem_never_asks() {
    let mut harness = Harness::new("budget: 200");
    for key in ["n", "]", "B", "L"] {
        harness.run_to(u64::MAX).keys(key);
        assert!(!is_asking(&harness));
    }
}
