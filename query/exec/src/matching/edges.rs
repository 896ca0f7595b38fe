//! The edges of a twig, as semi-joins.

use vertq_plan::TwigNode;
use vertq_semantic::Collection;
use vertq_semantic::sets::structure::{ancestors, descendants, parents_of, with_parent_in};
use vertq_semantic::sets::{LOOKUP_COST, NodeSet};
use vertq_semantic::table::ColumnId;
use vertq_syntax::Axis;

/// The nodes of `list`, which is that of `node`, that lie below some node of `above`.
pub fn node_below(data: &Collection, list: NodeSet, node: &TwigNode, above: &NodeSet) -> NodeSet {
    if node.axis != Axis::DescendantOrSelf && lies_below(data, &list, node.axis, above) {
        return list;
    }
    // Child steps pay unless the levels between are larger than both ends.
    let levels: Vec<_> = node.via.iter().map(|via| NodeSet::whole(data, via)).collect();
    if levels.is_empty() || levels.iter().any(|level| level.len() > above.len() + list.len()) {
        return match node.axis.is_direct() {
            true => with_parent_in(data, &list, above),
            false => descendants(data, &list, above, node.axis == Axis::DescendantOrSelf),
        };
    }
    let step = |parents: Option<NodeSet>, level: &NodeSet| {
        Some(with_parent_in(data, level, parents.as_ref().unwrap_or(above)))
    };
    levels.iter().rev().chain([&list]).fold(None, step).unwrap_or_default()
}

/// The nodes of `list` that lie above some node of `below`, which are matches of `node`.
pub fn above_node(data: &Collection, list: &NodeSet, node: &TwigNode, below: &NodeSet) -> NodeSet {
    // Going up costs a gather for each node below, where labels would skip most of a long list.
    if node.via.is_empty() || below.len() > list.len() * LOOKUP_COST {
        return match node.axis.is_direct() {
            true => parents_of(data, below).narrowed_to(list),
            false => ancestors(data, list, below, node.axis == Axis::DescendantOrSelf),
        };
    }
    let step = |nodes: NodeSet, via: &Vec<ColumnId>| {
        parents_of(data, &nodes.narrowed_to(&NodeSet::whole(data, via)))
    };
    node.via.iter().fold(parents_of(data, below), step).narrowed_to(list)
}

/// Whether the summary alone shows that `axis` leads from `above` to all of `list`.
pub fn lies_below(data: &Collection, list: &NodeSet, axis: Axis, above: &NodeSet) -> bool {
    let is_above = |column: ColumnId| above.has_whole(data, column);
    let has_parents_above = |id| data.parent_columns(id).all(is_above);
    list.labelled().iter().all(|part| has_parents_above(part.0))
        || !axis.is_direct() && data.document_columns().iter().copied().all(is_above)
}
