//! The dashboard in a real pseudo-terminal: keys, signals, job control and the ways to exit.

use portable_pty::CommandBuilder;
use vt100::MouseProtocolMode;

use crate::fake::send_signal;
use crate::folder::{Folder, ZOVIEW};
use crate::pty::{Pty, close_under, command};
use crate::wait::wait_until;

/// Prepares `zoview ARGS` to run in a terminal, with `folder` as its working folder and its home.
pub fn zoview(folder: &Folder, args: &[&str]) -> CommandBuilder {
    command(ZOVIEW, args, &folder.path(""))
}

/// Starts a command that opens the dashboard in an 80×24 terminal, and waits for its first frame.
pub fn open(command: CommandBuilder) -> Pty {
    let pty = Pty::spawn(command, (80, 24));
    pty.wait_for("q quit");
    assert!(!pty.is_cooked() && pty.screen().alternate_screen());
    pty
}

/// Starts `zoview ARGS` in an 80×24 terminal, and waits for the dashboard's first frame.
pub fn dashboard(folder: &Folder, args: &[&str]) -> Pty {
    open(zoview(folder, args))
}

/// Checks that the terminal has its usual screen, cursor, mouse and line editing back.
fn assert_restored(pty: &Pty) {
    pty.wait_until("the terminal restored", |screen| {
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && screen.mouse_protocol_mode() == MouseProtocolMode::None
    });
    assert!(pty.is_cooked());
}

#[test]
fn keys_and_a_click_work_and_quitting_restores_the_terminal() {
    let folder = Folder::new();
    let mut pty = dashboard(&folder, &[]);
    pty.send(" B");
    pty.wait_for("β×2");
    pty.send("]");
    pty.wait_for("2022-w12");
    // This is a click on the second tab.
    pty.send("\x1b[<0;14;2M");
    pty.wait_for("What the baseline does");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    assert_restored(&pty);
}

#[test]
fn what_the_dashboard_shows_saves_and_exports_is_what_replay_prints() {
    let folder = Folder::new();
    let mut pty = dashboard(&folder, &["--seed", "5"]);
    pty.send(" .....UU ++++++");
    pty.wait_for("done");
    pty.send("wx");
    pty.wait_for("Exported");
    let shown = pty.screen().contents();
    pty.send("\x03");
    assert!(pty.wait_for_exit().success());
    let exported = folder.read("zoview-2022-w08-seed5.csv");
    assert_eq!(folder.out("replay zoview-2022-w08-seed5.ron --format csv"), exported);
    assert_ne!(folder.out("run --seed 5 --format csv"), exported);

    let replay = &mut dashboard(&folder, &["replay", "zoview-2022-w08-seed5.ron"]);
    replay.send("++++++");
    for method in folder.json("replay zoview-2022-w08-seed5.ron")["methods"].as_array().unwrap() {
        let objective = format!("{:.2}", method["obj"].as_f64().unwrap());
        assert!(shown.contains(&objective), "{objective} in\n{shown}");
        replay.wait_for(&objective);
    }
}

#[test]
fn a_signal_restores_the_terminal() {
    for name in ["INT", "TERM", "HUP"] {
        let mut pty = dashboard(&Folder::new(), &[]);
        send_signal(pty.pid(), name);
        assert!(pty.wait_for_exit().signal().is_some(), "{name}");
        assert_restored(&pty);
    }
}

#[test]
fn an_error_leaves_the_terminal_as_it_was() {
    let folder = Folder::new();
    let mut pty = Pty::spawn(zoview(&folder, &["--preset", "nothing"]), (80, 24));
    assert_eq!(pty.wait_for_exit().exit_code(), 2);
    pty.wait_for("unknown preset");
    assert_restored(&pty);
}

/// Not a test: a program that other tests start. It opens the dashboard with the arguments in
/// `ZOVIEW_TEST_PANIC`, beside a thread that panics once the file `now` exists.
#[test]
#[ignore = "started by a_panic_in_any_thread_restores_the_terminal_and_is_shown"]
fn dashboard_with_a_thread_that_panics() {
    if std::env::var_os("ZOVIEW_TEST_PANIC").is_none() {
        return;
    }
    std::thread::spawn(|| {
        wait_until("the file `now`", || std::path::Path::new("now").exists());
        panic!("a thread fell over");
    });
    let args = std::env::var("ZOVIEW_TEST_PANIC").unwrap();
    zoview::main(["zoview"].into_iter().chain(args.split_whitespace()).map(Into::into));
}

