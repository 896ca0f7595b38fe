//! An expression for each item of a sequence.

use std::sync::Arc;

use vertq_functions::vector::{Pool, Ranges, Sequences};
use vertq_plan::{Expr, Variable};
use vertq_semantic::runs::Runs;
use vertq_values::Result;

use crate::batch::Batch;
use crate::context::Context;

/// A pool's items, mapped; and which of the results each item gave.
pub struct Mapped {
    pub pool: Arc<Pool>,
    pub runs: Runs,
}

impl Mapped {
    /// `results` has a row for each item of `source`.
    pub fn new(cx: &Context<'_>, source: &Pool, results: Sequences) -> Result<Self> {
        let (runs, items) = results.packed(cx.runtime())?;
        Ok(Self { pool: Pool::new(source.lists.then(runs.clone()), items), runs })
    }

    /// For the rows that had these ranges of the source.
    pub fn sliced(&self, ranges: &Ranges) -> Sequences {
        Sequences::Sliced(self.pool.clone(), ranges.then(&self.runs))
    }
}

pub fn evaluate(
    cx: &Context<'_>,
    variable: Variable,
    [input, body]: &[Expr; 2],
    batch: &Batch,
) -> Result<Sequences> {
    let input = cx.evaluate(input, batch)?;
    if let Some((pool, ranges)) = input.as_shared().filter(|_| body.uses.is_only(variable)) {
        let mapped = pool.derived.get_or_build(body.id, || {
            Mapped::new(
                cx,
                pool,
                cx.evaluate_morsels(body, &Batch::of_items(variable, pool.items.clone()))?,
            )
        })?;
        return Ok(mapped.sliced(ranges));
    }
    let (runs, items) = input.packed(cx.runtime())?;
    let inner = batch.inner(variable, items, &body.uses, || runs.owners());
    flattened(cx, &runs, cx.evaluate_morsels(body, &inner)?)
}

/// For each run, the sequences of its rows, end to end.
pub fn flattened(cx: &Context<'_>, runs: &Runs, inner: Sequences) -> Result<Sequences> {
    if !runs.has_several() {
        return Ok(inner.spread(runs));
    }
    let (own, items) = inner.packed(cx.runtime())?;
    Ok(Sequences::Packed(runs.then(own), items))
}
