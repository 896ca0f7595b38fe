//! Loading into memory.

use vertq_semantic::build::{BlockLimits, BuildError, MemoryStorage, SegmentBuilder};
use vertq_semantic::{Collection, Outline, Segment};
use vertq_values::{Error, ErrorKind, Result};

use super::copy::copy_documents;
use super::{Destination, Loader, Source};
use crate::LoadOptions;

/// A later document still has nearly all of a segment's 2^32 node numbers to itself.
const FULL_AT_NODES: u32 = 1 << 26;

struct InMemory {
    segments: Vec<Segment>,
    limits: BlockLimits,
}

pub fn into_memory(
    sources: Vec<Source>,
    options: &LoadOptions,
) -> Result<(Vec<Segment>, Vec<String>)> {
    let mut memory = InMemory { segments: Vec::new(), limits: options.block_limits };
    let notes = Loader::load(sources, options, &mut memory)?;
    Ok((memory.segments, notes))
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

    fn finish(
        &mut self,
        storage: MemoryStorage,
        outline: Outline,
        abandoned: &[usize],
    ) -> Result<()> {
        let mut segment = storage.into_segment(outline);
        if !abandoned.is_empty() {
            let all = Collection::new([segment]);
            let keep = |index| abandoned.binary_search(&index).is_err();
            segment = build(self.limits, |builder| copy_documents(&all, keep, builder))?;
        }
        self.segments.push(segment);
        Ok(())
    }

    fn failure(&self, error: std::io::Error) -> Error {
        out_of_room(error)
    }
}
