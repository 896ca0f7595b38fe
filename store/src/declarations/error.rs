//! The error for declarations that cannot be read, or that do not hold.

use vertq_values::{Error, ErrorKind};

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Semantics, message)
}
