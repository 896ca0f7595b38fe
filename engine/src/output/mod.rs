//! Arrow batches to files. Nothing here knows about XML input or queries.
//!
//! [`Writer`] picks one [`Encoder`] per format. The text formats read values through
//! `column` and append bytes to a `sink`; Arrow and Parquet go through `plain`.

mod case;
mod column;
mod csv;
mod delimiter;
mod flat;
mod format;
mod grid;
mod ipc;
mod json;
mod json_string;
mod parquet;
pub(crate) mod plain;
mod scalar;
mod sink;
mod table;
#[cfg(test)]
mod tests;
mod writer;
mod xml;

use std::io;

use arrow_array::RecordBatch;
use arrow_schema::Field;

pub(crate) use case::names_alike;
pub use delimiter::Delimiter;
pub(crate) use flat::{flat_schema, flatten};
pub use format::Format;
pub(crate) use vertq_exec::{KEY_METADATA, XML_METADATA};
pub use writer::Writer;

fn is_marked(field: &Field, key: &str) -> bool {
    field.metadata().get(key).is_some_and(|mark| mark == "true")
}

/// One format's state between batches.
trait Encoder: Send {
    fn guard_formulas(&mut self, _on: bool) {}

    fn delimiter(&mut self, _delimiter: Delimiter) {}

    fn byte_order_mark(&mut self, _on: bool) {}

    fn write(&mut self, batch: &RecordBatch) -> io::Result<()>;

    /// Ends the file, flushes it, and returns notes for the user.
    fn finish(self: Box<Self>) -> io::Result<Vec<String>>;
}
