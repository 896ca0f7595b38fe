//! The operator before a limit learns that it can stop early.

use crate::tree::Operator;

pub fn apply(operators: &mut [Operator]) {
    for at in 1..operators.len() {
        let Operator::Limit(limit) = operators[at] else { continue };
        if let Operator::Filter { enough, .. }
        | Operator::Distinct { enough, .. }
        | Operator::Sort { limit: enough, .. } = &mut operators[at - 1]
        {
            *enough = Some(limit);
        }
    }
}
