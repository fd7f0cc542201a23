//! What commands send elsewhere than to standard output: notices and files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::args::PlotArgs;
use super::failure::Failure;
use crate::error::{Error, ensure};
use crate::figure::Figure;
use crate::figure::image::ImageFormat;
use crate::files::io::write;
use crate::text::printable;
use crate::work::Wait;

/// More panels than this are too small to read on one slide.
const MOST_PANELS: usize = 12;

pub fn notify(notices: impl IntoIterator<Item: Display>) {
    for notice in notices {
        notify_in_lines(&printable(&notice.to_string()));
    }
}

/// For text whose lines are already fit for a terminal.
pub fn notify_in_lines(notice: &str) {
    // A notice is not worth failing for.
    let _ = writeln!(io::stderr(), "note: {notice}");
}

/// A file to write once the work is done. It is checked first, so that the work is not wasted.
pub struct Destination<'a> {
    path: &'a Path,
    replace: bool,
}

impl<'a> Destination<'a> {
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

    pub fn write(&self, bytes: io::Result<Vec<u8>>) -> Result<(), Failure> {
        let name = self.path.display();
        let written = bytes.and_then(|bytes| write(self.path, self.replace, &bytes));
        written.map_err(|error| Failure::System(format!("cannot write {name}: {error}")))?;
        notify([format!("wrote {name}")]);
        Ok(())
    }
}

pub struct PlotFile<'a>(Destination<'a>, ImageFormat);

impl PlotArgs {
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
