//! What `run` reports about the point that `surrogate` recommends on a simulator: its standard
//! errors, which variables matter, and whether it is better than the start.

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
    let late: Vec<f64> = trace.lines().rev().take(100).map(obj).collect();
    assert!(late.iter().all(|obj| obj.abs() < 4.0 * 0.29 / 10.0_f64.sqrt()), "{late:?}");
}

#[test]
fn an_answer_that_proves_worse_is_not_recommended() {
    let (folder, run) = (problem("treacherous", PLANE), format!("{RUN} --budget 200"));
    let (ran, json) = (folder.run(&run), folder.json(&run));
    assert!(ran.out.contains("Keep the start") && !ran.out.contains("best lane"), "{ran:?}");
    assert!(json["best_lane"].is_null() && json["methods"][0]["verdict"] == "worse", "{json}");
}
