//! The result of an XQuery.

use std::borrow::Cow;
use std::fmt;
use std::io::Write;

use vertq_functions::serialize::{Parameters, serialize, serialize_to, write_items};
use vertq_functions::vector::Items;
use vertq_functions::{Environment, Item};

use super::prepared::XQuery;
use crate::output::names_alike;
use crate::{Answer, Error, Result};

const BATCH_ROWS: usize = 1 << 16;

/// The items that an [`XQuery`] gives, to be made a table or written as text.
pub struct Sequence {
    pub(super) query: XQuery,
    pub(super) environment: Environment,
    pub(super) parameters: Parameters,
    pub(super) items: Items,
}

impl Sequence {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// What the user should know, such as a name that occurs only in another namespace.
    pub fn notes(&self) -> Vec<String> {
        self.environment.runtime.notes()
    }

    /// The items as a table. A map is a row, with its keys as columns; any other item is a row of
    /// one column, `value`. A node gives its value, trimmed and typed.
    pub fn to_answer(&self) -> Result<Answer> {
        let all = self.query.attempt(|| vertq_exec::table(&self.environment, &self.items))?;
        let batch = |start| all.slice(start, BATCH_ROWS.min(all.num_rows() - start));
        let batches = (0..all.num_rows()).step_by(BATCH_ROWS).map(batch).collect();
        let notes = [self.notes(), names_alike(all.schema_ref().fields())].concat();
        Ok(Answer { schema: all.schema(), batches, notes })
    }

    /// The items as the query's `output:` options say: by default as XML, one to a line.
    pub fn to_text(&self) -> Result<String> {
        self.query.attempt(|| serialize(&self.environment, &self.boxed(), &self.parameters))
    }

    /// Writes [`Self::to_text`] and a newline, in the query's output encoding and in large pieces.
    pub fn serialize(&self, out: impl Write) -> Result<()> {
        let write = &mut writing(out);
        self.query
            .attempt(|| serialize_to(&self.environment, &self.boxed(), &self.parameters, write))
    }

    /// Writes a line of JSON for each item, with its `type` and its `value`.
    pub fn write_items(&self, out: impl Write) -> Result<()> {
        self.query.attempt(|| write_items(&self.environment, &self.boxed(), &mut writing(out)))
    }

    fn boxed(&self) -> Cow<'_, [Item]> {
        self.items.as_boxed().map_or_else(|| self.items.clone().into_vec().into(), Cow::from)
    }
}

fn writing(mut out: impl Write) -> impl FnMut(&[u8]) -> Result<()> {
    move |bytes| out.write_all(bytes).map_err(|error| Error::output("the result", error))
}

impl fmt::Debug for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sequence").field("len", &self.len()).finish_non_exhaustive()
    }
}
