//! A typed value of the answer.

use std::cmp::Ordering;

use chrono::NaiveDateTime;
use serde_json::Value as Json;

use crate::number::Number;
use crate::syntax::Expr;

/// The derived order is the language's: a column has one type, and null comes last.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Bool(bool),
    Number(Finite),
    Text(String),
    /// A date, time or timestamp, and its ISO text.
    Moment(NaiveDateTime, String),
    List(Vec<Cell>),
    Struct(Vec<(String, Cell)>),
    Null,
}

/// A number that is neither NaN nor infinite, and so has a total order.
#[derive(Clone, Copy)]
pub struct Finite(pub Number);

impl Ord for Finite {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare(other.0).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Finite {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Finite {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Finite {}

impl Cell {
    pub fn number(number: Number) -> Cell {
        if number.to_f64().is_finite() { Cell::Number(Finite(number)) } else { Cell::Null }
    }

    /// What the cell is ordered by.
    pub fn first(&self) -> &Cell {
        match self {
            Cell::List(cells) => cells.first().unwrap_or(&Cell::Null),
            _ => self,
        }
    }

    /// The column of this struct that `expr` is the name of.
    pub fn named(&self, expr: &Expr) -> Option<&Cell> {
        let (Cell::Struct(columns), Some(wanted)) = (self, expr.bare_name()) else {
            return None;
        };
        columns.iter().find(|(name, _)| name == wanted).map(|(_, cell)| cell)
    }

    pub fn to_json(&self) -> Json {
        match self {
            Cell::Bool(truth) => Json::Bool(*truth),
            Cell::Number(Finite(number)) => {
                number.to_i64().map_or_else(|| number.to_f64().into(), Json::from)
            }
            Cell::Text(text) | Cell::Moment(_, text) => Json::String(text.clone()),
            Cell::List(cells) => cells.iter().map(Cell::to_json).collect(),
            Cell::Struct(columns) => {
                columns.iter().map(|(name, cell)| (name.clone(), cell.to_json())).collect()
            }
            Cell::Null => Json::Null,
        }
    }
}
