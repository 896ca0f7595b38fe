//! Structural semi-joins. Each works from its smaller side, and skips through the other.

use hashbrown::HashSet;
use vertq_semantic::table::{Column, ColumnId};
use vertq_semantic::{NameKind, Node};

use super::NodeSet;
use super::rows::{Bitmap, Rows, gallop, with_rows};
use crate::exec::Executor;
use crate::plan::expr::Axis;

/// A lookup for each node pays when the other side is this many times as large.
const LOOKUP_COST: usize = 16;

fn label(column: &Column, number: u32) -> u64 {
    u64::from(column.segment) << 32 | u64::from(number)
}

impl Executor<'_> {
    /// The nodes of `list` that `axis` leads to from some node of `above`.
    pub(in crate::exec) fn below(self, list: &NodeSet, axis: Axis, above: &NodeSet) -> NodeSet {
        match axis {
            Axis::Descendant => self.with_ancestor_in(list, above),
            Axis::DescendantOrSelf => {
                NodeSet::union([self.with_ancestor_in(list, above), list.intersection(above)])
            }
            _ => self.with_parent_in(list, above),
        }
    }

    /// The nodes of `list` from which `axis` leads to some node of `below`.
    pub(super) fn above(self, list: &NodeSet, axis: Axis, below: &NodeSet) -> NodeSet {
        match axis {
            Axis::Descendant => self.with_descendant_in(list, below),
            Axis::DescendantOrSelf => {
                NodeSet::union([self.with_descendant_in(list, below), list.intersection(below)])
            }
            _ => self.parents_of(below).intersection(list),
        }
    }

    pub(super) fn with_parent_in(self, list: &NodeSet, parents: &NodeSet) -> NodeSet {
        list.narrowed(|id, rows| {
            let column = self.data.column(id);
            let edges = &column.labels.parent_columns;
            if !edges.is_empty()
                && edges.iter().all(|&(parent, _)| parents.has_whole(self.data, parent))
            {
                return rows.clone();
            }
            let owners: Vec<_> = edges
                .iter()
                .filter_map(|&(parent, first)| Some((first, parents.rows(parent)?)))
                .collect();
            let Some(&(last_first, last_rows)) = owners.last() else { return Rows::NONE };
            let wanted: usize = owners.iter().map(|(_, rows)| rows.len()).sum();
            let limit = (last_first + last_rows.get(last_rows.len() - 1)) as usize + 1;
            let only_ranges = owners.iter().all(|(_, rows)| matches!(rows, Rows::Range(_)));

            if only_ranges && column.labels.parents_sorted {
                children_of(column, &owners).intersection(rows)
            } else if rows.len() * LOOKUP_COST < wanted.max(limit / 512) {
                rows.filter(|row| {
                    column.parent(row).is_some_and(|(id, row)| parents.contains(Node::new(id, row)))
                })
            } else if column.aligned_from().is_some() || wanted * LOOKUP_COST < rows.len() {
                children_of(column, &owners).intersection(rows)
            } else {
                let mut marked = Bitmap::new(limit);
                for (first, rows) in owners {
                    with_rows!(rows, |rows| rows.for_each(|row| marked.set(first + row)));
                }
                let mut flags = Vec::with_capacity(rows.len());
                with_rows!(rows, |rows| column
                    .labels
                    .parents
                    .gather(rows, &mut flags, |p| marked.get(p as u32)));
                let mut flags = flags.into_iter();
                rows.filter(|_| flags.next() == Some(true))
            }
        })
    }

    /// A child step backwards is a gather.
    pub(super) fn parents_of(self, nodes: &NodeSet) -> NodeSet {
        let mut parts = Vec::new();
        for (id, rows) in nodes.labelled() {
            let column = self.data.column(*id);
            let numbers = match (column.aligned_from(), rows) {
                (Some(first), Rows::Range(range)) => {
                    Rows::Range(first + range.start..first + range.end)
                }
                (aligned, _) => {
                    let mut numbers = Vec::with_capacity(rows.len());
                    with_rows!(rows, |rows| column.labels.parents.gather(
                        rows,
                        &mut numbers,
                        |p| p as u32
                    ));
                    if aligned.is_some() { Rows::Listed(numbers) } else { Rows::unsorted(numbers) }
                }
            };
            if let [(only, _)] = column.labels.parent_columns[..] {
                parts.push((only, numbers));
                continue;
            }
            for &(parent, first) in &column.labels.parent_columns {
                let own = numbers
                    .intersection(&Rows::Range(first..first + self.data.column(parent).rows));
                parts.push((parent, shifted(own, first)));
            }
        }
        NodeSet::from_parts(parts)
    }

    fn with_ancestor_in(self, list: &NodeSet, above: &NodeSet) -> NodeSet {
        let exposed = self.columns_outside(above);
        let (above_len, mut subtrees) = (above.len(), None);
        list.narrowed(|id, rows| {
            let column = self.data.column(id);
            if self.data.name_of(id).kind != NameKind::Element {
                return Rows::NONE;
            } else if exposed.as_ref().is_none_or(|exposed| !exposed[id as usize]) {
                return rows.clone();
            } else if subtrees.is_none() && rows.len() * LOOKUP_COST < above_len {
                return rows.filter(|row| {
                    self.ancestors(Node::new(id, row)).any(|node| above.contains(node))
                });
            }
            let subtrees: &Vec<(u64, u64)> = subtrees.get_or_insert_with(|| self.subtrees(above));
            let (mut inside, len) = (Vec::new(), rows.len() as u32);
            let starts = column.labels.starts.all();
            let start = |index: u32| label(column, starts[rows.get(index as usize) as usize]);
            let (mut at, mut next) = (0, 0);
            while at < len {
                let first = start(at);
                next = gallop(next, subtrees.len() as u32, |index| {
                    subtrees[index as usize].1 <= first
                });
                let Some(&(from, to)) = subtrees.get(next as usize) else { break };
                let begin = gallop(at, len, |index| start(index) <= from);
                at = gallop(begin, len, |index| start(index) < to);
                inside.extend((begin..at).map(|index| rows.get(index as usize)));
                next += 1;
            }
            Rows::sorted(inside)
        })
    }

    /// For each column, whether a path leads to it that passes no column wholly in `above`.
    /// `None` if there is no such column.
    fn columns_outside(self, above: &NodeSet) -> Option<Vec<bool>> {
        let is_open = |&column: &ColumnId| !above.has_whole(self.data, column);
        let mut pending: Vec<_> =
            self.data.document_columns().iter().copied().filter(is_open).collect();
        pending.first()?;
        let mut exposed = vec![false; self.data.column_ids().len()];
        while let Some(column) = pending.pop() {
            let children = self.data.child_edges(column).iter().map(|edge| edge.column);
            pending.extend(
                children
                    .filter(|&child| !std::mem::replace(&mut exposed[child as usize], true))
                    .filter(is_open),
            );
        }
        Some(exposed)
    }

    /// The labels of the outermost nodes of a set, in document order.
    fn subtrees(self, nodes: &NodeSet) -> Vec<(u64, u64)> {
        let mut subtrees = Vec::with_capacity(nodes.len());
        for (id, rows) in nodes.labelled() {
            let column = self.data.column(*id);
            let labels = |row| (label(column, column.start(row)), label(column, column.end(row)));
            with_rows!(rows, |rows| subtrees.extend(rows.map(labels)));
        }
        subtrees.sort_by_key(|subtree| subtree.0);
        subtrees.dedup_by(|inner, outer| inner.0 < outer.1);
        subtrees
    }

    fn with_descendant_in(self, list: &NodeSet, below: &NodeSet) -> NodeSet {
        if below.len() * LOOKUP_COST < list.len() {
            let mut seen = HashSet::new();
            let mut found = Vec::new();
            for node in below.nodes() {
                let new = self.ancestors(node).take_while(|&ancestor| seen.insert(ancestor));
                found.extend(new.filter(|&ancestor| list.contains(ancestor)));
            }
            return NodeSet::from_nodes(&found);
        }
        // A few long lists are searched one by one, which costs less than merging them.
        let mut runs: Vec<Vec<u64>> = Vec::new();
        for (id, rows) in below
            .labelled()
            .iter()
            .filter(|part| self.data.name_of(part.0).kind == NameKind::Element)
        {
            let column = self.data.column(*id);
            if runs.len() < 4 {
                runs.push(Vec::new());
            }
            let (starts, last) = (column.labels.starts.all(), runs.len() - 1);
            with_rows!(rows, |rows| runs[last]
                .extend(rows.map(|row| label(column, starts[row as usize]))));
        }
        runs.iter_mut().skip(3).for_each(|run| run.sort());
        list.narrowed(|id, rows| {
            let (column, mut cursors) = (self.data.column(id), [0; 4]);
            rows.filter(|row| {
                let (start, end) =
                    (label(column, column.start(row)), label(column, column.end(row)));
                runs.iter().zip(&mut cursors).any(|(run, at)| {
                    *at = gallop(*at, run.len() as u32, |index| run[index as usize] <= start);
                    run.get(*at as usize).is_some_and(|&next| next < end)
                })
            })
        })
    }

    /// Nearest first.
    pub(in crate::exec) fn ancestors(self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(self.data.parent(node), move |&node| self.data.parent(node))
    }
}

