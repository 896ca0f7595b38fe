//! What blocks and groupings do alike with their records.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::Cell;
use super::types::may_be_code;
use crate::Result;
use crate::number::Number;
use crate::tree::trim;

#[derive(Clone, Copy)]
pub(super) struct Order {
    pub descending: bool,
    /// Even if all the texts are numbers.
    pub as_text: bool,
}

/// The texts as numbers, if some are and the others are empty or null.
pub(super) fn as_numbers<'c>(cells: impl Iterator<Item = &'c Cell>) -> Option<Vec<Cell>> {
    let number = |cell: &Cell| match cell {
        Cell::Text(text) if may_be_code(text) => None,
        Cell::Text(text) if !trim(text).is_empty() => Number::parse(text, false).map(Cell::number),
        Cell::Text(_) | Cell::Null => Some(Cell::Null),
        _ => None,
    };
    cells
        .map(number)
        .collect::<Option<Vec<_>>>()
        .filter(|all| all.iter().any(|cell| *cell != Cell::Null))
}

/// The records by their keys: stable, with nulls last in both directions.
pub(super) fn sorted(mut keyed: Vec<(Vec<Cell>, Cell)>, order: &[Order]) -> Vec<Cell> {
    for index in (0..order.len()).filter(|&index| !order[index].as_text) {
        let numbers = as_numbers(keyed.iter().map(|(keys, _)| keys[index].first()));
        keyed
            .iter_mut()
            .zip(numbers.unwrap_or_default())
            .for_each(|((keys, _), number)| keys[index] = number);
    }
    keyed.sort_by(|(left, _), (right, _)| {
        let orderings = left.iter().zip(right).zip(order).map(|((left, right), sort)| {
            let (left, right) = (left.first(), right.first());
            let reversed = sort.descending && *left != Cell::Null && *right != Cell::Null;
            if reversed { right.cmp(left) } else { left.cmp(right) }
        });
        orderings.fold(Ordering::Equal, Ordering::then)
    });
    keyed.into_iter().map(|(_, record)| record).collect()
}

pub(super) fn refuse_repeated_names<'a>(mut names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = BTreeSet::new();
    match names.find(|name| !seen.insert(*name)) {
        Some(name) => Err(format!("two columns are named {name}; give one an alias")),
        None => Ok(()),
    }
}
