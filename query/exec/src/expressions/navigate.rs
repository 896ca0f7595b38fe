//! A step from nodes of any trees. Each tree's block is a small database, so the same axes serve.

use std::sync::Arc;

use hashbrown::HashMap;
use vertq_functions::order::document_order;
use vertq_functions::tree::{Kind, Tree};
use vertq_functions::vector::{Items, Sequences};
use vertq_functions::{Environment, Item, NodeRef};
use vertq_plan::{Step, Unlabelled};
use vertq_semantic::runs::Runs;
use vertq_semantic::{Node, NodeLists};
use vertq_syntax::{Axis, KindTest};
use vertq_values::{Error, Result};

use super::documents::node_lists;
use super::path;
use crate::batch::Batch;
use crate::context::Context;

/// The nodes that rows have in one tree, or in the database.
#[derive(Default)]
struct Group<'t> {
    tree: Option<&'t Arc<Tree>>,
    nodes: Vec<Node>,
    /// The row of each node.
    rows: Vec<u32>,
}

/// The nodes that pass `test`, in document order. `step` is that for the database, and has no predicates.
pub fn follow(
    cx: &Context<'_>,
    from: Sequences,
    step: &Step,
    test: &KindTest,
) -> Result<Sequences> {
    if from.is_uniform() && from.rows() > 1 {
        return Ok(follow(cx, from.slice(0..1), step, test)?.shared().take(&vec![0; from.rows()]));
    }
    let (runs, items) = from.packed(cx.runtime())?;
    let items = match items.into_nodes() {
        Ok(nodes) => return in_block(cx, NodeLists { runs, nodes }, step),
        Err(items) => items.into_vec(),
    };
    let (environment, has_several) = (cx.environment, runs.has_several());
    let (mut groups, mut numbers, mut found) =
        (Vec::<Group<'_>>::new(), HashMap::new(), Vec::new());
    for (item, row) in items.iter().zip(runs.owners()) {
        let node = NodeRef::new(environment, item).ok_or_else(|| {
            Error::coded("XPTY0019", format!("a step needs a node, not {}", item.described()))
        })?;
        if has_several {
            // Trees take the order in which they are first met, which grouping them would change.
            node.order_key();
        }
        let tree = if let Item::Temporary(node) = item { Some(node.tree()) } else { None };
        let is_alone = step.axis == Axis::Itself
            || (step.axis == Axis::DescendantOrSelf && node.kind() == Kind::Attribute);
        match if is_alone { None } else { node.in_block()? } {
            Some((_, node)) => {
                let number = *numbers.entry(tree.map(Arc::as_ptr)).or_insert(groups.len());
                groups.resize_with(groups.len().max(number + 1), || Group {
                    tree,
                    ..Group::default()
                });
                groups[number].nodes.push(node);
                groups[number].rows.push(row);
            }
            None if includes_self(step.axis) && node.matches(test)? => {
                found.push((row, item.clone()))
            }
            None => {}
        }
    }
    for group in groups {
        follow_group(cx, group, step, test, &mut found)?;
    }
    found.sort_by_key(|entry| entry.0);
    let mut lengths = vec![0; runs.rows()];
    found.iter().for_each(|entry| lengths[entry.0 as usize] += 1);
    let items = Items::pack(found.into_iter().map(|entry| entry.1).collect());
    let found = Sequences::Packed(Runs::from_lengths(lengths.into_iter()), items);
    if has_several { document_order(environment, found) } else { Ok(found) }
}

fn includes_self(axis: Axis) -> bool {
    matches!(axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf)
}

fn in_block(cx: &Context<'_>, from: NodeLists, step: &Step) -> Result<Sequences> {
    let batch = Batch::of_len(from.runs.rows());
    path::follow(cx, &from.normalised(cx.data()).into(), step, true, &batch)
}

/// Appends each row and node that the step leads to.
fn follow_group(
    outer: &Context<'_>,
    Group { tree, nodes, rows }: Group<'_>,
    step: &Step,
    test: &KindTest,
    found: &mut Vec<(u32, Item)>,
) -> Result<()> {
    let environment =
        tree.map_or(Ok(outer.environment), |tree| tree.as_database(outer.environment))?;
    let cx = &Context { environment, trace: None, ..*outer };
    let own = tree
        .map(|_| cx.runtime().by_plan.get_or_build(step.id, || resolved(environment, step, test)));
    let (own, rows) = (own.transpose()?, rows.chunk_by(|a, b| a == b));
    let from = NodeLists { runs: Runs::from_lengths(rows.clone().map(<[_]>::len)), nodes };
    let lists = node_lists(cx, in_block(cx, from, own.as_deref().unwrap_or(step))?)?;
    environment.check_room(found, lists.nodes.len())?;
    for (index, row) in rows.enumerate() {
        for &node in lists.of(index) {
            let item =
                tree.map_or(Some(Item::Node(node)), |tree| tree.node(node).map(Item::Temporary));
            // Only the tree knows which of its elements are `xs:anyType`.
            let is_of_type =
                match (item.as_ref().and_then(|it| NodeRef::new(outer.environment, it)), test) {
                    (Some(node), KindTest::Element(_, Some(_))) => node.matches(test)?,
                    _ => true,
                };
            found.extend(item.filter(|_| is_of_type).map(|item| (row[0], item)));
        }
    }
    Ok(())
}

/// The step, with the columns of a tree's block.
fn resolved(block: &Environment, step: &Step, test: &KindTest) -> Result<Step> {
    let mut columns = Vec::new();
    for column in block.data().column_ids() {
        let first = NodeRef::stored(block, Node::new(column, 0));
        let passes = match (first.kind(), step.axis) {
            (Kind::Document, _) => matches!(test, KindTest::Node | KindTest::Document(_)),
            (Kind::Attribute, Axis::Attribute | Axis::AncestorOrSelf) => first.matches(test)?,
            (Kind::Attribute, _) | (_, Axis::Attribute) => false,
            _ => first.matches(test)?,
        };
        columns.extend(passes.then_some(column));
    }
    let unlabelled = match (test, step.axis) {
        (_, Axis::Attribute | Axis::Parent | Axis::Ancestor) => None,
        (KindTest::Node, _) => Some(Unlabelled::Any),
        (KindTest::Text, _) => Some(Unlabelled::Text),
        (KindTest::Comment, _) => Some(Unlabelled::Comment),
        (KindTest::Instruction(target), _) => Some(Unlabelled::Instruction(target.clone())),
        _ => None,
    };
    Ok(Step { columns: columns.into(), unlabelled, ..step.clone() })
}
