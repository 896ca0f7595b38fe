//! Spellings that XSD allows and that no Arrow type of ours holds. Their column stays text.

use vertq_semantic::model::DeclaredType;
use vertq_values::temporal;

/// Whether `text` is a value of the XSD types that become `declared`.
pub(in crate::declarations) fn is_valid(declared: DeclaredType, text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match declared {
        DeclaredType::Int => is_digits(unsigned),
        DeclaredType::Decimal => is_digits(&unsigned.replacen('.', "", 1)),
        DeclaredType::Float => unsigned == "INF" || text == "NaN",
        DeclaredType::Date => is_date(without_zone(text)),
        DeclaredType::Time => is_time(without_zone(text)),
        DeclaredType::Timestamp => without_zone(text)
            .split_once('T')
            .is_some_and(|(date, time)| is_date(date) && is_time(time)),
        DeclaredType::Text | DeclaredType::Bool => false,
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_zone(text: &str) -> &str {
    match text.as_bytes() {
        [.., b'Z'] => &text[..text.len() - 1],
        [.., b'+' | b'-', b'0'..=b'1', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9'] => {
            &text[..text.len() - 6]
        }
        _ => text,
    }
}

/// A year may be negative, or have more than four digits.
fn is_date(text: &str) -> bool {
    let Some((year, rest)) = text.strip_prefix('-').unwrap_or(text).split_once('-') else {
        return false;
    };
    if year.len() < 4 || !is_digits(year) {
        return false;
    }
    // The calendar repeats every 400 years, which the last four digits decide.
    let alike = year[year.len() - 4..].parse().map_or(0, |year: u32| 2000 + year % 400);
    temporal::date(&format!("{alike}-{rest}")).is_some()
}

/// A day may end at 24:00:00, and a fraction may have any length.
fn is_time(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let is_end_of_day = whole == "24:00:00" && fraction.bytes().all(|digit| digit == b'0');
    is_digits(fraction) && (is_end_of_day || temporal::time(whole).is_some())
}
