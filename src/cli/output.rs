//! A command's output other than standard output: notices on standard error, and files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use zoview_base::error::{Error, ensure};
use zoview_charts::Figure;
use zoview_charts::image::ImageFormat;
use zoview_text::printable;
use zoview_work::Wait;

use super::args::PlotArgs;
use super::failure::Failure;
use crate::files::disk::write;

/// The most charts in one plot. More would be too small to read on a slide.
const MOST_PANELS: usize = 12;

/// Prints each notice to standard error after `note:`, with its control characters made harmless.
pub fn notify(notices: impl IntoIterator<Item: Display>) {
    for notice in notices {
        notify_in_lines(&printable(&notice.to_string()));
    }
}

/// Prints a notice to standard error unchanged, so it may span lines. The caller must have removed
/// any control characters that came from outside.
pub fn notify_in_lines(notice: &str) {
    // A command should not fail just because a notice cannot be printed.
    let _ = writeln!(io::stderr(), "note: {notice}");
}

/// A file that a command will write when its work is done. The path is checked beforehand, so that
/// a long run is not wasted on a file that may not be written.
pub struct Destination<'a> {
    path: &'a Path,
    replace: bool,
}

impl<'a> Destination<'a> {
    /// Checks that `path` is free or, if `replace`, that it is at most an ordinary file.
    pub fn new(path: &'a Path, replace: bool) -> Result<Self, Error> {
        let (name, is_new) = (path.display(), !path.exists());
        ensure!(!path.is_dir(), "{name} is a folder; name a file");
        ensure!(
            is_new || replace,
            "{name} exists; choose another name, or pass --force to replace it"
        );
        ensure!(is_new || path.is_file(), "{name} is not an ordinary file; choose another name");
        Ok(Self { path, replace })
    }

    /// Writes the file and prints a notice. An error in `bytes` is reported as a failure to write
    /// it.
    pub fn write(&self, bytes: io::Result<Vec<u8>>) -> Result<(), Failure> {
        let name = self.path.display();
        let written = bytes.and_then(|bytes| write(self.path, self.replace, &bytes));
        written.map_err(|error| Failure::System(format!("cannot write {name}: {error}")))?;
        notify([format!("wrote {name}")]);
        Ok(())
    }
}

/// The file that `--plot` names, with the image format that its extension selects.
pub struct PlotFile<'a>(Destination<'a>, ImageFormat);

impl PlotArgs {
    /// Checks and returns the file for a plot of `panels` charts, or `None` if there is no
    /// `--plot`.
    pub fn file(&self, panels: usize) -> Result<Option<PlotFile<'_>>, Error> {
        let Some(path) = &self.plot else { return Ok(None) };
        ensure!(panels <= MOST_PANELS, "--plot draws at most {MOST_PANELS} presets");
        let format = ImageFormat::of(path)?;
        Ok(Some(PlotFile(Destination::new(path, self.force)?, format)))
    }
}

impl PlotFile<'_> {
    pub fn draw(&self, figure: &Figure) -> Result<(), Failure> {
        self.0.write(figure.render(self.1).wait())
    }
}

/// Creates `folder` and any missing folders above it.
pub fn create_folder(folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Failure::System(format!("cannot create {}: {error}", folder.display())))
}
