//! What to start, and where.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use zoview_base::error::{Error, invalid};
use zoview_text::printable;

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// Never empty. No shell reads it.
    pub command: Vec<String>,
    /// Words to put before it, such as a scheduler's.
    pub launcher: Vec<String>,
    pub folder: PathBuf,
    /// What one answer may take.
    pub timeout: Option<Duration>,
}

impl Program {
    /// The whole command, for a message.
    pub fn shown(&self) -> String {
        format!("`{}`", printable(&[&self.launcher[..], &self.command].concat().join(" ")))
    }

    /// Fails if there is nothing to start. What a launcher starts may be on another machine.
    pub fn check(&self) -> Result<(), Error> {
        let name = self.launcher.first().unwrap_or(&self.command[0]);
        find(&self.path_of(name)).map(drop).ok_or_else(|| {
            let beside = self.folder.join(name);
            let why = match () {
                () if name.contains(' ') && self.launcher.is_empty() => {
                    "there is no shell, so make each word an item of `command`".to_owned()
                }
                () if find(&beside).is_some() => {
                    format!("write ./{name} for a program in the file's folder")
                }
                () if beside.is_file() => {
                    "it may not be run; make it executable, or name its interpreter first"
                        .to_owned()
                }
                () => "there is no such program".to_owned(),
            };
            invalid!("cannot start {}: {why}", self.shown())
        })
    }

    /// When the newest of the files that its words name was saved.
    pub fn last_saved(&self) -> Option<SystemTime> {
        let files = self.command.iter().filter_map(|word| self.folder.join(word).metadata().ok());
        files.filter(|file| file.is_file()).filter_map(|file| file.modified().ok()).max()
    }

    pub(super) fn to_command(&self) -> Command {
        let name = self.path_of(&self.command[0]);
        let first = self.launcher.first().map_or_else(|| name.clone(), PathBuf::from);
        // Windows would not find a `.cmd` file, such as npx, by its bare name.
        let mut command =
            Command::new(cfg!(windows).then(|| find(&first)).flatten().unwrap_or(first));
        if let [_, options @ ..] = &self.launcher[..] {
            command.args(options).arg(name);
        }
        command.args(&self.command[1..]).current_dir(&self.folder);
        command
    }

    fn path_of(&self, name: &str) -> PathBuf {
        let has_folder = Path::new(name).parent().is_some_and(|folder| folder != Path::new(""));
        if has_folder { self.folder.join(name) } else { name.into() }
    }
}

#[cfg(any(unix, windows))]
fn find(name: &Path) -> Option<PathBuf> {
    // On Windows, python3 is usually a stub that opens the Store.
    let python =
        (cfg!(windows) && name == Path::new("python3")).then(|| which::which("python").ok());
    python.flatten().or_else(|| which::which(name).ok())
}

#[cfg(not(any(unix, windows)))]
fn find(_: &Path) -> Option<PathBuf> {
    None
}
