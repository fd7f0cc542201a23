//! A user's simulator as the problem, from the command line.

use serde_json::Value;

use crate::fake::{PLANE, problem};
use crate::folder::Folder;
use crate::wait::wait_until;

const RUN: &str = "run --problem p.ron --budget 400";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_race_reports_estimates_and_is_the_same_for_any_number_of_jobs() {
    let folder = problem("", PLANE);
    let run = folder.json("run --problem p.ron --methods one-point,two-point");
    assert!(
        run["best"].is_null()
            && (number(&run["start"]["obj"]) - 8.0).abs() < 4.0 * number(&run["start"]["obj_se"])
    );
    for lane in run["methods"].as_array().unwrap() {
        let exact: f64 =
            lane["x"].as_array().unwrap().iter().map(|x| (number(x) - 1.0).powi(2)).sum();
        assert!(
            exact < 0.5 && (number(&lane["obj"]) - exact).abs() < 4.0 * number(&lane["obj_se"]),
            "{lane}"
        );
        assert!(
            lane["regret"].is_null()
                && lane["verdict"] == "better"
                && number(&lane["samples"]) <= 5000.0
        );
    }
    for command in [
        RUN,
        "study --problem p.ron --budget 100 --instances 3",
        "sweep --problem p.ron --budget 100 --instances 2 --grid mu0=0.1,0.3",
    ] {
        assert_eq!(
            folder.out(&format!("{command} --format csv")),
            folder.out(&format!("{command} --format csv --jobs 3"))
        );
    }
}

#[test]
fn calibration_is_charged_unless_beta_is_given() {
    let (folder, run) = (problem("", PLANE), format!("{RUN} --methods two-point --format csv"));
    let first =
        |more: &str| folder.out(&format!("{run} {more}")).lines().nth(1).unwrap().to_owned();
    assert!(first("").starts_with("two-point,0,16,"), "{}", first(""));
    assert!(
        first("--beta 0.02").starts_with("two-point,0,4,")
            && first("--beta 0.02").ends_with(",0.0197")
    );
}

#[test]
fn a_gain_is_maximised_and_noise_is_not_called_one() {
    let lower = problem("", PLANE).json(RUN);
    let higher = problem("gain", &format!("{PLANE}, maximise: true")).json(RUN);
    let (lower, higher) = (&lower["methods"][1], &higher["methods"][1]);
    assert_eq!(
        (&lower["x"], &lower["gain"], number(&lower["obj"])),
        (&higher["x"], &higher["gain"], -number(&higher["obj"]))
    );
    for lane in problem("flat unseeded", PLANE).json(RUN)["methods"].as_array().unwrap() {
        assert_eq!(lane["verdict"], "unclear");
    }
}

#[test]
fn requests_keep_to_bounds_whole_numbers_and_common_seeds() {
    let variables = "variables: [(start: 6, min: -3, integer: true), \
                     (start: 4.0, min: 2.0, max: 5.0)], common_seeds: true";
    let folder = problem("", variables);
    let run = folder.json("run --problem p.ron --methods adaptive");
    assert_eq!(run["methods"][0]["x"].to_string(), "[1,2.0]");
    let requests = folder.requests();
    for request in &requests {
        assert!(
            request["x"][0].as_i64().unwrap() >= -3
                && (2.0..=5.0).contains(&number(&request["x"][1]))
        );
        assert!(request["seed"].as_u64().unwrap() < 1 << 31);
    }
    assert!(
        requests[0]["seed"] == requests[1]["seed"] && requests[1]["seed"] != requests[2]["seed"]
    );
}

#[test]
fn batches_are_evaluated_again_at_no_cost_in_samples() {
    let (plain, folder, run) =
        (problem("", PLANE), problem("batches", PLANE), format!("{RUN} --methods one-point"));
    let [seen, again] = [&plain, &folder].map(|folder| folder.json(&run)["methods"][0].clone());
    assert!(seen["samples"] == again["samples"] && seen["x"] != again["x"]);
    assert!(
        folder
            .requests()
            .iter()
            .any(|request| request["evaluate"].is_array() && request["batch"]["noise"].is_number())
    );
}

#[test]
fn an_answer_that_showed_no_noise_takes_the_standard_error_of_the_start() {
    let run = problem("calm", PLANE).json(&format!("{RUN} --methods one-point"));
    let errors = [&run["start"], &run["methods"][0]].map(|point| number(&point["obj_se"]));
    assert!(run["methods"][0]["obj"] == 0.0 && errors[0] > 0.0 && errors[1] == errors[0], "{run}");
}