#[test]
fn a_panic_in_any_thread_restores_the_terminal_and_is_shown() {
    let folder = Folder::new();
    let args = ["--ignored", "--nocapture", "dashboard_with_a_thread_that_panics"];
    let mut command = command(std::env::current_exe().unwrap(), &args, &folder.path(""));
    command.env("ZOVIEW_TEST_PANIC", "");
    command.env("RUST_BACKTRACE", "0");
    let mut pty = open(command);
    let _folder = folder.with("now", "");
    assert_eq!(pty.wait_for_exit().exit_code(), 1);
    assert_restored(&pty);
    pty.wait_for("a thread fell over");
}

/// Not a test: a program with a panic hook of its own, which panics after the dashboard has closed.
#[test]
#[ignore = "started by a_callers_panic_hook_is_back_once_the_dashboard_has_closed"]
fn dashboard_and_then_a_panic_that_is_caught() {
    if std::env::var_os("ZOVIEW_TEST_HOOK").is_none() {
        return;
    }
    std::panic::set_hook(Box::new(|_| println!("the caller's hook ran")));
    zoview::main(["zoview".into()]);
    assert!(std::panic::catch_unwind(|| panic!("after the dashboard")).is_err());
    println!("the caller went on");
}

#[test]
fn a_callers_panic_hook_is_back_once_the_dashboard_has_closed() {
    let folder = Folder::new();
    let args = ["--ignored", "--nocapture", "dashboard_and_then_a_panic_that_is_caught"];
    let mut command = command(std::env::current_exe().unwrap(), &args, &folder.path(""));
    command.env("ZOVIEW_TEST_HOOK", "");
    let mut pty = open(command);
    pty.send("q");
    // The dashboard's hook calls the caller's too, but then ends the process.
    assert!(pty.wait_for_exit().success(), "a panic that was caught ended the program");
    pty.wait_for("the caller's hook ran");
    pty.wait_for("the caller went on");
    assert_restored(&pty);
}

#[test]
fn the_dashboard_ends_when_the_terminal_closes_with_or_without_a_signal() {
    let folder = Folder::new();
    for (signalled, keys, text) in [(true, "", "▶"), (false, "", "▶"), (false, " ", "paused")] {
        let mut command = zoview(&folder, &["--budget", "1e9"]);
        command.set_controlling_tty(signalled);
        let (status, _) = close_under(command, keys, text);
        // A panic would exit with 101, and a panic during a panic would abort.
        assert!(
            status.exit_code() <= 1
                && status.signal().is_none_or(|signal| signal.contains("Hangup")),
            "{status:?}"
        );
    }
}

#[test]
fn ctrl_z_and_fg_work_in_a_shell() {
    let folder = Folder::new();
    let mut shell = command("sh", &["-i"], &folder.path(""));
    shell.env("PS1", "ready> ");
    let mut pty = Pty::spawn(shell, (80, 24));
    pty.send(&format!("'{ZOVIEW}'\n"));
    pty.wait_for("q quit");
    pty.send("\x1a");
    pty.wait_for("Stopped");
    assert!(
        !pty.screen().alternate_screen()
            && pty.screen().mouse_protocol_mode() == MouseProtocolMode::None
    );
    pty.send("fg; echo status $?\n");
    pty.wait_for("q quit");
    pty.send("]");
    pty.wait_for("2022-w12");
    pty.send("q");
    pty.wait_for("status 0");
}

#[test]
fn ctrl_z_stops_a_wrapper_script_too_and_does_nothing_without_a_shell() {
    let folder = Folder::new()
        .with("wrapper", "sh inner\necho wrapper ended\n")
        .with("inner", format!("echo $$ >pid\nexec '{ZOVIEW}'\n"));
    // A thread that has yet to be stopped could still read what is typed for the shell.
    let has_stopped = || {
        let pid = folder.read("pid");
        let threads = std::fs::read_dir(format!("/proc/{}/task", pid.trim())).into_iter().flatten();
        let mut stats = threads
            .flatten()
            .flat_map(|thread| std::fs::read_to_string(thread.path().join("stat")));
        stats.all(|stat| stat.contains(") T "))
    };
    let mut pty = Pty::spawn(command("sh", &["-i"], &folder.path("")), (80, 24));
    for (keys, words) in [
        ("sh wrapper\n", "q quit"),
        ("\x1a", "Stopped"),
        ("fg\n", "q quit"),
        ("q", "wrapper ended"),
    ] {
        pty.send(keys);
        pty.wait_for(words);
        if words == "Stopped" {
            wait_until("zoview to stop", has_stopped);
        }
    }
    // This dashboard leads its session, so no shell could continue it if it stopped.
    let mut leader = dashboard(&folder, &[]);
    leader.send("\x1a]");
    leader.wait_for("2022-w12");
}

