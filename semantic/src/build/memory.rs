use std::io;

use arrow_buffer::Buffer;

use super::Storage;
use crate::buffer::Region;
use crate::runtime::memory::prefer_huge_pages;
use crate::table::{Column, ColumnId};
use crate::{Name, Outline, Segment, Stream};

/// Keeps a segment in memory.
#[derive(Default)]
pub struct MemoryStorage {
    pub streams: [Vec<u8>; 4],
    pub columns: Vec<(ColumnId, Column)>,
}

impl MemoryStorage {
    /// Makes room for about this much more text, so that the buffer need not move as it fills.
    pub fn expect_text(&mut self, bytes: usize) {
        // Only a hint: untouched room costs nothing, and if it is refused the buffer grows later.
        let text = &mut self.streams[Stream::Text as usize];
        if text.capacity() - text.len() < bytes && text.try_reserve(bytes).is_ok() {
            prefer_huge_pages(text);
        }
    }

    pub fn into_segment(mut self, outline: Outline) -> Segment {
        self.columns.sort_unstable_by_key(|(id, _)| *id);
        let columns = self.columns.into_iter().map(|(_, column)| column).collect();
        let [text, values, marks, namespaces] = self.streams;
        // Marks are read in place, so they are copied to a buffer that is aligned for them.
        let aligned = Buffer::from_slice_ref::<u8, Vec<u8>>;
        let buffers =
            [Buffer::from_vec(text), Buffer::from_vec(values), aligned(marks), aligned(namespaces)];
        Segment { outline, columns, streams: buffers.map(Region::trusted) }
    }
}

impl Storage for MemoryStorage {
    fn append(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let buffer = &mut self.streams[stream as usize];
        if buffer.capacity() - buffer.len() < bytes.len() {
            buffer.try_reserve(bytes.len())?;
            prefer_huge_pages(buffer);
        }
        buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn put_columns(&mut self, columns: Vec<(ColumnId, Column)>, _: &[Name]) -> io::Result<()> {
        self.columns.extend(columns);
        Ok(())
    }
}
