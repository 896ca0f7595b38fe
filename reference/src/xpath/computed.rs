//! Computed values that may be missing or many.

use chrono::NaiveDate;
use regex::Regex;

use super::{Context, Evaluator};
use crate::Result;
use crate::number::Number;
use crate::syntax::Expr;
use crate::tree::trim;
use crate::value::Value;

impl Evaluator<'_> {
    /// Each item on its own; a node gives its text, unless it is nil.
    pub fn items(&self, value: Value) -> Vec<Value> {
        match value {
            Value::Nodes(nodes) => {
                let present = nodes.into_iter().filter(|&node| !self.tree.is_nil(node));
                present.map(|node| Value::Text(self.node_text(node))).collect()
            }
            Value::List(items) => items,
            single => vec![single],
        }
    }

    /// `path/body`, where the body computes values.
    pub fn mapped(&self, path: &Expr, body: &Expr, context: &Context) -> Result<Value> {
        let (nodes, mut items) = (self.nodes(path, context)?, Vec::new());
        for (position, &node) in (1..).zip(&nodes) {
            let inner = Context { place: Some((position, nodes.len())), ..context.inside(node) };
            items.extend(self.items(self.value(body, &inner)?));
        }
        Ok(Value::List(items))
    }

    pub fn filter_items(
        &self,
        mut items: Vec<Value>,
        predicates: &[Expr],
        context: &Context,
    ) -> Result<Value> {
        for predicate in predicates {
            let (size, mut kept) = (items.len(), Vec::new());
            for (position, item) in (1..).zip(items) {
                let inner = Context {
                    item: Some(item.clone()),
                    place: Some((position, size)),
                    ..context.clone()
                };
                kept.extend(self.selects(predicate, &inner)?.then_some(item));
            }
            items = kept;
        }
        Ok(Value::List(items))
    }

    /// `None` if `name` is no function of this kind.
    pub fn computed_call(&self, name: &str, values: &[Value]) -> Result<Option<Value>> {
        let text = |index: usize| self.text(&values[index]);
        let pattern = || Regex::new(&text(1)).map_err(|error| error.to_string());
        let texts = |parts: Vec<&str>| {
            Value::List(parts.into_iter().map(|part| Value::Text(part.into())).collect())
        };
        Ok(Some(match name {
            "coalesce" => {
                let is_filled = |item: &Value| !matches!(self.text(item).as_str(), "" | "NaN");
                let filled = |value: &Value| {
                    self.items(value.clone()).into_iter().filter(is_filled).collect()
                };
                Value::List(
                    values
                        .iter()
                        .map(filled)
                        .find(|items: &Vec<_>| !items.is_empty())
                        .unwrap_or_default(),
                )
            }
            "raw" => match &values[0] {
                Value::Nodes(nodes) => Value::List(
                    nodes
                        .first()
                        .map(|&node| Value::Text(self.tree.text(node)))
                        .into_iter()
                        .collect(),
                ),
                _ => return Err("raw() takes a node".into()),
            },
            "tokenize" if text(0).is_empty() => Value::List(Vec::new()),
            "tokenize" if values.len() == 1 => texts(text(0).split_ascii_whitespace().collect()),
            "tokenize" => texts(pattern()?.split(&text(0)).collect()),
            "replace" => Value::Text(pattern()?.replace_all(&text(0), text(2)).into()),
            "abs" => match self.number(&values[0]) {
                number if number.to_f64().is_sign_negative() => Value::Number(number.negated()),
                number => Value::Number(number),
            },
            "days-between" if (0..2).any(|index| trim(&text(index)).is_empty()) => {
                Value::List(Vec::new())
            }
            "days-between" => {
                let date = |index| {
                    trim(&text(index)).parse::<NaiveDate>().map_err(|error| error.to_string())
                };
                let days = (date(1)? - date(0)?).num_days();
                Value::List(
                    Number::parse(&days.to_string(), false)
                        .map(Value::Number)
                        .into_iter()
                        .collect(),
                )
            }
            _ => return Ok(None),
        }))
    }
}
