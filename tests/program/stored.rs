//! Opens the files that earlier releases wrote, and checks that they still give the same results.
//!
//! Never edit the files in `tests/data` or the numbers that they give. If a test here fails, the
//! change has altered a format or a random stream, and so has broken users' recordings.

use std::path::Path;

use serde_json::Value;

use crate::fake;
use crate::folder::Folder;

/// The options that give `surrogate` the defaults that it had when version 2 was released.
const SURROGATE_OF_VERSION_2: &str = " --set surrogate.mu0=0.1 --set survey=0 --set fault-share=1 \
    --set steady=off --set settle=off --set revision=1";

/// The student who wrote the answers in `tests/data/v3/lesson`.
const STUDENT: &str = "Zoë Ångström-Núñez";

/// Copies the files of `tests/data/NAME`, without its subfolders, into a temporary folder.
fn copy_of(name: &str) -> Folder {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name);
    Folder::new().with_files_of(&stored, "")
}

/// Copies `tests/data/VERSION`, and makes the fake simulator the program of the problem `NAME.ron`
/// and of the journal `NAME.jsonl`. The files hold a placeholder, since the fake's path varies.
fn with_simulator(version: &str, name: &str) -> Folder {
    let mut folder = copy_of(version).with("mode", "batches");
    for file in [format!("{name}.ron"), format!("{name}.jsonl")] {
        let text = folder.read(&file);
        let command = fake::command().to_string();
        folder = folder.with(&file, text.replacen(r#"["./simulator"]"#, &command, 1));
    }
    folder
}

/// Whether `now` has every field of `released`, with the same value. It may have more fields.
fn keeps(now: &Value, released: &Value) -> bool {
    match (now, released) {
        (Value::Object(now), Value::Object(released)) => released
            .iter()
            .all(|(key, released)| now.get(key).is_some_and(|now| keeps_field(key, now, released))),
        (Value::Array(now), Value::Array(released)) => {
            now.len() == released.len()
                && now.iter().zip(released).all(|(now, released)| keeps(now, released))
        }
        // An integer variable is written without its ".0", so numbers are compared by value.
        (Value::Number(now), Value::Number(released)) => now.as_f64() == released.as_f64(),
        _ => now == released,
    }
}

/// Whether the field `key` has kept its value. A p-value may differ in its last digits, because
/// statrs uses the platform's logarithm. No run depends on a p-value.
fn keeps_field(key: &str, now: &Value, released: &Value) -> bool {
    match (now.as_f64(), released.as_f64()) {
        (Some(now), Some(p)) if key.starts_with("p_") => (now - p).abs() <= 1e-12 * p,
        _ => keeps(now, released),
    }
}

/// Checks that `zoview ARGS --format json` keeps every value in the JSON text `released`.
#[track_caller]
fn check_output(folder: &Folder, args: &str, released: &str) {
    let now = folder.json(args);
    assert!(keeps(&now, &serde_json::from_str(released).unwrap()), "zoview {args}: {now}");
}

/// Runs each line of the folder's `commands.txt`, and checks it against the same line of
/// `outputs.jsonl`, which is what the released program printed.
fn check_commands(folder: &Folder) {
    let (commands, outputs) = (folder.read("commands.txt"), folder.read("outputs.jsonl"));
    assert_eq!(commands.lines().count(), outputs.lines().count());
    for (args, released) in commands.lines().zip(outputs.lines()) {
        // A new run would take today's defaults. A recording holds the settings that it needs.
        let is_new_run = args.starts_with("run") && args.contains("surrogate");
        let defaults = if is_new_run { SURROGATE_OF_VERSION_2 } else { "" };
        check_output(folder, &format!("{args}{defaults}"), released);
    }
}

#[test]
fn runs_of_version_1_give_their_released_numbers() {
    let folder = copy_of("v1");
    for (args, expected) in [
        ("replay recording.ron", "recording.csv"),
        ("replay crowd.ron", "crowd.csv"),
        ("run --preset preset.ron", "preset.csv"),
    ] {
        let trace = folder.out(&format!("{args} --format csv"));
        let rows: Vec<&str> = trace.lines().collect();
        // Only each method's last row is stored, since it depends on every draw before it.
        let last_rows: Vec<&str> = rows
            .chunk_by(|row, next| row.split(',').next() == next.split(',').next())
            .map(|rows| rows[rows.len() - 1])
            .collect();
        assert_eq!(last_rows, folder.read(expected).lines().collect::<Vec<_>>(), "zoview {args}");
    }
}

#[test]
fn a_lesson_of_version_1_opens_whole() {
    let text = copy_of("v1").out("lesson lesson.ron");
    assert!(text.starts_with("A stored lesson"), "{text}");
    assert!(text.contains("Try: Press v.") && text.contains("2. Only what a step must have."));
}

#[test]
fn commands_of_the_first_release_keep_their_numbers() {
    check_commands(&copy_of("v1-runs"));
}

/// The files cover lanes, a season, a user's own weeks, a simulator's recording, a lesson, and
/// surrogate's constants.
#[test]
fn files_of_version_2_keep_their_effect() {
    let folder = copy_of("v2");
    check_commands(&folder);
    assert!(folder.out("lesson lesson.ron").contains("It ends at a median of"));
}

/// In the stored journal, six methods spent a budget of 40 on a problem with batches and an integer
/// variable. A second run, to 80, was killed during the fourth method, halfway through a line.
#[test]
fn an_interrupted_journal_resumes_and_repeats_only_the_call_that_checks_it() {
    let folder = with_simulator("v2", "interrupted");
    let stored = folder.read("interrupted.jsonl");
    let (whole_lines, cut_line) = stored.rsplit_once('\n').unwrap();
    assert!(!cut_line.is_empty());

    // An unbroken run had 137 calls left, of which one repeats a call that the journal has. Each
    // resumption makes one more as a check. The second reads the old and the new lines together.
    for checks in 1..=2 {
        let run = "run --problem interrupted.ron --journal interrupted.jsonl --budget 80";
        check_output(&folder, run, &folder.read("interrupted.json"));
        assert_eq!(folder.requests().len(), 136 + checks);
    }
    assert!(folder.read("interrupted.jsonl").starts_with(whole_lines));

    // Only requests for new samples are compared. Even an unbroken run asks more than once for
    // some stored batches to be evaluated again.
    let draw = |line: &Value| ["x", "samples", "seed"].map(|name| line[name].clone());
    let answered: Vec<_> =
        whole_lines.lines().map(|line| draw(&serde_json::from_str(line).unwrap())).collect();
    for request in folder.requests()[1..137].iter().filter(|request| request.get("x").is_some()) {
        assert!(!answered.contains(&draw(request)), "{request} was made again");
    }
}

/// The run's first direction has the normal draw −4.109197223485214. A draw this far in the tail is
/// computed with a logarithm, and glibc's `log` gives another last bit than the `libm` crate's.
#[test]
fn a_journal_with_a_draw_from_the_tail_needs_only_the_call_that_checks_it() {
    let folder = with_simulator("v2", "tail");
    let run = "run --problem tail.ron --seed 978175 --journal tail.jsonl";
    check_output(&folder, run, &folder.read("tail.json"));
    assert_eq!(folder.requests().len(), 1);
}

/// The recording's first direction has the normal draw 3.833483356943177. A draw this far in the
/// tail is computed with a logarithm, and glibc's `log` gives another last bit than `libm`'s.
#[test]
fn a_recording_with_a_draw_from_the_tail_replays_whole() {
    let folder = copy_of("v2");
    check_output(&folder, "replay tail-recording.ron", &folder.read("tail-recording.json"));
}

/// The files cover surrogate's survey and the steps after it, a lane that was a user's program, and
/// a journal whose settings name the survey.
#[test]
fn files_of_version_3_keep_their_effect() {
    let folder = with_simulator("v3", "survey");
    check_commands(&folder);
    assert_eq!(folder.requests().len(), 1);
}

/// The lane dropped an outlier, and was called better all the same. A verdict that counted that
/// loss would differ, and would need a call that the recording does not hold.
#[test]
fn a_recording_from_before_verdicts_counted_rare_losses_keeps_its_verdict() {
    check_commands(&copy_of("v3/surrogate"));
}

#[test]
fn homework_on_a_long_run_of_surrogate_keeps_its_released_answers() {
    let folder = copy_of("v3/surrogate");
    assert_eq!(folder.out("lesson lesson.ron"), folder.read("lesson.txt"));
}

/// The lesson has every field, view, pane and kind of knob. Its text prints every reading, which is
/// a number that a lesson takes from the screen.
#[test]
fn a_lesson_of_version_3_prints_its_released_text() {
    let folder = copy_of("v3/lesson");
    assert_eq!(folder.out("lesson lesson.ron"), folder.read("lesson.txt"));
}

/// The student's numbers differ from the lecturer's, because the seed follows from the name.
#[test]
fn a_lesson_of_version_3_gives_a_student_their_released_numbers() {
    let folder = copy_of("v3/lesson");
    let text = folder.out(&format!("lesson lesson.ron --student --name '{STUDENT}'"));
    assert_eq!(text, folder.read("lesson-student.txt"));
}

/// The dashboard kept the files `*-answers.ron`, and saved `*-handed-in.ron` under the student's
/// name. They answer the stored lesson and the built-in problem set.
#[test]
fn answers_of_version_3_get_their_released_marks() {
    check_commands(&copy_of("v3/lesson"));
}

#[cfg(unix)]
#[test]
fn kept_answers_of_version_3_come_back_in_the_dashboard_and_are_handed_in_unchanged() {
    let folder = copy_of("v3/lesson");
    for (argument, name, score) in
        [("lesson.ron", "lesson", "7 of 8 right"), ("problem-set", "problem-set", "4 of 5 right")]
    {
        let command = crate::terminal::zoview(&folder, &["lesson", argument]);
        let mut pty = crate::pty::Pty::spawn(command, (120, 34));
        pty.wait_for(score);
        pty.send("W");
        pty.wait_for("Hand this in");
        let saved = folder.read(&format!("{name}-{}.ron", STUDENT.replace(' ', "-")));
        assert_eq!(saved, folder.read(&format!("{name}-handed-in.ron")));
    }
}

/// `starts.jsonl` has the message with which the released program began each lane's run.
#[test]
fn a_method_file_of_version_3_starts_its_program_as_it_did() {
    let folder = copy_of("v3/method").with("method-mode", "");
    let command = crate::fake_method::command().to_string();
    let file = folder.read("method.ron").replace(r#"["./method"]"#, &command);
    let folder = folder.with("method.ron", file);
    let run = "run --preset two-products --budget 400 --lane method.ron \
               --lane method.ron,beta=0.002,size=15,label=bolder";
    check_output(&folder, run, &folder.read("method.json"));
    let told = folder.told();
    for start in folder.json_lines("starts.jsonl") {
        assert!(told.iter().any(|message| keeps(message, &start)), "{start} was not sent");
    }
}
