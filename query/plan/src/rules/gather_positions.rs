//! A predicate such as `[3]`, `[$n + 1]` or `[position() < last()]` is evaluated once for each list,
//! and the items are taken by their index.

use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::Comparison;

use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Expr, Kind, Op};
use crate::uses::{FOCUS, POSITION};

pub fn apply(expr: &mut Expr, planner: &Planner<'_>) {
    if !planner.allows(Rule::GatherPositions) {
        return;
    }
    match &mut expr.op {
        Op::Path(base, steps) => {
            steps.iter_mut().flat_map(|step| &mut step.predicates).for_each(gather);
            // A join's own filter is made after its parts were rewritten.
            apply(base, planner);
        }
        Op::Filter(_, predicates) | Op::FilterSiblings(_, predicates) => {
            predicates.iter_mut().for_each(gather)
        }
        _ => {}
    }
}

fn gather(predicate: &mut Expr) {
    let is_position = |side: &Expr| matches!(side.op, Op::Variable(POSITION));
    let (span, is_number) = (predicate.span.clone(), is_bound(predicate));
    let (comparison, bound) = match &mut predicate.op {
        Op::Compare(comparison, _, sides)
            if *comparison != Comparison::NotEqual
                && let Some(at) =
                    (0..2).find(|&at| is_position(&sides[at]) && is_bound(&sides[1 - at])) =>
        {
            (if at == 0 { *comparison } else { comparison.flipped() }, sides[1 - at].take())
        }
        _ if is_number => (Comparison::Equal, predicate.take()),
        _ => return,
    };
    *predicate = Expr::new(Op::AtPosition(comparison, Box::new(bound)), Kind::Boolean, span);
}

/// At most one number, which is the same for all the items of a list.
fn is_bound(expr: &Expr) -> bool {
    let is_number = match &expr.kind {
        Kind::Other(SequenceType::Of(
            ItemType::Atomic(own),
            Occurrence::One | Occurrence::Optional,
        )) => own.is_numeric(),
        kind => *kind == Kind::Number,
    };
    is_number && !expr.uses.needs(FOCUS) && !expr.uses.has(POSITION) && !expr.uses.has_effect()
}
