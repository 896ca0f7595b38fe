//! JSON and JSON Lines, and the JSON text that CSV and tables use for nested values.

use std::io;

use arrow_array::RecordBatch;

use super::Encoder;
use super::column::{Column, Value};
use super::json_string::push_string;
use super::scalar::Scalar;
use super::sink::Sink;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Lines,
    Array,
}

pub(super) struct Json<'a> {
    sink: Sink<'a>,
    layout: Layout,
    has_rows: bool,
}

impl<'a> Json<'a> {
    pub(super) fn new(sink: Sink<'a>, layout: Layout) -> Self {
        Self { sink, layout, has_rows: false }
    }
}

impl Encoder for Json<'_> {
    fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        let columns = Column::of_batch(batch)?;
        for row in 0..batch.num_rows() {
            let out = &mut self.sink.bytes;
            if self.layout == Layout::Array {
                out.extend_from_slice(if self.has_rows { b",\n" } else { b"[\n" });
            }
            push_object(out, &columns, row);
            if self.layout == Layout::Lines {
                out.push(b'\n');
            }
            self.has_rows = true;
            self.sink.spill()?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<Vec<String>> {
        if self.layout == Layout::Array {
            let end = if self.has_rows { b"\n]\n" } else { b"[]\n" };
            self.sink.bytes.extend_from_slice(end);
        }
        self.sink.finish()?;
        Ok(Vec::new())
    }
}

fn push_object(out: &mut Vec<u8>, columns: &[Column], row: usize) {
    out.push(b'{');
    for (index, column) in columns.iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        out.extend_from_slice(&column.json_key);
        push_value(out, column, row);
    }
    out.push(b'}');
}

pub(super) fn push_value(out: &mut Vec<u8>, column: &Column, row: usize) {
    match column.value(row) {
        Value::Null => out.extend_from_slice(b"null"),
        Value::Text(text) => push_string(out, text),
        Value::Scalar(Scalar::Float(value)) if !value.is_finite() => out.extend_from_slice(b"null"),
        Value::Scalar(scalar @ (Scalar::Date(_) | Scalar::Time(..) | Scalar::Timestamp { .. })) => {
            out.push(b'"');
            scalar.push(out);
            out.push(b'"');
        }
        Value::Scalar(scalar) => scalar.push(out),
        Value::List(items, rows) => {
            out.push(b'[');
            for item in rows.clone() {
                if item > rows.start {
                    out.push(b',');
                }
                push_value(out, items, item);
            }
            out.push(b']');
        }
        Value::Struct(columns) => push_object(out, columns, row),
    }
}
