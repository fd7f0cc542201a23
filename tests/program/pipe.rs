//! Simulators that are slow to start, hang, flood their pipes, or must tidy up before they end.

use crate::fake::{PLANE, problem};

const RUN: &str = "run --problem p.ron --budget 60 --methods one-point,two-point";

#[test]
fn a_slow_start_changes_no_number() {
    let late = problem("late", PLANE).json(&format!("{RUN} --jobs 2"));
    assert_eq!(late, problem("", PLANE).json(RUN));
}

#[test]
fn a_queue_for_two_slots_changes_no_number() {
    let queued = problem("queued slow", PLANE).json(&format!("{RUN} --jobs 6"));
    assert_eq!(queued, problem("", PLANE).json(RUN));
}

#[test]
fn large_batches_and_stray_output_do_not_block_each_other() {
    assert_eq!(problem("bulky", PLANE).json(RUN), problem("batches", PLANE).json(RUN));
}

#[test]
fn a_run_only_remarks_on_a_silent_simulator_and_check_gives_the_verdict() {
    std::thread::scope(|scope| {
        for (mode, remark, verdict) in [
            ("prose", "it wrote `the loss is", "gave no answer"),
            ("unflushed", "Unless it is that slow", "not being flushed"),
        ] {
            scope.spawn(move || {
                let folder = problem(mode, PLANE);
                let mut run = folder.start(RUN);
                let checked = folder.run("problems check p.ron");
                assert!(checked.code == Some(1) && checked.err.contains(verdict), "{checked:?}");
                folder.wait_for_error(remark);
                assert_eq!(run.try_wait().unwrap(), None);
                run.kill().and_then(|()| run.wait()).unwrap();
            });
        }
    });
}

#[cfg(unix)]
#[test]
fn a_deadline_holds_for_a_child_that_leaves_its_process_group() {
    let folder = problem("hang lingering", &format!("{PLANE}, timeout: 1")).with("lock", "");
    let ran = folder.run(&format!("{RUN} --launcher 'timeout 600'"));
    assert!(ran.code == Some(1) && ran.err.contains("within its timeout"), "{ran:?}");
    let lock = std::fs::File::open(folder.path("lock")).unwrap();
    crate::wait::wait_until("the child's end", || lock.try_lock().is_ok());
}

#[cfg(unix)]
#[test]
fn a_program_that_wants_the_terminal_is_ended() {
    let folder = problem("password", PLANE);
    let pty = crate::terminal::dashboard(&folder, &["--problem", "p.ron"]);
    pty.wait_for("The simulator has failed");
    pty.wait_for("terminal");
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
