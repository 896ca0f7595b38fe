//! The twig language.
//!
//! No word is reserved, so there is no token stream: each rule asks the scanner for what may come
//! next.

mod batch;
mod clauses;
mod expression;
mod scanner;
mod tree;

pub use batch::parse_batch;
pub use scanner::is_name;
pub use tree::*;

use vertq_values::Result;

pub fn parse(text: &str) -> Result<Query> {
    let mut parser = scanner::Parser::new(text);
    let query = parser.query()?;
    parser.expect_end()?;
    Ok(query)
}
