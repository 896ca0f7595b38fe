//! Property tables: a comparison is answered by content search, and shrinks its node's list.

use super::planner::Planner;
use crate::tree::{Constraint, Selection, Table, Twig, TwigNode};

pub fn apply(twig: &mut Twig, _: &Planner<'_>) -> bool {
    let is_value = |constraint: &Constraint| matches!(constraint, Constraint::Value(_));
    twig.rewrite_nodes(&mut |node| answer(node, Table::ObjectProperty, &is_value))
}

type Answers<'t> = &'t dyn Fn(&Constraint) -> bool;

/// Turns each constraint of `node` that content search `answers`, choices included, into a
/// selection. That of a branch is on `table`.
pub(super) fn answer(node: &mut TwigNode, table: Table, answers: Answers<'_>) -> bool {
    let before = node.selections.len();
    let answered = node.constraints.extract_if(.., |constraint| is_answered(constraint, answers));
    node.selections.extend(answered.map(|constraint| selection(constraint, table)));
    node.selections.len() > before
}

fn is_answered(constraint: &Constraint, answers: Answers<'_>) -> bool {
    let Constraint::AnyOf(choices) = constraint else { return answers(constraint) };
    choices.iter().flatten().all(|constraint| is_answered(constraint, answers))
}

fn selection(constraint: Constraint, table: Table) -> Selection {
    let all = |choice: Vec<_>| choice.into_iter().map(|one| selection(one, table)).collect();
    match constraint {
        Constraint::Value(test) => Selection::Value(test),
        Constraint::Branch(child) => Selection::Child(table, child),
        Constraint::AnyOf(choices) => Selection::AnyOf(choices.into_iter().map(all).collect()),
        Constraint::Not(_) | Constraint::Residual(_) => unreachable!("no table answers these"),
    }
}
