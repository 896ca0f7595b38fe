//! XQuery's `order by`.

use vertq_functions::operators::ranks;
use vertq_plan::OrderKey;
use vertq_values::{Comparing, Result};

use super::sort::sorted;
use crate::context::Context;
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, mut rows: Rows, keys: &[OrderKey], limit: usize) -> Result<Rows> {
    let mut columns = vec![column(cx, &keys[0], &rows)?];
    // Later keys only decide among the rows that the first leaves at the top.
    if keys.len() > 1 && rows.runs.rows() == 1 && (1..rows.batch.len / 2).contains(&limit) {
        let worst = *columns[0].clone().select_nth_unstable(limit - 1).1;
        rows = rows.filtered(&columns[0].iter().map(|&rank| rank <= worst).collect::<Vec<_>>());
        columns[0].retain(|&rank| rank <= worst);
    }
    for key in &keys[1..] {
        columns.push(column(cx, key, &rows)?);
    }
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
