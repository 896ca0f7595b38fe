//! Child and attribute steps: the rows that a table holds for each parent.

use hashbrown::HashMap;
use vertq_semantic::buffer::Width;
use vertq_semantic::table::ColumnId;
use vertq_semantic::{ChildEdge, Node};

use super::{Lists, Runs};
use crate::exec::Executor;
use crate::exec::matching::{NodeSet, gallop};
use crate::plan::expr::{Axis, Step};

/// The way from one column to its only matching child column, and how far it has been read.
struct Cursor {
    edge: ChildEdge,
    at: u32,
    parent: u32,
}

impl Executor<'_> {
    pub(super) fn children(self, from: &[Node], step: &Step) -> Lists {
        if step.unlabelled.is_some() {
            let mut children = Vec::new();
            return Lists::build(from.len(), |row, out| {
                self.data.children(from[row], &mut children);
                out.extend(children.drain(..).filter(|&child| self.passes_test(child, step)));
            });
        }
        self.aligned_children(from, step)
            .or_else(|| self.children_by_cursor(from, step))
            .unwrap_or_else(|| self.children_of_many_names(from, step))
    }

    fn matching_edges(self, column: ColumnId, step: &Step) -> Vec<ChildEdge> {
        let edges =
            if Node::new(column, 0).is_labelled() { self.data.child_edges(column) } else { &[] };
        if edges.len() <= step.columns.len() {
            return edges
                .iter()
                .filter(|edge| step.columns.binary_search(&edge.column).is_ok())
                .copied()
                .collect();
        }
        let find = |&child| {
            edges.binary_search_by_key(&child, |edge| edge.column).ok().map(|at| edges[at])
        };
        step.columns.iter().filter_map(find).collect()
    }

    /// In an object table, a property's row is its object's, give or take a constant.
    fn aligned_children(self, from: &[Node], step: &Step) -> Option<Lists> {
        let parents = from.first()?.column();
        let [edge] = self.matching_edges(parents, step)[..] else { return None };
        let column = self.data.column(edge.column);
        let shift = i64::from(edge.first_parent) - i64::from(column.aligned_from()?);
        let covers_all = shift >= 0
            && shift + i64::from(self.data.column(parents).rows) <= i64::from(column.rows);
        let mixed = from.iter().fold(0, |mixed, node| mixed | (node.column() ^ parents));
        (covers_all && mixed == 0).then(|| {
            let distance =
                Node::new(edge.column, shift as u32).0.wrapping_sub(Node::new(parents, 0).0);
            Lists::single(from.iter().map(|node| Node(node.0.wrapping_add(distance))).collect())
        })
    }

    /// `None` if some parent column has more than one matching child column.
    fn children_by_cursor(self, from: &[Node], step: &Step) -> Option<Lists> {
        let mut cursors: HashMap<ColumnId, Option<Cursor>> = HashMap::new();
        let (mut nodes, mut offsets) =
            (Vec::with_capacity(from.len()), Vec::with_capacity(from.len() + 1));
        offsets.push(0);
        for run in from.chunk_by(|a, b| a.column() == b.column()) {
            let cursor = match cursors.entry(run[0].column()) {
                hashbrown::hash_map::Entry::Occupied(known) => known.into_mut(),
                hashbrown::hash_map::Entry::Vacant(new) => {
                    match self.matching_edges(run[0].column(), step)[..] {
                        [] => new.insert(None),
                        [edge] => new.insert(Some(Cursor { edge, at: 0, parent: 0 })),
                        _ => return None,
                    }
                }
            };
            let Some(cursor) = cursor else {
                offsets.extend(run.iter().map(|_| nodes.len() as u32));
                continue;
            };
            let column = self.data.column(cursor.edge.column);
            let (out, rows, parents) =
                ((&mut nodes, &mut offsets), column.rows, &column.labels.parents);
            if !column.labels.parents_sorted {
                let order = column.parent_order();
                cursor.read(
                    run,
                    rows,
                    |at| order.parents[at as usize],
                    |at| order.rows[at as usize],
                    out,
                );
            } else if let (Width::U32(values), 0, 64..) = (&parents.width, parents.base, run.len())
            {
                let values = values.all();
                cursor.read(run, rows, |at| values[at as usize], |at| at, out);
            } else {
                cursor.read(run, rows, |at| parents.get_u32(at), |at| at, out);
            }
        }
        Some(Lists { runs: Runs::from_offsets(offsets), nodes })
    }

    fn children_of_many_names(self, from: &[Node], step: &Step) -> Lists {
        let candidates = NodeSet::whole(self.data, &step.columns);
        let children = self.below(&candidates, Axis::Child, &NodeSet::from_nodes(from));
        let with_parent = |child| (self.data.parent(child).unwrap_or(Node::NULL), child);
        let mut pairs: Vec<_> =
            children.in_document_order(self.data).into_iter().map(with_parent).collect();
        pairs.sort_by_key(|(parent, _)| *parent);
        Lists::build(from.len(), |row, out| {
            let first = pairs.partition_point(|(parent, _)| *parent < from[row]);
            out.extend(
                pairs[first..].iter().take_while(|pair| pair.0 == from[row]).map(|pair| pair.1),
            );
        })
    }
}

impl Cursor {
    /// Appends the children of `parents`. The table's `rows` entries are sorted by `parent_at`.
    #[inline(always)]
    fn read(
        &mut self,
        parents: &[Node],
        rows: u32,
        parent_at: impl Fn(u32) -> u32,
        row_at: impl Fn(u32) -> u32,
        (nodes, offsets): (&mut Vec<Node>, &mut Vec<u32>),
    ) {
        let (mut at, mut last) = (self.at, self.parent);
        for parent in parents {
            let number = self.edge.first_parent + parent.row();
            at = gallop(if number <= last { 0 } else { at }, rows, |at| parent_at(at) < number);
            while at < rows && parent_at(at) == number {
                nodes.push(Node::new(self.edge.column, row_at(at)));
                at += 1;
            }
            offsets.push(nodes.len() as u32);
            last = number;
        }
        (self.at, self.parent) = (at, last);
    }
}