#[test]
fn stray_output_and_rare_faults_change_no_result() {
    let run = "run --problem p.ron --budget 60 --format json";
    let expected = problem("", PLANE).out(run);
    // Only a timeout ends a stall. Each stall then costs a second, and this budget has a few.
    for (mode, fields, is_restarted) in [
        ("chatty", "", false),
        ("flood", "", false),
        ("fragile", "", true),
        ("stall", "timeout: 1", true),
    ] {
        let ran = problem(mode, &format!("{PLANE}, {fields}")).run(run);
        assert_eq!(ran.out, expected, "{mode}: {}", ran.err);
        assert!(ran.err.len() < 2000, "{mode}: {}", ran.err);
        assert_eq!(ran.err.contains("restarted"), is_restarted, "{mode}: {}", ran.err);
    }
}

#[test]
fn a_failed_evaluation_is_counted_also_if_it_is_a_crash() {
    for (mode, said) in [("failing", "did not converge"), ("cursed", "out of memory")] {
        let ran = problem(mode, PLANE)
            .run("run --problem p.ron --budget 400 --methods adaptive --format json");
        let lane = &serde_json::from_str::<Value>(&ran.out).unwrap()["methods"][0];
        assert!(
            number(&lane["failed"]) > 0.0 && lane["status"] == "finished" && ran.err.contains(said),
            "{ran:?}"
        );
    }
}

#[test]
fn a_faulty_simulator_is_explained() {
    let cases = [
        ("crash", "", &["crashed", "it wrote: out of memory"][..]),
        ("hang", "timeout: 0.2", &["within its timeout of 0.2 s"]),
        // The program must have time to start and write, even on a busy machine.
        ("prose", "timeout: 1", &["gave no answer", "it wrote: the loss is"]),
        ("endless", "", &["longer than the limit"]),
        ("stray slow", "", &["two answers to one request"]),
    ];
    std::thread::scope(|scope| {
        for (mode, fields, words) in cases {
            scope.spawn(move || {
                let ran = problem(mode, &format!("{PLANE}, {fields}")).run(RUN);
                let says = |words: &&str| ran.err.contains(words);
                assert!(
                    ran.code == Some(1) && ran.out.is_empty() && words.iter().all(says),
                    "{mode}: {ran:?}"
                );
                assert!(
                    ["fake::serve", "request: {\"x\": ["].iter().all(says)
                        && !ran.err.contains('\x1b'),
                    "{mode}: {ran:?}"
                );
            });
        }
    });
}

