//! What only vertq's own Python package needs. None of it is a promise.
//!
//! Most is for Spark, which loads each partition of a collection as a database of its own:
//! [`survey`] each, merge their [`Facts`] in order, and get each one's [`rows`].

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use arrow_array::RecordBatch;
use arrow_schema::{Schema, SchemaRef};
use vertq_semantic::model::Declared;

use crate::exec::arrow_fields;
use crate::output::plain;
pub use crate::plan::bind::Facts;
use crate::plan::bind::{Partition, bind};
use crate::plan::tree::Output;
use crate::{AnswerStream, Database, Error, ErrorKind, Query, QueryOptions, Result, Source};

/// Where the columns that all partitions share come from.
#[derive(Clone, Debug)]
pub enum Typing {
    /// The merged facts of all partitions.
    Facts(Arc<Facts>),
    /// The user's schema. Integers, floats and decimals come out at their widest.
    Schema(SchemaRef),
}

impl From<Typing> for Partition {
    fn from(typing: Typing) -> Self {
        match typing {
            Typing::Facts(facts) => Self::Pooled(facts),
            Typing::Schema(schema) => Self::Given(schema),
        }
    }
}

impl Facts {
    /// For another process of the same release.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every map has text keys")
    }

    /// Reads what [`Self::to_json`] wrote.
    pub fn from_json(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(|error| {
            Error::new(ErrorKind::Input, format!("a partition's survey is not valid: {error}"))
        })
    }
}

/// All that the query's columns depend on in one partition.
pub fn survey(database: &Database, query: &Query, options: &QueryOptions) -> Result<Facts> {
    let found = Arc::<Mutex<Facts>>::default();
    columns(database, query, options, Partition::Surveyed(found.clone()))?;
    let mut facts = std::mem::take(&mut *found.lock().unwrap_or_else(PoisonError::into_inner));
    facts.documents = database.corpus.data.documents().len() as u64;
    facts.labelled_nodes = database.labelled_nodes();
    Ok(facts)
}

/// The columns of every partition. It reads no data, and refuses a query that cannot be split.
pub fn schema(query: &Query, options: &QueryOptions, typing: Typing) -> Result<SchemaRef> {
    let nothing = Database::from_segments(Vec::new(), Declared::default(), Vec::new())?;
    columns(&nothing, query, options, typing.into())
}

/// One partition's rows. A value that does not fit is an error of the batch that has it.
pub fn rows(
    database: &Database,
    query: &Query,
    options: &QueryOptions,
    typing: Typing,
) -> Result<AnswerStream> {
    database.start(query, &in_partition(options, typing.into()), false)
}

fn in_partition(options: &QueryOptions, partition: Partition) -> QueryOptions {
    let mut options = options.clone();
    options.settings.partition = Some(partition);
    options
}

fn columns(
    database: &Database,
    query: &Query,
    options: &QueryOptions,
    partition: Partition,
) -> Result<SchemaRef> {
    let context = database.context(query, &in_partition(options, partition));
    let (knowledge, settings) = (context.corpus.knowledge(), &context.settings);
    query.attempt(|| {
        match bind(&query.syntax, &context.text, knowledge, settings, &context)?.0.output {
            Output::Rows(block) => Ok(Schema::new(arrow_fields(&block.fields)).into()),
            Output::Groups(_) => unreachable!("a partition's groups are refused"),
        }
    })
}

/// The files of a path, folder or glob, in load order: each one's path, its bytes unless it is a
/// stream, and whether it was found in a folder.
pub fn files(path: &Path) -> Result<Vec<(PathBuf, Option<u64>, bool)>> {
    let files = vertq_xml::list(path)?.into_iter();
    Ok(files.map(|file| (file.path, file.size, file.in_folder)).collect())
}

/// A file that was found in a folder, and so need not be XML.
pub fn found_in_folder(path: PathBuf) -> Source {
    Source(vertq_xml::Input::Found(path))
}

/// The same rows with plain strings for views, which keep all the database's text alive.
pub fn with_plain_strings(
    schema: &SchemaRef,
    batches: &[RecordBatch],
) -> Result<(SchemaRef, Vec<RecordBatch>)> {
    let (schema, mut pieces) = (plain::schema(schema), Vec::new());
    let mut keep = |piece: &RecordBatch| {
        pieces.push(piece.clone());
        Ok(())
    };
    for batch in batches {
        plain::for_each_piece(batch, &schema, &mut keep)
            .map_err(|error| Error::new(ErrorKind::Limit, error.to_string()))?;
    }
    Ok((schema, pieces))
}
