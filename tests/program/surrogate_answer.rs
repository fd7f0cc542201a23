//! What `run` reports about the point that `surrogate` recommends on a simulator: its standard
//! errors, which variables matter, and whether it is better than the start.

use serde_json::json;

use crate::fake::{PLANE, problem};

const RUN: &str = "run --problem p.ron --methods surrogate";

#[test]
fn a_standard_error_is_given_only_once_x_has_settled() {
    let (plane, flat) = (problem("", PLANE), problem("flat", PLANE));
    for (folder, budget, words) in
        [(&plane, 40, "still moving"), (&flat, 200, "no effect seen"), (&plane, 200, " ± ")]
    {
        let run = format!("{RUN} --budget {budget}");
        let (table, json) = (folder.out(&run), folder.json(&run));
        assert!(table.lines().any(|row| row.starts_with("a ") && row.contains(words)), "{table}");
        assert_eq!(json["methods"][0]["x_se"][0].is_null(), words != " ± ", "{json}");
    }
}

#[test]
fn a_variable_without_effect_is_seldom_said_to_matter() {
    let variables = format!("variables: [{}]", "(start: 3, min: -4, max: 4),".repeat(3));
    let (folder, mut mistakes) = (problem("first", &variables), 0.0);
    for seed in 0..10 {
        let json = folder.json(&format!("{RUN} --budget 400 --seed {seed}"));
        let matters = json["matters"].as_array().unwrap();
        assert_eq!(matters[0], "much");
        mistakes += matters[1..].iter().filter(|word| *word != "none seen").count() as f64;
    }
    // If each of the 20 verdicts were wrong one time in ten, the number of mistakes would have a
    // mean of 2 and a variance of 1.8.
    assert!(mistakes < 2.0 + 2.0 * 1.8_f64.sqrt(), "{mistakes}");
}

/// The bounds keep the wide probes centred on 20, where F is 722. The reported objective must still
/// be F at the method's own x, where F is near 0.
#[test]
fn the_curve_is_f_at_x_wherever_the_probes_are() {
    let variables = format!("variables: [{}]", "(start: 15, min: 0, max: 40),".repeat(2));
    let trace = problem("", &variables).out(&format!("{RUN} --budget 3000 --format csv"));
    let obj = |row: &str| row.split(',').nth(3).unwrap().parse::<f64>().unwrap();
    // One loss has a standard deviation of 0.29, and each objective averages at least ten losses.
    let late: Vec<f64> = trace.lines().rev().take(20).map(obj).collect();
    assert!(late.iter().all(|obj| obj.abs() < 4.0 * 0.29 / 10.0_f64.sqrt()), "{late:?}");
}

#[test]
fn an_answer_that_proves_worse_is_not_recommended() {
    let (folder, run) = (problem("treacherous", PLANE), format!("{RUN} --budget 200"));
    let (ran, json) = (folder.run(&run), folder.json(&run));
    assert!(ran.out.contains("Keep the start") && !ran.out.contains("best lane"), "{ran:?}");
    assert!(json["best_lane"].is_null() && json["methods"][0]["verdict"] == "worse", "{json}");
}

/// A variable whose best value under the fake's mode `breakdowns` is 3.
const LOAD: &str = r#"variables: [(name: "a", start: 2.5, min: 0, max: 12)]"#;

#[test]
fn no_lane_is_called_better_if_rare_losses_make_it_far_worse() {
    let (folder, mut far_worse) = (problem("breakdowns", LOAD), 0);
    for seed in 0..3 {
        let methods = "two-point,conventional,adaptive,surrogate";
        let json = folder
            .json(&format!("run --problem p.ron --methods {methods} --budget 600 --seed {seed}"));
        for lane in json["methods"].as_array().unwrap() {
            if lane["x"][0].as_f64().unwrap() > 7.0 {
                far_worse += 1;
                assert!(lane["verdict"] != "better" && json["best_lane"] != lane["lane"], "{json}");
            }
        }
    }
    assert!(far_worse > 0);
}

