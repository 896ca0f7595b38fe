//! The atomic value.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::atomic_type::AtomicType;
use crate::binary::{write_base64, write_hex};
use crate::date_time::DateTime;
use crate::decimal::Decimal;
use crate::duration::Duration;
use crate::error::{Error, Result};
use crate::message::excerpt;
use crate::number::Number;
use crate::numeral::{write_decimal, write_double, write_float};
use crate::qname::QName;

/// An atomic value with its type. `==` compares the representation, not as XQuery does.
#[derive(Clone, Debug, PartialEq)]
pub enum Atomic {
    Untyped(Arc<str>),
    /// Also `xs:anyURI`.
    String(Arc<str>, AtomicType),
    Boolean(bool),
    Integer(i128, AtomicType),
    /// `units / 10^scale`, of up to 38 digits.
    Decimal(i128, u8),
    Float(f32),
    Double(f64),
    /// Also dates, times and the `g` types.
    DateTime(DateTime, AtomicType),
    Duration(Duration, AtomicType),
    Binary(Arc<[u8]>, AtomicType),
    QName(QName),
}

const _: () = assert!(size_of::<Atomic>() <= 32);

impl Atomic {
    pub fn string(text: impl Into<Arc<str>>) -> Self {
        Self::String(text.into(), AtomicType::String)
    }

    pub fn untyped(text: impl Into<Arc<str>>) -> Self {
        Self::Untyped(text.into())
    }

    pub fn uri(text: impl Into<Arc<str>>) -> Self {
        Self::String(text.into(), AtomicType::AnyUri)
    }

    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Integer(value.into(), AtomicType::Integer)
    }

    pub fn atomic_type(&self) -> AtomicType {
        match self {
            Self::Untyped(_) => AtomicType::UntypedAtomic,
            Self::Boolean(_) => AtomicType::Boolean,
            Self::Decimal(..) => AtomicType::Decimal,
            Self::Float(_) => AtomicType::Float,
            Self::Double(_) => AtomicType::Double,
            Self::QName(_) => AtomicType::QName,
            Self::String(_, kind)
            | Self::Integer(_, kind)
            | Self::DateTime(_, kind)
            | Self::Duration(_, kind)
            | Self::Binary(_, kind) => *kind,
        }
    }

    /// The text of a string, a URI or an untyped value.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Untyped(text) | Self::String(text, _) => Some(text),
            _ => None,
        }
    }

    /// The string value, borrowed where the value is text.
    pub fn text(&self) -> Cow<'_, str> {
        self.as_str().map(Cow::Borrowed).unwrap_or_else(|| {
            let mut text = String::new();
            self.write(&mut text);
            Cow::Owned(text)
        })
    }

    /// The value of a number of any type.
    pub fn to_number(&self) -> Option<Number> {
        match *self {
            Self::Integer(units, _) => Some(Number::Exact { units, scale: 0 }),
            Self::Decimal(units, scale) => Some(Number::Exact { units, scale }),
            Self::Float(value) => Some(Number::Float(value.into())),
            Self::Double(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    /// A number of any type as a double. Text is not read.
    pub fn to_f64(&self) -> Option<f64> {
        self.to_number().map(Number::to_f64)
    }

    pub(crate) fn to_decimal(&self) -> Option<Decimal> {
        match *self {
            Self::Integer(units, _) => Some(Decimal::whole(units)),
            Self::Decimal(units, scale) => Some(Decimal { units, scale }),
            _ => None,
        }
    }

    /// A number of any type as a float, rounded once.
    pub(crate) fn to_f32(&self) -> Option<f32> {
        match *self {
            Self::Integer(value, _) => Some(value as f32),
            Self::Decimal(..) => self.text().parse().ok(),
            _ => self.to_f64().map(|value| value as f32),
        }
    }

    pub fn effective_boolean(&self) -> Result<bool> {
        match self {
            Self::Boolean(value) => Ok(*value),
            Self::Untyped(text) | Self::String(text, _) => Ok(!text.is_empty()),
            Self::Integer(units, _) | Self::Decimal(units, _) => Ok(*units != 0),
            Self::Float(value) => Ok(value.abs() > 0.0),
            Self::Double(value) => Ok(value.abs() > 0.0),
            Self::DateTime(..) | Self::Duration(..) | Self::Binary(..) | Self::QName(_) => Err(
                Error::coded("FORG0006", format!("{} is neither true nor false", self.described())),
            ),
        }
    }

    pub fn is_nan(&self) -> bool {
        self.to_number().is_some_and(Number::is_nan)
    }

    /// Appends the string value.
    pub fn write(&self, out: &mut String) {
        match self {
            Self::Untyped(text) | Self::String(text, _) => out.push_str(text),
            Self::Boolean(value) => out.push_str(if *value { "true" } else { "false" }),
            Self::Integer(value, _) => write_decimal(*value, 0, out),
            Self::Decimal(units, scale) => write_decimal(*units, *scale, out),
            Self::Float(value) => write_float(*value, out),
            Self::Double(value) => write_double(*value, out),
            Self::DateTime(value, kind) => value.write(*kind, out),
            Self::Duration(value, kind) => value.write(*kind, out),
            Self::Binary(bytes, AtomicType::HexBinary) => write_hex(bytes, out),
            Self::Binary(bytes, _) => write_base64(bytes, out),
            Self::QName(name) => out.push_str(&name.to_string()),
        }
    }

    /// The value and its type for a message: `xs:integer("1")`.
    pub fn described(&self) -> String {
        format!("{}(\"{}\")", self.atomic_type(), excerpt(&self.text()))
    }
}

/// The string value.
impl fmt::Display for Atomic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

impl From<Decimal> for Atomic {
    fn from(decimal: Decimal) -> Self {
        Self::Decimal(decimal.units, decimal.scale)
    }
}

impl From<Number> for Atomic {
    fn from(number: Number) -> Self {
        match number {
            Number::Exact { units, scale: 0 } => Self::integer(units),
            Number::Exact { units, scale } => Self::Decimal(units, scale),
            Number::Float(value) => Self::Double(value),
        }
    }
}
