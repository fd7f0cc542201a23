//! The question before a costly run on a simulator is left, and the runs that are kept.

use std::sync::Arc;

use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::simulator::{Dispatcher, Journal, Link, Simulator};

use super::*;
use crate::dashboard::knob::Knob;
use crate::files::problem_file;

/// Returns a dashboard on a finished run of two lanes, with the list of its kept runs. The
/// simulator takes `seconds` to start, and then replies at once.
fn finished_run(seconds: u32) -> (Harness, KeptRuns) {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("sleep {seconds}; while read line; do echo 1.5; done");
    let file =
        format!(r#"(version: 3, command: ["sh", "-c", "{script}"], variables: [(start: 1)])"#);
    std::fs::write(folder.path().join("p.ron"), file).unwrap();
    let (mut preset, program) = problem_file::load(&Disk, &folder.path().join("p.ron")).unwrap();
    let simulator = preset.problem.downcast::<Simulator>().unwrap().clone();
    let dispatcher = Dispatcher::new(program, Arc::clone(&simulator.definition), 1);
    let link = Arc::new(Link::new(Some(dispatcher), Some(Journal::temporary().unwrap())));
    preset.problem = AnyProblem::new(Simulator { link, ..simulator });

    let user = patch(r#"methods: ["two-point", "surrogate"], budget: 40, set: ["beta=0.1"]"#);
    let opening = Opening::Race { preset, user, notices: Vec::new() };
    let runs = KeptRuns::default();
    let launch = Launch { runs: runs.clone(), ..Launch::new(opening, Catalog::built_in()) };
    let mut harness = Harness { app: Dashboard::new(launch).unwrap(), folder };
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
fn a_built_in_problem_never_asks() {
    let mut harness = Harness::new("budget: 200");
    for key in ["n", "]", "B", "L"] {
        harness.run_to(u64::MAX).keys(key);
        assert!(!is_asking(&harness));
    }
}
