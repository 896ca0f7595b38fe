//! Atomic values: parsing, casts, comparison, arithmetic and printing; and the one error type.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod comparison;
mod error;
mod message;
mod number;
mod profile;
pub mod stack;
pub mod temporal;
mod terminal;
mod whitespace;

pub use comparison::Comparison;
pub use error::{Error, ErrorKind, Result};
pub use message::{counted, excerpt, nearest, shown_path};
pub use number::{MAX_DIGITS, Number, power_of_ten};
pub use profile::{Profile, TimeUnit, ValueType};
pub use terminal::{escape_for_terminal, push_escaped};
pub use whitespace::{is_space, trim, trim_all};
