//! Expressions, evaluated straight from the syntax tree.

mod compare;
mod computed;
mod functions;
mod path;
mod serialize;

use std::rc::Rc;

pub use functions::arity;

use crate::axis::Axis;
use crate::number::Number;
use crate::syntax::{Expr, Operator};
use crate::tree::{Id, Tree, XML_NAMESPACE, trim};
use crate::value::Value;
use crate::{Result, Settings};

/// A node that a row carries under a name.
#[derive(Clone)]
pub struct Binding {
    pub name: String,
    /// None after a left join without a match.
    pub node: Option<Id>,
    /// A step of the main path, and not a join's variable.
    pub is_step: bool,
}

/// Where an expression is evaluated. A row is a context too.
#[derive(Clone, Default)]
pub struct Context {
    /// None at the top of a query, where paths run over every document.
    pub node: Option<Id>,
    /// Inside a predicate on a computed list, what `.` is.
    pub item: Option<Value>,
    /// The node at hand outside all predicates.
    pub current: Option<Id>,
    /// The position and the size, inside a predicate.
    pub place: Option<(usize, usize)>,
    /// Of two with one name, the later counts.
    pub bindings: Rc<Vec<Binding>>,
    /// Only here may a bare name stand for a step.
    pub is_row: bool,
}

impl Context {
    /// The context of a node that was reached from this one.
    pub fn at(&self, node: Id) -> Context {
        Context { node: Some(node), bindings: self.bindings.clone(), ..Context::default() }
    }

    /// Likewise, in a predicate or a function that is a step.
    pub fn inside(&self, node: Id) -> Context {
        Context { current: self.current.or(self.node), ..self.at(node) }
    }

    /// This row, joined to `node`.
    pub fn with(&self, variable: &str, node: Option<Id>) -> Context {
        let mut row = self.clone();
        Rc::make_mut(&mut row.bindings).push(Binding {
            name: variable.into(),
            node,
            is_step: false,
        });
        row
    }
}

pub fn in_document_order(mut nodes: Vec<Id>) -> Vec<Id> {
    nodes.sort();
    nodes.dedup();
    nodes
}

pub struct Evaluator<'a> {
    pub tree: &'a Tree,
    pub settings: &'a Settings,
}

impl Evaluator<'_> {
    pub fn value(&self, expr: &Expr, context: &Context) -> Result<Value> {
        Ok(match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Variable(name) => self.variable(name, context)?,
            Expr::Call { name, distinct: true, .. } => {
                return Err(format!("{name}(distinct ...) needs a group"));
            }
            Expr::Call { name, arguments, .. } => self.call(name, arguments, context)?,
            Expr::Negate(operand) => {
                Value::Number(self.number(&self.value(operand, context)?).negated())
            }
            Expr::Binary(left, operator, right) => self.binary(left, *operator, right, context)?,
            Expr::Optional(path) => self.nodes(path, context).map(|_| Value::Bool(true))?,
            Expr::Filter(base, predicates) => match self.value(base, context)? {
                Value::Nodes(nodes) => Value::Nodes(self.filter(nodes, predicates, context)?),
                Value::List(items) => self.filter_items(items, predicates, context)?,
                _ => return Err("only nodes and lists have predicates".into()),
            },
            Expr::If(parts) => {
                match self
                    .value(&parts[if self.holds(&parts[0], context)? { 1 } else { 2 }], context)?
                {
                    nodes @ Value::Nodes(_) => Value::List(self.items(nodes)),
                    other => other,
                }
            }
            Expr::Map(path, body) => self.mapped(path, body, context)?,
            Expr::Path(..) if let Some(item) = &context.item => item.clone(),
            Expr::Path(start, steps) => Value::Nodes(self.path(start, steps, context)?),
        })
    }

    pub fn nodes(&self, expr: &Expr, context: &Context) -> Result<Vec<Id>> {
        match self.value(expr, context)? {
            Value::Nodes(nodes) => Ok(nodes),
            other => Err(format!("expected nodes, found {:?}", self.text(&other))),
        }
    }

    pub fn holds(&self, expr: &Expr, context: &Context) -> Result<bool> {
        Ok(self.value(expr, context)?.is_true())
    }

    fn variable(&self, name: &str, context: &Context) -> Result<Value> {
        if let Some(binding) = context.bindings.iter().rfind(|binding| binding.name == name) {
            return Ok(Value::Nodes(binding.node.into_iter().collect()));
        }
        let param = self.settings.params.iter().find(|(given, _)| given == name);
        param
            .map(|(_, value)| Value::Text(value.clone()))
            .ok_or_else(|| format!("${name} has no value"))
    }

    fn binary(
        &self,
        left: &Expr,
        operator: Operator,
        right: &Expr,
        context: &Context,
    ) -> Result<Value> {
        let arithmetic = |apply: fn(Number, Number) -> Number| {
            let (left, right) = (self.value(left, context)?, self.value(right, context)?);
            Ok(Value::Number(apply(self.number(&left), self.number(&right))))
        };
        match operator {
            Operator::Or => {
                Ok(Value::Bool(self.holds(left, context)? || self.holds(right, context)?))
            }
            Operator::And => {
                Ok(Value::Bool(self.holds(left, context)? && self.holds(right, context)?))
            }
            Operator::Union => {
                let both = [self.nodes(left, context)?, self.nodes(right, context)?].concat();
                Ok(Value::Nodes(in_document_order(both)))
            }
            Operator::Plus => arithmetic(Number::plus),
            Operator::Minus => arithmetic(Number::minus),
            Operator::Times => arithmetic(Number::times),
            Operator::Div => arithmetic(Number::over),
            Operator::Mod => arithmetic(Number::modulo),
            _ => self.comparison(left, operator, right, context).map(Value::Bool),
        }
    }

    pub fn keeps_space(&self, node: Id) -> bool {
        let lineage = self.tree.axis(node, Axis::AncestorOrSelf);
        let nearest =
            lineage.iter().find_map(|&node| self.tree.attribute(node, XML_NAMESPACE, "space"));
        self.settings.strict || nearest == Some("preserve")
    }

    pub fn node_text(&self, node: Id) -> String {
        let text = self.tree.text(node);
        if self.keeps_space(node) { text } else { trim(&text).into() }
    }

    /// XPath's `string()`.
    pub fn text(&self, value: &Value) -> String {
        match value {
            Value::Nodes(nodes) => {
                nodes.first().map(|&node| self.node_text(node)).unwrap_or_default()
            }
            Value::List(items) => items.first().map(|item| self.text(item)).unwrap_or_default(),
            Value::Text(text) => text.clone(),
            Value::Number(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
        }
    }

    /// XPath's `number()`.
    pub fn number(&self, value: &Value) -> Number {
        let number = match value {
            Value::Number(number) => *number,
            Value::Bool(truth) => Number::whole(usize::from(*truth)),
            _ => self.parse_number(&self.text(value)).unwrap_or(Number::NAN),
        };
        if self.settings.strict { Number::Float(number.to_f64()) } else { number }
    }

    pub fn parse_number(&self, text: &str) -> Option<Number> {
        Number::parse(text, self.settings.strict)
    }
}
