//! What only vertq's own command and Python package need. None of it is a promise.
//!
//! Most is for Spark, which loads each partition of a collection as a database of its own:
//! [`open`] and [`survey`] each, merge their [`Facts`] in order, and get each one's [`rows`].

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use vertq_plan::Partition;
use vertq_store::Extent;
use vertq_values::shown_path;

use crate::output::plain;
use crate::{
    AnswerStream, Database, Error, ErrorKind, LoadOptions, Query, QueryOptions, Result, Source,
    Store, XQuery,
};

pub use crate::once::open_for;
pub use vertq_plan::Facts;
pub use vertq_store::destination::open as create;
pub use vertq_xml::reads;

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
    let nothing = Database::from_segments(Vec::new());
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
    Ok(database.plan(query, &in_partition(options, partition), false)?.schema)
}

/// The least that a partition can hold: a file, or a segment of a store.
#[derive(Clone, Debug)]
pub struct Piece {
    pub path: PathBuf,
    pub bytes: u64,
    /// Found in a folder, where a file need not be XML.
    pub in_folder: bool,
    pub segment: Option<u64>,
}

/// The pieces of a file, folder, glob or store, in load order.
pub fn pieces(path: &Path) -> Result<Vec<Piece>> {
    let store = Store::new(path);
    if store.exists() {
        let piece =
            |(id, bytes)| Piece { path: path.into(), bytes, in_folder: false, segment: Some(id) };
        return Ok(store.segments()?.into_iter().map(piece).collect());
    }
    let piece = |vertq_xml::Listed { path, size, in_folder }| {
        if size.is_none() && !in_folder {
            let message = format!("{}: partitions are files, not streams", shown_path(&path));
            return Err(Error::new(ErrorKind::Input, message));
        }
        Ok(Piece { path, bytes: size.unwrap_or(0), in_folder, segment: None })
    };
    vertq_xml::list(path)?.into_iter().map(piece).collect()
}

/// Loads one partition.
pub fn open(pieces: Vec<Piece>, options: &LoadOptions) -> Result<Database> {
    let source = |Piece { path, in_folder, segment, .. }| Source::piece(path, in_folder, segment);
    Database::load(pieces.into_iter().map(source).collect(), options, Extent::Partition)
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

/// Whether the query has an `output:` option.
pub fn sets_output(query: &XQuery) -> bool {
    query.sets_output()
}

/// As [`Database::explain_plan`], for an XQuery.
pub fn xquery_plan(database: &Database, query: &XQuery, options: &QueryOptions) -> Result<String> {
    database.describe_xquery(query, options, false)
}
