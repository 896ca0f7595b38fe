//! Text nodes, a column at a time: the first text of each parent, and the text after each child.

use vertq_values::trim_all;

use super::node_set::{LOOKUP_COST, NodeSet};
use super::rows::Rows;
use super::structure::{descendants, with_parent_in};
use crate::runtime::Runtime;
use crate::table::ColumnId;
use crate::{Anchor, Collection, NameKind, Node, summary};

/// Whether so much lies inside `roots` that going by columns beats a walk.
pub fn is_worth_it(data: &Collection, roots: &NodeSet) -> bool {
    let size = |(id, rows): &(ColumnId, Rows)| {
        rows.iter().map(|row| data.column(*id).labels.sizes.get(row) as usize).sum::<usize>()
    };
    roots.labelled().iter().map(size).sum::<usize>() > LOOKUP_COST * data.column_ids().len()
}

fn may_have_text(data: &Collection, id: ColumnId, skips_blank: bool) -> bool {
    !skips_blank || data.column(id).has_text || data.may_preserve_space(id)
}

/// The elements that can hold the texts at any depth.
pub fn parents_inside(data: &Collection, roots: &NodeSet, skips_blank: bool) -> NodeSet {
    let own: Vec<_> = roots.labelled().iter().map(|part| part.0).collect();
    let mut columns = summary::sorted([summary::descendants(data, &own), own].concat());
    columns.retain(|&id| may_have_text(data, id, skips_blank));
    descendants(data, &NodeSet::whole(data, &columns), roots, true)
}

/// No text is read, so some blank ones remain even with `skips_blank`.
pub fn children(
    data: &Collection,
    runtime: &Runtime,
    parents: &NodeSet,
    skips_blank: bool,
) -> NodeSet {
    let is_element = |&id: &ColumnId| data.name_of(id).kind == NameKind::Element;
    let is_holder = |id: &ColumnId| is_element(id) && may_have_text(data, *id, skips_blank);
    let holders: Vec<_> = parents.labelled().iter().filter(|part| is_holder(&part.0)).collect();
    let mut columns =
        summary::children(data, &holders.iter().map(|part| part.0).collect::<Vec<_>>());
    columns.retain(is_element);
    let elements = with_parent_in(data, &NodeSet::whole(data, &columns), parents);

    let with = |anchor, (id, rows): &(ColumnId, Rows)| {
        (Node::new(*id, 0).with(anchor).column(), rows.clone())
    };
    let firsts = holders.into_iter().map(|part| with(Anchor::FirstText, part));
    let places = firsts.chain(elements.parts().iter().map(|part| with(Anchor::TextAfter, part)));
    let is_child = |&text: &Node| data.parent(text).is_some_and(|parent| parents.contains(parent));
    let after_marks: Vec<_> = data.texts_after_marks().filter(is_child).collect();
    let all =
        NodeSet::union([NodeSet::from_parts(places.collect()), NodeSet::from_nodes(&after_marks)]);
    with_value(data, runtime, &all, false)
}

pub fn without_blank(data: &Collection, runtime: &Runtime, texts: &NodeSet) -> NodeSet {
    with_value(data, runtime, texts, true)
}

/// The texts that are not empty, or with `trims` not blank.
fn with_value(data: &Collection, runtime: &Runtime, texts: &NodeSet, trims: bool) -> NodeSet {
    let narrow = |at: usize| {
        runtime.check_cancelled();
        let (id, rows) = &texts.parts()[at];
        let mut values =
            data.string_values(&rows.iter().map(|row| Node::new(*id, row)).collect::<Vec<_>>());
        if trims {
            trim_all(&mut values);
        }
        let may_preserve = trims && data.has_xml_space();
        let is_preserved = |row| may_preserve && data.preserves_space(Node::new(*id, row));
        let mut values = values.into_iter();
        let mut is_filled = || values.next().is_some_and(|value| !value.is_empty());
        (*id, rows.filter(|row| is_filled() || is_preserved(row)))
    };
    NodeSet::from_parts(match texts.len() >= runtime.thresholds.parallel_rows {
        true => runtime.workers.map(texts.parts().len(), narrow),
        false => (0..texts.parts().len()).map(narrow).collect(),
    })
}
