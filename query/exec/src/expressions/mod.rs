//! The expressions that need more than a kernel.

pub mod ancestors;
pub mod axes;
pub mod codes;
pub mod documents;
pub mod invariant;
pub mod logic;
pub mod map;
#[allow(dead_code)]
pub mod navigate;
mod node_test;
pub mod path;
pub mod predicates;
mod ranges;
pub mod reduce;
