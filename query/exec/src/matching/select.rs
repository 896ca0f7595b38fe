//! Loop-invariant paths, as sets of nodes: twigs are matched, and other steps navigate.

use vertq_plan::{Expr, FOCUS, Op, Stage, Step, Unlabelled};
use vertq_semantic::runs::Runs;
use vertq_semantic::sets::{NodeSet, texts};
use vertq_semantic::{Collection, summary};
use vertq_syntax::Axis;
use vertq_values::Result;

use super::twig::{matches, satisfying};
use crate::batch::Batch;
use crate::context::Context;
use crate::expressions::documents::node_lists;
use crate::expressions::{ancestors, axes};

/// The nodes of an expression that has no focus. `/` stands for every document.
pub fn nodes(cx: &Context<'_>, expr: &Expr) -> Result<NodeSet> {
    within(cx, expr, None)
}

/// Those that are also in a set, if one is given, which can spare most of the work.
pub fn within(cx: &Context<'_>, expr: &Expr, set: Option<&NodeSet>) -> Result<NodeSet> {
    let all = match &expr.op {
        Op::Root | Op::Documents(None) => NodeSet::whole(cx.data(), cx.data().document_columns()),
        Op::Scan(_) => return Ok(steps(cx, expr, set)?.pop().unwrap_or_default()),
        Op::Invariant(inner) => return within(cx, inner, set),
        Op::Union(paths) => {
            let parts = paths.iter().map(|path| within(cx, path, set));
            return Ok(NodeSet::union(parts.collect::<Result<Vec<_>>>()?));
        }
        Op::Join(join) if join.keys.is_empty() => {
            let test = |nodes, test| satisfying(cx, join.variable, test, &nodes);
            return join.conditions.iter().try_fold(within(cx, &join.right, set)?, test);
        }
        _ => NodeSet::from_nodes(&node_lists(cx, cx.evaluate(expr, &Batch::of_len(1))?)?.nodes),
    };
    Ok(match set {
        Some(set) => all.narrowed_to(set),
        None => all,
    })
}

/// The nodes of a path's start, and then of each of its steps. The last are all within `set`.
pub fn steps(cx: &Context<'_>, path: &Expr, set: Option<&NodeSet>) -> Result<Vec<NodeSet>> {
    let Op::Scan(scan) = &path.op else { return Ok(vec![within(cx, path, set)?]) };
    let mut sets = vec![nodes(cx, &scan.start)?];
    for (index, stage) in scan.stages.iter().enumerate() {
        let from = &sets[sets.len() - 1];
        match stage {
            Stage::Twig(twig) => sets.extend(matches(
                cx,
                twig,
                from,
                set.filter(|_| index + 1 == scan.stages.len()),
            )?),
            Stage::Step(step) => {
                cx.heading("Navigation");
                let timing = cx.timing();
                let found = navigate(cx, from, step)?;
                timing.done(found.len(), |pen| pen.step(step));
                sets.push(found);
            }
        }
    }
    if let (Some(set), Some(last)) = (set, sets.last_mut()) {
        *last = std::mem::take(last).narrowed_to(set);
    }
    Ok(sets)
}

/// For a step down to text nodes, the elements that hold them.
pub fn text_parents(data: &Collection, from: &NodeSet, step: &Step) -> Option<NodeSet> {
    match (&step.unlabelled, step.axis) {
        (Some(Unlabelled::Text), Axis::Child) => Some(from.clone()),
        (Some(Unlabelled::Text), Axis::Descendant) => {
            Some(texts::parents_inside(data, from, step.skips_blank))
        }
        _ => None,
    }
}

fn navigate(cx: &Context<'_>, from: &NodeSet, step: &Step) -> Result<NodeSet> {
    let (data, runtime) = (cx.data(), cx.runtime());
    let is_free = step.is_context_free();
    if let Some(parents) = text_parents(data, from, step).filter(|_| is_free) {
        let all = texts::children(data, runtime, &parents, step.skips_blank);
        let test = |texts, test| satisfying(cx, FOCUS, test, &texts);
        let found = step.predicates.iter().try_fold(all, test)?;
        // Last, so that most texts are read only once.
        return Ok(if step.skips_blank {
            texts::without_blank(data, runtime, &found)
        } else {
            found
        });
    }
    let from = match step.axis.is_direct() && step.unlabelled.is_none() {
        true => {
            from.intersection(&NodeSet::whole(data, &summary::parents(data, &step.columns))).nodes()
        }
        false => from.nodes(),
    };
    if is_free && step.axis.is_ancestral() {
        return Ok(NodeSet::from_nodes(&ancestors::chains(cx, &from, step)?.members()));
    }
    // Axis ranges overlap, and are merged before any node is listed.
    let has_ranges =
        is_free && !step.axis.is_direct() && !matches!(step.axis, Axis::Parent | Axis::Itself);
    let grain = if has_ranges { from.len() } else { runtime.morsel_for(from.len()) };
    let found = runtime.map_ranges(from.len(), grain, |range| {
        let found = axes::step(cx, &from[range.clone()], step, false, &Batch::of_len(range.len()))?;
        Ok(NodeSet::from_nodes(&axes::merged(cx, &Runs::one(range.len()), found)?.nodes))
    })?;
    Ok(NodeSet::union(found))
}
