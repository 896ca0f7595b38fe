//! A file that is written once from front to back, with a checksum for each page, and then mapped.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use arrow_buffer::Buffer;
use vertq_semantic::buffer::{PAGE_BYTES, Region};
use vertq_values::Result;

use super::disk::Disk;
use super::folder::{cannot_read, damaged};
use super::index::FileEntry;
use crate::mapped;

/// Small enough to stay in a core's cache between the copy, the checksum and the write.
const BUFFER_BYTES: usize = 256 << 10;

pub(super) struct PagedFile {
    disk: Disk,
    path: PathBuf,
    /// Made by the first write.
    file: Option<File>,
    buffer: Vec<u8>,
    written: FileEntry,
    /// Of the last page, while it is not full.
    page_sum: crc32fast::Hasher,
}

impl PagedFile {
    pub fn new(disk: &Disk, path: PathBuf) -> Self {
        let (buffer, written, page_sum) = Default::default();
        Self { disk: disk.clone(), path, file: None, buffer, written, page_sum }
    }

    pub fn len(&self) -> u64 {
        self.written.bytes + self.buffer.len() as u64
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            self.flush()?;
        }
        if bytes.len() >= BUFFER_BYTES / 2 && self.buffer.is_empty() {
            return self.write(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// All that has been appended so far.
    pub fn map(&mut self) -> io::Result<Region> {
        self.flush()?;
        Ok(Region::trusted(self.file.as_ref().map(map).transpose()?.unwrap_or_default()))
    }

    pub fn finish(mut self) -> io::Result<FileEntry> {
        self.flush()?;
        if !self.written.bytes.is_multiple_of(PAGE_BYTES as u64) {
            self.end_page();
        }
        if let Some(file) = &self.file {
            self.disk.sync(file, &self.path)?;
        }
        Ok(self.written)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut buffer = std::mem::take(&mut self.buffer);
        if !buffer.is_empty() {
            self.write(&buffer)?;
        }
        buffer.clear();
        self.buffer = buffer;
        Ok(())
    }

    fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(self.disk.create(&self.path)?),
        };
        self.disk.write(file, &self.path, bytes)?;
        start_writing_back(file, self.written.bytes, bytes.len() as u64);
        while !bytes.is_empty() {
            let room = PAGE_BYTES - (self.written.bytes % PAGE_BYTES as u64) as usize;
            let (part, rest) = bytes.split_at(room.min(bytes.len()));
            self.page_sum.update(part);
            self.written.bytes += part.len() as u64;
            if part.len() == room {
                self.end_page();
            }
            bytes = rest;
        }
        Ok(())
    }

    fn end_page(&mut self) {
        let sum = std::mem::take(&mut self.page_sum).finalize();
        self.written.page_sums.push(sum.to_le_bytes());
    }
}

/// Lets the disk work while the load goes on, so that the final sync has little left to wait for.
#[cfg(target_os = "linux")]
fn start_writing_back(file: &File, offset: u64, bytes: u64) {
    use std::os::fd::AsRawFd;
    const STRIDE: u64 = 8 << 20;
    let (from, to) = (offset / STRIDE * STRIDE, (offset + bytes) / STRIDE * STRIDE);
    if to > from {
        let flags = libc::SYNC_FILE_RANGE_WRITE;
        // SAFETY: the call takes no pointer, and the descriptor is open. Only a hint: a write that
        // fails is reported by the sync.
        unsafe { libc::sync_file_range(file.as_raw_fd(), from as _, (to - from) as _, flags) };
    }
}

#[cfg(not(target_os = "linux"))]
fn start_writing_back(_: &File, _: u64, _: u64) {}

/// Maps a finished file. Its pages are verified as they are read.
pub(super) fn open(path: &Path, entry: &FileEntry) -> Result<Region> {
    if entry.bytes == 0 {
        return Ok(Region::default());
    }
    let buffer = File::open(path).and_then(|file| map(&file));
    let buffer = buffer.map_err(|error| cannot_read(path, &error))?;
    let (found, wanted) = (buffer.len(), entry.bytes);
    if found as u64 != wanted || entry.page_sums.len() != found.div_ceil(PAGE_BYTES) {
        return Err(damaged(path, format!("this file has {found} bytes, not {wanted}")));
    }
    let sums = entry.page_sums.iter().copied().map(u32::from_le_bytes).collect();
    Ok(Region::checked(buffer, path.to_owned(), sums))
}

fn map(file: &File) -> io::Result<Buffer> {
    mapped::map(file).map(mapped::buffer)
}