#[test]
fn a_bad_problem_file_is_refused_with_its_cause() {
    for (fields, cause) in [
        (
            r#"command: ["no-such-program"], variables: [(start: 1)]"#,
            "cannot start `no-such-program`",
        ),
        (r#"command: [], variables: [(start: 1)]"#, "must name a program"),
        (r#"command: ["a"], variables: []"#, "from 1 to 1000 variables"),
        (r#"command: ["a"], variables: [(start: 1, min: 2)]"#, "not within"),
        (r#"command: ["a"], variables: [(start: 1.5, integer: true)]"#, "whole numbers"),
        (r#"command: ["a"], variables: [(start: 1, min: 0, log: true)]"#, "must be above 0"),
        (r#"command: ["a"], variables: [(start: 1)], timeout: -1"#, "`timeout` must be"),
    ] {
        let ran = Folder::new().with("p.ron", format!("(version: 1, {fields})")).run(RUN);
        assert!(ran.code == Some(2) && ran.err.contains(cause), "{ran:?}");
    }
}

#[test]
fn check_reports_the_seed_the_batches_and_the_scales() {
    let lopsided = r#"variables: [
        (name: "a", start: 3.0), (name: "b", start: 3.0), (name: "tiny", start: 3.0, scale: 1e-4),
    ]"#;
    let report = problem("batches", lopsided).out("problems check p.ron");
    let line = |start: &str| report.lines().find(|line| line.starts_with(start)).unwrap();
    assert!(
        line("seed").contains("  honoured")
            && line("batches").contains("can be")
            && line("noise").contains("0."),
        "{report}"
    );
    assert!(line("a ").contains("sensible") && line("tiny").contains("too small"), "{report}");
    assert!(problem("unseeded", PLANE).out("problems check p.ron").contains("not honoured"));
    assert!(line("samples").contains("like their mean") && !report.contains("restarts"));
    assert!(problem("sum", PLANE).out("problems check p.ron").contains("their sum?"));
}

#[test]
fn a_log_scale_is_suggested_and_the_answer_has_every_variable() {
    let variables = |log: bool| {
        let rate = format!(r#"(name: "rate", start: 0.01, min: 1e-8, max: 1, log: {log})"#);
        let idle = (1..=4).map(|number| format!(r#"(name: "idle{number}", start: 1),"#));
        let pinned = r#"(name: "pinned", start: 7, min: 7, max: 7)"#;
        format!("variables: [{rate}, {} {pinned}]", idle.collect::<String>())
    };
    assert!(
        problem("decades", &variables(false)).out("problems check p.ron").contains("try log: true")
    );
    let folder = problem("decades", &variables(true));
    let run = "run --problem p.ron --budget 1500 --methods adaptive,surrogate";
    for lane in folder.json(run)["methods"].as_array().unwrap() {
        assert!((number(&lane["x"][0]) / 3e-6).log10().abs() < 0.3, "{lane}");
    }
    let ran = folder.run(run);
    let row = |name: &str| ran.out.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(["much", "e-6"].iter().all(|word| row("rate").contains(word)), "{}", ran.out);
    assert!(row("idle4").contains("none seen") && !row("idle4").contains('±'), "{}", ran.out);
    assert!(row("pinned").ends_with("fixed") && ran.err.contains("up to 3,222 samples"), "{ran:?}");
}

#[test]
fn problems_new_writes_two_files_and_replaces_neither() {
    let folder = Folder::new();
    folder.out("problems new queue");
    assert!(folder.read("queue.ron").contains("\"queue_sim.py\""));
    std::fs::remove_file(folder.path("queue.ron")).unwrap();
    assert!(
        folder.run("problems new queue").err.contains("queue_sim.py exists")
            && !folder.path("queue.ron").exists()
    );
}

#[test]
fn no_preset_lesson_or_recording_can_start_a_simulator() {
    let step = |field: &str| {
        format!(r#"(version: 2, title: "t", steps: [(text: "t", view: "race", {field}: "p.ron")])"#)
    };
    let folder = problem("", PLANE)
        .with("a.ron", step("preset"))
        .with("b.ron", step("problem"))
        .with("c.ron", r#"(version: 2, problem: "p.ron")"#);
    for command in [
        "run --preset p.ron",
        "replay p.ron",
        "lesson p.ron",
        "lesson a.ron",
        "lesson b.ron",
        "run --preset c.ron",
        "presets new --problem p.ron",
        "p.ron",
    ] {
        assert_eq!(folder.run(command).code, Some(2), "{command}");
    }
    assert!(!folder.path("requests").exists());
}

#[test]
fn a_grandchild_ends_when_zoview_is_killed() {
    let folder = problem("lingering slow", PLANE).with("lock", "");
    let is_free = || std::fs::File::open(folder.path("lock")).unwrap().try_lock().is_ok();
    let mut zoview = folder.command("run --problem p.ron --budget 1e6").spawn().unwrap();
    wait_until("the grandchild's start", || !is_free());
    zoview.kill().unwrap();
    zoview.wait().unwrap();
    wait_until("the grandchild's end", is_free);
}

/// Returns a folder with the problem file `p.ron`, whose simulator is this shell script.
#[cfg(unix)]
fn scripted(script: &str) -> crate::folder::Folder {
    let file = format!(r#"(version: 3, command: ["sh", "-c", "{script}"], {PLANE})"#);
    crate::folder::Folder::new().with("p.ron", file)
}

#[cfg(unix)]
#[test]
fn an_answer_whose_newline_comes_late_is_not_called_something_else() {
    // The pause covers several of zoview's looks at its progress.
    let script = "read line; printf 1.5; sleep 0.8; echo; while read line; do echo 1.5; done";
    let ran = scripted(script).run("problems check p.ron");
    assert!(ran.code == Some(0) && !ran.err.contains("not an answer"), "{ran:?}");

    let folder = scripted("read line; printf 1.5; read line");
    let mut child = folder.start("run --problem p.ron");
    folder.wait_for_error("it wrote `1.5`, and no newline");
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[cfg(unix)]
#[test]
fn many_jobs_run_under_a_low_limit_on_open_files() {
    let run = "study --problem p.ron --methods surrogate --budget 20 --instances 64 --jobs 64";
    for (limit, jobs) in [("-Sn", 64), ("-n", 56)] {
        // No copy answers before all of them are running.
        let folder = scripted(&format!(
            ": >up.$$; until set -- up.*; [ $# -ge {jobs} ]; do sleep 0.2; done; \
             while read line; do echo 1; done"
        ));
        let ran = folder.in_shell(&format!("ulimit {limit} 256; exec"), run).output().unwrap();
        let errors = String::from_utf8_lossy(&ran.stderr);
        assert!(ran.status.success(), "{errors}");
        assert_eq!(errors.contains("room for only 56 jobs"), jobs == 56, "{errors}");
    }
}
