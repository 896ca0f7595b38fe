//! Loads, removals and compactions: each writes new segments, and commits a new list of them.

use std::io;
use std::iter::zip;

use hashbrown::HashSet;
use vertq_semantic::build::{BuildError, SegmentBuilder};
use vertq_semantic::model::{Declared, Model};
use vertq_semantic::runtime::Cancel;
use vertq_semantic::{Collection, Corpus, Interrupt, Segment};
use vertq_values::{Error, Result};

use super::disk::Disk;
use super::folder::Folder;
use super::index::Index;
use super::intake::{self, Held, HeldDocument, Intake, Segments};
use super::manifest::SegmentEntry;
use super::segment_reader;
use super::segment_writer::SegmentWriter;
use super::snapshot::{self, Part};
use super::transaction::Transaction;
use crate::load::{Keep, Loader, copy_documents};
use crate::{LoadOptions, Source, declarations, names};

/// Compaction merges neighbours up to this size.
const MERGED_BYTES: u64 = 256 << 20;
/// A load merges the last segments once this many of them together are this small. A store that is
/// fed one small file at a time then stays quick to open without being compacted.
const TAIL: (usize, u64) = (16, 64 << 20);

pub(super) struct Change<'c> {
    folder: &'c Folder,
    disk: &'c Disk,
    options: &'c LoadOptions,
    transaction: Transaction<'c>,
}

impl<'c> Change<'c> {
    pub fn begin(
        folder: &'c Folder,
        disk: &'c Disk,
        options: &'c LoadOptions,
        may_create: bool,
    ) -> Result<Self> {
        let transaction = Transaction::begin(folder, disk, may_create)?;
        Ok(Self { folder, disk, options, transaction })
    }

    pub fn load(mut self, sources: Vec<Source>, declared: Option<Declared>) -> Result<Vec<String>> {
        let parts = snapshot::parts(sources)?;
        let declared = match declared.or_else(|| self.transaction.found().semantics.clone()) {
            None => Part::declared(&parts)?,
            declared => declared,
        };
        let (options, mut held, mut notes) = (self.options, self.held()?, Vec::new());
        let mut reading = 0;
        for part in parts {
            match part {
                Part::Xml(sources) => {
                    let first = held.len();
                    let mut intake = Intake { segments: &mut self, held: &mut held };
                    let loaded = Loader::load(sources, options, None, &mut intake)?;
                    let documents = held[first..].iter_mut().flat_map(|held| &mut held.documents);
                    let first_reading = reading + 1;
                    for (document, (file, keep)) in documents.zip(zip(loaded.files, loaded.keep)) {
                        reading = first_reading + file;
                        (document.reading, document.keep) = (reading, keep);
                    }
                    notes.extend(loaded.notes);
                }
                Part::Stored { segments, .. } => {
                    reading += 1;
                    for segment in segments {
                        let entry = self.copy(vec![segment], &[])?;
                        held.push(self.hold(entry, reading)?);
                    }
                }
            }
        }
        notes.extend(intake::replace(&mut held));
        let mut segments = self.leave_out(held)?;
        let sizes = segments.iter().rev().scan(0, |sum, segment| {
            *sum += segment.bytes;
            Some(*sum)
        });
        let tail = sizes.take_while(|sum| *sum <= TAIL.1).count();
        if tail >= TAIL.0 {
            let tail = segments.split_off(segments.len() - tail);
            segments.push(self.merge(&tail, &[])?);
        }
        notes.extend(self.check_semantics(&segments, &declared)?);
        self.check_cancelled()?;
        self.transaction.commit(segments, declared)?;
        Ok(notes)
    }

    pub fn remove(mut self, wanted: &[String]) -> Result<()> {
        let mut held = self.held()?;
        let all = held.iter().flat_map(|held| &held.documents).map(|document| &*document.name);
        let exact: HashSet<_> = all.clone().collect();
        let resolve = |name: &String| match exact.contains(name.as_str()) {
            true => Ok(name.clone()),
            false => names::resolve(name, all.clone()).map(str::to_owned),
        };
        let names: HashSet<_> = (wanted.iter().map(resolve).collect::<Result<_, _>>())
            .map_err(|cause| self.folder.error(cause))?;
        drop(exact);
        for document in held.iter_mut().flat_map(|held| &mut held.documents) {
            if names.contains(&*document.name) {
                document.keep = Keep::Nothing;
            }
        }
        let segments = self.leave_out(held)?;
        let declared = self.transaction.found().semantics.clone();
        self.check_semantics(&segments, &declared)?;
        self.transaction.commit(segments, declared)
    }

