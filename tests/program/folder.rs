//! The real binary, run without a terminal in a folder of its own.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// `args` are split as a shell would.
    pub fn command(&self, args: &str) -> Command {
        let zoview = env!("CARGO_BIN_EXE_zoview");
        // Set by `scripts/cross`, for a binary that needs an emulator.
        let runner = std::env::var_os("ZOVIEW_RUNNER");
        let mut command = Command::new(runner.as_deref().unwrap_or(zoview.as_ref()));
        command.args(runner.and(Some(zoview)));
        command.args(shlex::split(args).unwrap()).current_dir(self.0.path());
        ["HOME", "XDG_CONFIG_HOME", "APPDATA"]
            .into_iter()
            .for_each(|name| _ = command.env(name, self.0.path()));
        command
            .env("COLUMNS", "100")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .stdin(Stdio::piped());
        command
    }

    pub fn pipe(&self, input: &[u8], args: &str) -> Ran {
        let mut child = self.command(args).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Starts it with its standard error in the file `errors`, to be read while it runs.
    pub fn start(&self, args: &str) -> std::process::Child {
        let errors = std::fs::File::create(self.path("errors")).unwrap();
        self.command(args).stderr(errors).spawn().unwrap()
    }

    #[track_caller]
    pub fn wait_for_error(&self, words: &str) {
        let errors = || std::fs::read_to_string(self.path("errors")).unwrap();
        crate::fake::wait_until(words, || errors().contains(words));
    }

    pub fn run(&self, args: &str) -> Ran {
        self.pipe(b"", args)
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn out(&self, args: &str) -> String {
        let ran = self.run(args);
        assert_eq!(ran.code, Some(0), "zoview {args}: {}", ran.err);
        ran.out
    }

    #[track_caller]
    pub fn json(&self, args: &str) -> serde_json::Value {
        serde_json::from_str(&self.out(&format!("{args} --format json"))).unwrap()
    }
}
