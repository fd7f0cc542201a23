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

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_run_and_loses_nothing() {
    let (folder, run) = (problem("", PLANE), format!("{RUN} --journal log"));
    let script = format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" {run}");
    let ran = std::process::Command::new("sh")
        .args(["-c", &script, crate::folder::ZOVIEW])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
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
