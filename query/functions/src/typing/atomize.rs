//! Atomization: a node gives its typed value, and an array those of its members.

use vertq_semantic::runs::Runs;
use vertq_semantic::{Anchor, Node};
use vertq_syntax::ItemType;
use vertq_values::{Atomic, AtomicType, Error, Result};

use super::matching::plainly_matches;
use crate::containers::deeper;
use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::vector::{Items, Sequences, Texts};

pub fn atomize(environment: &Environment, sequences: Sequences) -> Result<Sequences> {
    if plainly_matches(environment, &sequences, &ItemType::Atomic(AtomicType::AnyAtomicType)) {
        return Ok(sequences);
    }
    sequences.flat_map(&environment.runtime, |items| match items {
        Items::Nodes(nodes) if !nodes.iter().copied().any(is_mark) => {
            let texts =
                Texts::borrowed(&environment.corpus, |corpus| corpus.data.string_values(&nodes));
            Ok((Runs::Single(nodes.len()), Items::Untyped(texts)))
        }
        Items::Nodes(_) | Items::Unboxed(_) | Items::Mixed(_) => {
            let (mut out, mut offsets) = (Vec::with_capacity(items.len()), vec![0]);
            for item in items.into_vec() {
                atomize_into(environment, &item, &mut out)?;
                offsets.push(out.len() as u32);
            }
            Ok((Runs::from_offsets(offsets), Items::pack(out)))
        }
        atomics => Ok((Runs::Single(atomics.len()), atomics)),
    })
}

/// A comment or a processing instruction, whose typed value is a string.
fn is_mark(node: Node) -> bool {
    node.anchor() == Anchor::Mark
}

/// Appends the atomic values of one item.
pub fn atomize_into(environment: &Environment, item: &Item, out: &mut Vec<Item>) -> Result<()> {
    match item {
        Item::Atomic(_) => out.push(item.clone()),
        &Item::Node(node) => out.push(NodeRef::stored(environment, node).typed_value()?.into()),
        Item::Temporary(node) => {
            out.push(NodeRef::temporary(environment, node).typed_value()?.into())
        }
        Item::Array(array) => {
            environment.check_room(out, array.len())?;
            let mut items = array.iter().flat_map(|member| member.iter());
            deeper(|| items.try_for_each(|item| atomize_into(environment, item, out)))?;
        }
        Item::Map(_) | Item::Function(_) => {
            let message = format!("{} has no atomic value", item.described());
            return Err(Error::coded("FOTY0013", message));
        }
    }
    Ok(())
}

/// `fn:string` of one item.
pub fn string_of(environment: &Environment, item: &Item) -> Result<Atomic> {
    match (item, NodeRef::new(environment, item)) {
        (Item::Atomic(atomic), _) => atomic.cast(AtomicType::String),
        (_, Some(node)) => Ok(Atomic::string(node.string_value()?)),
        _ => Err(Error::coded("FOTY0014", format!("{} has no string value", item.described()))),
    }
}
