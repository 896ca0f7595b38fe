//! Steps over the path summary: which columns lie next to which.

use crate::table::ColumnId;
use crate::{ChildEdge, Collection};

pub fn sorted(mut columns: Vec<ColumnId>) -> Vec<ColumnId> {
    columns.sort_unstable();
    columns.dedup();
    columns
}

pub fn children(data: &Collection, columns: &[ColumnId]) -> Vec<ColumnId> {
    let edges = columns.iter().flat_map(|&column| data.child_edges(column));
    sorted(edges.map(|edge| edge.column).collect())
}

pub fn parents(data: &Collection, columns: &[ColumnId]) -> Vec<ColumnId> {
    sorted(columns.iter().flat_map(|&column| data.parent_columns(column)).collect())
}

pub fn descendants(data: &Collection, columns: &[ColumnId]) -> Vec<ColumnId> {
    closure(data, columns, |column| data.child_edges(column).iter().map(|edge| edge.column))
}

pub fn ancestors(data: &Collection, columns: &[ColumnId]) -> Vec<ColumnId> {
    closure(data, columns, |column| data.parent_columns(column))
}

/// Whether the tables show that no node has two children in these columns.
pub fn has_no_siblings(data: &Collection, columns: &[ColumnId]) -> bool {
    if columns.iter().any(|&column| data.column(column).labels.repeats) {
        return false;
    } else if columns.len() < 2 {
        return true;
    }
    let edges_of = |&column: &ColumnId| {
        let parents = data.column(column).labels.parent_columns.iter();
        parents.map(move |&(parent, first_parent)| (parent, ChildEdge { column, first_parent }))
    };
    let mut edges: Vec<_> = columns.iter().flat_map(edges_of).collect();
    edges.sort_by_key(|(parent, _)| *parent);
    // An element that is open at the end of a block may have children in the next block's columns.
    edges.chunk_by(|a, b| a.0 == b.0).all(|shared| {
        let parents = |&(parent, edge): &(_, _)| data.parents_with_children(parent, edge);
        shared.windows(2).all(|pair| parents(&pair[0]).end <= parents(&pair[1]).start)
    })
}

/// Whether the tables show that each node of `parents` has a child in `columns`.
pub fn each_has_child(data: &Collection, parents: &[ColumnId], columns: &[ColumnId]) -> bool {
    parents.iter().all(|&parent| {
        let covers = |&ChildEdge { column, first_parent }: &ChildEdge| {
            let (own, end) = (data.column(column), first_parent + data.column(parent).rows);
            columns.binary_search(&column).is_ok()
                && own
                    .aligned_from()
                    .is_some_and(|from| from <= first_parent && end <= from + own.rows)
        };
        data.child_edges(parent).iter().any(covers)
    })
}

/// The columns that are one or more `next` away from `start`.
fn closure<I: Iterator<Item = ColumnId>>(
    data: &Collection,
    start: &[ColumnId],
    next: impl Fn(ColumnId) -> I,
) -> Vec<ColumnId> {
    let mut seen = vec![false; data.column_ids().len()];
    let mut found = Vec::with_capacity(start.len() + seen.len().min(128));
    found.extend_from_slice(start);
    let mut followed = 0;
    while let Some(&column) = found.get(followed) {
        followed += 1;
        for near in next(column) {
            if !std::mem::replace(&mut seen[near as usize], true) {
                found.push(near);
            }
        }
    }
    if found.len() * 16 < seen.len() {
        found.drain(..start.len());
        found.sort_unstable();
    } else {
        found.clear();
        found.extend(data.column_ids().zip(seen).filter_map(|(id, seen)| seen.then_some(id)));
    }
    found
}
