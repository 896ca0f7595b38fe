//! Expressions that evaluate some of their parts for only some of the rows.

use vertq_functions::vector::Sequences;
use vertq_plan::Expr;
use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::Result;

use crate::batch::Batch;
use crate::context::Context;

/// `and` or `or`: each term is evaluated only for the rows that none has made `decisive`.
pub fn until(cx: &Context<'_>, decisive: bool, terms: &[Expr], batch: &Batch) -> Result<Vec<bool>> {
    let mut results = cx.truths(&terms[0], batch)?;
    for term in &terms[1..] {
        if !results.contains(&decisive) {
            results = cx.truths(term, batch)?;
            continue;
        } else if !results.contains(&!decisive) {
            break;
        }
        let open =
            set_indices(&results.iter().map(|&result| result != decisive).collect::<Vec<_>>());
        for (&row, result) in open.iter().zip(cx.truths(term, &batch.take_for(&term.uses, &open))?)
        {
            results[row as usize] = result;
        }
    }
    Ok(results)
}

pub fn provided(cx: &Context<'_>, [value, test]: &[Expr; 2], batch: &Batch) -> Result<Sequences> {
    for_rows(cx, value, &cx.truths(test, batch)?, batch)
}

/// It is empty in the rows that are not `chosen`.
pub fn for_rows(
    cx: &Context<'_>,
    value: &Expr,
    chosen: &[bool],
    batch: &Batch,
) -> Result<Sequences> {
    if !chosen.contains(&false) {
        return cx.evaluate(value, batch);
    }
    let found = cx.evaluate(value, &batch.take_for(&value.uses, &set_indices(chosen)))?;
    Ok(found.spread(&Runs::Single(batch.len).filtered(chosen)))
}
