//! Programs that are slow to start, stall, flood the pipe, or must tidy up.

use crate::fake::{PLANE, problem};

const RUN: &str = "run --problem p.ron --budget 60 --methods one-point,two-point";

#[test]
fn a_slow_start_or_a_queue_changes_no_number() {
    let expected = problem("", PLANE).json(RUN);
    assert_eq!(problem("late", PLANE).json(&format!("{RUN} --jobs 2")), expected);
    assert_eq!(problem("queued slow", PLANE).json(&format!("{RUN} --jobs 6")), expected);
}

#[test]
fn large_batches_and_chatter_do_not_block_each_other() {
    assert_eq!(problem("bulky", PLANE).json(RUN), problem("batches", PLANE).json(RUN));
}

#[test]
fn a_doubt_is_a_notice_and_check_settles_it() {
    for (mode, doubt, verdict) in [
        ("prose", "it wrote `the loss is", "gave no answer"),
        ("unflushed", "Unless it is that slow", "not being flushed"),
    ] {
        let folder = problem(mode, PLANE);
        let mut run = folder.start(RUN);
        folder.wait_for_error(doubt);
        let checked = folder.run("problems check p.ron");
        assert!(checked.code == Some(1) && checked.err.contains(verdict), "{checked:?}");
        assert_eq!(run.try_wait().unwrap(), None);
        run.kill().and_then(|()| run.wait()).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_deadline_holds_for_a_child_that_leaves_its_process_group() {
    let folder = problem("hang lingering", &format!("{PLANE}, timeout: 1")).with("lock", "");
    let ran = folder.run(&format!("{RUN} --launcher 'timeout 600'"));
    assert!(ran.code == Some(1) && ran.err.contains("within its timeout"), "{ran:?}");
    std::fs::File::open(folder.path("lock")).unwrap().try_lock().unwrap();
}

#[cfg(unix)]
#[test]
fn a_program_that_wants_the_terminal_is_ended() {
    let folder = problem("password", PLANE);
    let pty = crate::terminal::dashboard(&folder, &["--problem", "p.ron"]);
    pty.wait_for("The simulator has failed");
    assert!(pty.screen().contents().contains("terminal"));
}

#[cfg(unix)]
#[test]
fn quitting_lets_a_program_tidy_up_and_prints_the_answer() {
    let folder = problem("tidy slow", PLANE);
    let mut pty = crate::terminal::dashboard(&folder, &["--problem", "p.ron"]);
    pty.wait_for("gains roughly");
    pty.send("q");
    assert!(pty.wait_for_exit().success() && folder.path("tidied").exists());
    pty.wait_for("The best lane so far");
}
