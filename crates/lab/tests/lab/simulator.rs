//! Tests of how the lines that a simulator writes are interpreted.

use zoview_lab::problems::simulator::one_shot::{AmbiguousNumber, loss_in};
use zoview_lab::problems::simulator::protocol::OutputLine;

#[test]
fn a_one_shot_programs_loss_is_the_last_number_that_is_a_word_of_its_own() {
    for line in [
        "[1] -0.25",
        "epoch 3: loss=-2.5e-1, for model v2 in 3s.",
        "The f1 score is −0.25.",
        "np.float64(-0.25)",
        "\x1b[1m-2.5D-01\x1b[0m",
        r#"{"loss": -0.25, "steps": 3}"#,
    ] {
        assert_eq!(loss_in(line).unwrap().unwrap().value, Some(-0.25), "{line}");
    }
    for line in ["[1] NA", "run 7 loss nan"] {
        assert_eq!(loss_in(line).unwrap().unwrap().value, None, "{line}");
    }
    for line in ["", "done", "version 1.2.3", "2024-01-05"] {
        assert_eq!(loss_in(line), None, "{line}");
    }
}

#[test]
fn a_number_with_a_comma_is_read_whole_or_refused() {
    for line in ["1,234.5", "loss: 0,25", "-1.234,5", "12,345,678", "1,5e-3", "$1,23,456.70."] {
        assert_eq!(loss_in(line), Some(Err(AmbiguousNumber)), "{line}");
    }
    for line in [
        "1'234.5",
        "cost 1\u{202f}234.5",
        "1_234.5",
        "7,1234.5",
        "0.125,1234.5,",
        "[3, 1234.5]",
        "run,1234.5,ok",
        "after 1,000 steps, 1234.5",
    ] {
        assert_eq!(loss_in(line).unwrap().unwrap().value, Some(1234.5), "{line}");
    }
}

#[test]
fn any_mark_that_could_be_part_of_the_loss_is_refused_as_a_comma_is() {
    for line in ["1 234.5", "cost -1 000 234", "1，234.5", ",25", "loss=-,25", "1٫5", "1·5", "1'5"]
    {
        assert_eq!(loss_in(line), Some(Err(AmbiguousNumber)), "{line}");
    }
    for before in
        ["epoch 3 loss ", "0.125 ", "1000 ", "3\t", "3, ", "12:30:15 ", "3/10 ", "v2 ", "≈"]
    {
        let line = format!("{before}234.5");
        assert_eq!(loss_in(&line).unwrap().unwrap().value, Some(234.5), "{line}");
    }
    for line in ["3 0.25e2", "3 25", "\"run\",25", "run,,25", "损失，25"] {
        assert_eq!(loss_in(line).unwrap().unwrap().value, Some(25.0), "{line}");
    }
}

#[test]
fn a_line_is_a_loss_a_failed_evaluation_chatter_or_garbled() {
    let value = |line| match OutputLine::parse(line) {
        OutputLine::Answer(reply) => reply.value,
        other => panic!("{line} is {other:?}"),
    };
    for line in [
        "1.5\r",
        "\u{feff}15e-1",
        r#"{"loss": 1.5, "error": null, "n": 3}"#,
        r#"{"loss":[1.5]}"#,
        r#"{"loss": 1.5, "se": NaN, "range": [-Infinity, inf], "note": "NaN \" NA"}"#,
        r#"{"loss": 1.5, "error": 0}"#,
    ] {
        assert_eq!(value(line), Some(1.5), "{line}");
    }
    for line in [
        "null",
        "NaN",
        "-inf",
        "NA",
        r#"{"loss": NaN}"#,
        r#"{"loss":-Infinity,"batch":1}"#,
        r#"{"loss": null}"#,
        r#"{"error": "no"}"#,
        r#"{"loss": 1e999}"#,
    ] {
        assert_eq!(value(line), None, "{line}");
    }
    for line in ["", "None", "x = 3", "[1] 0.3", "{'loss': 1}", r#"{"step": 1}"#, "1 2"] {
        assert_eq!(OutputLine::parse(line), OutputLine::Chatter, "{line}");
    }
    for line in [r#"{"loss": [1, 2]}"#, r#"{"loss": "1.5"}"#, r#"{"loss": 1"#] {
        assert_eq!(OutputLine::parse(line), OutputLine::Garbled, "{line}");
    }
}
