//! A column while rows are added to it.

use crate::buffer::{Ints, Region};
use crate::table::{Column, ColumnId, Derived, Labels, Spans};

#[derive(Default)]
pub(super) struct Filling {
    pub name: u32,
    pub starts: Vec<u32>,
    pub has_text: bool,
    /// How many of its elements have not ended yet.
    pub open: u32,
    /// Filled only as far as the last row that has nodes inside it.
    sizes: Vec<u32>,
    parent_rows: Vec<u32>,
    /// Which of `parent_columns` each parent is in; filled only once there are two.
    parent_edges: Vec<u32>,
    parent_columns: Vec<ColumnId>,
    text_base: u64,
    text_starts: Vec<u32>,
    lengths: Vec<u32>,
    /// The rows whose length needs more than 32 bits.
    long: Vec<(u32, u64)>,
}

impl Filling {
    pub fn new(name: u32, text_base: u64) -> Self {
        Self { name, text_base, ..Self::default() }
    }

    pub fn add_parent_column(&mut self, column: ColumnId) -> u32 {
        self.parent_columns.push(column);
        self.parent_columns.len() as u32 - 1
    }

    /// The builder ends a block before `text_start` is 32 bits away from the column's base.
    #[inline(always)]
    pub fn push(&mut self, start: u32, edge: u32, parent_row: u32, text_start: u64) -> u32 {
        let row = self.starts.len();
        if edge != 0 {
            self.parent_edges.resize(row, 0);
            self.parent_edges.push(edge);
        }
        self.starts.push(start);
        self.parent_rows.push(parent_row);
        self.text_starts.push((text_start - self.text_base) as u32);
        self.lengths.push(0);
        row as u32
    }

    #[inline(always)]
    pub fn end_row(&mut self, row: u32, size: u32, length: u64) {
        let at = row as usize;
        match u32::try_from(length) {
            Ok(length) => self.lengths[at] = length,
            Err(_) => self.long.push((row, length)),
        }
        if size != 0 {
            if self.sizes.len() <= at {
                self.sizes.resize(at + 1, 0);
            }
            self.sizes[at] = size;
        }
    }

    /// `rows_of` gives the final length of a parent column.
    pub fn finish(mut self, rows_of: impl Fn(ColumnId) -> u32) -> Column {
        let rows = self.starts.len();
        let mut next = 0;
        let number = |&column: &ColumnId| {
            let first = next;
            next += rows_of(column);
            (column, first)
        };
        let parent_columns: Vec<_> = self.parent_columns.iter().map(number).collect();
        let mut parents = self.parent_rows;
        for (parent, &edge) in parents.iter_mut().zip(&self.parent_edges) {
            *parent += parent_columns[edge as usize].1;
        }
        let parents_sorted = parents.is_sorted();
        let has_twins = |sorted: &[u32]| sorted.windows(2).any(|pair| pair[0] == pair[1]);
        let repeats = !parent_columns.is_empty()
            && if parents_sorted {
                has_twins(&parents)
            } else {
                let mut sorted = parents.clone();
                sorted.sort();
                has_twins(&sorted)
            };
        let aligned =
            parents_sorted && !repeats && (parents[rows - 1] - parents[0]) as usize == rows - 1;
        let parents =
            if aligned { Ints::sequence(parents[0].into()) } else { Ints::plain(parents) };

        let sizes = if self.sizes.is_empty() {
            Ints::constant(0)
        } else {
            self.sizes.resize(rows, 0);
            Ints::plain(self.sizes)
        };
        let short_bytes: u64 = self.lengths.iter().map(|&length| u64::from(length)).sum();
        let total_bytes = short_bytes + self.long.iter().map(|long| long.1).sum::<u64>();
        let lengths = if self.long.is_empty() {
            Ints::plain(self.lengths)
        } else {
            let mut lengths: Vec<i64> = self.lengths.into_iter().map(i64::from).collect();
            for (row, length) in self.long {
                lengths[row as usize] = length as i64;
            }
            Ints::pack(&lengths)
        };
        let text_starts = Ints { base: self.text_base as i64, ..Ints::plain(self.text_starts) };
        let starts = self.starts.into();
        Column {
            name: self.name,
            segment: 0,
            rows: rows as u32,
            labels: Labels { starts, sizes, parents, parent_columns, parents_sorted, repeats },
            spans: Spans { starts: text_starts, lengths, total_bytes },
            has_text: self.has_text,
            heap: Region::default(),
            derived: Derived::default(),
        }
    }
}
