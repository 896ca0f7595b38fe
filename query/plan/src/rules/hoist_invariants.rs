//! What does not depend on the row is computed once: whole expressions, and the starts of paths.

use super::form_twigs;
use super::planner::Planner;
use crate::operation::Operation;
use crate::tree::{Expr, Op, Step};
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
    expr.op.for_each_child_mut(&mut |child, place| {
        apply(child, is_repeated || place != Place::Operand, planner)
    });
    form_twigs::apply(expr, planner);
}
