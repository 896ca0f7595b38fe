//! One step from each of many nodes.

use vertq_semantic::value::trim;
use vertq_semantic::{Node, NodeKind};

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
            Axis::Itself | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => {
                (self.upward(from, step), 0)
            }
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

    fn upward(self, from: &[Node], step: &Step) -> Lists {
        let (skipped, most) = match step.axis {
            Axis::Itself => (0, 1),
            Axis::Parent => (1, 1),
            Axis::Ancestor => (1, usize::MAX),
            _ => (0, usize::MAX),
        };
        let needed = match step.predicates.first().and_then(Expr::as_pick) {
            Some(crate::plan::expr::Pick::Nth(index)) => index + 1,
            _ => usize::MAX,
        };
        Lists::build(from.len(), |row, out| {
            let start = out.len();
            let mut next = Some(from[row]);
            let mut level = 0;
            while let Some(node) = next {
                if level >= skipped && self.passes_test(node, step) {
                    out.push(node);
                }
                level += 1;
                let is_done = level >= most.saturating_add(skipped) || out.len() - start == needed;
                next = if is_done { None } else { self.data.parent(node) };
            }
            out[start..].reverse();
        })
    }

    /// The lists, and how many of the step's predicates they already meet.
    fn listed_stretches(self, from: &[Node], step: &Step) -> Result<(Lists, usize)> {
        let stretches = self.stretches(from, step)?;
        let pick = step.predicates.get(stretches.applied).and_then(Expr::as_pick);
        if pick.is_none() {
            check_fits(
                stretches.ranges.iter().map(ExactSizeIterator::len).sum(),
                3 * size_of::<Node>(),
                "nodes of one step",
            )?;
        }
        let lists = Lists::build(from.len(), |row, out| {
            let nodes = stretches.pool[stretches.ranges[row].clone()].iter().copied();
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
        Ok((lists, stretches.applied + usize::from(pick.is_some())))
    }
}