#[test]
fn the_dashboard_takes_the_terminal_again_after_being_stopped_from_outside() {
    let folder = Folder::new().with("wrapper", format!("echo $$ >pid\nexec '{ZOVIEW}'\n"));
    let mut pty = Pty::spawn(command("sh", &["-i"], &folder.path("")), (80, 24));
    // Some shells put the modes back themselves, and `stty` does it for the others.
    pty.send("sh wrapper; stty sane; touch stopped; fg; touch ended\n");
    pty.wait_for("q quit");
    send_signal(folder.read("pid").trim().parse().unwrap(), "STOP");
    wait_until("line mode to end", || folder.path("stopped").exists() && !pty.is_cooked());
    pty.send("q");
    wait_until("the exit", || folder.path("ended").exists());
}

#[test]
fn the_dashboard_follows_a_resize_during_a_run() {
    let mut pty = dashboard(&Folder::new(), &[]);
    for (size, text) in [
        ((30, 8), "too small"),
        ((400, 120), "How many past batches"),
        ((1, 1), ""),
        ((80, 24), "s_max"),
    ] {
        pty.wait_for_clear_after(|pty| pty.resize(size));
        pty.wait_for(text);
    }
    pty.send("q");
    assert!(pty.wait_for_exit().success());
}

#[test]
fn a_piped_list_opens_with_its_notices_and_the_keys_still_work() {
    let folder = Folder::new().with("menu.csv", "Item,Price\nTea,$2\nSoup,\nPie,$4\n");
    let mut pty = open(command(
        "sh",
        &["-c", &format!("cat menu.csv | '{ZOVIEW}' --prices -")],
        &folder.path(""),
    ));
    pty.wait_for("skipped 1 row with no price (line 3)");
    pty.send("3");
    pty.wait_for("$4.00");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
}

#[test]
fn the_picker_flags_a_broken_preset_and_opens_the_rest() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("zoview")).unwrap();
    let folder = folder
        .with("zoview/broken.ron", "(version: 1")
        .with("zoview/stall.ron", "(version: 1, products: [(price: 3)])");
    let mut pty = dashboard(&folder, &[]);
    pty.send(&format!("p{}", "\x1b[A".repeat(5)));
    pty.wait_for("line 1");
    pty.send("\x1b[B\r");
    pty.wait_for("zoview  stall");
}

#[test]
fn ascii_and_no_color_reach_the_terminal() {
    let folder = Folder::new();
    let mut plain = zoview(&folder, &["--ascii"]);
    plain.env("NO_COLOR", "1");
    let mut pty = open(plain);
    pty.send("v++++++");
    pty.wait_for("done");
    let bytes = String::from_utf8(pty.bytes()).unwrap();
    assert!(bytes.is_ascii() && !bytes.contains("38;5") && !bytes.contains("48;5"));
}

#[test]
fn a_long_study_shows_a_progress_bar() {
    let folder = Folder::new();
    let args = ["study", "--instances", "100000", "--threads", "1"];
    let pty = Pty::spawn(zoview(&folder, &args), (80, 24));
    pty.wait_for("/4,800,000 runs");
}

#[test]
fn a_click_on_a_pane_that_a_key_in_the_same_write_has_closed_is_ignored() {
    let folder = Folder::new();
    let mut pty = dashboard(&folder, &[]);
    pty.send("5\x1b[<0;30;10M\x1b[<0;30;10mfq");
    assert!(pty.wait_for_exit().success());
}

#[test]
fn quitting_right_after_an_export_leaves_the_finished_picture() {
    let folder = Folder::new();
    let mut pty = dashboard(&folder, &["--preset", "two-products", "--budget", "200"]);
    pty.send("4xq");
    assert!(pty.wait_for_exit().success());
    // The title has a ±, and so does the result of each of three lanes under two batch schedules.
    let picture = folder.read("zoview-two-products-seed2024-study.svg");
    assert_eq!(picture.matches(" ±").count(), 7, "{picture}");
}
