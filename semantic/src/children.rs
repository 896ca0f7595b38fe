//! Child and attribute steps: the rows that a table holds for each parent.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::node_lists::{NodeLists, column_runs};
use crate::runs::Runs;
use crate::table::{ChildOffsets, ColumnId};
use crate::{ChildEdge, Collection, Node};

/// Past this many tables for each parent, a walk over its children beats a lookup in each.
const MOST_TABLES: usize = 32;
/// So few parents are looked up one by one.
const FEW: usize = 24;

/// A column of children, seen from the column of their parents.
struct Table<'a> {
    edge: ChildEdge,
    child_offsets: ChildOffsets<'a>,
}

/// The tables that a step reads for the parents in one column.
struct Tables<'a> {
    tables: Vec<Table<'a>>,
    /// Earlier parents have children in the first table alone. Where a step has one name, the
    /// others hold only the children of an element that was open at the end of its block.
    shared_from: u32,
    /// The parents whose one child's place is their row, give or take a constant, as in an object
    /// table. Without an end if they all have.
    aligned: Range<u32>,
    /// From such a parent to its child's column and place.
    distance: u64,
}

/// Lists in the making. They need no offsets while each has one node.
struct Children {
    nodes: Vec<Node>,
    offsets: Vec<u32>,
}

/// The children and attributes of each of `from` that lie in these sorted columns.
pub fn children_in(data: &Collection, from: &[Node], columns: &[ColumnId]) -> NodeLists {
    children_by_lookup(data, from, columns).unwrap_or_else(|| {
        let mut children = Vec::new();
        NodeLists::build(from.len(), |row, out| {
            if from[row].is_labelled() {
                data.labelled_children(from[row], &mut children);
            }
            out.extend(children.drain(..).filter(|c| columns.binary_search(&c.column()).is_ok()));
        })
    })
}

fn matching_edges(data: &Collection, column: ColumnId, columns: &[ColumnId]) -> Vec<ChildEdge> {
    let edges = if Node::new(column, 0).is_labelled() { data.child_edges(column) } else { &[] };
    if edges.len() <= columns.len() {
        return edges
            .iter()
            .filter(|edge| columns.binary_search(&edge.column).is_ok())
            .copied()
            .collect();
    }
    let find =
        |&child| edges.binary_search_by_key(&child, |edge| edge.column).ok().map(|at| edges[at]);
    columns.iter().filter_map(find).collect()
}

fn tables(
    data: &Collection,
    parents: ColumnId,
    edges: Vec<ChildEdge>,
    lookups: usize,
) -> Tables<'_> {
    let table = |edge: ChildEdge| Table {
        edge,
        child_offsets: data.column(edge.column).child_offsets(lookups),
    };
    let tables = edges.into_iter().map(table).collect();
    let mut found = Tables { tables, shared_from: u32::MAX, aligned: 0..0, distance: 0 };
    let Some((first, others)) = found.tables.split_first_mut() else { return found };
    for other in others {
        let shared = data.parents_with_children(parents, other.edge);
        found.shared_from = found.shared_from.min(shared.start);
    }
    let ChildEdge { column, first_parent } = first.edge;
    let count = data.column(parents).rows;
    if (lookups > FEW || data.column(column).aligned_from().is_some())
        && let Some((numbers, place)) =
            first.child_offsets.with_one_child(first_parent..first_parent + count)
    {
        let covered = numbers.start - first_parent..numbers.end - first_parent;
        found.aligned = covered.start..covered.end.min(found.shared_from).max(covered.start);
        if found.aligned == (0..count) {
            found.aligned.end = u32::MAX;
        }
        let child = Node::new(column, place);
        found.distance = child.0.wrapping_sub(Node::new(parents, covered.start).0);
    }
    found
}

