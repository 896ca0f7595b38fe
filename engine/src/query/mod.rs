//! Query text to a syntax tree with spans.
//!
//! No word is reserved, so there is no token stream: each rule asks the scanner for what may come
//! next.

mod batch;
mod clauses;
mod expression;
mod scanner;
pub mod syntax;

pub use batch::parse_batch;
pub use scanner::is_name;

use crate::Result;

/// How deeply brackets, blocks and operators may nest.
pub const MAX_NESTING: usize = 256;

pub fn parse(text: &str) -> Result<syntax::Query> {
    let mut parser = scanner::Parser::new(text);
    let query = parser.query()?;
    parser.expect_end()?;
    Ok(query)
}
