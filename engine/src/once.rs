//! Queries straight on XML, which keep only what they can reach.

use vertq_plan::lower::twig::project;
use vertq_semantic::projection::Projection;
use vertq_store::Extent;

use crate::{Answer, Database, LoadOptions, Query, QueryOptions, Result, Source};

/// A database that can answer these queries, and would give wrong answers to others.
pub fn open_for<'q>(
    queries: impl IntoIterator<Item = &'q Query>,
    sources: impl IntoIterator<Item = impl Into<Source>>,
    options: &LoadOptions,
) -> Result<Database> {
    let mut projection = Projection::default();
    for query in queries {
        query.attempt(|| {
            project(&query.syntax, &mut projection);
            Ok(())
        })?;
    }
    let sources = sources.into_iter().map(Into::into).collect();
    Database::load(sources, options, Extent::Projected(&projection))
}

impl Query {
    /// Reads the sources for this query alone, and runs it. That takes less time and memory than a
    /// [`Database`], and gives the same answer. Its notes start with those of the load.
    ///
    /// ```
    /// # fn main() -> vertq::Result<()> {
    /// use vertq::{LoadOptions, Query, QueryOptions, Source};
    ///
    /// let shop = Source::bytes("shop.xml", "<shop><price>12</price><note>...</note></shop>");
    /// let answer = Query::parse("//price")?.run_on([shop], &LoadOptions::new(), &QueryOptions::new())?;
    /// assert_eq!(answer.rows(), 1);
    /// # Ok(())
    /// # }
    /// ```
    pub fn run_on(
        &self,
        sources: impl IntoIterator<Item = impl Into<Source>>,
        loading: &LoadOptions,
        options: &QueryOptions,
    ) -> Result<Answer> {
        let database = open_for([self], sources, loading)?;
        let mut answer = database.run(self, options)?;
        answer.notes.splice(..0, database.notes().iter().cloned());
        Ok(answer)
    }
}
