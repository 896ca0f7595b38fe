//! A comparison with the row can be the key of a join only if it stands at the top of a condition.
//! This lifts it out of inner predicates, splits a choice of keys, and repeats the key of an inner
//! `for` on the one that it depends on.

use vertq_functions::operators::{Coercion, Conversion};
use vertq_syntax::SequenceType;

use super::find_join_keys::own_side;
use super::planner::Planner;
use super::push_filters;
use crate::rule::Rule;
use crate::tree::{Condition, Expr, Kind, Op, Operator};
use crate::uses::{FOCUS, Variable};

/// Each choice repeats the list and the other conditions.
const MOST_CHOICES: usize = 4;

pub fn apply(expr: &mut Expr, planner: &Planner<'_>) {
    let has_tests = expr.uses.has_variables() || matches!(expr.op, Op::Join(_));
    if !has_tests || !planner.allows(Rule::JoinKeys) {
        return;
    }
    let variable = if let Op::Join(join) = &expr.op { join.variable } else { FOCUS };
    let (can_split, mut choice) = (expr.is_nodes() && !expr.uses.has_effect(), None);
    match &mut expr.op {
        Op::Path(_, steps) => {
            steps.iter_mut().flat_map(|step| &mut step.predicates).for_each(|it| lift(it, FOCUS))
        }
        Op::Filter(_, tests) => tests.iter_mut().for_each(|test| lift(test, FOCUS)),
        Op::Join(join) => {
            for condition in std::mem::take(&mut join.conditions) {
                condition.split_conjuncts(&mut join.conditions);
            }
            join.conditions.iter_mut().for_each(|test| lift(test, variable));
        }
        _ => return,
    }
    let is_key = |test: &Expr| {
        own_side(test, variable).is_some() && !test.uses.without(variable).is_invariant()
    };
    let is_choice = |test: &Expr| matches!(&test.op, Op::Or(terms) if terms.len() <= MOST_CHOICES && terms.iter().all(is_key));
    for (list, tests) in test_lists(expr).into_iter().enumerate().filter(|_| can_split) {
        if tests.iter().any(is_key) || variable == FOCUS && tests.iter().any(Expr::is_positional) {
            return;
        }
        choice = choice.or(tests.iter().position(is_choice).map(|at| (list, at)));
    }
    let Some((list, at)) = choice.filter(|_| is_shared(expr)) else { return };
    let Op::Or(terms) = test_lists(expr)[list][at].take().op else { return };
    let with = |term| {
        let mut own = expr.clone();
        test_lists(&mut own)[list][at] = term;
        own.refresh();
        own
    };
    *expr = Expr::new(
        Op::Union(terms.into_iter().map(with).collect()),
        expr.kind.clone(),
        expr.span.clone(),
    );
}

fn test_lists(expr: &mut Expr) -> Vec<&mut Vec<Expr>> {
    match &mut expr.op {
        Op::Path(_, steps) => steps.iter_mut().map(|step| &mut step.predicates).collect(),
        Op::Filter(_, tests) => vec![tests],
        Op::Join(join) if join.keys.is_empty() => vec![&mut join.conditions],
        _ => Vec::new(),
    }
}

/// Whether rows are likely to share the list that is tested.
fn is_shared(expr: &Expr) -> bool {
    let list = match &expr.op {
        Op::Path(base, _) | Op::Filter(base, _) => &**base,
        Op::Join(join) => &join.right,
        _ => return false,
    };
    list.uses.is_invariant()
}

/// `a[b = $x]` holds where `a/b = $x` does, if `a` depends on the item in `variable` alone.
fn lift(test: &mut Expr, variable: Variable) {
    if let Op::And(terms) | Op::Or(terms) = &mut test.op {
        return terms.iter_mut().for_each(|term| lift(term, variable));
    }
    let is_correlated = !test.uses.without(variable).is_invariant();
    if let Op::Convert(Conversion::Boolean, _, nodes) = &mut test.op
        && nodes.is_nodes()
        && is_correlated
    {
        *test = nodes.take();
    }
    if test.is_nodes()
        && is_correlated
        && ends_in_comparison(test)
        && let Some(key) = existential(test, variable)
    {
        *test = key;
    }
}

