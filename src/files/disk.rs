//! The file system, for the command and the terminal: reading with a limit on size, finding the
//! user's presets, and writing that never leaves half a file.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, PersistError};
use zoview_base::error::{Error, ensure, invalid};
use zoview_lab::durable;
use zoview_programs::Program;
use zoview_work::Wait;

use super::catalog::Catalog;
use super::new_file::NewFile;
use super::preset;
use super::source::{FileSource, OrdinaryFiles, check_length};

/// The name of the file in the config folder that holds the dashboard's settings.
pub const SETTINGS: &str = "config.ron";

/// A chain of symbolic links with more paths than this is taken for a loop.
const LONGEST_LINK_CHAIN: usize = 40;

/// The machine's own files. The path `-` stands for standard input.
pub struct Disk;

impl Disk {
    /// Returns the disk without its pipes and devices, for a path that the user has not typed.
    pub fn ordinary() -> OrdinaryFiles {
        OrdinaryFiles(Arc::new(Self))
    }
}

impl FileSource for Disk {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
        let unreadable = |error: io::Error| invalid!("cannot read it: {error}");
        let input: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            let metadata = path.metadata().map_err(unreadable)?;
            ensure!(!metadata.is_dir(), "it is a folder; name a file inside it");
            check_length(metadata.len(), limit)?;
            Box::new(File::open(path).map_err(unreadable)?)
        };
        // A pipe or a device does not tell its length, so the limit applies while reading too.
        let mut bytes = Vec::new();
        input.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_length(bytes.len() as u64, limit)?;
        Ok(bytes)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn check_ordinary(&self, path: &Path) -> Result<(), Error> {
        ensure!(!path.is_dir(), "it is a folder, and not a file");
        let is_special = path == Path::new("-") || (path.exists() && !path.is_file());
        ensure!(!is_special, "it is a pipe or a device, and not an ordinary file");
        Ok(())
    }

    fn is_same_file(&self, first: &Path, second: &Path) -> bool {
        first.canonicalize().ok() == second.canonicalize().ok()
    }

    fn program_folder(&self, path: &Path) -> Result<PathBuf, Error> {
        let mut folder = std::path::absolute(path)
            .map_err(|error| invalid!("cannot find its folder: {error}"))?;
        folder.pop();
        Ok(folder)
    }

    fn check_program(&self, program: &Program) -> Result<(), Error> {
        program.check()
    }
}

/// Returns a catalog that opens paths from the disk. Beside the built-in presets, it lists the
/// `.ron` files in `config_folder` and in the folder `presets` inside it.
pub fn catalog(config_folder: Option<&Path>) -> Catalog {
    let mut catalog = Catalog::new(Arc::new(Disk));
    let Some(folder) = config_folder else { return catalog };
    let listings = folder.read_dir().into_iter().chain(folder.join("presets").read_dir());
    let files = listings.flatten().filter_map(|file| Some(file.ok()?.path()));
    let settings = folder.join(SETTINGS);
    let is_preset = |path: &PathBuf| {
        let is_ron = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron"));
        is_ron && path.is_file() && !(*path == settings && is_settings(path))
    };
    let mut paths: Vec<PathBuf> = files.filter(is_preset).collect();
    paths.sort();
    catalog.add_installed(&paths);
    catalog
}

/// Returns whether there is a file at `path`, the place of `config.ron`, that is to be read as
/// settings. A valid preset there is not: the first release let users install one by that name.
pub fn is_settings(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && preset::load(&Disk::ordinary(), path).is_err()
}

/// Writes `files` into `folder` under names that are still free, and returns those names. If any
/// name is taken, all the files get the same number. It stops at the first error.
pub fn write_in(folder: &Path, files: Vec<NewFile>) -> Result<Vec<String>, Error> {
    let is_taken = |file: &NewFile, number| {
        let name = format!("{}.{}", numbered(&file.stem, number), file.extension);
        folder.join(name).symlink_metadata().is_ok()
    };
    let mut number = 1;
    while files.iter().any(|file| is_taken(file, number)) {
        number += 1;
    }
    let write = |NewFile { stem, extension, content }| {
        let stem = numbered(&stem, number);
        let path = Draft::write(folder, |out| content(out).wait())
            .and_then(|draft| draft.keep_under_free_name(folder, &stem, extension))
            .map_err(|error| invalid!("Could not write {stem}.{extension}: {error}"))?;
        Ok(path.file_name().unwrap_or_default().to_string_lossy().into_owned())
    };
    files.into_iter().map(write).collect()
}

