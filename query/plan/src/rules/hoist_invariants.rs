//! What does not depend on the row is computed once: whole expressions, and the starts of paths.

use super::form_twigs;
use super::planner::Planner;
use crate::operation::Operation;
use crate::tree::{Expr, Op, Operator, RowScan, Step};
use crate::walk::Place;

pub fn apply(expr: &mut Expr, is_repeated: bool, planner: &Planner<'_>) {
    let is_cheap =
        matches!(expr.op, Op::Literal(_) | Op::Root | Op::Apply(Operation::Global(_), _))
            || matches!(&expr.op, Op::Apply(Operation::Sequence, none) if none.is_empty());
    if is_repeated && expr.uses.is_invariant() && !is_cheap {
        apply(expr, false, planner);
        let (kind, is_ordered) = (expr.kind.clone(), expr.is_ordered);
        *expr = Expr { is_ordered, ..expr.take().wrapped(kind, Op::Invariant) };
        return;
    }
    if let Op::Path(base, steps) = &mut expr.op
        && base.uses.is_invariant()
        && base.is_nodes()
        && let Some(at @ 1..) = steps.iter().position(Step::has_variables)
    {
        **base = Expr::path(base.take(), steps.drain(..at).collect(), expr.span.clone());
    }
    let mut is_scanned = !is_repeated && start_with_scan(expr);
    expr.op.for_each_child_mut(&mut |child, place| {
        let is_once = std::mem::take(&mut is_scanned) || !is_repeated && place == Place::Operand;
        apply(child, !is_once, planner)
    });
    form_twigs::apply(expr, planner);
}

/// A loop over a path that depends on nothing starts as a twig query does, so joins can feed it.
fn start_with_scan(expr: &mut Expr) -> bool {
    let is_closed = !expr.uses.has_focus() && !expr.uses.has_variables();
    let Op::Loop(operators, _) = &mut expr.op else { return false };
    let Some(Operator::Unnest { value, variable, position: None, keeps_empty: false }) =
        operators.first_mut()
    else {
        return false;
    };
    let is_scan =
        is_closed && matches!(value.op, Op::Path(..)) && value.is_nodes() && value.uses.is_empty();
    if is_scan {
        operators[0] = Operator::Scan(Box::new(RowScan::new(value.take(), *variable)));
    }
    is_scan
}
