//! Which type a column's values have, and each value in that type.

use std::sync::LazyLock;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use regex::Regex;

use super::Cell;
use crate::Result;
use crate::number::Number;
use crate::syntax::Type;
use crate::tree::trim;

const DECIMAL128_DIGITS: usize = 38;

fn whole_text(pattern: &str) -> Regex {
    let pattern = pattern
        .replace("DATE", "[0-9]{4}-[0-9]{2}-[0-9]{2}")
        .replace("TIME", r"[0-9]{2}:[0-9]{2}:[0-5][0-9](\.[0-9]{1,9})?");
    Regex::new(&format!("^(?:{pattern})$")).expect("the patterns are constants")
}

static PLAIN: LazyLock<Regex> = LazyLock::new(|| whole_text(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?"));
static SCIENTIFIC: LazyLock<Regex> =
    LazyLock::new(|| whole_text(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?[eE][+-]?[0-9]+"));
static DATE: LazyLock<Regex> = LazyLock::new(|| whole_text("DATE"));
static TIME: LazyLock<Regex> = LazyLock::new(|| whole_text("TIME"));
static LOCAL: LazyLock<Regex> = LazyLock::new(|| whole_text("DATE[T]TIME"));
static ZONED: LazyLock<Regex> =
    LazyLock::new(|| whole_text("DATE[T]TIME(Z|[+-][0-9]{2}:[0-9]{2})"));

/// The type in which none of `values`, which are not empty, loses anything.
///
/// Integers are decimals here, since JSON does not tell them apart.
pub fn infer(values: &[String]) -> Type {
    let all = |test: &dyn Fn(&str) -> bool| values.iter().all(|value| test(value));
    let is_plain = |value: &str| PLAIN.is_match(value) && value != "-0";
    let fit = |wanted| all(&|value| read(value, wanted).is_some());
    if values.is_empty() {
        Type::Text
    } else if all(&is_plain) {
        if precision(values) <= DECIMAL128_DIGITS { Type::Decimal } else { Type::Text }
    } else if all(&|value| {
        SCIENTIFIC.is_match(value) || (is_plain(value) && survives_as_float(value))
    }) && values.iter().any(|value| shows_a_float(value))
        && fit(Type::Float)
    {
        Type::Float
    } else if (all(&|value| LOCAL.is_match(value)) || all(&|value| ZONED.is_match(value)))
        && fit(Type::Timestamp)
    {
        Type::Timestamp
    } else {
        [Type::Bool, Type::Date, Type::Time]
            .into_iter()
            .find(|&wanted| fit(wanted))
            .unwrap_or(Type::Text)
    }
}

/// As `12345E102` may.
pub fn may_be_code(value: &str) -> bool {
    SCIENTIFIC.is_match(value) && !shows_a_float(value)
}

pub fn shows_a_float(value: &str) -> bool {
    value.contains('.') || (SCIENTIFIC.is_match(value) && value.contains(['+', '-']))
}

/// The most digits before the point, plus the most after it.
fn precision(decimals: &[String]) -> usize {
    let (mut before, mut after) = (0, 0);
    for decimal in decimals {
        let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
        before = before.max(whole.trim_start_matches(['-', '0']).len());
        after = after.max(fraction.len());
    }
    before + after
}

fn survives_as_float(decimal: &str) -> bool {
    Number::parse(decimal, false)
        .is_some_and(|number| Number::Float(number.to_f64()).to_string() == number.to_string())
}

pub fn convert(value: &str, wanted: Type) -> Result<Cell> {
    let value = if wanted == Type::Text { value } else { trim(value) };
    if value.is_empty() && wanted != Type::Text {
        return Ok(Cell::Null);
    }
    read(value, wanted).ok_or_else(|| format!("{value:?} does not fit the type {wanted:?}"))
}

fn read(value: &str, wanted: Type) -> Option<Cell> {
    let number = || Number::parse(value, false);
    let moment = |at: NaiveDateTime, format| Cell::Moment(at, at.format(format).to_string());
    let cell = match wanted {
        Type::Text => Cell::Text(value.into()),
        Type::Int => Cell::number(number().filter(|number| number.to_i64().is_some())?),
        Type::Decimal => Cell::number(number()?),
        Type::Float => Cell::number(Number::Float(number()?.to_f64())),
        Type::Bool => Cell::Bool(value.parse().ok()?),
        Type::Date if DATE.is_match(value) => moment(value.parse::<NaiveDate>().ok()?.into(), "%F"),
        Type::Time if TIME.is_match(value) => {
            moment(NaiveDate::default().and_time(value.parse::<NaiveTime>().ok()?), "%T%.f")
        }
        Type::Timestamp if LOCAL.is_match(value) => moment(value.parse().ok()?, "%FT%T%.f"),
        Type::Timestamp if ZONED.is_match(value) => {
            moment(DateTime::parse_from_rfc3339(value).ok()?.naive_utc(), "%FT%T%.fZ")
        }
        Type::Date | Type::Time | Type::Timestamp => return None,
    };
    (cell != Cell::Null).then_some(cell)
}
