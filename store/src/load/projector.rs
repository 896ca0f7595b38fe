//! Builds only what a projection keeps.
//!
//! An element waits until something inside it is needed. All names and prefixes are kept, and the
//! other nodes are counted, since notes and types depend on those.

use vertq_semantic::build::{BuildError, SegmentBuilder, Storage};
use vertq_semantic::projection::{Need, Projection};
use vertq_semantic::{Mark, NameKind, Stream};
use vertq_values::namespace;
use vertq_xml::{Batch, EventKind};

use super::events::{Names, add_events, value_start};

/// What the projection says of one of the reader's names.
#[derive(Clone, Copy)]
struct Rule {
    element: Need,
    is_attribute_needed: bool,
    /// As an attribute, it bears on all that lies inside its element.
    is_inherited: bool,
}

/// Part of a start tag that is built if its element is.
struct Held {
    depth: usize,
    /// `None` for a namespace declaration.
    attribute: Option<u32>,
    value: String,
}

pub struct Projector<'p> {
    projection: &'p Projection,
    rules: Vec<Rule>,
    /// The name and the need of each open element outside the subtrees that are kept.
    open: Vec<(u32, Need)>,
    /// How many of those have been built.
    built: usize,
    held: Vec<Held>,
    /// How many elements are open in a subtree that is kept.
    inside: usize,
    omitted: u64,
}

impl<'p> Projector<'p> {
    pub fn new(projection: &'p Projection) -> Self {
        let (rules, open, held) = Default::default();
        Self { projection, rules, open, built: 0, held, inside: 0, omitted: 0 }
    }

    /// Returns how many labelled nodes of the document were left out.
    pub fn end_document(&mut self) -> u64 {
        self.open.clear();
        self.held.clear();
        (self.built, self.inside) = (0, 0);
        std::mem::take(&mut self.omitted)
    }

    pub fn add<S: Storage>(
        &mut self,
        builder: &mut SegmentBuilder<S>,
        names: &mut Names,
        batch: &Batch<'_>,
    ) -> Result<(), BuildError> {
        let Projection { elements, attributes, root } = self.projection;
        self.rules.extend(batch.names[self.rules.len()..].iter().map(|name| Rule {
            element: elements.get(&*name.local).copied().unwrap_or_default(),
            is_attribute_needed: attributes.contains(&*name.local),
            is_inherited: &*name.namespace == namespace::XML,
        }));
        let mut at = if self.inside > 0 { self.copy(builder, names, batch, 0, 0)? } else { 0 };
        while let Some(event) = batch.events.get(at) {
            let value = || &batch.values[value_start(batch, at)..event.value_end as usize];
            match event.kind {
                EventKind::Open => {
                    let need =
                        self.rules[event.name as usize].element.max(match self.open.last() {
                            None => Need::Node.max(*root),
                            Some((_, Need::Children)) => Need::Node,
                            Some(_) => Need::Nothing,
                        });
                    if need == Need::Subtree {
                        self.build_waiting(builder)?;
                        at = self.copy(builder, names, batch, at, event.text_end as usize)?;
                        continue;
                    }
                    let name = names.number(builder, batch, event.name, NameKind::Element);
                    self.open.push((name, need));
                    self.omitted += 1;
                    if need != Need::Nothing {
                        self.build_waiting(builder)?;
                    }
                }
                EventKind::Close => {
                    self.open.pop();
                    if self.built > self.open.len() {
                        self.built -= 1;
                        builder.close_element();
                    }
                    while self.held.pop_if(|held| held.depth > self.open.len()).is_some() {}
                }
                EventKind::Attribute => {
                    let name = names.number(builder, batch, event.name, NameKind::Attribute);
                    let rule = self.rules[event.name as usize];
                    if rule.is_attribute_needed {
                        self.build_waiting(builder)?;
                        add_to_tag(builder, Some(name), value())?;
                    } else if rule.is_inherited {
                        self.hold(builder, Some(name), value())?;
                    } else {
                        self.omitted += 1;
                    }
                }
                EventKind::Namespace => {
                    builder.note_binding(value());
                    self.hold(builder, None, value())?;
                }
                EventKind::Comment | EventKind::Instruction => {}
            }
            at += 1;
        }
        Ok(())
    }

    /// Adds the events from `start` to the end of the subtree or the batch, and returns that end.
    fn copy<S: Storage>(
        &mut self,
        builder: &mut SegmentBuilder<S>,
        names: &mut Names,
        batch: &Batch<'_>,
        start: usize,
        text_start: usize,
    ) -> Result<usize, BuildError> {
        let last = batch.events[start..].iter().position(|event| {
            self.inside += usize::from(event.kind == EventKind::Open);
            self.inside -= usize::from(event.kind == EventKind::Close);
            self.inside == 0
        });
        let (end, text_end) = match last {
            Some(last) => (start + last + 1, batch.events[start + last].text_end as usize),
            None => (batch.events.len(), batch.text.len()),
        };
        add_events(builder, names, batch, start..end, text_start..text_end).map(|()| end)
    }

    fn hold<S: Storage>(
        &mut self,
        builder: &mut SegmentBuilder<S>,
        attribute: Option<u32>,
        value: &str,
    ) -> Result<(), BuildError> {
        if self.built == self.open.len() {
            return add_to_tag(builder, attribute, value);
        }
        self.held.push(Held { depth: self.open.len(), attribute, value: value.to_owned() });
        self.omitted += 1;
        Ok(())
    }

    #[inline]
    fn build_waiting<S: Storage>(
        &mut self,
        builder: &mut SegmentBuilder<S>,
    ) -> Result<(), BuildError> {
        let mut held = &self.held[..];
        while let Some(&(name, _)) = self.open.get(self.built) {
            builder.open_element(name)?;
            (self.built, self.omitted) = (self.built + 1, self.omitted - 1);
            while let Some((first, rest)) = held.split_first().filter(|it| it.0.depth == self.built)
            {
                add_to_tag(builder, first.attribute, &first.value)?;
                (held, self.omitted) = (rest, self.omitted - 1);
            }
        }
        self.held.clear();
        Ok(())
    }
}

fn add_to_tag<S: Storage>(
    builder: &mut SegmentBuilder<S>,
    attribute: Option<u32>,
    value: &str,
) -> Result<(), BuildError> {
    builder.storage().append(Stream::Values, value.as_bytes())?;
    match attribute {
        Some(name) => builder.attribute(name, value.len()),
        None => builder.mark(Mark::NAMESPACE, value),
    }
}
