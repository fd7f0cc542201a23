//! Files of each format version, which every later release must open to the same effect.
//!
//! Never edit the files in `tests/data` or the numbers that they give. If a test here fails, the
//! change has altered a format or a random stream, and users' recordings with it.

use std::fs::read_to_string;

use serde_json::Value;

use crate::fake;
use crate::folder::Folder;

const EARLIER: &str =
    " --set surrogate.mu0=0.1 --set survey=0 --set fault-share=1 --set steady=off --set settle=off";

fn folder(name: &str) -> Folder {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name);
    let files = stored.read_dir().unwrap().flatten().filter(|file| file.path().is_file());
    files.fold(Folder::new(), |folder, file| {
        folder.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    })
}

#[test]
fn stored_runs_give_their_expected_numbers() {
    let folder = folder("v1");
    for (args, expected) in [
        ("replay recording.ron", "recording.csv"),
        ("replay crowd.ron", "crowd.csv"),
        ("run --preset preset.ron", "preset.csv"),
    ] {
        let trace = folder.out(&format!("{args} --format csv"));
        let rows: Vec<&str> = trace.lines().collect();
        // Each method's last row, which depends on every draw before it.
        let last_rows = rows
            .chunk_by(|a, b| a.split(',').next() == b.split(',').next())
            .map(|rows| rows[rows.len() - 1]);
        let expected = read_to_string(folder.path(expected)).unwrap();
        assert_eq!(
            last_rows.collect::<Vec<_>>(),
            expected.lines().collect::<Vec<_>>(),
            "zoview {args}"
        );
    }
}

#[test]
fn a_stored_lesson_opens_whole() {
    let handout = folder("v1").out("lesson lesson.ron");
    assert!(
        handout.starts_with("A stored lesson")
            && handout.contains("Try: Press v.")
            && handout.contains("2. Only what a step must have.")
    );
}

/// Whether `now` has every field of `then`, with the same value.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| match (now.get(key), then.as_f64()) {
                // statrs takes the platform's logarithm. No run depends on a p-value.
                (Some(now), Some(p)) if key.starts_with("p_") => {
                    now.as_f64().is_some_and(|now| (now - p).abs() <= 1e-12 * p)
                }
                (now, _) => now.is_some_and(|now| keeps(now, then)),
            })
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        // An integer variable is written without its .0.
        (Value::Number(now), Value::Number(then)) => now.as_f64() == then.as_f64(),
        _ => now == then,
    }
}

/// Each line of `outputs.jsonl` is what that line of `commands.txt` printed when it was released.
#[test]
fn released_commands_keep_their_numbers() {
    check_commands(&folder("v1-runs"));
}

/// Lanes, a season, own weeks, a simulator's recording, a lesson, and surrogate's constants.
#[test]
fn files_of_version_2_keep_their_effect() {
    let folder = folder("v2");
    check_commands(&folder);
    assert!(folder.out("lesson lesson.ron").contains("It ends at a median of"));
}

fn check_commands(folder: &Folder) {
    let [commands, outputs] =
        ["commands.txt", "outputs.jsonl"].map(|name| read_to_string(folder.path(name)).unwrap());
    assert_eq!(commands.lines().count(), outputs.lines().count());
    for (args, then) in commands.lines().zip(outputs.lines()) {
        // A new run of surrogate has new defaults, but a recording needs no help.
        let earlier =
            if args.starts_with("run") && args.contains("surrogate") { EARLIER } else { "" };
        let now = folder.json(&format!("{args}{earlier}"));
        assert!(keeps(&now, &serde_json::from_str(then).unwrap()), "zoview {args}: {now}");
    }
}

/// The files of one version, with the fake as the program in `NAME.ron` and in the first line of
/// `NAME.jsonl`. Its path differs from one build to the next.
fn with_simulator(version: &str, name: &str) -> Folder {
    let files = ["ron", "jsonl"].map(|ending| format!("{name}.{ending}"));
    files.iter().fold(folder(version).with("mode", "batches"), |folder, file| {
        let text = read_to_string(folder.path(file)).unwrap();
        folder.with(file, text.replacen(r#"["./simulator"]"#, &fake::command().to_string(), 1))
    })
}

/// The file `then` is what the command printed when it was released.
#[track_caller]
fn check_output(folder: &Folder, args: &str, then: &str) {
    let (now, then) = (folder.json(args), read_to_string(folder.path(then)).unwrap());
    assert!(keeps(&now, &serde_json::from_str(&then).unwrap()), "zoview {args}: {now}");
}

/// Six methods spent a budget of 40, with batches and an integer. On the way to 80, the run was
/// killed in the fourth of them, halfway through writing a line.
#[test]
fn an_interrupted_journal_resumes_and_repeats_only_the_call_that_checks_it() {
    let folder = with_simulator("v2", "interrupted");
    let journal = || read_to_string(folder.path("interrupted.jsonl")).unwrap();
    let stored = journal();
    let (whole_lines, cut) = stored.rsplit_once('\n').unwrap();
    assert!(!cut.is_empty());

    // The second time, it reads the old lines and the new ones together.
    for checks in 1..=2 {
        let run = "run --problem interrupted.ron --journal interrupted.jsonl --budget 80";
        check_output(&folder, run, "interrupted.json");
        assert_eq!(
            folder.requests().len(),
            137 + checks,
            "the calls that an unbroken run had left"
        );
    }
    assert!(journal().starts_with(whole_lines));
    // Only a draw can be told from all others: an unbroken run too evaluates some batches twice.
    let draw = |line: &Value| ["x", "samples", "seed"].map(|name| line[name].clone());
    let answered: Vec<_> =
        whole_lines.lines().map(|line| draw(&serde_json::from_str(line).unwrap())).collect();
    for request in folder.requests()[1..138].iter().filter(|request| request.get("x").is_some()) {
        assert!(!answered.contains(&draw(request)), "{request} was made again");
    }
}

/// Its first direction has the draw −4.109197223485214. With glibc's `log`, the last bit differs.
#[test]
fn a_journal_with_a_draw_from_the_tail_needs_only_the_call_that_checks_it() {
    let folder = with_simulator("v2", "tail");
    check_output(&folder, "run --problem tail.ron --seed 978175 --journal tail.jsonl", "tail.json");
    assert_eq!(folder.requests().len(), 1);
}

/// Its first direction has the draw 3.833483356943177. With glibc's `log`, the last bit differs.
#[test]
fn a_recording_with_a_draw_from_the_tail_replays_whole() {
    check_output(&folder("v2"), "replay tail-recording.ron", "tail-recording.json");
}

/// Surrogate's survey and what follows it, a program's lane, and a journal that names the survey.
#[test]
fn files_of_version_3_keep_their_effect() {
    let folder = with_simulator("v3", "survey");
    check_commands(&folder);
    assert_eq!(folder.requests().len(), 1);
}
