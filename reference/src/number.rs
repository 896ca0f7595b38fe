//! Numbers: exact decimals while they fit 128 bits, else floating point.

use std::cmp::Ordering;
use std::fmt;

use crate::tree::trim;

#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// `digits` / 10^`scale`, with no trailing zero after the point.
    Exact {
        digits: i128,
        scale: u32,
    },
    Float(f64),
}

use Number::{Exact, Float};

impl Number {
    pub const NAN: Number = Float(f64::NAN);

    pub fn whole(count: usize) -> Number {
        Exact { digits: count as i128, scale: 0 }
    }

    fn exact(mut digits: i128, mut scale: u32) -> Number {
        while scale > 0 && digits % 10 == 0 {
            digits /= 10;
            scale -= 1;
        }
        Exact { digits, scale }
    }

    /// The number that `text` spells. XPath 1.0 has no plus sign, no exponent and only floats.
    pub fn parse(text: &str, strict: bool) -> Option<Number> {
        let text = trim(text);
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent)),
            None => (text, None),
        };
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let float = Float(text.parse().ok()?);
        if strict {
            return (exponent.is_none() && !text.starts_with('+')).then_some(float);
        }
        match mantissa.replace('.', "").parse() {
            Ok(digits) if exponent.is_none() => Some(Number::exact(digits, fraction.len() as u32)),
            _ => Some(float),
        }
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Exact { digits, scale: 0 } => digits as f64,
            // Parsing rounds once; dividing by a power of ten could round twice.
            Exact { digits, scale } => format!("{digits}e-{scale}").parse().unwrap_or(f64::NAN),
            Float(value) => value,
        }
    }

    pub fn to_i64(self) -> Option<i64> {
        match self {
            Exact { digits, scale: 0 } => digits.try_into().ok(),
            _ => None,
        }
    }

    /// Both numbers' digits at one scale, if both are exact and fit.
    fn aligned(self, other: Number) -> Option<(i128, i128, u32)> {
        let (
            Exact { digits: left, scale: left_scale },
            Exact { digits: right, scale: right_scale },
        ) = (self, other)
        else {
            return None;
        };
        let scale = left_scale.max(right_scale);
        let widen = |digits: i128, from| digits.checked_mul(10i128.checked_pow(scale - from)?);
        Some((widen(left, left_scale)?, widen(right, right_scale)?, scale))
    }

    fn combine(
        self,
        other: Number,
        exact: fn(i128, i128) -> Option<i128>,
        float: fn(f64, f64) -> f64,
    ) -> Number {
        self.aligned(other)
            .and_then(|(left, right, scale)| Some(Number::exact(exact(left, right)?, scale)))
            .unwrap_or_else(|| Float(float(self.to_f64(), other.to_f64())))
    }

    pub fn plus(self, other: Number) -> Number {
        self.combine(other, i128::checked_add, |left, right| left + right)
    }

    pub fn minus(self, other: Number) -> Number {
        self.combine(other, i128::checked_sub, |left, right| left - right)
    }

    pub fn modulo(self, other: Number) -> Number {
        self.combine(other, i128::checked_rem, |left, right| left % right)
    }

    pub fn times(self, other: Number) -> Number {
        if let (
            Exact { digits: left, scale: left_scale },
            Exact { digits: right, scale: right_scale },
        ) = (self, other)
            && let Some(digits) = left.checked_mul(right)
        {
            return Number::exact(digits, left_scale + right_scale);
        }
        Float(self.to_f64() * other.to_f64())
    }

    pub fn over(self, other: Number) -> Number {
        Float(self.to_f64() / other.to_f64())
    }

    pub fn negated(self) -> Number {
        self.times(Exact { digits: -1, scale: 0 })
    }

    pub fn floor(self) -> Number {
        match self.aligned(Number::whole(1)) {
            Some((digits, one, _)) => Number::exact(digits.div_euclid(one), 0),
            None => Float(self.to_f64().floor()),
        }
    }

    pub fn ceiling(self) -> Number {
        self.negated().floor().negated()
    }

    /// The nearest integer; a half goes up.
    pub fn round(self) -> Number {
        let half = Exact { digits: 5, scale: 1 };
        match self.minus(self.floor()).compare(half) {
            Some(Ordering::Less) => self.floor(),
            _ => self.ceiling(),
        }
    }

    /// None if either is NaN.
    pub fn compare(self, other: Number) -> Option<Ordering> {
        match self.aligned(other) {
            Some((left, right, _)) => Some(left.cmp(&right)),
            None => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }

    pub fn sum(numbers: &[Number]) -> Number {
        numbers.iter().fold(Number::whole(0), |total, &number| total.plus(number))
    }

    /// NaN if there are no numbers.
    pub fn mean(numbers: &[Number]) -> Number {
        Number::sum(numbers).over(Number::whole(numbers.len()))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Exact { digits, scale: 0 } => write!(out, "{digits}"),
            Exact { digits, scale } => {
                let padded = format!("{:01$}", digits.unsigned_abs(), scale as usize + 1);
                let (whole, fraction) = padded.split_at(padded.len() - scale as usize);
                write!(out, "{}{whole}.{fraction}", if digits < 0 { "-" } else { "" })
            }
            Float(f64::INFINITY) => write!(out, "Infinity"),
            Float(f64::NEG_INFINITY) => write!(out, "-Infinity"),
            Float(0.0) => write!(out, "0"),
            Float(value) => write!(out, "{value}"),
        }
    }
}
