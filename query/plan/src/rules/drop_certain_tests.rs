//! A required field that the path summary finds under every possible row needs no test.

use vertq_semantic::{Collection, summary};

use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Expr, Operator};

pub fn apply(operators: &mut Vec<Operator>, planner: &Planner<'_>) {
    if planner.allows(Rule::PathSummary) {
        operators.retain_mut(|operator| {
            let Operator::Filter { conditions, .. } = operator else { return true };
            conditions.retain(|one| one.field.is_none() || !is_certain(planner.data, &one.test));
            !conditions.is_empty()
        });
    }
}

fn is_certain(data: &Collection, path: &Expr) -> bool {
    let (base, steps) = path.as_path();
    let Some(places) = base.places().filter(|places| base.is_focus() && !places.unlabelled) else {
        return false;
    };
    let mut above = &places.columns;
    steps.iter().all(|step| {
        let parents = std::mem::replace(&mut above, &step.columns);
        step.axis.is_direct()
            && step.predicates.is_empty()
            && step.unlabelled.is_none()
            && summary::each_has_child(data, parents, &step.columns)
    })
}
