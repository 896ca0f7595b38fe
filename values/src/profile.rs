use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::number::{MAX_DIGITS, Number};
use crate::temporal;
use crate::whitespace::trim;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeUnit {
    Microsecond,
    Nanosecond,
}

impl TimeUnit {
    pub fn per_second(self) -> i64 {
        match self {
            Self::Microsecond => 1_000_000,
            Self::Nanosecond => 1_000_000_000,
        }
    }
}

/// The type of a column of results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    Text,
    Integer,
    Decimal { scale: u8 },
    Float,
    Boolean,
    Date,
    Time(TimeUnit),
    Timestamp { unit: TimeUnit, zoned: bool },
}

impl ValueType {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal { .. } | Self::Float)
    }

    /// As written after `as` in a query.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Integer => "int",
            Self::Decimal { .. } => "decimal",
            Self::Float => "float",
            Self::Boolean => "bool",
            Self::Date => "date",
            Self::Time(_) => "time",
            Self::Timestamp { .. } => "timestamp",
        }
    }
}

/// What a set of values is like. Profiles merge, so a type never depends on how values are split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Deserialize, Serialize)]
#[repr(C)]
pub struct Profile {
    /// How many values count as numbers in a comparison, `007` and `+7` included.
    pub numbers: u64,
    /// How many are neither numbers nor empty.
    pub others: u64,
    pub flags: u32,
    /// The most digits that any exact number has before its point, and after it.
    pub whole_digits: u16,
    pub scale: u16,
}

impl Profile {
    pub const TEXT: u32 = 1;
    pub const INTEGER: u32 = 1 << 1;
    pub const DECIMAL: u32 = 1 << 2;
    pub const EXPONENT: u32 = 1 << 3;
    pub const BOOLEAN: u32 = 1 << 4;
    pub const DATE: u32 = 1 << 5;
    pub const TIME: u32 = 1 << 6;
    pub const TIMESTAMP: u32 = 1 << 7;
    pub const ZONED_TIMESTAMP: u32 = 1 << 8;
    const KINDS: u32 = (1 << 9) - 1;

    pub const EMPTY: u32 = 1 << 9;
    pub const NEGATIVE: u32 = 1 << 10;
    pub const BEYOND_INT64: u32 = 1 << 11;
    /// Some number can be held only as a double.
    pub const INEXACT: u32 = 1 << 12;
    /// Some number would lose digits as a double.
    pub const BEYOND_FLOAT: u32 = 1 << 13;
    /// Some time is written with a fraction of a second.
    pub const FRACTION: u32 = 1 << 14;
    pub const NANOSECONDS: u32 = 1 << 15;
    /// Some timestamp lies outside the years that 64 bits of nanoseconds reach.
    pub const BEYOND_NANOSECONDS: u32 = 1 << 16;
    /// Some number with an exponent has a point or a sign.
    const SURE_EXPONENT: u32 = 1 << 17;
    /// Some has neither, and may as well be a code: `12345E102`.
    const BARE_EXPONENT: u32 = 1 << 18;

    /// Whether it was stored by a release that did not tell those two apart, and must be made anew.
    pub fn is_outdated(&self) -> bool {
        self.has(Self::EXPONENT) && !self.has(Self::SURE_EXPONENT | Self::BARE_EXPONENT)
    }

    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    /// The kinds of value seen, from [`Self::TEXT`] to [`Self::ZONED_TIMESTAMP`].
    pub fn kinds(&self) -> u32 {
        self.flags & Self::KINDS
    }

    pub fn merge(&mut self, other: &Self) {
        self.numbers += other.numbers;
        self.others += other.others;
        self.flags |= other.flags;
        self.whole_digits = self.whole_digits.max(other.whole_digits);
        self.scale = self.scale.max(other.scale);
    }

    /// Whether merging `other`, or any part of it, would change only the counts.
    pub fn covers(&self, other: &Self) -> bool {
        other.flags & !self.flags == 0
            && other.whole_digits <= self.whole_digits
            && other.scale <= self.scale
    }

    /// Takes in one value, and returns it as a number.
    pub fn add(&mut self, text: &str) -> Number {
        let number = Number::parse(text);
        if text.is_empty() {
            self.flags |= Self::EMPTY;
        } else if number.is_nan() {
            self.others += 1;
            self.flags |= other_flags(text);
        } else {
            self.numbers += 1;
            self.add_number(text, number);
        }
        number
    }

    fn add_number(&mut self, text: &str, number: Number) {
        let mut kind = match number {
            Number::Exact { units, scale } => {
                let digits = units.unsigned_abs().checked_ilog10().map_or(0, |log| log as u16 + 1);
                self.whole_digits = self.whole_digits.max(digits.saturating_sub(scale.into()));
                self.scale = self.scale.max(scale.into());
                if scale == 0 && i64::try_from(units).is_err() {
                    self.flags |= Self::BEYOND_INT64;
                }
                if digits > f64::DIGITS as u16 && !survives_as_float(text, number) {
                    self.flags |= Self::BEYOND_FLOAT;
                }
                if scale == 0 { Self::INTEGER } else { Self::DECIMAL }
            }
            Number::Float(_) => {
                self.flags |= Self::INEXACT;
                if !survives_as_float(text, number) {
                    self.flags |= Self::BEYOND_FLOAT;
                }
                if text.contains(['e', 'E']) { Self::EXPONENT } else { Self::TEXT }
            }
        };
        if !is_plainly_written(text) {
            kind = Self::TEXT;
        } else if kind == Self::EXPONENT {
            let is_sure = text.contains(['.', '+', '-']);
            self.flags |= if is_sure { Self::SURE_EXPONENT } else { Self::BARE_EXPONENT };
        }
        let negative = trim(text).starts_with('-');
        self.flags |= kind | if negative { Self::NEGATIVE } else { 0 };
    }

