//! XQuery 3.1.
//!
//! No word is reserved, and constructors hold text, so there is no token stream: each rule asks the
//! scanner for what may come next. Prefixes are resolved on the way, and every static error is
//! raised that needs no knowledge of variables, functions or other modules.

#![allow(dead_code)]

mod literals;
mod names;
mod namespaces;
mod scanner;
mod settings;
mod types;

pub use namespaces::Namespaces;
pub use settings::{DecimalFormat, Settings};

use vertq_values::Result;

use crate::SequenceType;
use scanner::Parser;

/// Parses a type with the predeclared prefixes.
pub fn sequence_type(text: &str) -> Result<SequenceType> {
    Parser::run(text, Parser::sequence_type)
}
