//! Paths, row by row. What rows have in common is followed once.

use std::borrow::Cow;

use vertq_functions::vector::{Items, Sequences};
use vertq_plan::{Expr, FOCUS, Op, Step, Uses};
use vertq_semantic::NodeLists;
use vertq_syntax::Axis;
use vertq_values::Result;

use super::documents::{lent_nodes, node_lists};
use super::map::Mapped;
use super::{ancestors, axes};
use crate::batch::Batch;
use crate::context::Context;

pub fn evaluate(
    cx: &Context<'_>,
    base: &Expr,
    steps: &[Step],
    is_ordered: bool,
    batch: &Batch,
) -> Result<Sequences> {
    walk(cx, base, steps, is_ordered, batch).map(Cow::into_owned)
}

fn walk<'b>(
    cx: &Context<'_>,
    base: &Expr,
    steps: &[Step],
    is_ordered: bool,
    batch: &'b Batch,
) -> Result<Cow<'b, Sequences>> {
    let mut nodes = match base.op {
        Op::Variable(variable) if let Some(value) = batch.get(variable) => Cow::Borrowed(value),
        _ => Cow::Owned(cx.evaluate(base, batch)?),
    };
    if !base.is_nodes() && nodes.has_several() {
        nodes = Cow::Owned(node_lists(cx, nodes.into_owned())?.normalised(cx.data()).into());
    }
    for step in steps {
        nodes = Cow::Owned(follow(cx, &nodes, step, is_ordered, batch)?);
    }
    Ok(nodes)
}

/// How many nodes a path selects for each row.
pub fn count(cx: &Context<'_>, base: &Expr, steps: &[Step], batch: &Batch) -> Result<Vec<u32>> {
    let Some((last, before)) = steps.split_last() else { return cx.count(base, batch) };
    let from = walk(cx, base, before, false, batch)?;
    // Ancestors are no range of any list, but need not be listed to be counted.
    if last.axis.is_ancestral() && last.is_context_free() && !from.has_several() {
        let (runs, nodes) = lent_nodes(cx, &from)?;
        let lengths: Vec<_> = ancestors::chains(cx, &nodes, last)?.lengths().collect();
        return Ok(runs.ranges().map(|own| lengths[own].iter().sum()).collect());
    }
    Ok(follow(cx, &from, last, false, batch)?.lengths())
}

/// `from` has no node twice in a row.
pub fn follow(
    cx: &Context<'_>,
    from: &Sequences,
    step: &Step,
    is_ordered: bool,
    batch: &Batch,
) -> Result<Sequences> {
    if !step.has_variables() && matches!(from, Sequences::Sliced(..)) {
        if let Some(found) = within_pool(cx, from, step, is_ordered)? {
            return Ok(found);
        } else if let Some((firsts, runs)) = from.alike().filter(|_| !has_effect(step)) {
            let found =
                follow(cx, &from.take(&firsts), step, is_ordered, &Batch::of_len(firsts.len()))?;
            return Ok(found.shared().take(&runs));
        }
    }
    let (runs, contexts) = lent_nodes(cx, from)?;
    let outer = match step.has_variables() {
        true => {
            let mut uses = Uses::default();
            step.predicates.iter().for_each(|predicate| uses.add(&predicate.uses));
            batch.take_for(&uses.without(FOCUS), &runs.owners())
        }
        false => Batch::of_len(contexts.len()),
    };
    let found = axes::step(cx, &contexts, step, is_ordered, &outer)?;
    if !runs.has_several() {
        return Ok(found.spread(&runs));
    }
    let lists = axes::merged(cx, &runs, found)?;
    // Different nodes have different children.
    let is_distinct = step.axis.is_direct() || step.axis == Axis::Itself;
    Ok(if is_distinct && !is_ordered { lists } else { lists.normalised(cx.data()) }.into())
}

fn has_effect(step: &Step) -> bool {
    step.predicates.iter().any(|predicate| predicate.uses.has_effect())
}

/// The children of a range of a pool are a range of the pool's children.
fn within_pool(
    cx: &Context<'_>,
    from: &Sequences,
    step: &Step,
    is_ordered: bool,
) -> Result<Option<Sequences>> {
    let Some((pool, ranges)) = from.as_indexable().filter(|_| step.axis.is_direct()) else {
        return Ok(None);
    };
    let Items::Nodes(nodes) = &pool.items else { return Ok(None) };
    let mapped = pool.derived.get_or_build(step.id, || {
        let children = axes::step(cx, nodes, step, true, &Batch::of_len(nodes.len()))?;
        let lists = node_lists(cx, children)?;
        // Where one node of a list lies inside another, their children interleave.
        let in_lists = NodeLists { runs: pool.lists.then(lists.runs.clone()), nodes: lists.nodes };
        if is_ordered && !in_lists.is_normal(cx.data()) {
            return Ok(None);
        }
        Mapped::new(cx, pool, NodeLists { runs: lists.runs, nodes: in_lists.nodes }.into())
            .map(Some)
    })?;
    Ok(Option::as_ref(&mapped).map(|mapped| mapped.sliced(ranges)))
}

pub fn union(cx: &Context<'_>, parts: &[Expr], batch: &Batch) -> Result<Sequences> {
    let parts = parts.iter().map(|part| cx.evaluate(part, batch)).collect::<Result<_>>()?;
    let all = Sequences::chain(parts, batch.len, cx.runtime())?;
    Ok(node_lists(cx, all)?.normalised(cx.data()).into())
}
