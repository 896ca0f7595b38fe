//! The data as flat tables. `layout` decides where each slot's nodes go and lists each table's
//! rows; the cells are read from the columns only when a batch is asked for.

mod cells;
mod columns;
mod layout;
mod names;
mod relationships;
mod row;

use std::fmt;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{Schema, SchemaRef};
use vertq_functions::Environment;
use vertq_semantic::model::{Links, Structure};
use vertq_semantic::runtime::{Runtime, Thresholds};
use vertq_semantic::{Corpus, guarded};

use self::cells::{Column, Shared};
use self::columns::{Builder, Draft};
use self::layout::Layout;
use self::names::Distinct;
use self::row::Row;
use crate::Result;

const BATCH_ROWS: usize = 8192;
/// A wide table has shorter batches.
const BATCH_CELLS: usize = 1 << 20;

/// One of the tables that [`Database::tables`](crate::Database::tables) gives. A clone shares the data.
#[derive(Clone)]
pub struct Table {
    name: String,
    schema: SchemaRef,
    rows: Arc<[Vec<Row>]>,
    columns: Arc<[Column]>,
    shared: Arc<Shared>,
}

impl Table {
    /// A name that is safe for a file and differs from every other table's, even ignoring case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names and types of the columns, none of which is nested.
    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    /// The number of rows in all batches.
    pub fn rows(&self) -> usize {
        self.rows[0].len()
    }

    /// The rows. Each batch is extracted when it is asked for.
    pub fn batches(&self) -> impl Iterator<Item = Result<RecordBatch>> + Send + use<> {
        let Self { schema, rows, columns, shared, .. } = self.clone();
        let length = (BATCH_CELLS / self.columns.len()).clamp(1, BATCH_ROWS);
        (0..self.rows()).step_by(length).map(move |start| {
            let range = start..rows[0].len().min(start + length);
            let array = |column: &Column| column.array(&shared, &rows, range.clone());
            let arrays = guarded(|| columns.iter().map(array).collect())?;
            Ok(RecordBatch::try_new(schema.clone(), arrays).expect("columns have their types"))
        })
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("name", &self.name).finish_non_exhaustive()
    }
}

pub(super) fn all(corpus: &Arc<Corpus>) -> Result<Vec<Table>> {
    let (data, declared) = (&corpus.data, corpus.model.declared());
    let mut structure = Structure::new(data, &corpus.model);
    let layout = Layout::new(corpus, &structure);
    let environment =
        Environment::new(corpus.clone(), Runtime::new(1, Thresholds::default(), None));
    let rows = layout.rows(data, &environment.runtime, &mut structure)?;
    let builder = Builder::new(data, &structure, &layout);
    let mut drafts = builder.drafts(rows);
    if !declared.relationships.is_empty() {
        let links = Links::keys(data, &corpus.model, &structure);
        let related = declared.relationships.iter();
        let related = related.flat_map(|own| relationships::drafts(&builder, &links, own, &drafts));
        drafts.extend(related.collect::<Vec<_>>());
    }

    let mut taken = Distinct::default();
    let names: Vec<_> =
        drafts.iter().map(|draft| taken.name(names::for_file(&draft.name))).collect();
    let shared = Arc::new(Shared { environment, table_names: names.clone() });
    let table = |(Draft { rows, columns, .. }, name): (Draft, String)| {
        let mut taken = Distinct::default();
        let fields = columns.iter().map(|column| column.field(taken.name(column.name.clone())));
        let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
        Table { name, schema, rows: rows.into(), columns: columns.into(), shared: shared.clone() }
    };
    Ok(drafts.into_iter().zip(names).map(table).collect())
}
