//! What a container may hold. A function with a parameter such as `map(xs:string, xs:integer)`
//! would otherwise test every entry on every call.

use std::ops::BitOr;

use vertq_syntax::{ItemType, KindTest, SequenceType};
use vertq_values::AtomicType;

use super::value::Value;

/// A set of kinds of sequence. Its low bits stand for one value of each atomic type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kinds(u64);

pub trait Kinded: Clone {
    fn kind(&self) -> Kinds;
}

const _: () = assert!(AtomicType::ALL.len() <= 58);

impl Kinds {
    pub const NODE: Self = Self(1 << 58);
    pub const MAP: Self = Self(1 << 59);
    pub const ARRAY: Self = Self(1 << 60);
    pub const FUNCTION: Self = Self(1 << 61);
    const EMPTY: Self = Self(1 << 62);
    const MANY: Self = Self(1 << 63);

    #[inline]
    pub fn atomic(kind: AtomicType) -> Self {
        Self(1 << kind as u32)
    }

    #[inline]
    pub(super) fn of<'a, T: Kinded + 'static>(
        values: impl IntoIterator<Item = &'a Value<T>>,
    ) -> Self {
        let of_value = |value: &Value<T>| match value {
            Value::Empty => Self::EMPTY,
            Value::One(item) => item.kind(),
            Value::Many(..) => Self::MANY,
        };
        values.into_iter().map(of_value).fold(Self::default(), BitOr::bitor)
    }

    /// Whether every sequence of these kinds is sure to have the type.
    pub fn are_all(self, wanted: &SequenceType) -> bool {
        let SequenceType::Of(item, occurrence) = wanted else { return false };
        let allowed = match item {
            ItemType::Item => Self(!(Self::EMPTY | Self::MANY).0),
            ItemType::Atomic(base) => {
                let held =
                    AtomicType::ALL.iter().filter(|&&kind| self.0 & Self::atomic(kind).0 != 0);
                let derived = held.filter(|kind| kind.derives_from(*base));
                derived.map(|&kind| Self::atomic(kind)).fold(Self::default(), BitOr::bitor)
            }
            ItemType::Node(KindTest::Node) => Self::NODE,
            ItemType::Map(None) => Self::MAP,
            ItemType::Array(None) => Self::ARRAY,
            ItemType::Function(None) => Self::MAP | Self::ARRAY | Self::FUNCTION,
            _ => return false,
        };
        let allowed = if occurrence.allows_empty() { allowed | Self::EMPTY } else { allowed };
        self.0 & !allowed.0 == 0
    }
}

impl BitOr for Kinds {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
