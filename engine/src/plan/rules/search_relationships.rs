//! Relationship tables, the thesis's optimisation 3: where a declared relationship joins two
//! objects, its table gives the outer one's row, and the inner one leaves the twig.

use super::search_object_properties::answered_child;
use super::{Knowledge, search_properties};
use crate::plan::twig::{Selection, Table, Twig};

pub fn apply(twig: &mut Twig<'_>, Knowledge { data, model }: Knowledge<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| {
        search_properties::answer(node, &|condition| {
            let child = answered_child(condition)?;
            let related = |&column: &u32| model.is_inner_participant(data, column);
            let declared = !child.columns.is_empty() && child.columns.iter().all(related);
            declared.then(|| Selection::Child(Table::Relationship, child.clone()))
        })
    })
}
