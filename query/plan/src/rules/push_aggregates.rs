//! Where groups only add up a join's partners, each row keeps its partners as one sequence. That is
//! a range of the sorted or hashed list, so no pair is ever made.

use vertq_functions::aggregates::{SUM, Trend, Typing};
use vertq_values::{Comparison, ValueType};

use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Aggregate, Condition, Distinct, Expr, Kind, Op, Operator, Plan};
use crate::uses::Variable;

pub fn apply(plan: &mut Plan, planner: &Planner<'_>) {
    let is_group = |operator: &Operator| matches!(operator, Operator::Group { .. });
    let Some(at) = plan.operators.iter().position(is_group).and_then(|at| at.checked_sub(1)) else {
        return;
    };
    let Operator::Unnest { value, variable, position: None, keeps_empty: false } =
        &plan.operators[at]
    else {
        return;
    };
    let Op::Join(join) = &value.op else { return };
    let is_hashed = join.keys.iter().any(|key| key.comparison == Comparison::Equal);
    let (variable, mut is_possible) =
        (*variable, planner.allows(Rule::PushAggregates) && join.conditions.is_empty());
    let partners = Expr::new(Op::Variable(variable), value.kind.clone(), value.span.clone());
    plan.for_each_pipeline(&mut |operators| {
        for operator in operators {
            is_possible &= match operator {
                Operator::Group { keys, .. } => {
                    keys.iter().all(|key| !key.value.uses.has(variable))
                }
                // Most equalities give a row few partners, and then only counting them gains.
                Operator::Aggregate(totals) => totals.iter().all(|(_, total)| {
                    can_push(total, variable) && (!is_hashed || total.argument.is_none())
                }),
                _ => true,
            }
        }
    });
    if !is_possible {
        return;
    }
    plan.for_each_pipeline(&mut |operators| {
        for operator in operators {
            if let Operator::Aggregate(totals) = operator {
                totals.iter_mut().for_each(|(_, total)| push(total, variable, &partners));
            }
        }
    });
    planner.log(Some(Rule::PushAggregates), |pen| format!("over {}", pen.source(&partners.span)));
    if let Operator::Unnest { value, .. } = &mut plan.operators[at] {
        plan.operators[at] = Operator::Bind { value: value.take(), variable };
    }
    let conditions = vec![Condition { test: partners, field: None }];
    plan.operators.insert(at + 1, Operator::Filter { conditions, enough: None });
}

fn can_push(aggregate: &Aggregate, variable: Variable) -> bool {
    let Some(argument) = &aggregate.argument else { return true };
    let function = aggregate.function;
    let ignores_repeats = aggregate.distinct != Distinct::No
        || function.typing == Typing::Choice && function.trend != Trend::Any;
    argument.uses.is_only(variable) || ignores_repeats && !argument.uses.has(variable)
}

fn push(aggregate: &mut Aggregate, variable: Variable, partners: &Expr) {
    match aggregate.argument.take() {
        None => {
            aggregate.argument = Some(partners.clone().wrapped(Kind::Number, Op::Count));
            (aggregate.function, aggregate.input.value_type) = (&SUM, ValueType::Integer);
            aggregate.is_never_negative = true;
        }
        Some(argument) if argument.uses.has(variable) => {
            let kind = argument.kind.clone();
            let each = |body: Box<Expr>| Op::Map(variable, [partners.clone(), *body].into());
            aggregate.argument = Some(argument.wrapped(kind, each));
        }
        unchanged => aggregate.argument = unchanged,
    }
}
