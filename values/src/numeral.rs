//! Numbers as XSD and XQuery read and write them.

use std::fmt::{Display, LowerExp, Write};
use std::str::FromStr;

use crate::whitespace::trim;

/// An `xs:double`, between optional whitespace.
#[inline]
pub fn parse_double(text: &str) -> Option<f64> {
    parse_floating(text)
}

#[inline]
pub fn parse_floating<T: FromStr>(text: &str) -> Option<T> {
    let text = trim(text);
    // Rust's grammar is XSD's, but for more spellings of infinity and NaN, which end in letters.
    let numeral = matches!(text.as_bytes().last(), Some(b'0'..=b'9' | b'.'));
    (numeral || matches!(text, "INF" | "+INF" | "-INF" | "NaN")).then(|| text.parse().ok())?
}

pub fn write_double(value: f64, out: &mut String) {
    // Whole numbers are the commonest, and need no search for the shortest digits.
    if value.abs() < 1e6 && value != 0.0 && f64::from(value as i32) == value {
        return out.push_str(itoa::Buffer::new().format(value as i32));
    }
    write_floating(value, value, (1e-6..1e6).contains(&value.abs()), out);
}

pub fn write_float(value: f32, out: &mut String) {
    write_floating(value, value.into(), (1e-6..1e6).contains(&value.abs()), out);
}

fn write_floating(value: impl Display + LowerExp, wide: f64, plain: bool, out: &mut String) {
    if wide.is_infinite() {
        out.push_str(if wide > 0.0 { "INF" } else { "-INF" });
    } else if plain || wide == 0.0 || wide.is_nan() {
        let _ = write!(out, "{value}");
    } else {
        let start = out.len();
        let _ = write!(out, "{value:e}");
        let at = out.rfind('e').unwrap_or(start);
        let marker = if out[start..].contains('.') { "E" } else { ".0E" };
        out.replace_range(at..=at, marker);
    }
}

/// Writes `units / 10^scale` without trailing zeros.
pub fn write_decimal(units: i128, scale: u8, out: &mut String) {
    let mut buffer = itoa::Buffer::new();
    let digits = match u64::try_from(units.unsigned_abs()) {
        Ok(size) => buffer.format(size),
        Err(_) => buffer.format(units.unsigned_abs()),
    };
    if units < 0 {
        out.push('-');
    }
    let scale = usize::from(scale);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
    out.push_str(if whole.is_empty() { "0" } else { whole });
    let significant = fraction.trim_end_matches('0');
    if !significant.is_empty() {
        out.push('.');
        out.extend(std::iter::repeat_n('0', scale - fraction.len()));
        out.push_str(significant);
    }
}
