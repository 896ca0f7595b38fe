use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use hashbrown::HashMap;
use vertq_values::is_space;

use super::Storage;
use super::filling::Filling;
use crate::model::Hints;
use crate::table::ColumnId;
use crate::{Block, Document, Mark, Name, NameKind, Outline, Stream};

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error("the document has more nodes than the limit of 2^32 - 1")]
    TooManyNodes,
    #[error(transparent)]
    Storage(#[from] io::Error),
}

/// When the columns being filled are finished and new ones begun. This bounds the memory of a
/// load into a store, and lets a column count its text offsets in 32 bits.
#[derive(Clone, Copy, Debug)]
pub struct BlockLimits {
    pub nodes: u32,
    pub text_bytes: u32,
}

impl Default for BlockLimits {
    fn default() -> Self {
        Self { nodes: 4 << 20, text_bytes: 128 << 20 }
    }
}

#[derive(Clone, Copy)]
struct OpenNode {
    column: ColumnId,
    row: u32,
    start: u32,
    text_start: u64,
}

/// The way from a parent column, by a name, to a column of the current block.
#[derive(Clone, Copy)]
struct Route {
    column: ColumnId,
    edge: u32,
}

const DOCUMENT_NAME: u32 = 0;
const NO_PARENT: ColumnId = ColumnId::MAX;

/// Labels nodes and files them into columns.
///
/// Text and values are appended ahead of the markup that refers to them; each piece of markup
/// then says how much of them it passes.
pub struct SegmentBuilder<S> {
    storage: S,
    limits: BlockLimits,
    outline: Outline,
    name_ids: HashMap<Name, u32>,
    prefixes: BTreeSet<String>,
    columns: Vec<Filling>,
    /// The length of each column of the finished blocks.
    final_rows: Vec<u32>,
    /// Columns of finished blocks that wait for an element to end.
    waiting: Vec<ColumnId>,
    by_names: HashMap<(u32, u32), ColumnId>,
    routes: HashMap<u64, Route>,
    open: Vec<OpenNode>,
    next_node: u32,
    text_offset: u64,
    value_offset: u64,
    /// The node number, and the bytes of text and values, at which the current block is full.
    full_at: (u32, u64),
}

impl<S: Storage> SegmentBuilder<S> {
    pub fn new(storage: S, limits: BlockLimits) -> Self {
        let mut builder = Self {
            storage,
            limits,
            outline: Outline::default(),
            name_ids: HashMap::new(),
            prefixes: BTreeSet::new(),
            columns: Vec::new(),
            final_rows: Vec::new(),
            waiting: Vec::new(),
            by_names: HashMap::new(),
            routes: HashMap::new(),
            open: Vec::new(),
            next_node: 0,
            text_offset: 0,
            value_offset: 0,
            full_at: (limits.nodes, limits.text_bytes.into()),
        };
        let [local, namespace, prefix] = Default::default();
        builder.intern(Name { kind: NameKind::Document, local, namespace, prefix });
        builder
    }

    pub fn storage(&mut self) -> &mut S {
        &mut self.storage
    }

    pub fn nodes(&self) -> u32 {
        self.next_node
    }

    pub fn text_bytes(&self) -> u64 {
        self.text_offset + self.value_offset
    }

    pub fn intern(&mut self, name: Name) -> u32 {
        let names = &mut self.outline.names;
        *self.name_ids.entry(name).or_insert_with_key(|name| {
            names.push(name.clone());
            names.len() as u32 - 1
        })
    }

    pub fn start_document(
        &mut self,
        source: Arc<str>,
        hints: Option<Arc<Hints>>,
    ) -> Result<(), BuildError> {
        self.open_element(DOCUMENT_NAME)?;
        let OpenNode { column, row, start, .. } = self.open[0];
        self.outline.documents.push(Document { source, column, row, nodes: start..start, hints });
        Ok(())
    }

    /// Ends the document and whatever is still open in it, and returns its index.
    pub fn end_document(&mut self) -> usize {
        while !self.open.is_empty() {
            self.close_element();
        }
        let index = self.outline.documents.len() - 1;
        self.outline.documents[index].nodes.end = self.next_node;
        index
    }

    /// Passes `text`, which has been appended, as content of the innermost open element.
    #[inline(always)]
    pub fn pass_text(&mut self, text: &[u8]) {
        if let (false, Some(parent)) = (text.is_empty(), self.open.last()) {
            let column = &mut self.columns[parent.column as usize];
            column.has_text = column.has_text || !text.iter().all(|&byte| is_space(byte));
        }
        self.text_offset += text.len() as u64;
    }

    #[inline(always)]
    pub fn open_element(&mut self, name: u32) -> Result<(), BuildError> {
        let (start, text_start) = (self.next_node, self.text_offset);
        let (column, row) = self.add_node(name, text_start)?;
        self.columns[column as usize].open += 1;
        self.open.push(OpenNode { column, row, start, text_start });
        Ok(())
    }

