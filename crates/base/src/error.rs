//! The error for input that cannot be used.

/// What is wrong, for a program that must react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No method, parameter or choice has that name.
    UnknownName,
    /// The parameter belongs to other methods.
    NoSuchParameter,
    /// A value is outside its range, or conflicts with another.
    InvalidValue,
    /// A variable's start, bounds or scale cannot be used, or there is no variable.
    InvalidVariable,
    /// The request was not made, or has been answered already.
    UnknownRequest,
}

/// A value, name or file that cannot be used. The message names the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    #[doc(hidden)]
    pub fn new(message: String) -> Self {
        Self { kind: ErrorKind::InvalidValue, message }
    }

    /// What is wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    #[doc(hidden)]
    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Says where the error was met.
    #[doc(hidden)]
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] from a format string.
#[macro_export]
macro_rules! invalid {
    ($($format:tt)*) => { $crate::error::Error::new(format!($($format)*)) };
}

/// Returns an [`Error`] unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($holds:expr, $($format:tt)*) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::invalid!($($format)*).into());
        }
    }};
}

pub use {ensure, invalid};
