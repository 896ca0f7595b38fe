//! Sequences of nodes in document order: sorting, set operations and comparisons.

use vertq_semantic::runs::Runs;
use vertq_semantic::{Node, NodeLists};
use vertq_syntax::xquery::SetOperator;
use vertq_values::{Comparison, Error, Result};

use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::vector::{Items, Sequences};

fn node<'a>(environment: &'a Environment, item: &'a Item) -> Result<NodeRef<'a>> {
    NodeRef::new(environment, item).ok_or_else(|| {
        Error::coded("XPTY0004", format!("expected a node, but found {}", item.described()))
    })
}

/// Each row's nodes in document order, without duplicates. Any other item is `XPTY0004`.
pub fn document_order(environment: &Environment, value: Sequences) -> Result<Sequences> {
    if value.is_uniform() && value.rows() > 1 {
        let first = document_order(environment, value.slice(0..1))?;
        return Ok(first.shared().take(&vec![0; value.rows()]));
    }
    let (runs, items) = value.packed(&environment.runtime)?;
    let items = match items.into_nodes() {
        Ok(nodes) => return Ok(NodeLists { runs, nodes }.normalised(environment.data()).into()),
        Err(items) => items.into_vec(),
    };
    let (mut sorted, mut offsets, mut keyed) = (Vec::new(), vec![0], Vec::new());
    for range in runs.ranges() {
        keyed.clear();
        for item in &items[range.clone()] {
            let node = node(environment, item)?;
            keyed.push(((range.len() > 1).then(|| node.order_key()), item));
        }
        keyed.sort_by_key(|entry| entry.0);
        keyed.dedup_by_key(|entry| entry.0);
        sorted.extend(keyed.iter().map(|entry| entry.1.clone()));
        offsets.push(sorted.len() as u32);
    }
    Ok(Sequences::Packed(Runs::from_offsets(offsets), Items::pack(sorted)))
}

pub fn intersect_or_except(
    environment: &Environment,
    operator: SetOperator,
    left: Sequences,
    right: Sequences,
) -> Result<Sequences> {
    let (runs, items) = document_order(environment, left)?.packed(&environment.runtime)?;
    let (pool, ranges) = right.sliced();
    let identity = |items: &Items, index: usize| match items {
        Items::Nodes(nodes) => Ok((0, 0, nodes[index])),
        other => node(environment, &other.get(index)).map(NodeRef::identity),
    };
    let (mut keep, mut known) = (Vec::with_capacity(items.len()), 0..0);
    let mut others: Vec<(u64, u32, Node)> = Vec::new();
    for (own, range) in runs.ranges().zip(ranges.iter()) {
        environment.runtime.check_cancelled();
        if range != known {
            others.clear();
            for index in range.clone() {
                others.push(identity(&pool.items, index as usize)?);
            }
            others.sort();
            known = range;
        }
        for index in own {
            let is_shared = others.binary_search(&identity(&items, index)?).is_ok();
            keep.push(is_shared == (operator == SetOperator::Intersect));
        }
    }
    let kept = items.take(&vertq_semantic::runs::set_indices(&keep));
    Ok(Sequences::Packed(runs.filtered(&keep), kept))
}

/// `is`, `<<` and `>>`, which are `Equal`, `Less` and `Greater`. An empty operand gives nothing.
pub fn compare_nodes(
    environment: &Environment,
    comparison: Comparison,
    left: Sequences,
    right: Sequences,
) -> Result<Sequences> {
    if left.has_several() || right.has_several() {
        return Err(Error::coded("XPTY0004", "`is`, `<<` and `>>` compare one node with one node"));
    }
    let (mut results, mut offsets) = (Vec::with_capacity(left.rows()), vec![0]);
    for row in 0..left.rows() {
        if let (Some(left), Some(right)) = (left.item(row, 0), right.item(row, 0)) {
            let (left, right) = (node(environment, &left)?, node(environment, &right)?);
            results.push(match comparison {
                Comparison::Equal => left.is(right),
                _ => comparison.accepts(left.compare(right)),
            });
        }
        offsets.push(results.len() as u32);
    }
    Ok(Sequences::Packed(Runs::from_offsets(offsets), Items::Booleans(results)))
}