    #[inline(always)]
    pub fn close_element(&mut self) {
        if let Some(node) = self.open.pop() {
            let column = &mut self.columns[node.column as usize];
            let size = self.next_node - node.start - 1;
            column.end_row(node.row, size, self.text_offset - node.text_start);
            column.open -= 1;
        }
    }

    /// Adds an attribute whose value is the next `length` bytes of the values.
    #[inline(always)]
    pub fn attribute(&mut self, name: u32, length: usize) -> Result<(), BuildError> {
        let (column, row) = self.add_node(name, self.value_offset)?;
        let column = &mut self.columns[column as usize];
        column.end_row(row, 0, length as u64);
        column.has_text = true;
        self.value_offset += length as u64;
        Ok(())
    }

    /// Adds a [`Mark`] whose value is next among the values.
    pub fn mark(&mut self, kind: u32, value: &str) -> Result<(), BuildError> {
        let mark = Mark {
            next: self.next_node,
            parent: self.open.last().map_or(0, |parent| parent.start),
            text_offset: self.text_offset,
            value_start: self.value_offset,
            value_length: value.len() as u32,
            kind,
        };
        self.value_offset += value.len() as u64;
        let stream = if kind == Mark::NAMESPACE { Stream::Namespaces } else { Stream::Marks };
        if kind == Mark::NAMESPACE {
            self.note_binding(value);
        }
        Ok(self.storage.append(stream, bytemuck::bytes_of(&mark))?)
    }

    /// Lists a `prefix=uri` among those that are declared somewhere.
    pub fn note_binding(&mut self, binding: &str) {
        if !self.prefixes.contains(binding) {
            self.prefixes.insert(binding.to_owned());
        }
    }

    pub fn finish(mut self) -> Result<(S, Outline), BuildError> {
        self.end_block()?;
        let bindings = self.prefixes.iter().filter_map(|binding| binding.split_once('='));
        self.outline.prefixes =
            bindings.map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())).collect();
        Ok((self.storage, self.outline))
    }

    #[inline(always)]
    fn add_node(&mut self, name: u32, text_start: u64) -> Result<(ColumnId, u32), BuildError> {
        if self.next_node >= self.full_at.0 || self.text_bytes() >= self.full_at.1 {
            if self.next_node == u32::MAX {
                return Err(BuildError::TooManyNodes);
            }
            self.end_block()?;
        }
        let (parent, parent_row) = self.open.last().map_or((NO_PARENT, 0), |p| (p.column, p.row));
        let key = u64::from(parent) << 32 | u64::from(name);
        let route = match self.routes.get(&key) {
            Some(&route) => route,
            None => {
                let route = self.new_route(parent, name, text_start);
                *self.routes.entry(key).or_insert(route)
            }
        };
        let column = &mut self.columns[route.column as usize];
        let row = column.push(self.next_node, route.edge, parent_row, text_start);
        self.next_node += 1;
        Ok((route.column, row))
    }

    #[cold]
    fn new_route(&mut self, parent: ColumnId, name: u32, text_start: u64) -> Route {
        let parent_name = self.columns.get(parent as usize).map(|column| column.name);
        let names = (parent_name.unwrap_or(u32::MAX), name);
        let column = *self.by_names.entry(names).or_insert_with(|| {
            self.columns.push(Filling::new(name, text_start));
            self.columns.len() as u32 - 1
        });
        let filling = &mut self.columns[column as usize];
        let edge = parent_name.map_or(0, |_| filling.add_parent_column(parent));
        Route { column, edge }
    }

    #[cold]
    fn end_block(&mut self) -> Result<(), BuildError> {
        let columns = self.final_rows.len() as u32..self.columns.len() as u32;
        let first_node = self.outline.blocks.last().map_or(0, |block| block.nodes.end);
        let lengths = columns.clone().map(|id| self.columns[id as usize].starts.len() as u32);
        self.final_rows.extend(lengths);
        self.waiting.extend(columns.clone());
        self.outline.blocks.push(Block { nodes: first_node..self.next_node, columns });

        let mut finished = Vec::new();
        self.waiting.retain(|&id| {
            let filling = &mut self.columns[id as usize];
            if filling.open == 0 {
                let rows_of = |parent| self.final_rows[parent as usize];
                finished.push((id, std::mem::take(filling).finish(rows_of)));
            }
            filling.open > 0
        });
        self.storage.put_columns(finished, &self.outline.names)?;
        self.by_names.clear();
        self.routes.clear();
        self.full_at = (
            self.next_node.saturating_add(self.limits.nodes),
            self.text_bytes() + u64::from(self.limits.text_bytes),
        );
        Ok(())
    }
}
