//! A simulator's answer reaches the user however the command ends.

use std::os::unix::process::ExitStatusExt;

use crate::fake::{PLANE, problem, send_signal};
use crate::folder::Folder;
use crate::pty::{Pty, close_under, command};
use crate::terminal::{dashboard, open, zoview};

const RUN: &str = "run --problem p.ron --budget 300 --methods two-point,adaptive";
const QUICK: [&str; 6] = ["--problem", "p.ron", "--methods", "surrogate", "--budget", "100"];
const SAVED: &str = "zoview-p-answer.txt";

/// Opens the dashboard on the simulator in `folder`, and waits until its run has finished.
fn finished_run(folder: &Folder) -> Pty {
    let mut pty = dashboard(folder, &QUICK);
    pty.send("++++++");
    pty.wait_for("On fresh samples");
    pty
}

/// Returns the row with the first variable's answer, as `zoview run` prints it for [`QUICK`].
fn expected_row() -> String {
    let printed = problem("", PLANE).out(&format!("run {}", QUICK.join(" ")));
    printed.lines().find(|line| line.starts_with("a ")).unwrap().to_owned()
}

/// Waits until the terminal has received `text`, even if that has scrolled off the screen.
#[track_caller]
fn wait_for_printed(pty: &Pty, text: &str) {
    crate::wait::wait_until(text, || String::from_utf8_lossy(&pty.bytes()).contains(text));
}

#[test]
fn a_finished_run_is_printed_after_any_key_has_left_it() {
    let row = expected_row();
    // A slow machine can make even this run costly, so each key is followed by a yes.
    for keys in ["Ly", "]y", "nyny"] {
        let folder = problem("", PLANE);
        let mut pty = finished_run(&folder);
        pty.send(&format!("{keys}\x03"));
        assert!(pty.wait_for_exit().success());
        wait_for_printed(&pty, &row);
        assert!(!folder.path(SAVED).exists());
    }
}

#[test]
fn a_costly_run_is_left_only_after_a_yes_and_both_runs_are_printed() {
    let folder = problem("late", PLANE);
    let mut pty = finished_run(&folder);
    pty.send("n");
    pty.wait_for("Leave this run?");
    pty.send("y");
    pty.wait_for("2025");
    pty.wait_for("On fresh samples");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    for text in ["Run 1 of 2", &expected_row(), "Run 2 of 2"] {
        wait_for_printed(&pty, text);
    }
}

#[test]
fn a_signal_to_the_dashboard_prints_the_answer_and_saves_it() {
    let row = expected_row();
    for signal in ["TERM", "USR1"] {
        let folder = problem("", PLANE);
        let mut pty = finished_run(&folder);
        send_signal(pty.pid(), signal);
        assert!(pty.wait_for_exit().signal().is_some());
        wait_for_printed(&pty, &row);
        assert!(folder.read(SAVED).contains(&row));
    }
}

#[test]
fn the_answer_is_saved_when_the_dashboards_terminal_closes() {
    let folder = problem("", PLANE);
    close_under(zoview(&folder, &QUICK), "++++++", "On fresh samples");
    assert!(folder.read(SAVED).contains(&expected_row()));
}

