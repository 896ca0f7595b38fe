//! The reader's events as calls of a segment builder.

use std::ops::Range;

use vertq_semantic::build::{BuildError, SegmentBuilder, Storage};
use vertq_semantic::{Mark, Name, NameKind, Stream};
use vertq_xml::{Batch, EventKind};

const UNSEEN: u32 = u32::MAX;

/// The builder's number for each of the reader's names, as an element and as an attribute.
#[derive(Default)]
pub struct Names(Vec<[u32; 2]>);

impl Names {
    pub fn make_room(&mut self, batch: Batch<'_>) {
        self.0.resize(batch.names.len(), [UNSEEN; 2]);
    }

    #[inline(always)]
    pub fn number<S: Storage>(
        &mut self,
        builder: &mut SegmentBuilder<S>,
        batch: &Batch<'_>,
        id: u32,
        kind: NameKind,
    ) -> u32 {
        let known = &mut self.0[id as usize][usize::from(kind == NameKind::Attribute)];
        if *known == UNSEEN {
            *known = intern(builder, &batch.names[id as usize], kind);
        }
        *known
    }
}

#[cold]
fn intern<S: Storage>(
    builder: &mut SegmentBuilder<S>,
    name: &vertq_xml::Name,
    kind: NameKind,
) -> u32 {
    let vertq_xml::Name { prefix, local, namespace } = name.clone();
    builder.intern(Name { kind, local, namespace, prefix })
}

/// Where the values of the events before this one end.
#[inline(always)]
pub fn value_start(batch: &Batch<'_>, event: usize) -> usize {
    event.checked_sub(1).map_or(0, |before| batch.events[before].value_end as usize)
}

/// Adds these events of a batch, and this part of its text, which they lie in.
pub fn add_events<S: Storage>(
    builder: &mut SegmentBuilder<S>,
    names: &mut Names,
    batch: &Batch<'_>,
    events: Range<usize>,
    within: Range<usize>,
) -> Result<(), BuildError> {
    let text = &batch.text.as_bytes()[..within.end];
    let (mut text_end, mut value_end) = (within.start, value_start(batch, events.start));
    builder.storage().append(Stream::Text, &text[text_end..])?;
    let values = &batch.values.as_bytes()[value_end..value_start(batch, events.end)];
    builder.storage().append(Stream::Values, values)?;
    for event in &batch.events[events] {
        builder.pass_text(&text[text_end..event.text_end as usize]);
        let value = value_end..event.value_end as usize;
        (text_end, value_end) = (event.text_end as usize, value.end);
        match event.kind {
            EventKind::Open => {
                let name = names.number(builder, batch, event.name, NameKind::Element);
                builder.open_element(name)?;
            }
            EventKind::Close => builder.close_element(),
            EventKind::Attribute => {
                let name = names.number(builder, batch, event.name, NameKind::Attribute);
                builder.attribute(name, value.len())?;
            }
            EventKind::Namespace => builder.mark(Mark::NAMESPACE, &batch.values[value])?,
            EventKind::Comment => builder.mark(Mark::COMMENT, &batch.values[value])?,
            EventKind::Instruction => builder.mark(Mark::INSTRUCTION, &batch.values[value])?,
        }
    }
    builder.pass_text(&text[text_end..]);
    Ok(())
}
