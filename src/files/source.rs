//! Where the bytes of a named file come from.
//!
//! Options and files name other files: `--preset` names a preset, a lesson names the presets of
//! its steps, and a lane names its method file. The code that follows such a name is given a
//! [`FileSource`], and so works alike on the disk and on the files that were dropped on the page.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use zoview_base::error::{Error, invalid};
use zoview_programs::Program;

/// The files that a host lets zoview read. Errors do not name the file, since the caller does.
pub trait FileSource: Send + Sync {
    /// Returns the whole file at `path`. Fails if it has more than `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Error>;

    /// Returns whether there is an ordinary file at `path`.
    fn is_file(&self, path: &Path) -> bool;

    /// Fails if `path` leads to something other than an ordinary file, such as a folder, a pipe or
    /// a device. A path that leads nowhere passes, since reading it reports that.
    fn check_ordinary(&self, _path: &Path) -> Result<(), Error> {
        Ok(())
    }

    /// Returns whether two paths lead to the same file.
    fn is_same_file(&self, first: &Path, second: &Path) -> bool {
        first == second
    }

    /// Returns the absolute path of the folder that holds the file at `path`, which is where a
    /// program named in that file starts. By default it fails, as for a host without processes.
    fn program_folder(&self, _path: &Path) -> Result<PathBuf, Error> {
        Err(no_programs())
    }

    /// Fails if `program` names nothing that could be started. By default it always fails, as for
    /// a host without processes.
    fn check_program(&self, _program: &Program) -> Result<(), Error> {
        Err(no_programs())
    }
}

/// The ordinary files of another source. Use this for every path that the user has not typed, such
/// as one that is named in a file. Reading a pipe or a device may never end, so zoview does that
/// only when the user asks for it.
pub struct OrdinaryFiles(pub Arc<dyn FileSource>);

impl FileSource for OrdinaryFiles {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
        self.0.check_ordinary(path)?;
        self.0.read(path, limit)
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.is_file(path)
    }
}

/// A source that has no files, for a host that opens only built-in presets and lessons.
pub struct NoFiles;

impl FileSource for NoFiles {
    fn read(&self, _path: &Path, _limit: u64) -> Result<Vec<u8>, Error> {
        Err(invalid!("no file can be opened here"))
    }

    fn is_file(&self, _path: &Path) -> bool {
        false
    }
}

fn no_programs() -> Error {
    invalid!("no program can be started here")
}

/// Fails if a file of `length` bytes is larger than `limit` bytes.
pub fn check_length(length: u64, limit: u64) -> Result<(), Error> {
    if length > limit {
        let mebibytes = limit >> 20;
        return Err(invalid!(
            "it is larger than the limit of {mebibytes} MiB; keep only what is needed"
        ));
    }
    Ok(())
}

/// Returns a file's name without its folder and its extension.
pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
