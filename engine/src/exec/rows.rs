//! A query's rows: the pattern is matched once, its named steps bound, and its joins made.

use std::borrow::Cow;

use vertq_semantic::Node;

use super::Executor;
use super::eval::{Frame, set_indices};
use super::matching::NodeSet;
use crate::Result;
use crate::plan::expr::{Axis, Expr, Step};
use crate::plan::tree::{Binding, Plan};

impl Executor<'_> {
    /// The rows, and the parts of `where` that are left for the caller to apply.
    pub(super) fn rows(self, plan: &Plan) -> Result<(Frame<'static>, Vec<&Expr>)> {
        let Some(pattern) = &plan.pattern else { return Ok((Frame::unit(), Vec::new())) };
        let mut partners: Vec<_> = plan.joins.iter().map(|_| None).collect();
        let mut filters: Vec<_> = plan.filter.iter().flat_map(Expr::conjuncts).collect();
        let within = self.feed_pattern(pattern, &plan.joins, &mut filters, &mut partners)?;
        let mut sets = self.select_steps(pattern, within.as_ref())?;
        sets.last_mut().map_or(Ok(()), |last| self.match_required(plan, last))?;
        let mut rows = Frame::of(
            sets.last().map(|last| last.in_document_order(self.data)).unwrap_or_default(),
        );
        let bind = |binding: &Binding| match binding {
            Binding::Step(step) => {
                Cow::Owned(self.matched_at(*step, pattern.as_path().1, &sets, &rows.context))
            }
            Binding::Join => Cow::Borrowed(&[][..]),
        };
        rows.variables = plan.variables.iter().map(bind).collect();

        for (index, (join, partners)) in plan.joins.iter().zip(partners).enumerate() {
            let unbound =
                plan.joins[index..].iter().fold(0u64, |bits, join| bits | 1 << join.variable);
            for filter in filters.extract_if(.., |filter| filter.uses.variables & unbound == 0) {
                rows = self.filtered(rows, filter)?;
            }
            rows = self.join(rows, join, partners, &mut filters)?;
        }
        Ok((rows, filters))
    }

    pub(super) fn filtered<'f>(self, rows: Frame<'f>, condition: &Expr) -> Result<Frame<'f>> {
        let timing = self.timing();
        let keep = self.test_rows(condition, &rows)?;
        let rows = kept(rows, &keep);
        timing.done(rows.len, |pen| format!("where {}", pen.source(&condition.span)));
        Ok(rows)
    }

    /// For each row, the nearest node that matched step `wanted`. `sets[i + 1]` matched step `i`.
    fn matched_at(
        self,
        wanted: usize,
        steps: &[Step],
        sets: &[NodeSet],
        rows: &[Node],
    ) -> Vec<Node> {
        let mut nodes = rows.to_vec();
        for index in (wanted + 1..steps.len()).rev() {
            let nearest = |node: Node| match steps[index].axis {
                Axis::Itself => Some(node),
                Axis::DescendantOrSelf if sets[index].contains(node) => Some(node),
                Axis::Descendant | Axis::DescendantOrSelf => {
                    self.ancestors(node).find(|&above| sets[index].contains(above))
                }
                _ => self.data.parent(node),
            };
            nodes.iter_mut().for_each(|node| *node = nearest(*node).unwrap_or(*node));
        }
        nodes
    }
}

pub(super) fn kept<'f>(rows: Frame<'f>, keep: &[bool]) -> Frame<'f> {
    if keep.contains(&false) { rows.take(&set_indices(keep)) } else { rows }
}
