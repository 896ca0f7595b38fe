//! Opens a segment: reads its index, and maps the rest.

use vertq_semantic::{Interrupt, Segment};
use vertq_values::{Error, Result};

use super::folder::{Folder, INDEX, MAPPED, damaged};
use super::index::Index;
use super::manifest::SegmentEntry;
use super::paged_file;
use crate::columns;

pub(super) fn open(folder: &Folder, segment: &SegmentEntry) -> Result<Segment> {
    let Index { files, outline, columns } = Index::read(folder, segment)?;
    let map =
        |at: usize| paged_file::open(&folder.segment_file(segment.id, MAPPED[at]), &files[at]);
    let (streams, arrays) = ([map(0)?, map(1)?, map(2)?, map(3)?], map(4)?);
    let columns = columns.into_iter().map(|entry| columns::decode(entry, &arrays));
    let columns = columns.collect::<Option<_>>().ok_or_else(|| {
        damaged(&folder.segment_file(segment.id, INDEX), "it places a column outside its file")
    })?;
    Ok(Segment { outline: outline.into_outline(), columns, streams })
}

/// Reads all of a segment, and returns an error for each file that is damaged.
pub(super) fn verify(folder: &Folder, segment: &SegmentEntry) -> Vec<Error> {
    let index = match Index::read(folder, segment) {
        Ok(index) => index,
        Err(error) => return vec![error],
    };
    let verify = |(extension, entry)| -> Result<()> {
        let region = paged_file::open(&folder.segment_file(segment.id, extension), entry)?;
        Ok(Interrupt::catch(|| _ = region.all())?)
    };
    let errors: Vec<_> =
        MAPPED.into_iter().zip(&index.files).filter_map(|file| verify(file).err()).collect();
    if errors.is_empty() { open(folder, segment).err().into_iter().collect() } else { errors }
}
