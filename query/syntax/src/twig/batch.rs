//! Files of named queries.

use vertq_values::{Error, Result};

use super::scanner::Parser;
use super::tree::{ExprKind, Query};

#[derive(Debug, Default)]
pub struct BatchSyntax {
    /// Default values of parameters.
    pub parameters: Vec<(String, String)>,
    pub queries: Vec<(String, Query)>,
}

/// `{ "$" name "=" literal ";" | name ":" query ";" }`; the last `;` may be left out.
pub fn parse_batch(text: &str) -> Result<BatchSyntax> {
    let mut parser = Parser::new(text);
    let mut batch = BatchSyntax::default();
    let mut names = hashbrown::HashSet::new();
    while !parser.rest().is_empty() || batch.queries.is_empty() {
        let start = parser.at;
        if parser.rest().starts_with('$') {
            let name = parser.variable()?;
            parser.expect("=")?;
            let sign = if parser.symbol("-") { "-" } else { "" };
            let value = parser.unary()?;
            let value = match value.kind {
                ExprKind::Number(digits) => format!("{sign}{digits}"),
                ExprKind::Text(text) if sign.is_empty() => text,
                _ => return Err(Error::query(&value.span, "expected a number or quoted text")),
            };
            batch.parameters.push((name, value));
        } else {
            let name = parser.name().ok_or_else(|| parser.expected("`name: query`"))?;
            // The names become file names, and some file systems ignore case.
            if !names.insert(name.to_lowercase()) {
                let message = format!("there is already a query named `{name}`");
                return Err(Error::query(&parser.span_from(start), message));
            }
            parser.expect(":")?;
            batch.queries.push((name.to_owned(), parser.query()?));
        }
        if !parser.rest().is_empty() {
            parser.expect(";")?;
        }
    }
    Ok(batch)
}
