//! XQuery's `order by`.

use vertq_functions::operators::ranks;
use vertq_plan::OrderKey;
use vertq_values::{Comparing, Result};

use super::sort::{near_top, sorted};
use crate::context::Context;
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, mut rows: Rows, keys: &[OrderKey], limit: usize) -> Result<Rows> {
    if keys.len() > 1 {
        rows = near_top(rows, limit, |rows| {
            let ranks = column(cx, &keys[0], rows)?;
            Ok(move |a: u32, b: u32| ranks[a as usize].cmp(&ranks[b as usize]))
        })?;
    }
    let columns: Vec<_> = keys.iter().map(|key| column(cx, key, &rows)).collect::<Result<_>>()?;
    let of = |row: u32| columns.iter().map(move |column| column[row as usize]);
    Ok(sorted(rows, limit, |a, b| of(a).cmp(of(b))))
}

fn column(cx: &Context<'_>, key: &OrderKey, rows: &Rows) -> Result<Vec<i128>> {
    let comparing = Comparing { collation: key.collation, ..cx.environment.comparing };
    let values = cx.evaluate_morsels(&key.value, &rows.batch)?;
    let ranks = ranks(cx.runtime(), values, &rows.runs, comparing, key.empty_is_greatest);
    let mut ranks = ranks.map_err(|error| error.at(&key.value.span))?;
    if key.is_descending {
        ranks.iter_mut().for_each(|rank| *rank = -*rank);
    }
    Ok(ranks)
}
