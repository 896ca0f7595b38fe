//! Parsed queries, alone and in batches.

use std::fmt;
use std::sync::Arc;

use vertq_syntax::twig as syntax;

use crate::{Error, Result};

/// A parsed query, which can run any number of times, on any database, with any parameters.
///
/// ```
/// # fn main() -> vertq::Result<()> {
/// use vertq::{Database, Query, QueryOptions};
///
/// let db = Database::from_bytes("shop.xml", "<shop><price>12</price><price>80</price></shop>")?;
/// let cheap = Query::parse("//price[. < $most]")?;
/// assert_eq!(db.run(&cheap, &QueryOptions::new().param("most", 50))?.rows(), 1);
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct Query {
    pub(crate) syntax: Arc<syntax::Query>,
    /// The text that the spans refer to: for a query of a batch, the whole batch.
    pub(crate) text: Arc<str>,
    /// That of a batch.
    origin: Option<Arc<str>>,
    /// Values for parameters that the options leave open.
    pub(crate) defaults: Arc<[(String, String)]>,
}

impl Query {
    /// Parses a query. An error points at the place.
    pub fn parse(text: &str) -> Result<Self> {
        let syntax = syntax::parse(text).map_err(|error| error.located("query", text))?;
        Ok(Self {
            syntax: syntax.into(),
            text: text.into(),
            origin: None,
            defaults: Arc::default(),
        })
    }

    /// Parses a batch: `name: query;` for each query, `$name = value;` for each default of a
    /// parameter, and `#` comments. `origin`, such as a file name, starts each error.
    pub fn parse_batch(origin: &str, text: &str) -> Result<Vec<(String, Self)>> {
        let origin: Arc<str> = vertq_values::escape_for_terminal(origin).into();
        let batch = syntax::parse_batch(text).map_err(|error| error.located(&origin, text))?;
        let (text, defaults): (Arc<str>, Arc<[_]>) = (text.into(), batch.parameters.into());
        let prepare = |(name, syntax): (String, syntax::Query)| {
            (
                name,
                Self {
                    syntax: syntax.into(),
                    text: text.clone(),
                    origin: Some(origin.clone()),
                    defaults: defaults.clone(),
                },
            )
        };
        Ok(batch.queries.into_iter().map(prepare).collect())
    }

    /// Runs work on this query, and makes any error show its place.
    pub(crate) fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        vertq_values::stack::with_room(self.syntax.depth, || vertq_semantic::guarded(work)).map_err(
            |error: Error| error.located(self.origin.as_deref().unwrap_or("query"), &self.text),
        )
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("text", &self.text).finish_non_exhaustive()
    }
}
