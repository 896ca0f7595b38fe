//! Axis ranges. Descendants, siblings, following and preceding nodes are each a range of one list:
//! the list is made once, and each context gets its range of it.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use vertq_functions::vector::{Items, Pool, Ranges, Sequences};
use vertq_plan::{Expr, Pick, Step, Unlabelled};
use vertq_semantic::runs::Runs;
use vertq_semantic::runtime::locked;
use vertq_semantic::sets::{NodeSet, structure, texts};
use vertq_semantic::{Collection, Node, NodeKind, NodeLists, Position};
use vertq_syntax::Axis;
use vertq_values::Result;

use super::{node_test, predicates};
use crate::batch::Batch;
use crate::context::Context;

/// The last large pool of a step, and the nodes that it was found under. Morsel after morsel of a
/// long run of siblings, or of one document, needs the same.
type LastPool = Mutex<Option<(Vec<Node>, Arc<Pool>)>>;

pub fn pool(
    cx: &Context<'_>,
    roots: Vec<Node>,
    step: &Step,
    find: impl FnOnce(&[Node]) -> Result<NodeLists>,
) -> Result<Arc<Pool>> {
    let last = cx.runtime().by_plan.get_or_build(step.id, || Ok(LastPool::default()))?;
    if let Some((_, pool)) = locked(&last).as_ref().filter(|last| last.0 == roots) {
        return Ok(pool.clone());
    }
    let NodeLists { runs, nodes } = find(&roots)?;
    let pool = Pool::new(runs, Items::Nodes(nodes));
    if pool.items.len() > cx.runtime().thresholds.morsel_rows / 8 {
        *locked(&last) = Some((roots, pool.clone()));
    }
    Ok(pool)
}

fn distinct(nodes: impl Iterator<Item = Node>) -> Vec<Node> {
    let mut nodes: Vec<_> = nodes.collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

fn nodes_of(pool: &Pool) -> &[Node] {
    if let Items::Nodes(nodes) = &pool.items { nodes } else { &[] }
}

fn document(data: &Collection, node: Node) -> Node {
    data.document_node(data.document_of(node))
}

/// Finds where a position falls among the nodes of a pool that is sorted by `key`.
fn seeker<'p>(
    data: &'p Collection,
    pool: &'p Pool,
    step: &Step,
    seeks: usize,
    key: fn(&Collection, Node) -> Position,
) -> Result<impl Fn(Range<u32>, Position) -> u32 + use<'p>> {
    let nodes = nodes_of(pool);
    // For many contexts, it pays to find each position once. These may be one morsel of many.
    let is_worth_it = seeks > (nodes.len() / 16).min(256);
    let all = || Ok(nodes.iter().map(|&node| key(data, node)).collect::<Vec<_>>());
    let known = is_worth_it.then(|| pool.derived.get_or_build(step.id, all)).transpose()?;
    Ok(move |Range { start, end }: Range<u32>, position| {
        let range = start as usize..end as usize;
        start
            + match &known {
                Some(known) => known[range].partition_point(|&other| other < position),
                None => nodes[range].partition_point(|&other| key(data, other) < position),
            } as u32
    })
}

pub fn siblings(cx: &Context<'_>, from: &[Node], step: &Step) -> Result<Sequences> {
    let data = cx.data();
    let parent = |node| data.parent(node).filter(|_| data.kind(node) != NodeKind::Attribute);
    let parents = distinct(from.iter().filter_map(|&node| parent(node)));
    let pool =
        pool(cx, parents.clone(), step, |parents| Ok(node_test::children(data, parents, step)))?;
    let seek = seeker(data, &pool, step, from.len(), Collection::position)?;
    let range = |&node: &Node| {
        let Some(at) = parent(node).and_then(|parent| parents.binary_search(&parent).ok()) else {
            return 0..0;
        };
        let all = pool.list(at);
        let before = seek(all.clone(), data.position(node));
        match step.axis {
            Axis::PrecedingSibling => all.start..before,
            _ => {
                before + u32::from(before < all.end && nodes_of(&pool)[before as usize] == node)
                    ..all.end
            }
        }
    };
    let ranges = Ranges::Each(from.iter().map(range).collect());
    Ok(Sequences::Sliced(pool.clone(), ranges))
}

/// The nodes inside `roots` that pass the step's test, in document order.
fn pool_inside(cx: &Context<'_>, roots: Vec<Node>, step: &Step) -> Result<Arc<Pool>> {
    pool(cx, roots, step, |roots| {
        let nodes = inside(cx, &NodeSet::from_nodes(roots), step);
        Ok(NodeLists { runs: Runs::one(nodes.len()), nodes })
    })
}

