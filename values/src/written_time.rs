//! Dates and timestamps in any spelling that has one meaning, or in a format of `strftime`.

use jiff::fmt::strtime::BrokenDownTime;

use crate::atomic::Atomic;
use crate::atomic_type::AtomicType;
use crate::date_time::{Components, DateTime};
use crate::ietf_date::parse_ietf_date;
use crate::lexical::Cursor;
use crate::profile::Profile;
use crate::temporal::{self, Moment, SECONDS_PER_DAY};
use crate::whitespace::trim;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WrittenTime {
    /// The day on the writer's calendar, since 1970.
    pub days: i64,
    pub moment: Moment,
    pub has_clock: bool,
}

impl WrittenTime {
    /// Any form of XML Schema or RFC 822; ISO 8601 also with a space for the `T` or before the
    /// zone, with `/` or nothing between the parts of the date, and without seconds.
    pub fn parse(text: &str) -> Option<Self> {
        let text = trim(text);
        Self::iso(text).or_else(|| Self::schema(text)).or_else(|| Self::mail(text))
    }

    /// A month or a day that the format lacks is the first.
    pub fn parse_as(text: &str, format: &str) -> Result<Self, String> {
        let parts = BrokenDownTime::parse(format, trim(text)).map_err(|error| error.to_string())?;
        // The library takes `20` for the year 20.
        let is_short =
            |year: i16| (0..100).contains(&year) && !text.contains(&format!("{year:04}"));
        if parts.year().is_some_and(is_short) {
            return Err("the year has fewer than four digits; write `%y` for two".to_owned());
        }
        let read = |mut parts: BrokenDownTime| {
            if let Some(instant) = parts.timestamp() {
                let moment = Moment::of_nanoseconds(instant.as_nanosecond(), true);
                let days = moment.seconds.div_euclid(SECONDS_PER_DAY);
                return Ok(Self { days, moment, has_clock: true });
            } else if parts.day().is_none() && parts.to_date().is_err() {
                let has_week = parts.sunday_based_week().or(parts.monday_based_week()).is_some();
                if !has_week && parts.day_of_year().is_none() {
                    parts.set_month(parts.month().or(Some(1)))?;
                    parts.set_day(Some(1))?;
                }
            }
            let offset = match parts.iana_time_zone() {
                Some(_) => Some(parts.to_zoned()?.offset()),
                None => parts.offset(),
            };
            let local = parts.to_datetime()?.duration_since(jiff::civil::date(1970, 1, 1).into());
            let offset = offset.map(|offset| offset.seconds().into());
            Ok(Self::new(local.as_nanos(), offset, parts.hour().is_some()))
        };
        read(parts).map_err(|error: jiff::Error| error.to_string())
    }

    fn new(local_nanoseconds: i128, offset: Option<i64>, has_clock: bool) -> Self {
        let local = Moment::of_nanoseconds(local_nanoseconds, offset.is_some());
        let moment = Moment { seconds: local.seconds - offset.unwrap_or(0), ..local };
        Self { days: local.seconds.div_euclid(SECONDS_PER_DAY), moment, has_clock }
    }

    fn of(value: DateTime, has_zone: bool, has_clock: bool) -> Self {
        let offset = value.timezone().filter(|_| has_zone).map(|minutes| 60 * i64::from(minutes));
        Self::new(value.epoch_nanoseconds(), offset, has_clock)
    }

    fn iso(text: &str) -> Option<Self> {
        let mut cursor = Cursor::new(text);
        let head = cursor.digits();
        let (year, month, day) = match head.len() {
            8 => (&head[..4], &head[4..6], &head[6..]),
            4 => {
                let separator = ["-", "/"].into_iter().find(|one| cursor.eat(one))?;
                let month = cursor.digits();
                (head, month, cursor.eat(separator).then(|| cursor.digits())?)
            }
            _ => return None,
        };
        let year = year.parse().ok().filter(|year| *year != 0)?;
        let days = temporal::days_from_civil(year, small(month, 12)?, small(day, 31)?)?;
        let has_clock = matches!(cursor.rest().as_bytes(), [b'T' | b't' | b' ', b'0'..=b'9', ..]);
        let mut cursor = Cursor::new(&cursor.rest()[usize::from(has_clock)..]);
        let (clock, nanoseconds) = if has_clock { clock(&mut cursor)? } else { (0, 0) };
        let offset = offset(cursor.rest().trim_start_matches(' '))?;
        let seconds = days * SECONDS_PER_DAY + clock - offset.unwrap_or(0);
        let moment = Moment { seconds, nanoseconds, zoned: offset.is_some() };
        Some(Self { days: days + clock / SECONDS_PER_DAY, moment, has_clock })
    }

    /// Only years before 1 and after 9999 come this far. Year 0 mostly stands for "unknown".
    fn schema(text: &str) -> Option<Self> {
        let has_clock = text.contains('T');
        let kind = if has_clock { AtomicType::DateTime } else { AtomicType::Date };
        let is_long = text.starts_with('-') || text.find('-').is_some_and(|digits| digits > 4);
        let Atomic::DateTime(value, _) = is_long.then(|| Atomic::parse(text, kind).ok())?? else {
            return None;
        };
        let is_usual = value.components().year.abs() < 100_000;
        is_usual.then(|| Self::of(value, true, has_clock))
    }

