//! ISO 8601 dates, times and timestamps, in their complete extended forms.

use std::fmt::Write;

pub const SECONDS_PER_DAY: i64 = 86_400;

pub(crate) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub(crate) const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// A time of day, or a time since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub seconds: i64,
    pub nanoseconds: u32,
    /// It was written with a zone, and `seconds` is in UTC.
    pub zoned: bool,
}

impl Moment {
    pub fn of_nanoseconds(since_1970: i128, zoned: bool) -> Self {
        let (seconds, rest) =
            (since_1970.div_euclid(1_000_000_000), since_1970.rem_euclid(1_000_000_000));
        Self { seconds: seconds as i64, nanoseconds: rest as u32, zoned }
    }

    /// As a timestamp.
    pub fn write(self, out: &mut String) {
        write_date(self.seconds.div_euclid(SECONDS_PER_DAY), out);
        out.push('T');
        let clock = self.seconds.rem_euclid(SECONDS_PER_DAY) * 1_000_000_000;
        write_time(clock + i64::from(self.nanoseconds), 1_000_000_000, out);
        out.push_str(if self.zoned { "Z" } else { "" });
    }

    /// The moment in `1 / per_second` seconds, if that loses nothing.
    pub fn ticks(self, per_second: i64) -> Option<i64> {
        let (nanoseconds, tick) = (i64::from(self.nanoseconds), 1_000_000_000 / per_second);
        let whole = self.seconds.checked_mul(per_second).filter(|_| nanoseconds % tick == 0)?;
        whole.checked_add(nanoseconds / tick)
    }
}

fn digits(bytes: &[u8]) -> Option<i64> {
    bytes.iter().try_fold(0, |value, byte| {
        byte.is_ascii_digit().then(|| value * 10 + i64::from(byte - b'0'))
    })
}

pub(crate) fn month_lengths(year: i64) -> [i64; 12] {
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// The first day of a year, as days since 1970.
fn new_year(year: i64) -> i64 {
    let days =
        |past: i64| past * 365 + past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400);
    days(year - 1) - days(1969)
}

/// The year, month and day of a day since 1970.
pub(crate) fn civil_from_days(days: i64) -> (i64, u8, u8) {
    let mut year = 1971 + (days * 400).div_euclid(146_097);
    while new_year(year) > days {
        year -= 1;
    }
    let (lengths, mut month, mut day) = (month_lengths(year), 0, days - new_year(year));
    while day >= lengths[month] {
        day -= lengths[month];
        month += 1;
    }
    (year, month as u8 + 1, day as u8 + 1)
}

/// Days since 1970, if there is such a date.
pub(crate) fn days_from_civil(year: i64, month: i64, day: i64) -> Option<i64> {
    let lengths = month_lengths(year);
    if !(1..=12).contains(&month) || !(1..=lengths[month as usize - 1]).contains(&day) {
        return None;
    }
    Some(new_year(year) + lengths[..month as usize - 1].iter().sum::<i64>() + day - 1)
}

pub fn write_date(days: i64, out: &mut String) {
    let (year, month, day) = civil_from_days(days);
    let sign = if year < 0 { "-" } else { "" };
    let _ = write!(out, "{sign}{:04}-{month:02}-{day:02}", year.abs());
}

/// The month that a day since 1970 is in, counted from the start of the year 0.
pub fn month_of(days: i64) -> i64 {
    let (year, month, _) = civil_from_days(days);
    year * 12 + i64::from(month) - 1
}

/// The first day of such a month.
pub fn start_of_month(month: i64) -> i64 {
    let year = month.div_euclid(12);
    new_year(year) + month_lengths(year)[..month.rem_euclid(12) as usize].iter().sum::<i64>()
}

/// The year of a text that starts with a date, `YYYY-MM-DD`.
pub fn leading_year(text: &str) -> Option<i64> {
    date(text.get(..10)?).and(digits(&text.as_bytes()[..4]))
}

