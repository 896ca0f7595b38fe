//! The six comparisons.

use chrono::NaiveDate;

use super::{Context, Evaluator};
use crate::Result;
use crate::syntax::{Expr, Operator};
use crate::value::Value;

impl Evaluator<'_> {
    pub fn comparison(
        &self,
        left: &Expr,
        operator: Operator,
        right: &Expr,
        context: &Context,
    ) -> Result<bool> {
        let has_year = [left, right].into_iter().any(|side| {
            matches!(side, Expr::Constant(Value::Text(text)) if text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit()))
        });
        let (Some(left), Some(right)) =
            (self.operand(left, context)?, self.operand(right, context)?)
        else {
            return Ok(true);
        };
        let (lefts, rights) = (self.atoms(&left, &right), self.atoms(&right, &left));
        Ok(lefts.iter().any(|left| {
            rights.iter().any(|right| self.compare_atoms(left, operator, right, has_year))
        }))
    }

    /// None for an optional path that selects nothing, which satisfies any comparison.
    fn operand(&self, expr: &Expr, context: &Context) -> Result<Option<Value>> {
        if let Expr::Optional(path) = expr {
            let nodes = self.nodes(path, context)?;
            return Ok((!nodes.is_empty()).then_some(Value::Nodes(nodes)));
        }
        let value = self.value(expr, context)?;
        if let (Expr::Variable(_), Value::Text(param)) = (expr, &value)
            && !has_leading_zero(param)
            && let Some(number) = self.parse_number(param)
        {
            return Ok(Some(Value::Number(number)));
        }
        Ok(Some(value))
    }

    /// The single values that `value` stands for when it is compared with `other`.
    fn atoms(&self, value: &Value, other: &Value) -> Vec<Value> {
        match (value, other) {
            (Value::Nodes(_), Value::Bool(_)) => vec![Value::Bool(value.is_true())],
            (Value::Nodes(nodes), _) => {
                nodes.iter().map(|&node| Value::Text(self.node_text(node))).collect()
            }
            (Value::List(items), _) => items.clone(),
            _ => vec![value.clone()],
        }
    }

    fn compare_atoms(
        &self,
        left: &Value,
        operator: Operator,
        right: &Value,
        has_year: bool,
    ) -> bool {
        let strict = self.settings.strict;
        let equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let is_word = |text| !strict && self.parse_number(text).is_none();
        let is_date = |text: &str| {
            has_year
                && !strict
                && text.len() == 10
                && text.parse::<NaiveDate>().is_ok()
                && !text.starts_with(char::is_whitespace)
        };
        let order = match (left, right) {
            (Value::Bool(_), _) | (_, Value::Bool(_)) if equality => {
                Some(left.is_true().cmp(&right.is_true()))
            }
            (Value::Text(left), Value::Text(right))
                if equality
                    || (is_word(left) && is_word(right))
                    || is_date(left)
                    || is_date(right) =>
            {
                Some(left.cmp(right))
            }
            _ => self.number(left).compare(self.number(right)),
        };
        let Some(order) = order else {
            return strict && operator == Operator::NotEqual;
        };
        match operator {
            Operator::Equal => order.is_eq(),
            Operator::NotEqual => order.is_ne(),
            Operator::Less => order.is_lt(),
            Operator::LessOrEqual => order.is_le(),
            Operator::Greater => order.is_gt(),
            _ => order.is_ge(),
        }
    }
}

fn has_leading_zero(number: &str) -> bool {
    matches!(number.trim_start_matches(['+', '-']).as_bytes(), [b'0', b'0'..=b'9', ..])
}
