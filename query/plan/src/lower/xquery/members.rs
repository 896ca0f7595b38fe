//! What `group by` can do for its members before it gathers them.

use super::binder::Binder;
use super::types::Typed;
use crate::operation::Operation;
use crate::tree::{Expr, Op, Operator};
use crate::uses::Variable;

/// The variable that has distinct nodes in document order in the rows of these operators, if any has.
pub fn ordered_variable(operators: &[Operator]) -> Option<Variable> {
    let keeps_order = |one: &&Operator| {
        matches!(one, Operator::Bind { .. } | Operator::Filter { .. } | Operator::Number(_))
    };
    let mut others = operators.iter().filter(|one| !keeps_order(one));
    match (others.next()?, others.next()) {
        (Operator::Unnest { value, variable, .. }, None) if value.is_nodes() => Some(*variable),
        _ => None,
    }
}

impl Binder<'_> {
    /// The numbers of `sum($member/price)` are read for all rows at once, in the order of the tables.
    pub fn read_before_grouping(&mut self, operators: &mut [Operator], result: &mut Typed) {
        let Some(at) = operators.iter().position(|one| matches!(one, Operator::GroupBy { .. }))
        else {
            return;
        };
        let Some(ordered) = ordered_variable(&operators[..at]) else { return };
        let [Operator::GroupBy { members, .. }, later @ ..] = &mut operators[at..] else { return };
        let is_ordered =
            |member: &&(Variable, Expr)| matches!(member.1.op, Op::Variable(own) if own == ordered);
        let Some((all, each)) = members.iter().find(is_ordered).cloned() else { return };
        let mut rewrite = |expr: &mut Expr| {
            if self.reads_numbers(expr, all) {
                self.next_variable += 1;
                let gathered = Expr::new(
                    Op::Variable(self.next_variable - 1),
                    expr.kind.clone(),
                    expr.span.clone(),
                );
                let mut numbers = std::mem::replace(expr, gathered);
                numbers.bottom_up(&mut |part| match part.op {
                    Op::Variable(_) => *part = each.clone(),
                    _ => part.refresh(),
                });
                members.push((self.next_variable - 1, numbers));
            }
            expr.refresh();
        };
        later
            .iter_mut()
            .for_each(|one| one.for_each_expr_mut(&mut |expr| expr.bottom_up(&mut rewrite)));
        result.expr.bottom_up(&mut rewrite);
    }

    /// Whether it reads children of the nodes in a variable as numbers, and cannot fail.
    fn reads_numbers(&self, expr: &Expr, variable: Variable) -> bool {
        let Op::Apply(Operation::Doubles, nodes) = &expr.op else { return false };
        let (start, steps) = nodes[0].as_path();
        matches!(start.op, Op::Variable(own) if own == variable)
            && steps.iter().all(|step| step.axis.is_direct() && step.predicates.is_empty())
            && nodes[0].places().is_some_and(|places| self.are_numbers(places))
    }
}
