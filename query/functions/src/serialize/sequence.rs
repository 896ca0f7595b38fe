//! Sequence normalization: items as the content of one document.

use vertq_values::{Error, Result};

use crate::construct::for_each_flat;
use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::tree::{Copier, Event, Kind, Mode};

/// Refuses what cannot be in a document, so that nothing is written before the error.
pub fn check_content(environment: &Environment, items: &[Item]) -> Result<()> {
    for_each_flat(environment, items, &mut |item| {
        let found = match NodeRef::new(environment, item) {
            Some(node) if matches!(node.kind(), Kind::Attribute | Kind::Namespace) => {
                format!("the {} `{}`", node.kind(), node.name().unwrap_or_default())
            }
            None if item.as_atomic().is_none() => item.described(),
            _ => return Ok(()),
        };
        let advice = "ask for a table, such as csv or jsonl, or the json or adaptive method";
        Err(Error::coded("SENR0001", format!("{found} cannot be written as markup: {advice}")))
    })
}

/// Passes the items to `sink`. Without a separator, a space stands between two atomic values.
pub fn content_events(
    environment: &Environment,
    items: &[Item],
    separator: Option<&str>,
    sink: &mut dyn FnMut(Event<'_>) -> Result<()>,
) -> Result<()> {
    send_content(items, separator, &mut Copier::new(environment, sink))
}

pub fn send_content<'a>(
    items: &'a [Item],
    separator: Option<&str>,
    copier: &mut Copier<'a, '_>,
) -> Result<()> {
    // What stands before an item would depend on all the arrays before it.
    if items.iter().any(|item| item.as_array().is_some()) {
        return send(items, separator, &mut None, copier);
    }
    copier.in_parts(items.len(), |range, copier| {
        let mut last = items[..range.start].last().map(|item| item.as_atomic().is_some());
        send(&items[range], separator, &mut last, copier)
    })
}

/// `last` tells whether the item before was atomic.
fn send<'a>(
    items: &'a [Item],
    separator: Option<&str>,
    last: &mut Option<bool>,
    copier: &mut Copier<'a, '_>,
) -> Result<()> {
    for item in items {
        if let Item::Array(array) = item {
            copier.environment.runtime.check_cancelled();
            for member in array.iter() {
                crate::containers::deeper(|| send(member, separator, last, copier))?;
            }
            continue;
        }
        let atomic = item.as_atomic();
        if let Some(follows_atomic) = last.replace(atomic.is_some()) {
            copier.text(separator.unwrap_or(if follows_atomic && atomic.is_some() {
                " "
            } else {
                ""
            }))?;
        }
        match NodeRef::new(copier.environment, item) {
            Some(node) => node.copy(Mode::default(), copier)?,
            None => atomic.map_or(Ok(()), |atomic| copier.atomic(atomic))?,
        }
    }
    Ok(())
}
