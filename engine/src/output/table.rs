//! The format for people: a grid, or an indented report if rows hold rows of their own.
//!
//! ```text
//! - publisher: Hillman
//!   count(): 3
//!   by_year:
//!     year  sum
//!     ----  ---
//!     2003   35
//! ```

use std::io;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field, Fields, Schema};
use vertq_values::push_escaped;

use super::column::{Column, Value, nested_rows};
use super::grid::Grid;
use super::sink::Sink;
use super::{Encoder, json};

const INDENT: usize = 2;

pub(super) struct Table<'a> {
    printer: Printer<'a>,
    fields: Fields,
    /// `None` for a report.
    grid: Option<Grid>,
    rows: u64,
}

impl<'a> Table<'a> {
    pub(super) fn new(sink: Sink<'a>, schema: &Schema) -> Self {
        let fields = schema.fields().clone();
        Self {
            printer: Printer { sink, line: String::new(), scratch: Vec::new() },
            grid: fits_grid(&fields).then(|| Grid::new(&fields, 0)),
            fields,
            rows: 0,
        }
    }
}

impl Encoder for Table<'_> {
    fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        let columns = Column::of_batch(batch)?;
        for row in 0..batch.num_rows() {
            if let Some(grid) = &mut self.grid {
                self.printer.grid_row(grid, Some(&columns), row)?;
            } else {
                self.printer.record(&self.fields, &columns, row, INDENT, true)?;
                self.printer.sink.bytes.push(b'\n');
            }
            self.rows += 1;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<Vec<String>> {
        let mut sink = self.printer.sink;
        if let Some(mut grid) = self.grid {
            grid.print_page(&mut sink)?;
        }
        let noun = if self.rows == 1 { "row" } else { "rows" };
        sink.bytes.extend_from_slice(format!("({} {noun})\n", self.rows).as_bytes());
        sink.finish()?;
        Ok(Vec::new())
    }
}

fn fits_grid(fields: &Fields) -> bool {
    fields.iter().all(|field| match field.data_type() {
        DataType::Struct(inner) => fits_grid(inner),
        _ => nested_rows(field).is_none(),
    })
}

struct Printer<'a> {
    sink: Sink<'a>,
    line: String,
    scratch: Vec<u8>,
}

impl Printer<'_> {
    /// `columns` is `None` for a null in a list of rows.
    fn grid_row(
        &mut self,
        grid: &mut Grid,
        columns: Option<&[Column]>,
        row: usize,
    ) -> io::Result<()> {
        grid.push_row(&mut self.sink, |text, index| match columns {
            Some(columns) => push_cell(text, &mut self.scratch, &columns[index], row),
            None => text.push_str("null"),
        })
    }

    /// One `name: value` line per field, the first after a dash if it is an item of a list.
    fn record(
        &mut self,
        fields: &Fields,
        columns: &[Column],
        row: usize,
        indent: usize,
        is_item: bool,
    ) -> io::Result<()> {
        for (index, (field, column)) in fields.iter().zip(columns).enumerate() {
            self.start_line(indent, is_item && index == 0);
            push_escaped(&mut self.line, field.name());
            self.line.push(':');
            self.field_value(field, column, row, indent + INDENT)?;
        }
        Ok(())
    }

    fn field_value(
        &mut self,
        field: &Field,
        column: &Column,
        row: usize,
        indent: usize,
    ) -> io::Result<()> {
        match (column.value(row), field.data_type(), nested_rows(field)) {
            (Value::Struct(columns), DataType::Struct(fields), _) => {
                self.end_line()?;
                self.record(fields, columns, row, indent, false)
            }
            (Value::List(items, rows), _, Some(fields)) if !rows.is_empty() => {
                self.end_line()?;
                let mut grid = fits_grid(fields).then(|| Grid::new(fields, indent));
                for item in rows {
                    self.nested_row(grid.as_mut(), fields, items, item, indent + INDENT)?;
                }
                grid.map_or(Ok(()), |mut grid| grid.print_page(&mut self.sink))
            }
            _ => {
                self.line.push(' ');
                push_cell(&mut self.line, &mut self.scratch, column, row);
                self.end_line()
            }
        }
    }

    fn nested_row(
        &mut self,
        grid: Option<&mut Grid>,
        fields: &Fields,
        items: &Column,
        item: usize,
        indent: usize,
    ) -> io::Result<()> {
        match (grid, items.value(item)) {
            (Some(grid), Value::Struct(columns)) => self.grid_row(grid, Some(columns), item),
            (Some(grid), _) => self.grid_row(grid, None, item),
            (None, Value::Struct(columns)) => self.record(fields, columns, item, indent, true),
            (None, _) => {
                self.start_line(indent, true);
                self.line.push_str("null");
                self.end_line()
            }
        }
    }

    fn start_line(&mut self, indent: usize, dash: bool) {
        self.line.clear();
        self.line.extend(std::iter::repeat_n(' ', indent - INDENT));
        self.line.push_str(if dash { "- " } else { "  " });
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.sink.bytes.extend_from_slice(self.line.as_bytes());
        self.sink.bytes.push(b'\n');
        self.sink.spill()
    }
}

fn push_cell(out: &mut String, scratch: &mut Vec<u8>, column: &Column, row: usize) {
    scratch.clear();
    match column.value(row) {
        Value::Text(text) => return push_escaped(out, text),
        Value::Scalar(scalar) => scalar.push(scratch),
        Value::Null | Value::List(..) | Value::Struct(_) => json::push_value(scratch, column, row),
    }
    push_escaped(out, &String::from_utf8_lossy(scratch));
}