#[test]
fn every_signal_makes_a_run_print_its_answer_so_far() {
    for signal in ["HUP", "INT", "QUIT", "TERM", "USR1", "USR2", "ALRM", "XCPU"] {
        let folder = problem("stall", PLANE);
        let child = folder.in_shell("ulimit -c 0; exec", RUN).spawn().unwrap();
        folder.wait_for_requests(30);
        send_signal(child.id(), signal);
        let ended = child.wait_with_output().unwrap();
        let printed = String::from_utf8_lossy(&ended.stdout);
        assert!(
            ended.status.signal().is_some() && printed.contains("best lane so far"),
            "{signal}"
        );
        let saved = std::fs::read_to_string(folder.path(SAVED)).ok();
        assert_eq!(saved.as_deref(), (signal != "INT").then_some(&*printed), "{signal}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_ends_by_each_of_the_rarer_signals_after_it_has_printed_its_answer() {
    let named = [libc::SIGSYS, libc::SIGTRAP, libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT];
    for signal in named.into_iter().chain([libc::SIGRTMIN() + 1, libc::SIGRTMAX() - 2]) {
        let folder = problem("stall", PLANE);
        let child = folder.in_shell("ulimit -c 0; exec", RUN).spawn().unwrap();
        folder.wait_for_requests(30);
        send_signal(child.id(), &signal.to_string());
        assert_eq!(child.wait_with_output().unwrap().status.signal(), Some(signal));
        assert!(folder.read(SAVED).contains("best lane so far"), "{signal}");
    }
}

/// The options of a race that is small enough for a quick study and quick bands.
const SMALL: &str = "--problem p.ron --methods two-point --set beta=0.01 --budget 8";

fn small_race(folder: &Folder) -> Pty {
    let mut pty = dashboard(folder, &SMALL.split(' ').collect::<Vec<_>>());
    pty.send("++++++");
    pty.wait_for("On fresh samples");
    pty
}

#[test]
fn the_dashboards_study_is_printed_as_the_command_prints_it() {
    let folder = problem("", PLANE);
    let table = folder.out(&format!("study {SMALL}"));
    let mut pty = small_race(&folder);
    pty.send("4");
    pty.wait_for("The study runs");
    pty.send("y");
    pty.wait_for("underlined: best");
    pty.send("1ny");
    pty.wait_for("2025");
    send_signal(pty.pid(), "TERM");
    pty.wait_for_exit();
    assert!(folder.read(SAVED).ends_with(&table), "{}", folder.read(SAVED));
}

#[test]
fn bands_that_are_cut_short_are_printed_for_their_finished_seeds() {
    let folder = problem("slow", PLANE);
    let mut pty = small_race(&folder);
    let race_calls = folder.requests().len();
    pty.send("v");
    pty.wait_for("The bands run");
    pty.send("y");
    // The first six seeds end before any other begins, and none takes more calls than the race.
    folder.wait_for_requests(8 * race_calls);
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    wait_for_printed(&pty, "Bands of the loss in the last samples");
}

#[test]
fn a_run_under_nohup_goes_on_after_a_hangup() {
    let folder = problem("gated", PLANE);
    let child = folder.in_shell("exec nohup", RUN).spawn().unwrap();
    folder.wait_for_requests(30);
    send_signal(child.id(), "HUP");
    let folder = folder.with("open", "");
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success());
    assert_eq!(String::from_utf8_lossy(&ended.stdout), folder.out(RUN));
}

#[test]
fn the_answer_is_saved_in_its_format_if_its_reader_has_gone() {
    let (folder, run) = (problem("gated", PLANE), format!("{RUN} --format json"));
    let mut child = folder.start(&run);
    drop(child.stdout.take());
    let folder = folder.with("open", "");
    child.wait().unwrap();
    folder.wait_for_error("the answer is saved in");
    assert_eq!(folder.read("zoview-p-answer.json"), folder.out(&run));
}

#[test]
fn a_study_or_a_sweep_that_is_cut_short_prints_its_finished_instances() {
    let shared = "--problem p.ron --methods two-point --set beta=0.01 --batch single --budget 4";
    for command in ["study", "sweep --grid mu0=0.1,0.2"] {
        let run = format!("{command} {shared}");
        let folder = problem("stall", PLANE);
        let child = folder.start(&run);
        folder.wait_for_requests(30);
        send_signal(child.id(), "TERM");
        let stopped = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        let errors = folder.read("errors");
        let finished = errors.split_once("stopped early, with ").unwrap().1.split(' ').next();
        let whole = problem("", PLANE).out(&format!("{run} --instances {}", finished.unwrap()));
        assert_eq!(stopped, whole);

        let failed = problem("doomed", PLANE).run(&run);
        assert_eq!((failed.code, failed.out), (Some(1), whole));
    }
}

#[test]
fn a_panic_prints_the_answer_so_far() {
    for args in [RUN, RUN.trim_start_matches("run ")] {
        let folder = problem("stall", PLANE);
        let test = ["--ignored", "--nocapture", "dashboard_with_a_thread_that_panics"];
        let mut command = command(std::env::current_exe().unwrap(), &test, &folder.path(""));
        command.env("ZOVIEW_TEST_PANIC", args);
        let pty = if args == RUN { Pty::spawn(command, (80, 24)) } else { open(command) };
        folder.wait_for_requests(30);
        let _folder = folder.with("now", "");
        wait_for_printed(&pty, "a thread fell over");
        assert!(String::from_utf8_lossy(&pty.bytes()).contains("stopped"));
    }
}

#[test]
fn the_answer_of_the_users_own_method_is_printed_when_the_dashboard_closes() {
    let folder = problem("", PLANE).with_method("", "");
    let args = ["--problem", "p.ron", "--budget", "100", "--lane", "mine.ron,size=1,beta=0.05"];
    let printed = folder.out(&format!("run {}", args.join(" ")));
    let mut pty = dashboard(&folder, &args);
    pty.send("++++++");
    pty.wait_for("On fresh samples");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    wait_for_printed(&pty, printed.lines().find(|line| line.starts_with("a ")).unwrap());
}
