//! `--journal`, which records a simulator's answers so that a run can go on where it stopped.

use crate::fake::{PLANE, problem};

const RUN: &str =
    "run --problem p.ron --methods one-point,two-point,adaptive --budget 200 --format csv";

#[test]
fn after_a_kill_only_the_calls_in_flight_are_repeated() {
    let unbroken = problem("batches", PLANE);
    let (expected, calls) = (unbroken.out(RUN), unbroken.requests().len());
    let (folder, run) = (problem("batches slow", PLANE), format!("{RUN} --journal log --jobs 2"));
    let mut first = folder.command(&run).spawn().unwrap();
    folder.wait_for_requests(100);
    assert!(folder.run(&run).err.contains("in use by another run"));
    first.kill().unwrap();
    first.wait().unwrap();

    let folder = folder.with("mode", "batches");
    assert_eq!(folder.out(&run), expected);
    // Up to six calls are extra. Two were in flight at the kill and one is repeated to check the
    // journal. The first request to a new process may also have been sent to another process.
    let made = folder.requests().len();
    assert!((calls..=calls + 6).contains(&made), "{made} of {calls}");
    assert_eq!((folder.out(&run), folder.requests().len()), (expected, made + 1));
}

#[test]
fn a_journal_cut_anywhere_gives_the_same_run() {
    let (mut folder, run) = (problem("failing", PLANE), format!("{RUN} --journal log"));
    let (expected, whole) = (folder.out(&run), std::fs::read(folder.path("log")).unwrap());
    for length in [5, 200, whole.len() / 3, whole.len() - 1] {
        folder = folder.with("log", &whole[..length]);
        assert_eq!(folder.out(&run), expected);
        assert_eq!(std::fs::read(folder.path("log")).unwrap(), whole);
    }
}

/// Returns the number of replies that are still whole in `journal`, of those in the `original`.
fn whole_replies(original: &str, journal: &[u8]) -> usize {
    // The zeros only slow the search down.
    let text = String::from_utf8_lossy(journal);
    let pieces: Vec<&str> = text.split('\0').filter(|piece| !piece.is_empty()).collect();
    let replies = original.lines().filter(|line| line.starts_with("{\"key\""));
    replies.filter(|reply| pieces.iter().any(|piece| piece.contains(reply))).count()
}

#[test]
fn damage_of_any_length_anywhere_costs_only_the_replies_that_it_hits() {
    let (mut folder, run) = (problem("", PLANE), format!("{RUN} --journal log --trust-journal"));
    let (expected, original) = (folder.out(&run), folder.read("log"));
    let (length, all) = (original.len(), whole_replies(&original, original.as_bytes()));
    // zoview reads a long line in pieces of this size.
    let piece = 4 << 20;
    let line_start = original[..length / 2].rfind('\n').unwrap() + 1;
    let replaced = |range: std::ops::Range<usize>, byte: u8, count: usize| {
        let mut journal = original.clone().into_bytes();
        journal.splice(range, vec![byte; count]);
        journal
    };
    for (what, journal) in [
        ("zeros in the middle", replaced(length / 3..length / 3 + 500, 0, 500)),
        ("a long stretch", replaced(length / 3..length / 3 + 500, 0, 2 * piece + 9)),
        ("a key across two pieces", replaced(line_start..line_start, 0, piece - 12)),
        ("the start", replaced(0..length / 10, 0xff, 4096)),
        ("a long stretch in the header", replaced(30..40, 0, piece + 1)),
        ("the end", replaced(length - 1..length, 0, piece + 1)),
        ("lines taken out", replaced(line_start..length * 2 / 3, b'\n', 1)),
        ("no newlines", original.replace('\n', "\r").into_bytes()),
    ] {
        let (lost, before) = (all - whole_replies(&original, &journal), folder.requests().len());
        folder = folder.with("log", &journal);
        // The second run finds the replies that the first has added at the end.
        for _ in 0..2 {
            assert_eq!(folder.out(&run), expected, "{what}");
            assert_eq!(folder.requests().len() - before, lost, "{what}");
        }
        assert!(std::fs::read(folder.path("log")).unwrap().starts_with(&journal), "{what}");
    }
}

#[test]
fn a_continued_run_survives_the_loss_of_its_first_budget() {
    let (folder, run) = (problem("", PLANE), format!("{RUN} --journal log --trust-journal"));
    folder.out(&run);
    let run = run.replace("200", "400");
    let (expected, calls) = (folder.out(&run), folder.requests().len());
    let damaged = folder.read("log").replace("{\"budget\":200", "{\"bud\0\0");
    let folder = folder.with("log", damaged);
    let ran = folder.run(&run);
    assert!(ran.out == expected && ran.err.contains("log has 1 damaged line"), "{}", ran.err);
    assert_eq!(folder.requests().len(), calls);
}

