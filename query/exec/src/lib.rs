//! The executor: it runs a plan, an operator at a time, on vectors of sequences.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod batch;
mod context;
mod evaluate;
mod execution;
mod expressions;
mod join;
mod matching;
mod operators;
mod planned;
mod project;
mod routines;
mod rows;
mod survey;
mod trace;
mod xquery;

pub use execution::Execution;
pub use planned::Planned;
pub use project::{KEY_METADATA, XML_METADATA, array, data_type, table, text_array};
pub use xquery::XQuery;
