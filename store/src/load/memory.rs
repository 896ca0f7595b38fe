//! Loading into memory.

use vertq_semantic::build::{BlockLimits, BuildError, MemoryStorage, SegmentBuilder};
use vertq_semantic::projection::Projection;
use vertq_semantic::{Collection, Outline, Segment};
use vertq_values::{Error, ErrorKind, Result};

use super::copy::copy_documents;
use super::{Destination, Keep, Loaded, Loader, Source};
use crate::LoadOptions;

/// A later document still has nearly all of a segment's 2^32 node numbers to itself.
const FULL_AT_NODES: u32 = 1 << 26;

struct InMemory {
    segments: Vec<Segment>,
}

pub fn into_memory(
    sources: Vec<Source>,
    options: &LoadOptions,
    projection: Option<&Projection>,
) -> Result<(Vec<Segment>, Vec<String>)> {
    let mut memory = InMemory { segments: Vec::new() };
    let Loaded { keep, omitted, notes, .. } =
        Loader::load(sources, options, projection, &mut memory)?;
    let mut first = 0;
    let leave_out = |mut segment: Segment| {
        let documents = first..first + segment.outline.documents.len();
        first = documents.end;
        let (keep, omitted) = (&keep[documents.clone()], &omitted[documents]);
        if keep.iter().any(|keep| *keep != Keep::Whole) {
            let all = Collection::new([segment]);
            segment = build(options.block_limits, |builder| copy_documents(&all, keep, builder))?;
        }
        let kept = omitted.iter().zip(keep).filter(|document| *document.1 != Keep::Nothing);
        segment.outline.omitted_nodes = kept.map(|document| document.0).sum();
        Ok(segment)
    };
    Ok((memory.segments.into_iter().map(leave_out).collect::<Result<_>>()?, notes))
}

/// The segment that `fill` builds.
pub(super) fn build(
    limits: BlockLimits,
    fill: impl FnOnce(&mut SegmentBuilder<MemoryStorage>) -> Result<(), BuildError>,
) -> Result<Segment> {
    let mut builder = SegmentBuilder::new(MemoryStorage::default(), limits);
    let (storage, outline) =
        fill(&mut builder).and_then(|()| builder.finish()).map_err(out_of_room)?;
    Ok(storage.into_segment(outline))
}

fn out_of_room(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("the XML does not fit in memory ({cause}); load it into a store"),
    )
}

impl Destination for InMemory {
    type Storage = MemoryStorage;

    fn begin(&mut self) -> Result<MemoryStorage> {
        Ok(MemoryStorage::default())
    }

    fn expect(storage: &mut MemoryStorage, bytes: u64) {
        storage.expect_text(bytes as usize);
    }

    fn is_full(&self, nodes: u32, _: u64, _: u64) -> bool {
        nodes >= FULL_AT_NODES
    }

    fn finish(&mut self, storage: MemoryStorage, outline: Outline) -> Result<()> {
        self.segments.push(storage.into_segment(outline));
        Ok(())
    }

    fn failure(&self, error: std::io::Error) -> Error {
        out_of_room(error)
    }
}
