//! Atomic values as keys of hash tables.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::atomic::Atomic;
use crate::atomic_type::AtomicType;
use crate::comparing::Comparing;
use crate::decimal::Decimal;
use crate::duration::Duration;
use crate::qname::QName;

/// A key from [`Key::same`] or from [`Comparing::key`]. One table must not mix the two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key(Identity);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Identity {
    Text(Arc<str>),
    Boolean(bool),
    /// A whole number, or a decimal that no double equals, without trailing zeros.
    Exact(i128, u8),
    /// The bits of any other number.
    Double(u64),
    Promotable(Promotable),
    Instant {
        kind: AtomicType,
        zoned: bool,
        nanoseconds: i128,
    },
    Duration(Duration),
    Binary(Arc<[u8]>, AtomicType),
    QName(QName),
}

impl Key {
    /// The key of a map's entry, by `op:same-key`: numbers are not rounded, and a date with a
    /// time zone is never one without.
    pub fn same(value: &Atomic) -> Self {
        Self(match value {
            Atomic::Untyped(text) | Atomic::String(text, _) => Identity::Text(text.clone()),
            Atomic::Boolean(value) => Identity::Boolean(*value),
            Atomic::Integer(value, _) => Identity::Exact(*value, 0),
            &Atomic::Decimal(units, scale) => decimal_identity(Decimal { units, scale }.reduced()),
            Atomic::Float(value) => double_identity((*value).into()),
            Atomic::Double(value) => double_identity(*value),
            Atomic::DateTime(value, kind) => Identity::Instant {
                kind: kind.primitive(),
                zoned: value.timezone().is_some(),
                nanoseconds: value.instant(0),
            },
            Atomic::Duration(value, _) => Identity::Duration(*value),
            Atomic::Binary(bytes, kind) => Identity::Binary(bytes.clone(), *kind),
            Atomic::QName(name) => Identity::QName(name.clone()),
        })
    }
}

impl Comparing {
    /// The key for grouping and distinct values, by `deep_equal`. A join must leave out NaN.
    ///
    /// A float meets the numbers that equal it and are written with its digits: `eq` is not
    /// transitive there, so no key could follow it further.
    pub fn key(self, value: &Atomic) -> Key {
        match value {
            Atomic::Untyped(text) | Atomic::String(text, _) => match self.collation.key(text) {
                Cow::Borrowed(_) => Key::same(value),
                Cow::Owned(folded) => Key(Identity::Text(folded.into())),
            },
            Atomic::Integer(..) | Atomic::Decimal(..) | Atomic::Float(_) | Atomic::Double(_) => {
                Key(Identity::Promotable(Promotable(value.clone())))
            }
            Atomic::DateTime(moment, kind) => {
                let timezone = moment.timezone().or(Some(self.implicit_timezone));
                Key::same(&Atomic::DateTime(moment.with_timezone(timezone), *kind))
            }
            Atomic::Boolean(_) | Atomic::Duration(..) | Atomic::Binary(..) | Atomic::QName(_) => {
                Key::same(value)
            }
        }
    }
}

/// One pattern for both zeros, and one for every NaN.
fn bits(value: f64) -> u64 {
    if value.is_nan() { f64::NAN } else { value + 0.0 }.to_bits()
}

fn double_identity(value: f64) -> Identity {
    match value.fract() == 0.0 && value.abs() < i128::MAX as f64 {
        true => Identity::Exact(value as i128, 0),
        false => Identity::Double(bits(value)),
    }
}

fn decimal_identity(Decimal { units, scale }: Decimal) -> Identity {
    // A double is a 53-bit number over a power of two, so the fives of the denominator must cancel.
    let fives = 5i128.pow(scale.into());
    match scale > 0 && units % fives == 0 && (units / fives).unsigned_abs() < 1 << 53 {
        true => Identity::Double(bits((units / fives) as f64 / (1u64 << scale) as f64)),
        false => Identity::Exact(units, scale),
    }
}

/// A number that compares as in `eq`, and hashes as the nearest double.
#[derive(Clone, Debug)]
struct Promotable(Atomic);

impl Promotable {
    fn bits(&self) -> Option<u64> {
        match self.0 {
            Atomic::Float(value) if value.fract().abs() > 0.0 => value.to_string().parse().ok(),
            _ => self.0.to_f64(),
        }
        .map(bits)
    }
}

impl PartialEq for Promotable {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
            || (self.bits() == other.bits() && Comparing::default().deep_equal(&self.0, &other.0))
    }
}

impl Eq for Promotable {}

impl Hash for Promotable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}