#[test]
fn the_report_says_what_rare_losses_could_cost_and_its_advice_works_as_typed() {
    let (folder, run) = (problem("breakdowns", LOAD), format!("{RUN} --budget 300"));
    let ran = folder.run(&run);
    assert!(ran.out.contains("Keep the start") && ran.out.contains("rare, extreme"), "{ran:?}");
    let (_, advice) = ran.err.split_once("--set ").unwrap();
    let advised = folder.json(&format!("{run} --set {}", advice.split(' ').next().unwrap()));
    let usual = folder.json(&run);
    assert!(usual["methods"][0]["outliers"] != 0 && advised["methods"][0]["outliers"] == 0);
    assert!(usual["best_lane"].is_null() && usual["answer"] == usual["start"]["x"], "{usual}");
}

#[test]
fn the_advice_for_a_lane_that_ends_worse_works_as_typed() {
    let folder = problem("", PLANE);
    let run = "run --problem p.ron --methods two-point --budget 300";
    let ran = folder.run(&format!("{run} --set two-point.beta=0.9"));
    let advice = ran.err.split_once("as with ").unwrap().1.split(',').next().unwrap();
    assert_eq!(folder.json(&format!("{run} {advice}"))["methods"][0]["verdict"], "better");
}

#[test]
fn a_recommendation_says_how_rare_a_loss_could_have_gone_unseen() {
    // The lane draws 96 samples, and 5 more measure its answer.
    let table = problem("", PLANE).out(&format!("{RUN} --budget 100"));
    assert!(table.contains("1 sample in 33, or more rarely, could have gone unseen"), "{table}");
}

#[test]
fn a_parameter_without_a_method_reaches_surrogate_if_no_other_lane_takes_it() {
    let folder = problem("", PLANE);
    let ran = folder.run(&format!("{RUN} --budget 400 --set batch-size=10"));
    assert!(!ran.err.contains("changes none"), "{ran:?}");
    assert_eq!(folder.requests()[0]["samples"], 10);
}

#[test]
fn no_lane_is_recommended_if_the_start_is_the_best_point() {
    let folder = problem("scattered", "variables: [(start: 1), (start: 1)]");
    let keeps_start = |seed: &u64| {
        let json = folder.json(&format!("run --problem p.ron --budget 100 --seed {seed}"));
        json["best_lane"].is_null() && json["answer"] == json["start"]["x"]
    };
    // Chance calls one of four lanes better in about one race of fifty. In eight races that happens
    // 0.16 times, with a standard deviation of 0.4.
    assert!((0..8).filter(keeps_start).count() >= 7);
}

#[test]
fn a_small_effect_is_called_small_and_equal_switches_all_matter() {
    let json = problem("lopsided", PLANE).json(&format!("{RUN} --budget 300"));
    assert_eq!(json["matters"], json!(["much", "a little"]));
    let switches =
        format!("variables: [{}]", "(start: 0, min: 0, max: 1, integer: true),".repeat(5));
    let json = problem("", &switches).json(&format!("{RUN} --budget 600"));
    assert_eq!((&json["matters"], &json["answer"]), (&json!(vec!["much"; 5]), &json!(vec![1; 5])));
}

#[test]
fn a_model_that_fits_badly_neither_misses_an_effect_nor_invents_one() {
    let variables = format!("variables: [{}]", "(start: -1, min: -4, max: 4),".repeat(5));
    let folder = problem("kinks", &variables);
    for budget in [50, 1000] {
        let json = folder.json(&format!("{RUN} --budget {budget}"));
        assert_eq!(json["matters"], json!(["much", "much", "much", "none seen", "none seen"]));
    }
}

#[test]
fn an_error_on_a_log_scale_is_a_factor_if_it_is_large() {
    let rate = r#"variables: [(name: "rate", start: 0.01, min: 1e-12, max: 1, log: true)]"#;
    let table = problem("broad", rate).out(&format!("{RUN} --budget 400"));
    let row = table.lines().find(|row| row.starts_with("rate")).unwrap();
    assert!(row.contains("×/÷") && !row.contains('±') && table.contains("as a factor"), "{table}");
}