/// Returns `journal` without its checksums, as earlier releases wrote it.
fn without_checksums(journal: &str) -> String {
    let strip = |line: &str| format!("{}}}\n", line.rsplit_once(", \"crc\"").unwrap().0);
    journal.lines().map(strip).collect()
}

#[test]
fn damage_that_still_parses_is_reported_and_changes_no_answer() {
    let (mut folder, run) = (problem("", PLANE), format!("{RUN} --journal log"));
    let (expected, original) = (folder.out(&run), folder.read("log"));
    let last_line = original.lines().last().unwrap();
    let in_last_line = |old, new| original.replace(last_line, &last_line.replacen(old, new, 1));
    let old = without_checksums(&original);
    let (damaged, headless) = ("has 1 damaged line", "is damaged or missing");
    for (journal, note, lost) in [
        (original.replacen("\"methods\"", "\"methodz\"", 1), headless, 0),
        (original.replacen("journal\":1", "journal\":9", 1), headless, 0),
        (original.split_once('\n').unwrap().1.to_owned(), headless, 0),
        (original.replacen("\"budget\":200", "\"budget\":100", 1), damaged, 0),
        (original.replacen("\"loss\": ", "\"loss\": 9", 1), damaged, 1),
        (in_last_line("\"samples\": ", "\"samples\": 1"), damaged, 1),
        (in_last_line("\"loss\": ", "\"loss\": 9"), damaged, 1),
        (original.replace('\n', ""), damaged, 0),
        (old.replacen("\"loss\"", "\"lpss\"", 1), damaged, 1),
        (old.replace('\n', "\r"), damaged, 0),
    ] {
        let before = folder.requests().len();
        folder = folder.with("log", &journal);
        let ran = folder.run(&run);
        assert!(ran.out == expected && ran.err.contains(note), "{note}: {}", ran.err);
        // One more call checks that the simulator has not changed.
        assert_eq!(folder.requests().len() - before, lost + 1, "{}", ran.err);
    }
}

#[test]
fn a_journal_without_checksums_opens_whole_and_trust_gets_past_its_header() {
    let (mut folder, run) = (problem("", PLANE), format!("{RUN} --journal log"));
    let (expected, old) = (folder.out(&run), without_checksums(&folder.read("log")));
    let calls = folder.requests().len();
    folder = folder.with("log", &old);
    let ran = folder.run(&run);
    assert!(ran.out == expected && !ran.err.contains("damaged"), "{}", ran.err);
    for (whole, damaged) in [("\"methods\"", "\"methodz\""), ("journal\":1", "journal\":9")] {
        folder = folder.with("log", old.replacen(whole, damaged, 1));
        assert!(folder.run(&run).err.contains("add --trust-journal"));
        assert_eq!(folder.out(&format!("{run} --trust-journal")), expected);
    }
    assert_eq!(folder.requests().len(), calls + 1);
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_run_and_loses_nothing() {
    let (folder, run) = (problem("", PLANE), format!("{RUN} --journal log"));
    let ran = folder.in_shell("ulimit -f 20; exec", &run).output().unwrap();
    assert!(
        ran.status.code() == Some(1)
            && String::from_utf8_lossy(&ran.stderr).contains("cannot write log"),
        "{ran:?}"
    );
    assert_eq!(folder.out(&run), problem("", PLANE).out(RUN));
}

#[test]
fn a_larger_budget_carries_on_from_the_end() {
    let folder = problem("", PLANE);
    let short = folder.out(&format!("{RUN} --journal log"));
    let (before, run) = (folder.requests(), format!("{} --journal log", RUN.replace("200", "400")));
    let long = folder.out(&run);
    assert!(short.lines().all(|row| long.contains(row)) && long.contains("adaptive,199,400,"));
    let repeats =
        folder.requests()[before.len()..].iter().filter(|request| before.contains(request)).count();
    assert_eq!((repeats, folder.out(&run)), (1, long));
}

#[test]
fn another_runs_journal_is_refused_and_left_as_it_is() {
    let folder = problem("", PLANE).with("notes", "my notes");
    folder.out(&format!("{RUN} --journal log"));
    let kept = std::fs::read(folder.path("log")).unwrap();
    for (run, cause) in [
        (format!("{RUN} --journal log --seed 1"), "other settings (see `seed`"),
        (format!("{RUN} --journal log --mu0 0.3"), "other settings"),
        (format!("{RUN} --journal notes"), "not a journal"),
    ] {
        let ran = folder.run(&run);
        assert!(ran.code == Some(2) && ran.err.contains(cause), "{ran:?}");
    }
    assert!(
        std::fs::read(folder.path("log")).unwrap() == kept
            && std::fs::read(folder.path("notes")).unwrap() == b"my notes"
    );
}

#[test]
fn a_journal_is_refused_after_the_simulator_gave_two_answers_to_one_request() {
    let (folder, run) = (problem("stray slow", PLANE), format!("{RUN} --journal log"));
    assert_eq!(folder.run(&run).code, Some(1));
    assert!(folder.with("mode", "").run(&run).err.contains("may be shifted"));
}
