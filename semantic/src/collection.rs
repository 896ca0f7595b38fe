//! Segments seen as one database, and its path summary.
//!
//! The summary is the graph of columns, with an edge wherever one column holds parents of
//! another's nodes. It is the tree of paths folded by their last two names, so recursion adds a
//! cycle where a tree would grow without end.

use std::sync::OnceLock;

use hashbrown::{HashMap, HashSet};

use crate::buffer::Region;
use crate::table::{Column, ColumnId};
use crate::{Block, Document, Mark, Name, NameKind, Node, Segment, Stream};

/// An edge of the path summary, seen from the parent's column.
#[derive(Clone, Copy, Debug)]
pub struct ChildEdge {
    pub column: ColumnId,
    /// The number that the child column's `parents` gives the parent column's first row.
    pub first_parent: u32,
}

#[derive(Debug)]
pub(crate) struct SegmentView {
    pub streams: [Region; 4],
    /// Each block, and its nodes in document order once a query has walked them.
    pub blocks: Vec<(Block, OnceLock<Vec<Node>>)>,
    /// For each block, where the text of the next element starts, by label.
    pub text_starts: Vec<OnceLock<Vec<u64>>>,
    pub documents: std::ops::Range<usize>,
    /// The numbers of its nodes, counted through all segments.
    labels: std::ops::Range<u64>,
}

#[derive(Debug, Default)]
pub struct Collection {
    names: Vec<Name>,
    columns: Vec<Column>,
    children: Vec<Vec<ChildEdge>>,
    /// For each column, whether some of its nodes have child elements.
    has_elements: Vec<bool>,
    /// The inverted lists: the columns of each local name.
    lists: HashMap<String, Vec<ColumnId>>,
    document_columns: Vec<ColumnId>,
    documents: Vec<Document>,
    prefixes: Vec<(String, String)>,
    omitted_nodes: u64,
    pub(crate) segments: Vec<SegmentView>,
    /// For each column on or below an `xml:space`, whether it keeps padding.
    pub(crate) spaces: OnceLock<Box<[Option<OnceLock<bool>>]>>,
}

impl Collection {
    pub fn new(segments: impl IntoIterator<Item = Segment>) -> Self {
        let mut collection = Self::default();
        let mut name_ids = HashMap::new();
        for segment in segments {
            collection.add(segment, &mut name_ids);
        }
        collection.prefixes.sort();
        collection.prefixes.dedup();
        collection.children = vec![Vec::new(); collection.columns.len()];
        collection.has_elements = vec![false; collection.columns.len()];
        for (id, column) in (0..).zip(&collection.columns) {
            let is_element = collection.names[column.name as usize].kind == NameKind::Element;
            for &(parent, first_parent) in &column.labels.parent_columns {
                collection.children[parent as usize].push(ChildEdge { column: id, first_parent });
                collection.has_elements[parent as usize] |= is_element;
            }
            match &collection.names[column.name as usize] {
                Name { kind: NameKind::Document, .. } => collection.document_columns.push(id),
                name => collection.lists.entry_ref(&*name.local).or_default().push(id),
            }
        }
        collection
    }

    fn add(&mut self, segment: Segment, name_ids: &mut HashMap<Name, u32>) {
        let Segment { outline, columns, streams } = segment;
        let first_column = self.columns.len() as ColumnId;
        let intern = |name| {
            *name_ids.entry(name).or_insert_with_key(|name: &Name| {
                self.names.push(name.clone());
                self.names.len() as u32 - 1
            })
        };
        let names: Vec<u32> = outline.names.into_iter().map(intern).collect();
        for mut column in columns {
            column.name = names[column.name as usize];
            column.segment = self.segments.len() as u32;
            let is_attribute = self.names[column.name as usize].kind == NameKind::Attribute;
            let heap = if is_attribute { Stream::Values } else { Stream::Text };
            column.heap = streams[heap as usize].clone();
            for (parent, _) in &mut column.labels.parent_columns {
                *parent += first_column;
            }
            self.columns.push(column);
        }
        assert!(self.columns.len() < Node::MAX_COLUMNS as usize);
        let first_document = self.documents.len();
        let place =
            |document: Document| Document { column: document.column + first_column, ..document };
        self.documents.extend(outline.documents.into_iter().map(place));
        let place = |Block { nodes, columns }| {
            let columns = columns.start + first_column..columns.end + first_column;
            (Block { nodes, columns }, OnceLock::new())
        };
        let first_label = self.segments.last().map_or(0, |last| last.labels.end);
        let nodes = outline.blocks.last().map_or(0, |last| last.nodes.end);
        let labels = first_label..first_label + u64::from(nodes);
        let text_starts = outline.blocks.iter().map(|_| OnceLock::new()).collect();
        let blocks = outline.blocks.into_iter().map(place).collect();
        self.prefixes.extend(outline.prefixes);
        self.omitted_nodes += outline.omitted_nodes;
        let documents = first_document..self.documents.len();
        self.segments.push(SegmentView { streams, blocks, text_starts, documents, labels });
    }

