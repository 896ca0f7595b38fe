//! Casts between atomic types, and the promotion of a function's arguments.

use std::ops::RangeInclusive;
use std::sync::Arc;

use vertq_xml::{is_name_char, is_name_start};

use crate::atomic::Atomic;
use crate::atomic_type::AtomicType as Type;
use crate::binary::{parse_base64, parse_hex};
use crate::date_time::DateTime;
use crate::decimal::Decimal;
use crate::duration::Duration;
use crate::error::{Error, Result};
use crate::lexical::Fault;
use crate::message::excerpt;
use crate::namespace;
use crate::numeral::parse_floating;
use crate::qname::{QName, is_ncname, split_qname};
use crate::whitespace::{collapse, trim};

/// Gives the namespace of a prefix, and for the empty prefix the default namespace, if any.
pub type Resolver<'a> = &'a dyn Fn(&str) -> Option<Arc<str>>;

impl Atomic {
    /// Casts text to a type. A QName can have no prefix but `xml`.
    pub fn parse(text: &str, to: Type) -> Result<Self> {
        parse(text, to, &|_| None)
    }

    /// Casts text to the list type whose items are of the type `item`.
    pub fn parse_list(text: &str, item: Type) -> Result<Vec<Self>> {
        if trim(text).is_empty() {
            return Err(Error::coded("FORG0001", format!("a list of {item} cannot be empty")));
        }
        text.split_ascii_whitespace().map(|token| Self::parse(token, item)).collect()
    }

    /// `cast as`, where no prefix but `xml` is known.
    pub fn cast(&self, to: Type) -> Result<Self> {
        self.cast_with(to, &|_| None)
    }

    /// `cast as`.
    pub fn cast_with(&self, to: Type, resolver: Resolver) -> Result<Self> {
        let from = self.atomic_type();
        if from == to
            || (matches!(to, Type::Numeric | Type::AnyAtomicType) && from.derives_from(to))
        {
            return Ok(self.clone());
        }
        let textual = |kind: Type| matches!(kind.primitive(), Type::String | Type::UntypedAtomic);
        match (self, to.primitive()) {
            (Self::Untyped(text) | Self::String(text, _), _) if to == Type::String => {
                Ok(Self::string(text.clone()))
            }
            _ if textual(from) || textual(to) || to == Type::Error => {
                parse(&self.text(), to, resolver)
            }
            (Self::Boolean(value), _) if to.is_numeric() => {
                Self::integer(*value).cast(if to == Type::Numeric { Type::Double } else { to })
            }
            (_, Type::Boolean) if from.is_numeric() => self.effective_boolean().map(Self::Boolean),
            (_, Type::Double) => self.to_f64().map(Self::Double).ok_or_else(|| self.refusal(to)),
            (_, Type::Float) => self.to_f32().map(Self::Float).ok_or_else(|| self.refusal(to)),
            (_, Type::Decimal) => self.cast_to_exact(to),
            (Self::Duration(value, _), Type::Duration) => {
                Ok(Self::Duration(value.restricted(to), to))
            }
            (Self::DateTime(value, _), target) if has_date_cast(from.primitive(), target) => {
                if to == Type::DateTimeStamp && value.timezone().is_none() {
                    return Err(invalid(&self.text(), to));
                }
                Ok(Self::DateTime(value.restricted(to), to))
            }
            (Self::Binary(bytes, _), Type::HexBinary | Type::Base64Binary) => {
                Ok(Self::Binary(bytes.clone(), to))
            }
            _ => Err(self.refusal(to)),
        }
    }

    /// The value as an argument of the type `to`: an untyped value is cast, a number is promoted
    /// to a float or a double, and a URI to a string.
    pub fn promote(&self, to: Type) -> Result<Self> {
        let from = self.atomic_type();
        match (from.primitive(), to) {
            _ if from.derives_from(to) => Ok(self.clone()),
            (Type::UntypedAtomic, Type::QName | Type::Notation) => Err(Error::coded(
                "XPTY0117",
                format!("{} cannot become {to} without a cast", self.described()),
            )),
            (Type::UntypedAtomic, _)
            | (Type::Decimal, Type::Float | Type::Double)
            | (Type::Float, Type::Double)
            | (Type::AnyUri, Type::String) => self.cast(to),
            _ => {
                Err(Error::coded("XPTY0004", format!("expected {to}, found {}", self.described())))
            }
        }
    }

    fn cast_to_exact(&self, to: Type) -> Result<Self> {
        let decimal = match self.to_decimal() {
            Some(decimal) => decimal,
            None => {
                let value = self.to_f64().ok_or_else(|| self.refusal(to))?;
                if !value.is_finite() {
                    return Err(Error::coded("FOCA0002", format!("{to} has no value {self}")));
                }
                let value = if to == Type::Decimal { value } else { value.trunc() };
                Decimal::nearest(value).ok_or_else(|| too_large(&self.text(), to))?
            }
        };
        exact(decimal, to).ok_or_else(|| invalid(&self.text(), to))
    }

    fn refusal(&self, to: Type) -> Error {
        Error::coded("XPTY0004", format!("{} cannot be cast to {to}", self.described()))
    }
}

impl Type {
    /// The type of the items of the built-in list type with this local name.
    pub fn list_item(local: &str) -> Option<Self> {
        match local {
            "NMTOKENS" => Some(Self::NmToken),
            "IDREFS" => Some(Self::IdRef),
            "ENTITIES" => Some(Self::Entity),
            _ => None,
        }
    }