/// Returns `stem` itself for the `number` 1, and otherwise `STEM-NUMBER`.
fn numbered(stem: &str, number: u64) -> String {
    if number == 1 { stem.to_owned() } else { format!("{stem}-{number}") }
}

/// A temporary file whose content is complete, but which does not have its final name yet.
/// Dropping the draft deletes the file.
pub struct Draft(NamedTempFile);

impl Draft {
    /// Lets `content` write a temporary file in `folder`, and flushes the file to the disk. The
    /// folder must be the one where the file will stay, so that renaming it is atomic.
    pub fn write(
        folder: &Path,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        // Give it the permissions of any new file, which the umask narrows, and not the private
        // ones of a temporary file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        // Keep only the error's kind, since its message names a file that the user never sees.
        let file = builder.prefix(".zoview").tempfile_in(folder).map_err(|error| error.kind())?;
        let mut out = BufWriter::new(file.as_file());
        content(&mut out)?;
        durable::flush(out.into_inner().map_err(io::IntoInnerError::into_error)?)?;
        Ok(Self(file))
    }

    /// Names the file `STEM.EXT` or, if that is taken, `STEM-2.EXT` and so on. Returns its path.
    pub fn keep_under_free_name(
        self,
        folder: &Path,
        stem: &str,
        extension: &str,
    ) -> io::Result<PathBuf> {
        let (mut file, mut number) = (self.0, 1);
        loop {
            let path = folder.join(format!("{}.{extension}", numbered(stem, number)));
            file = match name_if_free(file, &path) {
                Ok(_) => return Ok(path),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => taken.file,
                Err(failure) => return Err(failure.error),
            };
            number += 1;
        }
    }
}

/// Gives `file` the name `path`, unless that name is taken.
///
/// Doing that in one step takes a special kind of renaming or a hard link, and a network share may
/// have neither. The name is then claimed with an empty file, which `file` replaces at once.
fn name_if_free(file: NamedTempFile, path: &Path) -> Result<File, PersistError> {
    let file = match file.persist_noclobber(path) {
        Err(refused) if refused.error.kind() != io::ErrorKind::AlreadyExists => refused.file,
        named => return named,
    };
    if let Err(error) = File::create_new(path) {
        return Err(PersistError { error, file });
    }
    file.persist(path).inspect_err(|_| drop(std::fs::remove_file(path)))
}

/// Follows symbolic links from `path`, and returns the first path that is not a link. Unlike
/// `canonicalize`, this works when the last link points to a file that does not exist yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    match chain.take(LONGEST_LINK_CHAIN).last() {
        Some(end) if !end.is_symlink() => Ok(end),
        _ => Err(io::Error::other("its links go round in a circle")),
    }
}

/// Returns the folder that the file at `path` is in, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes `bytes` to `path` atomically. If a file is there already, this fails unless `replace` is
/// true. A replaced file keeps its permissions, and symbolic links to it keep working.
pub fn write(path: &Path, replace: bool, bytes: &[u8]) -> io::Result<()> {
    let path = if replace { link_target(path)? } else { path.to_owned() };
    let Draft(file) = Draft::write(folder_of(&path), |_| Ok(()))?;
    // Copy the permissions while the file is still empty, since its content may be private.
    // Equal permissions are left alone, because a share that fixes them may refuse to set any.
    if replace
        && let Ok(old) = path.metadata()
        && old.permissions() != file.as_file().metadata()?.permissions()
    {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().write_all(bytes)?;
    durable::flush(file.as_file())?;
    let named = if replace { file.persist(&path) } else { name_if_free(file, &path) };
    named.map(drop).map_err(|failure| failure.error)
}
