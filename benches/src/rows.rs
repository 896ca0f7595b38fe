//! Rows in a form that different engines can agree on.
//!
//! Only values and their order count: not column names, list-or-scalar shape, the spelling of a
//! number, or whitespace, which pugixml drops between elements.

use std::fmt;

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use vertq::{Answer, Format, Writer};

use crate::Result;

/// Peers add in floating point where vertq is exact.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub enum Value {
    Null,
    Integer(i128),
    Float(f64),
    Text(String),
    List(Vec<Value>),
}

impl Value {
    pub fn text(text: &str) -> Self {
        let text: String = text.split_ascii_whitespace().collect();
        match (text.parse(), text.parse::<f64>()) {
            _ if text.is_empty() => Self::Null,
            (Ok(integer), _) => Self::Integer(integer),
            (_, Ok(float)) if float.is_finite() => Self::Float(float),
            _ => Self::Text(text),
        }
    }

    pub fn list(mut items: Vec<Value>) -> Self {
        if items.len() > 1 { Self::List(items) } else { items.pop().unwrap_or(Self::Null) }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let close = |a: f64, b: f64| (a - b).abs() <= TOLERANCE * a.abs().max(1.0);
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => close(*a, *b),
            (Self::Integer(a), Self::Float(b)) | (Self::Float(b), Self::Integer(a)) => {
                close(*a as f64, *b)
            }
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            _ => false,
        }
    }
}

/// The rows of an answer.
pub fn of_answer(answer: &Answer) -> Result<Vec<Value>> {
    let mut json = Vec::new();
    let mut writer = Writer::new(&mut json, Format::Json, answer.schema().clone())?;
    answer.batches().iter().try_for_each(|batch| writer.write(batch))?;
    writer.finish()?;
    Ok(serde_json::from_slice(&json)?)
}

/// The first way in which `got` differs from vertq's rows, if any.
pub fn difference(got: &[Value], wanted: &[Value]) -> Option<String> {
    let brief = |row: &Value| format!("{row:?}").chars().take(160).collect::<String>();
    match got.iter().zip(wanted).position(|(got, wanted)| got != wanted) {
        Some(at) => {
            Some(format!("row {} is {}, not {}", at + 1, brief(&got[at]), brief(&wanted[at])))
        }
        None => {
            (got.len() != wanted.len()).then(|| format!("{} rows, not {}", got.len(), wanted.len()))
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(json: D) -> std::result::Result<Self, D::Error> {
        json.deserialize_any(Loosen)
    }
}

struct Loosen;

type Visited<E> = std::result::Result<Value, E>;

impl<'de> Visitor<'de> for Loosen {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Visited<E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Visited<E> {
        Ok(Value::Text(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Visited<E> {
        Ok(Value::Integer(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Visited<E> {
        Ok(Value::Integer(value.into()))
    }

    fn visit_f64<E>(self, value: f64) -> Visited<E> {
        Ok(Value::Float(value))
    }

    fn visit_str<E>(self, value: &str) -> Visited<E> {
        Ok(Value::text(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Visited<A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<std::result::Result<_, _>>().map(Value::list)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Visited<A::Error> {
        let mut values = Vec::new();
        while let Some((IgnoredAny, value)) = fields.next_entry()? {
            values.push(value);
        }
        Ok(Value::list(values))
    }
}
