//! Object tables, the thesis's optimisation 2: the predicates on an object's single-valued
//! properties become one selection on its rows, in place of a list each and an intersection.

use vertq_semantic::Collection;

use super::planner::Planner;
use crate::tree::{Selection, Table, Twig, TwigNode};

pub fn apply(twig: &mut Twig, &Planner { data, .. }: &Planner<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| merge(data, node))
}

fn merge(data: &Collection, node: &mut TwigNode) -> bool {
    let mut changed = false;
    for selection in &mut node.selections {
        if let Selection::Child(_, child) = selection {
            changed |= merge(data, child);
        }
    }
    let is_single_valued = |selection: &Selection| match selection {
        Selection::Child(Table::ObjectProperty, child) => {
            child.columns.iter().all(|&column| !data.column(column).labels.repeats)
        }
        _ => false,
    };
    if node.selections.iter().filter(|selection| is_single_valued(selection)).count() < 2 {
        return changed;
    }
    let row = node.selections.extract_if(.., |selection| is_single_valued(selection)).collect();
    node.selections.insert(0, Selection::Row(row));
    true
}
