//! A query's rows: the pattern is matched once, and its named steps are bound.

use vertq_plan::{FOCUS, Op, RowScan, Stage};
use vertq_semantic::sets::NodeSet;
use vertq_semantic::{Collection, Node, NodeLists};
use vertq_syntax::Axis;
use vertq_values::Result;

use super::filter::note_dropped;
use crate::batch::Batch;
use crate::context::Context;
use crate::join::index::reduced_rows;
use crate::matching::select;
use crate::matching::twig::{matches, satisfying};
use crate::rows::Rows;

/// Content search reads whole columns, so it pays if one node in this many is a row.
const SPARSEST: usize = 8;

pub fn run(cx: &Context<'_>, scan: &RowScan) -> Result<Rows> {
    let (data, mut within) = (cx.data(), None::<NodeSet>);
    for reduction in &scan.reductions {
        if let Some(owners) = reduced_rows(cx, reduction)? {
            within = Some(
                within.map_or_else(|| owners.clone(), |earlier| earlier.intersection(&owners)),
            );
        }
    }
    let mut sets = select::steps(cx, &scan.path, within.as_ref())?;
    let mut found = sets.pop().unwrap_or_default();
    for (condition, twig) in &scan.required {
        let (timing, before) = (cx.timing(), found.len());
        let columns: Vec<_> = found.parts().iter().map(|part| part.0).collect();
        found = if before * SPARSEST < NodeSet::whole(data, &columns).len() {
            satisfying(cx, FOCUS, &condition.test, &found)?
        } else {
            let documents = NodeSet::whole(data, data.document_columns());
            matches(&Context { trace: None, ..*cx }, twig, &documents, Some(&found))?
                .pop()
                .unwrap_or_default()
        };
        note_dropped(cx, condition, before - found.len(), false);
        timing.done(found.len(), |pen| pen.condition(condition));
    }
    let nodes = if scan.path.is_ordered { found.in_document_order(data) } else { found.nodes() };
    let mut batch = Batch::of_len(nodes.len());
    for &(step, variable) in &scan.steps {
        batch.bind(variable, NodeLists::single(matched_at(data, scan, step, &sets, &nodes)).into());
    }
    batch.bind(scan.variable, NodeLists::single(nodes).into());
    Ok(Rows::all_of(batch))
}

/// For each row, the nearest node that matched step `wanted`. `sets[i + 1]` matched step `i`.
fn matched_at(
    data: &Collection,
    scan: &RowScan,
    wanted: usize,
    sets: &[NodeSet],
    rows: &[Node],
) -> Vec<Node> {
    let mut axes = Vec::new();
    if let Op::Scan(scan) = &scan.path.op {
        scan.stages.iter().for_each(|stage| match stage {
            Stage::Twig(twig) => axes.extend(twig.spine.iter().map(|node| node.axis)),
            Stage::Step(step) => axes.push(step.axis),
        });
    }
    let mut nodes = rows.to_vec();
    for index in (wanted + 1..axes.len()).rev() {
        let nearest = |node: Node| match axes[index] {
            Axis::Itself => Some(node),
            Axis::DescendantOrSelf if sets[index].contains(node) => Some(node),
            Axis::Descendant | Axis::DescendantOrSelf => {
                data.ancestors(node).find(|&above| sets[index].contains(above))
            }
            _ => data.parent(node),
        };
        nodes.iter_mut().for_each(|node| *node = nearest(*node).unwrap_or(*node));
    }
    nodes
}
