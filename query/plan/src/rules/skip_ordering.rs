//! Marks the sequences whose order nothing can see: those that are counted, compared, tested or
//! aggregated.

use vertq_functions::operators::Conversion;

use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Expr, Op, Operator, Plan};

pub fn in_plan(plan: &mut Plan, planner: &Planner<'_>) {
    if !planner.allows(Rule::SkipOrdering) {
        return;
    }
    plan.for_each_pipeline(&mut |operators| {
        // Groups are put in the order of their keys.
        let is_grouped =
            operators.iter().any(|operator| matches!(operator, Operator::Group { .. }));
        for operator in operators {
            match operator {
                Operator::Scan(scan) if is_grouped => unorder(&mut scan.path),
                Operator::Unnest { value, position: None, .. } | Operator::Bind { value, .. }
                    if is_grouped =>
                {
                    unorder(value)
                }
                Operator::Filter { .. }
                | Operator::Group { .. }
                | Operator::Prune(_)
                | Operator::Aggregate(_) => operator.for_each_expr_mut(&mut unorder),
                _ => {}
            }
        }
    });
    plan.for_each_expr_mut(&mut |expr| in_expr(expr, planner));
}

pub fn in_expr(expr: &mut Expr, planner: &Planner<'_>) {
    if !planner.allows(Rule::SkipOrdering) {
        return;
    }
    expr.bottom_up(&mut |expr| match &mut expr.op {
        Op::Count(operand) => unorder(operand),
        Op::Not(test) | Op::Convert(Conversion::Boolean, _, test) => unorder_test(test),
        Op::Or(tests) | Op::And(tests) | Op::Filter(_, tests) | Op::FilterSiblings(_, tests) => {
            tests.iter_mut().for_each(unorder_test)
        }
        Op::Compare(_, _, sides) => sides.iter_mut().for_each(unorder),
        Op::Aggregate(aggregate) if !aggregate.as_written => {
            aggregate.argument.iter_mut().for_each(unorder)
        }
        Op::Path(_, steps) => {
            steps.iter_mut().flat_map(|step| &mut step.predicates).for_each(unorder_test)
        }
        Op::Join(join) => {
            join.conditions.iter_mut().for_each(unorder_test);
            join.keys.iter_mut().flat_map(|key| [&mut key.own, &mut key.given]).for_each(unorder);
        }
        _ => {}
    });
}

/// The truth of any other sequence depends on its first item.
fn unorder_test(test: &mut Expr) {
    if test.is_nodes() {
        unorder(test);
    }
}

fn unorder(expr: &mut Expr) {
    expr.is_ordered = false;
    match &mut expr.op {
        Op::Path(base, _) => unorder(base),
        Op::Filter(base, predicates) if !predicates.iter().any(Expr::is_positional) => {
            unorder(base)
        }
        Op::Map(_, sides) if sides[1].uses.has_position() => unorder(&mut sides[1]),
        Op::Provided(sides) | Op::Map(_, sides) => sides.iter_mut().for_each(unorder),
        Op::Union(parts) => parts.iter_mut().for_each(unorder),
        Op::Join(join) => unorder(&mut join.right),
        _ => {}
    }
}
