//! CSV, quoted as in RFC 4180. A null is an empty field, and empty text is `""`.

use std::io;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use vertq_values::escape_for_terminal;

use super::column::{Column, Value};
use super::sink::Sink;
use super::{Delimiter, Encoder, json};

pub(super) struct Csv<'a> {
    sink: Sink<'a>,
    /// Held back until the first write, since the settings may yet change.
    header: Option<SchemaRef>,
    delimiter: u8,
    byte_order_mark: bool,
    guard: FormulaGuard,
    nested: Vec<u8>,
}

impl<'a> Csv<'a> {
    pub(super) fn new(sink: Sink<'a>, schema: SchemaRef, Delimiter(delimiter): Delimiter) -> Self {
        let guard = FormulaGuard { on: true, cells: 0, first_column: None };
        Self {
            sink,
            header: Some(schema),
            delimiter,
            byte_order_mark: false,
            guard,
            nested: Vec::new(),
        }
    }

    fn write_header(&mut self) {
        let Some(schema) = self.header.take() else {
            return;
        };
        let out = &mut self.sink.bytes;
        if self.byte_order_mark {
            out.extend_from_slice("\u{FEFF}".as_bytes());
        }
        for (index, field) in schema.fields().iter().enumerate() {
            if index > 0 {
                out.push(self.delimiter);
            }
            let name = field.name();
            push_field(out, name.as_bytes(), self.delimiter, self.guard.catches(name, name));
        }
        out.push(b'\n');
    }
}

impl Encoder for Csv<'_> {
    fn guard_formulas(&mut self, on: bool) {
        self.guard.on = on;
    }

    fn delimiter(&mut self, Delimiter(delimiter): Delimiter) {
        self.delimiter = delimiter;
    }

    fn byte_order_mark(&mut self, on: bool) {
        self.byte_order_mark = on;
    }

    fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        self.write_header();
        let columns = Column::of_batch(batch)?;
        for row in 0..batch.num_rows() {
            let out = &mut self.sink.bytes;
            for (index, column) in columns.iter().enumerate() {
                if index > 0 {
                    out.push(self.delimiter);
                }
                match column.value(row) {
                    Value::Null => {}
                    Value::Scalar(scalar) => scalar.push(out),
                    Value::Text(text) => {
                        push_field(
                            out,
                            text.as_bytes(),
                            self.delimiter,
                            self.guard.catches(text, column.name),
                        );
                    }
                    Value::List(..) | Value::Struct(_) => {
                        self.nested.clear();
                        json::push_value(&mut self.nested, column, row);
                        push_field(out, &self.nested, self.delimiter, false);
                    }
                }
            }
            out.push(b'\n');
            self.sink.spill()?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<Vec<String>> {
        self.write_header();
        self.sink.finish()?;
        Ok(self.guard.note().into_iter().collect())
    }
}

fn push_field(out: &mut Vec<u8>, text: &[u8], delimiter: u8, apostrophe: bool) {
    // A spreadsheet splits at its locale's delimiter, whichever this file has, and `x;=1+1` would
    // then end in a formula. A fold has no early exit, so it compiles to vector instructions.
    let special = |byte: u8| {
        let splits = (byte == b',') | (byte == b';') | (byte == b'|') | (byte == b'\t');
        splits | (byte == delimiter) | (byte == b'"') | (byte == b'\n') | (byte == b'\r')
    };
    let quoted = text.iter().fold(text.is_empty(), |found, &byte| found | special(byte));
    if quoted {
        out.push(b'"');
    }
    if apostrophe {
        out.push(b'\'');
    }
    if !quoted {
        return out.extend_from_slice(text);
    }
    let mut copied = 0;
    for quote in memchr::memchr_iter(b'"', text) {
        // The quote ends this piece and starts the next, which doubles it.
        out.extend_from_slice(&text[copied..=quote]);
        copied = quote;
    }
    out.extend_from_slice(&text[copied..]);
    out.push(b'"');
}

struct FormulaGuard {
    on: bool,
    cells: u64,
    first_column: Option<String>,
}

impl FormulaGuard {
    /// Whether `text` needs an apostrophe; if so, it is counted for the note.
    #[inline]
    fn catches(&mut self, text: &str, column: &str) -> bool {
        let caught = self.on && is_formula(text);
        if caught {
            self.cells += 1;
            self.first_column.get_or_insert_with(|| escape_for_terminal(column).into_owned());
        }
        caught
    }

    fn note(&self) -> Option<String> {
        let column = self.first_column.as_ref()?;
        let cells = if self.cells == 1 { "cell" } else { "cells" };
        Some(format!(
            "{} {cells} that a spreadsheet would run as a formula got a leading apostrophe, \
             first in column `{column}`; --no-formula-guard turns this off",
            self.cells
        ))
    }
}

fn is_formula(text: &str) -> bool {
    // Spreadsheets may drop leading white space, and some read full-width signs as ASCII.
    let text = text.trim_start();
    match text.chars().next() {
        Some('=' | '@' | '＝' | '＠' | '＋' | '－') => true,
        // A lone sign or a signed number is only a value, and common in dirty columns.
        Some('+' | '-') => {
            let is_number =
                text.ends_with(|last: char| last.is_ascii_digit()) && text.parse::<f64>().is_ok();
            text.len() > 1 && !is_number
        }
        _ => false,
    }
}
