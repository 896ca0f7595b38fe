//! The axes whose nodes are a stretch of one list in document order: descendants, siblings,
//! following and preceding. The list is made once, and each context gets a range of it.

use std::ops::Range;

use vertq_semantic::{Node, NodeKind, Position};

use super::lists::kept_before;
use super::{Frame, set_indices, taken};
use crate::Result;
use crate::exec::Executor;
use crate::exec::matching::NodeSet;
use crate::plan::expr::{Axis, Step};

pub(super) struct Stretches {
    pub pool: Vec<Node>,
    /// For `preceding`, a range still holds the context's ancestors.
    pub ranges: Vec<Range<usize>>,
    /// How many of the step's predicates the pool meets.
    pub applied: usize,
}

/// The axis gives exactly a range of the pool.
pub(super) fn is_stretch(axis: Axis) -> bool {
    use Axis::{Descendant, DescendantOrSelf, Following, FollowingSibling, PrecedingSibling};
    matches!(axis, Descendant | DescendantOrSelf | Following | FollowingSibling | PrecedingSibling)
}

impl Executor<'_> {
    pub(super) fn stretches(self, from: &[Node], step: &Step) -> Result<Stretches> {
        let (mut pool, mut ranges) = match step.axis {
            Axis::FollowingSibling | Axis::PrecedingSibling => self.among_siblings(from, step),
            _ => self.in_documents(from, step),
        };
        let mut applied = 0;
        for predicate in
            step.predicates.iter().take_while(|p| !p.is_positional() && p.uses.variables == 0)
        {
            let keep = self.test_rows(predicate, &Frame::of(&pool))?;
            let before = kept_before(&keep);
            ranges.iter_mut().for_each(|range| {
                *range = before[range.start] as usize..before[range.end] as usize
            });
            pool = taken(&pool, &set_indices(&keep));
            applied += 1;
        }
        Ok(Stretches { pool, ranges, applied })
    }

    /// All that a step gives for any of `from`, if that needs no list for each of them.
    pub(in crate::exec) fn union_of_stretches(
        self,
        from: &NodeSet,
        step: &Step,
    ) -> Result<Option<NodeSet>> {
        if !step.is_context_free() {
            return Ok(None);
        } else if step.axis == Axis::Preceding {
            // What precedes any node of a document precedes its last one.
            let mut lasts = from.in_document_order(self.data);
            lasts.reverse();
            lasts.dedup_by_key(|node| self.data.document_of(*node));
            return Ok(Some(NodeSet::from_nodes(
                &self.step(&lasts, step, &Frame::default())?.nodes,
            )));
        } else if !is_stretch(step.axis) {
            return Ok(None);
        }
        let Stretches { pool, mut ranges, .. } = self.stretches(&from.nodes(), step)?;
        ranges.sort_unstable_by_key(|range| range.start);
        let (mut covered, mut end) = (Vec::new(), 0);
        for range in ranges {
            covered.extend(&pool[range.start.max(end)..range.end.max(end)]);
            end = end.max(range.end);
        }
        Ok(Some(NodeSet::from_nodes(&covered)))
    }

    fn among_siblings(self, from: &[Node], step: &Step) -> (Vec<Node>, Vec<Range<usize>>) {
        let parent =
            |node| self.data.parent(node).filter(|_| self.data.kind(node) != NodeKind::Attribute);
        let mut parents: Vec<_> = from.iter().filter_map(|&node| parent(node)).collect();
        parents.sort_unstable();
        parents.dedup();
        let children = self.children(&parents, step);
        let range = |&node: &Node| {
            let Some(at) = parent(node).and_then(|parent| parents.binary_search(&parent).ok())
            else {
                return 0..0;
            };
            let (all, position) = (children.runs.range(at), self.data.position(node));
            let before = all.start
                + children.of(at).partition_point(|&other| self.data.position(other) < position);
            match step.axis {
                Axis::PrecedingSibling => all.start..before,
                _ => {
                    before + usize::from(children.nodes[before..all.end].first() == Some(&node))
                        ..all.end
                }
            }
        };
        let ranges = from.iter().map(range).collect();
        (children.nodes, ranges)
    }

    fn in_documents(self, from: &[Node], step: &Step) -> (Vec<Node>, Vec<Range<usize>>) {
        let data = self.data;
        let document = |node| data.document_node(data.document_of(node));
        let is_attribute = |node| data.kind(node) == NodeKind::Attribute;
        let or_self = step.axis == Axis::DescendantOrSelf;
        let roots: Vec<_> = match step.axis {
            Axis::Following | Axis::Preceding => from.iter().map(|&node| document(node)).collect(),
            _ => from.iter().copied().filter(|&node| !is_attribute(node)).collect(),
        };
        let mut pool = self.inside(&NodeSet::from_nodes(&roots), step, or_self);
        let positions: Vec<_> = pool.iter().map(|&node| data.position(node)).collect();
        let first_from = |position: Position| positions.partition_point(|&other| other < position);
        let range = |&node: &Node| match step.axis {
            Axis::Following => {
                first_from(data.position_after(node))
                    ..first_from(data.position_after(document(node)))
            }
            Axis::Preceding => {
                first_from(data.position(document(node)))..first_from(data.position(node))
            }
            // An attribute is its own descendant-or-self, but none of its element's.
            _ if is_attribute(node) => {
                let start = pool.len();
                pool.extend((or_self && self.passes_test(node, step)).then_some(node));
                start..pool.len()
            }
            _ => {
                let (start, end) =
                    (first_from(data.position(node)), first_from(data.position_after(node)));
                start + usize::from(!or_self && start < end && pool[start] == node)..end
            }
        };
        let ranges = from.iter().map(range).collect();
        (pool, ranges)
    }

    /// The descendants of `roots` that pass the step's test, in document order.
    fn inside(self, roots: &NodeSet, step: &Step, or_self: bool) -> Vec<Node> {
        if step.unlabelled.is_none() {
            let axis = if or_self { Axis::DescendantOrSelf } else { Axis::Descendant };
            return self
                .below(&NodeSet::whole(self.data, &step.columns), axis, roots)
                .in_document_order(self.data);
        }
        let (mut found, mut pending, mut walked_to) = (Vec::new(), Vec::new(), None);
        for root in roots.in_document_order(self.data) {
            if walked_to.is_some_and(|end| self.data.position(root) < end) {
                continue;
            }
            walked_to = Some(self.data.position_after(root));
            pending.push(root);
            while let Some(node) = pending.pop() {
                if (or_self || node != root) && self.passes_test(node, step) {
                    found.push(node);
                }
                let first_child = pending.len();
                self.data.children(node, &mut pending);
                pending[first_child..].reverse();
            }
        }
        found
    }
}
