//! `zoview problems new` and `zoview methods new`, which each write a starter pair of files: a
//! `.ron` definition and a Python script.

use std::io::Write;
use std::path::Path;

use zoview_base::error::{Error, ensure};
use zoview_lab::own_method;

use super::failure::Failure;
use super::output::Destination;
use crate::files::{method_file, problem_file};

pub fn problem(name: &Path, force: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let [problem, script] = write(name, problem_file::template(&stem(name)?), force)?;
    writeln!(out, "Put your model in {script} and its variables in {problem}. Then:")?;
    Ok(writeln!(out, "  zoview problems check {problem}\n  zoview --problem {problem}")?)
}

pub fn method(name: &Path, force: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let files = method_file::template(&method_file::checked_name(&stem(name)?)?);
    let [method, script] = write(name, files, force)?;
    writeln!(out, "Put your method in {script} and its parameters in {method}. Then:")?;
    Ok(writeln!(out, "  zoview methods check {method}\n  zoview --lane one-point --lane {method}")?)
}

/// Returns the last part of the path `name` without `.ron`, after checking that it is a valid name.
fn stem(name: &Path) -> Result<String, Error> {
    let stem = name.file_name().unwrap_or_default().to_string_lossy();
    let stem = stem.strip_suffix(".ron").unwrap_or(&stem);
    ensure!(!stem.starts_with('-'), "a name cannot begin with -");
    Ok(own_method::name(stem)?.to_string())
}

/// Writes two `(file name, text)` pairs into the folder of the path `name`, and returns their
/// paths. Both destinations are checked before either is written.
fn write(name: &Path, files: [(String, String); 2], force: bool) -> Result<[String; 2], Failure> {
    let files = files.map(|(file, text)| (name.with_file_name(file), text));
    let places = files.iter().map(|(path, _)| Destination::new(path, force));
    let places: Vec<_> = places.collect::<Result<_, _>>()?;
    for (place, (_, text)) in places.iter().zip(&files) {
        place.write(Ok(text.clone().into_bytes()))?;
    }
    Ok(files.map(|(path, _)| path.display().to_string()))
}