    pub fn compact(mut self) -> Result<()> {
        let found = self.transaction.found().clone();
        let (mut rest, mut segments) = (&found.segments[..], Vec::new());
        while let [first, ..] = rest {
            let mut bytes = 0;
            let fits = |segment: &&SegmentEntry| {
                bytes += segment.bytes;
                bytes <= MERGED_BYTES
            };
            let (run, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            segments.push(if run.len() == 1 { *first } else { self.merge(run, &[])? });
            rest = later;
        }
        self.transaction.commit(segments, found.semantics)
    }

    fn held(&self) -> Result<Vec<Held>> {
        self.transaction.found().segments.iter().map(|entry| self.hold(*entry, 0)).collect()
    }

    fn hold(&self, entry: SegmentEntry, reading: u64) -> Result<Held> {
        let document = |name: &str| HeldDocument { name: name.into(), reading, keep: Keep::Whole };
        let documents = Index::read(self.folder, &entry)?.names().map(document).collect();
        Ok(Held { entry, documents })
    }

    /// Rewrites the segments that have documents to lose. Queries then need not know of deletions,
    /// and a removed document's values cannot colour the types of the rest.
    fn leave_out(&mut self, held: Vec<Held>) -> Result<Vec<SegmentEntry>> {
        let mut segments = Vec::new();
        for Held { entry, documents } in held {
            let keep: Vec<_> = documents.into_iter().map(|document| document.keep).collect();
            if keep.iter().any(|keep| *keep != Keep::Nothing) {
                let is_whole = keep.iter().all(|keep| *keep == Keep::Whole);
                segments.push(if is_whole { entry } else { self.merge(&[entry], &keep)? });
            }
        }
        Ok(segments)
    }

    fn merge(&mut self, run: &[SegmentEntry], keep: &[Keep]) -> Result<SegmentEntry> {
        self.copy(self.open(run)?, keep)
    }

    fn copy(&mut self, from: Vec<Segment>, keep: &[Keep]) -> Result<SegmentEntry> {
        let mut builder = SegmentBuilder::new(self.writer(), self.options.block_limits());
        let written = copy_documents(&Collection::new(from), keep, &mut builder)
            .and_then(|()| builder.finish())
            .and_then(|(writer, outline)| Ok(writer.finish(outline)?));
        written.map_err(|error| match error {
            BuildError::Storage(error) => self.failure(error),
            limit => self.folder.error(limit),
        })
    }

    fn open(&self, segments: &[SegmentEntry]) -> Result<Vec<Segment>> {
        segments.iter().map(|entry| segment_reader::open(self.folder, entry)).collect()
    }

    /// Readers trust the semantics that a store keeps, so no change may contradict them.
    fn check_semantics(
        &self,
        segments: &[SegmentEntry],
        declared: &Option<Declared>,
    ) -> Result<Vec<String>> {
        let Some(declared) = declared else { return Ok(Vec::new()) };
        let data = Collection::new(self.open(segments)?);
        let model = Model::new(&data, declared.clone());
        let corpus = Corpus::new(data, model);
        declarations::check(&corpus)?;
        Ok(declarations::notes(&corpus).into_iter().collect())
    }

    fn check_cancelled(&self) -> Result<()> {
        match self.options.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            true => Err(Interrupt::Cancelled.into()),
            false => Ok(()),
        }
    }
}

impl Segments for Change<'_> {
    fn writer(&mut self) -> SegmentWriter {
        let id = self.transaction.new_segment_id();
        SegmentWriter::new(self.folder, self.disk, id, self.options)
    }

    fn failure(&self, error: io::Error) -> Error {
        self.check_cancelled().err().unwrap_or_else(|| self.folder.cannot_write(error))
    }
}
