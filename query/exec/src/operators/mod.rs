//! The operators, one in each file.

mod aggregate;
mod distinct;
pub mod filter;
mod group;
mod group_by;
mod order_by;
mod prune;
mod scan;
mod sort;
mod unnest;
mod window;
mod window_clause;

use vertq_plan::Operator;
use vertq_values::Result;

use crate::context::Context;
use crate::expressions::map::positions;
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, operators: &[Operator], mut rows: Rows) -> Result<Rows> {
    for operator in operators {
        cx.runtime().check_cancelled();
        rows = match operator {
            Operator::Scan(scan) => scan::run(cx, scan)?,
            Operator::Unnest { value, variable, position, keeps_empty } => {
                unnest::run(cx, rows, value, (*variable, *position), *keeps_empty)?
            }
            Operator::Bind { value, variable } => {
                rows.batch.bind(*variable, unnest::values(cx, value, &rows.batch)?.shared());
                rows
            }
            Operator::Filter { conditions, enough } => filter::run(cx, rows, conditions, *enough)?,
            Operator::Group { name, keys, of_members } => {
                group::run(cx, rows, name, keys, *of_members)?
            }
            Operator::Prune(bound) => prune::run(cx, rows, bound)?,
            Operator::Aggregate(totals) => aggregate::run(cx, rows, totals)?,
            Operator::Sort { keys, limit } => {
                sort::run(cx, rows, keys, limit.unwrap_or(usize::MAX))?
            }
            Operator::Distinct { fields, enough } => {
                distinct::run(cx, rows, fields, enough.unwrap_or(usize::MAX))?
            }
            Operator::Limit(limit) => sort::limit(rows, *limit),
            Operator::GroupBy { keys, members } => group_by::run(cx, rows, keys, members)?,
            Operator::OrderBy { keys, limit } => {
                order_by::run(cx, rows, keys, limit.unwrap_or(usize::MAX))?
            }
            Operator::Number(variable) => {
                rows.batch.bind(*variable, positions(&rows.runs));
                rows
            }
            Operator::Windows(windows) => window_clause::run(cx, rows, windows)?,
        };
    }
    Ok(rows)
}
