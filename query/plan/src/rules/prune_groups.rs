//! Early pruning: finds the `having` conditions that a group, once it breaks them, can never meet
//! again, however many rows follow.

use vertq_functions::aggregates::Trend;
use vertq_values::Comparison;

use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Aggregate, Bound, Distinct, Expr, Op, Operator};
use crate::uses::Variable;

pub fn apply(operators: &mut Vec<Operator>, planner: &Planner<'_>) {
    let found = operators.windows(2).enumerate().find_map(|(at, pair)| match pair {
        [Operator::Aggregate(totals), Operator::Filter { conditions, .. }] => Some((
            at,
            conditions.iter().filter_map(|one| bound(&one.test, totals)).collect::<Vec<_>>(),
        )),
        _ => None,
    });
    let Some((at, bounds)) = found.filter(|_| planner.allows(Rule::EarlyPruning)) else { return };
    for bound in &bounds {
        planner.log(Some(Rule::EarlyPruning), |pen| pen.source(&bound.condition));
    }
    operators.splice(at..at, bounds.into_iter().map(|bound| Operator::Prune(Box::new(bound))));
}

fn bound(condition: &Expr, totals: &[(Variable, Aggregate)]) -> Option<Bound> {
    let Op::Compare(comparison, _, sides) = &condition.op else { return None };
    let (variable, comparison, limit) = match (&sides[0].op, &sides[1].op) {
        (Op::Variable(variable), _) => (variable, *comparison, sides[1].as_number()?),
        (_, Op::Variable(variable)) => (variable, comparison.flipped(), sides[0].as_number()?),
        _ => return None,
    };
    let aggregate = &totals.iter().find(|total| total.0 == *variable)?.1;
    let from_above = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
    let holds = match aggregate.function.trend {
        Trend::Rises => from_above,
        Trend::Falls => !from_above && !comparison.is_equality(),
        Trend::AddsUp => from_above && aggregate.is_never_negative,
        Trend::Any => false,
    };
    // Following each partner of a join would make the pairs that were spared.
    let is_pushed = matches!(aggregate.argument, Some(Expr { op: Op::Map(..), .. }));
    let is_plain = aggregate.distinct == Distinct::No && aggregate.output.value_type.is_number();
    (holds && is_plain && !is_pushed).then(|| Bound {
        aggregate: aggregate.clone(),
        comparison,
        limit,
        condition: condition.span.clone(),
    })
}
