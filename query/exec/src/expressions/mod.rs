//! The expressions that need more than a kernel.

pub mod ancestors;
pub mod apply;
pub mod attempt;
pub mod axes;
pub mod branches;
pub mod codes;
pub mod documents;
pub mod invariant;
pub mod logic;
pub mod map;
pub mod navigate;
mod node_test;
pub mod path;
pub mod predicates;
mod ranges;
pub mod reduce;
