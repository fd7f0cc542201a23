//! Simulators that are launched on a real Slurm cluster with four slots.
//!
//! `.ci/slurm` starts the cluster. The tests share its queue, so they must run one at a time.

use std::process::Command;

use crate::fake::{PLANE, one_shot, problem, send_signal};
use crate::wait::wait_until;

const RUN: &str = "run --problem p.ron --budget 300";
const ON_CLUSTER: &str = "--launcher 'srun -n1' --jobs 64";

/// Returns the ids of the Slurm jobs that are in any of `states`, which is a comma list.
fn queue(states: &str) -> Vec<String> {
    let listed = Command::new("squeue").args(["-h", "-o", "%i", "-t", states]).output().unwrap();
    assert!(listed.status.success());
    String::from_utf8_lossy(&listed.stdout).lines().map(str::to_owned).collect()
}

#[track_caller]
fn assert_queue_empties() {
    wait_until("an empty queue", || queue("PENDING,RUNNING,COMPLETING").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn jobs_that_wait_or_are_cancelled_change_no_number() {
    let (expected, folder) = (problem("", PLANE).out(RUN), problem("slow", PLANE));
    let child = folder.start(&format!("{RUN} {ON_CLUSTER}"));
    for calls in [20, 200] {
        folder.wait_for_requests(calls);
        assert!(Command::new("scancel").args(queue("RUNNING")).status().unwrap().success());
    }
    assert_eq!(String::from_utf8_lossy(&child.wait_with_output().unwrap().stdout), expected);
    folder.wait_for_error("restarted");
    assert_queue_empties();
}

#[test]
#[ignore = "needs Slurm"]
fn the_queue_is_empty_after_any_end() {
    for signal in ["INT", "TERM", "HUP", "KILL"] {
        let folder = problem("hang", PLANE);
        let mut child = folder.start(&format!("{RUN} {ON_CLUSTER}"));
        folder.wait_for_error("jobs: 4 running, 8 waiting");
        send_signal(child.id(), signal);
        child.wait().unwrap();
        assert_queue_empties();
    }
}

#[test]
#[ignore = "needs Slurm"]
fn the_dashboard_counts_the_jobs_and_leaves_none() {
    let folder = problem("hang", PLANE);
    let args = ["--problem", "p.ron", "--launcher", "srun -n1", "--jobs", "6"];
    let mut pty = crate::terminal::dashboard(&folder, &args);
    pty.wait_for("4 running, 2 waiting");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    assert_queue_empties();
}

#[test]
#[ignore = "needs Slurm"]
fn a_one_shot_program_gives_the_local_numbers() {
    let (folder, run) =
        (one_shot("", PLANE), "run --problem p.ron --budget 12 --methods surrogate");
    assert_eq!(folder.json(&format!("{run} {ON_CLUSTER}")), folder.json(run));
    assert_queue_empties();
}

#[test]
#[ignore = "needs Slurm"]
fn inside_an_allocation_every_job_runs_at_once() {
    for memory in ["", "--mem 800"] {
        let folder = problem("hang", PLANE);
        let run = format!("{RUN} --methods surrogate --launcher 'srun -n1' --jobs 4");
        let mut allocation = folder.in_shell(&format!("exec salloc -n4 {memory}"), &run);
        let mut child = allocation.spawn().unwrap();
        // Each copy hangs on its first request, so four requests take four copies.
        folder.wait_for_requests(4);
        assert!(Command::new("scancel").args(queue("RUNNING")).status().unwrap().success());
        child.wait().unwrap();
        assert_queue_empties();
    }
}
