//! Object/property tables, the thesis's optimisation 1: an answered property leaves the twig, and
//! the list of its object shrinks instead. Wrappers leave with it.

use super::planner::Planner;
use super::search_properties;
use crate::tree::{Constraint, Selection, Table, Twig, TwigNode};

pub fn apply(twig: &mut Twig, &Planner { data, model, .. }: &Planner<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| {
        search_properties::answer(node, Table::ObjectProperty, &|constraint| {
            let Some(child) = answered_child(constraint) else { return false };
            let is_object = || child.columns.iter().any(|&column| model.is_object(data, column));
            let is_property = child.selections.iter().all(|s| matches!(s, Selection::Value(_)));
            is_property || !is_object()
        })
    })
}

/// The child that a constraint asks for, if content search answers all that is asked of it.
pub(super) fn answered_child(constraint: &Constraint) -> Option<&TwigNode> {
    let Constraint::Branch(child) = constraint else { return None };
    let answered = child.constraints.is_empty() && !child.selections.is_empty();
    (answered && child.axis.is_direct()).then_some(child)
}
