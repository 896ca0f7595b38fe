//! What a signal handler leaves for the rest of the program.

use std::sync::atomic::AtomicU8;

/// The signal that is being held back, or zero.
pub(super) static PENDING: AtomicU8 = AtomicU8::new(0);
