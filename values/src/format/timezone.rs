//! Time zones in a date's picture.

use super::digit_pattern::DigitPattern;
use super::integer::Numbering;
use super::marker::{Marker, Presentation, hours_and_minutes};
use crate::date_time::DateTime;

/// Names of standard time, for where no place tells more.
const NAMES: [(i16, &str); 11] = [
    (-600, "HST"),
    (-540, "AKST"),
    (-480, "PST"),
    (-420, "MST"),
    (-360, "CST"),
    (-300, "EST"),
    (0, "GMT"),
    (60, "CET"),
    (120, "EET"),
    (330, "IST"),
    (540, "JST"),
];

/// The value on the clocks of a place, and what they call their time then.
pub fn localize(value: DateTime, place: &jiff::tz::TimeZone) -> Option<(DateTime, String)> {
    let instant = jiff::Timestamp::from_nanosecond(value.instant(value.timezone()?)).ok()?;
    let zone = place.to_offset_info(instant);
    let minutes = i16::try_from(zone.offset().seconds() / 60).ok()?;
    Some((value.adjusted(Some(minutes))?, zone.abbreviation().to_owned()))
}

pub fn write(marker: &Marker, timezone: Option<i16>, local_name: Option<&str>, out: &mut String) {
    match (&marker.presentation, timezone) {
        (Presentation::Military, None) => out.push('J'),
        (_, None) => {}
        (Presentation::Military, Some(minutes @ -720..=720)) if minutes % 60 == 0 => {
            out.push(b"YXWVUTSRQPONZABCDEFGHIKLM"[(minutes / 60 + 12) as usize].into());
        }
        (Presentation::Name(case), Some(minutes)) => {
            match local_name.or(NAMES.iter().find(|name| name.0 == minutes).map(|name| name.1)) {
                Some(name) => case.write(name, out),
                None => write_offset(marker, &hours_and_minutes(), minutes, out),
            }
        }
        (Presentation::Number(Numbering::Digits(pattern)), Some(minutes)) => {
            write_offset(marker, pattern, minutes, out);
        }
        (_, Some(minutes)) => write_offset(marker, &hours_and_minutes(), minutes, out),
    }
}

fn write_offset(marker: &Marker, pattern: &DigitPattern, minutes: i16, out: &mut String) {
    if minutes == 0 && marker.modifier == Some('t') {
        return out.push('Z');
    }
    out.push_str(if marker.component == 'z' { "GMT" } else { "" });
    out.push(if minutes < 0 { '-' } else { '+' });
    let (hours, minutes) = (minutes.abs() / 60, minutes.abs() % 60);
    let (minute_digits, separator) = match pattern.separators.first() {
        Some(&(position, separator)) => (position, Some(separator)),
        None if pattern.size > 2 => (2, None),
        None => (0, Some(':')),
    };
    let write = |number: i16, mandatory, out: &mut String| {
        let digits = DigitPattern { zero: pattern.zero, ..DigitPattern::plain(mandatory) };
        digits.write_whole(number.to_string().as_bytes(), out);
    };
    write(hours, pattern.mandatory.saturating_sub(minute_digits), out);
    if minute_digits > 0 || minutes > 0 {
        out.extend(separator);
        write(minutes, 2, out);
    }
}