/// `None` if the parents have children in too many columns.
fn children_by_lookup(data: &Collection, from: &[Node], columns: &[ColumnId]) -> Option<NodeLists> {
    let mut allowance = MOST_TABLES * (from.len() + MOST_TABLES);
    let mut known: HashMap<ColumnId, Tables<'_>> = HashMap::new();
    let mut out = Children { nodes: Vec::with_capacity(from.len()), offsets: Vec::new() };
    for run in column_runs(from) {
        let parents = run[0].column();
        let tables = match known.entry(parents) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let edges = matching_edges(data, parents, columns);
                allowance = allowance.checked_sub(edges.len())?;
                new.insert(tables(data, parents, edges, from.len()))
            }
        };
        let shared_from = tables.shared_from;
        if shared_from == u32::MAX || all_within(run, &(0..shared_from)) {
            tables.append_from_first(run, &mut out);
            continue;
        }
        for part in run.chunk_by(|a, b| a.row().max(b.row()) < shared_from) {
            if part[0].row() < shared_from {
                tables.append_from_first(part, &mut out);
            } else {
                allowance = allowance.checked_sub(tables.tables.len())?;
                append_from_all(data, &mut tables.tables, part[0], &mut out);
            }
        }
    }
    Some(match out {
        Children { nodes, offsets } if offsets.is_empty() => NodeLists::single(nodes),
        Children { nodes, offsets } => NodeLists { runs: Runs::from_offsets(offsets), nodes },
    })
}

fn append_from_all(data: &Collection, tables: &mut [Table<'_>], parent: Node, out: &mut Children) {
    out.need_offsets(1);
    let start = out.nodes.len();
    tables.iter_mut().for_each(|table| table.append(parent, &mut out.nodes));
    let label = |child: &Node| data.column(child.column()).start(child.row());
    if !out.nodes[start..].is_sorted_by_key(label) {
        out.nodes[start..].sort_by_cached_key(label);
    }
    out.offsets.push(out.nodes.len() as u32);
}

/// With no early exit, so that it is vectorised.
fn all_within(nodes: &[Node], rows: &Range<u32>) -> bool {
    let (start, len) = (rows.start, rows.end - rows.start);
    len > 0 && nodes.iter().fold(true, |all, node| all & (node.row().wrapping_sub(start) < len))
}

impl Children {
    fn need_offsets(&mut self, more: usize) {
        if self.offsets.is_empty() {
            self.offsets.reserve(self.nodes.capacity().max(self.nodes.len() + more) + 1);
            self.offsets.extend(0..=self.nodes.len() as u32);
        }
    }
}

impl Table<'_> {
    #[inline(always)]
    fn append(&mut self, parent: Node, nodes: &mut Vec<Node>) {
        let number = self.edge.first_parent + parent.row();
        for place in self.child_offsets.of(number..number + 1) {
            nodes.push(Node::new(self.edge.column, self.child_offsets.row_at(place)));
        }
    }
}

impl Tables<'_> {
    fn append_from_first(&mut self, parents: &[Node], out: &mut Children) {
        let start = out.nodes.len();
        if self.aligned == (0..u32::MAX) || all_within(parents, &self.aligned) {
            let places = parents.iter().map(|node| Node(node.0.wrapping_add(self.distance)));
            match self.tables[0].child_offsets.rows_by_place() {
                None => out.nodes.extend(places),
                Some(rows) => out
                    .nodes
                    .extend(places.map(|at| Node::new(at.column(), rows[at.row() as usize]))),
            }
            if !out.offsets.is_empty() {
                out.offsets.extend(start as u32 + 1..out.nodes.len() as u32 + 1);
            }
            return;
        }
        out.need_offsets(parents.len());
        let Some(table) = self.tables.first_mut() else {
            return out.offsets.extend(parents.iter().map(|_| start as u32));
        };
        if parents.len() <= FEW {
            for &parent in parents {
                table.append(parent, &mut out.nodes);
                out.offsets.push(out.nodes.len() as u32);
            }
            return;
        }
        let ChildEdge { column, first_parent } = table.edge;
        let (rows, ends) =
            table.child_offsets.of_each(parents.iter().map(|p| first_parent + p.row()));
        out.nodes.extend(rows.into_iter().map(|row| Node::new(column, row)));
        out.offsets.extend(ends.into_iter().map(|end| start as u32 + end));
    }
}
