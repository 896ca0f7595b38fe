//! Makes a block of events.

use std::sync::Arc;

use hashbrown::HashMap;
use vertq_semantic::build::{BlockLimits, BuildError, MemoryStorage, SegmentBuilder};
use vertq_semantic::runtime::Runtime;
use vertq_semantic::{Corpus, Mark, Markup, NameKind};
use vertq_store::{add_markup, corpus_of};
use vertq_values::{Error, ErrorKind, Result};

use super::event::{Event, Name};

/// About what a node takes while its column is filled.
const NODE_BYTES: usize = 32;

/// Builds one document after another. It declares no namespace by itself: send
/// [`Event::Namespace`] after the `Open` of the outermost element that needs one.
pub struct TreeBuilder<'a> {
    runtime: &'a Runtime,
    segment: SegmentBuilder<MemoryStorage>,
    /// By local name, so that a known name is found without making its key.
    names: HashMap<String, Vec<(vertq_semantic::Name, u32)>>,
    any_typed: Vec<u32>,
    source: Arc<str>,
    /// Of the marks, which the segment does not count as nodes.
    marks: usize,
    checked_bytes: usize,
}

#[derive(Debug)]
pub(crate) struct Built {
    pub corpus: Arc<Corpus>,
    /// The numbers of the elements that are `xs:anyType`, in order.
    pub any_typed: Vec<u32>,
}

impl<'a> TreeBuilder<'a> {
    /// The first document is open.
    pub fn new(runtime: &'a Runtime) -> Result<Self> {
        let mut segment = SegmentBuilder::new(MemoryStorage::default(), BlockLimits::default());
        let source: Arc<str> = "".into();
        segment.start_document(source.clone(), None).map_err(too_large)?;
        let (names, any_typed) = Default::default();
        Ok(Self { runtime, segment, names, any_typed, source, marks: 0, checked_bytes: 1 << 20 })
    }

    pub fn add(&mut self, event: Event<'_>) -> Result<()> {
        let joined;
        let markup = match event {
            Event::Open(name) => Markup::Open(self.intern(NameKind::Element, name)),
            Event::Close(_) => Markup::Close(0),
            Event::AnyType => {
                self.any_typed.push(self.segment.nodes() - 1);
                return Ok(());
            }
            Event::Attribute(name, value) => {
                Markup::Attribute(self.intern(NameKind::Attribute, name), value)
            }
            Event::Text(text) => Markup::Text(text),
            Event::Comment(text) => Markup::Mark(Mark::COMMENT, text),
            Event::Instruction(target, "") => Markup::Mark(Mark::INSTRUCTION, target),
            Event::Instruction(target, content) => {
                joined = format!("{target} {content}");
                Markup::Mark(Mark::INSTRUCTION, &joined)
            }
            Event::Namespace(prefix, uri) => {
                joined = format!("{prefix}={uri}");
                Markup::Mark(Mark::NAMESPACE, &joined)
            }
        };
        self.marks += usize::from(matches!(markup, Markup::Mark(..)));
        add_markup(&mut self.segment, markup).map_err(too_large)?;
        let nodes = self.segment.nodes() as usize + self.marks;
        let bytes = self.segment.text_bytes() as usize + nodes * NODE_BYTES;
        if bytes > self.checked_bytes {
            self.checked_bytes = bytes + bytes / 4;
            self.runtime.check_cancelled();
            self.runtime.check_fits(bytes, 2, "bytes of constructed XML")?;
        }
        Ok(())
    }

    fn intern(&mut self, kind: NameKind, name: Name<'_>) -> u32 {
        let known = self.names.entry_ref(name.local).or_default();
        let is_same = |other: &vertq_semantic::Name| {
            other.kind == kind
                && *other.namespace == *name.namespace
                && *other.prefix == *name.prefix
        };
        known.iter().find(|known| is_same(&known.0)).map(|known| known.1).unwrap_or_else(|| {
            let [local, namespace, prefix] =
                [name.local, name.namespace, name.prefix].map(Box::from);
            let name = vertq_semantic::Name { kind, local, namespace, prefix };
            let id = self.segment.intern(name.clone());
            known.push((name, id));
            id
        })
    }

    pub(crate) fn next_document(&mut self) -> Result<()> {
        self.segment.end_document();
        self.segment.start_document(self.source.clone(), None).map_err(too_large)
    }

    pub(crate) fn finish(mut self) -> Result<Built> {
        self.segment.end_document();
        let (storage, outline) = self.segment.finish().map_err(too_large)?;
        let corpus = corpus_of(vec![storage.into_segment(outline)], Default::default());
        Ok(Built { corpus: Arc::new(corpus), any_typed: self.any_typed })
    }
}

fn too_large(cause: BuildError) -> Error {
    Error::new(ErrorKind::Limit, format!("the constructed XML does not fit in memory: {cause}"))
}
