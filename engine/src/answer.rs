//! Results, whole or as a stream.

use std::fmt;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use vertq_exec::Execution;
use vertq_values::stack::with_room;

use crate::output::{flat_schema, flatten, names_alike};
use crate::{Error, Query, Result};

/// The whole result of a query, in Arrow batches.
///
/// Text columns are views of the database's own text, which they keep alive.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) schema: SchemaRef,
    pub(crate) batches: Vec<RecordBatch>,
    pub(crate) notes: Vec<String>,
}

impl Answer {
    /// The names and types of the columns. A twig query's do not depend on the rows found.
    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    /// The rows. There may be no batch if there are none.
    pub fn batches(&self) -> &[RecordBatch] {
        &self.batches
    }

    /// The number of rows in all batches.
    pub fn rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    /// What the user should know: rows dropped, values that are not numbers, misspelt names.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// The result of a query, extracted a few batches at a time. It is a [`RecordBatchReader`].
pub struct AnswerStream {
    execution: Execution,
    query: Query,
    schema: SchemaRef,
    flat: bool,
    failure: Option<Error>,
}

impl AnswerStream {
    pub(crate) fn new(execution: Execution, query: Query, flat: bool) -> Self {
        let schema = if flat {
            with_room(query.syntax.depth, || flat_schema(&execution.planned.schema))
        } else {
            execution.planned.schema.clone()
        };
        Self { execution, query, schema, flat, failure: None }
    }

    /// The names and types of the columns.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// The next batch, or `None` after the last. After an error, it gives that error again.
    pub fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        // Going on would leave out the rows of the batch that failed.
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        let batch = self.query.attempt(|| self.execution.next_batch());
        self.failure = batch.as_ref().err().cloned();
        Ok(batch?.map(|batch| self.shaped(batch)))
    }

    /// The notes so far; see [`Answer::notes`]. They are complete after the last batch.
    pub fn notes(&self) -> Vec<String> {
        [self.execution.planned.notes(), names_alike(self.schema.fields())].concat()
    }

    pub(crate) fn execution(&mut self) -> &mut Execution {
        &mut self.execution
    }

    pub(crate) fn rest(&mut self) -> Result<Answer> {
        let batches = self.query.attempt(|| self.execution.all_batches())?;
        let batches = batches.into_iter().map(|batch| self.shaped(batch)).collect();
        Ok(Answer { schema: self.schema(), batches, notes: self.notes() })
    }

    fn shaped(&self, batch: RecordBatch) -> RecordBatch {
        if self.flat { with_room(self.query.syntax.depth, || flatten(&batch)) } else { batch }
    }
}

impl Iterator for AnswerStream {
    type Item = Result<RecordBatch, ArrowError>;

    /// An error is an [`ArrowError::ExternalError`] that holds an [`Error`], and ends the stream.
    fn next(&mut self) -> Option<Self::Item> {
        let next = if self.failure.is_some() { None } else { self.next_batch().transpose() }?;
        Some(next.map_err(|error| ArrowError::ExternalError(error.into())))
    }
}

impl RecordBatchReader for AnswerStream {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}

impl fmt::Debug for AnswerStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnswerStream").field("schema", &self.schema).finish_non_exhaustive()
    }
}
