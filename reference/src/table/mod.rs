//! From a query's rows to its answer.

mod aggregate;
mod block;
mod cell;
mod column;
mod group;
mod reach;
mod records;
mod rows;
mod types;

use std::collections::BTreeSet;

pub use cell::Cell;

use crate::Result;
use crate::axis::Axis;
use crate::syntax::{Expr, Query, Shape, Start, Step, Term, Test};
use crate::value::Value;
use crate::xpath::{Context, Evaluator};
use block::Block;
use column::Column;
use group::Groups;
use records::{Order, sorted};
use rows::Universe;

/// The answer's rows, each a struct.
pub fn answer(evaluator: &Evaluator, query: &Query) -> Result<Vec<Cell>> {
    let top = Context::default();
    let is_path = matches!(evaluator.value(&query.source.expr, &top)?, Value::Nodes(_));
    let (rows, universe) = match query.shape {
        _ if is_path => rows::of_query(evaluator, query)?,
        Shape::Plain if query.joins.is_empty() && query.condition.is_none() => {
            (vec![top.clone()], Universe::of(vec![top]))
        }
        _ => return Err("only a path can have a join, a condition, a block or a grouping".into()),
    };
    let groups = Groups::new(evaluator, &universe);
    let listing = |block: Block| list(evaluator, query, &block, &rows, &universe);
    let mut records = match &query.shape {
        Shape::Plain if is_path => {
            let expr = Expr::Path(Start::Context, vec![Step::new(Axis::Itself, Test::Node)]);
            listing(Block::single(
                evaluator,
                &Term { name: query.source.name.clone(), expr },
                &universe,
            )?)?
        }
        Shape::Plain => listing(Block::single(evaluator, &query.source, &universe)?)?,
        Shape::Block(members) => listing(Block::new(evaluator, members, &universe)?)?,
        Shape::Aggregate(items) => vec![groups.record(Vec::new(), items, &rows)?],
        Shape::Grouping(grouping) => groups.records(grouping, &rows)?,
    };
    records.truncate(query.limit.unwrap_or(usize::MAX));
    Ok(records)
}

/// One record for each row that the block keeps, in the query's order.
fn list(
    evaluator: &Evaluator,
    query: &Query,
    block: &Block,
    rows: &[Context],
    universe: &Universe,
) -> Result<Vec<Cell>> {
    let mut sort_columns = Vec::new();
    for sort in &query.order {
        let is_output = sort.expr.bare_name().is_some_and(|name| block.has_column(name));
        sort_columns
            .push((!is_output).then(|| Column::new(evaluator, &sort.expr, universe)).transpose()?);
    }
    let mut seen = BTreeSet::new();
    let mut keyed = Vec::new();
    for row in rows {
        let Some(record) = block.record(evaluator, row)? else { continue };
        if query.distinct && !seen.insert(record.clone()) {
            continue;
        }
        let mut keys = Vec::new();
        for (sort, column) in query.order.iter().zip(&sort_columns) {
            keys.push(match column {
                Some(column) => Cell::List(column.cells(evaluator, row)?),
                None => record.named(&sort.expr).cloned().unwrap_or(Cell::Null),
            });
        }
        keyed.push((keys, record));
    }
    let order = query.order.iter().map(|sort| {
        let of_column = sort.expr.bare_name().is_some_and(|name| block.ranks_as_text(name));
        Order { descending: sort.descending, as_text: of_column || sort.expr.ranks_as_text() }
    });
    Ok(sorted(keyed, &order.collect::<Vec<_>>()))
}
