//! Relationship tables, the thesis's optimisation 3: where a declared relationship joins two
//! objects, its table gives the outer one's row, and the inner one leaves the twig.

use super::planner::Planner;
use super::search_object_properties::answered_child;
use super::search_properties;
use crate::tree::{Table, Twig};

pub fn apply(twig: &mut Twig, &Planner { data, model, .. }: &Planner<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| {
        search_properties::answer(node, Table::Relationship, &|constraint| {
            let Some(child) = answered_child(constraint) else { return false };
            let related = |&column: &u32| model.is_inner_participant(data, column);
            !child.columns.is_empty() && child.columns.iter().all(related)
        })
    })
}
