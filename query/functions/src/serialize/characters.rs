//! Character maps, normalization, escapes and encodings.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;
use vertq_values::{Error, Result};

use super::parameters::{Encoding, Method, Normalization, Parameters};

/// Where a text is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Text,
    Attribute,
    HtmlAttribute,
    Cdata,
    /// Nothing is escaped.
    Raw,
    Json,
}

/// Whether a byte starts a character that XML may need to escape.
#[inline(always)]
fn is_suspect<const ATTRIBUTE: bool>(byte: u8) -> bool {
    let in_text = (byte == b'&')
        | (byte | 2 == b'>')
        | (byte == b'\r')
        | (byte == 0x7F)
        | (byte | 0x20 == 0xE2);
    in_text | (ATTRIBUTE & ((byte == b'"') | (byte < b' ')))
}

/// Appends a text or an attribute's value as XML. A parser would change a raw line end.
#[inline]
pub fn escape_xml<const ATTRIBUTE: bool>(text: &str, out: &mut String) {
    let mut written = 0;
    for (index, chunk) in text.as_bytes().chunks(32).enumerate() {
        // Without an early exit, the test of a chunk is a few vector instructions.
        if !chunk.iter().fold(false, |any, &byte| any | is_suspect::<ATTRIBUTE>(byte)) {
            continue;
        }
        for (offset, _) in
            chunk.iter().enumerate().filter(|(_, byte)| is_suspect::<ATTRIBUTE>(**byte))
        {
            let at = index * 32 + offset;
            let character = text[at..].chars().next().unwrap_or_default();
            out.push_str(&text[written..at]);
            xml_character(character, ATTRIBUTE, out);
            written = at + character.len_utf8();
        }
    }
    out.push_str(&text[written..]);
}

fn xml_character(character: char, in_attribute: bool, out: &mut String) {
    match character {
        '&' => out.push_str("&amp;"),
        '<' => out.push_str("&lt;"),
        '>' => out.push_str("&gt;"),
        '"' if in_attribute => out.push_str("&quot;"),
        '\t' | '\n' if !in_attribute => out.push(character),
        _ if is_unsafe(character) => reference(character, out),
        _ => out.push(character),
    }
}

fn is_unsafe(character: char) -> bool {
    character.is_control() || character == '\u{2028}'
}

fn reference(character: char, out: &mut String) {
    let _ = write!(out, "&#x{:X};", u32::from(character));
}

/// Appends a character of a JSON string. If `is_foreign`, the encoding does not have it.
pub fn json_character(character: char, is_foreign: bool, out: &mut String) {
    match character {
        '"' | '\\' => out.extend(['\\', character]),
        '\u{8}' => out.push_str("\\b"),
        '\u{C}' => out.push_str("\\f"),
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if is_foreign || character.is_control() => {
            for unit in character.encode_utf16(&mut [0; 2]) {
                let _ = write!(out, "\\u{unit:04X}");
            }
        }
        _ => out.push(character),
    }
}

impl Parameters {
    /// Appends a text. What the character map gives is neither normalized nor escaped.
    pub(super) fn write(&self, text: &str, context: Context, out: &mut String) -> Result<()> {
        let mut start = 0;
        if context != Context::Cdata && !self.character_map.is_empty() {
            for (at, character) in text.char_indices() {
                if let Some(mapped) = self.character_map.get(&character) {
                    self.write_unmapped(&text[start..at], context, out)?;
                    out.push_str(mapped);
                    start = at + character.len_utf8();
                }
            }
        }
        self.write_unmapped(&text[start..], context, out)
    }

    pub(super) fn normalized<'t>(&self, text: &'t str) -> Cow<'t, str> {
        match self.normalization {
            None => text.into(),
            Some(Normalization::Nfc) => text.nfc().collect(),
            Some(Normalization::Nfd) => text.nfd().collect(),
            Some(Normalization::Nfkc) => text.nfkc().collect(),
            Some(Normalization::Nfkd) => text.nfkd().collect(),
        }
    }

    pub(super) fn write_unmapped(
        &self,
        text: &str,
        context: Context,
        out: &mut String,
    ) -> Result<()> {
        let (text, mut in_section) = (self.normalized(text), false);
        let refuses_controls = self.method == Method::Html && self.html_version() < 5.0;
        for (at, character) in text.char_indices() {
            let is_foreign = !self.encoding.holds(character);
            match (context, character) {
                (_, '\u{7F}'..='\u{9F}') if refuses_controls => {
                    let message = format!("HTML 4 does not allow U+{:04X}", u32::from(character));
                    return Err(Error::coded("SERE0014", message));
                }
                (Context::Raw, _) if is_foreign => return Err(self.encoding.refusal(character)),
                (Context::Raw, _) | (Context::HtmlAttribute, '<') => out.push(character),
                (Context::Json, '/') => out.push_str("\\/"),
                (Context::Json, _) => json_character(character, is_foreign, out),
                (Context::Cdata, _) => {
                    let is_escaped =
                        is_foreign || (is_unsafe(character) && !matches!(character, '\t' | '\n'));
                    let ends_section = character == '>' && text[..at].ends_with("]]");
                    if (is_escaped || ends_section) && std::mem::take(&mut in_section) {
                        out.push_str("]]>");
                    }
                    if is_escaped {
                        reference(character, out);
                    } else {
                        out.push_str(if std::mem::replace(&mut in_section, true) {
                            ""
                        } else {
                            "<![CDATA["
                        });
                        out.push(character);
                    }
                }
                _ if is_foreign => reference(character, out),
                (Context::HtmlAttribute, '&') if text[at..].starts_with("&{") => out.push('&'),
                _ => xml_character(character, context != Context::Text, out),
            }
        }
        out.push_str(if in_section { "]]>" } else { "" });
        Ok(())
    }
}

impl Encoding {
    fn refusal(self, character: char) -> Error {
        let (number, name) = (u32::from(character), self.name());
        Error::coded(
            "SERE0008",
            format!("{name} does not have U+{number:04X}, and it cannot be escaped here"),
        )
    }

    pub fn check(self, text: &str) -> Result<()> {
        let foreign = (!self.holds(char::MAX)).then(|| text.chars().find(|&it| !self.holds(it)));
        foreign.flatten().map_or(Ok(()), |character| Err(self.refusal(character)))
    }

    pub fn encode(self, text: &str) -> Result<Cow<'_, [u8]>> {
        self.check(text)?;
        Ok(match self {
            Self::Utf8 | Self::Ascii => text.as_bytes().into(),
            Self::Utf16(_, true) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16(_, false) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Self::Latin1 => text.chars().map(|character| character as u8).collect(),
        })
    }
}
