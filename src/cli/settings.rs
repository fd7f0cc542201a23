//! The user's config folder, and the `config.ron` in it.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use crate::dashboard::config::Config;
use crate::error::invalid;
use crate::files::catalog::is_settings;
use crate::files::{io, ron_file};

/// `~/.config/zoview`, or the platform's equivalent.
pub fn config_folder() -> Option<PathBuf> {
    etcetera::choose_base_strategy().ok().map(|folders| folders.config_dir().join("zoview"))
}

/// The dashboard's settings: the defaults, if there is no such file.
pub fn load(path: &Path) -> Config {
    // As when the shell has just made it, for `zoview config > config.ron`.
    let is_blank = || io::read(path, 4096).is_ok_and(|bytes| bytes.trim_ascii().is_empty());
    if !is_settings(path) || is_blank() {
        return Config::default();
    }
    match ron_file::load(path, Config::parse) {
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
