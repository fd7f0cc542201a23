//! Gets a simulator's answer to the user, even if nobody is left to read the command's output.
//!
//! Whatever is printed is also copied. The copy becomes a file if the printing fails, or if it may
//! have gone unseen.

use std::io::{self, Seek, Write};
use std::path::PathBuf;

use signal_hook::consts::SIGINT;
use tempfile::SpooledTempFile;

use super::connection::Connection;
use super::failure::Failure;
use super::output::notify;
use crate::files::disk::Draft;
use crate::files::new_file::safe_stem;

/// A copy of up to this many bytes stays in memory, so that it does not depend on any disk.
const IN_MEMORY: usize = 16 << 20;

/// An output that never fails. It passes its bytes on for as long as it can, and keeps a copy.
pub struct CopiedOutput<'a> {
    out: &'a mut dyn Write,
    /// The error that ended the writing to `out`.
    error: Option<io::Error>,
    /// Whether the reader of `out` was there to take the first bytes.
    had_reader: bool,
    /// All the bytes, or None if there have been none.
    copy: Option<io::Result<SpooledTempFile>>,
}

impl Write for CopiedOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.error.is_none() {
            self.error = self.out.write_all(bytes).err();
        }
        if self.copy.is_none() && !bytes.is_empty() {
            self.flush()?;
            self.had_reader = self.error.is_none();
            self.copy = Some(Ok(SpooledTempFile::new(IN_MEMORY)));
        }
        if let Some(Ok(copy)) = &mut self.copy
            && let Err(error) = copy.write_all(bytes)
        {
            self.copy = Some(Err(error));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.error.is_none() {
            self.error = self.out.flush().err();
        }
        Ok(())
    }
}

impl<'a> CopiedOutput<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, error: None, had_reader: false, copy: None }
    }

    /// Ends the output, and returns its error. If the output was lost, or if `may_be_unseen`, the
    /// copy is saved in a file with this `extension`, which is named after `problem`.
    pub fn finish(mut self, problem: &str, extension: &str, may_be_unseen: bool) -> io::Result<()> {
        self.flush()?;
        // A reader that closes its pipe part way, as `head` does, has all that it wants.
        let is_cut_by_reader =
            |error: &io::Error| self.had_reader && error.kind() == io::ErrorKind::BrokenPipe;
        let is_lost = self.error.as_ref().is_some_and(|error| !is_cut_by_reader(error));
        if let Some(copy) = self.copy
            && (is_lost || may_be_unseen)
        {
            let stem = format!("zoview-{}-answer", safe_stem(problem));
            notify([match copy.and_then(|mut copy| save(&mut copy, &stem, extension)) {
                Ok(path) => format!("the answer is saved in {}", path.display()),
                Err(error) => format!("the answer could not be saved in a file: {error}"),
            }]);
        }
        self.error.map_or(Ok(()), Err)
    }
}

/// Saves `copy` under a free name, and returns its path. It goes into the current folder or, if
/// that cannot be written, into the home folder or the folder for temporary files.
fn save(copy: &mut SpooledTempFile, stem: &str, extension: &str) -> io::Result<PathBuf> {
    let mut save_in = |folder: PathBuf| {
        copy.rewind()?;
        let draft = Draft::write(&folder, |out| io::copy(copy, out).map(drop))?;
        draft.keep_under_free_name(&folder, stem, extension)
    };
    let mut saved = std::env::current_dir().and_then(&mut save_in);
    for folder in std::env::home_dir().into_iter().chain([std::env::temp_dir()]) {
        saved = saved.or_else(|_| save_in(folder));
    }
    saved
}

/// Returns whether standard output goes to an ordinary file, where it outlasts any terminal.
fn is_output_a_file() -> bool {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    let metadata = handle.and_then(|handle| std::fs::File::from(handle).metadata());
    metadata.is_ok_and(|metadata| metadata.is_file())
}

impl Connection {
    /// Calls `print`, which works out the command's answer and writes it to `out` in the format
    /// that has this `extension`. A simulator's answer is also saved in a file if need be.
    ///
    /// If a signal has asked the command to end, the result is then [`Failure::Signal`].
    pub fn deliver(
        &self,
        extension: &str,
        out: &mut dyn Write,
        print: impl FnOnce(&mut dyn Write) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if self.link.is_none() {
            return print(out);
        }
        let mut copied = CopiedOutput::new(out);
        let printed = print(&mut copied);
        // A terminal still takes output for a moment while its window closes or its machine shuts
        // down. Only after Ctrl-C is the user known to be watching.
        let is_from_afar = self.signal.get().is_some_and(|signal| signal != SIGINT);
        let written = copied.finish(&self.name, extension, is_from_afar && !is_output_a_file());
        printed?;
        self.check_signal()?;
        Ok(written?)
    }
}
