//! Fuzz targets for what is read from a user's programs, and for the journal of their answers.

use std::cell::Cell;

use serde_json::{Value, json};
use zoview_lab::own_method::Message;
use zoview_lab::problems::simulator::one_shot::loss_in;
use zoview_lab::problems::simulator::protocol::OutputLine;
use zoview_lab::problems::simulator::{Call, Definition, Journal, Reply};
use zoview_programs::with_null_for_nan;
use zoview_testing::{Corpus, fuzz};

/// The fragments of JSON, and of the near misses that programs write in its place.
#[rustfmt::skip]
const JSON_TOKENS: &[&str] = &[
    "{", "}", "[", "]", ":", ",", "\"", "\\", "\\\"", "\\u00e9", "\\ud800", "\\u001b", "null",
    "true", "false", "NA", "-Infinity", "2.5", "-", ".", "e", "D", "\r", "\x1b[1m",
    "\"loss\": ", "\"error\": ", "\"batch\": ", "\"x\": ", "\"probes\": ", "\"samples\": ",
    "\"gradient\": ", "\"evaluate\": ", "\"batches\": ", "\"mu\": ", "\"budget\": ",
    "{\"key\": \"", "[1, 2]",
];

const SIMULATOR_LINES: Corpus = Corpus {
    examples: &[
        "-0.25",
        "NA",
        r#"{"loss": 1.5}"#,
        r#"{"loss": [2e-3], "error": 0.1}"#,
        r#"{"loss": NaN, "note": "a \"NaN\", \\"}"#,
        r#"{"loss": 3, "batch": {"sales": [1, 2, Infinity], "loss": null}}"#,
        r#"{"error": "did not converge"}"#,
        "epoch 3: loss=-2.5D-01, for model v2 in 3s.",
        "\x1b[1m[1] −0.25\x1b[0m",
    ],
    tokens: JSON_TOKENS,
};

const METHOD_LINES: Corpus = Corpus {
    examples: &[
        r#"{"x": [0.5, 0.5]}"#,
        r#"{"x": [0.5, 0.5], "probes": [[0.6, 0.4], [0.4, 0.6]], "samples": 30, "mu": 0.1}"#,
        r#"{"x": [1, 2], "probes": [[1, 3]], "gradient": [0, -1e3], "common_seeds": true}"#,
        r#"{"x": [1, 2], "probes": [], "gradient_norm": NaN, "baseline": -3.5}"#,
        r#"{"evaluate": [0.52, 0.47], "batches": [0, 1]}"#,
    ],
    tokens: JSON_TOKENS,
};

const JOURNALS: Corpus = Corpus {
    examples: &[
        concat!(
            "{\"zoview_journal\":1,\"settings\":{\"seed\":7}}\n{\"budget\":40}\n",
            r#"{"key": "00000000000000aa", "x": [3.0], "samples": 2, "seed": 5, "loss": 1.5}"#,
            "\n",
            r#"{"key": "00000000000000bb", "evaluate": [2.5], "loss": null}"#,
            "\n{\"budget\":80}\n",
        ),
        "{\"key\": \"00000000000000cc\", \"x\": [1.0], \"loss\": 2.0, \"batch\": [1]}\n",
        "{\"spoilt\": \"the simulator gave two answers to one request\"}\n",
    ],
    tokens: JSON_TOKENS,
};

/// Returns the definition of a simulator with one variable.
fn definition() -> Definition {
    let fields = json!({
        "name": "", "description": "", "variables": [{ "start": 3.0 }],
        "maximise": false, "common_seeds": false,
    });
    serde_json::from_value(fields).unwrap()
}

/// Returns the lines that a program has written. Programs are read a line at a time, and bytes that
/// are not UTF-8 are replaced.
fn lines(bytes: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(bytes).split('\n').map(str::to_owned).collect()
}

/// Returns the first answer to `call` that the journal has after the byte offset `from`.
fn answer_in(journal: &Journal, call: &Call, from: u64) -> Option<Reply> {
    let mut found = [None];
    journal.find(std::slice::from_ref(call), from, &mut found).unwrap();
    let [answer] = found;
    answer.map(|(reply, _)| reply)
}

#[test]
fn a_simulators_answer_is_finite_and_comes_back_from_the_journal() {
    let call = Call::draw(&definition(), &[3.0], 1, 0);
    fuzz(4000, &SIMULATOR_LINES, |bytes| {
        for line in lines(bytes) {
            // The worst growth is from `NA,` to `null,`.
            let mended = with_null_for_nan(&line);
            assert!(mended.len() <= 2 * line.len());
            if let Ok(valid) = serde_json::from_str::<Value>(&line) {
                assert_eq!(serde_json::from_str::<Value>(&mended).unwrap(), valid);
            }
            let one_shot_loss = loss_in(&line).and_then(|reply| reply.ok()?.value);
            assert!(one_shot_loss.is_none_or(f64::is_finite));

            let OutputLine::Answer(reply) = OutputLine::parse(&line) else { continue };
            assert!(reply.value.is_none_or(f64::is_finite));
            assert!(reply.error.is_none() || reply.value.is_none());
            let mut journal = Journal::temporary().unwrap();
            journal.add(&call, &reply).unwrap();
            // A journal does not keep the message of a failure.
            assert_eq!(answer_in(&journal, &call, 0), Some(Reply { error: None, ..reply }));
        }
    });
}

