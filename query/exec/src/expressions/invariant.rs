//! Loop-invariant expressions, such as `//b/c` inside a predicate. Each is computed once, or once
//! for each document, and its items are shared by the rows.

use vertq_functions::vector::{Items, Pool, Ranges, Sequences};
use vertq_plan::Expr;
use vertq_semantic::runs::Runs;
use vertq_semantic::sets::NodeSet;
use vertq_values::Result;

use super::documents;
use crate::batch::Batch;
use crate::context::Context;

/// The rows for which an invariant expression is computed.
pub fn rows_for(cx: &Context<'_>, expr: &Expr) -> Batch {
    if expr.uses.has_root() { Batch::of_nodes(documents::all(cx)) } else { Batch::of_len(1) }
}

pub fn evaluate(cx: &Context<'_>, id: u32, inner: &Expr, batch: &Batch) -> Result<Sequences> {
    let compute = || Ok(cx.evaluate(inner, &rows_for(cx, inner))?.shared());
    let value = cx.runtime().by_plan.get_or_build::<Sequences>(id, compute)?;
    Ok(match value.rows() {
        1 => Sequences::clone(&value).repeated(batch.len),
        _ => value.take(&documents::of_rows(cx, batch)?),
    })
}

pub fn is_computed(cx: &Context<'_>, invariant: &Expr) -> bool {
    cx.runtime().by_plan.has::<Sequences>(invariant.id)
}

/// Gives each row the nodes of a scan: those of its own document, if the scan starts at the root.
pub fn by_document(
    cx: &Context<'_>,
    scan: &Expr,
    found: NodeSet,
    batch: &Batch,
) -> Result<Sequences> {
    let (data, count) = (cx.data(), cx.data().documents().len());
    let is_split = scan.uses.has_root() && count > 1;
    let nodes =
        if scan.is_ordered || is_split { found.in_document_order(data) } else { found.nodes() };
    if !is_split {
        return Ok(Sequences::same(Items::Nodes(nodes), batch.len));
    }
    let start = |document| nodes.partition_point(|&node| data.document_of(node) < document) as u32;
    let pool = Pool::new(Runs::from_offsets((0..=count).map(start).collect()), Items::Nodes(nodes));
    let ranges =
        documents::of_rows(cx, batch)?.into_iter().map(|own| pool.list(own as usize)).collect();
    Ok(Sequences::Sliced(pool, Ranges::Each(ranges)))
}
