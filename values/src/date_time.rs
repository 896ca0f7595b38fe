//! Dates, times and their parts, in the proleptic Gregorian calendar with a year 0.

use std::fmt::Write;

use crate::atomic_type::AtomicType;
use crate::duration::{Duration, NANOSECONDS_PER_SECOND};
use crate::lexical::{Cursor, Fault};
use crate::temporal::{
    SECONDS_PER_DAY, civil_from_days, days_from_civil, month_lengths, write_time,
};

/// Years have at most nine digits.
const YEAR_LIMIT: i64 = 1_000_000_000;

/// The year in which the standard places values that have none. It is a leap year.
const REFERENCE_YEAR: i64 = 1972;

/// What a calendar and a clock show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Components {
    pub year: i64,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub nanosecond: u32,
}

impl Components {
    /// The moment from which a type takes the parts that it lacks.
    fn reference(kind: AtomicType) -> Self {
        let (month, day) = match kind {
            AtomicType::Time | AtomicType::GDay => (12, 31),
            _ => (1, 1),
        };
        Self { year: REFERENCE_YEAR, month, day, hour: 0, minute: 0, second: 0, nanosecond: 0 }
    }
}

/// Whether a type has a year, a month, a day and a time of day.
fn parts(kind: AtomicType) -> [bool; 4] {
    match kind {
        AtomicType::Date => [true, true, true, false],
        AtomicType::Time => [false, false, false, true],
        AtomicType::GYearMonth => [true, true, false, false],
        AtomicType::GYear => [true, false, false, false],
        AtomicType::GMonthDay => [false, true, true, false],
        AtomicType::GMonth => [false, true, false, false],
        AtomicType::GDay => [false, false, true, false],
        _ => [true; 4],
    }
}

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
    /// `None` if there is no such moment. 24:00:00 is the start of the next day.
    pub fn new(components: Components, timezone: Option<i16>) -> Option<Self> {
        let Components { year, month, day, hour, minute, second, nanosecond } = components;
        let end_of_day = (hour, minute, second, nanosecond) == (24, 0, 0, 0);
        let on_clock = hour < 24 && minute < 60 && second < 60 && nanosecond < 1_000_000_000;
        if year.unsigned_abs() >= YEAR_LIMIT as u64 || !(on_clock || end_of_day) {
            return None;
        }
        let days = days_from_civil(year, month.into(), day.into())?;
        let clock = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
        Self::checked(days * SECONDS_PER_DAY + clock, nanosecond, timezone)
    }

    fn checked(seconds: i64, nanoseconds: u32, timezone: Option<i16>) -> Option<Self> {
        let start = |year| days_from_civil(year, 1, 1).map(|days| days * SECONDS_PER_DAY);
        let usual = seconds.unsigned_abs() < 1 << 50;
        (usual || (start(1 - YEAR_LIMIT)?..start(YEAR_LIMIT)?).contains(&seconds)).then_some(Self {
            seconds,
            nanoseconds,
            timezone,
        })
    }

    /// From nanoseconds since 1970 on the value's own clock. `None` past the limit of years.
    pub fn from_epoch_nanoseconds(nanoseconds: i128, timezone: Option<i16>) -> Option<Self> {
        let seconds = i64::try_from(nanoseconds.div_euclid(NANOSECONDS_PER_SECOND)).ok()?;
        Self::checked(seconds, nanoseconds.rem_euclid(NANOSECONDS_PER_SECOND) as u32, timezone)
    }

    pub fn from_epoch_days(days: i64, timezone: Option<i16>) -> Option<Self> {
        Self::checked(days.checked_mul(SECONDS_PER_DAY)?, 0, timezone)
    }

    /// The present, in the system's time zone.
    pub fn now() -> Self {
        let now = jiff::Zoned::now();
        let timezone = (now.offset().seconds() / 60).clamp(-14 * 60, 14 * 60);
        let seconds = now.timestamp().as_second() + i64::from(timezone) * 60;
        // Whole microseconds fit the timestamps of Arrow and Python.
        let nanoseconds = now.timestamp().subsec_microsecond().unsigned_abs() * 1000;
        Self { seconds, nanoseconds, timezone: Some(timezone as i16) }
    }

    /// Days since 1970, on the value's own calendar.
    pub fn epoch_days(self) -> i64 {
        self.seconds.div_euclid(SECONDS_PER_DAY)
    }

    /// Nanoseconds since 1970, on the value's own clock.
    pub fn epoch_nanoseconds(self) -> i128 {
        i128::from(self.seconds) * NANOSECONDS_PER_SECOND + i128::from(self.nanoseconds)
    }

    pub fn nanosecond_of_day(self) -> i64 {
        self.seconds.rem_euclid(SECONDS_PER_DAY) * 1_000_000_000 + i64::from(self.nanoseconds)
    }

    /// Nanoseconds since 1970 in UTC.
    pub fn instant(self, implicit_timezone: i16) -> i128 {
        let offset = Duration::from_minutes(self.timezone.unwrap_or(implicit_timezone));
        self.epoch_nanoseconds() - offset.nanoseconds
    }

    /// Minutes east of UTC.
    pub fn timezone(self) -> Option<i16> {
        self.timezone
    }

    /// The same reading of the clock, in another time zone or in none.
    pub fn with_timezone(self, timezone: Option<i16>) -> Self {
        Self { timezone, ..self }
    }

    /// As `fn:adjust-dateTime-to-timezone`: the same instant, if there are two time zones.
    pub fn adjusted(self, timezone: Option<i16>) -> Option<Self> {
        let shift = self.timezone.zip(timezone).map_or(0, |(from, to)| i64::from(to - from) * 60);
        Self::checked(self.seconds + shift, self.nanoseconds, timezone)
    }

    pub fn components(self) -> Components {
        let (year, month, day) = civil_from_days(self.epoch_days());
        let clock = self.seconds.rem_euclid(SECONDS_PER_DAY);
        let [hour, minute, second] = [clock / 3600, clock / 60 % 60, clock % 60].map(|n| n as u8);
        Components { year, month, day, hour, minute, second, nanosecond: self.nanoseconds }
    }

    /// The parts that the type keeps, with the others from its reference moment.
    pub fn restricted(self, kind: AtomicType) -> Self {
        let [year, month, day, clock] = parts(kind);
        let (own, reference) = (self.components(), Components::reference(kind));
        let pick = |kept| if kept { own } else { reference };
        let (year, month, day) = (pick(year).year, pick(month).month, pick(day).day);
        Self::new(Components { year, month, day, ..pick(clock) }, self.timezone).unwrap_or(self)
    }

    /// Later by a duration. A day that the new month lacks becomes its last.
    pub fn plus(mut self, duration: Duration) -> Option<Self> {
        if duration.months != 0 {
            let own = self.components();
            let months = (own.year * 12 + i64::from(own.month) - 1).checked_add(duration.months)?;
            let (year, month) = (months.div_euclid(12), months.rem_euclid(12) as usize);
            let day = own.day.min(month_lengths(year)[month] as u8);
            self =
                Self::new(Components { year, month: month as u8 + 1, day, ..own }, self.timezone)?;
        }
        let nanoseconds = self.epoch_nanoseconds().checked_add(duration.nanoseconds)?;
        Self::from_epoch_nanoseconds(nanoseconds, self.timezone)
    }

    /// `-? yyyy+ - mm - dd T hh:mm:ss.s+ zone?`, or the parts of it that the type has.
    pub(crate) fn parse(text: &str, kind: AtomicType) -> Result<Self, Fault> {
        let [year, month, day, clock] = parts(kind);
        let (mut cursor, mut read) = (Cursor::new(text), Components::reference(kind));
        if year {
            let sign = if cursor.eat("-") { -1 } else { 1 };
            let digits = cursor.digits();
            if digits.len() < 4 || (digits.len() > 4 && digits.starts_with('0')) {
                return Err(Fault::Form);
            }
            read.year = sign * digits.parse().unwrap_or(YEAR_LIMIT);
        } else if month || day {
            cursor.expect(if month { "-" } else { "--" })?;
        }
        if month {
            read.month = cursor.pair_after("-")?;
        }
        if day {
            read.day = cursor.pair_after("-")?;
        }
        if clock {
            read.hour = cursor.pair_after(if day { "T" } else { "" })?;
            read.minute = cursor.pair_after(":")?;
            read.second = cursor.pair_after(":")?;
            read.nanosecond = cursor.fraction()?;
        }
        let timezone = cursor.timezone()?;
        if !cursor.rest().is_empty() || (kind == AtomicType::DateTimeStamp && timezone.is_none()) {
            return Err(Fault::Form);
        }
        match Self::new(read, timezone) {
            Some(value) if read.hour == 24 => Ok(value.restricted(kind)),
            Some(value) => Ok(value),
            None if read.year.abs() >= YEAR_LIMIT => Err(Fault::Range),
            None => Err(Fault::Form),
        }
    }

    /// Writes the canonical form for the type.
    pub fn write(self, kind: AtomicType, out: &mut String) {
        let (year, month, day) = civil_from_days(self.epoch_days());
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
            write_time(self.nanosecond_of_day(), 1_000_000_000, out);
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
