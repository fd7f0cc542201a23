//! A temporary folder in which a test runs the `zoview` binary, without a terminal.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::wait::wait_until;

/// The path of the binary under test.
pub const ZOVIEW: &str = env!("CARGO_BIN_EXE_zoview");

/// A temporary folder, which is deleted when this is dropped. It is the working folder, the home
/// and the config folder of every command that runs in it, so no test sees the user's own files.
pub struct Folder(TempDir);

/// The result of a command that has ended.
#[derive(Debug)]
pub struct Ran {
    /// The exit code, or None if a signal ended the command.
    pub code: Option<i32>,
    /// The standard output.
    pub out: String,
    /// The standard error.
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Returns the path of the file `name` in the folder. An empty name gives the folder itself.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes the file `name`, replacing any earlier one, and returns the folder.
    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// Copies the files of `source`, without its subfolders, into the existing subfolder `target`.
    pub fn with_files_of(self, source: &Path, target: &str) -> Self {
        for file in source.read_dir().unwrap().flatten() {
            if file.path().is_file() {
                std::fs::copy(file.path(), self.path(target).join(file.file_name())).unwrap();
            }
        }
        self
    }

    /// Returns the text of the file `name`, which must exist.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Returns the values in a log that has one line of JSON for each. The log may still be being
    /// written, so a missing file counts as empty and an unfinished line is skipped.
    pub fn json_lines(&self, name: &str) -> Vec<Value> {
        let log = std::fs::read_to_string(self.path(name)).unwrap_or_default();
        log.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }

    /// Prepares `zoview ARGS` with all three standard streams piped. `args` is split into words as
    /// a shell would split it.
    pub fn command(&self, args: &str) -> Command {
        // `scripts/cross` names an emulator here when the binary is built for another platform.
        let mut command = match std::env::var_os("ZOVIEW_RUNNER") {
            Some(emulator) => {
                let mut command = Command::new(emulator);
                command.arg(ZOVIEW);
                command
            }
            None => Command::new(ZOVIEW),
        };
        command.args(shlex::split(args).unwrap()).current_dir(self.0.path());
        for name in ["HOME", "XDG_CONFIG_HOME", "APPDATA"] {
            command.env(name, self.0.path());
        }
        command.env("COLUMNS", "100");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Prepares `zoview ARGS` as [`Self::command`] does, but behind the words `before` in a shell.
    #[cfg(unix)]
    pub fn in_shell(&self, before: &str, args: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{before} \"$0\" {args}"), ZOVIEW]).current_dir(self.0.path());
        command.env("HOME", self.0.path()).env("XDG_CONFIG_HOME", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs `zoview ARGS` to its end, with `input` as its standard input.
    pub fn pipe(&self, input: &[u8], args: &str) -> Ran {
        let mut child = self.command(args).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Starts `zoview ARGS` and leaves it running. Its standard error goes to the file `errors`,
    /// where [`Self::wait_for_error`] reads it.
    pub fn start(&self, args: &str) -> Child {
        let errors = std::fs::File::create(self.path("errors")).unwrap();
        self.command(args).stderr(errors).spawn().unwrap()
    }

    /// Waits until the command that [`Self::start`] began has written `words` to standard error.
    #[track_caller]
    pub fn wait_for_error(&self, words: &str) {
        wait_until(words, || self.read("errors").contains(words));
    }

    /// Runs `zoview ARGS` to its end, with an empty standard input.
    pub fn run(&self, args: &str) -> Ran {
        self.pipe(b"", args)
    }

    /// Runs `zoview ARGS`, which must succeed, and returns its standard output.
    #[track_caller]
    pub fn out(&self, args: &str) -> String {
        let ran = self.run(args);
        assert_eq!(ran.code, Some(0), "zoview {args}: {}", ran.err);
        ran.out
    }

    /// Runs `zoview ARGS --format json`, which must succeed, and returns its parsed output.
    #[track_caller]
    pub fn json(&self, args: &str) -> Value {
        serde_json::from_str(&self.out(&format!("{args} --format json"))).unwrap()
    }
}
