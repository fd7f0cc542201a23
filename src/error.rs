//! The error for input that cannot be used.

/// A value, name or file that cannot be used. The message names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

impl Error {
    /// Says where the error was met.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

/// An [`Error`] from a format string.
macro_rules! invalid {
    ($($format:tt)*) => { $crate::error::Error(format!($($format)*)) };
}

/// Returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($format:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::invalid!($($format)*).into());
        }
    };
}

pub(crate) use {ensure, invalid};
