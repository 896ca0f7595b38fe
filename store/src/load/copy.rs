//! Copying documents from one segment to another, which is how anything is left out.

use std::ops::Range;

use vertq_semantic::build::{BuildError, SegmentBuilder, Storage};
use vertq_semantic::{Collection, Markup, Stream};

/// How much of a document stays.
#[derive(Clone, Debug, PartialEq)]
pub enum Keep {
    Whole,
    /// All but these elements, as in [`vertq_xml::Sink::omit_elements`].
    Without(Vec<Range<u64>>),
    Nothing,
}

/// Adds what `keep` says of each document of `from`. Those past its end stay whole.
pub fn copy_documents<S: Storage>(
    from: &Collection,
    keep: &[Keep],
    builder: &mut SegmentBuilder<S>,
) -> Result<(), BuildError> {
    let mut names = vec![None; from.names().len()];
    for (index, document) in from.documents().iter().enumerate() {
        let omitted = match keep.get(index) {
            Some(Keep::Nothing) => continue,
            Some(Keep::Without(elements)) => &elements[..],
            Some(Keep::Whole) | None => &[],
        };
        let mut sieve = Sieve { omitted, next: 0, open: Vec::new() };
        builder.start_document(document.source.clone(), document.hints.clone())?;
        from.replay(from.document_node(index), |markup| {
            let mut name = |id: u32| {
                *names[id as usize]
                    .get_or_insert_with(|| builder.intern(from.names()[id as usize].clone()))
            };
            let markup = match markup {
                _ if !omitted.is_empty() && !sieve.passes(markup) => return Ok(()),
                Markup::Open(id) => Markup::Open(name(id)),
                Markup::Attribute(id, value) => Markup::Attribute(name(id), value),
                other => other,
            };
            add_markup(builder, markup)
        })?;
        builder.end_document();
    }
    Ok(())
}

struct Sieve<'s> {
    omitted: &'s [Range<u64>],
    /// The number of the next element.
    next: u64,
    /// Whether each open element stays.
    open: Vec<bool>,
}

impl Sieve<'_> {
    fn passes(&mut self, markup: Markup<'_>) -> bool {
        match markup {
            Markup::Close(_) => return self.open.pop().unwrap_or(true),
            Markup::Open(_) => {
                while self.omitted.first().is_some_and(|range| range.end <= self.next) {
                    self.omitted = &self.omitted[1..];
                }
                self.open.push(self.omitted.first().is_none_or(|range| self.next < range.start));
                self.next += 1;
            }
            _ => {}
        }
        self.open.last() != Some(&false)
    }
}

/// Names are numbered as in `builder`.
pub fn add_markup<S: Storage>(
    builder: &mut SegmentBuilder<S>,
    markup: Markup<'_>,
) -> Result<(), BuildError> {
    match markup {
        Markup::Open(name) => builder.open_element(name)?,
        Markup::Close(_) => builder.close_element(),
        Markup::Text(text) => {
            builder.storage().append(Stream::Text, text.as_bytes())?;
            builder.pass_text(text.as_bytes());
        }
        Markup::Attribute(name, value) => {
            builder.storage().append(Stream::Values, value.as_bytes())?;
            builder.attribute(name, value.len())?;
        }
        Markup::Mark(kind, value) => {
            builder.storage().append(Stream::Values, value.as_bytes())?;
            builder.mark(kind, value)?;
        }
    }
    Ok(())
}