/// The descendant axes, and `following`.
pub fn onward(cx: &Context<'_>, from: &[Node], step: &Step) -> Result<Sequences> {
    let data = cx.data();
    let is_attribute = |node| data.kind(node) == NodeKind::Attribute;
    let or_self = step.axis == Axis::DescendantOrSelf;
    let roots = match step.axis {
        Axis::Following => distinct(from.iter().map(|&node| document(data, node))),
        _ => distinct(from.iter().copied().filter(|&node| !is_attribute(node))),
    };
    let pool = pool_inside(cx, roots, step)?;
    let (nodes, mut own) = (nodes_of(&pool), Vec::new());
    let seek = seeker(data, &pool, step, from.len(), Collection::position)?;
    let seek = |position| seek(0..nodes.len() as u32, position);
    let range = |&node: &Node| match step.axis {
        Axis::Following => {
            seek(data.position_after(node))..seek(data.position_after(document(data, node)))
        }
        // An attribute is its own descendant-or-self, but none of its element's.
        _ if is_attribute(node) => {
            let start = (nodes.len() + own.len()) as u32;
            own.extend(Some(node).filter(|&node| or_self && node_test::passes(data, node, step)));
            start..(nodes.len() + own.len()) as u32
        }
        _ => {
            let (start, end) = (seek(data.position(node)), seek(data.position_after(node)));
            start + u32::from(!or_self && start < end && nodes[start as usize] == node)..end
        }
    };
    let ranges = Ranges::Each(from.iter().map(range).collect());
    if own.is_empty() {
        return Ok(Sequences::Sliced(pool.clone(), ranges));
    }
    let lists = Runs::from_lengths([nodes.len()].into_iter().chain(own.iter().map(|_| 1)));
    Ok(Sequences::Sliced(Pool::new(lists, Items::Nodes([nodes, &own].concat())), ranges))
}

/// What precedes a node has ended before it. So in the order of their ends, the nodes that precede
/// are a range; and that is document order too, unless one of them lies inside another.
///
/// Also gives how many of the step's predicates the nodes already meet.
pub fn preceding(
    cx: &Context<'_>,
    from: &[Node],
    step: &Step,
    is_ordered: bool,
) -> Result<(Sequences, usize)> {
    struct ByEnd(Arc<Pool>, bool);
    let data = cx.data();
    let pool = pool_inside(cx, distinct(from.iter().map(|&node| document(data, node))), step)?;
    let by_end = pool.derived.get_or_build(step.id, || {
        let mut nodes = nodes_of(&pool).to_vec();
        let mut ends: Vec<_> = nodes.iter().map(|&node| data.position_after(node)).collect();
        let nests = !ends.is_sorted();
        if nests {
            let mut pairs: Vec<_> = ends.into_iter().zip(nodes).collect();
            pairs.sort_by_key(|pair| pair.0);
            (ends, nodes) = pairs.into_iter().unzip();
        }
        let by_end = Pool::new(pool.lists.clone(), Items::Nodes(nodes));
        // The seeker finds them there.
        by_end.derived.get_or_build(step.id, || Ok(ends))?;
        Ok(ByEnd(by_end, nests))
    })?;
    let all = 0..pool.items.len() as u32;
    let ranges = |seek: &dyn Fn(Range<u32>, Position) -> u32, end: fn(Position) -> Position| {
        let seek = |node| seek(all.clone(), end(data.position(node)));
        Ranges::Each(from.iter().map(|&node| seek(document(data, node))..seek(node)).collect())
    };
    if !is_ordered || !by_end.1 {
        let seek = seeker(data, &by_end.0, step, from.len(), Collection::position_after)?;
        return Ok((Sequences::Sliced(by_end.0.clone(), ranges(&seek, Position::next)), 0));
    }
    let earlier =
        ranges(&seeker(data, &pool, step, from.len(), Collection::position)?, |start| start);
    let free = step.free_predicates();
    let outer = Batch::of_len(from.len());
    let (pool, ranges) =
        predicates::apply(cx, Sequences::Sliced(pool, earlier), free, true, &outer)?.sliced();
    let pick = step.predicates.get(free.len()).and_then(Expr::as_pick);
    if pick.is_none() {
        cx.runtime().check_fits(ranges.total(), 3 * size_of::<Node>(), "nodes of one step")?;
    }
    let lists = NodeLists::build(from.len(), |row, out| {
        let (Range { start, end }, position) = (ranges.get(row), data.position(from[row]));
        let nodes = nodes_of(&pool)[start as usize..end as usize].iter().copied();
        let mut ended = nodes.filter(|&node| data.position_after(node) <= position);
        match pick {
            Some(Pick::Nth(index)) => out.extend(ended.nth_back(index)),
            Some(Pick::Last) => out.extend(ended.next()),
            None => out.extend(ended),
        }
    });
    Ok((lists.into(), free.len() + usize::from(pick.is_some())))
}

fn inside(cx: &Context<'_>, roots: &NodeSet, step: &Step) -> Vec<Node> {
    let (data, or_self) = (cx.data(), step.axis == Axis::DescendantOrSelf);
    match step.unlabelled {
        None => {
            let list = NodeSet::whole(data, &step.columns);
            return structure::descendants(data, &list, roots, or_self).in_document_order(data);
        }
        Some(Unlabelled::Text) if !or_self && texts::is_worth_it(data, roots) => {
            let (runtime, parents) =
                (cx.runtime(), texts::parents_inside(data, roots, step.skips_blank));
            let all = texts::children(data, runtime, &parents, step.skips_blank);
            return if step.skips_blank { texts::without_blank(data, runtime, &all) } else { all }
                .in_document_order(data);
        }
        Some(_) => {}
    }
    let (mut found, mut pending, mut walked_to) = (Vec::new(), Vec::new(), None);
    for root in roots.in_document_order(data) {
        if walked_to.is_some_and(|end| data.position(root) < end) {
            continue;
        }
        walked_to = Some(data.position_after(root));
        pending.push(root);
        while let Some(node) = pending.pop() {
            if (or_self || node != root) && node_test::passes(data, node, step) {
                found.push(node);
            }
            let first_child = pending.len();
            data.children(node, &mut pending);
            pending[first_child..].reverse();
        }
    }
    found
}
