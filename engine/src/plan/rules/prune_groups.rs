//! Early pruning: finds the `having` conditions that a group, once it breaks them, can never meet
//! again, however many rows follow.

use crate::plan::expr::{Aggregate, Comparison, Distinct, Expr, Op, Reducer};
use crate::plan::tree::Bound;

/// `first_slot` is the slot of `aggregates[0]`; `never_negative` asks a column's statistics.
pub fn bound(
    condition: &Expr,
    first_slot: usize,
    aggregates: &[Aggregate],
    never_negative: impl Fn(&Expr) -> bool,
) -> Option<Bound> {
    let Op::Compare(comparison, sides) = &condition.op else { return None };
    let (slot, comparison, limit) = match (&sides[0].op, &sides[1].op) {
        (Op::Slot(slot, _), Op::Number(limit)) => (slot, *comparison, *limit),
        (Op::Number(limit), Op::Slot(slot, _)) => (slot, comparison.flipped(), *limit),
        _ => return None,
    };
    let index = slot.checked_sub(first_slot)?;
    let aggregate = &aggregates[index];
    let from_above = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
    let from_below = matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual);
    let holds = match aggregate.function {
        Reducer::Count | Reducer::Max => from_above,
        Reducer::Min => from_below,
        Reducer::Sum => from_above && aggregate.argument.as_ref().is_some_and(never_negative),
        _ => false,
    };
    let plain = aggregate.distinct == Distinct::No && aggregate.output.value_type.is_number();
    let condition = condition.span.clone();
    (holds && plain).then_some(Bound { aggregate: index, comparison, limit, condition })
}
