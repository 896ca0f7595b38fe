//! A variable that is used once, for the same rows, gives way to its value. Other rules can then see
//! what becomes of that, and a branch that no row takes costs nothing.

use crate::height::MOST_INLINED;
use crate::tree::{Expr, Op, Operator};
use crate::uses::Variable;
use crate::walk::Place;

pub fn apply(expr: &mut Expr) {
    let Op::Loop(operators, result) = &mut expr.op else { return };
    for at in (0..operators.len()).rev().take(MOST_INLINED) {
        let [Operator::Bind { value, variable }, later @ ..] = &mut operators[at..] else {
            continue;
        };
        let (mut count, mut keeps_rows) = (0, true);
        let mut add = |user: &Expr, keeps_rows: bool| {
            count += uses(user, *variable) * if keeps_rows { 1 } else { 2 }
        };
        for operator in later.iter() {
            keeps_rows &= !matches!(operator, Operator::Windows(_));
            operator.for_each_expr(&mut |user| add(user, keeps_rows));
            keeps_rows &= matches!(
                operator,
                Operator::Bind { .. } | Operator::Filter { .. } | Operator::Number(_)
            );
        }
        add(result, keeps_rows);
        if count == 1 && !value.uses.has_effect() {
            later
                .iter_mut()
                .for_each(|one| one.for_each_expr_mut(&mut |user| replace(user, *variable, value)));
            replace(result, *variable, value);
            operators.remove(at);
        }
    }
    if operators.is_empty() {
        *expr = result.take();
        apply(expr);
    }
}

/// 0, 1, or more. A use for other rows counts as several, as does one where errors are caught.
fn uses(expr: &Expr, variable: Variable) -> usize {
    match expr.op {
        _ if !expr.uses.has(variable) => 0,
        Op::Variable(_) => 1,
        Op::Try(..) => 2,
        _ => {
            let mut count = 0;
            expr.op.for_each_child(&mut |child, place| {
                count += if place == Place::Operand {
                    uses(child, variable)
                } else {
                    2 * usize::from(child.uses.has(variable))
                }
            });
            count
        }
    }
}

fn replace(expr: &mut Expr, variable: Variable, value: &mut Expr) {
    match &mut expr.op {
        _ if !expr.uses.has(variable) => {}
        Op::Variable(_) => *expr = value.take(),
        op => {
            op.for_each_child_mut(&mut |child, _| replace(child, variable, value));
            match op {
                Op::Path(base, steps) => {
                    *expr = Expr::path(base.take(), std::mem::take(steps), expr.span.clone())
                }
                _ => expr.refresh(),
            }
        }
    }
}
