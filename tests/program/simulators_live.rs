//! The dashboard on a user's simulator, and the processes that are left when it has closed.

use std::process::Command;

use crate::fake::{PLANE, problem, send_signal};
use crate::folder::Folder;
use crate::pty::command;
use crate::terminal::{dashboard, open};
use crate::wait::wait_until;

/// Waits for the end of the simulator and of its child, whose ids the mode `parent` writes down.
fn assert_all_gone(folder: &Folder) {
    for pid in folder.read("pids").split_whitespace() {
        // A zombie counts as ended, because a container may have no process that reaps it.
        let is_zombie = || {
            std::fs::read_to_string(format!("/proc/{pid}/stat"))
                .is_ok_and(|stat| stat.contains(") Z "))
        };
        let is_gone = || {
            !Command::new("sh")
                .args(["-c", &format!("kill -0 {pid} 2>/dev/null")])
                .status()
                .unwrap()
                .success()
        };
        wait_until("a process to end", || is_zombie() || is_gone());
    }
}

#[test]
fn the_dashboard_is_live_during_a_call_and_nothing_outlives_it() {
    for ending in ["q", "INT", "HUP", "KILL"] {
        let folder = problem("parent hang", PLANE);
        let mut pty = dashboard(&folder, &["--problem", "p.ron"]);
        folder.wait_for_requests(1);
        pty.send("i");
        pty.wait_for("A simulator");
        if ending == "q" {
            // The dashboard shows this once the call has taken a second.
            pty.wait_for("This call: ");
            pty.send(" q");
        } else {
            send_signal(pty.pid(), ending);
        }
        pty.wait_for_exit();
        assert_all_gone(&folder);
    }
}

#[test]
fn no_process_outlives_a_run_or_a_panic() {
    let folder = problem("parent", PLANE);
    folder.out("run --problem p.ron --budget 50");
    assert_all_gone(&folder);

    let folder = problem("parent hang", PLANE);
    let args = ["--ignored", "--nocapture", "dashboard_with_a_thread_that_panics"];
    let mut command = command(std::env::current_exe().unwrap(), &args, &folder.path(""));
    command.env("ZOVIEW_TEST_PANIC", "--problem p.ron");
    let mut pty = open(command);
    folder.wait_for_requests(1);
    let folder = folder.with("now", "");
    assert_eq!(pty.wait_for_exit().exit_code(), 1);
    assert_all_gone(&folder);
}

/// Surrogate never meets the rare loss, so only the other lane's samples can speak against it.
#[test]
fn the_dashboard_counts_every_lanes_losses_and_shows_the_start_that_it_keeps() {
    let folder = problem("batch-mishap", PLANE);
    let race = "--problem p.ron --budget 200 --methods surrogate,conventional \
                --set conventional.beta=1e-6";
    let mut pty = dashboard(&folder, &race.split(' ').collect::<Vec<_>>());
    pty.send("++++++");
    for words in ["Keep the start", "rare losses", "tried"] {
        pty.wait_for(words);
    }
}

#[test]
fn no_view_calls_the_simulator_without_asking_and_a_recording_needs_no_program() {
    let folder = problem("batches unseeded", PLANE);
    let mut pty = dashboard(&folder, &["--problem", "p.ron", "--budget", "300"]);
    pty.wait_for("β was calibrated from 12");
    pty.send("U++++++");
    pty.wait_for("On fresh samples");
    let calls = folder.requests().len();
    for (keys, words) in [
        ("v", "Spend the samples?"),
        ("n3", "Paths over"),
        ("4", "The study runs"),
        ("n6", "Algorithm 1"),
        ("2", "exact F"),
        ("1x", "Exported"),
        ("hh", "rewound"),
        ("w", "Saved"),
    ] {
        pty.send(keys);
        pty.wait_for(words);
    }
    pty.send("q");
    assert!(pty.wait_for_exit().success());

    let recording = folder.read("zoview-p-seed2024.ron");
    let exported = folder.read("zoview-p-seed2024.csv");
    assert!(!recording.contains("fake::serve") && exported.lines().count() > 30);
    assert_eq!(folder.out("replay zoview-p-seed2024.ron --format csv"), exported);
    assert!(folder.json("replay zoview-p-seed2024.ron")["methods"][0]["gain"].is_number());
    let mut replay = dashboard(&folder, &["replay", "zoview-p-seed2024.ron"]);
    assert!(!replay.screen().contents().contains("adjust"));
    for key in ["B", "n", "a", "d", "\r"] {
        replay.send(key);
        replay.wait_for("holds only what was seen");
        replay.send("t");
        replay.wait_for("Colours:");
    }
    let refused = folder.run("run --problem p.ron --pane clouds --plot clouds.svg");
    assert!(refused.code == Some(2) && refused.err.contains("needs the exact F"));
    assert_eq!(folder.requests().len(), calls);
}

#[test]
fn a_failure_is_shown_and_can_be_tried_again() {
    let folder = problem("crash", PLANE);
    let mut pty = dashboard(&folder, &["--problem", "p.ron", "--budget", "100"]);
    pty.wait_for("out of memory");
    let _folder = folder.with("mode", "");
    pty.send("r++++++");
    pty.wait_for("On fresh samples");
    pty.send("v");
    pty.wait_for("Spend the samples?");
    pty.send("y");
    pty.wait_for("of 100 seeds");
}

#[test]
fn an_export_of_a_simulators_bands_needs_consent_and_then_waits_for_them() {
    let folder = problem("batches", PLANE);
    let args = ["--problem", "p.ron", "--budget", "40", "--methods", "two-point", "--beta", "0.01"];
    let mut pty = dashboard(&folder, &args);
    pty.send("++++++");
    pty.wait_for("On fresh samples");
    // This moves the focus to the pane of the seeds' final results, which needs the bands.
    pty.send("fffffx");
    pty.wait_for("there is nothing to export until");
    pty.send("v");
    pty.wait_for("Spend the samples?");
    pty.send("yxq");
    assert!(pty.wait_for_exit().success());
    let picture = folder.read("zoview-p-seed2024-spread.svg");
    assert!(picture.contains("two-point") && !picture.contains("Running"), "{picture}");
}
