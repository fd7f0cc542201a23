//! The fields `command` and `timeout`, by which problem files and method files name a program.

use std::path::Path;
use std::time::Duration;

use serde::Deserializer;
use zoview_base::error::{Error, ensure};
use zoview_programs::Program;

use super::ron_file::checked;
use super::source::FileSource;

/// Deserialises the field `command`: a program's name, followed by its arguments.
pub fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    checked(deserializer, |words: &Vec<String>| {
        let has_program = words.first().is_some_and(|word| !word.is_empty());
        ensure!(has_program, r#"`command` must name a program, as in ["python3", "model.py"]"#);
        Ok(())
    })
}

/// Deserialises the field `timeout`: the number of seconds that one reply may take.
pub fn timeout<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    let seconds = checked(deserializer, |seconds: &Option<f64>| {
        let is_valid = seconds.is_none_or(|seconds| seconds > 0.0 && seconds <= 1e9);
        ensure!(is_valid, "`timeout` must be a number of seconds, above 0 and at most 1e9");
        Ok(())
    })?;
    Ok(seconds.map(Duration::from_secs_f64))
}

/// Returns the program that the file at `path` names. The program will start in that file's folder.
pub fn program(
    files: &dyn FileSource,
    path: &Path,
    command: Vec<String>,
    timeout: Option<Duration>,
) -> Result<Program, Error> {
    Ok(Program {
        command,
        launcher: Vec::new(),
        environment: Vec::new(),
        folder: files.program_folder(path)?,
        timeout,
    })
}
