//! What `group by` can do for its members before it gathers them.

use super::binder::Binder;
use super::types::Typed;
use crate::operation::Operation;
use crate::tree::{Columns, Expr, Op, Operator, Step};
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
        let mut known: Vec<(Vec<Columns>, Variable)> = Vec::new();
        let mut rewrite = |expr: &mut Expr| {
            if let Some(path) = self.numbers_read(expr, all) {
                let earlier = known.iter().find(|own| own.0 == path).map(|own| own.1);
                let variable = earlier.unwrap_or(self.next_variable);
                let gathered =
                    Expr::new(Op::Variable(variable), expr.kind.clone(), expr.span.clone());
                let mut numbers = std::mem::replace(expr, gathered);
                if earlier.is_none() {
                    self.next_variable += 1;
                    numbers.bottom_up(&mut |part| match part.op {
                        Op::Variable(_) => *part = each.clone(),
                        _ => part.refresh(),
                    });
                    members.push((variable, numbers));
                    known.push((path, variable));
                }
            }
            expr.refresh();
        };
        later
            .iter_mut()
            .for_each(|one| one.for_each_expr_mut(&mut |expr| expr.bottom_up(&mut rewrite)));
        result.expr.bottom_up(&mut rewrite);
    }

    /// The columns of each step, if it reads children of the nodes in a variable as numbers, and
    /// cannot fail.
    fn numbers_read(&self, expr: &Expr, variable: Variable) -> Option<Vec<Columns>> {
        let Op::Apply(Operation::Doubles, nodes) = &expr.op else { return None };
        let (start, steps) = nodes[0].as_path();
        let is_plain = |step: &Step| {
            step.axis.is_direct() && step.predicates.is_empty() && step.unlabelled.is_none()
        };
        (matches!(start.op, Op::Variable(own) if own == variable)
            && steps.iter().all(is_plain)
            && nodes[0].places().is_some_and(|places| self.are_numbers(places)))
        .then(|| steps.iter().map(|step| step.columns.clone()).collect())
    }
}
