//! Finds the user's config folder, loads the `config.ron` in it, and runs `zoview config`.

use std::io::Write;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use zoview_base::error::{ensure, invalid};
use zoview_text::counted;

use super::failure::Failure;
use super::output::{Destination, create_folder, notify};
use crate::dashboard::config::{self, Config};
use crate::files::disk::{Disk, SETTINGS, is_settings};
use crate::files::ron_file;
use crate::files::source::FileSource;

/// Returns `~/.config/zoview` or the platform's equivalent, or `None` if there is no home folder.
pub fn config_folder() -> Option<PathBuf> {
    etcetera::choose_base_strategy().ok().map(|folders| folders.config_dir().join("zoview"))
}

/// Loads the dashboard's settings from `path`, or returns the defaults if there is no such file. It
/// never fails: any errors in the file are listed in the result's `faults`.
pub fn load(path: &Path) -> Config {
    let files = Disk::ordinary();
    // The file is blank during `zoview config > config.ron`, since the shell creates it first.
    let is_blank = || files.read(path, 4096).is_ok_and(|bytes| bytes.trim_ascii().is_empty());
    if !is_settings(path) || is_blank() {
        return Config::default();
    }
    match ron_file::load(&files, path, Config::parse) {
        Ok(mut config) => {
            let faults = config.faults.into_iter().map(|fault| fault.within(path.display()));
            config.faults = faults.collect();
            config
        }
        Err(error) => Config {
            faults: vec![invalid!("{error}. The whole file is ignored")],
            ..Config::default()
        },
    }
}

/// Runs `zoview config`. With `install`, it writes a template to the config folder. Otherwise it
/// prints the template to `out`, so that it can be redirected to a file, and reports on the
/// existing file on standard error.
pub fn config(install: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let folder = config_folder().ok_or_else(|| invalid!("there is no config folder"))?;
    let path = folder.join(SETTINGS);
    if install {
        ensure!(!path.exists(), "{} exists; edit it, or move it away first", path.display());
        create_folder(&folder)?;
        return Destination::new(&path, false)?.write(Ok(config::template().into_bytes()));
    }
    let faults = load(&path).faults;
    out.write_all(config::template().as_bytes())?;
    out.flush()?;
    let state = match (is_settings(&path), path.exists()) {
        (true, _) => "Your settings are in",
        (false, true) => "To use these, first rename the preset",
        (false, false) => "--install writes these to",
    };
    notify([format!("{state} {}", path.display())]);
    notify(&faults);
    ensure!(faults.is_empty(), "{SETTINGS} has {}", counted(faults.len(), "fault"));
    Ok(())
}
