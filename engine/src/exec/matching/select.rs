//! Paths that start from the documents: runs of steps become twigs, and other steps navigate.

use vertq_semantic::Node;
use vertq_values::excerpt;

use super::NodeSet;
use crate::Result;
use crate::exec::Executor;
use crate::exec::eval::{Frame, MORSEL};
use crate::plan::expr::{Axis, Expr, Op, Step};

impl Executor<'_> {
    /// The nodes of an expression that has no context. `/` stands for every document.
    pub(in crate::exec) fn select(self, expr: &Expr) -> Result<NodeSet> {
        Ok(match &expr.op {
            Op::Root | Op::Documents(None) => {
                NodeSet::whole(self.data, self.data.document_columns())
            }
            Op::Path(..) => self.select_steps(expr, None)?.pop().unwrap_or_default(),
            Op::Union(paths) => NodeSet::union(
                paths.iter().map(|path| self.select(path)).collect::<Result<Vec<_>>>()?,
            ),
            _ => NodeSet::from_nodes(&self.compute_nodes(expr, &Frame::unit())?.nodes),
        })
    }

    /// The nodes of a path's start, and then of each of its steps. The last are all `within` a set.
    pub(in crate::exec) fn select_steps(
        self,
        path: &Expr,
        within: Option<&NodeSet>,
    ) -> Result<Vec<NodeSet>> {
        let (base, steps) = path.as_path();
        let mut sets = vec![self.select(base)?];
        while let (Some(from), rest @ [first, ..]) = (sets.last(), &steps[sets.len() - 1..]) {
            let length = rest.iter().take_while(|step| step.fits_twig()).count();
            if length > 0 {
                sets.extend(self.match_twig(
                    from,
                    &rest[..length],
                    within.filter(|_| length == rest.len()),
                )?);
            } else {
                self.heading("Navigation");
                let timing = self.timing();
                let found = self.navigate(from, first)?;
                let axis =
                    Axis::ALL.iter().find(|axis| axis.1 == first.axis).map_or("", |axis| axis.0);
                timing.done(found.len(), |pen| {
                    let predicates: String = first
                        .predicates
                        .iter()
                        .map(|p| format!("[{}]", pen.source(&p.span)))
                        .collect();
                    format!("{axis}::{}{predicates}", excerpt(first.label.trim_start_matches('@')))
                });
                sets.push(found);
            }
        }
        if let (Some(within), Some(last)) = (within, sets.last_mut()) {
            *last = std::mem::take(last).narrowed_to(within);
        }
        Ok(sets)
    }

    fn navigate(self, from: &NodeSet, step: &Step) -> Result<NodeSet> {
        let mut from = from.clone();
        if step.axis.is_direct() && step.unlabelled.is_none() {
            let parents = crate::plan::summary::parents(self.data, &step.columns);
            from = from.intersection(&NodeSet::whole(self.data, &parents));
        }
        if let Some(found) = self.union_of_stretches(&from, step)? {
            return Ok(found);
        }
        let from = from.nodes();
        let found = self.map_ranges(from.len(), MORSEL, |range| {
            let contexts = Frame::of(&from[range]);
            Ok(NodeSet::from_nodes(&self.step(&contexts.context, step, &contexts)?.nodes))
        })?;
        Ok(NodeSet::union(found))
    }

    /// The candidates for which a predicate holds that is not positional and uses no variable.
    pub(in crate::exec) fn satisfying(
        self,
        predicate: &Expr,
        candidates: &NodeSet,
    ) -> Result<NodeSet> {
        let nodes: Vec<Node> = candidates.nodes();
        let mut holds = self.test_rows(predicate, &Frame::of(&nodes))?.into_iter();
        Ok(candidates.narrowed(|_, rows| rows.filter(|_| holds.next() == Some(true))))
    }
}
