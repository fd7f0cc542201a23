//! Bounded reading, and writing that never leaves half a file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::rc::Rc;

use tempfile::NamedTempFile;

use crate::error::{Error, ensure, invalid};
use crate::work::Wait;

thread_local! {
    /// For a host without a file system: the only files that there are, by name.
    static HELD: RefCell<Option<HeldFiles>> = const { RefCell::new(None) };
}

pub type HeldFiles = BTreeMap<String, Rc<[u8]>>;

/// Runs `work` with these files in place of the file system. Folders in a path are ignored.
#[cfg(any(test, feature = "web"))]
pub fn with_only<T>(files: &HeldFiles, work: impl FnOnce() -> T) -> T {
    let before = HELD.replace(Some(files.clone()));
    let result = work();
    HELD.set(before);
    result
}

/// Reads a whole file of at most `limit` bytes. `-` is standard input.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let too_large =
        || invalid!("it is larger than the limit of {} MiB; keep only what is needed", limit >> 20);
    let unreadable = |error: io::Error| invalid!("cannot read it: {error}");
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let held = HELD.with_borrow(|files| files.as_ref().map(|files| files.get(&*name).cloned()));
    let source: Box<dyn Read> = if let Some(held) = held {
        let missing = || invalid!("the page does not have this file; drop it on the page");
        Box::new(io::Cursor::new(held.ok_or_else(missing)?))
    } else if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let metadata = path.metadata().map_err(unreadable)?;
        ensure!(!metadata.is_dir(), "it is a folder; name a file inside it");
        if metadata.len() > limit {
            return Err(too_large());
        }
        Box::new(File::open(path).map_err(unreadable)?)
    };
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// A file's name without its folder and extension.
pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

type Writing<'out> = Pin<Box<dyn Future<Output = io::Result<()>> + 'out>>;
type Content = Box<dyn FnOnce(&mut dyn Write) -> Writing + Send>;

/// A file that is to be written under a name that is still free.
pub struct NewFile {
    pub stem: String,
    pub extension: &'static str,
    pub content: Content,
}

impl NewFile {
    /// `write` may come in slices.
    pub fn new(
        stem: String,
        extension: &'static str,
        write: impl AsyncFnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> Self {
        Self { stem, extension, content: Box::new(|out| Box::pin(write(out))) }
    }

    /// Returns the name that it got.
    pub fn write_in(self, folder: &Path) -> Result<String, Error> {
        let Self { stem, extension, content } = self;
        let path = Draft::write(folder, |out| content(out).wait())
            .and_then(|draft| draft.keep_under_free_name(folder, &stem, extension))
            .map_err(|error| invalid!("Could not write {stem}.{extension}: {error}"))?;
        Ok(path.file_name().unwrap_or_default().to_string_lossy().into_owned())
    }
}

/// A complete file that has no name yet. Dropping it removes it.
pub struct Draft(NamedTempFile);

impl Draft {
    /// `folder` must be where the file will end up, so that naming it is atomic.
    pub fn write(
        folder: &Path,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        // As for any new file, the umask narrows this.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        // Only the kind is kept: the message would name a temporary file that the user never sees.
        let file = builder.prefix(".zoview").tempfile_in(folder).map_err(|error| error.kind())?;
        let mut out = BufWriter::new(file.as_file());
        content(&mut out)?;
        out.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
        Ok(Self(file))
    }

    /// Names the file `STEM.EXT` or, if that is taken, `STEM-2.EXT` and so on.
    pub fn keep_under_free_name(
        self,
        folder: &Path,
        stem: &str,
        extension: &str,
    ) -> io::Result<PathBuf> {
        let (mut file, mut path) = (self.0, folder.join(format!("{stem}.{extension}")));
        let mut number = 1_u64;
        loop {
            file = match file.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => taken.file,
                Err(failure) => return Err(failure.error),
            };
            number += 1;
            path = folder.join(format!("{stem}-{number}.{extension}"));
        }
    }
}

/// Where `path` leads if it is a link, even one to a file that is not there yet.
fn target(path: &Path) -> io::Result<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let end = std::iter::successors(Some(path.to_owned()), follow).take(40).last();
    let circular = || io::Error::other("its links go round in a circle");
    end.filter(|end| !end.is_symlink()).ok_or_else(circular)
}

/// Writes `path` atomically. An existing file is replaced only if `replace` says so, and then keeps
/// its permissions and any links to it.
pub fn write(path: &Path, replace: bool, bytes: &[u8]) -> io::Result<()> {
    let path = &if replace { target(path)? } else { path.to_owned() };
    let permissions = path.metadata().ok().filter(|_| replace).map(|old| old.permissions());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let Draft(file) = Draft::write(folder.unwrap_or(Path::new(".")), |_| Ok(()))?;
    // Before the content, which may be private.
    permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
    file.as_file().write_all(bytes).and_then(|()| file.as_file().sync_all())?;
    let named = if replace { file.persist(path) } else { file.persist_noclobber(path) };
    named.map(drop).map_err(|failure| failure.error)
}

/// `name` reduced to what is safe in a file name on every system.
pub fn safe_stem(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "prices".to_owned() } else { words.join("-").chars().take(48).collect() }
}
