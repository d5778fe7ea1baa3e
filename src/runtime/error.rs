use std::fmt;

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is outside what is allowed.
    InvalidArgument,
    /// A pointer that is needed is NULL.
    NullPointer,
    /// An input holds NaN or Inf.
    NotFinite,
    /// The equation has no unique solution.
    Singular,
    /// An iteration reached its cap.
    NoConvergence,
    /// The job does not fit in memory.
    OutOfMemory,
    /// The result does not fit in a double.
    Overflow,
    /// The caller asked to stop.
    Cancelled,
    /// An argument is past a documented limit.
    Limit,
    /// A bug in the library.
    Internal,
}

/// A failure, with a message that names the argument and what is allowed.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Begin `message` with the argument's C name: the MATLAB side swaps in its own.
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message }
    }

    /// Why the call failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// `Err` of the given kind, with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        Err($crate::runtime::Error::new($crate::runtime::ErrorKind::$kind, format!($($message)+)))
    };
}

/// Returns `fail!(...)` unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        match $condition {
            true => {}
            false => return $crate::runtime::fail!($kind, $($message)+),
        }
    };
}

pub(crate) use {ensure, fail};
