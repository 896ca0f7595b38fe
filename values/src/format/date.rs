//! `fn:format-dateTime`, `fn:format-date` and `fn:format-time`.

use super::digit_pattern::{DigitPattern, bad_picture};
use super::integer::Numbering;
use super::marker::{Marker, Presentation};
use super::timezone;
use super::words::Case;
use crate::atomic_type::AtomicType;
use crate::date_time::{Components, DateTime};
use crate::error::{Error, Result};
use crate::message::excerpt;
use crate::qname::{is_ncname, split_qname};
use crate::temporal::{MONTHS, WEEKDAYS, civil_from_days, days_from_civil};
use crate::whitespace::trim;

/// The calendars that the standard names. We have `AD`, `CE` and `ISO`, which differ in their eras.
const CALENDARS: &str =
    "AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS";

#[derive(Clone, Debug)]
enum Part {
    Text(String),
    Marker(Marker),
}

/// A picture for dates, for times or for both.
#[derive(Clone, Debug)]
pub struct DatePicture {
    parts: Vec<Part>,
    calendar: &'static str,
    place: Option<jiff::tz::TimeZone>,
}

impl DatePicture {
    /// A picture for values of the type `kind`.
    pub fn parse(picture: &str, kind: AtomicType) -> Result<Self> {
        let bad = |flaw| bad_picture("FOFD1340", picture, flaw);
        let lacking = match kind {
            AtomicType::Date => "HhPmsf",
            AtomicType::Time => "YMDdFWwE",
            _ => "",
        };
        let (mut parts, mut rest) = (Vec::new(), picture);
        while let Some(at) = rest.find(['[', ']']) {
            let (bracket, after) = rest[at..].split_at(1);
            if let Some(after) = after.strip_prefix(bracket) {
                parts.push(Part::Text(rest[..=at].to_owned()));
                rest = after;
                continue;
            }
            let closed = after.split_once(']').filter(|_| bracket == "[");
            let (marker, after) = closed.ok_or_else(|| bad("has a bracket without its pair"))?;
            let marker = Marker::parse(marker).map_err(bad)?;
            if lacking.contains(marker.component) {
                let flaw = format!("asks for [{}], which an {kind} lacks", marker.component);
                return Err(bad_picture("FOFD1350", picture, &flaw));
            }
            parts.extend([Part::Text(rest[..at].to_owned()), Part::Marker(marker)]);
            rest = after;
        }
        parts.push(Part::Text(rest.to_owned()));
        Ok(Self { parts, calendar: "AD", place: None })
    }

    /// Sets the language, the calendar and the place. Where English or the Gregorian calendar
    /// stands in for what was asked, the output begins by saying so.
    pub fn localized(
        mut self,
        language: Option<&str>,
        calendar: Option<&str>,
        place: Option<&str>,
    ) -> Result<Self> {
        if let Some(calendar) = calendar {
            match calendar_designator(trim(calendar))? {
                Some(known @ ("AD" | "CE" | "ISO")) => self.calendar = known,
                _ => self.parts.insert(0, Part::Text("[Calendar: AD]".to_owned())),
            }
        }
        let language = language.and_then(|tag| trim(tag).split('-').next()).unwrap_or("");
        if !language.is_empty() && !language.eq_ignore_ascii_case("en") {
            self.parts.insert(0, Part::Text("[Language: en]".to_owned()));
        }
        // A place without a slash is a country, which can have several time zones.
        let zone = place.filter(|place| place.contains('/'));
        self.place = zone.and_then(|zone| jiff::tz::TimeZone::get(trim(zone)).ok());
        Ok(self)
    }

    pub fn write(&self, value: DateTime, out: &mut String) {
        let local = self.place.as_ref().and_then(|place| timezone::localize(value, place));
        let (value, zone_name) = local.map_or((value, None), |(value, name)| (value, Some(name)));
        let components = value.components();
        for part in &self.parts {
            match part {
                Part::Text(text) => out.push_str(text),
                Part::Marker(marker @ Marker { component: 'Z' | 'z', .. }) => {
                    timezone::write(marker, value.timezone(), zone_name.as_deref(), out);
                }
                Part::Marker(marker) => {
                    let start = out.len();
                    self.write_component(marker, components, value.epoch_days(), out);
                    let missing = marker.least_width().saturating_sub(out[start..].chars().count());
                    out.extend(std::iter::repeat_n(' ', missing));
                }
            }
        }
    }

