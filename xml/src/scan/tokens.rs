//! What a scan produces.

use std::mem::take;

use crate::entities::{Repair, Repairs};
use crate::error::Halt;
use crate::events::{Batch, Event, EventKind, Name};
use crate::qnames::QName;

/// Why a scan stopped.
pub enum Stop {
    /// The text is used up, or the tokens are as large as they should get.
    Pause,
    RootClosed,
    Halt(Halt),
}

/// Events whose names are still [`QName`]s, and whose nesting is not yet checked.
#[derive(Default)]
pub struct Tokens {
    pub events: Vec<Event>,
    /// Each event's offset in the scanned text.
    pub places: Vec<u32>,
    /// The indexes of the `Open` events whose tags declare namespaces.
    pub declaring: Vec<u32>,
    pub(super) text: Vec<u8>,
    pub(super) values: Vec<u8>,
    /// The range of the scanned text that these tokens cover.
    pub start: usize,
    pub end: usize,
    /// Whether `end` lies inside a CDATA section.
    pub in_cdata: bool,
    /// Bytes that entities and defaults added.
    pub expanded: u64,
    /// What they added in a token that was then given up.
    pub wasted: u64,
    /// Each with its offset in the scanned text, which may lie past `end`.
    pub(super) repairs: Vec<(u32, Repair)>,
}

impl Tokens {
    pub fn reset(&mut self, start: usize, in_cdata: bool) {
        self.events.clear();
        self.places.clear();
        self.declaring.clear();
        self.text.clear();
        self.values.clear();
        (self.start, self.end, self.in_cdata) = (start, start, in_cdata);
        (self.expanded, self.repairs) = Default::default();
    }

    /// Adds an event whose value is all that was added to `values` since the last one.
    #[inline(always)]
    pub(super) fn push(&mut self, kind: EventKind, name: QName, place: usize) {
        let (text_end, value_end) = (self.text.len() as u32, self.values.len() as u32);
        self.events.push(Event { kind, name, text_end, value_end });
        self.places.push(place as u32);
    }

    /// Adds a comment or an instruction.
    pub fn push_misc(&mut self, kind: EventKind, parts: &[&str], place: usize) {
        for part in parts {
            self.values.extend_from_slice(part.as_bytes());
        }
        self.push(kind, 0, place);
    }

    /// Keeps the first `events` events and `text` bytes of text.
    pub fn truncate(&mut self, events: usize, text: usize) {
        self.events.truncate(events);
        self.places.truncate(events);
        self.declaring.retain(|&index| (index as usize) < events);
        self.text.truncate(text);
        self.values.truncate(self.events.last().map_or(0, |last| last.value_end as usize));
    }

    /// Adds a namespace declaration after each of these events, which are in order.
    #[cold]
    pub fn declare_after(&mut self, declarations: impl Iterator<Item = (usize, impl AsRef<str>)>) {
        let mut declarations = declarations.peekable();
        let (events, places, values) =
            (take(&mut self.events), take(&mut self.places), take(&mut self.values));
        let mut start = 0;
        for (index, (event, place)) in events.into_iter().zip(places).enumerate() {
            let mut push = |kind, value: &[u8]| {
                self.values.extend_from_slice(value);
                self.events.push(Event { kind, value_end: self.values.len() as u32, ..event });
                self.places.push(place);
            };
            push(event.kind, &values[start..event.value_end as usize]);
            start = event.value_end as usize;
            if let Some((_, declaration)) = declarations.next_if(|(after, _)| *after == index) {
                push(EventKind::Namespace, declaration.as_ref().as_bytes());
            }
        }
    }

    /// The repairs that were made before the offset `end`.
    pub fn repairs(&self, end: usize) -> Repairs {
        let mut repairs = Repairs::default();
        for &(_, repair) in self.repairs.iter().filter(|(place, _)| (*place as usize) < end) {
            repairs.add(repair, 1);
        }
        repairs
    }

    /// Drops the tag that holds the offset `at`, and all after it.
    pub fn cut_before_tag(&mut self, at: usize) {
        let through = self.places.partition_point(|&place| place as usize <= at);
        let is_tag = |event: &Event| matches!(event.kind, EventKind::Open | EventKind::Close);
        let tag = self.events[..through].iter().rposition(is_tag).unwrap_or(0);
        // All that an entity holds has the place of its reference.
        let first = self.places.partition_point(|&place| place < self.places[tag]);
        (self.end, self.in_cdata) = (self.places[first] as usize, false);
        self.truncate(first, self.events[first].text_end as usize);
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty() && self.text.is_empty()
    }

    pub fn value_bytes(&self) -> usize {
        self.values.len()
    }

    /// The value of an event that is not the first.
    pub fn value(&self, index: usize) -> &str {
        let (start, end) = (self.events[index - 1].value_end, self.events[index].value_end);
        &self.batch(&[]).values[start as usize..end as usize]
    }

    pub fn batch<'a>(&'a self, names: &'a [Name]) -> Batch<'a> {
        // SAFETY: both buffers hold whole characters and pieces of `str` cut at ASCII bytes or
        // at their ends, and are only ever truncated to lengths that they had between pieces.
        let (text, values) = unsafe {
            (str::from_utf8_unchecked(&self.text), str::from_utf8_unchecked(&self.values))
        };
        Batch { events: &self.events, text, values, names }
    }
}
