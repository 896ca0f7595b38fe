//! A set of nodes, as rows of columns.

use crate::runtime::memory::large_vec;
use crate::table::ColumnId;
use crate::{Collection, Node};

use super::rows::{Rows, with_rows};

/// A lookup for each node pays when the other side is this many times as large.
pub const LOOKUP_COST: usize = 16;

/// Parts are sorted by column, and none is empty.
#[derive(Clone, Debug, Default)]
pub struct NodeSet {
    parts: Vec<(ColumnId, Rows)>,
}

impl NodeSet {
    /// Every node of these sorted columns.
    pub fn whole(data: &Collection, columns: &[ColumnId]) -> Self {
        let parts =
            columns.iter().map(|&column| (column, Rows::Range(0..data.column(column).rows)));
        Self { parts: parts.collect() }
    }

    /// From parts in any order, which may overlap.
    pub fn from_parts(mut parts: Vec<(ColumnId, Rows)>) -> Self {
        parts.retain(|(_, rows)| !rows.is_empty());
        if parts.is_sorted_by(|a, b| a.0 < b.0) {
            return Self { parts };
        }
        parts.sort_by_key(|(column, _)| *column);
        let merge = |same: &mut [(ColumnId, Rows)]| match same {
            [only] => (only.0, std::mem::replace(&mut only.1, Rows::NONE)),
            _ => {
                let mut all = Vec::new();
                same.iter().for_each(|(_, rows)| rows.append_to(&mut all));
                (same[0].0, Rows::unsorted(all))
            }
        };
        Self { parts: parts.chunk_by_mut(|a, b| a.0 == b.0).map(merge).collect() }
    }

    pub fn from_nodes(nodes: &[Node]) -> Self {
        let mut columns: hashbrown::HashMap<ColumnId, Vec<u32>> = hashbrown::HashMap::new();
        for run in nodes.chunk_by(|a, b| a.column() == b.column()) {
            columns.entry(run[0].column()).or_default().extend(run.iter().map(|node| node.row()));
        }
        Self::from_parts(
            columns.into_iter().map(|(column, rows)| (column, Rows::unsorted(rows))).collect(),
        )
    }

    pub fn union(sets: impl IntoIterator<Item = Self>) -> Self {
        Self::from_parts(sets.into_iter().flat_map(|set| set.parts).collect())
    }

    pub fn parts(&self) -> &[(ColumnId, Rows)] {
        &self.parts
    }

    /// The parts of documents, elements and attributes.
    pub fn labelled(&self) -> &[(ColumnId, Rows)] {
        &self.parts[..self.parts.partition_point(|(column, _)| Node::new(*column, 0).is_labelled())]
    }

    pub fn len(&self) -> usize {
        self.parts.iter().map(|(_, rows)| rows.len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    #[inline]
    pub fn rows(&self, column: ColumnId) -> Option<&Rows> {
        let at = self.parts.binary_search_by_key(&column, |(column, _)| *column).ok()?;
        Some(&self.parts[at].1)
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.rows(node.column()).is_some_and(|rows| rows.contains(node.row()))
    }

    pub fn has_whole(&self, data: &Collection, column: ColumnId) -> bool {
        self.rows(column).is_some_and(|rows| rows.len() == data.column(column).rows as usize)
    }

    pub fn is_whole(&self, data: &Collection) -> bool {
        self.labelled().iter().all(|(id, rows)| rows.len() == data.column(*id).rows as usize)
    }

    /// Replaces each part's rows with some of them.
    pub fn narrowed(&self, mut narrow: impl FnMut(ColumnId, &Rows) -> Rows) -> Self {
        Self::from_parts(
            self.parts.iter().map(|(column, rows)| (*column, narrow(*column, rows))).collect(),
        )
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.narrowed(|column, rows| {
            other.rows(column).map_or(Rows::NONE, |other| rows.intersection(other))
        })
    }

    /// As [`Self::intersection`], without copying the rows that all stay.
    pub fn narrowed_to(mut self, other: &Self) -> Self {
        self.parts.retain_mut(|(column, rows)| {
            let Some(other) = other.rows(*column) else { return false };
            *rows = std::mem::replace(rows, Rows::NONE).narrowed_to(other);
            !rows.is_empty()
        });
        self
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.narrowed(|column, rows| {
            other.rows(column).map_or_else(|| rows.clone(), |other| rows.difference(other))
        })
    }

    /// Column by column.
    pub fn nodes(&self) -> Vec<Node> {
        nodes_of(self.parts.iter(), self.len())
    }

    pub fn in_document_order(&self, data: &Collection) -> Vec<Node> {
        if self.labelled().len() < self.parts.len() {
            let mut nodes = self.nodes();
            match self
                .parts
                .iter()
                .all(|(id, rows)| data.text_offset(Node::new(*id, rows.get(0))).is_some())
            {
                true => nodes.sort_by_cached_key(|&node| data.text_offset(node)),
                false => nodes.sort_by_cached_key(|&node| data.position(node)),
            }
            return nodes;
        } else if self.parts.len() <= 1 {
            return self.nodes();
        }
        let key = |column: ColumnId, row: u32| {
            let column = data.column(column);
            u64::from(column.segment) << 32 | u64::from(column.start(row))
        };
        let mut parts: Vec<_> = self.parts.iter().collect();
        parts.sort_by_cached_key(|(column, rows)| key(*column, rows.get(0)));
        let mut nodes = nodes_of(parts.iter().copied(), self.len());
        // Only parts that interleave need merging, and the sort finds their runs.
        let (mut start, mut end, mut last, mut members) = (0, 0, 0, 0);
        for (index, (column, rows)) in parts.iter().enumerate() {
            end += rows.len();
            members += 1;
            last = last.max(key(*column, rows.get(rows.len() - 1)));
            if parts.get(index + 1).is_some_and(|(next, rows)| key(*next, rows.get(0)) < last) {
                continue;
            }
            if members > 1 {
                let keyed =
                    nodes[start..end].iter().map(|&node| (key(node.column(), node.row()), node));
                let mut keyed: Vec<_> = keyed.collect();
                keyed.sort_by_key(|(key, _)| *key);
                nodes[start..end].iter_mut().zip(keyed).for_each(|(slot, (_, node))| *slot = node);
            }
            (start, members) = (end, 0);
        }
        nodes
    }
}

fn nodes_of<'s>(parts: impl Iterator<Item = &'s (ColumnId, Rows)>, capacity: usize) -> Vec<Node> {
    let mut nodes = large_vec(capacity);
    for (column, rows) in parts {
        with_rows!(rows, |rows| nodes.extend(rows.map(|row| Node::new(*column, row))));
    }
    nodes
}
