//! Text nodes, a column at a time: the first text of each parent, and the text after each child.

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

/// The texts at any depth.
pub fn inside(data: &Collection, runtime: &Runtime, roots: &NodeSet, skips_blank: bool) -> NodeSet {
    let own: Vec<_> = roots.labelled().iter().map(|part| part.0).collect();
    let mut columns = summary::sorted([summary::descendants(data, &own), own].concat());
    columns.retain(|&id| may_have_text(data, id, skips_blank));
    let parents = descendants(data, &NodeSet::whole(data, &columns), roots, true);
    children(data, runtime, &parents, skips_blank)
}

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

    let passes =
        |node, text: &str| !if skips_blank { data.trimmed(node, text) } else { text }.is_empty();
    let firsts = holders.into_iter().map(|part| (Anchor::FirstText, part));
    let mut tasks: Vec<_> =
        firsts.chain(elements.parts().iter().map(|part| (Anchor::TextAfter, part))).collect();
    // A block's columns read the same stretch of the text.
    tasks.sort_by_key(|(_, part)| part.0);
    let find = |at: usize| {
        runtime.check_cancelled();
        let ((anchor, (id, rows)), mut texts) = (tasks[at], Vec::new());
        data.gather_texts(*id, anchor, rows.iter(), &mut texts);
        let mut texts = texts.into_iter();
        let node = |row| Node::new(*id, row).with(anchor);
        (
            node(0).column(),
            rows.filter(|row| texts.next().is_some_and(|text| passes(node(row), text))),
        )
    };
    let parts = match parents.len() >= runtime.thresholds.parallel_rows {
        true => runtime.workers.map(tasks.len(), find),
        false => (0..tasks.len()).map(find).collect(),
    };
    let is_child = |&text: &Node| data.parent(text).is_some_and(|parent| parents.contains(parent));
    let after_marks = data
        .texts_after_marks()
        .filter(is_child)
        .filter(|&text| passes(text, data.string_value(text)));
    NodeSet::union([
        NodeSet::from_parts(parts),
        NodeSet::from_nodes(&after_marks.collect::<Vec<_>>()),
    ])
}
