//! The ways a command ends early, each with its message and exit status.

use std::fmt::Display;
use std::io;

pub(crate) const FAILED: u8 = 1;
pub(crate) const BAD_USAGE: u8 = 2;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) enum Failure {
    /// Options that cannot work together.
    Usage(String),
    /// A bad query, input or output. The message is complete.
    Error(String),
    /// The reader has all it wants, as with `| head`.
    ClosedPipe,
    /// The signal of this number arrived, and the host's handler let the process live.
    Interrupted(u8),
}

impl Failure {
    pub(crate) fn writing(destination: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Error(format!("{destination}: cannot write: {error}")),
        }
    }
}

impl From<vertq::Error> for Failure {
    fn from(error: vertq::Error) -> Self {
        Self::Error(error.to_string())
    }
}
