//! One step from each of many nodes.

use vertq_functions::vector::{Items, Ranges, Sequences};
use vertq_plan::{Expr, Step};
use vertq_semantic::runs::{Runs, runs_of_equal};
use vertq_semantic::{Node, NodeLists};
use vertq_syntax::Axis;
use vertq_values::Result;

use super::documents::node_lists;
use super::{ancestors, node_test, predicates, ranges};
use crate::batch::Batch;
use crate::context::Context;

/// A sequence for each of `from`. `outer` has a row for each too, with the predicates' variables.
pub fn step(
    cx: &Context<'_>,
    from: &[Node],
    step: &Step,
    is_ordered: bool,
    outer: &Batch,
) -> Result<Sequences> {
    let data = cx.data();
    let tested = |node: &dyn Fn(Node) -> Option<Node>| {
        let passing =
            |row: usize| node(from[row]).filter(|&node| node_test::passes(data, node, step));
        NodeLists::build(from.len(), |row, out| out.extend(passing(row))).into()
    };
    let (found, applied) = match step.axis {
        _ if from.is_empty() => return Ok(Sequences::empty(0)),
        Axis::Child => (children(cx, from, step)?, 0),
        Axis::Attribute => (node_test::children(data, from, step).into(), 0),
        Axis::Itself => (tested(&Some), 0),
        Axis::Parent => (tested(&|node| data.parent(node)), 0),
        Axis::Ancestor | Axis::AncestorOrSelf => ancestors::listed(cx, from, step)?,
        Axis::FollowingSibling | Axis::PrecedingSibling => (ranges::siblings(cx, from, step)?, 0),
        Axis::Descendant | Axis::DescendantOrSelf | Axis::Following => {
            (ranges::onward(cx, from, step)?, 0)
        }
        Axis::Preceding => ranges::preceding(
            cx,
            from,
            step,
            is_ordered || step.predicates.iter().any(Expr::is_positional),
        )?,
    };
    predicates::apply(cx, found, &step.predicates[applied..], step.axis.is_reverse(), outer)
}

/// Neighbours that have the same parent share its children. That keeps
/// `[price = max(../book/price)]` from costing the square of the number of books.
fn children(cx: &Context<'_>, from: &[Node], step: &Step) -> Result<Sequences> {
    let may_repeat = from.len() > 1 || !step.predicates.is_empty();
    let Some((firsts, runs)) =
        may_repeat.then(|| runs_of_equal(from.len(), |row| from[row])).flatten()
    else {
        return Ok(node_test::children(cx.data(), from, step).into());
    };
    let parents = firsts.iter().map(|&row| from[row as usize]).collect();
    let pool = ranges::pool(cx, parents, step, |parents| {
        Ok(node_test::children(cx.data(), parents, step))
    })?;
    let ranges = match firsts.len() {
        1 => Ranges::Same(pool.list(0), from.len()),
        _ => Ranges::Each(runs.into_iter().map(|run| pool.list(run as usize)).collect()),
    };
    Ok(Sequences::Sliced(pool, ranges))
}

/// For each run, the nodes of all its rows. Ranges of a pool are taken once, however they overlap.
pub fn merged(cx: &Context<'_>, runs: &Runs, found: Sequences) -> Result<NodeLists> {
    if let Sequences::Sliced(pool, ranges) = &found
        && let Items::Nodes(nodes) = &pool.items
    {
        let (mut own, mut fits, mut checked) = (Vec::new(), Ok(()), 0);
        let lists = NodeLists::build(runs.rows(), |run, out| {
            own.extend(runs.range(run).map(|row| ranges.get(row)).filter(|_| fits.is_ok()));
            own.sort_unstable_by_key(|range| range.start);
            let mut end = 0;
            for range in own.drain(..) {
                out.extend(&nodes[range.start.max(end) as usize..range.end.max(end) as usize]);
                end = end.max(range.end);
            }
            if out.len() > 2 * checked {
                checked = out.len();
                fits = cx.runtime().check_fits(checked, 4 * size_of::<Node>(), "nodes of one step");
            }
        });
        return fits.map(|()| lists);
    }
    let NodeLists { runs: inner, nodes } = node_lists(cx, found)?;
    Ok(NodeLists { runs: runs.then(inner), nodes })
}
