//! Which elements a declaration applies to.

use vertq_semantic::model::{Standing, elements_named, in_order, is_reference_to_namesake};
use vertq_semantic::{Corpus, Node};

/// The elements that declarations for `name` speak of.
pub(super) fn elements(Corpus { data, model, .. }: &Corpus, name: &str) -> Vec<Node> {
    let mut columns = elements_named(data, name);
    columns.retain(|&column| {
        model.standing(column) <= Standing::Global
            && !is_reference_to_namesake(data, model.declared(), column)
    });
    in_order(data, &columns).collect()
}
