//! Each condition moves to where its variables are first bound, and into the join that binds them.

use crate::tree::{Condition, Expr, Op, Operator};

pub fn apply(operators: &mut Vec<Operator>) {
    for operator in std::mem::take(operators) {
        match operator {
            Operator::Filter { conditions, .. } => {
                conditions.into_iter().for_each(|condition| place(condition, operators))
            }
            other => operators.push(other),
        }
    }
}

pub fn place(condition: Condition, operators: &mut Vec<Operator>) {
    let uses = &condition.test.uses;
    let is_needed = |operator: &Operator| operator.bound().into_iter().any(|own| uses.needs(own));
    let stops = |operator: &Operator| match operator {
        // The note on a required field counts the rows that come this far.
        _ if condition.field.is_some() || uses.has_effect() => true,
        Operator::Unnest { .. } | Operator::Bind { .. } => is_needed(operator),
        Operator::Filter { .. } => false,
        _ => true,
    };
    let mut at = operators.iter().rposition(stops).map_or(0, |before| before + 1);
    if let Some(Operator::Unnest { value, variable, position: None, keeps_empty: false }) =
        operators[..at].last_mut()
        && condition.field.is_none()
        && !uses.has_effect()
    {
        match &mut value.op {
            Op::Join(join) if join.variable == *variable => join.conditions.push(condition.test),
            _ => *value = Expr::join(value.take(), *variable, vec![condition.test]),
        }
        return value.refresh();
    }
    if matches!(operators.get(at), Some(Operator::Filter { .. })) {
        at += 1;
    }
    match operators[..at].last_mut() {
        Some(Operator::Filter { conditions, .. }) => conditions.push(condition),
        _ => operators.insert(at, Operator::Filter { conditions: vec![condition], enough: None }),
    }
}
