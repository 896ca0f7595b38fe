//! Dates, times and their parts, in the proleptic Gregorian calendar with a year 0.

use std::fmt::Write;

use crate::atomic_type::AtomicType;
use crate::temporal::{SECONDS_PER_DAY, civil_from_days, write_time};

/// A value of any date or time type, as the moment at which it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DateTime {
    /// Since 1970, on the value's own clock.
    seconds: i64,
    nanoseconds: u32,
    /// Minutes east of UTC.
    timezone: Option<i16>,
}

impl DateTime {
    /// Writes the canonical form for the type.
    pub fn write(self, kind: AtomicType, out: &mut String) {
        let (year, month, day) = civil_from_days(self.seconds.div_euclid(SECONDS_PER_DAY));
        let (sign, year) = (if year < 0 { "-" } else { "" }, year.abs());
        let _ = match kind {
            AtomicType::Time => Ok(()),
            AtomicType::GYear => write!(out, "{sign}{year:04}"),
            AtomicType::GYearMonth => write!(out, "{sign}{year:04}-{month:02}"),
            AtomicType::GMonth => write!(out, "--{month:02}"),
            AtomicType::GMonthDay => write!(out, "--{month:02}-{day:02}"),
            AtomicType::GDay => write!(out, "---{day:02}"),
            AtomicType::Date => write!(out, "{sign}{year:04}-{month:02}-{day:02}"),
            _ => write!(out, "{sign}{year:04}-{month:02}-{day:02}T"),
        };
        if matches!(kind.primitive(), AtomicType::DateTime | AtomicType::Time) {
            let seconds = self.seconds.rem_euclid(SECONDS_PER_DAY);
            write_time(seconds * 1_000_000_000 + i64::from(self.nanoseconds), 1_000_000_000, out);
        }
        match self.timezone {
            None => {}
            Some(0) => out.push('Z'),
            Some(minutes) => {
                let (sign, size) = (if minutes < 0 { '-' } else { '+' }, minutes.abs());
                let _ = write!(out, "{sign}{:02}:{:02}", size / 60, size % 60);
            }
        }
    }
}
