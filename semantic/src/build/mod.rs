//! Building a segment from markup in document order.

mod builder;
mod filling;
mod memory;

use std::io;

pub use builder::{BlockLimits, BuildError, SegmentBuilder};
pub use memory::MemoryStorage;

use crate::table::{Column, ColumnId};
use crate::{Name, Stream};

/// Where a segment goes as it is built.
pub trait Storage {
    fn append(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Takes finished columns, in any order. All of their text has been appended.
    fn put_columns(&mut self, columns: Vec<(ColumnId, Column)>, names: &[Name]) -> io::Result<()>;
}
