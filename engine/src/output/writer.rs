//! The public writer: checks batches and hands them to the format's encoder.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, FieldRef, SchemaRef};
use vertq_store::destination::{self, PendingFile};
use vertq_values::stack::with_room;

use super::column::Column;
use super::csv::Csv;
use super::ipc::Ipc;
use super::json::{Json, Layout};
use super::parquet::Parquet;
use super::sink::Sink;
use super::table::Table;
use super::xml::Xml;
use super::{Delimiter, Encoder, Format};

/// Writes the batches of an answer in one [`Format`], holding little in memory.
///
/// The output is complete only after [`finish`](Self::finish). Errors are [`io::Error`]s.
///
/// ```
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// use vertq::{Database, Format, Writer};
///
/// let answer = Database::from_bytes("shop.xml", "<shop><n>2</n><n>3</n></shop>")?.query("//n")?;
/// let mut csv = Vec::new();
/// let mut writer = Writer::new(&mut csv, Format::Csv, answer.schema().clone())?;
/// for batch in answer.batches() {
///     writer.write(batch)?;
/// }
/// writer.finish()?;
/// assert_eq!(csv, b"n\n2\n3\n");
/// # Ok(())
/// # }
/// ```
pub struct Writer<'a> {
    // Declared before `pending`, so that the file is closed before it is removed.
    encoder: Box<dyn Encoder + 'a>,
    pending: Option<PendingFile>,
    schema: SchemaRef,
    depth: usize,
    failed: bool,
}

impl<'a> Writer<'a> {
    /// A writer to `out`, which needs no buffer of its own.
    ///
    /// Fails if the format cannot hold a column of `schema`.
    pub fn new(out: impl Write + Send + 'a, format: Format, schema: SchemaRef) -> io::Result<Self> {
        let depth = nesting(schema.fields());
        with_room(depth, || Self::start(Box::new(out), format, schema, depth))
    }

    fn start(
        out: Box<dyn Write + Send + 'a>,
        format: Format,
        schema: SchemaRef,
        depth: usize,
    ) -> io::Result<Self> {
        if !matches!(format, Format::Arrow | Format::Parquet) {
            Column::of_batch(&RecordBatch::new_empty(schema.clone()))?;
        }
        let encoder: Box<dyn Encoder + 'a> = match format {
            Format::Table => Box::new(Table::new(Sink::new(out), &schema)),
            Format::Csv => Box::new(Csv::new(Sink::new(out), schema.clone(), Delimiter::COMMA)),
            Format::Tsv => Box::new(Csv::new(Sink::new(out), schema.clone(), Delimiter::TAB)),
            Format::JsonLines => Box::new(Json::new(Sink::new(out), Layout::Lines)),
            Format::Json => Box::new(Json::new(Sink::new(out), Layout::Array)),
            Format::Xml => Box::new(Xml::new(Sink::new(out), &schema)),
            Format::Arrow => Box::new(Ipc::new(out, &schema)?),
            Format::Parquet => Box::new(Parquet::new(out, &schema)?),
        };
        Ok(Self { encoder, pending: None, schema, depth, failed: false })
    }

    /// A writer to the file at `path`, which is never left half-written.
    ///
    /// Rows go to a temporary file beside it. [`finish`](Self::finish) renames that file, and
    /// dropping the writer removes it. A device or a pipe is written directly.
    pub fn create(path: impl AsRef<Path>, format: Format, schema: SchemaRef) -> io::Result<Self> {
        let (file, pending) = destination::open(path.as_ref())?;
        Ok(Self { pending, ..Self::new(file, format, schema)? })
    }

    /// Whether CSV or TSV text that a spreadsheet would run as a formula gets a leading apostrophe.
    /// It does by default. Other formats are not affected.
    #[must_use]
    pub fn guard_formulas(mut self, on: bool) -> Self {
        self.encoder.guard_formulas(on);
        self
    }

    /// Puts this between the fields of CSV or TSV. Other formats are not affected.
    #[must_use]
    pub fn delimiter(mut self, delimiter: Delimiter) -> Self {
        self.encoder.delimiter(delimiter);
        self
    }

    /// Whether CSV or TSV starts with a byte order mark, which tells Excel that it is UTF-8. By
    /// default it does not. Other formats are not affected.
    #[must_use]
    pub fn byte_order_mark(mut self, on: bool) -> Self {
        self.encoder.byte_order_mark(on);
        self
    }

    /// Writes the rows of `batch`, which must have the writer's column names and types.
    pub fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        self.check_intact()?;
        let (expected, given) = (self.schema.fields(), batch.schema_ref().fields());
        let same = expected.len() == given.len()
            && (expected.iter().zip(given))
                .all(|(a, b)| a.name() == b.name() && a.data_type() == b.data_type());
        let written = if same {
            with_room(self.depth, || self.encoder.write(batch))
        } else {
            Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the batch's columns differ from those that the writer was made for",
            ))
        };
        self.failed = written.is_err();
        written
    }

    /// Completes the output, and returns notes on any value that had to be changed.
    ///
    /// Fails if a write has failed, since rows would be missing.
    pub fn finish(self) -> io::Result<Vec<String>> {
        self.check_intact()?;
        let notes = with_room(self.depth, || self.encoder.finish())?;
        if let Some(pending) = self.pending {
            pending.commit()?;
        }
        Ok(notes)
    }

    fn check_intact(&self) -> io::Result<()> {
        if self.failed {
            return Err(io::Error::other("the output is incomplete: an earlier write failed"));
        }
        Ok(())
    }
}

/// How deeply lists and structs nest in these fields.
fn nesting(fields: &[FieldRef]) -> usize {
    let mut pending: Vec<_> = fields.iter().map(|field| (field, 0)).collect();
    let mut deepest = 0;
    while let Some((field, depth)) = pending.pop() {
        deepest = deepest.max(depth);
        match field.data_type() {
            DataType::List(item) => pending.push((item, depth + 1)),
            DataType::Struct(inner) => pending.extend(inner.iter().map(|field| (field, depth + 1))),
            _ => {}
        }
    }
    deepest
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("schema", &self.schema).finish_non_exhaustive()
    }
}
