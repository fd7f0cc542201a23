//! Flushes a file to its disk, on any kind of file system. Journals and saved files both use it.

use std::fs::File;
use std::io;

/// Waits until what has been written to `file` is as safe as its file system can make it.
///
/// On macOS, [`File::sync_all`] asks the drive to empty its cache too (`F_FULLFSYNC`). A network
/// share refuses that, and takes only a plain `fsync`. Some file systems take neither, and that is
/// no reason to refuse to save on them.
pub fn flush(file: &File) -> io::Result<()> {
    let flushed = file.sync_all();
    #[cfg(unix)]
    let flushed = match flushed {
        Err(error) if is_unsupported(&error) => rustix::fs::fsync(file).map_err(io::Error::from),
        other => other,
    };
    match flushed {
        Err(error) if is_unsupported(&error) => Ok(()),
        other => other,
    }
}

/// Returns whether `error`, from flushing or locking a file, says only that the file system has no
/// such operation. The error's kind does not tell, since Rust gives macOS's `ENOTSUP` no kind.
pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if let Some(number) = rustix::io::Errno::from_io_error(error) {
        use rustix::io::Errno;
        let refusals = [
            Errno::NOTSUP,
            Errno::OPNOTSUPP,
            Errno::NOSYS,
            Errno::NOTTY,
            Errno::INVAL,
            Errno::NOLCK,
        ];
        return refusals.contains(&number);
    }
    error.kind() == io::ErrorKind::Unsupported
}
