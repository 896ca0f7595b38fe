//! Property tables: a comparison is answered by content search, and shrinks its node's list.

use super::Knowledge;
use crate::plan::twig::{Condition, Selection, Twig, TwigNode};

pub fn apply(twig: &mut Twig<'_>, _: Knowledge<'_>) -> bool {
    twig.rewrite_nodes(&mut |node| {
        answer(node, &|condition| match condition {
            Condition::Value(test) => Some(Selection::Value(*test)),
            _ => None,
        })
    })
}

type Translate<'t, 'p> = &'t dyn Fn(&Condition<'p>) -> Option<Selection<'p>>;

/// Turns each condition of `node` that `translate` can answer, choices included, into a selection.
pub(super) fn answer<'p>(node: &mut TwigNode<'p>, translate: Translate<'_, 'p>) -> bool {
    let before = node.selections.len();
    let selections = &mut node.selections;
    node.conditions.retain(|condition| {
        selection(condition, translate).map(|answered| selections.push(answered)).is_none()
    });
    selections.len() > before
}

fn selection<'p>(condition: &Condition<'p>, translate: Translate<'_, 'p>) -> Option<Selection<'p>> {
    let Condition::AnyOf(choices) = condition else { return translate(condition) };
    let all =
        |choice: &Vec<Condition<'p>>| choice.iter().map(|c| selection(c, translate)).collect();
    choices.iter().map(all).collect::<Option<_>>().map(Selection::AnyOf)
}
