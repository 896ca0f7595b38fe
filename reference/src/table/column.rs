//! An expression's typed values for each row.

use super::reach::reached;
use super::rows::Universe;
use super::{Cell, types};
use crate::Result;
use crate::syntax::{Expr, Operator, Type};
use crate::tree::Id;
use crate::value::Value;
use crate::xpath::{Context, Evaluator, in_document_order};

pub struct Column {
    pub expr: Expr,
    /// None if the expression computes a value, which then has its own type.
    pub kind: Option<Type>,
    /// Every node that the expression can reach.
    pub nodes: Vec<Id>,
    /// A text column in which more than half of the values are numbers.
    pub mostly_numbers: bool,
}

impl Column {
    pub fn new(evaluator: &Evaluator, expr: &Expr, universe: &Universe) -> Result<Column> {
        if !selects_nodes(evaluator, expr) {
            return Ok(Column {
                expr: expr.clone(),
                kind: None,
                nodes: Vec::new(),
                mostly_numbers: false,
            });
        }
        let contexts = reached(evaluator, expr, &universe.rows_for(expr))?;
        let nodes = in_document_order(contexts.iter().filter_map(|context| context.node).collect());
        let present = nodes.iter().filter(|&&node| !evaluator.tree.is_nil(node));
        let values: Vec<String> = present
            .map(|&node| evaluator.node_text(node))
            .filter(|value| !value.is_empty())
            .collect();
        let kind = types::infer(&values);
        let numbers = values.iter().filter_map(|value| evaluator.parse_number(value)).count();
        let is_sure =
            |value: &String| types::shows_a_float(value) && evaluator.parse_number(value).is_some();
        let are_codes =
            values.iter().any(|it| types::may_be_code(it)) && !values.iter().any(is_sure);
        let mostly_numbers = kind == Type::Text && 2 * numbers > values.len() && !are_codes;
        Ok(Column { expr: expr.clone(), kind: Some(kind), nodes, mostly_numbers })
    }

    /// One cell for each node that the row gets, or the one computed value.
    pub fn cells(&self, evaluator: &Evaluator, row: &Context) -> Result<Vec<Cell>> {
        match evaluator.value(&self.expr, row)? {
            Value::Nodes(nodes) => {
                nodes.into_iter().map(|node| self.cell(evaluator, node)).collect()
            }
            Value::List(items) => {
                Ok(items.into_iter().map(|item| computed(evaluator, item)).collect())
            }
            value => Ok(vec![computed(evaluator, value)]),
        }
    }

    fn cell(&self, evaluator: &Evaluator, node: Id) -> Result<Cell> {
        if evaluator.tree.is_nil(node) {
            return Ok(Cell::Null);
        }
        types::convert(&evaluator.node_text(node), self.kind.unwrap_or(Type::Text))
    }
}

pub fn computed(evaluator: &Evaluator, value: Value) -> Cell {
    match value {
        Value::Number(number) => Cell::number(number),
        Value::Bool(truth) => Cell::Bool(truth),
        other => Cell::Text(evaluator.text(&other)),
    }
}

pub fn selects_nodes(evaluator: &Evaluator, expr: &Expr) -> bool {
    match expr {
        Expr::Filter(base, _) => selects_nodes(evaluator, base),
        Expr::Path(..) | Expr::Binary(_, Operator::Union, _) => true,
        Expr::Call { name, .. } => matches!(name.as_str(), "id" | "doc" | "current"),
        Expr::Variable(name) => evaluator.settings.params.iter().all(|(param, _)| param != name),
        _ => false,
    }
}
