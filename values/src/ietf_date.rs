//! The dates of mail and HTTP, as `fn:parse-ietf-date` reads them.

use std::ops::RangeInclusive;

use crate::date_time::{Components, DateTime};
use crate::error::{Error, Result};
use crate::lexical::Cursor;
use crate::message::excerpt;
use crate::temporal::{MONTHS, WEEKDAYS};
use crate::whitespace::{is_space, trim};

const ZONES: [(&str, i16); 11] = [
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// Reads a date such as `Wed, 06 Jun 1994 07:29:35 GMT`.
pub fn parse_ietf_date(text: &str) -> Result<DateTime> {
    Reader(Cursor::new(trim(text))).input().ok_or_else(|| {
        let example = "Wed, 06 Jun 1994 07:29:35 GMT";
        Error::coded("FORG0010", format!("\"{}\" is not a date such as {example}", excerpt(text)))
    })
}

#[derive(Clone, Copy)]
struct Reader<'a>(Cursor<'a>);

impl<'a> Reader<'a> {
    /// `(dayname ","? S)? (day dsep month dsep year S time | month dsep day S time S year)`
    fn input(mut self) -> Option<DateTime> {
        if self.optional(Self::day_name).is_some() {
            self.0.eat(",");
            self.space()?;
        }
        let (year, month, day, clock, timezone);
        if let Some(first) = self.optional(Self::month) {
            month = first;
            day = self.separator()?.number(1..=2)?;
            (clock, timezone) = self.space()?.time()?;
            year = self.space()?.year()?;
        } else {
            day = self.number(1..=2)?;
            month = self.separator()?.month()?;
            year = self.separator()?.year()?;
            (clock, timezone) = self.space()?.time()?;
        }
        DateTime::new(Components { year, month, day, ..clock }, Some(timezone))
            .filter(|_| self.0.rest().is_empty())
    }

    /// Moves on only if the rule matches.
    fn optional<T>(&mut self, rule: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        rule(&mut ahead).inspect(|_| *self = ahead)
    }

    fn space(&mut self) -> Option<&mut Self> {
        (!self.0.take(|byte| is_space(*byte)).is_empty()).then_some(self)
    }

    fn skip_space(&mut self) -> &mut Self {
        self.space();
        self
    }

    fn symbol(&mut self, symbol: &str) -> Option<&mut Self> {
        self.0.eat(symbol).then_some(self)
    }

    /// `S | S? "-" S?`
    fn separator(&mut self) -> Option<&mut Self> {
        let spaced = self.space().is_some();
        (self.0.eat("-") || spaced).then(|| self.skip_space())
    }

    fn word(&mut self) -> &'a str {
        self.0.take(u8::is_ascii_alphabetic)
    }

    fn number(&mut self, lengths: RangeInclusive<usize>) -> Option<u8> {
        Some(self.0.digits()).filter(|digits| lengths.contains(&digits.len()))?.parse().ok()
    }

    fn day_name(&mut self) -> Option<()> {
        let word = self.word();
        let mut names = WEEKDAYS.iter().flat_map(|name| [name, &name[..3]]);
        names.any(|name| name.eq_ignore_ascii_case(word)).then_some(())
    }

    fn month(&mut self) -> Option<u8> {
        let word = self.word();
        Some(MONTHS.iter().position(|name| name[..3].eq_ignore_ascii_case(word))? as u8 + 1)
    }

    fn year(&mut self) -> Option<i64> {
        let digits = self.0.digits();
        let century = match digits.len() {
            2 => 1900,
            4 => 0,
            _ => return None,
        };
        Some(century + digits.parse::<i64>().ok()?)
    }

    /// `hours ":" minutes (":" seconds)? (S? timezone)?`
    fn time(&mut self) -> Option<(Components, i16)> {
        let (hour, minute) = (self.number(1..=2)?, self.symbol(":")?.number(2..=2)?);
        let (second, nanosecond) = match self.0.eat(":") {
            true => (self.number(2..=2)?, self.0.fraction().ok()?),
            false => (0, 0),
        };
        let timezone = self
            .optional(|reader| reader.skip_space().zone_name())
            .or_else(|| self.optional(|reader| reader.skip_space().offset()));
        let clock = Components { year: 0, month: 0, day: 0, hour, minute, second, nanosecond };
        Some((clock, timezone.unwrap_or(0)))
    }

    fn zone_name(&mut self) -> Option<i16> {
        let word = self.word();
        ZONES.iter().find(|zone| zone.0.eq_ignore_ascii_case(word)).map(|zone| zone.1 * 60)
    }

    /// `[+-] hours ":"? minutes? (S? "(" S? tzname S? ")")?`
    fn offset(&mut self) -> Option<i16> {
        let sign = if self.0.eat("-") { -1 } else { self.symbol("+").map(|_| 1)? };
        let digits = self.0.digits();
        let number: i16 = digits.parse().ok()?;
        let (hours, minutes) = match digits.len() {
            1 | 2 if self.0.eat(":") => {
                (number, self.optional(|reader| reader.number(2..=2)).unwrap_or(0).into())
            }
            1 | 2 => (number, 0),
            3 | 4 => (number / 100, number % 100),
            _ => return None,
        };
        self.optional(|reader| {
            reader.skip_space().symbol("(")?.skip_space().zone_name()?;
            reader.skip_space().symbol(")").map(|_| ())
        });
        Some(sign * (hours * 60 + minutes)).filter(|size| minutes < 60 && size.abs() <= 14 * 60)
    }
}
