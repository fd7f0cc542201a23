//! The description of a program to start: its command, its folder and its timeout.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use zoview_base::error::{Error, invalid};
use zoview_text::printable;

/// A program that a problem file or a method file names.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The program's name, followed by its arguments. It must not be empty. No shell expands it.
    pub command: Vec<String>,
    /// A command to put in front of `command`, such as `srun -n1`. It is usually empty.
    pub launcher: Vec<String>,
    /// The environment variables to set for the launcher or the program, with their values.
    pub environment: Vec<(&'static str, &'static str)>,
    /// The folder that the program starts in, and that relative paths in `command` refer to.
    pub folder: PathBuf,
    /// How long the program may take over one reply, if its file sets a limit.
    pub timeout: Option<Duration>,
}

impl Program {
    /// Returns the launcher and the command between backticks, for use in a message.
    pub fn shown(&self) -> String {
        let words = [&self.launcher[..], &self.command].concat();
        format!("`{}`", printable(&words.join(" ")))
    }

    /// Checks that there is an executable to start, and otherwise explains the likely mistake.
    ///
    /// If there is a launcher, only the launcher is checked, since the program may be on another
    /// machine.
    pub fn check(&self) -> Result<(), Error> {
        let name = self.launcher.first().unwrap_or(&self.command[0]);
        if find_executable(&self.path_of(name)).is_some() {
            return Ok(());
        }
        let in_folder = self.folder.join(name);
        let why = if name.contains(' ') && self.launcher.is_empty() {
            "there is no shell, so make each word an item of `command`".to_owned()
        } else if cfg!(windows) && is_python(Path::new(name)) {
            "none of python, python3 and py works; install Python from python.org".to_owned()
        } else if find_executable(&in_folder).is_some() {
            format!("write ./{name} for a program in the file's folder")
        } else if in_folder.is_file() {
            "it may not be run; make it executable, or name its interpreter first".to_owned()
        } else {
            "there is no such program".to_owned()
        };
        Err(invalid!("cannot start {}: {why}", self.shown()))
    }

    /// Returns the latest modification time among the files that the command's words name, such as
    /// a script. Returns `None` if no word names a file.
    pub fn last_saved(&self) -> Option<SystemTime> {
        let files = self.command.iter().filter_map(|word| self.folder.join(word).metadata().ok());
        files.filter(|file| file.is_file()).filter_map(|file| file.modified().ok()).max()
    }

    /// Builds the command that starts the program in its folder, behind the launcher if it has one.
    pub(crate) fn to_command(&self) -> Command {
        let program = self.path_of(&self.command[0]);
        let mut executable = self.launcher.first().map_or_else(|| program.clone(), PathBuf::from);
        // Windows would not find a `.cmd` file, such as npx, by its bare name.
        if cfg!(windows)
            && let Some(found) = find_executable(&executable)
        {
            executable = found;
        }
        let mut command = Command::new(executable);
        if let [_, launcher_options @ ..] = &self.launcher[..] {
            command.args(launcher_options).arg(program);
        }
        command.args(&self.command[1..]).current_dir(&self.folder);
        command.envs(self.environment.iter().copied());
        command
    }

    /// Resolves a name such as `./run` or `bin/run` against the program's folder. A bare name such
    /// as `python3` is left as it is, to be looked up in `PATH`.
    fn path_of(&self, name: &str) -> PathBuf {
        let has_folder = Path::new(name).parent().is_some_and(|folder| folder != Path::new(""));
        if has_folder { self.folder.join(name) } else { name.into() }
    }
}

/// Returns whether `name` is one of the bare names by which a command asks for Python.
fn is_python(name: &Path) -> bool {
    name == Path::new("python3") || name == Path::new("python")
}

/// Returns the full path of the executable `name`, which is looked up in `PATH` if it is bare.
#[cfg(any(unix, windows))]
fn find_executable(name: &Path) -> Option<PathBuf> {
    if cfg!(windows) && is_python(name) {
        return crate::python::find();
    }
    which::which(name).ok()
}

/// Always returns `None`, because this platform, such as a browser, has no executables.
#[cfg(not(any(unix, windows)))]
fn find_executable(_: &Path) -> Option<PathBuf> {
    None
}