/// Each `--set` that the manual advises for a method must change that method's run.
#[test]
fn the_manuals_advice_for_a_method_works_as_typed() {
    let manual = include_str!("../../docs/methods.md");
    let folder = problem("spiky", PLANE);
    for (heading, race) in [
        ("## Adaptive", "--preset two-products --budget 1000 --methods adaptive,two-point"),
        ("## Surrogate", "--problem p.ron --budget 200 --methods surrogate,two-point"),
    ] {
        let section = manual.split(heading).nth(1).unwrap().split("\n## ").next().unwrap();
        let advice: Vec<&str> =
            section.split('`').filter(|code| code.starts_with("--set ")).collect();
        assert!(!advice.is_empty());
        let answer =
            |advice: &str| folder.json(&format!("run {race} {advice}"))["methods"][0]["x"].take();
        let usual = answer("");
        for advice in advice {
            assert_ne!(answer(advice), usual, "{advice}");
        }
    }
}

#[test]
fn a_rare_loss_that_only_another_lane_saw_counts_against_the_answer() {
    let folder = problem("batch-mishap", PLANE);
    let race = |methods: &str| format!("run --problem p.ron --budget 200 --methods {methods}");
    assert_eq!(folder.json(&race("surrogate"))["best_lane"], "surrogate");
    let both = race("surrogate,conventional --set conventional.beta=1e-6");
    let (json, table) = (folder.json(&both), folder.out(&both));
    assert!(json["best_lane"].is_null() && json["methods"][0]["verdict"] == "unclear", "{json}");
    assert!(table.contains("Keep the start") && !table.contains(" better "), "{table}");
}

#[test]
fn a_rare_loss_near_the_start_counts_against_the_answer() {
    let folder = problem("early-mishap", PLANE);
    let json = folder.json(&format!("{RUN} --budget 200"));
    assert_eq!(folder.requests()[6]["x"], json["start"]["x"]);
    assert!(json["best_lane"].is_null(), "{json}");
}

/// The seventh call is one of the calibration's.
#[test]
fn a_rare_loss_in_the_calibration_counts_against_every_answer() {
    let race = "run --problem p.ron --budget 200 --methods two-point,surrogate";
    assert_eq!(problem("", PLANE).json(race)["methods"][1]["verdict"], "better");
    let json = problem("early-mishap", PLANE).json(race);
    assert_eq!(json["calibration_samples"], 12);
    assert_eq!(json["methods"][1]["verdict"], "unclear");
}

#[test]
fn the_objective_of_a_lane_that_ignored_rare_losses_counts_them() {
    let run = "run --problem p.ron --methods adaptive --budget 3000";
    let folder = problem("breakdowns", LOAD);
    let json = folder.json(run);
    let [a, obj, error] =
        [&json["methods"][0]["x"][0], &json["methods"][0]["obj"], &json["methods"][0]["obj_se"]]
            .map(|number| number.as_f64().unwrap());
    assert!(a > 9.0 && obj > 0.0 && (obj - (a * a - 6.0 * a)).abs() < 3.0 * error, "{json}");
}

/// A slow lane stays near the start, and its samples show what the start's breakdowns cost.
#[test]
fn a_point_that_escapes_rare_losses_is_recommended_once_the_race_has_shown_them() {
    let folder = problem("breakdowns", &LOAD.replace("2.5", "11.5"));
    let race = "--methods surrogate --lane two-point,beta=1e-9,batch-growth=0 --budget 16000";
    let json = folder.json(&format!("run --problem p.ron {race}"));
    assert!(
        json["best_lane"] == "surrogate" && json["answer"][0].as_f64().unwrap() < 6.0,
        "{json}"
    );
}

/// The noise comes from the seed alone, so the fresh samples give the gain exactly.
#[test]
fn noise_in_a_lanes_batches_is_not_taken_for_rare_losses() {
    let folder = problem("", "variables: [(start: 1.15), (start: 1)], common_seeds: true");
    for seed in 0..8 {
        let json = folder.json(&format!("{RUN} --budget 400 --set batch-size=2 --seed {seed}"));
        assert_eq!(json["methods"][0]["verdict"], "better", "{json}");
    }
}

