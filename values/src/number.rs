use std::cmp::Ordering;
use std::fmt;

use crate::whitespace::trim;

/// The digits that an exact number can hold, as in Arrow's Decimal128.
pub const MAX_DIGITS: u8 = 38;

const POWERS: [i128; MAX_DIGITS as usize + 1] = {
    let mut powers = [1; MAX_DIGITS as usize + 1];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

pub fn power_of_ten(exponent: u8) -> Option<i128> {
    POWERS.get(usize::from(exponent)).copied()
}

/// A number: exact where it was written without an exponent, and NaN where there is none.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// `units / 10^scale`
    Exact {
        units: i128,
        scale: u8,
    },
    Float(f64),
}

impl Number {
    pub const NAN: Self = Self::Float(f64::NAN);

    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Exact { units: value.into(), scale: 0 }
    }

    /// Reads `[+-] digits [. digits] [e [+-] digits]`, between optional whitespace.
    pub fn parse(text: &str) -> Self {
        let text = trim(text);
        let (negative, digits) = match text.as_bytes() {
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] => (false, rest),
            all => (false, all),
        };
        let (mut units, mut point, mut count) = (0u64, None, 0usize);
        for &byte in digits {
            match byte {
                b'0'..=b'9' => {
                    units = units.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
                    count += 1;
                }
                b'.' if point.is_none() => point = Some(count),
                b'e' | b'E' if count > 0 => return text.parse().map_or(Self::NAN, Self::Float),
                _ => return Self::NAN,
            }
        }
        let scale = count - point.unwrap_or(count);
        let units = match count {
            0 => return Self::NAN,
            1..=19 => Some(i128::from(units)),
            _ => long_units(digits).filter(|_| scale <= usize::from(MAX_DIGITS)),
        };
        match units {
            Some(units) => {
                Self::Exact { units: if negative { -units } else { units }, scale: scale as u8 }
            }
            None => text.parse().map_or(Self::NAN, Self::Float),
        }
    }

    /// XPath 1.0's `number()`: a double, written without a plus sign or an exponent.
    pub fn parse_strict(text: &str) -> Self {
        let text = trim(text);
        let digits = text.strip_prefix('-').unwrap_or(text);
        if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
            text.parse().map_or(Self::NAN, Self::Float)
        } else {
            Self::NAN
        }
    }

    pub fn is_nan(self) -> bool {
        matches!(self, Self::Float(value) if value.is_nan())
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Self::Float(value) => value,
            Self::Exact { units, scale: 0 } => units as f64,
            // Both operands are exact doubles here, so the quotient is correctly rounded.
            Self::Exact { units, scale } if units.unsigned_abs() < 1 << 53 && scale <= 18 => {
                units as i64 as f64 / POWERS[usize::from(scale)] as i64 as f64
            }
            Self::Exact { .. } => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    /// The number in units of `10^-scale`, if that loses nothing.
    pub fn units_at(self, scale: u8) -> Option<i128> {
        match self {
            Self::Exact { units, scale: own } if own == scale => Some(units),
            Self::Exact { units, scale: own } if own < scale => {
                units.checked_mul(power_of_ten(scale - own)?)
            }
            Self::Exact { units, scale: own } => {
                let divisor = power_of_ten(own - scale)?;
                (units % divisor == 0).then(|| units / divisor)
            }
            Self::Float(_) => self.to_exact()?.units_at(scale),
        }
    }

    /// A double as the shortest decimal that reads back as it.
    pub fn to_exact(self) -> Option<Self> {
        match self {
            Self::Exact { .. } => Some(self),
            Self::Float(value) => {
                Some(Self::parse(&value.to_string())).filter(|n| matches!(n, Self::Exact { .. }))
            }
        }
    }

    /// The same number without trailing zeros after the point.
    pub fn reduced(self) -> Self {
        let Self::Exact { mut units, mut scale } = self else { return self };
        while scale > 0 && units % 10 == 0 {
            units /= 10;
            scale -= 1;
        }
        Self::Exact { units, scale }
    }

    /// `None` if either is NaN.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let (Self::Exact { units: a, scale: left }, Self::Exact { units: b, scale: right }) =
            (self, other)
        else {
            return self.to_f64().partial_cmp(&other.to_f64());
        };
        let scale = left.max(right);
        // Only the side with the smaller scale can overflow, and then it is the larger in size.
        Some(match (self.units_at(scale), other.units_at(scale)) {
            (Some(a), Some(b)) => a.cmp(&b),
            (None, _) => a.cmp(&0),
            (_, None) => 0.cmp(&b),
        })
    }
}

fn long_units(digits: &[u8]) -> Option<i128> {
    let mut digits = digits.iter().filter(|byte| byte.is_ascii_digit());
    let units = digits
        .try_fold(0i128, |units, byte| units.checked_mul(10)?.checked_add((byte - b'0').into()))?;
    (units < POWERS[usize::from(MAX_DIGITS)]).then_some(units)
}

/// XPath's `string()` of a number.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reduced() {
            Self::Exact { units, scale: 0 } => write!(f, "{units}"),
            Self::Exact { units, scale } => {
                let divisor = POWERS[usize::from(scale)].unsigned_abs();
                let (size, width) = (units.unsigned_abs(), usize::from(scale));
                let sign = if units < 0 { "-" } else { "" };
                write!(f, "{sign}{}.{:0width$}", size / divisor, size % divisor)
            }
            Self::Float(f64::INFINITY) => f.write_str("Infinity"),
            Self::Float(f64::NEG_INFINITY) => f.write_str("-Infinity"),
            Self::Float(0.0) => f.write_str("0"),
            Self::Float(value) => write!(f, "{value}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_writes_numbers() {
        for (text, written) in [
            (" +7 ", "7"),
            ("-0.50", "-0.5"),
            (".5", "0.5"),
            ("5.", "5"),
            ("1.5e3", "1500"),
            ("9007199254740993", "9007199254740993"),
            ("123456789012345678901234567890.1", "123456789012345678901234567890.1"),
        ] {
            assert_eq!(Number::parse(text).to_string(), written);
        }
        for text in ["", ".", "-", "1e", "e5", "1.2.3", "37,77", "inf", "NaN", "1 2"] {
            assert!(Number::parse(text).is_nan(), "{text}");
        }
        assert!(Number::parse_strict("+7").is_nan() && Number::parse_strict("1e3").is_nan());
    }

    #[test]
    fn compares_exactly_across_scales() {
        let order = |a, b| Number::parse(a).compare(Number::parse(b));
        assert_eq!(order("9007199254740993", "9007199254740992"), Some(Ordering::Greater));
        assert_eq!(order("1.50", "1.5"), Some(Ordering::Equal));
        let (huge, tiny) = ("-99999999999999999999999999999999", "0.00000000000000000001");
        assert_eq!(order(huge, tiny), Some(Ordering::Less));
        assert_eq!(order("x", "1"), None);
    }
}
