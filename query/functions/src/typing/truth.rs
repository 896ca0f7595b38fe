//! The effective boolean value.

use vertq_semantic::runs::Runs;
use vertq_values::{Error, Result};

use crate::item::Item;
use crate::vector::{Items, Sequences};

pub fn effective_boolean(items: &[Item]) -> Result<bool> {
    truth(items.first(), items.len())
}

fn truth(first: Option<&Item>, count: usize) -> Result<bool> {
    let what = match first {
        None => return Ok(false),
        Some(item) if item.is_node() => return Ok(true),
        Some(Item::Atomic(atomic)) if count == 1 => return atomic.effective_boolean(),
        Some(item) if count == 1 => item.described(),
        Some(item) => format!("a sequence of {count} items that starts with {}", item.described()),
    };
    Err(Error::coded("FORG0006", format!("{what} is neither true nor false")))
}

/// That of each row.
pub fn effective_booleans(sequences: Sequences) -> Result<Vec<bool>> {
    let rows = sequences.rows();
    let of_row =
        |sequences: &Sequences, row| truth(sequences.item(row, 0).as_ref(), sequences.length(row));
    match sequences {
        _ if rows == 0 => Ok(Vec::new()),
        Sequences::Packed(Runs::Single(_), Items::Booleans(values)) => Ok(values),
        Sequences::Packed(runs, Items::Nodes(_)) => {
            Ok(runs.ranges().map(|range| !range.is_empty()).collect())
        }
        Sequences::Packed(runs, Items::Texts(texts) | Items::Untyped(texts))
            if !runs.has_several() =>
        {
            Ok(runs.any(texts.iter().map(|text| !text.is_empty()).collect()))
        }
        same if same.is_uniform() => Ok(vec![of_row(&same, 0)?; rows]),
        other => (0..rows).map(|row| of_row(&other, row)).collect(),
    }
}
