//! The escapes in JSON strings.

use std::borrow::Cow;
use std::fmt::Write;

use vertq_values::{Result, is_xml_char};

type Fallback<'a> = dyn Fn(&str) -> Result<String> + 'a;

/// What a string's escapes become.
pub enum Escapes<'a> {
    /// Characters, but U+FFFD for one that XML lacks.
    Expand,
    /// Characters, but this function's text, given the escape, for one that XML lacks.
    Fallback(Box<Fallback<'a>>),
    /// Characters, but backslashes, control characters and those that XML lacks are all escaped.
    Normalize,
}

impl Escapes<'_> {
    /// The escapes of `written` must be valid.
    pub fn read<'t>(&self, written: &'t str) -> Result<Cow<'t, str>> {
        // U+FFFE and U+FFFF start with 0xEF, and the second set of controls with 0xC2.
        if !written.bytes().any(|byte| matches!(byte, b'\\' | 0x7F | 0xC2 | 0xEF)) {
            return Ok(written.into());
        }
        let mut out = String::with_capacity(written.len());
        for (code, spelling) in code_points(written) {
            match (char::from_u32(code).filter(|&c| is_xml_char(c)), self) {
                (Some(c), Self::Normalize) if c == '\\' || c.is_control() => escape(code, &mut out),
                (Some(c), _) => out.push(c),
                (None, Self::Expand) => out.push(char::REPLACEMENT_CHARACTER),
                (None, Self::Normalize) => escape(code, &mut out),
                (None, Self::Fallback(fallback)) if spelling.starts_with('\\') => {
                    out.push_str(&fallback(spelling)?)
                }
                (None, Self::Fallback(fallback)) => {
                    out.push_str(&fallback(&format!("\\u{code:04X}"))?)
                }
            }
        }
        Ok(out.into())
    }
}

const SHORT: [(u8, u8); 8] = [
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'/', b'/'),
    (b'b', 8),
    (b'f', 12),
    (b'n', b'\n'),
    (b'r', b'\r'),
    (b't', b'\t'),
];

/// Appends the shortest escape of a code point below U+10000.
pub fn escape(code: u32, out: &mut String) {
    match SHORT.iter().find(|short| u32::from(short.1) == code) {
        Some(short) => out.extend(['\\', short.0.into()]),
        None => _ = write!(out, "\\u{code:04X}"),
    }
}

/// Each code point of a string whose escapes are valid, with its spelling. It may be a surrogate.
pub fn code_points(mut rest: &str) -> impl Iterator<Item = (u32, &str)> {
    let unit = |text: &str| u32::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    std::iter::from_fn(move || {
        let (code, length) = match (rest.chars().next()?, unit(rest)) {
            (_, Some(high @ 0xD800..0xDC00))
                if let Some(low @ 0xDC00..0xE000) = unit(&rest[6..]) =>
            {
                (0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00), 12)
            }
            (_, Some(code)) => (code, 6),
            ('\\', _) => (SHORT.iter().find(|short| short.0 == rest.as_bytes()[1])?.1.into(), 2),
            (c, _) => (c.into(), c.len_utf8()),
        };
        let spelling;
        (spelling, rest) = rest.split_at(length);
        Some((code, spelling))
    })
}
