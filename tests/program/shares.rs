//! Saving on a network share, which lacks some operations of a local disk.
//!
//! strace stands in for the share. It makes each system call fail as macOS does on an SMB share.

use std::process::Output;

use crate::fake::{PLANE, problem};
use crate::folder::Folder;

/// Runs `zoview ARGS` while the system `calls`, which are a comma list, fail with `error`.
fn run_failing(folder: &Folder, calls: &str, error: &str, args: &str) -> Output {
    let strace =
        format!("exec strace -f -o trace -e trace={calls} -e inject={calls}:error={error}");
    let ran = folder.in_shell(&strace, args).output().unwrap();
    assert!(folder.read("trace").contains("INJECTED"), "{ran:?}");
    ran
}

#[test]
#[ignore = "needs strace"]
fn files_and_journals_are_saved_without_flushes_locks_links_or_exclusive_renaming() {
    let folder = problem("", PLANE);
    let calls = "fsync,fdatasync,flock,renameat2,linkat,fchmod";
    let run = "run --problem p.ron --budget 100 --journal log --plot race.svg";
    for args in [run.to_owned(), format!("{run} --force")] {
        let ran = run_failing(&folder, calls, "EOPNOTSUPP", &args);
        assert!(ran.status.success(), "{ran:?}");
        assert!(folder.read("race.svg").contains("</svg>") && folder.json_lines("log").len() > 50);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_flush_that_really_fails_is_still_an_error() {
    let folder = Folder::new();
    let ran = run_failing(&folder, "fsync", "EIO", "run --budget 100 --plot race.svg");
    assert!(ran.status.code() == Some(1) && !folder.path("race.svg").exists(), "{ran:?}");
}
