//! The axes whose nodes are a stretch of one list in document order: descendants, siblings,
//! following and preceding. The list is made once, and each context gets a range of it.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use vertq_semantic::{Node, NodeKind, Position};

use super::{Frame, Lists, MORSEL};
use crate::Result;
use crate::exec::matching::NodeSet;
use crate::exec::{Executor, locked};
use crate::plan::expr::{Axis, Step};

pub(super) struct Stretches {
    pub pool: Arc<Pool>,
    /// For `preceding`, a range still holds the context's ancestors.
    pub ranges: Vec<Range<usize>>,
}

/// The nodes that pass a step's test and its leading predicates.
pub(super) struct Pool {
    /// The parents, documents or contexts that the nodes were found under.
    roots: Vec<Node>,
    /// One list for each parent of siblings; otherwise one list in all.
    pub lists: Lists,
}

/// The last large pool of a step. Morsel after morsel of a long run of siblings, or of one
/// document, needs the same.
#[derive(Default)]
struct LastPool(Mutex<Option<Arc<Pool>>>);

/// The axis gives exactly a range of the pool.
pub(super) fn is_stretch(axis: Axis) -> bool {
    use Axis::{Descendant, DescendantOrSelf, Following, FollowingSibling, PrecedingSibling};
    matches!(axis, Descendant | DescendantOrSelf | Following | FollowingSibling | PrecedingSibling)
}

impl Executor<'_> {
    pub(super) fn stretches(self, from: &[Node], step: &Step) -> Result<Stretches> {
        match step.axis {
            Axis::FollowingSibling | Axis::PrecedingSibling => self.among_siblings(from, step),
            _ => self.in_documents(from, step),
        }
    }

    fn pool(
        self,
        mut roots: Vec<Node>,
        step: &Step,
        find: impl FnOnce(&[Node]) -> Lists,
    ) -> Result<Arc<Pool>> {
        roots.sort_unstable();
        roots.dedup();
        let last = self.once(step, || Ok(LastPool::default()))?;
        if let Some(pool) = locked(&last.0).as_ref().filter(|pool| pool.roots == roots) {
            return Ok(pool.clone());
        }
        let found = find(&roots);
        let is_large = found.nodes.len() > MORSEL;
        let lists =
            self.apply_predicates(found, step.free_predicates(), false, &Frame::default())?;
        let pool = Arc::new(Pool { roots, lists });
        if is_large {
            *locked(&last.0) = Some(pool.clone());
        }
        Ok(pool)
    }

    /// All that a step gives for any of `from`, if that needs no list for each of them.
    pub(in crate::exec) fn union_of_stretches(
        self,
        from: &NodeSet,
        step: &Step,
    ) -> Result<Option<NodeSet>> {
        if !step.is_context_free() {
            return Ok(None);
        } else if step.axis.is_ancestral() {
            return Ok(Some(NodeSet::from_nodes(&self.chains(&from.nodes(), step)?.members())));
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
        let Stretches { pool, mut ranges } = self.stretches(&from.nodes(), step)?;
        ranges.sort_unstable_by_key(|range| range.start);
        let (mut covered, mut end) = (Vec::new(), 0);
        for range in ranges {
            covered.extend(&pool.lists.nodes[range.start.max(end)..range.end.max(end)]);
            end = end.max(range.end);
        }
        Ok(Some(NodeSet::from_nodes(&covered)))
    }

    fn among_siblings(self, from: &[Node], step: &Step) -> Result<Stretches> {
        let parent =
            |node| self.data.parent(node).filter(|_| self.data.kind(node) != NodeKind::Attribute);
        let parents = from.iter().filter_map(|&node| parent(node)).collect();
        let pool = self.pool(parents, step, |parents| self.children(parents, step))?;
        let Pool { roots: parents, lists: children } = &*pool;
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
        Ok(Stretches { pool, ranges })
    }

    fn in_documents(self, from: &[Node], step: &Step) -> Result<Stretches> {
        let data = self.data;
        let document = |node| data.document_node(data.document_of(node));
        let is_attribute = |node| data.kind(node) == NodeKind::Attribute;
        let or_self = step.axis == Axis::DescendantOrSelf;
        let roots: Vec<_> = match step.axis {
            Axis::Following | Axis::Preceding => from.iter().map(|&node| document(node)).collect(),
            _ => from.iter().copied().filter(|&node| !is_attribute(node)).collect(),
        };
        let mut pool = self.pool(roots, step, |roots| {
            Lists::build(1, |_, out| *out = self.inside(&NodeSet::from_nodes(roots), step, or_self))
        })?;
        let nodes = &pool.lists.nodes;
        // For many contexts, it pays to find each position once.
        let positions: Option<Vec<_>> = (nodes.len() / 16 < from.len())
            .then(|| nodes.iter().map(|&node| data.position(node)).collect());
        let first_from = |position: Position| match &positions {
            Some(positions) => positions.partition_point(|&other| other < position),
            None => nodes.partition_point(|&other| data.position(other) < position),
        };
        // An attribute is its own descendant-or-self, but none of its element's.
        let is_own = |&node: &Node| or_self && is_attribute(node) && self.passes_test(node, step);
        let mut own =
            Lists::build(from.len(), |row, out| out.extend(Some(from[row]).filter(is_own)));
        // Even on no rows, a second pass would double the work with each level of predicates.
        if !own.nodes.is_empty() {
            own = self.apply_predicates(own, step.free_predicates(), false, &Frame::default())?;
        }
        let range = |(row, &node): (usize, &Node)| match step.axis {
            Axis::Following => {
                first_from(data.position_after(node))
                    ..first_from(data.position_after(document(node)))
            }
            Axis::Preceding => {
                first_from(data.position(document(node)))..first_from(data.position(node))
            }
            _ if is_attribute(node) => {
                nodes.len() + own.runs.start(row)..nodes.len() + own.runs.start(row + 1)
            }
            _ => {
                let (start, end) =
                    (first_from(data.position(node)), first_from(data.position_after(node)));
                start + usize::from(!or_self && start < end && nodes[start] == node)..end
            }
        };
        let ranges = from.iter().enumerate().map(range).collect();
        if !own.nodes.is_empty() {
            let lists = Lists::build(1, |_, out| out.extend(nodes.iter().chain(&own.nodes)));
            pool = Arc::new(Pool { roots: Vec::new(), lists });
        }
        Ok(Stretches { pool, ranges })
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
