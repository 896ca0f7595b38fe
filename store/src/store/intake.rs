//! Takes a load's documents into new segments, and works out what they replace.

use std::io;
use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use vertq_semantic::Outline;
use vertq_values::{Error, Result, counted, excerpt};

use super::manifest::SegmentEntry;
use super::segment_writer::SegmentWriter;
use crate::load::{Destination, Keep};

/// Removing a document rewrites its segment, so a segment takes no more once it is this large.
const FULL_AT_NODES: u32 = 8 << 20;
const FULL_AT_TEXT_BYTES: u64 = 192 << 20;
/// A file this large starts a segment.
const LARGE_FILE_BYTES: u64 = 64 << 20;

/// A segment, and which of its documents are to stay.
pub(super) struct Held {
    pub entry: SegmentEntry,
    pub documents: Vec<HeldDocument>,
}

pub(super) struct HeldDocument {
    pub name: Arc<str>,
    /// Counts the files of this load from one. It is zero for what the store already had.
    pub reading: u64,
    pub keep: Keep,
}

/// Where segments are written.
pub(super) trait Segments: Send {
    fn writer(&mut self) -> SegmentWriter;
    fn failure(&self, error: io::Error) -> Error;
}

pub(super) struct Intake<'i, S> {
    pub segments: &'i mut S,
    pub held: &'i mut Vec<Held>,
}

impl<S: Segments> Destination for Intake<'_, S> {
    type Storage = SegmentWriter;

    fn begin(&mut self) -> Result<SegmentWriter> {
        Ok(self.segments.writer())
    }

    fn is_full(&self, nodes: u32, text_bytes: u64, next_bytes: u64) -> bool {
        nodes >= FULL_AT_NODES || text_bytes >= FULL_AT_TEXT_BYTES || next_bytes >= LARGE_FILE_BYTES
    }

    fn finish(&mut self, writer: SegmentWriter, outline: Outline) -> Result<()> {
        let names = outline.documents.iter().map(|document| document.source.clone());
        let documents =
            names.map(|name| HeldDocument { name, reading: 0, keep: Keep::Whole }).collect();
        let entry = writer.finish(outline).map_err(|error| self.failure(error))?;
        self.held.push(Held { entry, documents });
        Ok(())
    }

    fn failure(&self, error: io::Error) -> Error {
        self.segments.failure(error)
    }
}

/// Keeps only the last reading of each name, and returns notes for the user.
pub(super) fn replace(held: &mut [Held]) -> Vec<String> {
    let kept =
        held.iter().flat_map(|segment| &segment.documents).filter(|it| it.keep != Keep::Nothing);
    let latest: HashMap<_, _> = kept.map(|kept| (kept.name.clone(), kept.reading)).collect();
    let mut replaced = Vec::new();
    for document in held.iter_mut().flat_map(|segment| &mut segment.documents) {
        if document.keep != Keep::Nothing && document.reading < latest[&document.name] {
            document.keep = Keep::Nothing;
            replaced.push(document.name.clone());
        }
    }
    let replaced = replaced.first().map(|first| {
        let (count, first) = (counted(replaced.len(), "document"), excerpt(first));
        format!("replaced {count} of the same name, starting with '{first}'")
    });
    replaced.into_iter().chain(twice_under_two_names(&latest)).collect()
}

/// `./a.xml` does not replace `a.xml`, and would silently double every total.
fn twice_under_two_names(latest: &HashMap<Arc<str>, u64>) -> Option<String> {
    let file_name = |name| Path::new(name).file_name();
    let mut names: Vec<(u64, &str)> = latest.iter().map(|(name, at)| (*at, &**name)).collect();
    names.sort_unstable();
    let (old, new) = names.split_at(names.partition_point(|(reading, _)| *reading == 0));
    let new_files: HashSet<_> = new.iter().map(|(_, name)| file_name(*name)).collect();
    let alike = old.iter().filter(|(_, name)| new_files.contains(&file_name(*name)));
    let real = |name| Path::new(name).canonicalize().ok();
    let old: HashMap<_, _> = alike.filter_map(|(_, name)| Some((real(*name)?, *name))).collect();
    let mut suspects = new.iter().filter(|_| !old.is_empty());
    let (new, old) = suspects.find_map(|(_, name)| Some((*name, *old.get(&real(*name)?)?)))?;
    let (new, old) = (excerpt(new), excerpt(old));
    Some(format!("'{new}' is the same file as '{old}', so the store holds it twice; remove one"))
}
