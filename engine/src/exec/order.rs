//! `order by`, with or without `limit`.

use std::cmp::Ordering;

use super::Executor;
use super::eval::{Cells, Frame};
use crate::Result;
use crate::plan::tree::SortKey;

/// A column to order by, and whether it descends.
pub type Criterion<'c> = (&'c Cells<'c>, bool);

/// Nulls come last in either direction.
#[inline]
pub fn compare_rows(criteria: &[Criterion<'_>], a: u32, b: u32) -> Ordering {
    let (a, b) = (a as usize, b as usize);
    let compare =
        |&(cells, descending): &Criterion<'_>| match (cells.is_valid(a), cells.is_valid(b)) {
            (true, true) if descending => cells.compare(b, a),
            (true, true) => cells.compare(a, b),
            (left, right) => right.cmp(&left),
        };
    criteria.iter().map(compare).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

impl<'a> Executor<'a> {
    pub(super) fn sort_columns(self, keys: &[SortKey], rows: &Frame<'a>) -> Result<Vec<Cells<'a>>> {
        keys.iter().map(|key| self.read_first(&key.value, key.reading, rows)).collect()
    }

    /// The indices of the first `limit` rows in order. Ties keep the order that they had.
    pub(super) fn ordered(
        self,
        keys: &[SortKey],
        rows: &Frame<'a>,
        limit: usize,
    ) -> Result<Vec<u32>> {
        let columns = self.sort_columns(keys, rows)?;
        let criteria: Vec<_> =
            columns.iter().zip(keys).map(|(cells, key)| (cells, key.descending)).collect();
        let compare = |a: &u32, b: &u32| compare_rows(&criteria, *a, *b).then(a.cmp(b));
        if limit >= rows.len / 2 || limit == 0 {
            let mut order: Vec<_> = (0..rows.len as u32).collect();
            order.sort_by(compare);
            order.truncate(limit);
            return Ok(order);
        }
        // Only the top rows are kept: most others fall to one comparison with the worst of them.
        let (mut top, mut worst) = (Vec::with_capacity(2 * limit), None);
        for row in 0..rows.len as u32 {
            if worst.is_none_or(|worst| compare(&row, &worst).is_lt()) {
                top.push(row);
            }
            if top.len() == 2 * limit {
                worst = Some(*top.select_nth_unstable_by(limit - 1, compare).1);
                top.truncate(limit);
            }
        }
        top.sort_unstable_by(compare);
        top.truncate(limit);
        Ok(top)
    }
}
