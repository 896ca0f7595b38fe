//! The Arrow IPC file format, uncompressed so that a reader can map it.

use std::io::{self, BufWriter, Write};

use arrow_array::RecordBatch;
use arrow_ipc::writer::FileWriter;
use arrow_schema::Schema;

use super::Encoder;
use super::plain::{self, io_error};

pub(super) struct Ipc<'a>(FileWriter<BufWriter<Box<dyn Write + Send + 'a>>>);

impl<'a> Ipc<'a> {
    pub(super) fn new(out: Box<dyn Write + Send + 'a>, schema: &Schema) -> io::Result<Self> {
        FileWriter::try_new_buffered(out, &plain::schema(schema)).map(Self).map_err(io_error)
    }
}

impl Encoder for Ipc<'_> {
    fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        let schema = self.0.schema().clone();
        plain::for_each_piece(batch, &schema, &mut |piece| self.0.write(piece).map_err(io_error))
    }

    fn finish(self: Box<Self>) -> io::Result<Vec<String>> {
        self.0.into_inner().map_err(io_error)?.flush()?;
        Ok(Vec::new())
    }
}