    #[inline]
    pub fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id as usize]
    }

    pub fn column_ids(&self) -> std::ops::Range<ColumnId> {
        0..self.columns.len() as ColumnId
    }

    #[inline]
    pub fn name_of(&self, column: ColumnId) -> &Name {
        &self.names[self.column(column).name as usize]
    }

    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The columns that hold children and attributes of this column's nodes, in order.
    pub fn child_edges(&self, column: ColumnId) -> &[ChildEdge] {
        &self.children[column as usize]
    }

    /// Whether some node of this column has a child element.
    #[inline]
    pub fn has_elements(&self, column: ColumnId) -> bool {
        self.has_elements[column as usize]
    }

    pub fn parent_columns(&self, column: ColumnId) -> impl Iterator<Item = ColumnId> {
        self.column(column).labels.parent_columns.iter().map(|&(parent, _)| parent)
    }

    /// From the first to the last row of `parents` that has a child along `edge`.
    pub fn parents_with_children(
        &self,
        parents: ColumnId,
        edge: ChildEdge,
    ) -> std::ops::Range<u32> {
        let numbers = edge.first_parent..edge.first_parent + self.column(parents).rows;
        let found = self.column(edge.column).child_offsets(0).with_children(numbers);
        found.start - edge.first_parent..found.end - edge.first_parent
    }

    /// Added to the numbers of a segment's nodes, it puts those of all segments in document order.
    pub fn first_label(&self, segment: u32) -> u64 {
        self.segments[segment as usize].labels.start
    }

    /// The columns of the elements and attributes with this local name, in order.
    pub fn list(&self, local: &str) -> &[ColumnId] {
        self.lists.get(local).map_or(&[], Vec::as_slice)
    }

    pub fn document_columns(&self) -> &[ColumnId] {
        &self.document_columns
    }

    /// In load order.
    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    /// Each distinct (prefix, namespace) that the documents declare.
    pub fn prefixes(&self) -> &[(String, String)] {
        &self.prefixes
    }

    /// The text and the attribute values of every segment.
    pub fn heaps(&self) -> impl Iterator<Item = &Region> {
        self.segments.iter().flat_map(|segment| &segment.streams[..=Stream::Values as usize])
    }

    /// The number of elements and attributes. As in the thesis, `xmlns` attributes count, although
    /// they lie in a list of their own and no query selects them.
    pub fn labelled_nodes(&self) -> u64 {
        let rows = self.segments.last().map_or(0, |last| last.labels.end);
        let namespaces =
            self.segments.iter().map(|view| view.streams[Stream::Namespaces as usize].len());
        let declarations = namespaces.sum::<usize>() / size_of::<Mark>();
        rows + self.omitted_nodes + declarations as u64 - self.documents.len() as u64
    }

    /// The number of distinct names of elements and attributes.
    pub fn inverted_lists(&self) -> u64 {
        let lists = self.names.iter().filter(|name| name.kind != NameKind::Document);
        lists.map(|name| (name.kind, &name.local, &name.namespace)).collect::<HashSet<_>>().len()
            as u64
    }

    pub(crate) fn marks(&self, segment: u32, stream: Stream) -> &[Mark] {
        let region = &self.segments[segment as usize].streams[stream as usize];
        if region.is_empty() { &[] } else { bytemuck::cast_slice(region.all()) }
    }

    pub(crate) fn mark_value(&self, segment: u32, mark: &Mark) -> &str {
        let values = &self.segments[segment as usize].streams[Stream::Values as usize];
        let start = mark.value_start as usize;
        values.text(start..start + mark.value_length as usize)
    }
}
