//! A method of the user's own: a lane of the race that is run by the user's program.

use serde_json::Value;

use crate::fake::problem;
use crate::folder::Folder;

const RUN: &str = "run --budget 1000 --lane one-point --lane mine.ron";

/// Returns a folder with the method file `mine.ron`, whose fake method runs in the modes `mode`.
fn method(mode: &str) -> Folder {
    Folder::new().with_method(mode, "")
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn an_own_method_races_on_the_same_budget_and_is_told_only_losses() {
    let folder = method("");
    let run = folder.json(&format!("{RUN} --lane mine.ron --lane mine.ron,size=30"));
    let [one_point, mine, copy, larger] = &run["methods"].as_array().unwrap()[..] else { panic!() };
    assert_eq!(one_point, &folder.json("run --budget 1000 --lane one-point")["methods"][0]);
    assert!(number(&mine["obj"]) < number(&run["start"]["obj"]) - 5.0 && mine["x"] == copy["x"]);
    assert_eq!([&mine["samples"], &larger["samples"]], [1000, 960]);
    assert_eq!([&mine["method"], &larger["lane"]], ["mine", "mine size=30"]);
    let fields = ["start", "scale", "min", "max", "budget", "seed", "parameters", "losses"];
    let told = folder.told();
    assert!(
        told.iter().flat_map(Value::as_object).flatten().all(|(name, _)| fields.contains(&&**name))
    );
    assert_eq!(told[1]["parameters"].to_string(), r#"{"beta":0.001,"mu0":0.1,"size":10}"#);
    assert_eq!(folder.json(&format!("{RUN} --set mine.size=30"))["methods"][1]["x"], larger["x"]);
}

#[test]
fn a_fault_ends_its_own_lane_and_no_other() {
    let expected = &Folder::new().json("run --budget 1000 --lane one-point")["methods"][0];
    for (mode, words) in [
        ("crash", "division by zero"),
        ("hang", "no message within 3 s"),
        ("nonsense", "wrote `all done!`"),
        ("nan", "sent NaN"),
        ("short", "a probe of 1 number, and the problem has 10"),
        ("typo", "unknown field `probe`"),
        ("future", "10 have been drawn"),
        ("many", "from 1 to 1,000,000"),
    ] {
        let fields = if mode == "hang" { "timeout: 3" } else { "" };
        let ran = Folder::new().with_method(mode, fields).run(&format!("{RUN} --format json"));
        assert!(ran.code == Some(0) && !ran.err.contains('\x1b'), "{ran:?}");
        let lanes = &serde_json::from_str::<Value>(&ran.out).unwrap()["methods"];
        assert!(
            &lanes[0] == expected && lanes[1]["status"] == "failed" && lanes[1]["iterations"] == 4
        );
        assert!(
            ran.err.contains(words) || mode == "crash" && ran.err.contains("crashed"),
            "{ran:?}"
        );
    }
}

#[test]
fn a_study_starts_the_program_once_for_each_thread_and_tests_it_against_conventional() {
    let folder = method("");
    let study =
        "study --preset 2022-w08,2022-w12 --budget 600 --methods conventional --lane mine.ron";
    let cells = folder.json(&format!("{study} --threads 2"));
    assert!(folder.told().iter().filter(|line| *line == "started").count() <= 2);
    assert_eq!(cells, folder.json(&format!("{study} --threads 1")));
    let own = &cells["cells"][2];
    assert!(
        own["method"] == "mine"
            && own["failed"] == 0
            && number(&own["p_conventional_growing"]) < 0.01
    );
    assert_eq!(own["p_diff"], own["p_conventional_growing"]);
    assert!(folder.out(&format!("{study} --format latex")).contains("& mine &"));
    let broken = method("nan").run(&format!("{study} --instances 2"));
    assert!(broken.err.contains("mine failed in 4 runs"), "{broken:?}");
}

#[test]
fn a_sweep_sets_an_own_methods_parameters_and_a_season_goes_on_after_it_finishes() {
    let folder = method("");
    let sweep =
        "sweep --budget 400 --instances 3 --lane mine.ron --grid beta=1e-9,1e-3 --grid size=5,20";
    let rows = &folder.json(sweep)["rows"];
    assert!(rows[0]["beta"] == 1e-3 && rows[0]["size"] == 5.0 && rows[3]["beta"] == 1e-9, "{rows}");
    assert!(
        folder
            .run(&sweep.replace("size", "mine.sise"))
            .err
            .contains("Its file has: beta, mu0, size")
    );
    let season = &method("finish").json("run --season --budget 300 --lane mine.ron")["methods"][0];
    assert!(season["samples"] == 2400 && season["mean_regret"].is_number(), "{season}");
    assert_eq!(method("finish").json(RUN)["methods"][1]["samples"], 100);
}

#[test]
fn on_a_simulator_an_own_methods_probes_keep_to_bounds_log_scales_and_whole_numbers() {
    let variables = "variables: [(start: 100, log: true), (start: 4, min: 3, integer: true)]";
    let folder = problem("", variables).with_method("", "");
    let run = "run --problem p.ron --budget 600 --lane mine.ron,beta=2e-6,mu0=0.5,size=1";
    assert_eq!(folder.json(run)["methods"][0]["verdict"], "better");
    assert_eq!(folder.told()[1]["start"].to_string(), "[2.0,4.0]");
    let is_allowed = |x: &Value| number(&x[0]) > 0.0 && x[1].as_i64() >= Some(3);
    assert!(folder.requests().iter().all(|request| is_allowed(&request["x"])));
    assert_eq!(folder.out(&format!("{run} --format csv")).lines().count(), 301);
}

#[test]
fn check_tells_a_sound_method_from_each_mistake() {
    for (mode, words) in [
        ("", &["seed      honoured", "improves  yes", "estimate  unbiased"][..]),
        ("baseline", &["estimate  unbiased"]),
        ("doubled", &["estimate  biased: along the gradient, the mean of 12,000 is 2"]),
        ("unseeded", &["not honoured"]),
        ("one-seed", &["makes no difference", "not tested"]),
        ("uphill", &["improves  no"]),
    ] {
        let report = method(mode).out("methods check mine.ron");
        assert!(words.iter().all(|words| report.contains(words)), "{mode}: {report}");
        let variance = |name: &str| -> f64 {
            let row = report.lines().rfind(|line| line.starts_with(name)).unwrap();
            row.split_whitespace().nth(2).unwrap().parse().unwrap()
        };
        assert!(variance("two-point") < variance("conventional") / 10.0, "{report}");
        // With signs for directions, the variance is (n − 1)‖∇F‖² = 12, plus 1.8 from the noise in
        // the sales. The measurement has a standard error of about 0.1.
        assert!(!mode.is_empty() || (variance("mine") - 13.8).abs() < 0.4, "{report}");
    }
    assert_eq!(method("crash").run("methods check mine.ron").code, Some(1));
}

#[test]
fn only_the_command_line_can_start_an_own_method() {
    let mut folder = method("");
    for lane in ["mine.ron", "own:mine"] {
        let settings = format!(r#"settings: (lanes: ["{lane}"])"#);
        folder = folder
            .with("preset.ron", format!("(version: 3, products: [(price: 1)], {settings})"))
            .with(
                "lesson.ron",
                format!(
                    r#"(version: 3, title: "t", steps: [(text: "t", view: "race", {settings})])"#
                ),
            )
            .with(
                "run.ron",
                format!("(version: 3, instance: (products: [(price: 1)]), {settings})"),
            )
            .with(
                "p.ron",
                format!(r#"(version: 3, command: ["a"], variables: [(start: 1)], {settings})"#),
            );
        for command in [
            "run --preset preset.ron",
            "lesson lesson.ron",
            "replay run.ron",
            "run --problem p.ron",
        ] {
            let ran = folder.run(command);
            assert!(ran.code == Some(2) && ran.err.contains("only --lane FILE.ron"), "{ran:?}");
        }
    }
    for command in ["run --preset mine.ron", "replay mine.ron", "presets new --lane mine.ron"] {
        assert_eq!(folder.run(command).code, Some(2), "{command}");
    }
    assert!(folder.told().is_empty());
}

#[test]
fn a_bad_method_file_is_refused_and_new_writes_a_good_one() {
    for (fields, words) in [
        (r#"command: ["no-such-program"]"#, "cannot start"),
        (r#"name: "two-point", command: ["a"]"#, "built-in method"),
        (r#"name: "a b", command: ["a"]"#, "letters, digits"),
        (r#"command: ["a"], parameters: {"kind": "fast"}"#, "must be a number"),
        (r#"command: ["a"], variables: []"#, "open it with --problem"),
    ] {
        let ran = Folder::new().with("mine.ron", format!("(version: 3, {fields})")).run(RUN);
        assert!(ran.code == Some(2) && ran.err.contains(words), "{ran:?}");
    }
    let folder = Folder::new();
    folder.out("methods new spsa");
    assert!(folder.read("spsa.ron").contains("spsa_method.py"));
    assert!(folder.run("methods new spsa").err.contains("exists"));
}

#[cfg(unix)]
#[test]
fn the_dashboard_tweaks_reloads_and_records_an_own_method() {
    let folder = method("unseeded");
    let args = ["--budget", "2000", "--lane", "one-point", "--lane", "mine.ron"];
    let mut pty = crate::terminal::dashboard(&folder, &args);
    pty.resize((120, 36));
    for (keys, words) in [
        (" ...\t\tB", "0.001 → 0.002 for mine"),
        ("\x1b[B\x1b[B\x1b[C", "size 10 → 20 for mine"),
        (" ++++++", "done"),
        ("6", "needs a method's insides"),
        ("1x", "Exported"),
        ("w", "Saved"),
    ] {
        pty.send(keys);
        pty.wait_for(words);
    }
    assert!(folder.told().iter().any(|told| told["parameters"]["size"] == 20));
    let folder = folder.with("method-mode", "short");
    pty.send("r ");
    pty.wait_for("dotted: the run before");
    pty.wait_for("a probe of 1 number");
    pty.send("q");
    assert!(pty.wait_for_exit().success());

    let told = folder.told();
    assert!(!folder.read("zoview-2022-w08-seed2024.ron").contains("fake_method"));
    let replayed = folder.out("replay zoview-2022-w08-seed2024.ron --format csv");
    assert_eq!(replayed, folder.read("zoview-2022-w08-seed2024.csv"));
    assert!(replayed.matches("\nmine,").count() > 40);
    assert_eq!(folder.told(), told);
}
