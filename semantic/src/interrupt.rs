//! Leaving a query from the middle of a kernel.
//!
//! Any read of a mapped array may find damage. Returning a `Result` from every read would put a
//! branch and a `?` in every inner loop, so the reader unwinds to the public API instead, which
//! turns the cause into an error. `resume_unwind` skips the panic hook, so nothing is printed.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;

use vertq_values::{Error, ErrorKind, Result, shown_path};

#[derive(Debug)]
pub enum Interrupt {
    /// The bytes at `offset` in `file` do not match their checksum.
    Damaged {
        file: PathBuf,
        offset: usize,
    },
    Cancelled,
}

impl Interrupt {
    #[cold]
    pub fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }

    /// Runs `work`, and returns the interrupt if one was raised. Panics pass through.
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Interrupt> {
        // Shared state is write-once, so an unwind cannot leave it half changed.
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
            Ok(interrupt) => *interrupt,
            Err(panic) => resume_unwind(panic),
        })
    }
}

impl From<Interrupt> for Error {
    fn from(interrupt: Interrupt) -> Self {
        match interrupt {
            Interrupt::Cancelled => Self::new(ErrorKind::Cancelled, "cancelled"),
            Interrupt::Damaged { file, offset } => {
                let file = shown_path(&file);
                let cause = format!("the bytes from {offset} on do not match their checksum");
                Self::new(ErrorKind::Store, format!("{file}: the store is damaged: {cause}"))
            }
        }
    }
}

/// Runs work that reads columns, which may find damage or be cancelled.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    Interrupt::catch(work)?
}
