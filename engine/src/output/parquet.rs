//! Parquet, with the settings that the most readers accept.

use std::io::{self, Write};

use arrow_array::RecordBatch;
use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;

use super::{Encoder, plain};

/// A row group is held in memory until it is full.
const ROW_GROUP_BYTES: usize = 64 << 20;

pub(super) struct Parquet<'a> {
    writer: ArrowWriter<Box<dyn Write + Send + 'a>>,
    schema: SchemaRef,
}

impl<'a> Parquet<'a> {
    pub(super) fn new(out: Box<dyn Write + Send + 'a>, schema: &Schema) -> io::Result<Self> {
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_max_row_group_bytes(Some(ROW_GROUP_BYTES))
            // Names a list's items `element`, as the Parquet specification asks.
            .set_coerce_types(true)
            .build();
        let schema = plain::schema(schema);
        let writer =
            ArrowWriter::try_new(out, schema.clone(), Some(properties)).map_err(io_error)?;
        Ok(Self { writer, schema })
    }
}

impl Encoder for Parquet<'_> {
    fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        plain::for_each_piece(batch, &self.schema, &mut |piece| {
            self.writer.write(piece).map_err(io_error)
        })
    }

    fn finish(self: Box<Self>) -> io::Result<Vec<String>> {
        self.writer.close().map_err(io_error)?;
        Ok(Vec::new())
    }
}

/// Keeps the kind of an I/O error, by which a caller knows a closed pipe.
fn io_error(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(inner) => match inner.downcast::<io::Error>() {
            Ok(error) => *error,
            Err(other) => io::Error::other(other),
        },
        other => io::Error::other(other),
    }
}
