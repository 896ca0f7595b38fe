//! Property tables: a comparison is answered by content search, and shrinks its node's list.

use super::planner::Planner;
use crate::tree::{Constraint, Selection, Twig, TwigNode};

pub fn apply(twig: &mut Twig, _: &Planner<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| {
        answer(node, &|constraint| match constraint {
            Constraint::Value(test) => Some(Selection::Value(test.clone())),
            _ => None,
        })
    })
}

type Translate<'t> = &'t dyn Fn(&Constraint) -> Option<Selection>;

/// Turns each constraint of `node` that `translate` can answer, choices included, into a selection.
pub(super) fn answer(node: &mut TwigNode, translate: Translate<'_>) -> bool {
    let before = node.selections.len();
    let selections = &mut node.selections;
    node.constraints.retain(|constraint| {
        selection(constraint, translate).map(|answered| selections.push(answered)).is_none()
    });
    selections.len() > before
}

fn selection(constraint: &Constraint, translate: Translate<'_>) -> Option<Selection> {
    let Constraint::AnyOf(choices) = constraint else { return translate(constraint) };
    let all = |choice: &Vec<Constraint>| choice.iter().map(|c| selection(c, translate)).collect();
    choices.iter().map(all).collect::<Option<_>>().map(Selection::AnyOf)
}
