//! Durations.

use std::fmt::Write;

use crate::atomic_type::AtomicType;
use crate::decimal::fits;
use crate::lexical::{Cursor, Fault};

pub const NANOSECONDS_PER_SECOND: i128 = 1_000_000_000;

/// Months and nanoseconds, never of opposite signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
// Without padding, it makes every atomic value a third smaller.
#[repr(Rust, packed(8))]
pub struct Duration {
    pub months: i64,
    pub nanoseconds: i128,
}

impl Duration {
    /// `None` past the limits, which leave room to negate.
    pub fn new(months: i128, nanoseconds: i128) -> Option<Self> {
        let months = i64::try_from(months).ok().filter(|months| *months != i64::MIN)?;
        fits(nanoseconds).then_some(Self { months, nanoseconds })
    }

    /// A time zone's offset as a duration.
    pub fn from_minutes(minutes: i16) -> Self {
        Self { months: 0, nanoseconds: i128::from(minutes) * 60 * NANOSECONDS_PER_SECOND }
    }

    /// The minutes of a time zone, if the duration is one.
    pub fn to_timezone(self) -> Option<i16> {
        let minutes = i16::try_from(self.nanoseconds / (60 * NANOSECONDS_PER_SECOND)).ok()?;
        (minutes.unsigned_abs() <= 14 * 60 && Self::from_minutes(minutes) == self)
            .then_some(minutes)
    }

    /// The part that the type keeps.
    pub fn restricted(self, kind: AtomicType) -> Self {
        match kind {
            AtomicType::YearMonthDuration => Self { nanoseconds: 0, ..self },
            AtomicType::DayTimeDuration => Self { months: 0, ..self },
            _ => self,
        }
    }

    /// `-? P nY? nM? nD? (T nH? nM? n.nS?)?`, with a part after `P` and after `T`.
    pub(crate) fn parse(text: &str, kind: AtomicType) -> Result<Self, Fault> {
        let mut cursor = Cursor::new(text);
        let sign = if cursor.eat("-") { -1 } else { 1 };
        cursor.expect("P")?;
        // Sums saturate, which is past the limits.
        let sum = |cursor: &mut Cursor, units: &[(&str, i128)]| {
            units.iter().fold(0i128, |sum, (letter, size)| {
                let mut ahead = *cursor;
                let Some(count) = ahead.number().filter(|_| ahead.eat(letter)) else { return sum };
                *cursor = ahead;
                sum.saturating_add(count.saturating_mul(*size))
            })
        };
        let (mut months, mut seconds, mut fraction) = (0, 0, 0);
        if kind != AtomicType::DayTimeDuration {
            months = sum(&mut cursor, &[("Y", 12), ("M", 1)]);
        }
        if kind != AtomicType::YearMonthDuration {
            seconds = sum(&mut cursor, &[("D", 86_400)]);
            if cursor.eat("T") {
                seconds = seconds.saturating_add(sum(&mut cursor, &[("H", 3600), ("M", 60)]));
                if let Some(count) = cursor.number() {
                    (seconds, fraction) = (seconds.saturating_add(count), cursor.fraction()?);
                    cursor.expect("S")?;
                }
            }
        }
        if !cursor.rest().is_empty() || text.ends_with(['P', 'T']) {
            return Err(Fault::Form);
        }
        let size = seconds.saturating_mul(NANOSECONDS_PER_SECOND).saturating_add(fraction.into());
        Self::new(sign * months, sign * size).ok_or(Fault::Range)
    }

    /// Writes the canonical form for the type.
    pub fn write(self, kind: AtomicType, out: &mut String) {
        if self == Self::default() {
            return out.push_str(if kind == AtomicType::YearMonthDuration {
                "P0M"
            } else {
                "PT0S"
            });
        }
        out.push_str(if self.months < 0 || self.nanoseconds < 0 { "-P" } else { "P" });
        let part = |out: &mut String, count: i128, unit| {
            if count != 0 {
                let _ = write!(out, "{count}{unit}");
            }
        };
        let (months, size) = (i128::from(self.months).abs(), self.nanoseconds.abs());
        let (seconds, fraction) = (size / NANOSECONDS_PER_SECOND, size % NANOSECONDS_PER_SECOND);
        part(out, months / 12, 'Y');
        part(out, months % 12, 'M');
        part(out, seconds / 86_400, 'D');
        if seconds % 86_400 != 0 || fraction != 0 {
            out.push('T');
        }
        part(out, seconds / 3600 % 24, 'H');
        part(out, seconds / 60 % 60, 'M');
        if fraction == 0 {
            part(out, seconds % 60, 'S');
        } else {
            let _ = write!(out, "{}.{fraction:09}", seconds % 60);
            out.truncate(out.trim_end_matches('0').len());
            out.push('S');
        }
    }
}