    fn mail(text: &str) -> Option<Self> {
        text.bytes().any(|byte| byte.is_ascii_alphabetic()).then_some(())?;
        let after_hours = text.split_once(':').map(|parts| parts.1);
        let value = match (after_hours, text.strip_suffix(" Z")) {
            (None, _) => parse_ietf_date(&format!("{text} 00:00")),
            (_, Some(text)) => parse_ietf_date(text),
            _ => parse_ietf_date(text),
        };
        let mut value = value.ok()?;
        let parts = value.components();
        if !text.contains(&parts.year.to_string()) {
            // A short year alone does not tell itself from the day. RFC 2822 gives its century.
            after_hours?;
            let year = parts.year + if parts.year < 1950 { 100 } else { 0 };
            value = DateTime::new(Components { year, ..parts }, value.timezone())?;
        }
        let is_of_zone = |c: char| c.is_ascii_alphabetic() || c == '+' || c == '-';
        let has_zone = after_hours.is_some_and(|rest| rest.contains(is_of_zone));
        Some(Self::of(value, has_zone, after_hours.is_some()))
    }

    /// What a [`Profile`] knows of it.
    pub fn flags(self) -> u32 {
        let kind = match (self.moment.zoned, self.has_clock) {
            (true, _) => Profile::ZONED_TIMESTAMP,
            (false, true) => Profile::TIMESTAMP,
            (false, false) => Profile::DATE,
        };
        let Moment { nanoseconds, .. } = self.moment;
        kind | if nanoseconds > 0 { Profile::FRACTION } else { 0 }
            | if nanoseconds.is_multiple_of(1000) { 0 } else { Profile::NANOSECONDS }
    }
}

/// One digit or two.
fn small(digits: &str, most: i64) -> Option<i64> {
    let value = match *digits.as_bytes() {
        [ones @ b'0'..=b'9'] => ones - b'0',
        [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => (tens - b'0') * 10 + (ones - b'0'),
        _ => return None,
    };
    Some(i64::from(value)).filter(|value| *value <= most)
}

/// The seconds of the day, and the nanoseconds.
fn clock(cursor: &mut Cursor<'_>) -> Option<(i64, u32)> {
    let head = cursor.digits();
    let (hours, minutes, seconds) = match head.len() {
        6 => (&head[..2], &head[2..4], Some(&head[4..])),
        _ => (
            head,
            cursor.eat(":").then(|| cursor.digits())?,
            cursor.eat(":").then(|| cursor.digits()),
        ),
    };
    let nanoseconds = if seconds.is_some() { cursor.fraction().ok()? } else { 0 };
    let total =
        small(hours, 24)? * 3600 + small(minutes, 59)? * 60 + small(seconds.unwrap_or("0"), 59)?;
    ((total, nanoseconds) <= (SECONDS_PER_DAY, 0)).then_some((total, nanoseconds))
}

/// Seconds east of UTC, if there is a zone.
fn offset(text: &str) -> Option<Option<i64>> {
    let sign = match text.as_bytes() {
        b"" => return Some(None),
        b"Z" | b"z" | b"UTC" | b"GMT" => return Some(Some(0)),
        [b'+', ..] => 1,
        [b'-', ..] => -1,
        _ => return None,
    };
    let (hours, rest) = text[1..].split_at_checked(2)?;
    let minutes = if rest.is_empty() { "00" } else { rest.strip_prefix(':').unwrap_or(rest) };
    let minutes = small(minutes, 59).filter(|_| minutes.len() == 2)?;
    Some(Some(sign * 60 * (small(hours, 23)? * 60 + minutes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(time: WrittenTime) -> String {
        let mut out = String::new();
        temporal::write_date(time.days, &mut out);
        out.push(' ');
        time.moment.write(&mut out);
        out
    }

    #[test]
    fn reads_what_has_one_meaning() {
        for (text, wanted) in [
            ("2020-01-02", "2020-01-02 2020-01-02T00:00:00"),
            ("2020-01-02+01:00", "2020-01-02 2020-01-01T23:00:00Z"),
            ("2020-01-01T24:00:00", "2020-01-02 2020-01-02T00:00:00"),
            ("2024-03-09 23:00:00 -0500", "2024-03-09 2024-03-10T04:00:00Z"),
            ("2024/3/9 23:00", "2024-03-09 2024-03-09T23:00:00"),
            ("20240309T230000.25Z", "2024-03-09 2024-03-09T23:00:00.25Z"),
            ("12000-01-01Z", "12000-01-01 12000-01-01T00:00:00Z"),
            ("Wed, 03 Jan 2024 22:00:00 EST", "2024-01-03 2024-01-04T03:00:00Z"),
            ("03 Jan 24 10:00 +0100", "2024-01-03 2024-01-03T09:00:00Z"),
            ("3 Jan 1924", "1924-01-03 1924-01-03T00:00:00"),
        ] {
            assert_eq!(WrittenTime::parse(text).map(shown).as_deref(), Some(wanted), "{text}");
        }
        let refused = "03/04/2020|2020|2020-02-30|0000-01-01|2020-01-01T24:00:01|2020-01-01 5|\
                       2020-01-01+1é|03-Jan-24|2020-01-01T10:00:00+5|";
        refused.split('|').for_each(|text| assert_eq!(WrittenTime::parse(text), None, "{text}"));
    }

    #[test]
    fn reads_by_a_format() {
        for (text, format, wanted) in [
            ("03/04/2020", "%m/%d/%Y", "2020-03-04 2020-03-04T00:00:00"),
            ("Mar 1960", "%b %Y", "1960-03-01 1960-03-01T00:00:00"),
            ("4.3.2020 1:05 PM +0200", "%d.%m.%Y %I:%M %p %z", "2020-03-04 2020-03-04T11:05:00Z"),
            ("86400", "%s", "1970-01-02 1970-01-02T00:00:00Z"),
        ] {
            assert_eq!(WrittenTime::parse_as(text, format).map(shown).as_deref(), Ok(wanted));
        }
        assert!(WrittenTime::parse_as("13/04/2020", "%m/%d/%Y").is_err());
        assert!(WrittenTime::parse_as("2021-366", "%Y-%j").is_err());
    }
}
