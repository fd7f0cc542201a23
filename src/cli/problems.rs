//! `zoview problems new`.

use std::io::Write;
use std::path::Path;

use super::failure::Failure;
use super::output::Destination;
use crate::error::ensure;
use crate::files::problem_file;

pub fn new(name: &Path, force: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let stem = name.file_name().unwrap_or_default().to_string_lossy();
    let stem = stem.strip_suffix(".ron").unwrap_or(&stem);
    let is_plain = stem.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    ensure!(
        is_plain && !stem.is_empty() && !stem.starts_with('-'),
        "a problem's name may have letters, digits, - and _"
    );
    let files = problem_file::template(stem).map(|(file, text)| (name.with_file_name(file), text));
    let places = files.iter().map(|(path, _)| Destination::new(path, force));
    let places: Vec<_> = places.collect::<Result<_, _>>()?;
    for (place, (_, text)) in places.iter().zip(&files) {
        place.write(Ok(text.clone().into_bytes()))?;
    }
    let [problem, script] = files.each_ref().map(|(path, _)| path.display());
    writeln!(out, "Put your model in {script} and its variables in {problem}. Then:")?;
    Ok(writeln!(out, "  zoview problems check {problem}\n  zoview --problem {problem}")?)
}
