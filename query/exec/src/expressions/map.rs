//! An expression for each item of a sequence.

use std::sync::Arc;

use vertq_functions::vector::{Numbers, Pool, Ranges, Sequences};
use vertq_plan::{Expr, FOCUS, POSITION, SIZE, Variable};
use vertq_semantic::runs::Runs;
use vertq_values::{ErrorKind, Result};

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
            let all = cx.evaluate_morsels(body, &Batch::of_items(variable, pool.items.clone()));
            tentative(all.and_then(|all| Mapped::new(cx, pool, all)))
        })?;
        if let Some(mapped) = &*mapped {
            return Ok(mapped.sliced(ranges));
        }
    }
    let (runs, items) = input.packed(cx.runtime())?;
    let mut inner = batch.inner(variable, items, &body.uses, || runs.owners());
    if variable == FOCUS && body.uses.has(POSITION) {
        inner.bind(POSITION, positions(&runs));
    }
    if variable == FOCUS && body.uses.has(SIZE) {
        inner.bind(
            SIZE,
            Numbers::integers(
                runs.ranges().flat_map(|own| own.clone().map(move |_| own.len() as u32)),
            )
            .into(),
        );
    }
    flattened(cx, &runs, cx.evaluate_morsels(body, &inner)?)
}

/// Of work on a whole pool. It is `None` after an error, which may be that of an item in no row.
pub fn tentative<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Query => Ok(None),
        other => other.map(Some),
    }
}

/// A row for each value, with its position in its run.
pub fn positions(runs: &Runs) -> Sequences {
    Numbers::integers(runs.ranges().flat_map(|own| 1..=own.len() as u32)).into()
}

/// For each run, the sequences of its rows, end to end.
pub fn flattened(cx: &Context<'_>, runs: &Runs, inner: Sequences) -> Result<Sequences> {
    if !runs.has_several() {
        return Ok(inner.spread(runs));
    }
    let (own, items) = inner.packed(cx.runtime())?;
    Ok(Sequences::Packed(runs.then(own), items))
}
