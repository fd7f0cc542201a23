//! The error type for input that cannot be used, and the two macros that create it.

/// The category of an [`Error`], for a program that needs to handle some errors differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No method, parameter or choice has that name.
    UnknownName,
    /// The parameter exists, but the chosen method does not have it.
    NoSuchParameter,
    /// A value is outside its range, or conflicts with another value.
    InvalidValue,
    /// A variable's start, bounds or scale cannot be used, or there is no variable.
    InvalidVariable,
    /// A search was told the answer to a request that it never made, or that was already answered.
    UnknownRequest,
}

/// A value, name or file that cannot be used. The message names the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Creates an error of the kind [`ErrorKind::InvalidValue`].
    #[doc(hidden)]
    pub fn new(message: String) -> Self {
        Self { kind: ErrorKind::InvalidValue, message }
    }

    /// Returns the category of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns this error with its kind replaced.
    #[doc(hidden)]
    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Puts `place`, such as a file name or a line number, in front of the message, so that it
    /// reads `place: message`.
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

/// Creates an [`Error`] whose message is built from the same arguments as `format!` takes.
#[macro_export]
macro_rules! invalid {
    ($($format:tt)*) => { $crate::error::Error::new(format!($($format)*)) };
}

/// Returns early from the enclosing function with an [`Error`] if the condition is false. The
/// remaining arguments give the message, as for `format!`.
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