    /// The type that holds every value without loss.
    pub fn value_type(&self) -> ValueType {
        const EXACT: u32 = Profile::INTEGER | Profile::DECIMAL;
        let nanoseconds = self.has(Self::NANOSECONDS);
        let unit = if nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
        match self.kinds() {
            0 => ValueType::Text,
            Self::INTEGER if !self.has(Self::BEYOND_INT64) => ValueType::Integer,
            kinds if kinds & !EXACT == 0 => self.decimal_type().unwrap_or(ValueType::Text),
            kinds if kinds & !(EXACT | Self::EXPONENT) == 0 && !self.has(Self::BEYOND_FLOAT) => {
                if self.may_be_codes() {
                    ValueType::Text
                } else {
                    ValueType::Float
                }
            }
            Self::BOOLEAN => ValueType::Boolean,
            Self::DATE => ValueType::Date,
            Self::TIME => ValueType::Time(unit),
            _ if nanoseconds && self.has(Self::BEYOND_NANOSECONDS) => ValueType::Text,
            Self::TIMESTAMP => ValueType::Timestamp { unit, zoned: false },
            Self::ZONED_TIMESTAMP => ValueType::Timestamp { unit, zoned: true },
            _ => ValueType::Text,
        }
    }

    /// Whether some value is like `12345E102`, and no other shows that such are numbers.
    pub fn may_be_codes(&self) -> bool {
        self.has(Self::BARE_EXPONENT) && !self.has(Self::SURE_EXPONENT | Self::DECIMAL)
    }

    /// The type that holds the values that are numbers, however they are written.
    pub fn number_type(&self) -> ValueType {
        if self.has(Self::INEXACT) {
            ValueType::Float
        } else if self.scale == 0 && !self.has(Self::BEYOND_INT64) {
            ValueType::Integer
        } else {
            self.decimal_type().unwrap_or(ValueType::Float)
        }
    }

    fn decimal_type(&self) -> Option<ValueType> {
        let fits = self.whole_digits + self.scale <= MAX_DIGITS.into();
        fits.then_some(ValueType::Decimal { scale: self.scale as u8 })
    }
}

/// Whether a number has no padding, plus sign, leading zero or bare point that a type would drop.
fn is_plainly_written(text: &str) -> bool {
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    let ends_in_digit = |part: &str| part.ends_with(|c: char| c.is_ascii_digit());
    let starts_plainly = match mantissa.strip_prefix('-').unwrap_or(mantissa).as_bytes() {
        [b'0'] => text != "-0",
        [b'0', b'.', ..] | [b'1'..=b'9', ..] => true,
        _ => false,
    };
    starts_plainly && ends_in_digit(mantissa) && ends_in_digit(text)
}

/// Whether the nearest double has the digits that were written, at the precision they were.
fn survives_as_float(text: &str, number: Number) -> bool {
    let significant = |text: &str| -> String {
        let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
        mantissa.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned()
    };
    let (value, written) = (number.to_f64(), significant(text));
    let precision = written.len().saturating_sub(1);
    value.is_finite()
        && precision < 17
        && (significant(&format!("{value:e}")) == written
            || significant(&format!("{value:.precision$e}")) == written)
}

fn other_flags(text: &str) -> u32 {
    let precision = |moment: temporal::Moment| {
        let flag = |holds, flag| if holds { flag } else { 0 };
        flag(text.contains('.'), Profile::FRACTION)
            | flag(!moment.nanoseconds.is_multiple_of(1000), Profile::NANOSECONDS)
            | flag(moment.ticks(1_000_000_000).is_none(), Profile::BEYOND_NANOSECONDS)
    };
    if text == "true" || text == "false" {
        Profile::BOOLEAN
    } else if !text.as_bytes()[0].is_ascii_digit() {
        Profile::TEXT
    } else if temporal::date(text).is_some() {
        Profile::DATE
    } else if let Some(moment) = temporal::time(text) {
        Profile::TIME | precision(moment)
    } else if let Some(moment) = temporal::timestamp(text) {
        precision(moment) | if moment.zoned { Profile::ZONED_TIMESTAMP } else { Profile::TIMESTAMP }
    } else {
        Profile::TEXT
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn type_of(values: &[&str]) -> ValueType {
        let mut profile = Profile::default();
        for value in values {
            profile.add(value);
        }
        profile.value_type()
    }

    #[test]
    fn a_type_is_chosen_only_if_nothing_is_lost() {
        assert_eq!(type_of(&["1", "", "-20"]), ValueType::Integer);
        assert_eq!(type_of(&["9223372036854775808"]), ValueType::Decimal { scale: 0 });
        assert_eq!(type_of(&["1", "0.250"]), ValueType::Decimal { scale: 3 });
        assert_eq!(type_of(&["1", "1.5e3"]), ValueType::Float);
        for sure in ["0.5", "1.5e3", "-1E3", "1E+3"] {
            assert_eq!(type_of(&["12E3", sure]), ValueType::Float);
        }
        assert_eq!(type_of(&["2020-02-29"]), ValueType::Date);
        let long = "1".repeat(39);
        let lossy: [&[&str]; 12] = [
            &["12345E102", "594900104"],
            &["1234e56"],
            &["007"],
            &["+7"],
            &["-0"],
            &["5."],
            &[" 5"],
            &[&long],
            &["9007199254740993", "1e+3"],
            &["1e+999"],
            &["true", "1"],
            &["2020-01-01T00:00:00", "2020-01-01T00:00:00Z"],
        ];
        for values in lossy {
            assert_eq!(type_of(values), ValueType::Text, "{values:?}");
        }
    }
}
