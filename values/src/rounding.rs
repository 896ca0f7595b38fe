//! The operations on one number: its sign, its size and rounding.

use crate::atomic::Atomic;
use crate::atomic_type::AtomicType;
use crate::decimal::{Decimal, Rounding};
use crate::digits::Digits;
use crate::error::{Error, Result};

impl Rounding {
    /// Rounds the exact value of a double to a multiple of `10^-precision`.
    #[inline]
    pub fn double(self, value: f64, precision: i64) -> f64 {
        match (self, precision) {
            (Self::Floor, 0) => value.floor(),
            (Self::Ceiling, 0) => value.ceil(),
            (Self::HalfEven, 0) => value.round_ties_even(),
            (Self::HalfUp, 0) if value.fract() == -0.5 => value.ceil(),
            (Self::HalfUp, 0) => value.round(),
            _ => self.double_at_place(value, precision),
        }
    }

    fn double_at_place(self, value: f64, precision: i64) -> f64 {
        if !value.is_finite() || (precision > 0 && value.fract() == 0.0) {
            return value;
        }
        if matches!(self, Self::HalfUp | Self::HalfEven) && (1..=18).contains(&precision) {
            let power = 10i64.pow(precision as u32) as f64;
            let scaled = value * power;
            // Far from a tie, the product's own rounding cannot change the result.
            if scaled.abs() < 1e12 && (scaled.fract().abs() - 0.5).abs() > 1e-3 {
                return scaled.round() / power;
            }
        }
        // No double has more significant digits than this.
        Digits::read(&format!("{value:.767e}")).rounded(precision, self).to_f64()
    }
}

impl Atomic {
    /// Unary `+`: the number itself, and an untyped value as a double.
    pub fn plus(&self) -> Result<Self> {
        match self {
            Self::Untyped(text) => Self::parse(text, AtomicType::Double),
            Self::Integer(value, _) => Ok(Self::integer(*value)),
            Self::Decimal(..) | Self::Float(_) | Self::Double(_) => Ok(self.clone()),
            _ => Err(Error::coded("XPTY0004", format!("{} is not a number", self.described()))),
        }
    }

    pub fn negate(&self) -> Result<Self> {
        Ok(match self.plus()? {
            Self::Integer(value, kind) => Self::Integer(value.saturating_neg(), kind),
            Self::Decimal(units, scale) => Self::Decimal(units.saturating_neg(), scale),
            Self::Float(value) => Self::Float(-value),
            Self::Double(value) => Self::Double(-value),
            other => other,
        })
    }

    pub fn abs(&self) -> Result<Self> {
        let number = self.plus()?;
        let negative = match number {
            Self::Integer(units, _) | Self::Decimal(units, _) => units < 0,
            _ => number.to_f64().is_some_and(f64::is_sign_negative),
        };
        if negative { number.negate() } else { Ok(number) }
    }

    /// The number rounded to a multiple of `10^-precision`, in its own type.
    pub fn round(&self, precision: i64, rounding: Rounding) -> Result<Self> {
        let exact = |units, scale| {
            Decimal { units, scale }.rounded(precision, rounding).ok_or_else(|| {
                Error::coded("FOAR0002", format!("{self} rounds to more than 38 digits"))
            })
        };
        Ok(match self.plus()? {
            Self::Integer(value, _) => Self::integer(exact(value, 0)?.units),
            Self::Decimal(units, scale) => exact(units, scale)?.into(),
            Self::Float(value) => Self::Float(rounding.double(value.into(), precision) as f32),
            Self::Double(value) => Self::Double(rounding.double(value, precision)),
            other => other,
        })
    }
}
