//! Tests of `run --variance`, and of the estimator's switches on the command line.

use serde_json::Value;
use zoview_testing::assert_near;

use crate::folder::Folder;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_same_variance(one: &Value, other: &Value, factor: f64) {
    let error = number(&one["variance_se"]).hypot(factor * number(&other["variance_se"]));
    assert_near(number(&one["variance"]), factor * number(&other["variance"]), error, "variance");
}

#[test]
fn each_lane_is_measured_with_its_own_settings_at_each_radius() {
    let (folder, lanes) =
        (Folder::new(), "--lane two-point --lane two-point,common-seeds=on,mu0=0.1");
    let json =
        folder.json(&format!("run {lanes} --variance start --variance-mu 0.001,0.2 --draws 2000"));
    let [own, common, wide, _] = &json["lanes"].as_array().unwrap()[..] else { panic!("{json}") };
    assert!(number(&own["variance"]) > 40.0 * number(&common["variance"]), "{json}");
    assert_eq!(common["lane"], "two-point common-seeds=on mu0=0.1");
    assert_eq!((&own["largest"], &own["cure"]), (&"noise".into(), &"common-seeds=on".into()));
    assert!(wide["mu"] == 0.2 && wide["parts"]["level"] == 0.0 && number(&wide["bias"]) > 5.0);

    let json = folder.json(&format!("run {lanes} --variance start --draws 100"));
    assert_eq!([0, 1].map(|lane| number(&json["lanes"][lane]["mu"])), [0.19, 0.1]);
    let table = folder.out(&format!("run {lanes} --variance start --draws 500"));
    assert!(table.contains("curvature  direction  noise  cure") && table.contains("probes=10 ("));
}

/// At the optimum and with a small μ, the variance is all noise, which falls as one over the cost.
#[test]
fn the_cost_of_an_estimate_can_be_set() {
    let lane = |samples: u64| {
        let run = "run --methods two-point --variance optimum --variance-mu 0.01 --draws 3000";
        Folder::new().json(&format!("{run} --variance-samples {samples}"))["lanes"][0].take()
    };
    let (few, many) = (lane(10), lane(100));
    assert_eq!((number(&few["samples"]), number(&many["samples"])), (10.0, 100.0));
    assert_same_variance(&few, &many, 10.0);
    assert_same_variance(&lane(1), &many, 100.0);
    assert_eq!(Folder::new().run("run --variance --variance-samples 0").code, Some(2));
}

#[test]
fn a_large_problem_gets_fewer_estimates_unless_their_number_is_given() {
    let draws = |options: &str| {
        let run = "run --methods two-point --variance start --variance-samples 2";
        number(&Folder::new().json(&format!("{run} {options}"))["lanes"][0]["draws"])
    };
    assert_eq!(draws(""), 20_000.0);
    assert_eq!(draws("--buyers 360"), 4000.0);
    assert_eq!(draws("--buyers 360 --draws 5000"), 5000.0);
}

#[test]
fn an_own_method_is_measured_like_the_built_in_method_that_it_copies() {
    let measure = |mode: &str, twin: &str| {
        let lanes = format!("--lane mine.ron --lane {twin},directions=signs");
        let run = format!("run {lanes} --variance start --variance-mu 0.03 --draws 5000");
        let mut json = Folder::new().with_method(mode, "").json(&run);
        [0, 1].map(|lane| json["lanes"][lane].take())
    };
    for (mode, twin) in [("", "two-point"), ("baseline", "one-point,s-max=1")] {
        let [own, built_in] = measure(mode, twin);
        assert!(own["mu"] == 0.03 && own["samples"] == 30.0, "{own}");
        assert_same_variance(&own, &built_in, 1.0);
        let share = |lane: &Value| number(&lane["parts"]["direction"]) / number(&lane["variance"]);
        assert!((share(&own) - share(&built_in)).abs() < 0.1, "{own} {built_in}");
    }
    // The gradient is about 35 long, so an estimate that is twice too large misses by that much.
    let [doubled, _] = measure("doubled", "two-point");
    assert_near(number(&doubled["bias"]), 35.0, number(&doubled["bias_se"]) / 2.0, "the bias");
    let [unseeded, _] = measure("unseeded", "two-point");
    assert!(unseeded["parts"].is_null() && number(&unseeded["variance"]) > 0.0);
}

#[test]
fn the_switches_run_on_every_problem_and_in_a_study() {
    let folder = Folder::new();
    let lanes = "--lane one-point,baseline=others,probes=4,common-seeds=on \
        --lane two-point,probes=2,directions=orthogonal,widen=1.1";
    for problem in ["newsvendor", "valley", "credit"] {
        let json = folder.json(&format!("run --problem {problem} {lanes} --variance --draws 200"));
        assert!((0..2).all(|lane| number(&json["lanes"][lane]["variance"]) > 0.0), "{json}");
        folder.out(&format!(
            "run --problem {problem} --budget 400 --pane ladder --plot {problem}.svg"
        ));
        assert!(folder.read(&format!("{problem}.svg")).contains("common random numbers"));
    }
    let study =
        folder.json(&format!("study --preset 2022-w08 --batch growing --instances 2 {lanes}"));
    assert_eq!(study["cells"][1]["lane"], "two-point probes=2 directions=orthogonal widen=1.1");
}

#[test]
fn a_switch_that_cannot_act_is_refused_or_named() {
    let folder = Folder::new();
    let refused = folder.run("run --set baseline=others");
    assert!(refused.code == Some(2) && refused.err.contains("needs probes=2"), "{refused:?}");
    folder.out("run --set baseline=others --lane one-point,probes=3");
    let idle = folder.run("run --lane one-point,common-seeds=on");
    assert!(idle.code == Some(0) && idle.err.contains("no other to share a seed"), "{idle:?}");
    let passed_over = folder.run("run --methods conventional --baseline fresh");
    assert!(passed_over.err.contains("changes none"), "{passed_over:?}");
}

/// The estimates that a measurement would see are all nearly 0, and have no variance.
#[test]
fn nothing_is_measured_at_the_end_of_a_lane_that_has_diverged() {
    let ran = Folder::new().run("run --lane one-point,beta=1 --variance end --format csv");
    assert!(ran.out.is_empty() && ran.err.contains("has diverged"), "{}", ran.err);
    assert_eq!(ran.code, Some(2));
}

#[test]
fn a_lane_whose_weights_degenerate_is_not_called_exact() {
    let ran = Folder::new().run("run --lane two-point,widen=10 --variance start --format json");
    let lane = &serde_json::from_str::<Value>(&ran.out).unwrap()["lanes"][0];
    let reason = "widen is too far from 1";
    assert!(lane["variance"].is_null() && lane["error"].as_str().unwrap().contains(reason));
    assert!(ran.err.contains(reason), "{}", ran.err);
}

/// Before one-point had the switch, `common-seeds` without a method reached these three.
#[test]
fn common_seeds_without_a_method_reach_every_method_and_leave_a_single_probe_alone() {
    let objectives = |set: &str| {
        let run =
            format!("run --budget 500 --methods one-point,two-point,adaptive,surrogate {set}");
        let json = Folder::new().json(&run);
        [0, 1, 2, 3].map(|lane| number(&json["methods"][lane]["obj"]))
    };
    let (off, on) = (objectives(""), objectives("--set common-seeds=on"));
    assert_eq!([0, 1, 2, 3].map(|lane| off[lane] == on[lane]), [true, false, false, false]);
}
