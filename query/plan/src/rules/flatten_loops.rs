//! Other spellings of `where` become conditions of the loop, where joins can take them.

use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Comparison};

use crate::operation::Operation;
use crate::tree::{Condition, Expr, Kind, Op, Operator};

/// `return if (test) then result else ()`, where the test relates two variables.
pub fn filter_by_result(operators: &mut Vec<Operator>, result: &mut Expr) {
    let has_rows = operators.iter().any(|one| matches!(one, Operator::Unnest { .. }));
    let is_limited =
        operators.iter().any(|one| matches!(one, Operator::OrderBy { limit: Some(_), .. }));
    if let Op::If(branches, otherwise) = &mut result.op
        && let [[test, then]] = &mut branches[..]
        && matches!(&otherwise.op, Op::Apply(Operation::Sequence, none) if none.is_empty())
        && has_rows
        && !is_limited
        && matches!(test.op, Op::Compare(..) | Op::And(_))
        && test.uses.variables().count() > 1
    {
        let conditions = vec![Condition { test: test.take(), field: None }];
        operators.push(Operator::Filter { conditions, enough: None });
        *result = then.take();
    }
}

/// `for $x at $i in list where $i = ...` runs over the positions, and then takes each one's item.
pub fn loop_over_positions(operators: &mut Vec<Operator>) {
    for at in (1..operators.len()).rev() {
        let [
            Operator::Unnest { value, variable, position: Some(position), keeps_empty: false },
            Operator::Filter { conditions, .. },
        ] = &mut operators[at - 1..=at]
        else {
            continue;
        };
        let (variable, position, span) = (*variable, *position, value.span.clone());
        let is_key = |Condition { test, .. }: &Condition| {
            matches!(test.op, Op::Compare(..))
                && test.uses.has(position)
                && !test.uses.has(variable)
                && test.uses.without(position).has_variables()
        };
        let is_cheap = value.uses.is_invariant() || matches!(value.op, Op::Variable(_));
        if !is_cheap || !conditions.iter().any(is_key) {
            continue;
        }
        let integers = |occurrence| {
            Kind::Other(SequenceType::Of(ItemType::Atomic(AtomicType::Integer), occurrence))
        };
        let new = |op, kind| Expr::new(op, kind, span.clone());
        let bounds = vec![
            new(Op::Literal(Atomic::integer(1)), integers(Occurrence::One)),
            new(Op::Count(Box::new(value.clone())), integers(Occurrence::One)),
        ];
        let positions = new(Op::Apply(Operation::Range, bounds), integers(Occurrence::Any));
        let own = Box::new(new(Op::Variable(position), integers(Occurrence::One)));
        let chosen = new(Op::AtPosition(Comparison::Equal, own), Kind::Boolean);
        let item = Operator::Bind { value: value.take().filtered(vec![chosen]), variable };
        operators[at - 1] = Operator::Unnest {
            value: positions,
            variable: position,
            position: None,
            keeps_empty: false,
        };
        operators.insert(at, item);
    }
}
