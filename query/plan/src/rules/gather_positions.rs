//! A predicate such as `[3]`, `[$n + 1]` or `[position() < last()]` is evaluated once for each list,
//! and the items are taken by their index.

use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{AtomicType, Comparison};

use super::planner::Planner;
use crate::operation::Operation;
use crate::rule::Rule;
use crate::tree::{Expr, Kind, Op};
use crate::uses::{FOCUS, POSITION, SIZE};

pub fn apply(expr: &mut Expr, planner: &Planner<'_>) {
    if !planner.allows(Rule::GatherPositions) {
        return;
    }
    match &mut expr.op {
        Op::Path(base, steps) => {
            steps.iter_mut().for_each(|step| gather_all(&mut step.predicates));
            // A join's own filter is made after its parts were rewritten.
            apply(base, planner);
        }
        Op::Filter(_, predicates) | Op::FilterSiblings(_, predicates) => gather_all(predicates),
        _ => {}
    }
}

fn gather_all(predicates: &mut Vec<Expr>) {
    for at in (0..predicates.len()).rev() {
        let predicate = &predicates[at];
        if predicate.is_positional()
            && let Some(bounds) = bounds(predicate)
        {
            let span = predicate.span.clone();
            let gathered = |(comparison, bound): (_, &Expr)| {
                let op = Op::AtPosition(comparison, Box::new(bound.clone()));
                Expr::new(op, Kind::Boolean, span.clone())
            };
            let gathered: Vec<_> = bounds.into_iter().map(gathered).collect();
            predicates.splice(at..=at, gathered);
        }
    }
}

/// The bounds on the position that a predicate comes to, each among the items that the one before
/// leaves.
fn bounds(predicate: &Expr) -> Option<Vec<(Comparison, &Expr)>> {
    let is_upper = |own: &(_, _)| matches!(own.0, Comparison::Less | Comparison::LessOrEqual);
    let (upper, lower) = match &predicate.op {
        _ if is_bound(predicate) => return Some(vec![(Comparison::Equal, predicate)]),
        Op::And(terms) if let [a, b] = &terms[..] => {
            let (a, b) = (compared(a, is_bound)?, compared(b, is_bound)?);
            if is_upper(&a) { (a, b) } else { (b, a) }
        }
        _ if let Some((Comparison::Equal, range)) = compared(predicate, is_range)
            && let Op::Apply(_, ends) = &range.op =>
        {
            ((Comparison::LessOrEqual, &ends[1]), (Comparison::GreaterOrEqual, &ends[0]))
        }
        _ => return Some(vec![compared(predicate, is_bound)?]),
    };
    // An upper bound leaves the positions as they were, but not the size.
    (is_upper(&upper) && !lower.1.uses.has(SIZE)).then(|| vec![upper, lower])
}

/// What the position is compared with, if that passes a test.
fn compared(predicate: &Expr, passes: fn(&Expr) -> bool) -> Option<(Comparison, &Expr)> {
    let Op::Compare(comparison, _, sides) = &predicate.op else { return None };
    let is_position = |side: &Expr| matches!(side.op, Op::Variable(POSITION));
    let at = (0..2).find(|&at| is_position(&sides[at]) && passes(&sides[1 - at]))?;
    let comparison = if at == 0 { *comparison } else { comparison.flipped() };
    (comparison != Comparison::NotEqual).then(|| (comparison, &sides[1 - at]))
}

fn is_range(expr: &Expr) -> bool {
    let is_end = |end: &Expr| {
        is_bound(end)
            && matches!(
                end.kind,
                Kind::Other(SequenceType::Of(ItemType::Atomic(AtomicType::Integer), _))
            )
    };
    matches!(&expr.op, Op::Apply(Operation::Range, ends) if ends.iter().all(is_end))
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