    fn write_component(&self, marker: &Marker, value: Components, days: i64, out: &mut String) {
        match &marker.presentation {
            Presentation::Name(case) => {
                write_name(marker, self.name(marker.component, value, days), *case, out);
            }
            Presentation::Number(Numbering::Digits(pattern)) if marker.component == 'f' => {
                write_fraction(marker, pattern, value.nanosecond, out);
            }
            Presentation::Number(numbering) => {
                write_number(marker, numbering.clone(), number(marker.component, value, days), out);
            }
            Presentation::Military => {}
        }
    }

    fn name(&self, component: char, value: Components, days: i64) -> &'static str {
        match (component, self.calendar) {
            ('M', _) => MONTHS[usize::from(value.month) - 1],
            ('F', _) => WEEKDAYS[weekday(days) as usize - 1],
            ('P', _) => ["am", "pm"][usize::from(value.hour >= 12)],
            ('E', "ISO") => ["", "-"][usize::from(value.year < 0)],
            ('E', "CE") if value.year <= 0 => "BCE",
            ('E', _) if value.year <= 0 => "BC",
            (_, calendar) => calendar,
        }
    }
}

/// The standard's designator in an EQName, or `None` for a calendar in some namespace.
fn calendar_designator(name: &str) -> Result<Option<&'static str>> {
    let parts = match name.strip_prefix("Q{") {
        Some(rest) => rest.split_once('}').filter(|(_, local)| is_ncname(local)),
        None => split_qname(name),
    };
    let designator = match parts {
        Some(("", local)) => CALENDARS.split(' ').find(|known| *known == local),
        Some(_) => return Ok(None),
        None => None,
    };
    let unknown = || Error::coded("FOFD1340", format!("no calendar \"{}\"", excerpt(name)));
    designator.map(Some).ok_or_else(unknown)
}

/// 1 for Monday.
fn weekday(days: i64) -> i64 {
    (days + 3).rem_euclid(7) + 1
}

fn number(component: char, value: Components, days: i64) -> u128 {
    let day_of_year = |days: i64| {
        days_from_civil(civil_from_days(days).0, 1, 1).map_or(0, |new_year| days - new_year + 1)
    };
    // An ISO week belongs where its Thursday does.
    let to_thursday = 4 - weekday(days);
    let number = match component {
        'Y' => value.year,
        'M' => value.month.into(),
        'D' => value.day.into(),
        'd' => day_of_year(days),
        'F' => weekday(days),
        'W' => (day_of_year(days + to_thursday) + 6) / 7,
        // The last days of a month count on in that month.
        'w' => match i64::from(value.day) + to_thursday {
            ..=0 => (i64::from(civil_from_days(days + to_thursday).2) + 6) / 7,
            thursday => (thursday + 6) / 7,
        },
        'H' => value.hour.into(),
        'h' => ((value.hour + 11) % 12 + 1).into(),
        'm' => value.minute.into(),
        _ => value.second.into(),
    };
    number.unsigned_abs().into()
}

fn write_number(marker: &Marker, mut numbering: Numbering, mut number: u128, out: &mut String) {
    let mut year_digits = marker.greatest_width();
    if let Numbering::Digits(pattern) = &mut numbering {
        if year_digits == usize::MAX && pattern.size > 1 {
            year_digits = pattern.size.max(marker.least_width());
        }
        pattern.mandatory = pattern.mandatory.max(marker.least_width());
    }
    if marker.component == 'Y' {
        number %= 10u128.pow(year_digits.min(20) as u32);
    }
    numbering.write(number, marker.modifier == Some('o'), out);
}

/// A name that is too long gets its usual three letters, if the widths allow.
fn write_name(marker: &Marker, name: &str, case: Case, out: &mut String) {
    let length = match marker.greatest_width() {
        greatest if greatest >= name.len() => name.len(),
        greatest => greatest.min(3).max(marker.least_width()),
    };
    case.write(&name[..length], out);
}

/// Digits that do not fit are cut off, not rounded.
fn write_fraction(marker: &Marker, pattern: &DigitPattern, nanosecond: u32, out: &mut String) {
    let most = match marker.width {
        None if pattern.size > 1 => pattern.size,
        _ => marker.greatest_width().max(pattern.size),
    };
    let digits = format!("{nanosecond:09}");
    let mandatory = pattern.mandatory.max(marker.least_width());
    DigitPattern { mandatory, ..pattern.clone() }
        .write_fraction(digits[..most.min(9)].trim_end_matches('0').as_bytes(), out);
}
