//! `if`: the rows are split, and each branch is evaluated for its own.

use std::borrow::Cow;

use vertq_functions::vector::Sequences;
use vertq_plan::Expr;
use vertq_semantic::runs::{set_indices, taken};
use vertq_values::Result;

use crate::batch::Batch;
use crate::context::Context;

pub enum Choice<'e> {
    All(&'e Expr),
    /// Each branch that some rows take, with those rows.
    Split(Vec<(Vec<u32>, &'e Expr)>),
}

pub fn choose<'e>(
    cx: &Context<'_>,
    branches: &'e [[Expr; 2]],
    otherwise: &'e Expr,
    batch: &Batch,
) -> Result<Choice<'e>> {
    let (mut parts, mut open) = (Vec::new(), None::<Vec<u32>>);
    for [test, result] in branches {
        if batch.len == 1 {
            match cx.truth(test, batch)? {
                true => return Ok(Choice::All(result)),
                false => continue,
            }
        }
        let tested = open
            .as_ref()
            .map_or(Cow::Borrowed(batch), |rows| Cow::Owned(batch.take_for(&test.uses, rows)));
        let mut holds = cx.truths(test, &tested)?;
        let rows = |flags: &[bool]| match &open {
            Some(open) => taken(open, &set_indices(flags)),
            None => set_indices(flags),
        };
        if !holds.contains(&true) {
            continue;
        } else if open.is_none() && !holds.contains(&false) {
            return Ok(Choice::All(result));
        }
        parts.push((rows(&holds), result));
        holds.iter_mut().for_each(|holds| *holds = !*holds);
        open = Some(rows(&holds));
    }
    let Some(open) = open else { return Ok(Choice::All(otherwise)) };
    parts.extend((!open.is_empty()).then_some((open, otherwise)));
    Ok(Choice::Split(parts))
}

pub fn evaluate(
    cx: &Context<'_>,
    branches: &[[Expr; 2]],
    otherwise: &Expr,
    batch: &Batch,
) -> Result<Sequences> {
    match choose(cx, branches, otherwise, batch)? {
        Choice::All(result) => cx.evaluate(result, batch),
        Choice::Split(parts) => {
            let own = |(rows, result): (Vec<u32>, &Expr)| {
                cx.evaluate(result, &batch.take_for(&result.uses, &rows)).map(|value| (rows, value))
            };
            Sequences::interleaved(parts.into_iter().map(own).collect::<Result<_>>()?, cx.runtime())
        }
    }
}
