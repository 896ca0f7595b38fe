//! Loading into memory, as far as the budget goes.

use std::io;

use vertq_semantic::build::{BuildError, SegmentBuilder};
use vertq_semantic::projection::Projection;
use vertq_semantic::{Collection, Outline, Segment};
use vertq_values::{Error, ErrorKind, Result};

use super::copy::copy_documents;
use super::spill::Spill;
use super::{Destination, Keep, Loaded, Loader, Source};
use crate::LoadOptions;

/// A later document still has nearly all of a segment's 2^32 node numbers to itself.
const FULL_AT_NODES: u32 = 1 << 26;

struct InMemory<'o> {
    options: &'o LoadOptions,
    held_bytes: usize,
    segments: Vec<Segment>,
}

pub fn into_memory(
    sources: Vec<Source>,
    options: &LoadOptions,
    projection: Option<&Projection>,
) -> Result<(Vec<Segment>, Vec<String>)> {
    options.check_temp_dir()?;
    let mut memory = InMemory { options, held_bytes: 0, segments: Vec::new() };
    let Loaded { keep, omitted, notes, .. } =
        Loader::load(sources, options, projection, &mut memory)?;
    let mut first = 0;
    let leave_out = |mut segment: Segment| {
        let documents = first..first + segment.outline.documents.len();
        first = documents.end;
        let (keep, omitted) = (&keep[documents.clone()], &omitted[documents]);
        if keep.iter().any(|keep| *keep != Keep::Whole) {
            let all = Collection::new([segment]);
            segment = build(options, |builder| copy_documents(&all, keep, builder))?;
        }
        let kept = omitted.iter().zip(keep).filter(|document| *document.1 != Keep::Nothing);
        segment.outline.omitted_nodes = kept.map(|document| document.0).sum();
        Ok(segment)
    };
    Ok((memory.segments.into_iter().map(leave_out).collect::<Result<_>>()?, notes))
}

/// The segment that `fill` builds.
pub(super) fn build(
    options: &LoadOptions,
    fill: impl FnOnce(&mut SegmentBuilder<Spill<'_>>) -> Result<(), BuildError>,
) -> Result<Segment> {
    let mut builder = SegmentBuilder::new(Spill::new(options, 0), options.block_limits());
    match fill(&mut builder).and_then(|()| builder.finish()) {
        Ok((storage, outline)) => storage.into_segment(outline).map_err(failure),
        Err(BuildError::Storage(error)) => Err(failure(error)),
        Err(limit) => Err(Error::new(ErrorKind::Limit, limit.to_string())),
    }
}

fn failure(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|cause| {
        let message = format!("the XML does not fit in memory ({cause}); give a smaller --memory");
        Error::new(ErrorKind::Limit, message)
    })
}

impl<'o> Destination for InMemory<'o> {
    type Storage = Spill<'o>;

    fn begin(&mut self) -> Result<Spill<'o>> {
        Ok(Spill::new(self.options, self.held_bytes))
    }

    fn expect(storage: &mut Spill<'o>, bytes: u64) {
        storage.expect_text(bytes as usize);
    }

    fn is_full(&self, nodes: u32, _: u64, _: u64) -> bool {
        nodes >= FULL_AT_NODES
    }

    fn finish(&mut self, storage: Spill<'o>, outline: Outline) -> Result<()> {
        self.held_bytes += storage.held_bytes();
        self.segments.push(storage.into_segment(outline).map_err(failure)?);
        Ok(())
    }

    fn failure(&self, error: io::Error) -> Error {
        failure(error)
    }
}
