//! JSON as maps and arrays.

use std::sync::Arc;

use vertq_semantic::runtime::Runtime;
use vertq_values::{Atomic, Result};

use super::escapes::Escapes;
use super::reader::{Duplicates, Reader, Token};
use crate::containers::Keys;
use crate::item::{Array, Item, MapBuilder, Value};

enum Open {
    /// With the slot of the last key, unless its value is to be dropped.
    Object(MapBuilder, Option<usize>),
    Array(Vec<Value>),
}

/// `None` for `null`.
pub fn to_items(
    runtime: &Runtime,
    text: &str,
    duplicates: Duplicates,
    escapes: &Escapes<'_>,
) -> Result<Option<Item>> {
    /// How often the memory is looked at, in tokens.
    const STRIDE: usize = 1 << 20;
    let (mut reader, mut open, mut whole) = (Reader::new(text), Vec::new(), Value::Empty);
    // The objects at one depth mostly have the same keys, and then share them.
    let mut last_keys: Vec<Arc<Keys>> = Vec::new();
    let mut tokens = 0;
    while let Some(token) = reader.token()? {
        tokens += 1;
        if tokens % STRIDE == 0 {
            runtime.check_cancelled();
            runtime.check_fits(tokens, 2 * size_of::<Value>(), "JSON values")?;
        }
        let value = match token {
            Token::OpenObject => {
                open.push(Open::Object(MapBuilder::default(), None));
                continue;
            }
            Token::OpenArray => {
                open.push(Open::Array(Vec::new()));
                continue;
            }
            Token::Key(written) => {
                let Some(Open::Object(object, slot)) = open.last_mut() else { continue };
                let key = Atomic::string(escapes.read(written)?);
                *slot = match (object.find(&key), duplicates) {
                    (None, _) => {
                        object.push(key, Value::Empty);
                        Some(object.values.len() - 1)
                    }
                    (_, Duplicates::Reject) => return Err(reader.duplicate(written)),
                    (known, _) => known.filter(|_| duplicates == Duplicates::Last),
                };
                continue;
            }
            Token::Close => match open.pop() {
                Some(Open::Object(object, _)) => {
                    last_keys.resize_with(last_keys.len().max(open.len() + 1), Arc::default);
                    Value::One(object.finish_like(&mut last_keys[open.len()]).into())
                }
                Some(Open::Array(members)) => Value::One(Array::from_iter(members).into()),
                None => Value::Empty,
            },
            Token::String(written) => Atomic::string(escapes.read(written)?).into(),
            Token::Number(digits) => Atomic::Double(digits.parse().unwrap_or(f64::NAN)).into(),
            Token::Boolean(value) => Atomic::Boolean(value).into(),
            Token::Null => Value::Empty,
        };
        match open.last_mut() {
            Some(Open::Object(object, Some(slot))) => object.values[*slot] = value,
            Some(Open::Object(_, None)) => {}
            Some(Open::Array(members)) => members.push(value),
            None => whole = value,
        }
    }
    Ok(whole.first().cloned())
}
