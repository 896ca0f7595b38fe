//! Writes a segment as it is built: text at once, and columns as each block ends.

use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use vertq_semantic::build::Storage;
use vertq_semantic::runtime::{Cancel, Workers};
use vertq_semantic::table::{Column, ColumnId};
use vertq_semantic::{Interrupt, Name, NameKind, Outline, Stream};

use super::disk::Disk;
use super::folder::{Folder, INDEX, MAPPED};
use super::index::{Index, OutlineEntry};
use super::manifest::SegmentEntry;
use super::paged_file::PagedFile;
use crate::LoadOptions;
use crate::columns::{self, ColumnEntry};

const COLUMNS_FILE: usize = Stream::ALL.len();

pub(super) struct SegmentWriter {
    id: u64,
    disk: Disk,
    index_path: PathBuf,
    /// In the order of [`MAPPED`].
    files: [PagedFile; 5],
    columns: Vec<(ColumnId, ColumnEntry)>,
    workers: Workers,
    cancel: Cancel,
}

impl SegmentWriter {
    pub fn new(folder: &Folder, disk: &Disk, id: u64, options: &LoadOptions) -> Self {
        Self {
            id,
            disk: disk.clone(),
            index_path: folder.segment_file(id, INDEX),
            files: MAPPED.map(|extension| PagedFile::new(disk, folder.segment_file(id, extension))),
            columns: Vec::new(),
            workers: Workers::new(options.threads),
            cancel: options.cancel.clone().unwrap_or_default(),
        }
    }

    /// Syncs every file. The segment counts only once a manifest names it.
    pub fn finish(mut self, outline: Outline) -> io::Result<SegmentEntry> {
        self.columns.sort_unstable_by_key(|(id, _)| *id);
        let mut index = Index {
            files: Default::default(),
            outline: OutlineEntry::new(outline),
            columns: self.columns.into_iter().map(|(_, entry)| entry).collect(),
        };
        for (entry, file) in index.files.iter_mut().zip(self.files) {
            *entry = file.finish()?;
        }
        let mapped_bytes: u64 = index.files.iter().map(|file| file.bytes).sum();
        let index = index.to_bytes();
        self.disk.write_whole(&self.index_path, &index)?;
        Ok(SegmentEntry::new(self.id, mapped_bytes + index.len() as u64, &index))
    }

    fn check_cancelled(&self) -> io::Result<()> {
        match self.cancel.is_cancelled() {
            true => Err(io::Error::other(vertq_values::Error::from(Interrupt::Cancelled))),
            false => Ok(()),
        }
    }
}

impl Storage for SegmentWriter {
    fn append(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.check_cancelled()?;
        self.files[stream as usize].append(bytes)
    }

    fn put_columns(&mut self, columns: Vec<(ColumnId, Column)>, names: &[Name]) -> io::Result<()> {
        // The maps go with the columns, so a load never holds more than one block's text.
        let text = self.files[Stream::Text as usize].map()?;
        let values = self.files[Stream::Values as usize].map()?;
        let with_heap = |(id, mut column): (ColumnId, Column)| {
            let is_attribute = names[column.name as usize].kind == NameKind::Attribute;
            column.heap = if is_attribute { values.clone() } else { text.clone() };
            Mutex::new(Some((id, column)))
        };
        let waiting: Vec<_> = columns.into_iter().map(with_heap).collect();
        // Each is taken, so that its memory is freed as soon as it is encoded.
        let encoded = self.workers.map(waiting.len(), |index| {
            let (id, column) = waiting[index].lock().ok()?.take()?;
            (!self.cancel.is_cancelled()).then(|| (id, columns::encode(&column)))
        });
        self.check_cancelled()?;
        let file = &mut self.files[COLUMNS_FILE];
        for (id, (entry, arrays)) in encoded.into_iter().flatten() {
            self.columns.push((id, ColumnEntry { offset: file.len(), ..entry }));
            file.append(&arrays)?;
        }
        Ok(())
    }
}
