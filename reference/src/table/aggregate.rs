//! Aggregate functions over the rows of a group.

use super::Cell;
use super::cell::Finite;
use super::column::Column;
use super::records::as_numbers;
use super::rows::Universe;
use crate::Result;
use crate::number::Number;
use crate::syntax::Expr;
use crate::tree::Tree;
use crate::xpath::{Context, Evaluator, in_document_order};

pub const NAMES: [&str; 9] =
    ["count", "sum", "avg", "min", "max", "median", "mode", "maxN", "minN"];

pub struct Aggregate {
    name: String,
    distinct: bool,
    /// None for `count()`.
    column: Option<Column>,
    /// The `n` of `maxN` and `minN`.
    wanted: usize,
}

impl Aggregate {
    pub fn new(
        evaluator: &Evaluator,
        name: &str,
        distinct: bool,
        arguments: &[Expr],
        universe: &Universe,
    ) -> Result<Aggregate> {
        let column = arguments
            .first()
            .map(|argument| Column::new(evaluator, argument, universe))
            .transpose()?;
        let wanted = match arguments.get(1) {
            Some(count) => {
                evaluator.text(&evaluator.value(count, &Context::default())?).parse().ok()
            }
            None => Some(1),
        };
        let wanted = wanted
            .filter(|&count| count > 0)
            .ok_or_else(|| format!("{name}() needs a count above 0"))?;
        Ok(Aggregate { name: name.into(), distinct, column, wanted })
    }

    pub fn over(&self, evaluator: &Evaluator, rows: &[Context]) -> Result<Cell> {
        let count = |count| Cell::number(Number::whole(count));
        let Some(column) = &self.column else {
            return Ok(count(rows.len()));
        };
        if self.name == "count"
            && column.kind.is_some()
            && (!self.distinct || holds_objects(evaluator.tree, column))
        {
            let nodes = rows
                .iter()
                .map(|row| evaluator.nodes(&column.expr, row))
                .collect::<Result<Vec<_>>>()?
                .concat();
            return Ok(count(if self.distinct {
                in_document_order(nodes).len()
            } else {
                nodes.len()
            }));
        }

        let mut cells = rows
            .iter()
            .map(|row| column.cells(evaluator, row))
            .collect::<Result<Vec<_>>>()?
            .concat();
        cells.retain(|cell| *cell != Cell::Null);
        cells.sort();
        if self.distinct {
            cells.dedup();
        }
        let mut numbers: Vec<Number> =
            cells.iter().filter_map(|cell| as_number(evaluator, cell)).collect();
        numbers.sort_by_key(|&number| Finite(number));
        if self.distinct {
            numbers.dedup_by_key(|number| Finite(*number));
        }
        let ranked = if column.mostly_numbers {
            numbers.iter().copied().map(Cell::number).collect()
        } else if self.name != "mode"
            && !column.expr.ranks_as_text()
            && let Some(numbers) = as_numbers(cells.iter())
        {
            let mut pairs: Vec<_> = numbers
                .into_iter()
                .zip(cells.clone())
                .filter(|pair| pair.0 != Cell::Null)
                .collect();
            pairs.sort();
            pairs.into_iter().map(|pair| pair.1).collect()
        } else {
            cells.clone()
        };

        Ok(match self.name.as_str() {
            "count" => count(cells.len()),
            "sum" => Cell::number(Number::sum(&numbers)),
            "avg" => Cell::number(Number::mean(&numbers)),
            "median" if numbers.is_empty() => Cell::Null,
            "median" => {
                Cell::number(Number::mean(&numbers[(numbers.len() - 1) / 2..=numbers.len() / 2]))
            }
            _ if ranked.is_empty() => Cell::Null,
            "min" => ranked[0].clone(),
            "max" => ranked[ranked.len() - 1].clone(),
            "minN" => Cell::List(ranked.into_iter().take(self.wanted).collect()),
            "maxN" => Cell::List(ranked.into_iter().rev().take(self.wanted).collect()),
            _ => mode(&ranked),
        })
    }
}

/// The commonest of sorted cells; the smallest on a tie.
fn mode(sorted: &[Cell]) -> Cell {
    let longest = sorted.chunk_by(Cell::eq).min_by_key(|run| std::cmp::Reverse(run.len()));
    longest.map_or(Cell::Null, |run| run[0].clone())
}

pub fn as_number(evaluator: &Evaluator, cell: &Cell) -> Option<Number> {
    match cell {
        Cell::Number(Finite(number)) => Some(*number),
        Cell::Text(text) => evaluator.parse_number(text),
        _ => None,
    }
}

fn holds_objects(tree: &Tree, column: &Column) -> bool {
    column.nodes.iter().any(|&node| !tree.properties(node).is_empty())
        && !column.nodes.iter().any(|&node| tree.has_own_text(node))
}
