//! The nodes of one name under parents of one name: a run of that name's inverted list, and the
//! property table of their values.
//!
//! ```text
//! row            0    1    2
//! starts         4    9   15     containment label: the node's number in document order ...
//! sizes          0    2    0     ... and how many labelled nodes lie inside it
//! parents        0    0    1     the parent's row, counted through `parent_columns`
//! spans       7+3 12+5 30+2     the value: one slice of the segment's text
//! ```

use std::ops::Range;
use std::sync::OnceLock;

use vertq_values::{Profile, trim};

use super::{Dictionary, Typed};
use crate::buffer::{Ints, Region, Width};

pub type ColumnId = u32;

#[derive(Debug)]
pub struct Column {
    pub name: u32,
    pub segment: u32,
    pub rows: u32,
    pub labels: Labels,
    pub spans: Spans,
    /// Some node has text of its own that is not blank.
    pub has_text: bool,
    /// The segment's character data, or its attribute values.
    pub heap: Region,
    pub derived: Derived,
}

#[derive(Debug)]
pub struct Labels {
    pub starts: crate::buffer::Array<u32>,
    pub sizes: Ints,
    /// A sequence where each parent has exactly one such child: a column of its object table.
    pub parents: Ints,
    /// Each column that holds parents, with the number that `parents` gives its first row.
    pub parent_columns: Vec<(ColumnId, u32)>,
    /// `parents` never decreases.
    pub parents_sorted: bool,
    /// Some parent has two nodes in this column.
    pub repeats: bool,
}

#[derive(Debug)]
pub struct Spans {
    pub starts: Ints,
    pub lengths: Ints,
    /// The lengths added up, to price a scan.
    pub total_bytes: u64,
}

/// The rows sorted by parent, where document order does not do that.
#[derive(Debug)]
pub struct ParentOrder {
    pub parents: Vec<u32>,
    pub rows: Vec<u32>,
}

/// Indexes: read from a store, or built when a query first needs them.
#[derive(Debug, Default)]
pub struct Derived {
    pub profile: OnceLock<Profile>,
    pub typed: OnceLock<Option<Box<Typed>>>,
    pub dictionary: OnceLock<Box<Dictionary>>,
    /// For each element, the lengths of its first text and of the text after it.
    pub(crate) text_lengths: OnceLock<Box<[[u32; 2]]>>,
    pub(super) not_numbers: OnceLock<Box<[u32]>>,
    pub(super) is_padded: OnceLock<bool>,
    pub(super) parent_order: OnceLock<Box<ParentOrder>>,
    pub(super) child_offsets: OnceLock<Box<[u32]>>,
}

impl Column {
    #[inline]
    pub fn start(&self, row: u32) -> u32 {
        self.labels.starts.get(row as usize)
    }

    /// The number of the first node after this one's subtree.
    #[inline]
    pub fn end(&self, row: u32) -> u32 {
        self.start(row) + 1 + self.labels.sizes.get_u32(row)
    }

    /// The column and row of a node's parent. Documents have none.
    #[inline]
    pub fn parent(&self, row: u32) -> Option<(ColumnId, u32)> {
        let columns = &self.labels.parent_columns;
        let parent = self.labels.parents.get_u32(row);
        let after = columns.partition_point(|&(_, first)| first <= parent);
        let (column, first) = columns[after.checked_sub(1)?];
        Some((column, parent - first))
    }

    /// The number of row 0's parent, if each later row belongs to the next parent.
    pub fn aligned_from(&self) -> Option<u32> {
        let parents = &self.labels.parents;
        let aligned = self.rows == 1 || matches!(parents.width, Width::Sequence);
        aligned.then(|| parents.get_u32(0))
    }

    #[inline(always)]
    pub fn span(&self, row: u32) -> Range<usize> {
        let start = self.spans.starts.get(row) as usize;
        start..start + self.spans.lengths.get(row) as usize
    }

    /// All of a node's text, as written.
    #[inline(always)]
    pub fn raw(&self, row: u32) -> &str {
        self.heap.text(self.span(row))
    }

    /// Appends [`Self::raw`] of many rows.
    #[inline]
    pub fn gather_raw<'a>(
        &'a self,
        rows: impl ExactSizeIterator<Item = u32> + Clone,
        out: &mut Vec<&'a str>,
    ) {
        let mut starts = Vec::with_capacity(rows.len());
        self.spans.starts.gather(rows.clone(), &mut starts, |start| start as usize);
        let mut starts = starts.into_iter();
        self.spans.lengths.gather(rows, out, |length| {
            let start = starts.next().unwrap_or(0);
            self.heap.text(start..start + length as usize)
        });
    }

    /// Whether some value has outer whitespace. It reads each distinct value once.
    pub fn is_padded(&self, dictionary: &Dictionary) -> bool {
        let bytes = |code| {
            let value = self.value(dictionary.first_row(code));
            value.len() as u64 * dictionary.postings_of(code).len() as u64
        };
        let is_padded =
            || (0..dictionary.distinct).map(bytes).sum::<u64>() < self.spans.total_bytes;
        *self.derived.is_padded.get_or_init(is_padded)
    }

    /// A node's text without outer whitespace.
    #[inline(always)]
    pub fn value(&self, row: u32) -> &str {
        trim(self.raw(row))
    }
}