    fn integer_range(self) -> RangeInclusive<i128> {
        let signed = |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1;
        let unsigned = |bits: u32| 0..=(1 << bits) - 1;
        match self {
            Self::NonPositiveInteger => i128::MIN..=0,
            Self::NegativeInteger => i128::MIN..=-1,
            Self::NonNegativeInteger => 0..=i128::MAX,
            Self::PositiveInteger => 1..=i128::MAX,
            Self::Long => signed(64),
            Self::Int => signed(32),
            Self::Short => signed(16),
            Self::Byte => signed(8),
            Self::UnsignedLong => unsigned(64),
            Self::UnsignedInt => unsigned(32),
            Self::UnsignedShort => unsigned(16),
            Self::UnsignedByte => unsigned(8),
            _ => i128::MIN..=i128::MAX,
        }
    }

    fn is_date_or_time(self) -> bool {
        (Self::DateTime..=Self::GMonth).contains(&self)
    }
}

fn has_date_cast(from: Type, to: Type) -> bool {
    to.is_date_or_time() && (from == Type::DateTime || (from == Type::Date && to != Type::Time))
}

fn invalid(text: &str, to: Type) -> Error {
    Error::coded("FORG0001", format!("\"{}\" is not a valid {to}", excerpt(text)))
}

fn too_large(text: &str, to: Type) -> Error {
    let (code, limit) = match to.primitive() {
        _ if to.derives_from(Type::Long) || to.derives_from(Type::UnsignedLong) => {
            return invalid(text, to);
        }
        Type::Decimal if to == Type::Decimal => ("FOCA0001", ": the limit is 38 digits"),
        Type::Decimal => ("FOCA0003", ": the limit is 38 digits"),
        Type::Duration => ("FODT0002", ""),
        _ => ("FODT0001", ": a year has at most nine digits"),
    };
    Error::coded(code, format!("\"{}\" is too large for {to}{limit}", excerpt(text)))
}

/// A decimal as `xs:decimal` or as an integer type, if it is in the type's range.
fn exact(decimal: Decimal, to: Type) -> Option<Atomic> {
    if to == Type::Decimal {
        return Some(decimal.into());
    }
    let value = if decimal.scale == 0 { decimal.units } else { decimal.truncated() };
    to.integer_range().contains(&value).then_some(Atomic::Integer(value, to))
}

fn parse(whole_text: &str, to: Type, resolver: Resolver) -> Result<Atomic> {
    let text = trim(whole_text);
    let valid = |value: Option<Atomic>| value.ok_or(Fault::Form);
    let binary = |bytes: Vec<u8>| Atomic::Binary(bytes.into(), to);
    let parsed = match to.primitive() {
        Type::UntypedAtomic | Type::AnyAtomicType => Ok(Atomic::untyped(whole_text)),
        Type::String | Type::AnyUri => valid(parse_string(whole_text, to)),
        Type::Boolean => match text {
            "true" | "1" => Ok(Atomic::Boolean(true)),
            "false" | "0" => Ok(Atomic::Boolean(false)),
            _ => Err(Fault::Form),
        },
        Type::Decimal => parse_exact(text, to),
        Type::Float => valid(parse_floating(text).map(Atomic::Float)),
        Type::Double | Type::Numeric => valid(parse_floating(text).map(Atomic::Double)),
        Type::Duration => Duration::parse(text, to).map(|value| Atomic::Duration(value, to)),
        Type::HexBinary => valid(parse_hex(text).map(binary)),
        Type::Base64Binary => valid(parse_base64(text).map(binary)),
        Type::QName => return parse_qname(text, resolver),
        Type::Notation => return Err(Error::coded("XPST0080", "nothing is cast to xs:NOTATION")),
        Type::Error => Err(Fault::Form),
        _ => DateTime::parse(text, to).map(|value| Atomic::DateTime(value, to)),
    };
    parsed.map_err(|fault| match fault {
        Fault::Form => invalid(whole_text, to),
        Fault::Range => too_large(text, to),
    })
}

fn parse_exact(text: &str, to: Type) -> Result<Atomic, Fault> {
    let size = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = size.bytes().filter(u8::is_ascii_digit).count();
    let points = usize::from(to == Type::Decimal && size.contains('.'));
    if digits == 0 || digits + points != size.len() {
        return Err(Fault::Form);
    }
    exact(Decimal::read(text).ok_or(Fault::Range)?, to).ok_or(Fault::Form)
}

fn parse_string(text: &str, to: Type) -> Option<Atomic> {
    let text = match to {
        Type::String => text.into(),
        Type::NormalizedString => text.replace(['\t', '\n', '\r'], " ").into(),
        _ => collapse(text),
    };
    let valid = match to {
        Type::Language => text.split('-').enumerate().all(|(index, tag)| {
            let allowed =
                |byte: u8| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit());
            (1..=8).contains(&tag.len()) && tag.bytes().all(allowed)
        }),
        Type::NmToken => !text.is_empty() && text.chars().all(is_name_char),
        Type::Name => text.starts_with(is_name_start) && text.chars().all(is_name_char),
        _ => !to.derives_from(Type::NcName) || is_ncname(&text),
    };
    valid.then(|| Atomic::String(text.into(), to))
}

fn parse_qname(text: &str, resolver: Resolver) -> Result<Atomic> {
    let (prefix, local) = split_qname(text).ok_or_else(|| invalid(text, Type::QName))?;
    let uri = match (prefix, resolver(prefix)) {
        (_, Some(uri)) => uri,
        ("", None) => "".into(),
        ("xml", None) => namespace::XML.into(),
        (_, None) => {
            let message = format!("the prefix of \"{}\" is not declared", excerpt(text));
            return Err(Error::coded("FONS0004", message));
        }
    };
    Ok(Atomic::QName(QName::new(&uri, prefix, local)))
}