#[test]
fn a_methods_message_is_refused_plainly_or_can_be_used_and_recorded() {
    fuzz(4000, &METHOD_LINES, |bytes| {
        for line in lines(bytes).iter().filter(|line| Message::is_meant(line)) {
            let checked =
                Message::parse(line).and_then(|message| message.check(2).map(|()| message));
            match checked {
                Err(error) => assert!(!error.is_empty() && !error.contains(char::is_control)),
                Ok(message) if message.evaluate.is_some() => assert!(message.probes.is_empty()),
                Ok(message) => {
                    assert!(
                        message.samples() >= 1 && message.cost() >= message.probes.len() as u64
                    );
                    let mut points = message.probes.iter().chain([&message.x]);
                    assert!(points.all(|x| x.len() == 2 && x.iter().all(|x| x.is_finite())));
                    // A recording stores the message without its question about past batches.
                    let mut recorded = Message::parse(&json!(message).to_string()).unwrap();
                    recorded.batches.clone_from(&message.batches);
                    assert_eq!(recorded, message);
                }
            }
        }
    });
}

#[test]
fn a_failed_draw_with_a_batch_is_not_the_draw_that_a_resumed_run_repeats() {
    let (folder, definition) = (tempfile::tempdir().unwrap(), definition());
    let (path, copy) = (folder.path().join("journal"), folder.path().join("copy"));
    let (mut journal, _) = Journal::open(&path, &json!({}), 40, false).unwrap();
    for (seed, line) in (0..).zip([r#"{"loss": 0.125}"#, r#"{"loss": null, "batch": [1]}"#]) {
        let OutputLine::Answer(reply) = OutputLine::parse(line) else { panic!("{line}") };
        journal.add(&Call::draw(&definition, &[3.0], 1, seed), &reply).unwrap();
    }
    drop(journal);
    // The first file may still be locked.
    std::fs::copy(&path, &copy).unwrap();
    let (_, past) = Journal::open(&copy, &json!({}), 40, false).unwrap();
    assert_eq!(past.last_draw(&definition).map(|(_, loss)| loss), Some(0.125));
}

#[test]
fn a_damaged_journal_is_refused_untouched_or_keeps_its_whole_lines() {
    let (folder, files) = (tempfile::tempdir().unwrap(), Cell::new(0));
    let (definition, settings) = (definition(), json!({ "seed": 7 }));
    let call = Call::draw(&definition, &[3.0], 1, 0);
    let reply = Reply { value: Some(0.125), ..Reply::default() };
    // Opens a journal with these bytes, and returns it with the bytes that the file has afterwards.
    let open = |bytes: &[u8]| {
        // A journal's lock may outlive it for a moment, so each one gets a file of its own.
        let path = folder.path().join(files.replace(files.get() + 1).to_string());
        std::fs::write(&path, bytes).unwrap();
        Journal::settings_in(&path);
        let opened = Journal::open(&path, &settings, 40, false);
        let after = std::fs::read(&path).unwrap();
        // Windows may refuse while the file is open. The folder is deleted at the end anyway.
        let _ = std::fs::remove_file(&path);
        (opened, after)
    };
    let header = "{\"zoview_journal\":1,\"settings\":{\"seed\":7}}\n{\"budget\":40}\n".as_bytes();
    let fields = r#""x": [3.0], "samples": 1, "seed": 0, "loss": 0.125"#;
    let good_line = format!("{{\"key\": \"{:016x}\", {fields}}}\n", call.key);

    fuzz(1000, &JOURNALS, |bytes| {
        match open(bytes) {
            (Err(_), after) => assert_eq!(after, bytes),
            (Ok((journal, past)), after) => {
                let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
                assert!(after.starts_with(&bytes[..whole]) && after.ends_with(b"\n"));
                assert_eq!(journal.end, after.len() as u64);
                past.last_draw(&definition);
            }
        }
        // A good line is still found after any damage, unless that damage marks the journal spoilt.
        match open(&[header, bytes, b"\n", good_line.as_bytes()].concat()).0 {
            Err(error) => assert!(error.to_string().contains("spoilt"), "{error}"),
            Ok((journal, past)) => {
                assert_eq!(answer_in(&journal, &call, 0).as_ref(), Some(&reply));
                let (last, loss) = past.last_draw(&definition).unwrap();
                assert_eq!((last.key, loss), (call.key, 0.125));
            }
        }
    });
}
