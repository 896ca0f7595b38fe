//! The ancestor axes. Contexts share their ancestors, so each is visited and tested once.

use hashbrown::HashMap;
use vertq_functions::vector::Sequences;
use vertq_plan::{Expr, Pick, Step};
use vertq_semantic::runs::NO_ROW;
use vertq_semantic::{Node, NodeLists};
use vertq_syntax::Axis;
use vertq_values::Result;

use super::documents::node_lists;
use super::{node_test, predicates};
use crate::batch::Batch;
use crate::context::Context;

/// A node that passes a step's test and its leading predicates.
#[derive(Clone, Copy)]
struct Link {
    node: Node,
    /// The next such node above it, or [`NO_ROW`].
    above: u32,
    /// The outermost such node.
    top: Node,
    /// The length of the chain from here up.
    length: u32,
}

pub struct Chains {
    links: Vec<Link>,
    /// Each context's nearest link, or [`NO_ROW`].
    nearest: Vec<u32>,
}

impl Chains {
    fn link(&self, index: u32) -> Option<&Link> {
        self.links.get(index as usize)
    }

    /// Nearest first.
    fn of(&self, row: usize) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.link(self.nearest[row]), |link| self.link(link.above))
    }

    pub fn lengths(&self) -> impl Iterator<Item = u32> {
        self.nearest.iter().map(|&index| self.link(index).map_or(0, |link| link.length))
    }

    /// The nodes of all chains, each once.
    pub fn members(&self) -> Vec<Node> {
        self.links.iter().map(|link| link.node).collect()
    }
}

pub fn chains(cx: &Context<'_>, from: &[Node], step: &Step) -> Result<Chains> {
    // Each visited node with the index of its parent, which comes before it.
    let (mut visited, mut parents) = (Vec::new(), Vec::new());
    let (mut indices, mut unseen) = (HashMap::new(), Vec::new());
    let mut nearest = Vec::with_capacity(from.len());
    for &context in from {
        let own = (step.axis == Axis::AncestorOrSelf).then_some(context);
        let mut index = NO_ROW;
        for node in own.into_iter().chain(cx.data().ancestors(context)) {
            if let Some(&known) = indices.get(&node) {
                index = known;
                break;
            }
            unseen.push(node);
        }
        for node in unseen.drain(..).rev() {
            parents.push(std::mem::replace(&mut index, visited.len() as u32));
            indices.insert(node, index);
            visited.push(node);
        }
        nearest.push(index);
    }

    let passing = NodeLists::build(visited.len(), |at, out| {
        out.extend(Some(visited[at]).filter(|&node| node_test::passes(cx.data(), node, step)));
    });
    let outer = Batch::of_len(visited.len());
    let passing = predicates::apply(cx, passing.into(), step.free_predicates(), false, &outer)?;
    let passing = node_lists(cx, passing)?;
    let (mut links, mut link_of) = (Vec::<Link>::new(), Vec::with_capacity(visited.len()));
    let link_at = |link_of: &[u32], at: u32| link_of.get(at as usize).copied().unwrap_or(NO_ROW);
    for (at, &parent) in parents.iter().enumerate() {
        let above = link_at(&link_of, parent);
        if let &[node] = passing.of(at) {
            let (top, length) =
                links.get(above as usize).map_or((node, 0), |up| (up.top, up.length));
            link_of.push(links.len() as u32);
            links.push(Link { node, above, top, length: length + 1 });
        } else {
            link_of.push(above);
        }
    }
    nearest.iter_mut().for_each(|at| *at = link_at(&link_of, *at));
    Ok(Chains { links, nearest })
}

/// The lists, and how many of the step's predicates they already meet.
pub fn listed(cx: &Context<'_>, from: &[Node], step: &Step) -> Result<(Sequences, usize)> {
    let (chains, applied) = (chains(cx, from, step)?, step.free_predicates().len());
    let pick = step.predicates.get(applied).and_then(Expr::as_pick);
    if pick.is_none() {
        let count = chains.lengths().map(|length| length as usize).sum();
        cx.runtime().check_fits(count, 3 * size_of::<Node>(), "nodes of one step")?;
    }
    let lists = NodeLists::build(from.len(), |row, out| match pick {
        Some(Pick::Nth(index)) => out.extend(chains.of(row).nth(index).map(|link| link.node)),
        Some(Pick::Last) => out.extend(chains.of(row).next().map(|link| link.top)),
        None => {
            let start = out.len();
            out.extend(chains.of(row).map(|link| link.node));
            out[start..].reverse();
        }
    });
    Ok((lists.into(), applied + usize::from(pick.is_some())))
}
