//! Makes room for the pipes of many children under the system's limit on open files.

/// The files that zoview keeps open for each child: the child's three pipes, and one to its guard.
const FILES_PER_CHILD: u64 = 4;
/// The files that are set aside for everything else: the terminal, a journal, a file that is being
/// saved, and the extra pipes of the one child that is being started.
const OTHER_FILES: u64 = 32;

/// Returns the number of children that can run at once, which is at least 1.
pub fn most_children() -> usize {
    let children = raise_limit().saturating_sub(OTHER_FILES) / FILES_PER_CHILD;
    usize::try_from(children).unwrap_or(usize::MAX).max(1)
}

/// Raises the soft limit on open files, which is only 256 on macOS, as far as the system allows.
/// Returns the limit that is then in force. Only the first call changes anything.
#[cfg(unix)]
pub fn raise_limit() -> u64 {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    /// The limit to ask for. It is not simply the hard limit, because macOS refuses an unlimited
    /// one, and because some programs close every possible file descriptor when they start.
    const WANTED: u64 = 4096;
    static LIMIT: std::sync::LazyLock<u64> = std::sync::LazyLock::new(|| {
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let (old, new) = (current.unwrap_or(u64::MAX), maximum.unwrap_or(WANTED).min(WANTED));
        if new > old && setrlimit(Resource::Nofile, Rlimit { current: Some(new), maximum }).is_ok()
        {
            return new;
        }
        old
    });
    *LIMIT
}

/// Returns the largest number, because only Unix has such a limit.
#[cfg(not(unix))]
pub fn raise_limit() -> u64 {
    u64::MAX
}
