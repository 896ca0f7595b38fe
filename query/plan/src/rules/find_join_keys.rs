//! Correlated work becomes a join. A predicate that compares the items of a shared list with the
//! row gives a key, and a condition on the item alone moves into the list.

use vertq_functions::operators::{Coercion, Conversion};
use vertq_syntax::Axis;
use vertq_values::Comparison;

use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Expr, Join, JoinKey, Kind, Op, Step};
use crate::uses::{FOCUS, Variable};
use crate::walk::Place;

pub fn apply(expr: &mut Expr, planner: &Planner<'_>) {
    if !planner.allows(Rule::JoinKeys) {
        return;
    }
    match &mut expr.op {
        Op::Join(join) => {
            split_conditions(join, planner);
            if join.keys.is_empty() && join.conditions.is_empty() {
                *expr = join.right.take();
            }
        }
        Op::Path(base, steps) => {
            let Some(at) = steps.iter().position(Step::has_variables) else { return };
            let goes_aside = |step: &Step| !step.axis.is_downward() && step.axis != Axis::Itself;
            let is_shared = steps[..=at].iter().any(goes_aside);
            let Some(tests) = correlated(base, is_shared, &steps[at].predicates) else { return };
            let is_last = tests.end == steps[at].predicates.len();
            if !expr.kind.is_nodes() || !is_last && steps[at].axis != Axis::Child {
                return;
            }
            let later = steps.split_off(at + 1);
            let positional = steps[at].predicates.split_off(tests.end);
            let conditions = steps[at].predicates.split_off(tests.start);
            let right = Expr::path(base.take(), std::mem::take(steps), expr.span.clone());
            let mut found = joined(right, conditions, planner);
            if !is_last {
                found = found.narrowed(|base| Op::FilterSiblings(base, positional));
            }
            *expr = Expr::path(found, later, expr.span.clone());
        }
        Op::Filter(base, predicates) => {
            let Some(tests) = correlated(base, false, predicates) else { return };
            let (later, conditions) =
                (predicates.split_off(tests.end), predicates.split_off(tests.start));
            let right = with_predicates(base.take(), std::mem::take(predicates));
            let found = with_predicates(joined(right, conditions, planner), later);
            *expr = Expr { span: expr.span.clone(), kind: expr.kind.clone(), ..found };
        }
        _ => {}
    }
}

fn with_predicates(base: Expr, predicates: Vec<Expr>) -> Expr {
    if predicates.is_empty() { base } else { base.filtered(predicates) }
}

fn joined(right: Expr, predicates: Vec<Expr>, planner: &Planner<'_>) -> Expr {
    let mut found = Expr::join(right, FOCUS, predicates);
    apply(&mut found, planner);
    found
}

/// The predicates from the first that uses a variable to the first on a position, if one of them is
/// a key and rows are likely to share the list.
fn correlated(base: &Expr, is_shared: bool, predicates: &[Expr]) -> Option<std::ops::Range<usize>> {
    let start = predicates.iter().position(|predicate| predicate.uses.has_variables())?;
    let end = start + predicates[start..].iter().take_while(|one| !one.is_positional()).count();
    let is_apart = |given: &Expr| {
        is_shared || !base.uses.has(FOCUS) && given.uses.variables().any(|one| !base.uses.has(one))
    };
    predicates[start..end].iter().any(|test| has_key(test, &is_apart)).then_some(start..end)
}

fn has_key(test: &Expr, is_apart: &dyn Fn(&Expr) -> bool) -> bool {
    match &test.op {
        Op::And(terms) => terms.iter().any(|term| has_key(term, is_apart)),
        Op::Compare(_, _, sides) => {
            own_side(test, FOCUS).is_some_and(|own| is_apart(&sides[1 - own]))
        }
        _ => false,
    }
}

/// The side of a comparison that depends on the item alone, if the other does not depend on it.
pub fn own_side(test: &Expr, variable: Variable) -> Option<usize> {
    let Op::Compare(comparison, _, sides) = &test.op else { return None };
    let is_given =
        |side: &Expr| side.uses.without(variable) == side.uses && !side.uses.has_effect();
    (0..2)
        .find(|&own| sides[own].uses.is_only(variable) && is_given(&sides[1 - own]))
        .filter(|_| *comparison != Comparison::NotEqual)
}

fn split_conditions(join: &mut Join, planner: &Planner<'_>) {
    let (variable, mut conjuncts, mut own_tests) = (join.variable, Vec::new(), Vec::new());
    join.conditions.drain(..).for_each(|condition| condition.split_conjuncts(&mut conjuncts));
    for mut test in conjuncts {
        if test.uses.is_only(variable) && refocus(&mut test, variable) {
            add_predicate(&mut join.right, test);
        } else if test.uses.is_only(variable) {
            own_tests.push(test);
        } else if let Some(own) = own_side(&test, variable)
            && let Op::Compare(comparison, coercion, sides) = &mut test.op
        {
            let comparison = if own == 0 { *comparison } else { comparison.flipped() };
            let (own, given) = (sides[own].take(), sides[1 - own].take());
            let key = JoinKey { own, comparison, coercion: *coercion, given };
            planner.log(Some(Rule::JoinKeys), |pen| pen.key(&key));
            join.keys.push(key);
        } else {
            join.conditions.push(test);
        }
    }
    if join.keys.is_empty() && join.conditions.is_empty() {
        join.conditions = own_tests;
    } else if !own_tests.is_empty() {
        join.right = Expr::join(join.right.take(), variable, own_tests);
    }
}

/// On a path, the test joins the last step, where it can become part of the twig.
fn add_predicate(list: &mut Expr, mut test: Expr) {
    if test.is_positional() {
        test = test.wrapped(Kind::Boolean, |test| {
            Op::Convert(Conversion::Boolean, Coercion::Standard, test)
        });
    }
    match &mut list.op {
        Op::Path(_, steps) => steps.last_mut().expect("a path has a step").predicates.push(test),
        Op::Filter(_, predicates) => predicates.push(test),
        Op::Join(join) => add_predicate(&mut join.right, test),
        _ => *list = list.take().filtered(vec![test]),
    }
}

/// Puts the focus in place of `variable`, unless that is used where the focus is something else.
fn refocus(expr: &mut Expr, variable: Variable) -> bool {
    fn is_hidden(expr: &Expr, variable: Variable) -> bool {
        let mut found = false;
        expr.op.for_each_child(&mut |child, place| {
            found |= child.uses.has(variable)
                && (place == Place::PerItem(FOCUS) || is_hidden(child, variable))
        });
        found
    }
    if variable != FOCUS {
        if is_hidden(expr, variable) {
            return false;
        }
        expr.bottom_up(&mut |expr| {
            if matches!(expr.op, Op::Variable(own) if own == variable) {
                expr.op = Op::Variable(FOCUS);
            }
            expr.refresh();
        });
    }
    true
}
