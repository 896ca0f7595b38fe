//! Where paths start.

use std::borrow::Cow;

use vertq_functions::vector::{Items, Sequences};
use vertq_plan::FOCUS;
use vertq_semantic::runs::Runs;
use vertq_semantic::sets::NodeSet;
use vertq_semantic::{Node, NodeLists};
use vertq_values::{Error, Result};

use crate::batch::Batch;
use crate::context::Context;

pub fn no_focus() -> Error {
    Error::coded("XPDY0002", "there is no context item here")
}

/// A value that must hold nodes of the database.
pub fn node_lists(cx: &Context<'_>, value: Sequences) -> Result<NodeLists> {
    let (runs, items) = value.packed(cx.runtime())?;
    let nodes = items
        .into_nodes()
        .map_err(|_| Error::coded("XPTY0019", "a step needs nodes to start from"))?;
    Ok(NodeLists { runs, nodes })
}

/// As [`node_lists`], without a copy where there need be none.
pub fn lent_nodes<'v>(
    cx: &Context<'_>,
    value: &'v Sequences,
) -> Result<(Cow<'v, Runs>, Cow<'v, [Node]>)> {
    if let Sequences::Packed(runs, Items::Nodes(nodes)) = value {
        return Ok((Cow::Borrowed(runs), Cow::Borrowed(nodes)));
    }
    let NodeLists { runs, nodes } = node_lists(cx, value.clone())?;
    Ok((Cow::Owned(runs), Cow::Owned(nodes)))
}

/// The index of the document of each row's focus.
pub fn of_rows(cx: &Context<'_>, batch: &Batch) -> Result<Vec<u32>> {
    let nodes = lent_nodes(cx, batch.get(FOCUS).ok_or_else(no_focus)?)?.1;
    Ok(nodes.iter().map(|&node| cx.data().document_of(node) as u32).collect())
}

pub fn roots(cx: &Context<'_>, batch: &Batch) -> Result<Sequences> {
    let root = |document| cx.data().document_node(document as usize);
    Ok(NodeLists::single(of_rows(cx, batch)?.into_iter().map(root).collect()).into())
}

pub fn all(cx: &Context<'_>) -> Vec<Node> {
    (0..cx.data().documents().len()).map(|index| cx.data().document_node(index)).collect()
}

pub fn chosen(cx: &Context<'_>, indices: Option<&[usize]>, rows: usize) -> Sequences {
    let nodes = match indices {
        Some(indices) => indices.iter().map(|&index| cx.data().document_node(index)).collect(),
        None => all(cx),
    };
    Sequences::same(Items::Nodes(nodes), rows)
}

pub fn identified(cx: &Context<'_>, rows: usize) -> Sequences {
    let ids = cx.environment.corpus.id_index();
    let sets = [&ids.declared, &ids.inferred].map(|ids| NodeSet::from_nodes(&ids.elements));
    Sequences::same(Items::Nodes(NodeSet::union(sets).in_document_order(cx.data())), rows)
}
