//! Files of format version 1, which every later release must open to the same effect.
//!
//! Never edit the files in `tests/data/v1` or the numbers that they give. If a test here fails, the
//! change has altered a format or a random stream, and users' recordings with it.

use crate::folder::Folder;

fn folder() -> Folder {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/v1");
    stored.read_dir().unwrap().flatten().fold(Folder::new(), |folder, file| {
        folder.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    })
}

#[test]
fn stored_runs_give_their_expected_numbers() {
    let folder = folder();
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
        let expected = std::fs::read_to_string(folder.path(expected)).unwrap();
        assert_eq!(
            last_rows.collect::<Vec<_>>(),
            expected.lines().collect::<Vec<_>>(),
            "zoview {args}"
        );
    }
}

#[test]
fn a_stored_lesson_opens_whole() {
    let handout = folder().out("lesson lesson.ron");
    assert!(
        handout.starts_with("A stored lesson")
            && handout.contains("Try: Press v.")
            && handout.contains("2. Only what a step must have.")
    );
}
