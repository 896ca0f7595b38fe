//! How many digits a result can have, which decides the type of its column.

use vertq_values::{Arithmetic, MAX_DIGITS, ValueType};

/// Any integer of this many digits fits 64 bits.
const INT64_DIGITS: u16 = 18;

/// A type, with a bound on the digits before the point if it is an exact number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numeric {
    pub value_type: ValueType,
    pub whole_digits: u16,
}

impl Numeric {
    pub const FLOAT: Self = Self::other(ValueType::Float);

    pub const fn other(value_type: ValueType) -> Self {
        Self { value_type, whole_digits: 0 }
    }

    pub fn exact(whole_digits: u16, scale: u16) -> Self {
        let value_type = match scale {
            0 if whole_digits <= INT64_DIGITS => ValueType::Integer,
            _ if whole_digits + scale <= MAX_DIGITS.into() => {
                ValueType::Decimal { scale: scale as u8 }
            }
            _ => ValueType::Float,
        };
        Self { value_type, whole_digits }
    }

    /// As [`Self::exact`], but a decimal even if it has no places.
    pub fn decimal(whole_digits: u16, scale: u16) -> Self {
        match Self::exact(whole_digits, scale) {
            own if own.value_type == ValueType::Integer => {
                Self { value_type: ValueType::Decimal { scale: 0 }, ..own }
            }
            own => own,
        }
    }

    /// The type that holds the numbers of both.
    pub fn or(self, other: Self) -> Self {
        let whole_digits = self.whole_digits.max(other.whole_digits);
        match (self.scale(), other.scale()) {
            _ if self.value_type == other.value_type => Self { whole_digits, ..self },
            (Some(left), Some(right)) => Self::decimal(whole_digits, left.max(right)),
            _ => Self::FLOAT,
        }
    }

    /// The type of a count that is at most `most`.
    pub fn count(most: u64) -> Self {
        Self::exact(most.checked_ilog10().map_or(1, |log| log as u16 + 1), 0)
    }

    /// `None` unless it is an exact number.
    pub fn scale(self) -> Option<u16> {
        match self.value_type {
            ValueType::Integer => Some(0),
            ValueType::Decimal { scale } => Some(scale.into()),
            _ => None,
        }
    }

    /// With `more` digits before the point, and perhaps another scale.
    pub fn with_digits(self, more: u16, scale: Option<u16>) -> Self {
        let exact = |own| Self::exact(self.whole_digits + more, scale.unwrap_or(own));
        self.scale().map_or(Self::FLOAT, exact)
    }

    pub fn combined(self, operator: Arithmetic, other: Self) -> Self {
        let (Some(left), Some(right)) = (self.scale(), other.scale()) else { return Self::FLOAT };
        let widest = self.whole_digits.max(other.whole_digits);
        match operator {
            Arithmetic::Add | Arithmetic::Subtract => Self::exact(widest + 1, left.max(right)),
            Arithmetic::Multiply => {
                Self::exact(self.whole_digits + other.whole_digits, left + right)
            }
            Arithmetic::Modulo => Self::exact(widest, left.max(right)),
            Arithmetic::Divide | Arithmetic::IntegerDivide => Self::FLOAT,
        }
    }
}