fn ends_in_comparison(test: &Expr) -> bool {
    let inner = match &test.op {
        Op::Compare(..) => return true,
        Op::Convert(Conversion::Boolean, _, nodes) => Some(&**nodes),
        Op::Path(_, steps) => steps.last().and_then(|step| step.predicates.last()),
        Op::Join(join) => join.conditions.last(),
        _ => None,
    };
    inner.is_some_and(ends_in_comparison)
}

/// The one comparison that holds where some of these nodes are found.
fn existential(nodes: &Expr, variable: Variable) -> Option<Expr> {
    let mut list = nodes.clone();
    let (item, mut test) = match &mut list.op {
        Op::Path(_, steps) => (FOCUS, steps.last_mut()?.predicates.pop()?),
        Op::Join(join) if join.keys.is_empty() && join.conditions.len() == 1 => {
            let found = (join.variable, join.conditions.pop()?);
            list = join.right.take();
            found
        }
        _ => return None,
    };
    list.refresh();
    lift(&mut test, item);
    over_all(list, item, &test, variable)
}

/// `test` for any item of `list`, which is in `item` there and depends on `variable` alone.
fn over_all(list: Expr, item: Variable, test: &Expr, variable: Variable) -> Option<Expr> {
    let own = own_side(test, item).filter(|_| list.uses.is_only(variable) && list.is_nodes())?;
    let Op::Compare(comparison, coercion, sides) = &test.op else { return None };
    let (value, given) = (&sides[own], &sides[1 - own]);
    if given.uses.needs(variable) || given.uses.has_focus() && variable == FOCUS {
        return None;
    }
    let (start, steps) = value.as_path();
    let values = match start.op {
        Op::Variable(own) if own == item && value.is_nodes() => {
            Expr::path(list, steps.to_vec(), value.span.clone())
        }
        _ if *coercion == Coercion::Standard => {
            let each = Op::Map(item, [list, value.clone()].into());
            Expr::new(each, Kind::Other(SequenceType::ANY), value.span.clone())
        }
        _ => return None,
    };
    let comparison = if own == 0 { *comparison } else { comparison.flipped() };
    let key = Op::Compare(comparison, *coercion, [values, given.clone()].into());
    Some(Expr::new(key, Kind::Boolean, test.span.clone()))
}

/// After `for $a in X, $b in $a/b where $b/k = $x`, only an `$a` with `$a/b/k = $x` has rows.
pub fn in_loop(operators: &mut Vec<Operator>, planner: &Planner<'_>) {
    if !planner.allows(Rule::JoinKeys) {
        return;
    }
    for at in (1..operators.len()).rev() {
        let (earlier, later) = operators.split_at(at);
        let Operator::Unnest { value: Expr { op: Op::Join(join), .. }, keeps_empty: false, .. } =
            &later[0]
        else {
            continue;
        };
        let Op::Variable(outer) = join.right.as_path().0.op else { continue };
        let is_plain = |one: &&Operator| {
            matches!(one, Operator::Unnest { .. } | Operator::Bind { .. } | Operator::Filter { .. })
        };
        let mut near = earlier.iter().rev().take_while(is_plain);
        let Some(back) = near.position(|one| one.bound().contains(&outer)) else { continue };
        let source = at - 1 - back;
        let Operator::Unnest { position: None, keeps_empty: false, .. } = earlier[source] else {
            continue;
        };
        let is_known = |key: &Expr| {
            let mut between = earlier[source + 1..].iter().flat_map(Operator::bound);
            !key.uses.without(outer).is_invariant() && !between.any(|own| key.uses.has(own))
        };
        let implied = join.conditions.iter().find_map(|test| {
            over_all(join.right.clone(), join.variable, test, outer).filter(is_known)
        });
        if let Some(test) = implied {
            let rest = operators.split_off(source + 1);
            push_filters::place(Condition { test, field: None }, operators);
            operators.extend(rest);
        }
    }
}
