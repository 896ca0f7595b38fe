//! What blocks and groupings do alike with their records.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::Cell;
use crate::Result;
use crate::syntax::Sort;

/// The records by their keys: stable, with nulls last in both directions.
pub(super) fn sorted(mut keyed: Vec<(Vec<Cell>, Cell)>, order: &[Sort]) -> Vec<Cell> {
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
