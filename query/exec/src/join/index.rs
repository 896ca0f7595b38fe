//! The index strategy: a semi-join through the tables' index shrinks a list before it is matched.

use vertq_functions::operators::{Coercion, Domain};
use vertq_functions::vector::{Items, Sequences};
use vertq_plan::estimate::{self, FEED_RATIO};
use vertq_plan::{Expr, Join, Reduction};
use vertq_semantic::sets::NodeSet;
use vertq_values::{Comparison, Result};

use crate::batch::Batch;
use crate::context::Context;
use crate::expressions::invariant;
use crate::matching::content::{distinct_texts, owners_of_values};
use crate::matching::select;

/// The part of the join's list that the rows can match, if they are few.
pub fn reduced_list(cx: &Context<'_>, join: &Join, batch: &Batch) -> Result<Option<Sequences>> {
    let is_worth_it = |&(_, items): &(usize, f64)| {
        batch.len as f64 * FEED_RATIO < items && !invariant::is_computed(cx, &join.right)
    };
    let Some((key, _)) = join.index.filter(is_worth_it) else { return Ok(None) };
    let key = &join.keys[key];
    let Some(owners) = owners(cx, &key.given, batch, &key.own, key.coercion)? else {
        return Ok(None);
    };
    let nodes = select::within(cx, &join.right, Some(&owners))?.in_document_order(cx.data());
    Ok(Some(Sequences::same(Items::Nodes(nodes), batch.len)))
}

/// The only nodes that a scan's rows can be, if they are to have partners and those are few.
pub fn reduced_rows(cx: &Context<'_>, reduction: &Reduction) -> Result<Option<NodeSet>> {
    let Reduction { partners, variable, key, property, coercion, rows } = reduction;
    let timing = cx.timing().estimated(|| estimate::rows(cx.data(), partners));
    let items = cx.evaluate(partners, &Batch::of_len(1))?.packed(cx.runtime())?.1;
    timing.done(items.len(), |pen| format!("to feed: {}", pen.source(&partners.span)));
    if items.len() as f64 * FEED_RATIO >= *rows {
        return Ok(None);
    }
    owners(cx, key, &Batch::of_items(*variable, items), property, *coercion)
}

/// The nodes whose `property` has a value that `source` has in some row, if values compare as text.
fn owners(
    cx: &Context<'_>,
    source: &Expr,
    batch: &Batch,
    property: &Expr,
    coercion: Coercion,
) -> Result<Option<NodeSet>> {
    let timing = cx.timing();
    let values = cx.evaluate_morsels(source, batch)?;
    if Domain::of(cx.environment, [&values, &Sequences::empty(0)], Comparison::Equal, coercion)
        != Domain::Texts
    {
        return Ok(None);
    }
    cx.heading("Semi-join");
    let owners = owners_of_values(cx, property, &distinct_texts(cx, values, coercion, |_| 0)?)?;
    timing.done(owners.len(), |pen| {
        format!(
            "the values of {} fed into {}",
            pen.source(&source.span),
            pen.source(&property.span)
        )
    });
    Ok(Some(owners))
}
