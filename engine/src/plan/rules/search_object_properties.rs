//! Object/property tables, the thesis's optimisation 1: an answered property leaves the twig, and
//! the list of its object shrinks instead. Wrappers leave with it.

use super::{Knowledge, search_properties};
use crate::plan::twig::{Condition, Selection, Table, Twig, TwigNode};

pub fn apply(twig: &mut Twig<'_>, Knowledge { data, model }: Knowledge<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| {
        search_properties::answer(node, &|condition| {
            let child = answered_child(condition)?;
            let is_object = child.columns.iter().any(|&column| model.is_object(data, column));
            let is_property = child.selections.iter().all(|s| matches!(s, Selection::Value(_)));
            (is_property || !is_object)
                .then(|| Selection::Child(Table::ObjectProperty, child.clone()))
        })
    })
}

/// The child that a condition asks for, if content search answers all that is asked of it.
pub(super) fn answered_child<'c, 'p>(condition: &'c Condition<'p>) -> Option<&'c TwigNode<'p>> {
    let Condition::Branch(child) = condition else { return None };
    let answered = child.conditions.is_empty() && !child.selections.is_empty();
    (answered && child.axis.is_direct()).then_some(child)
}
