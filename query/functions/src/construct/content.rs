//! The value of one enclosed expression, for each row.

use std::ops::Range;
use std::sync::Arc;

use vertq_semantic::runs::Runs;
use vertq_semantic::{NameKind, Node};
use vertq_values::{Error, Result};

use crate::containers::deeper;
use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::tree::{Copier, Kind, Mode};
use crate::vector::{Items, Pool, Sequences};

/// Atomic values and nodes.
pub struct Content {
    items: Store,
    /// Some row has an attribute or a namespace node.
    pub has_attributes: bool,
}

enum Store {
    Own(Runs, Items),
    Shared(Arc<Pool>, crate::vector::Ranges),
}

pub fn is_of_tag(kind: Kind) -> bool {
    matches!(kind, Kind::Attribute | Kind::Namespace)
}

/// Visits the items, with the members of arrays in their place.
pub fn for_each_flat(
    environment: &Environment,
    items: &[Item],
    visit: &mut dyn FnMut(&Item) -> Result<()>,
) -> Result<()> {
    environment.runtime.check_cancelled();
    items.iter().try_for_each(|item| match item {
        Item::Array(array) => {
            array.iter().try_for_each(|member| deeper(|| for_each_flat(environment, member, visit)))
        }
        other => visit(other),
    })
}

impl Content {
    pub fn new(environment: &Environment, value: Sequences) -> Result<Self> {
        let rows = if value.is_uniform() { value.rows().min(1) } else { value.rows() };
        let items = match value {
            Sequences::Packed(runs, items) => Store::Own(runs, items),
            shared => {
                let (pool, ranges) = shared.sliced();
                Store::Shared(pool, ranges)
            }
        };
        let mut content = Self { items, has_attributes: false };
        let (data, mut has_attributes) = (environment.data(), false);
        let is_attribute = |node: &Node| {
            node.is_labelled() && data.name_of(node.column()).kind == NameKind::Attribute
        };
        for row in 0..rows {
            match content.row(row) {
                (Items::Nodes(nodes), range) => {
                    has_attributes |= nodes[range].iter().any(is_attribute)
                }
                (Items::Mixed(items), range) => {
                    for item in items[range].iter().filter(|item| item.as_atomic().is_none()) {
                        let Some(node) = NodeRef::new(environment, item) else {
                            return Self::new(environment, content.flattened(environment)?);
                        };
                        has_attributes |= is_of_tag(node.kind());
                    }
                }
                (Items::Unboxed(_), _) => {
                    return Self::new(environment, content.flattened(environment)?);
                }
                _ => break,
            }
        }
        content.has_attributes = has_attributes;
        Ok(content)
    }

    /// With the members of arrays in their place.
    fn flattened(self, environment: &Environment) -> Result<Sequences> {
        let (runs, items) = match self.items {
            Store::Own(runs, items) => (runs, items),
            Store::Shared(pool, ranges) => {
                Sequences::Sliced(pool, ranges).packed(&environment.runtime)?
            }
        };
        let (items, mut flat, mut offsets) = (items.into_vec(), Vec::new(), vec![0]);
        for range in runs.ranges() {
            for_each_flat(environment, &items[range], &mut |item| {
                if matches!(item, Item::Map(_) | Item::Function(_)) {
                    let message = format!("{} cannot be the content of a node", item.described());
                    return Err(Error::coded("XQTY0105", message));
                }
                environment.check_room(&flat, 1)?;
                flat.push(item.clone());
                Ok(())
            })?;
            offsets.push(flat.len() as u32);
        }
        Ok(Sequences::Packed(Runs::from_offsets(offsets), Items::pack(flat)))
    }

    #[inline]
    fn row(&self, row: usize) -> (&Items, Range<usize>) {
        match &self.items {
            Store::Own(runs, items) => (items, runs.range(row)),
            Store::Shared(pool, ranges) => {
                let Range { start, end } = ranges.get(row);
                (&pool.items, start as usize..end as usize)
            }
        }
    }

    /// Passes each node of a row to `visit`, and `None` for atomic values that make some text.
    pub fn visit<'a>(
        &'a self,
        environment: &'a Environment,
        row: usize,
        mut visit: impl FnMut(Option<NodeRef<'a>>) -> Result<()>,
    ) -> Result<()> {
        let (items, range) = self.row(row);
        let mut follows_atomic = false;
        for index in range {
            let node = node_at(environment, items, index);
            let is_empty = |item: Item| item.as_atomic().is_some_and(|it| it.text().is_empty());
            if node.is_some() || follows_atomic || !is_empty(items.get(index)) {
                visit(node)?;
            }
            follows_atomic = node.is_none();
        }
        Ok(())
    }

    /// Sends a row's items, but for its attributes and namespaces.
    #[inline]
    pub fn send<'a>(&'a self, row: usize, mode: Mode, copier: &mut Copier<'a, '_>) -> Result<()> {
        let (items, Range { start, end }) = self.row(row);
        copier.in_parts(end - start, |part, copier| {
            let node = |index| node_at(copier.environment, items, start + index);
            let mut follows_atomic = part.start > 0 && node(part.start - 1).is_none();
            for index in start + part.start..start + part.end {
                let node = node_at(copier.environment, items, index);
                if std::mem::replace(&mut follows_atomic, node.is_none()) && node.is_none() {
                    copier.text(" ")?;
                }
                match (node, items) {
                    (Some(node), _) if self.has_attributes && is_of_tag(node.kind()) => {}
                    (Some(node), _) => node.copy(mode, copier)?,
                    (None, Items::Texts(texts) | Items::Untyped(texts)) => {
                        copier.text(&texts[index])?
                    }
                    (None, _) => {
                        items.get(index).as_atomic().map_or(Ok(()), |it| copier.atomic(it))?
                    }
                }
            }
            Ok(())
        })
    }
}

#[inline]
fn node_at<'a>(
    environment: &'a Environment,
    items: &'a Items,
    index: usize,
) -> Option<NodeRef<'a>> {
    match items {
        Items::Nodes(nodes) => Some(NodeRef::stored(environment, nodes[index])),
        Items::Mixed(items) => NodeRef::new(environment, &items[index]),
        _ => None,
    }
}
