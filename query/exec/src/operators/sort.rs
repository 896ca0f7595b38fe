//! `order by` and `limit`, each among the rows of one outer row.

use std::cmp::Ordering;
use std::ops::Range;

use vertq_functions::operators::Numeral;
use vertq_functions::vector::{Cells, Data};
use vertq_plan::SortKey;
use vertq_semantic::runs::Runs;
use vertq_values::Result;

use crate::context::Context;
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, mut rows: Rows, keys: &[SortKey], limit: usize) -> Result<Rows> {
    let timing = cx.timing();
    let column = |key: &SortKey, rows: &Rows| {
        let cells = key.cast.firsts(cx.environment, cx.evaluate(&key.value, &rows.batch)?);
        let cells = cells.map_err(|error| error.at(&key.value.span))?;
        let numerals = if key.ranks_numerals { numerals(&cells, &rows.runs) } else { Vec::new() };
        Ok(Criterion { cells, numerals, descending: key.descending, is_total: key.is_total })
    };
    // The other rows bear on a key that ranks numerals, or that may not fit its type.
    if keys.len() > 1 && keys.iter().all(|key| !key.ranks_numerals && !key.cast.pinned) {
        rows = near_top(rows, limit, |rows| {
            let first = column(&keys[0], rows)?;
            Ok(move |a, b| first.compare(a, b))
        })?;
    }
    cx.runtime().check_fits(rows.batch.len, 16 * (1 + keys.len()), "rows of a sort")?;
    let criteria: Vec<_> = keys.iter().map(|key| column(key, &rows)).collect::<Result<_>>()?;
    let rows = sorted(rows, limit, |a, b| compare_rows(&criteria, a, b));
    timing.done(rows.batch.len, |_| {
        if limit < usize::MAX { "order by, keeping the top rows" } else { "order by" }.to_owned()
    });
    Ok(rows)
}

pub fn sorted(rows: Rows, limit: usize, compare: impl Fn(u32, u32) -> Ordering) -> Rows {
    let (mut order, mut offsets) = (Vec::new(), vec![0]);
    for own in rows.runs.ranges() {
        append_ordered(&compare, own.start as u32..own.end as u32, limit, &mut order);
        offsets.push(order.len() as u32);
    }
    rows.select(&order, Runs::from_offsets(offsets))
}

/// If few rows are wanted: the first `limit` by the first key, and their ties. The other keys need
/// be read only for those.
pub fn near_top<C: Fn(u32, u32) -> Ordering>(
    rows: Rows,
    limit: usize,
    by_first_key: impl FnOnce(&Rows) -> Result<C>,
) -> Result<Rows> {
    let len = rows.batch.len;
    if rows.runs.rows() != 1 || !(1..len / 8).contains(&limit) {
        return Ok(rows);
    }
    let (compare, mut top) = (by_first_key(&rows)?, Vec::new());
    append_ordered(&compare, 0..len as u32, limit, &mut top);
    let keep: Vec<_> = (0..len as u32).map(|row| compare(row, top[limit - 1]).is_le()).collect();
    Ok(rows.filtered(&keep))
}

pub fn limit(rows: Rows, limit: usize) -> Rows {
    let kept: Vec<_> =
        rows.runs.ranges().flat_map(|own| own.take(limit)).map(|row| row as u32).collect();
    let runs = Runs::from_lengths(rows.runs.ranges().map(|own| own.len().min(limit)));
    rows.select(&kept, runs)
}

/// A column to order by.
struct Criterion {
    cells: Cells,
    /// Empty, unless the texts of some outer row rank as numbers. Those of the others are words.
    numerals: Vec<Numeral>,
    descending: bool,
    is_total: bool,
}

fn numerals(cells: &Cells, runs: &Runs) -> Vec<Numeral> {
    let (Data::Text(texts), mut all) = (&cells.data, Vec::new()) else { return Vec::new() };
    for own in runs.ranges() {
        let numeral =
            |at| if cells.is_valid(at) { Numeral::of(&texts[at]) } else { Numeral::Empty };
        let found: Vec<_> =
            own.clone().map(numeral).take_while(|one| !matches!(one, Numeral::Word)).collect();
        if found.len() == own.len() && found.iter().any(|one| matches!(one, Numeral::Number(..))) {
            all.resize(texts.len(), Numeral::Word);
            all[own].copy_from_slice(&found);
        }
    }
    all
}

impl Criterion {
    #[inline(always)]
    fn compare(&self, a: u32, b: u32) -> Ordering {
        let (a, b) = (a as usize, b as usize);
        match &self.cells.data {
            Data::Narrow(values) if self.cells.is_valid(a) && self.cells.is_valid(b) => {
                let order = values[a].cmp(&values[b]);
                if self.descending { order.reverse() } else { order }
            }
            _ => self.compare_any(a, b),
        }
    }

    /// Nulls come last in either direction.
    fn compare_any(&self, a: usize, b: usize) -> Ordering {
        let Self { cells, numerals, descending, is_total } = self;
        match (cells.is_valid(a), cells.is_valid(b)) {
            _ if !matches!(numerals.get(a), None | Some(Numeral::Word)) => {
                let by_text =
                    || cells.is_valid(b).cmp(&cells.is_valid(a)).then_with(|| cells.compare(a, b));
                numerals[a]
                    .compare(numerals[b], *descending)
                    .then_with(|| if *is_total { by_text() } else { Ordering::Equal })
            }
            (true, true) if *descending => cells.compare(b, a),
            (true, true) => cells.compare(a, b),
            (left, right) => right.cmp(&left),
        }
    }
}

#[inline]
fn compare_rows(criteria: &[Criterion], a: u32, b: u32) -> Ordering {
    let mut orders = criteria.iter().map(|criterion| criterion.compare(a, b));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// Appends the first `limit` of these rows, in order. Ties keep the order that they had.
fn append_ordered(
    compare: impl Fn(u32, u32) -> Ordering,
    rows: Range<u32>,
    limit: usize,
    out: &mut Vec<u32>,
) {
    let compare = |a: &u32, b: &u32| compare(*a, *b).then(a.cmp(b));
    if limit >= rows.len() / 2 || limit == 0 {
        let start = out.len();
        out.extend(rows);
        out[start..].sort_by(compare);
        return out.truncate(start.saturating_add(limit));
    }
    // Only the top rows are kept: most others fall to one comparison with the worst of them.
    let (mut top, mut worst) = (Vec::with_capacity(2 * limit), None);
    for row in rows {
        if worst.is_none_or(|worst| compare(&row, &worst).is_lt()) {
            top.push(row);
        }
        if top.len() == 2 * limit {
            worst = Some(*top.select_nth_unstable_by(limit - 1, compare).1);
            top.truncate(limit);
        }
    }
    top.sort_unstable_by(compare);
    out.extend(top.into_iter().take(limit));
}
