//! Keeps a segment in memory while the budget lasts, and in temporary files after that.
//!
//! The files have no name, so they go away however the process ends.

use std::fs::File;
use std::io::{self, Write};

use vertq_semantic::buffer::Region;
use vertq_semantic::build::{MemoryStorage, Storage};
use vertq_semantic::table::{Column, ColumnId};
use vertq_semantic::{Name, Outline, Segment, Stream};

use crate::columns::{self, ColumnEntry};
use crate::{LoadOptions, mapped};

/// What a row of a column takes in memory.
const ROW_BYTES: usize = 20;
/// Once there are files, no more than this waits to be written.
const BUFFER_BYTES: usize = 512 << 10;
/// The room after a write has failed.
const NO_FILES: usize = usize::MAX;

#[derive(Default)]
struct Scratch {
    file: Option<File>,
    /// A failed write may have left more.
    len: usize,
}

pub struct Spill<'o> {
    options: &'o LoadOptions,
    /// All that follows what is in the files.
    held: MemoryStorage,
    held_bytes: usize,
    room: usize,
    streams: [Scratch; 4],
    arrays: Scratch,
    entries: Vec<(ColumnId, ColumnEntry)>,
}

impl Scratch {
    fn append(&mut self, bytes: &[u8], options: &LoadOptions) -> io::Result<()> {
        let file = match &mut self.file {
            _ if bytes.is_empty() => return Ok(()),
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(options.temp_folder())?),
        };
        file.write_all(bytes).map(|()| self.len += bytes.len())
    }
}

impl<'o> Spill<'o> {
    /// `used` is what the earlier segments hold.
    pub fn new(options: &'o LoadOptions, used: usize) -> Self {
        // The last third is for the block that is being filled.
        let room = (options.budget() / 3 * 2).saturating_sub(used);
        let (held, streams, arrays, entries) = Default::default();
        Self { options, held, held_bytes: 0, room, streams, arrays, entries }
    }

    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub fn expect_text(&mut self, bytes: usize) {
        self.held.expect_text(bytes.min(self.room.saturating_sub(self.held_bytes)));
    }

    fn has_spilled(&self) -> bool {
        self.streams.iter().chain([&self.arrays]).any(|scratch| scratch.len > 0)
    }

    fn make_room(&mut self, bytes: usize) -> io::Result<()> {
        self.held_bytes += bytes;
        if self.held_bytes > self.room { self.spill() } else { Ok(()) }
    }

    #[cold]
    fn spill(&mut self) -> io::Result<()> {
        match self.write_out() {
            Ok(()) => (self.held_bytes, self.room) = (0, self.room.min(BUFFER_BYTES)),
            Err(error) if self.options.has_budget() => {
                return Err(io::Error::other(self.options.cannot_spill(error)));
            }
            // Nobody asked for files, and the machine may well have the memory.
            Err(_) => self.room = NO_FILES,
        }
        Ok(())
    }

    fn write_out(&mut self) -> io::Result<()> {
        for (scratch, bytes) in self.streams.iter_mut().zip(&mut self.held.streams) {
            scratch.append(bytes, self.options)?;
            bytes.clear();
            bytes.shrink_to(2 * BUFFER_BYTES);
        }
        while let Some((id, column)) = self.held.columns.last() {
            let (entry, arrays) = columns::encode_bare(column);
            let entry = ColumnEntry { offset: self.arrays.len as u64, ..entry };
            self.arrays.append(&arrays, self.options)?;
            self.entries.push((*id, entry));
            self.held.columns.pop();
        }
        Ok(())
    }

    pub fn into_segment(mut self, outline: Outline) -> io::Result<Segment> {
        if !self.has_spilled() {
            return Ok(self.held.into_segment(outline));
        }
        if self.room != NO_FILES {
            self.spill()?;
        }
        let mut maps = Vec::new();
        let mut map = |scratch: &Scratch| -> io::Result<Region> {
            let Some(file) = scratch.file.as_ref().filter(|_| scratch.len > 0) else {
                return Ok(Region::default());
            };
            let map = mapped::map(file)?;
            maps.push(map.clone());
            Ok(Region::trusted(mapped::buffer(map).slice_with_length(0, scratch.len)))
        };
        let arrays = map(&self.arrays)?;
        for (id, entry) in self.entries {
            let column = columns::decode(entry, &arrays).ok_or(io::ErrorKind::UnexpectedEof)?;
            self.held.columns.push((id, column));
        }
        let mut whole = Vec::new();
        for (at, (scratch, rest)) in self.streams.iter().zip(&mut self.held.streams).enumerate() {
            let start = map(scratch)?;
            if rest.is_empty() && !start.is_empty() {
                whole.push((at, start));
            } else {
                rest.try_reserve_exact(start.len())?;
                rest.splice(..0, start.all().iter().copied());
            }
        }
        mapped::keep_within(&maps, self.options.budget());
        let mut segment = self.held.into_segment(outline);
        whole.into_iter().for_each(|(at, region)| segment.streams[at] = region);
        Ok(segment)
    }
}

impl Storage for Spill<'_> {
    #[inline]
    fn append(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.held.append(stream, bytes)?;
        self.make_room(bytes.len())
    }

    fn put_columns(&mut self, columns: Vec<(ColumnId, Column)>, names: &[Name]) -> io::Result<()> {
        let rows: usize = columns.iter().map(|(_, column)| column.rows as usize).sum();
        self.held.put_columns(columns, names)?;
        self.make_room(rows * ROW_BYTES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn by_default_what_cannot_be_written_stays_in_memory() {
        let options = LoadOptions::new();
        let mut spill = Spill { room: 0, ..Spill::new(&options, 0) };
        spill.append(Stream::Text, b"written, ").unwrap();
        let file = spill.streams[0].file.take();
        spill.streams[0].file = Some(File::open(std::env::current_exe().unwrap()).unwrap());
        spill.append(Stream::Text, b"refused, ").unwrap();
        spill.streams[0].file = file;
        spill.append(Stream::Text, b"held").unwrap();
        assert_eq!(spill.streams[0].len, 9);
        let segment = spill.into_segment(Outline::default()).unwrap();
        assert_eq!(segment.streams[0].all(), b"written, refused, held");
    }
}
