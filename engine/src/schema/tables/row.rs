//! A row of a table: its node, and its place under its parent.

use std::num::NonZeroU64;

use vertq_semantic::Node;

/// A row of a table, by its indices. Every row holds one, so they share a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowId(NonZeroU64);

impl RowId {
    const ROW_BITS: u32 = 48;

    pub fn new(table: usize, row: usize) -> Self {
        Self(NonZeroU64::MIN.saturating_add((table as u64) << Self::ROW_BITS | row as u64))
    }

    pub fn table(self) -> usize {
        (self.0.get() >> Self::ROW_BITS) as usize
    }

    /// The row's `_id`, which counts from 1.
    pub fn id(self) -> i64 {
        (self.0.get() % (1 << Self::ROW_BITS)) as i64
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub node: Node,
    pub ordinal: u32,
    /// For an object, the link through which it was reached.
    pub slot: u32,
    /// `None` for a root.
    pub parent: Option<RowId>,
}
