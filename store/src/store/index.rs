//! A segment's `.index` file: all that is known of it without touching its arrays.
//!
//! These structs, in postcard's encoding, are format 1. Their fields and variants, and the order of
//! both, must never change; that is why none of the engine's own types is written directly.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use vertq_semantic::model::Hints;
use vertq_semantic::{Block, Document, Name, NameKind, Outline};
use vertq_values::Result;

use super::folder::{Folder, INDEX, cannot_read, damaged};
use super::manifest::SegmentEntry;
use crate::columns::ColumnEntry;

#[derive(Deserialize, Serialize)]
pub(super) struct Index {
    /// In the order of [`MAPPED`](super::folder::MAPPED).
    pub files: [FileEntry; 5],
    pub outline: OutlineEntry,
    pub columns: Vec<ColumnEntry>,
}

/// An empty file is not written.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct FileEntry {
    pub bytes: u64,
    /// The CRC-32 of each page, little-endian.
    pub page_sums: Vec<[u8; 4]>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct OutlineEntry {
    /// The kind; the local name, the namespace and the prefix.
    names: Vec<(Kind, [Box<str>; 3])>,
    prefixes: Vec<(String, String)>,
    /// For each DTD: its IDs, references, repeated children and single children.
    hints: Vec<[Vec<(String, String)>; 4]>,
    pub documents: Vec<DocumentEntry>,
    /// Where each block's nodes and columns end.
    blocks: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
enum Kind {
    Document,
    Element,
    Attribute,
}

#[derive(Deserialize, Serialize)]
pub(super) struct DocumentEntry {
    pub name: String,
    column: u32,
    row: u32,
    first_node: u32,
    /// The document's own node included.
    pub nodes: u32,
    hints: Option<u32>,
}

impl Index {
    pub fn read(folder: &Folder, segment: &SegmentEntry) -> Result<Self> {
        let path = folder.segment_file(segment.id, INDEX);
        let bytes = std::fs::read(&path).map_err(|error| cannot_read(&path, &error))?;
        if crc32fast::hash(&bytes) != segment.index_crc32 {
            return Err(damaged(&path, "it does not match its checksum"));
        }
        postcard::from_bytes(&bytes).map_err(|error| damaged(&path, error))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("every sequence has a known length")
    }

    /// The name of each document, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.outline.documents.iter().map(|document| document.name.as_str())
    }
}

impl OutlineEntry {
    pub fn new(outline: Outline) -> Self {
        let name = |Name { kind, local, namespace, prefix }| {
            let kind = match kind {
                NameKind::Document => Kind::Document,
                NameKind::Element => Kind::Element,
                NameKind::Attribute => Kind::Attribute,
            };
            (kind, [local, namespace, prefix])
        };
        let (mut hints, mut numbers) = (Vec::new(), HashMap::new());
        let mut last: Option<(Arc<Hints>, u32)> = None;
        let mut number = |own: Arc<Hints>| match &last {
            // Comparing addresses spares hashing one DTD for each of a million documents.
            Some((known, number)) if Arc::ptr_eq(known, &own) => *number,
            _ => {
                let number = *numbers.entry(own.clone()).or_insert_with(|| {
                    let Hints { ids, references, repeated, single } = (*own).clone();
                    hints.push([ids, references, repeated, single]);
                    hints.len() as u32 - 1
                });
                last.insert((own, number)).1
            }
        };
        let document = |document: Document| DocumentEntry {
            name: document.source.to_string(),
            column: document.column,
            row: document.row,
            first_node: document.nodes.start,
            nodes: document.nodes.end - document.nodes.start,
            hints: document.hints.map(&mut number),
        };
        let documents = outline.documents.into_iter().map(document).collect();
        let ends = |block: &Block| (block.nodes.end, block.columns.end);
        Self {
            names: outline.names.into_iter().map(name).collect(),
            prefixes: outline.prefixes,
            hints,
            documents,
            blocks: outline.blocks.iter().map(ends).collect(),
        }
    }

    pub fn into_outline(self) -> Outline {
        let name = |(kind, [local, namespace, prefix]): (_, [_; 3])| {
            let kind = match kind {
                Kind::Document => NameKind::Document,
                Kind::Element => NameKind::Element,
                Kind::Attribute => NameKind::Attribute,
            };
            Name { kind, local, namespace, prefix }
        };
        let hints = |[ids, references, repeated, single]: [_; 4]| {
            Arc::new(Hints { ids, references, repeated, single })
        };
        let hints: Vec<_> = self.hints.into_iter().map(hints).collect();
        let document = |entry: DocumentEntry| Document {
            source: entry.name.into(),
            column: entry.column,
            row: entry.row,
            nodes: entry.first_node..entry.first_node + entry.nodes,
            hints: entry.hints.and_then(|number| hints.get(number as usize).cloned()),
        };
        let mut starts = (0, 0);
        let block = |ends: (u32, u32)| {
            let (nodes, columns) = std::mem::replace(&mut starts, ends);
            Block { nodes: nodes..ends.0, columns: columns..ends.1 }
        };
        Outline {
            omitted_nodes: 0,
            names: self.names.into_iter().map(name).collect(),
            documents: self.documents.into_iter().map(document).collect(),
            blocks: self.blocks.into_iter().map(block).collect(),
            prefixes: self.prefixes,
        }
    }
}
