//! A run on a simulator that ends early, at a time limit or a signal, and goes on from its journal.

use serde_json::Value;

use crate::fake::{PLANE, problem};

#[test]
fn at_a_time_limit_every_lane_has_an_answer() {
    let folder = problem("stall", PLANE);
    // The thirtieth call never ends, so the limit is all that ends the run.
    let run = folder.json("run --problem p.ron --methods adaptive,surrogate --time-limit 4s");
    let lanes = run["methods"].as_array().unwrap();
    let has_answer = |lane: &Value| lane["iterations"] != 0 && lane["gain"].is_number();
    assert!(lanes.iter().all(|lane| lane["status"] == "stopped" && has_answer(lane)), "{run}");
    for (args, words) in
        [("run --time-limit 5", "with its unit"), ("study --time-limit 5s", "one race")]
    {
        assert!(folder.run(&format!("{args} --problem p.ron")).err.contains(words));
    }
}

#[test]
fn a_time_limit_before_the_first_iteration_prints_no_table_of_dashes() {
    let ran = problem("hang", PLANE).run("run --problem p.ron --methods surrogate --time-limit 1s");
    assert!(ran.out.is_empty() && ran.err.contains("not got far enough for an answer"), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_answer_so_far_and_the_journal_goes_on_from_it() {
    use std::os::unix::process::ExitStatusExt;

    let run = "run --problem p.ron --budget 300 --methods two-point,adaptive";
    for (signal, number) in [("INT", 2), ("TERM", 15)] {
        let folder = problem("stall", PLANE);
        let child = folder.start(&format!("{run} --journal log"));
        folder.wait_for_requests(30);
        crate::fake::send_signal(child.id(), signal);
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.signal(), Some(number));
        assert!(String::from_utf8_lossy(&ended.stdout).contains("The best lane so far is"));
        let folder = folder.with("mode", "");
        assert_eq!(folder.json(&format!("{run} --journal log")), folder.json(run));
    }
}

#[test]
fn a_smaller_budget_is_the_first_part_of_the_journals_run() {
    let folder = problem("", PLANE);
    let run =
        "run --problem p.ron --methods two-point,adaptive,surrogate --journal log --format csv";
    let whole = folder.out(&format!("{run} --budget 1200"));
    let calls = folder.requests().len();
    let part = folder.out(&format!("{run} --budget 300"));
    assert!(part.lines().all(|row| whole.contains(row)) && part.contains("adaptive,149,300,"));
    assert!(!part.contains("adaptive,150,"));
    // The shorter run repeats one call to check the journal. It then takes seven samples to measure
    // each of its three answers, and at most seven to measure the start.
    assert!(folder.requests().len() <= calls + 1 + 4 * 7);
    assert_eq!(folder.out(&format!("{run} --budget 1200")), whole);
}

#[test]
fn a_simulator_that_has_changed_is_refused_unless_it_ignores_its_seed() {
    let (folder, run) = (problem("", PLANE), "run --problem p.ron --budget 60 --journal log");
    let first = folder.out(run);
    let folder = folder.with("mode", "edited");
    let before = std::fs::read(folder.path("log")).unwrap();
    let ran = folder.run(run);
    assert!(
        ran.code == Some(2) && ran.err.contains("has changed") && ran.out.is_empty(),
        "{ran:?}"
    );
    assert_eq!(std::fs::read(folder.path("log")).unwrap(), before);
    assert_eq!(folder.out(&format!("{run} --trust-journal")), first);
    assert_eq!(folder.with("mode", "unseeded").out(run), first);
}

#[cfg(unix)]
#[test]
fn a_time_limit_closes_the_dashboard_with_its_answer() {
    let folder = problem("stall", PLANE);
    let args = ["--problem", "p.ron", "--methods", "adaptive", "--time-limit", "4s"];
    let mut pty = crate::terminal::dashboard(&folder, &args);
    assert!(pty.wait_for_exit().success());
    pty.wait_for("The best lane so far is adaptive");
}