/// Fails are rare at the best point, and frequent among the wide probes around it.
#[test]
fn a_high_yield_is_measured_at_the_answer_and_not_around_it() {
    let folder = problem(
        "pass-or-fail",
        "variables: [(start: 3, min: -4, max: 4), (start: 2, min: -4, max: 4)]",
    );
    let lane = |seed| folder.json(&format!("{RUN} --seed {seed}"))["methods"][0].take();
    let rates: Vec<f64> = (0..6).map(|seed| lane(seed)["obj"].as_f64().unwrap()).collect();
    // The best rate of fails is 0.04. Each run measures it on 125 fresh samples.
    let error = (0.04_f64 * 0.96 / (6.0 * 125.0)).sqrt();
    assert!((rates.iter().sum::<f64>() / 6.0 - 0.04).abs() < 4.0 * error, "{rates:?}");
}

/// Both variables have the same effect, but a few wins and losses measure it poorly.
#[test]
fn a_large_effect_that_is_measured_poorly_is_not_called_small() {
    let variables = format!("variables: [{}]", "(start: 3, min: -4, max: 4),".repeat(2));
    let folder = problem("pass-or-fail", &variables);
    for seed in 0..12 {
        let json = folder.json(&format!("{RUN} --budget 400 --seed {seed}"));
        assert!(json["matters"][0] != "a little" && json["matters"][1] != "a little", "{json}");
    }
}

#[test]
fn surrogate_is_recommended_if_another_lane_is_ahead_only_by_noise() {
    let (folder, mut near_ties) = (problem("scattered", PLANE), 0);
    for seed in 0..8 {
        let race = format!("run --problem p.ron --methods adaptive,surrogate --seed {seed}");
        let json = folder.json(&format!("{race} --budget 1000"));
        let figure = |lane: usize, name: &str| json["methods"][lane][name].as_f64().unwrap();
        let noise = figure(1, "obj_se").min(figure(1, "gain_se"));
        if (0.0..noise).contains(&(figure(1, "obj") - figure(0, "obj"))) {
            near_ties += 1;
            assert_eq!(json["best_lane"], "surrogate", "{json}");
        }
    }
    assert!(near_ties > 0);
}

#[test]
fn samples_that_share_a_seed_are_one_chance_to_see_a_rare_loss() {
    let folder = problem("", &format!("{PLANE}, common_seeds: true"));
    let json = folder.json(&format!("{RUN} --budget 200"));
    let seeds: std::collections::HashSet<u64> =
        folder.requests().iter().map(|request| request["seed"].as_u64().unwrap()).collect();
    assert!(seeds.len() < 150);
    assert_eq!(json["methods"][0]["unseen_one_in"], seeds.len() / 3);
}

#[test]
fn a_switch_with_a_plain_effect_is_never_said_to_show_none() {
    let variables =
        "variables: [(start: 4, min: -5, max: 5), (start: 0, min: 0, max: 1, integer: true)]";
    let folder = problem("switch", variables);
    for seed in 0..6 {
        let json = folder.json(&format!("{RUN} --budget 200 --seed {seed}"));
        assert_ne!(json["matters"][1], "none seen", "{json}");
    }
}

#[test]
fn a_report_that_keeps_the_start_does_not_vouch_for_a_lanes_point() {
    let at_best = "variables: [(start: 1), (start: 1)]";
    for (folder, shown) in
        [(problem("flat", PLANE), "no effect seen"), (problem("", at_best), "±:")]
    {
        let table = folder.out(&format!("{RUN} --budget 200"));
        assert!(table.contains("Keep the start") && table.contains(shown), "{table}");
        assert!(!table.contains("best guess") && !table.contains("usually reach"), "{table}");
    }
}

#[test]
fn no_variable_matters_in_pure_noise() {
    let folder = problem("scattered-flat", PLANE);
    let finds_effect = |seed: &u64| {
        let json = folder.json(&format!("{RUN} --budget 400 --seed {seed}"));
        json["matters"].as_array().unwrap().contains(&json!("much"))
    };
    // Chance does that in under one run of a hundred, and so twice in eight runs hardly ever.
    assert!((0..8).filter(finds_effect).count() <= 1);
}
