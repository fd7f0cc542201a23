//! Finds Python on Windows, where its usual names often do not lead to it.
//!
//! Windows comes with stubs called `python` and `python3`, which only advertise the Microsoft
//! Store. The Store's real Python has the same paths as the stubs. The installer from python.org
//! leaves the stubs in place by default, and adds only the launcher `py` to `PATH`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

/// The names to try, in order. `python` is first because it is the only one that an activated
/// virtual environment has.
const NAMES: [&str; 3] = ["python", "python3", "py"];

/// Returns the user's Python, or `None` if there is none. The search is made only once.
pub fn find() -> Option<PathBuf> {
    static FOUND: LazyLock<Option<PathBuf>> = LazyLock::new(|| find_in(&std::env::var_os("PATH")?));
    FOUND.clone()
}

/// Returns the first Python that works in the `folders`, which are listed as in `PATH`.
fn find_in(folders: &OsStr) -> Option<PathBuf> {
    let named = |name| which::which_in_global(name, Some(folders)).into_iter().flatten();
    NAMES.into_iter().flat_map(named).find(|path| works(path))
}

/// Returns whether `python` can tell its version. A stub that is given an argument does not open
/// the Store, and exits with an error.
fn works(python: &Path) -> bool {
    let answer = Command::new(python).arg("--version").stdin(Stdio::null()).output();
    answer.is_ok_and(|answer| answer.status.success())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// Lays out stand-ins in the folders `first` and `second`, and returns the path of the one that
    /// is found. Each of `programs` is a path, with whether the program there works.
    fn found_among(programs: &[(&str, bool)]) -> Option<PathBuf> {
        let root = tempfile::tempdir().unwrap();
        let folders = ["first", "second"].map(|name| root.path().join(name));
        for folder in &folders {
            std::fs::create_dir(folder).unwrap();
        }
        for &(path, works) in programs {
            let stand_in = which::which(if works { "true" } else { "false" }).unwrap();
            std::os::unix::fs::symlink(stand_in, root.path().join(path)).unwrap();
        }
        let found = find_in(&std::env::join_paths(folders).unwrap())?;
        Some(found.strip_prefix(root.path()).unwrap().to_owned())
    }

    #[test]
    fn the_stores_stubs_are_passed_over_for_a_python_that_works() {
        let stubs = [("first/python", false), ("first/python3", false)];
        assert_eq!(found_among(&stubs), None);
        for real in ["second/py", "second/python", "second/python3"] {
            assert_eq!(found_among(&[stubs[0], stubs[1], (real, true)]), Some(real.into()));
        }
    }

    #[test]
    fn the_python_of_a_virtual_environment_comes_before_the_launcher() {
        let programs = [("first/py", true), ("first/python3", true), ("second/python", true)];
        assert_eq!(found_among(&programs), Some("second/python".into()));
    }
}
