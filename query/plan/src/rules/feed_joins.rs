//! The thesis's Example 3.3: the values of the more selective side of a join are looked up in the
//! other side's index, and shrink its list before it is matched.

use vertq_semantic::Collection;
use vertq_values::Comparison;

use super::planner::Planner;
use crate::estimate;
use crate::rule::Rule;
use crate::tree::{Expr, Join, JoinKey, Kind, Op, Operator, Reduction};

/// Lets the rows feed the join's list, if they turn out to be few.
pub fn allow_index(join: &mut Join, planner: &Planner<'_>) {
    let is_scan = matches!(join.right.op, Op::Invariant(_)) && join.right.uses.is_empty();
    if is_scan && join.right.is_nodes() && planner.allows(Rule::FeedJoins) {
        let key = join.keys.iter().position(|key| is_indexed(planner.data, key, &key.own));
        join.index = key.map(|key| (key, estimate::rows(planner.data, &join.right)));
    }
}

/// Lets each join whose list seems smaller than the scan feed the scan, if it turns out much smaller.
pub fn reduce_scan(operators: &mut [Operator], planner: &Planner<'_>) {
    let [Operator::Scan(scan), rest @ ..] = operators else { return };
    for operator in rest.iter_mut().filter(|_| planner.allows(Rule::FeedJoins)) {
        let join = match operator {
            Operator::Unnest {
                value: Expr { op: Op::Join(join), .. }, keeps_empty: false, ..
            } => join,
            Operator::Unnest { .. } | Operator::Bind { .. } | Operator::Filter { .. } => continue,
            _ => break,
        };
        let can_feed = |key: &&JoinKey| {
            matches!(key.given.as_path().0.op, Op::Variable(own) if own == scan.variable)
                && is_indexed(planner.data, key, &key.given)
        };
        let Some(key) = join.keys.iter().find(can_feed).filter(|_| join.right.uses.is_empty())
        else {
            continue;
        };
        let [partners, rows] =
            [&join.right, &scan.path].map(|path| estimate::rows(planner.data, path));
        if partners < rows {
            planner.log(Some(Rule::FeedJoins), |pen| pen.key(key));
            let (coercion, property, key) = (key.coercion, key.given.clone(), key.own.clone());
            let (partners, variable) = (join.right.clone(), join.variable);
            scan.reductions.push(Reduction { partners, variable, key, property, coercion, rows });
        }
    }
}

/// Whether the index on the values of `property`, a side of `key`, finds their owners.
fn is_indexed(data: &Collection, key: &JoinKey, property: &Expr) -> bool {
    let (base, steps) = property.as_path();
    let is_text = |side: &Expr| !matches!(side.kind, Kind::Number | Kind::Boolean);
    key.comparison == Comparison::Equal
        && is_text(&key.own)
        && is_text(&key.given)
        && matches!(base.op, Op::Variable(_))
        && steps.iter().all(|step| step.axis.is_direct())
        && property.places().is_some_and(|places| {
            !places.unlabelled
                && places.columns.iter().all(|&id| data.column(id).suits_dictionary())
        })
}
