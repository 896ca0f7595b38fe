//! XQuery: a parsed query, running it, and its result.

mod prepared;
mod run;
mod sequence;

pub use prepared::XQuery;
pub use sequence::Sequence;
