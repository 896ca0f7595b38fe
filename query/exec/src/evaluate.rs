//! Any expression, for a whole batch of rows at once. Each node of the plan is one loop over vectors.

use vertq_functions::operators::{Coercion, Conversion, calculate, compare, convert};
use vertq_functions::vector::{Numbers, Sequences};
use vertq_functions::{Call, Environment, NoPlan};
use vertq_plan::{Expr, Op, Operator};
use vertq_values::{Atomic, Error, Result};

use crate::batch::Batch;
use crate::context::{Context, Dispatch};
use crate::expressions::{
    apply, attempt, branches, documents, invariant, logic, map, navigate, path, predicates, reduce,
};
use crate::matching::select;
use crate::rows::Rows;
use crate::trace::Trace;
use crate::{join, operators};

static DISPATCH: Dispatch = Dispatch { evaluate, count, run: operators::run };

pub fn context<'a>(environment: &'a Environment, trace: Option<&'a Trace>) -> Context<'a> {
    Context { environment, caller: &NoPlan, trace, dispatch: &DISPATCH }
}

/// Nothing is evaluated for no rows, so a branch that no row takes can raise no error.
fn evaluate(cx: &Context<'_>, expr: &Expr, batch: &Batch) -> Result<Sequences> {
    if batch.len == 0 {
        return Ok(Sequences::empty(0));
    }
    // Recursion on one row spends its time on these.
    let value = match &expr.op {
        Op::Literal(value) => return Ok(Sequences::constant(value.clone(), batch.len)),
        Op::Variable(variable) => batch.get(*variable).cloned().ok_or_else(documents::no_focus),
        Op::Arithmetic(operator, Coercion::Standard, sides)
            if let Some((a, b)) = constants(sides, batch) =>
        {
            let timezone = cx.environment.comparing.implicit_timezone;
            operator.apply(a, b, timezone).map(|value| Sequences::constant(value, batch.len))
        }
        Op::Compare(comparison, Coercion::Standard, sides)
            if let Some((a, b)) = constants(sides, batch) =>
        {
            let holds = cx.environment.compare(*comparison, a, b);
            holds.map(|holds| Sequences::constant(Atomic::Boolean(holds), batch.len))
        }
        Op::Apply(operation, operands) => apply::evaluate(cx, expr.id, operation, operands, batch),
        Op::If(tested, otherwise) => branches::evaluate(cx, tested, otherwise, batch),
        _ => compute(cx, expr, batch),
    };
    value.map_err(|error| error.at(&expr.span))
}

/// Two operands that need be neither computed nor copied.
#[inline]
fn constants<'a>(
    [left, right]: &'a [Expr; 2],
    batch: &'a Batch,
) -> Option<(&'a Atomic, &'a Atomic)> {
    let constant = |side: &'a Expr| match &side.op {
        Op::Literal(value) => Some(value),
        Op::Variable(variable)
            if let Sequences::Constant(Some(item), _) = batch.get(*variable)? =>
        {
            item.as_atomic()
        }
        _ => None,
    };
    Some((constant(left)?, constant(right)?))
}