/// A time of day, given in `1 / per_second` seconds.
pub fn write_time(ticks: i64, per_second: i64, out: &mut String) {
    let (seconds, fraction) = (ticks / per_second, ticks % per_second);
    let _ = write!(out, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if fraction > 0 {
        let _ = write!(out, ".{:09}", fraction * (1_000_000_000 / per_second));
        out.truncate(out.trim_end_matches('0').len());
    }
}

/// `YYYY-MM-DD`, as days since 1970.
pub fn date(text: &str) -> Option<i64> {
    let bytes @ [_, _, _, _, b'-', _, _, b'-', _, _] = text.as_bytes() else { return None };
    let (year, month, day) = (digits(&bytes[..4])?, digits(&bytes[5..7])?, digits(&bytes[8..])?);
    // Year 0 is a common stand-in for "unknown", and most date libraries refuse it.
    days_from_civil(year, month, day).filter(|_| year != 0)
}

/// `HH:MM:SS` with up to nine digits of fraction, and no zone.
pub fn time(text: &str) -> Option<Moment> {
    clock(text.as_bytes()).and_then(|(moment, rest)| rest.is_empty().then_some(moment))
}

/// A date, `T`, a time, and perhaps `Z` or `±HH:MM`.
pub fn timestamp(text: &str) -> Option<Moment> {
    let days = date(text.get(..10)?)?;
    let (moment, zone) = clock(text.as_bytes()[10..].strip_prefix(b"T")?)?;
    let offset = match zone {
        [] | [b'Z'] => 0,
        [sign @ (b'+' | b'-'), _, _, b':', _, _] => {
            let hours = digits(&zone[1..3]).filter(|hours| *hours < 24)?;
            let minutes = digits(&zone[4..]).filter(|minutes| *minutes < 60)?;
            (hours * 60 + minutes) * if *sign == b'+' { 60 } else { -60 }
        }
        _ => return None,
    };
    let seconds = days * SECONDS_PER_DAY + moment.seconds - offset;
    Some(Moment { seconds, zoned: !zone.is_empty(), ..moment })
}

fn clock(bytes: &[u8]) -> Option<(Moment, &[u8])> {
    let [_, _, b':', _, _, b':', _, _, rest @ ..] = bytes else { return None };
    let part = |at: usize, limit| digits(&bytes[at..at + 2]).filter(|value| *value < limit);
    let seconds = part(0, 24)? * 3600 + part(3, 60)? * 60 + part(6, 60)?;
    let (nanoseconds, rest) = match rest {
        [b'.', fraction @ ..] => {
            let count = fraction.iter().take(10).take_while(|byte| byte.is_ascii_digit()).count();
            if !(1..=9).contains(&count) {
                return None;
            }
            (digits(&fraction[..count])? as u32 * 10u32.pow(9 - count as u32), &fraction[count..])
        }
        _ => (0, rest),
    };
    Some((Moment { seconds, nanoseconds, zoned: false }, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_only_real_dates_and_times() {
        assert_eq!(date("1970-01-01"), Some(0));
        assert_eq!(date("2000-03-01"), Some(11_017));
        assert_eq!(date("1969-12-31"), Some(-1));
        assert_eq!([date("1900-02-29"), date("2001-13-01"), date("0000-01-01")], [None; 3]);
        assert_eq!(time("01:02:03.5").unwrap().ticks(1000), Some(3_723_500));
        assert_eq!([time("24:00:00"), time("10:00"), time("10:00:00Z")], [None; 3]);
        let moment = timestamp("1970-01-01T01:00:00+01:00").unwrap();
        assert_eq!((moment.seconds, moment.zoned), (0, true));
    }

    #[test]
    fn every_date_reads_back() {
        for days in (-719_162..2_932_896).step_by(97) {
            let mut text = String::new();
            write_date(days, &mut text);
            assert_eq!(date(&text), Some(days), "{text}");
        }
    }
}
