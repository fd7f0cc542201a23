//! Files of each format version, which every later release must open to the same effect.
//!
//! Never edit the files in `tests/data` or the numbers that they give. If a test here fails, the
//! change has altered a format or a random stream, and users' recordings with it.

use std::fs::read_to_string;

use serde_json::Value;

use crate::folder::Folder;

fn folder(name: &str) -> Folder {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name);
    stored.read_dir().unwrap().flatten().fold(Folder::new(), |folder, file| {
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
        let now = folder.json(args);
        assert!(keeps(&now, &serde_json::from_str(then).unwrap()), "zoview {args}: {now}");
    }
}