fn compute(cx: &Context<'_>, expr: &Expr, batch: &Batch) -> Result<Sequences> {
    let (environment, rows) = (cx.environment, batch.len);
    let both = |[left, right]: &[Expr; 2]| {
        Ok::<_, Error>([cx.evaluate(left, batch)?, cx.evaluate(right, batch)?])
    };
    match &expr.op {
        Op::Literal(_) | Op::Variable(_) | Op::Apply(..) | Op::If(..) => evaluate(cx, expr, batch),
        Op::Root => documents::roots(cx, batch),
        Op::Documents(chosen) => Ok(documents::chosen(cx, chosen.as_deref(), rows)),
        Op::Identified => Ok(documents::identified(cx, rows)),
        Op::Path(base, steps) => path::evaluate(cx, base, steps, expr.is_ordered, batch),
        Op::Filter(base, tests) => {
            predicates::apply(cx, cx.evaluate(base, batch)?, tests, false, batch)
        }
        Op::FilterSiblings(base, tests) => {
            predicates::among_siblings(cx, cx.evaluate(base, batch)?, tests, batch)
        }
        Op::AtPosition(..) => unreachable!("only a predicate is gathered"),
        Op::Provided(sides) => logic::provided(cx, sides, batch),
        Op::Union(parts) => path::union(cx, parts, batch),
        Op::Or(terms) | Op::And(terms) if rows == 1 => {
            let decisive = matches!(expr.op, Op::Or(_));
            let decided = terms
                .iter()
                .map(|term| cx.truth(term, batch))
                .find(|holds| !matches!(holds, Ok(holds) if *holds != decisive));
            Ok(Sequences::constant(Atomic::Boolean(decided.unwrap_or(Ok(!decisive))?), 1))
        }
        Op::Not(test) if rows == 1 => {
            Ok(Sequences::constant(Atomic::Boolean(!cx.truth(test, batch)?), 1))
        }
        Op::Or(terms) => Ok(booleans(logic::until(cx, true, terms, batch)?)),
        Op::And(terms) => Ok(booleans(logic::until(cx, false, terms, batch)?)),
        Op::Not(test) => {
            Ok(booleans(cx.truths(test, batch)?.into_iter().map(|holds| !holds).collect()))
        }
        Op::Convert(Conversion::Boolean, _, test) => Ok(booleans(cx.truths(test, batch)?)),
        Op::Count(items) => Ok(match &count(cx, items, batch)?[..] {
            [only] => Sequences::constant(Atomic::integer(*only), 1),
            counts => Numbers::integers(counts.iter().copied()).into(),
        }),
        Op::Compare(comparison, coercion, sides) => {
            compare(environment, expr.id, both(sides)?, *comparison, *coercion)
        }
        Op::Arithmetic(operator, coercion, sides) => {
            calculate(environment, both(sides)?, *operator, *coercion)
        }
        Op::Convert(conversion, coercion, operand) => {
            convert(environment, *conversion, *coercion, cx.evaluate(operand, batch)?)
        }
        Op::Call(function, arguments) => {
            let arguments =
                arguments.iter().map(|one| cx.evaluate(one, batch)).collect::<Result<_>>()?;
            (function.kernel)(Call { environment, caller: cx.caller, rows, arguments })
        }
        Op::Aggregate(aggregate) => reduce::each_row(cx, aggregate, batch),
        Op::Map(variable, sides) => map::evaluate(cx, *variable, sides, batch),
        Op::Loop(operators, _) if rows > 1 && matches!(operators[..], [Operator::Scan(_), ..]) => {
            Ok(compute(cx, expr, &Batch::of_len(1))?.repeated(rows))
        }
        Op::Loop(operators, result) => {
            let inner = cx.run(operators, Rows::each_of(batch.slice_for(&expr.uses, 0..rows)))?;
            map::flattened(cx, &inner.runs, cx.evaluate_morsels(result, &inner.batch)?)
        }
        Op::Invariant(inner) => invariant::evaluate(cx, expr.id, inner, batch),
        Op::Scan(_) => invariant::by_document(cx, expr, select::nodes(cx, expr)?, batch),
        Op::Try(body, variable, catches) => attempt::evaluate(cx, body, *variable, catches, batch),
        Op::Navigate(own) => {
            navigate::follow(cx, cx.evaluate(&own.from, batch)?, &own.step, &own.test)
        }
        Op::Join(own) => join::evaluate(cx, own, expr.is_ordered, batch),
    }
}

fn count(cx: &Context<'_>, expr: &Expr, batch: &Batch) -> Result<Vec<u32>> {
    match &expr.op {
        _ if batch.len == 0 => Ok(Vec::new()),
        Op::Variable(variable) if let Some(value) = batch.get(*variable) => Ok(value.lengths()),
        Op::Path(base, steps) => {
            path::count(cx, base, steps, batch).map_err(|error| error.at(&expr.span))
        }
        Op::Scan(_) if !expr.uses.has_root() => {
            Ok(vec![select::nodes(cx, expr)?.len() as u32; batch.len])
        }
        _ => Ok(evaluate(cx, expr, batch)?.lengths()),
    }
}

/// One row needs no vector.
fn booleans(values: Vec<bool>) -> Sequences {
    if let [only] = values[..] {
        Sequences::constant(Atomic::Boolean(only), 1)
    } else {
        values.into()
    }
}
