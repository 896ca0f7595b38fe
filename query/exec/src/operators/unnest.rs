//! A row for each item.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use vertq_functions::vector::{Numbers, Sequences};
use vertq_plan::{Expr, Op, Variable};
use vertq_semantic::runs::Runs;
use vertq_values::{Error, Result};

use crate::batch::Batch;
use crate::context::Context;
use crate::join;
use crate::rows::Rows;

/// An expression for all the rows of an operator.
pub fn values(cx: &Context<'_>, value: &Expr, batch: &Batch) -> Result<Sequences> {
    // An operator in a loop or a function runs again and again, and then one hash table serves best.
    let is_first = || {
        Ok::<_, Error>(
            !cx.runtime()
                .by_plan
                .get_or_build(value.id, || Ok(AtomicBool::new(false)))?
                .swap(true, Relaxed),
        )
    };
    match &value.op {
        Op::Join(own) if batch.len > 0 && is_first()? => {
            join::evaluate_all(cx, own, value.is_ordered, batch)
                .map_err(|error| error.at(&value.span))
        }
        _ => cx.evaluate_morsels(value, batch),
    }
}

pub fn run(
    cx: &Context<'_>,
    rows: Rows,
    value: &Expr,
    (variable, position): (Variable, Option<Variable>),
    keeps_empty: bool,
) -> Result<Rows> {
    let found = values(cx, value, &rows.batch)?;
    join::pairs::check_fits(cx, found.total(), &rows.batch)?;
    let (own, items) = found.packed(cx.runtime())?;
    let positions = position.map(|_| {
        Numbers::integers(
            own.ranges()
                .flat_map(|range| range.len().min(1) as u32..=range.len() as u32)
                .filter(|&at| at > 0 || keeps_empty),
        )
    });
    let (made, held) = match &own {
        Runs::Offsets(_) if keeps_empty => {
            let held = own.ranges().flat_map(|range| {
                std::iter::repeat_n(usize::from(!range.is_empty()), range.len().max(1))
            });
            (
                Runs::from_lengths(own.ranges().map(|range| range.len().max(1))),
                Runs::from_lengths(held),
            )
        }
        _ => (own, Runs::Single(items.len())),
    };
    let mut batch =
        if let Runs::Single(_) = made { rows.batch } else { rows.batch.take(&made.owners()) };
    batch.bind(variable, Sequences::Packed(held, items));
    position
        .into_iter()
        .zip(positions)
        .for_each(|(variable, all)| batch.bind(variable, all.into()));
    Ok(Rows { batch, runs: rows.runs.then(made), groups: None })
}
