//! Durations.

use std::fmt::Write;

use crate::atomic_type::AtomicType;

pub const NANOSECONDS_PER_SECOND: i128 = 1_000_000_000;

/// Months and nanoseconds, never of opposite signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Duration {
    pub months: i64,
    pub nanoseconds: i128,
}

impl Duration {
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
