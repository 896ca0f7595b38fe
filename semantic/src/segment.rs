//! An immutable run of whole documents.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::buffer::Region;
use crate::model::Hints;
use crate::table::{Column, ColumnId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize, Serialize)]
pub enum NameKind {
    Document,
    Element,
    Attribute,
}

/// A name as written, with its namespace. Empty means none.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize, Serialize)]
pub struct Name {
    pub kind: NameKind,
    pub local: Box<str>,
    pub namespace: Box<str>,
    pub prefix: Box<str>,
}

impl Name {
    /// The name with its prefix.
    pub fn qualified(&self) -> String {
        match &*self.prefix {
            "" => self.local.to_string(),
            prefix => format!("{prefix}:{}", self.local),
        }
    }

    /// `xsi:nil`, which shows as a null and is no property.
    pub fn is_nil(&self) -> bool {
        self.kind == NameKind::Attribute
            && &*self.local == "nil"
            && &*self.namespace == vertq_values::namespace::XSI
    }

    /// The local name as a step of a path: attributes get their `@`.
    pub fn step(&self) -> String {
        let at = if self.kind == NameKind::Attribute { "@" } else { "" };
        format!("{at}{}", self.local)
    }
}

/// The append-only parts of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// All character data, in document order.
    Text,
    /// The values of attributes and of marks.
    Values,
    /// A [`Mark`] for each comment and processing instruction.
    Marks,
    /// A [`Mark`] for each namespace declaration.
    Namespaces,
}

impl Stream {
    pub const ALL: [Self; 4] = [Self::Text, Self::Values, Self::Marks, Self::Namespaces];
}

/// Markup without a label.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Mark {
    /// The number of the next labelled node.
    pub next: u32,
    /// The number of the element or document that holds it.
    pub parent: u32,
    pub text_offset: u64,
    pub value_start: u64,
    pub value_length: u32,
    pub kind: u32,
}

impl Mark {
    pub const COMMENT: u32 = 0;
    /// The value is the target, then a space and the data if there is any.
    pub const INSTRUCTION: u32 = 1;
    /// The value is `prefix=uri`.
    pub const NAMESPACE: u32 = 2;
}

#[derive(Clone, Debug)]
pub struct Document {
    pub source: Arc<str>,
    pub column: ColumnId,
    pub row: u32,
    /// The numbers of its nodes, its own first.
    pub nodes: Range<u32>,
    /// What its DTD declares.
    pub hints: Option<Arc<Hints>>,
}

/// The columns that were filled together. They hold exactly the nodes numbered `nodes`.
#[derive(Clone, Debug)]
pub struct Block {
    pub nodes: Range<u32>,
    pub columns: Range<ColumnId>,
}

/// All that a segment knows without its arrays.
#[derive(Debug, Default)]
pub struct Outline {
    pub names: Vec<Name>,
    pub documents: Vec<Document>,
    pub blocks: Vec<Block>,
    /// Each distinct (prefix, namespace) that is declared.
    pub prefixes: Vec<(String, String)>,
    /// The labelled nodes that a projection left out. A store has none.
    pub omitted_nodes: u64,
}

/// Names and columns are numbered within the segment until it joins a collection.
#[derive(Debug)]
pub struct Segment {
    pub outline: Outline,
    pub columns: Vec<Column>,
    /// In the order of [`Stream::ALL`].
    pub streams: [Region; 4],
}