fn shifted(rows: Rows, down_by: u32) -> Rows {
    match rows {
        _ if rows.is_empty() => Rows::NONE,
        Rows::Range(range) => Rows::Range(range.start - down_by..range.end - down_by),
        Rows::Listed(rows) => Rows::Listed(rows.into_iter().map(|row| row - down_by).collect()),
    }
}

/// The rows of `column` whose parents are `owners`: rows, each with the number of their row 0.
fn children_of(column: &Column, owners: &[(u32, &Rows)]) -> Rows {
    let order = (!column.labels.parents_sorted).then(|| column.parent_order());
    let aligned = column.aligned_from();
    let parent = |index: u32| {
        order.map_or_else(
            || column.labels.parents.get_u32(index),
            |order| order.parents[index as usize],
        )
    };
    let mut at = 0;
    let mut seek = |number: u32| {
        at = match aligned {
            Some(first) => number.saturating_sub(first).min(column.rows),
            None => gallop(at, column.rows, |index| parent(index) < number),
        };
        at
    };
    let mut found = Vec::new();
    for &(first, rows) in owners {
        match (rows, aligned) {
            (Rows::Range(range), _) if owners.len() == 1 && order.is_none() => {
                return Rows::Range(seek(first + range.start)..seek(first + range.end));
            }
            (Rows::Range(range), _) => {
                found.extend(seek(first + range.start)..seek(first + range.end))
            }
            (Rows::Listed(rows), Some(zero)) => {
                let from = |bound: u32| rows.partition_point(|&row| first + row < bound);
                found.extend(
                    rows[from(zero)..from(zero + column.rows)].iter().map(|row| first + row - zero),
                );
            }
            (Rows::Listed(rows), None) => {
                rows.iter().for_each(|row| found.extend(seek(first + row)..seek(first + row + 1)))
            }
        }
    }
    match order {
        Some(order) => {
            Rows::unsorted(found.into_iter().map(|index| order.rows[index as usize]).collect())
        }
        None => Rows::sorted(found),
    }
}
