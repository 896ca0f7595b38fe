//! One step from each of many nodes.

use vertq_semantic::{Node, NodeKind};
use vertq_values::trim;

use super::nodes::picked;
use super::{Frame, Lists};
use crate::Result;
use crate::exec::Executor;
use crate::exec::memory::check_fits;
use crate::plan::expr::{Axis, Expr, Step, Unlabelled};

impl Executor<'_> {
    /// A list for each of `from`. `outer` has a row for each too, if the predicates use variables.
    pub(in crate::exec) fn step(
        self,
        from: &[Node],
        step: &Step,
        outer: &Frame<'_>,
    ) -> Result<Lists> {
        let (lists, applied) = match step.axis {
            Axis::Child | Axis::Attribute => (self.children(from, step), 0),
            Axis::Itself | Axis::Parent => (self.self_or_parent(from, step), 0),
            Axis::Ancestor | Axis::AncestorOrSelf => self.listed_ancestors(from, step)?,
            _ => self.listed_stretches(from, step)?,
        };
        self.apply_predicates(lists, &step.predicates[applied..], step.axis.is_reverse(), outer)
    }

    pub(super) fn passes_test(self, node: Node, step: &Step) -> bool {
        if node.is_labelled() {
            return step.columns.binary_search(&node.column()).is_ok();
        }
        match (&step.unlabelled, self.data.kind(node)) {
            (Some(Unlabelled::Any), _) | (Some(Unlabelled::Comment), NodeKind::Comment) => true,
            (Some(Unlabelled::Text), NodeKind::Text) => {
                self.strict || !trim(self.data.string_value(node)).is_empty()
            }
            (Some(Unlabelled::Instruction(target)), NodeKind::Instruction) => {
                target.as_ref().is_none_or(|target| target == self.data.target(node))
            }
            _ => false,
        }
    }

    fn self_or_parent(self, from: &[Node], step: &Step) -> Lists {
        Lists::build(from.len(), |row, out| {
            let node = if step.axis == Axis::Itself {
                Some(from[row])
            } else {
                self.data.parent(from[row])
            };
            out.extend(node.filter(|&node| self.passes_test(node, step)));
        })
    }

    /// The lists, and how many of the step's predicates they already meet.
    fn listed_stretches(self, from: &[Node], step: &Step) -> Result<(Lists, usize)> {
        let (stretches, applied) = (self.stretches(from, step)?, step.free_predicates().len());
        let pick = step.predicates.get(applied).and_then(Expr::as_pick);
        if pick.is_none() {
            check_fits(
                stretches.ranges.iter().map(ExactSizeIterator::len).sum(),
                3 * size_of::<Node>(),
                "nodes of one step",
            )?;
        }
        let lists = Lists::build(from.len(), |row, out| {
            let nodes = stretches.pool.lists.nodes[stretches.ranges[row].clone()].iter().copied();
            if step.axis == Axis::Preceding {
                let start = self.data.position(from[row]);
                let nodes = nodes.filter(|&node| self.data.position_after(node) <= start);
                match pick {
                    Some(pick) => out.extend(picked(nodes, pick, true)),
                    None => out.extend(nodes),
                }
            } else if let Some(pick) = pick {
                out.extend(picked(nodes, pick, step.axis.is_reverse()));
            } else {
                out.extend(nodes);
            }
        });
        Ok((lists, applied + usize::from(pick.is_some())))
    }
}
