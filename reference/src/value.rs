//! The four kinds of XPath value, and computed lists.

use crate::number::Number;
use crate::tree::Id;

#[derive(Clone)]
pub enum Value {
    /// In document order, each once.
    Nodes(Vec<Id>),
    Text(String),
    Number(Number),
    Bool(bool),
    /// Of texts, numbers or booleans.
    List(Vec<Value>),
}

impl Value {
    pub fn is_true(&self) -> bool {
        match self {
            Value::Nodes(nodes) => !nodes.is_empty(),
            Value::Text(text) => !text.is_empty(),
            Value::Number(number) => {
                number.compare(Number::whole(0)).is_some_and(|order| order.is_ne())
            }
            Value::Bool(truth) => *truth,
            Value::List(items) => items.iter().any(Value::is_true),
        }
    }
}
