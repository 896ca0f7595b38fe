//! Keeps only the columns that can take part in a match, and shortens `//` where it can.

use vertq_semantic::Collection;
use vertq_semantic::table::ColumnId;

use super::planner::Planner;
use crate::tree::{Constraint, Twig, TwigNode};
use crate::twig::for_each_branch;
use vertq_semantic::summary;
use vertq_syntax::Axis;

pub fn apply(twig: &mut Twig, &Planner { data, .. }: &Planner<'_>) -> bool {
    let mut changed = twig.rewrite_nodes(&mut |node| {
        let mut changed = false;
        for constraint in &node.constraints {
            if let Constraint::Branch(branch) = constraint {
                changed |= keep_above(data, &mut node.columns, branch);
            }
        }
        changed
    });
    for index in (1..twig.spine.len()).rev() {
        let (upper, lower) = twig.spine.split_at_mut(index);
        changed |= keep_above(data, &mut upper[index - 1].columns, &lower[0]);
    }
    let mut above = &twig.origin[..];
    for node in &mut twig.spine {
        changed |= keep_below(data, above, node);
        above = &node.columns;
    }
    changed
}

fn retain(columns: &mut Vec<ColumnId>, keep: impl FnMut(&ColumnId) -> bool) -> bool {
    let before = columns.len();
    columns.retain(keep);
    columns.len() < before
}

/// Drops the columns that have none of `lower`'s below them.
fn keep_above(data: &Collection, columns: &mut Vec<ColumnId>, lower: &TwigNode) -> bool {
    let above = match lower.axis.is_direct() {
        true => summary::parents(data, &lower.columns),
        false => summary::ancestors(data, &lower.columns),
    };
    let or_self = lower.axis == Axis::DescendantOrSelf;
    retain(columns, |column| {
        above.binary_search(column).is_ok()
            || or_self && lower.columns.binary_search(column).is_ok()
    })
}

/// Drops the columns of `node`, and of its branches, that lie below none of `above`.
fn keep_below(data: &Collection, above: &[ColumnId], node: &mut TwigNode) -> bool {
    let has_parent_in = |column: &ColumnId, parents: &[ColumnId]| {
        data.parent_columns(*column).any(|parent| parents.binary_search(&parent).is_ok())
    };
    let mut changed = false;
    if node.axis.is_direct() {
        changed = retain(&mut node.columns, |column| has_parent_in(column, above));
    } else if node.axis == Axis::Descendant && above != data.document_columns() {
        let below = summary::descendants(data, above);
        changed = retain(&mut node.columns, |column| below.binary_search(column).is_ok());
        if !node.columns.iter().any(|column| has_parent_in(column, &below)) {
            node.axis = Axis::Child;
            changed = true;
        } else {
            node.via = levels_between(data, above, &below, &node.columns).unwrap_or_default();
        }
    }
    let TwigNode { columns, constraints, .. } = node;
    for_each_branch(constraints, &mut |branch| changed |= keep_below(data, columns, branch));
    changed
}

/// The columns at each level between `above` and `columns`, lowest first, unless the paths differ in
/// length or are long. `below` is all that lies below `above`.
fn levels_between(
    data: &Collection,
    above: &[ColumnId],
    below: &[ColumnId],
    columns: &[ColumnId],
) -> Option<Vec<Vec<ColumnId>>> {
    const MOST: usize = 2;
    let mut levels: Vec<Vec<ColumnId>> = Vec::new();
    loop {
        let mut parents = summary::parents(data, levels.last().map_or(columns, |level| level));
        let has_arrived = parents.iter().any(|parent| above.binary_search(parent).is_ok());
        parents.retain(|parent| below.binary_search(parent).is_ok());
        if parents.is_empty() {
            return Some(levels);
        } else if has_arrived || levels.len() == MOST {
            return None;
        }
        levels.push(parents);
    }
}
