//! Structural semi-joins. Each works from its smaller side, and skips through the other.

use super::containment::{with_ancestor_in, with_descendant_in};
use super::node_set::{LOOKUP_COST, NodeSet};
use super::rows::{Bitmap, Rows, with_rows};
use super::scan::rows_between;
use crate::runs::run_length;
use crate::table::{Column, ColumnId};
use crate::{Collection, Node};

/// So many vectorised scans of the parents cost less than one test of each in a bitmap.
const MOST_SCANS: usize = 3;

/// The nodes of `list` that lie inside some node of `above`, or with `or_self` are one.
pub fn descendants(data: &Collection, list: &NodeSet, above: &NodeSet, or_self: bool) -> NodeSet {
    let inside = with_ancestor_in(data, list, above);
    if or_self { NodeSet::union([inside, list.intersection(above)]) } else { inside }
}

/// The nodes of `list` that hold some node of `below`, or with `or_self` are one.
pub fn ancestors(data: &Collection, list: &NodeSet, below: &NodeSet, or_self: bool) -> NodeSet {
    let around = with_descendant_in(data, list, below);
    if or_self { NodeSet::union([around, list.intersection(below)]) } else { around }
}

pub fn with_parent_in(data: &Collection, list: &NodeSet, parents: &NodeSet) -> NodeSet {
    list.narrowed(|id, rows| {
        let column = data.column(id);
        let edges = &column.labels.parent_columns;
        if !edges.is_empty() && edges.iter().all(|&(parent, _)| parents.has_whole(data, parent)) {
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
            children_of(column, &owners).narrowed_to(rows)
        } else if rows.len() * LOOKUP_COST < wanted.max(limit / 512) {
            rows.filter(|row| {
                column.parent(row).is_some_and(|(id, row)| parents.contains(Node::new(id, row)))
            })
        } else if column.aligned_from().is_some() || wanted * 4 < rows.len() {
            children_of(column, &owners).narrowed_to(rows)
        } else if only_ranges && owners.len() <= MOST_SCANS {
            children_by_scan(column, &owners, rows)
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
pub fn parents_of(data: &Collection, nodes: &NodeSet) -> NodeSet {
    let mut parts = Vec::new();
    for (id, rows) in nodes.labelled() {
        let column = data.column(*id);
        let numbers = match (column.aligned_from(), rows) {
            (Some(first), Rows::Range(range)) => {
                Rows::Range(first + range.start..first + range.end)
            }
            _ => {
                let mut numbers = Vec::with_capacity(rows.len());
                with_rows!(rows, |rows| column
                    .labels
                    .parents
                    .gather(rows, &mut numbers, |p| p as u32));
                if let Some(split) = split_in_runs(&numbers, column) {
                    parts.extend(split);
                    continue;
                }
                match (column.labels.parents_sorted, column.labels.repeats) {
                    (true, false) => Rows::sorted(numbers),
                    (true, true) => Rows::sorted_with_repeats(numbers),
                    (false, _) => Rows::unsorted(numbers),
                }
            }
        };
        if let [(only, _)] = column.labels.parent_columns[..] {
            parts.push((only, numbers));
            continue;
        }
        for &(parent, first) in &column.labels.parent_columns {
            let own = numbers.intersection(&Rows::Range(first..first + data.column(parent).rows));
            parts.push((parent, shifted(own, first)));
        }
    }
    NodeSet::from_parts(parts)
}

/// The parents with these `numbers`, if their columns take turns in long runs, as the sections of
/// many documents do. That spares sorting them.
fn split_in_runs(numbers: &[u32], column: &Column) -> Option<Vec<(ColumnId, Rows)>> {
    const LONG_RUN: usize = 32;
    const SHORT_RUNS: usize = 8;
    let parents = &column.labels.parent_columns;
    if column.labels.parents_sorted || numbers.len() < LONG_RUN * parents.len() {
        return None;
    }
    let mut split = vec![Vec::new(); parents.len()];
    let (mut rest, mut runs) = (numbers, 0);
    while let Some(&head) = rest.first() {
        runs += 1;
        if runs > SHORT_RUNS + (numbers.len() - rest.len()) / LONG_RUN {
            return None;
        }
        let next = parents.partition_point(|parent| parent.1 <= head);
        let first = parents[next - 1].1;
        let count = parents.get(next).map_or(u32::MAX, |parent| parent.1) - first;
        let len = run_length(rest, |number| number.wrapping_sub(first) < count);
        split[next - 1].extend(rest.split_off(..len)?.iter().map(|number| number - first));
    }
    Some(parents.iter().zip(split).map(|(parent, rows)| (parent.0, Rows::unsorted(rows))).collect())
}

/// As [`children_of`] among `rows`, for owners that are ranges, and with no index.
fn children_by_scan(column: &Column, owners: &[(u32, &Rows)], rows: &Rows) -> Rows {
    let scan = |&(first, owners): &(u32, &Rows)| {
        let [low, high] = [0, owners.len() - 1].map(|end| i64::from(first + owners.get(end)));
        rows_between(&column.labels.parents, low..=high, rows)
    };
    if let [only] = owners {
        return scan(only);
    }
    let mut found = Vec::new();
    owners.iter().for_each(|owner| scan(owner).append_to(&mut found));
    Rows::unsorted(found)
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
    let listed = |rows: &Rows| if let Rows::Listed(rows) = rows { rows.len() } else { 0 };
    let mut child_offsets = column.child_offsets(owners.iter().map(|(_, rows)| listed(rows)).sum());
    let is_sorted = column.labels.parents_sorted;
    let mut found = Vec::new();
    for &(first, rows) in owners {
        match (rows, column.aligned_from()) {
            (Rows::Range(range), _) => {
                let places = child_offsets.of(first + range.start..first + range.end);
                if owners.len() == 1 && is_sorted {
                    return Rows::Range(places);
                }
                found.extend(places);
            }
            (Rows::Listed(rows), Some(zero)) => {
                let from = |bound: u32| rows.partition_point(|&row| first + row < bound);
                found.extend(
                    rows[from(zero)..from(zero + column.rows)].iter().map(|row| first + row - zero),
                );
            }
            (Rows::Listed(rows), None) => {
                found.reserve(rows.len());
                for row in rows {
                    child_offsets
                        .of(first + row..first + row + 1)
                        .for_each(|place| found.push(place));
                }
            }
        }
    }
    match is_sorted {
        true => Rows::sorted(found),
        false => {
            Rows::unsorted(found.into_iter().map(|place| child_offsets.row_at(place)).collect())
        }
    }
}
