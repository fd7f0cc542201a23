//! Lanes, which are methods with parameters of their own, and the built-in problems.

use crate::folder::Folder;

/// The options for two lanes of one-point, with and without its baseline.
const PAIR: &str = "--lane one-point --lane one-point,baseline=none";

#[test]
fn a_lane_that_changes_no_parameter_runs_as_its_method_does() {
    let folder = Folder::new();
    let lanes = folder.json(&format!("run --methods two-point {PAIR}"))["methods"].clone();
    assert_eq!(lanes[1], folder.json("run")["methods"][0]);
    assert_eq!(lanes[2]["x"], folder.json("run --baseline none")["methods"][0]["x"]);
    assert_eq!(
        (&lanes[2]["lane"], &lanes[2]["failed"]),
        (&"one-point baseline=none".into(), &0.into())
    );
}

#[test]
fn labels_reach_every_output_as_text() {
    let folder = Folder::new();
    let lanes = r#"--lane 'two-point,label==a "b", <c>' --lane two-point,beta=0.002"#;
    let csv = folder.out(&format!("run {lanes} --format csv --plot race.svg"));
    assert!(csv.lines().nth(1).unwrap().ends_with(r#","'=a ""b"", <c>""#), "{csv}");
    assert!(folder.read("race.svg").contains("&lt;c&gt;"));
    let rows =
        folder.json(&format!("sweep {lanes} --grid mu0=0.1,0.2 --instances 2"))["rows"].clone();
    assert_eq!(
        rows.as_array().unwrap().iter().filter(|row| row["lane"] == "two-point beta=0.002").count(),
        2
    );
    folder.out(&format!("presets new {lanes} --problem credit --save mine.ron"));
    assert_eq!(
        folder.json("run --preset mine.ron"),
        folder.json(&format!("run --problem credit {lanes}"))
    );
}

#[test]
fn a_study_compares_each_lane_with_the_first_lane_of_its_method() {
    let study = Folder::new().json(&format!(
        "study --preset 2022-w08 --batch growing --instances 100 {PAIR} --lane one-point"
    ));
    let number = |row: usize, field: &str| study["cells"][row][field].as_f64();
    let gap = number(1, "obj_mean").unwrap() - number(0, "obj_mean").unwrap();
    assert!(
        (number(1, "diff_mean").unwrap() - gap).abs() < 1e-9 && number(1, "p_diff").unwrap() < 1e-3
    );
    assert_eq!(
        [number(0, "diff_mean"), number(2, "diff_mean"), number(2, "diff_se")],
        [None, Some(0.0), Some(0.0)]
    );
}

#[test]
fn every_command_takes_every_problem() {
    let folder = Folder::new();
    let listed = folder.out("problems");
    for name in ["pricing", "credit", "newsvendor", "valley"] {
        assert!(listed.contains(name));
        let run = folder.json(&format!("run --problem {name} --plot {name}.svg"));
        assert!(
            run["problem"] == name
                && run["methods"][1]["obj"].as_f64() < run["start"]["obj"].as_f64()
        );
        folder.out(&format!("run --problem {name} --variance --draws 50"));
        folder.out(&format!("study --problem {name} --instances 2"));
        folder.out(&format!("sweep --problem {name} --instances 2 --grid s-max=1,2"));
    }
    let run = folder.json("run --problem newsvendor --methods adaptive");
    assert_eq!(
        (&run["start"]["x"], &run["instance"]["variables"][1]["max"]),
        (&[15.0, 300.0].into(), &1000.0.into())
    );
    assert!((run["methods"][0]["x"][1].as_f64().unwrap() - 505.0).abs() < 40.0);
}

#[test]
fn a_run_that_ends_worse_than_it_started_says_so() {
    let folder = Folder::new();
    let args = "run --methods conventional";
    let (ran, json) = (folder.run(args), folder.json(args));
    assert!(json["methods"][0]["obj"].as_f64() > json["start"]["obj"].as_f64());
    assert!(
        ran.err.contains("worse than it started")
            && ran.out.contains("worse")
            && json["methods"][0]["worse"] == true
    );
}
