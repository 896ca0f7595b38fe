//! The ways a command ends early, each with its message and exit status.

use std::fmt::Display;
use std::io;

use crate::console;

const FAILED: u8 = 1;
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

    /// Prints the message, if there is one, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        match self {
            Self::Usage(message) => {
                console::say(&format!("error: {message}"));
                BAD_USAGE
            }
            // No prefix, so that editors find `file:line:column` at the start of the line.
            Self::Error(message) => {
                console::say(&message);
                FAILED
            }
            Self::ClosedPipe => 0,
            Self::Interrupted(signal) => 128 + signal,
        }
    }
}

impl From<vertq::Error> for Failure {
    fn from(error: vertq::Error) -> Self {
        Self::Error(error.to_string())
    }
}
