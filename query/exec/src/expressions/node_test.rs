//! Node tests, on single nodes and on children.

use vertq_plan::{Step, Unlabelled};
use vertq_semantic::{Anchor, Collection, Node, NodeKind, NodeLists, children_in, column_runs};

pub fn passes(data: &Collection, node: Node, step: &Step) -> bool {
    if node.is_labelled() {
        return step.columns.binary_search(&node.column()).is_ok();
    }
    match (&step.unlabelled, data.kind(node)) {
        (Some(Unlabelled::Any), _) | (Some(Unlabelled::Comment), NodeKind::Comment) => true,
        (Some(Unlabelled::Text), NodeKind::Text) => {
            !step.skips_blank || !data.trimmed(node, data.string_value(node)).is_empty()
        }
        (Some(Unlabelled::Instruction(target)), NodeKind::Instruction) => {
            target.as_ref().is_none_or(|target| target == data.target(node))
        }
        _ => false,
    }
}

/// The children of each of `from` that pass.
pub fn children(data: &Collection, from: &[Node], step: &Step) -> NodeLists {
    if step.unlabelled.is_none() {
        return children_in(data, from, &step.columns);
    }
    let has_only_leaves = |run: &[Node]| {
        run[0].is_labelled()
            && data.kind(run[0]) == NodeKind::Element
            && data.has_only_leaves(run[0].column())
    };
    if matches!(step.unlabelled, Some(Unlabelled::Text)) && column_runs(from).all(has_only_leaves) {
        let has_text = |(text, &node)| {
            !if step.skips_blank { data.trimmed(node, text) } else { text }.is_empty()
        };
        let keep: Vec<_> = data.string_values(from).into_iter().zip(from).map(has_text).collect();
        return NodeLists::single(from.iter().map(|node| node.with(Anchor::FirstText)).collect())
            .filtered(&keep);
    }
    let mut children = Vec::new();
    NodeLists::build(from.len(), |row, out| {
        data.children(from[row], &mut children);
        out.extend(children.drain(..).filter(|&child| passes(data, child, step)));
    })
}
