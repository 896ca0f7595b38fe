//! Aligns rows of text by display width, a page at a time so that memory stays bounded.

use std::io;

use arrow_schema::{DataType, Fields};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use vertq_values::escape_for_terminal;

use super::sink::Sink;

const PAGE_ROWS: usize = 2000;
const PAGE_BYTES: usize = 4 << 20;
/// Wider text wraps, except in the last column, where it pushes nothing aside.
const MAX_WIDTH: usize = 60;
const GAP: usize = 2;

struct GridColumn {
    name: String,
    is_numeric: bool,
    width: usize,
}

pub(super) struct Grid {
    columns: Vec<GridColumn>,
    indent: usize,
    /// The cells of the page, row by row, and where each ends.
    text: String,
    ends: Vec<usize>,
    has_header: bool,
}

impl Grid {
    pub(super) fn new(fields: &Fields, indent: usize) -> Self {
        let columns = fields.iter().map(|field| {
            let name = escape_for_terminal(field.name()).into_owned();
            GridColumn {
                width: name.width().clamp(1, MAX_WIDTH),
                is_numeric: DataType::is_numeric(field.data_type()),
                name,
            }
        });
        Self {
            columns: columns.collect(),
            indent,
            text: String::new(),
            ends: Vec::new(),
            has_header: false,
        }
    }

    /// Adds a row; `cell` appends the escaped text of the column with the given index.
    pub(super) fn push_row(
        &mut self,
        sink: &mut Sink,
        mut cell: impl FnMut(&mut String, usize),
    ) -> io::Result<()> {
        for index in 0..self.columns.len() {
            cell(&mut self.text, index);
            self.ends.push(self.text.len());
        }
        if self.text.len() >= PAGE_BYTES || self.ends.len() >= PAGE_ROWS * self.columns.len() {
            self.print_page(sink)?;
        }
        Ok(())
    }

    /// Prints the rows held, under a new header if a column had to grow.
    pub(super) fn print_page(&mut self, sink: &mut Sink) -> io::Result<()> {
        let count = self.columns.len();
        if count == 0 {
            return Ok(());
        }
        let starts = std::iter::once(&0).chain(&self.ends);
        let cells = starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end]);
        let mut cells: Vec<&str> = cells.collect();
        let mut has_moved = false;
        for row in cells.chunks(count) {
            for (index, (column, cell)) in self.columns.iter_mut().zip(row).enumerate() {
                let width = cell.width().min(MAX_WIDTH);
                has_moved |= width > column.width && (index + 1 < count || column.is_numeric);
                column.width = column.width.max(width);
            }
        }
        if has_moved || !self.has_header {
            self.print_header(&mut sink.bytes);
        }
        for row in cells.chunks_mut(count) {
            self.print_row(&mut sink.bytes, row);
            sink.spill()?;
        }
        self.has_header = true;
        self.text.clear();
        self.ends.clear();
        Ok(())
    }

    fn print_header(&self, out: &mut Vec<u8>) {
        if self.has_header {
            out.push(b'\n');
        }
        let mut names: Vec<&str> = self.columns.iter().map(|column| &*column.name).collect();
        self.print_row(out, &mut names);
        let dashes = "-".repeat(MAX_WIDTH);
        let mut rules: Vec<&str> = self.columns.iter().map(|c| &dashes[..c.width]).collect();
        self.print_row(out, &mut rules);
    }

    /// Prints lines until every cell is used up.
    fn print_row(&self, out: &mut Vec<u8>, cells: &mut [&str]) {
        let last = cells.len() - 1;
        loop {
            // Spaces are owed until text follows them, so that no line ends in padding.
            let mut owed = self.indent;
            for (index, (column, cell)) in self.columns.iter().zip(&mut *cells).enumerate() {
                let line = if index == last { std::mem::take(cell) } else { take_line(cell) };
                let padding = column.width.saturating_sub(line.width());
                let before = if column.is_numeric { padding } else { 0 };
                owed += before;
                if !line.is_empty() {
                    out.resize(out.len() + std::mem::take(&mut owed), b' ');
                    out.extend_from_slice(line.as_bytes());
                }
                owed += padding - before + GAP;
            }
            out.push(b'\n');
            if cells.iter().all(|cell| cell.is_empty()) {
                return;
            }
        }
    }
}

/// Splits off as much of `text` as fits a column, at a space if there is one.
fn take_line<'a>(text: &mut &'a str) -> &'a str {
    let whole = *text;
    let mut width = 0;
    let overflow = whole.char_indices().find(|&(_, c)| {
        width += c.width().unwrap_or(0);
        width > MAX_WIDTH
    });
    let (line, rest) = match overflow {
        None => (whole, ""),
        Some((at, ' ')) => (&whole[..at], &whole[at + 1..]),
        Some((at, _)) => match whole[..at].rfind(' ') {
            Some(space) => (&whole[..space], &whole[space + 1..]),
            None => whole.split_at(at),
        },
    };
    *text = rest;
    line
}
