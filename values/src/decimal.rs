//! Exact arithmetic on decimals of up to 38 digits. A result with more is rounded to fit, and is
//! `None` if its whole part does not.

use ethnum::I256;

use crate::number::{MAX_DIGITS, Number, power_of_ten};

const LIMIT: u128 = 10u128.pow(MAX_DIGITS as u32);

/// The places that a quotient keeps at least.
const QUOTIENT_PLACES: u32 = 18;

/// Which way a value between two others goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    /// To the nearest, and a half toward positive infinity, as `fn:round`.
    HalfUp,
    HalfEven,
}

impl Rounding {
    /// Whether an inexact value goes away from zero. `rest` is how the part cut off compares with
    /// a half, and `odd` tells of the last digit kept.
    pub(crate) fn grows(self, negative: bool, rest: std::cmp::Ordering, odd: bool) -> bool {
        match self {
            Self::Floor => negative,
            Self::Ceiling => !negative,
            Self::HalfUp => rest.is_gt() || (rest.is_eq() && !negative),
            Self::HalfEven => rest.is_gt() || (rest.is_eq() && odd),
        }
    }

    /// The multiple of a positive `step` that `value` goes to. Their sizes must add up in 64 bits.
    #[inline]
    pub fn to_multiple(self, value: i64, step: i64) -> i64 {
        let (quotient, rest) = (value / step, (value % step).abs());
        let grows = rest != 0 && self.grows(value < 0, rest.cmp(&(step - rest)), quotient % 2 != 0);
        (quotient + i64::from(grows) * value.signum()) * step
    }

    pub(crate) fn divide(self, dividend: I256, divisor: I256) -> I256 {
        let (quotient, remainder) = dividend.div_rem(divisor);
        let negative = (dividend < 0) != (divisor < 0);
        let rest = remainder.abs().cmp(&(divisor.abs() - remainder.abs()));
        if remainder != 0 && self.grows(negative, rest, quotient.as_u8() & 1 == 1) {
            quotient + if negative { -1 } else { 1 }
        } else {
            quotient
        }
    }
}

/// `units / 10^scale`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub units: i128,
    pub scale: u8,
}

#[inline]
pub fn fits(units: i128) -> bool {
    units.unsigned_abs() < LIMIT
}

fn wide_power(exponent: u32) -> I256 {
    match u8::try_from(exponent).ok().and_then(power_of_ten) {
        Some(power) => I256::new(power),
        None => I256::new(10).pow(exponent),
    }
}

fn digit_count(units: i128) -> u32 {
    units.unsigned_abs().checked_ilog10().map_or(0, |log| log + 1)
}

impl Decimal {
    pub fn whole(units: i128) -> Self {
        Self { units, scale: 0 }
    }

    /// Reads `[+-] digits [. digits]`, which the caller has checked.
    pub fn read(text: &str) -> Option<Self> {
        if let Number::Exact { units, scale } = Number::parse(text) {
            return Some(Self { units, scale });
        }
        let digits = text.trim_start_matches(['+', '-', '0']);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let places = usize::from(MAX_DIGITS).checked_sub(whole.len())?;
        // One digit past those that fit, and whether any follow it, decide the rounding.
        let (kept, rest) = fraction.split_at(fraction.len().min(places + 1));
        let sticky = [b'0' + u8::from(rest.bytes().any(|digit| digit != b'0'))];
        let digits = whole.bytes().chain(kept.bytes()).chain(sticky);
        let size = digits.fold(I256::ZERO, |size, digit| size * 10 + i128::from(digit - b'0'));
        Self::fitted(if text.starts_with('-') { -size } else { size }, kept.len() as u32 + 1)
    }

    /// The decimal nearest to a finite double.
    pub fn nearest(value: f64) -> Option<Self> {
        if value.fract() == 0.0 {
            return Some(value as i128).filter(|units| fits(*units)).map(Self::whole);
        }
        Self::read(&format!("{value:.60}")).map(Self::reduced)
    }

    fn fitted(units: I256, scale: u32) -> Option<Self> {
        let least = scale.saturating_sub(MAX_DIGITS.into());
        (least..=scale).find_map(|dropped| {
            let kept = match dropped {
                0 => units,
                _ => Rounding::HalfEven.divide(units, wide_power(dropped)),
            };
            let units = i128::try_from(kept).ok().filter(|units| fits(*units))?;
            Some(Self { units, scale: (scale - dropped) as u8 })
        })
    }

    pub fn to_number(self) -> Number {
        Number::Exact { units: self.units, scale: self.scale }
    }

    pub fn reduced(self) -> Self {
        match self.to_number().reduced() {
            Number::Exact { units, scale } => Self { units, scale },
            Number::Float(_) => self,
        }
    }

    /// Ten to the power of the scale.
    pub fn denominator(self) -> i128 {
        10i128.pow(self.scale.into())
    }

    pub fn truncated(self) -> i128 {
        self.units / self.denominator()
    }

    /// Both in units of the finer scale, and that scale.
    fn aligned(self, other: Self) -> (I256, I256, u32) {
        let scale = self.scale.max(other.scale);
        let at = |side: Self| wide_power((scale - side.scale).into()) * side.units;
        (at(self), at(other), scale.into())
    }

    pub fn add(self, other: Self) -> Option<Self> {
        let (left, right, scale) = self.aligned(other);
        Self::fitted(left + right, scale)
    }

    pub fn subtract(self, other: Self) -> Option<Self> {
        let (left, right, scale) = self.aligned(other);
        Self::fitted(left - right, scale)
    }

    pub fn multiply(self, other: Self) -> Option<Self> {
        Self::fitted(I256::new(self.units) * other.units, (self.scale + other.scale).into())
    }

    /// The divisor must not be zero, here and in the next two.
    pub fn divide(self, divisor: Self) -> Option<Self> {
        let (own, other) = (u32::from(self.scale), u32::from(divisor.scale));
        let digits = digit_count(self.units);
        // A tiny quotient keeps its digits, and not only its zeros.
        let zeros = (digit_count(divisor.units) + own).saturating_sub(digits + other);
        let places = (QUOTIENT_PLACES + if zeros > 6 { zeros } else { 0 }).max(own).max(other);
        let shift = (places.min(MAX_DIGITS.into()) + other - own).min(76 - digits);
        let units = Rounding::HalfEven.divide(wide_power(shift) * self.units, divisor.units.into());
        Self::fitted(units, (shift + own).checked_sub(other)?).map(Self::reduced)
    }

    pub fn integer_divide(self, divisor: Self) -> Option<i128> {
        let (left, right, _) = self.aligned(divisor);
        Self::fitted(left / right, 0).map(|quotient| quotient.units)
    }

    pub fn modulo(self, divisor: Self) -> Option<Self> {
        let (left, right, scale) = self.aligned(divisor);
        Self::fitted(left % right, scale)
    }

    /// Rounded to a multiple of `10^-precision`.
    pub fn rounded(self, precision: i64, rounding: Rounding) -> Option<Self> {
        if precision >= self.scale.into() {
            return Some(self);
        }
        // Past a 40th place before the point, every value rounds alike.
        let precision = precision.max(-40) as i32;
        let dropped = (i32::from(self.scale) - precision).min(40) as u32;
        let kept = rounding.divide(self.units.into(), wide_power(dropped));
        let zeros = wide_power(precision.min(0).unsigned_abs());
        Self::fitted(kept * zeros, precision.max(0) as u32)
    }
}
