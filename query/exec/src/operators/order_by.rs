//! XQuery's `order by`.

use vertq_functions::operators::ranks;
use vertq_plan::OrderKey;
use vertq_values::{Comparing, Result};

use super::sort::sorted;
use crate::context::Context;
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, rows: Rows, keys: &[OrderKey], limit: usize) -> Result<Rows> {
    let column = |key: &OrderKey| {
        let comparing = Comparing { collation: key.collation, ..cx.environment.comparing };
        let values = cx.evaluate_morsels(&key.value, &rows.batch)?;
        let ranks = ranks(cx.runtime(), values, &rows.runs, comparing, key.empty_is_greatest);
        let mut ranks = ranks.map_err(|error| error.at(&key.value.span))?;
        if key.is_descending {
            ranks.iter_mut().for_each(|rank| *rank = -*rank);
        }
        Ok(ranks)
    };
    let columns: Vec<Vec<i128>> = keys.iter().map(column).collect::<Result<_>>()?;
    let of = |row: u32| columns.iter().map(move |column| column[row as usize]);
    Ok(sorted(rows, limit, |a, b| of(a).cmp(of(b))))
}
