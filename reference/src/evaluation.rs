//! From documents and the text of a query to its rows.

use crate::{Result, Settings, syntax, table, tree, xpath};

/// The rows of `query` over `documents` (name and XML, in load order), as in JSON Lines output.
///
/// A number is computed exactly but given as the nearest `f64`, unless it is a 64-bit integer.
pub fn evaluate(
    documents: &[(&str, &str)],
    query: &str,
    settings: &Settings,
) -> Result<Vec<serde_json::Value>> {
    let tree = tree::Tree::parse(documents)?;
    let query = syntax::parse(query, settings, &tree.prefixes)?;
    let evaluator = xpath::Evaluator { tree: &tree, settings };
    Ok(table::answer(&evaluator, &query)?.iter().map(table::Cell::to_json).collect())
}
