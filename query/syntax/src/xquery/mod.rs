//! XQuery 3.1.
//!
//! No word is reserved, and constructors hold text, so there is no token stream: each rule asks the
//! scanner for what may come next. Prefixes are resolved on the way, and every static error is
//! raised that needs no knowledge of variables, functions or other modules.

mod branches;
mod computed;
mod direct;
mod flwor;
mod literals;
mod names;
mod namespaces;
mod operators;
mod paths;
mod primaries;
mod prolog;
mod scanner;
mod setters;
mod settings;
#[cfg(test)]
mod tests;
mod tree;
mod types;

pub use namespaces::Namespaces;
pub use settings::Settings;
pub use tree::*;

use std::collections::BTreeMap;

use vertq_values::Result;

use crate::SequenceType;
use scanner::Parser;

/// Parses a main or a library module.
pub fn parse(text: &str) -> Result<Module> {
    Parser::run(text, Parser::module)
}

/// As [`parse`], with more prefixes that are declared beforehand.
pub fn parse_with(text: &str, prefixes: &BTreeMap<String, String>) -> Result<Module> {
    Parser::run(text, |parser| {
        parser.namespaces = Namespaces::predeclaring(prefixes);
        parser.module()
    })
}

/// Parses a type with the predeclared prefixes.
pub fn sequence_type(text: &str) -> Result<SequenceType> {
    Parser::run(text, Parser::sequence_type)
}
