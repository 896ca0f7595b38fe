//! The small productions of XML 1.0 that documents and DTDs share.
//!
//! Each parser takes the text and an offset, and returns the offset after what it read.

use memchr::memmem;

use crate::error::{Fault, Halt, Parse, brief, fail, help};

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

pub fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

pub fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

#[inline(always)]
pub fn byte_at(text: &str, at: usize) -> Parse<u8> {
    match text.as_bytes().get(at) {
        Some(&byte) => Ok(byte),
        None => Err(Halt::More),
    }
}

#[inline]
pub fn skip_space(text: &str, mut at: usize) -> usize {
    while text.as_bytes().get(at).is_some_and(|&byte| is_space(byte)) {
        at += 1;
    }
    at
}

/// Whether `literal` stands at `at`; asks for more if the text ends part-way through it.
pub fn looking_at(text: &str, at: usize, literal: &str) -> Parse<bool> {
    let rest = &text.as_bytes()[at..];
    if rest.len() < literal.len() && literal.as_bytes().starts_with(rest) {
        return Err(Halt::More);
    }
    Ok(rest.starts_with(literal.as_bytes()))
}

pub fn find(text: &str, from: usize, literal: &str) -> Parse<usize> {
    let found = memmem::find(&text.as_bytes()[from..], literal.as_bytes());
    found.map(|offset| from + offset).ok_or(Halt::More)
}

#[cold]
pub fn expected<T>(text: &str, at: usize, what: &str) -> Parse<T> {
    match text[at..].chars().next() {
        Some(found) => fail(at, format!("expected {what}, found '{found}'")),
        None => Err(Halt::More),
    }
}

/// Where the run of name characters at `at` ends.
pub fn token_end(text: &str, at: usize) -> usize {
    text[at..].find(|c| !is_name_char(c)).map_or(text.len(), |length| at + length)
}

/// `Name ::= NameStartChar (NameChar)*`
pub fn name(text: &str, at: usize) -> Parse<usize> {
    if !text[at..].starts_with(is_name_start) {
        return expected(text, at, "a name");
    }
    let end = token_end(text, at);
    byte_at(text, end).map(|_| end)
}

/// `QName ::= (NCName ':')? NCName`, for what is already a `Name`.
pub fn check_qualified(name: &str, at: usize) -> Parse<()> {
    match name.split_once(':') {
        Some((prefix, local))
            if prefix.is_empty() || local.contains(':') || !local.starts_with(is_name_start) =>
        {
            fail(at, format!("the name '{}' is not of the form prefix:name", brief(name)))
        }
        _ => Ok(()),
    }
}

/// `Comment ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'`
pub fn comment(text: &str, at: usize) -> Parse<(&str, usize)> {
    let dashes = find(text, at + 4, "--")?;
    match byte_at(text, dashes + 2)? {
        b'>' => Ok((&text[at + 4..dashes], dashes + 3)),
        _ => fail(dashes, "'--' is not allowed inside a comment"),
    }
}

pub struct Instruction<'t> {
    target: &'t str,
    data: &'t str,
}

impl Instruction<'_> {
    /// The pieces of the event's value.
    pub fn parts(&self) -> [&str; 3] {
        [self.target, if self.data.is_empty() { "" } else { " " }, self.data]
    }
}

/// `PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'`
pub fn instruction(text: &str, at: usize, strict: bool) -> Parse<(Instruction<'_>, usize)> {
    let target_end = name(text, at + 2)?;
    let target = &text[at + 2..target_end];
    if target == "xml" {
        return fail(at, "an XML declaration can only come at the very start of a document");
    } else if target.eq_ignore_ascii_case("xml") {
        return fail(at + 2, format!("'{target}' is reserved; a declaration starts with '<?xml'"));
    } else if strict && target.contains(':') {
        let cause = "the target of a processing instruction cannot hold a colon";
        return Err(Fault::new(at + 2, cause).help(help::STRICT).into());
    }
    let start = skip_space(text, target_end);
    if start == target_end && !looking_at(text, start, "?>")? {
        return expected(text, start, "a space or '?>'");
    }
    let end = find(text, start, "?>")?;
    Ok((Instruction { target, data: &text[start..end] }, end + 2))
}

pub enum Reference<'t> {
    Char(char),
    /// A number that is no XML character.
    IllegalChar(u32),
    Entity(&'t str),
    /// An `&` that starts no reference.
    Bare,
}

/// `Reference ::= '&' Name ';' | '&#' [0-9]+ ';' | '&#x' [0-9a-fA-F]+ ';'`
pub fn reference(text: &str, at: usize) -> Parse<(Reference<'_>, usize)> {
    let bare = Ok((Reference::Bare, at + 1));
    if byte_at(text, at + 1)? != b'#' {
        let end = token_end(text, at + 1);
        let name = &text[at + 1..end];
        if byte_at(text, end)? == b';' && name.starts_with(is_name_start) {
            return Ok((Reference::Entity(name), end + 1));
        }
        return bare;
    }
    let (radix, start) = if byte_at(text, at + 2)? == b'x' { (16, at + 3) } else { (10, at + 2) };
    let (mut end, mut number) = (start, 0u32);
    while let Some(digit) = char::from(byte_at(text, end)?).to_digit(radix) {
        number = number.saturating_mul(radix).saturating_add(digit);
        end += 1;
    }
    if end == start || byte_at(text, end)? != b';' {
        return bare;
    }
    let legal = char::from_u32(number).filter(|&c| is_char(c));
    Ok((legal.map_or(Reference::IllegalChar(number), Reference::Char), end + 1))
}

/// The character that the number `high` makes with the reference at `at`, if they are the two
/// halves of it in UTF-16.
pub fn surrogate_pair(high: u32, text: &str, at: usize) -> Parse<Option<(char, usize)>> {
    if !(0xD800..0xDC00).contains(&high) || !looking_at(text, at, "&#")? {
        return Ok(None);
    }
    let (Reference::IllegalChar(low @ 0xDC00..0xE000), end) = reference(text, at)? else {
        return Ok(None);
    };
    Ok(char::from_u32(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00)).map(|c| (c, end)))
}

/// A string in single or double quotes.
pub fn quoted(text: &str, at: usize) -> Parse<(&str, usize)> {
    let end = match byte_at(text, at)? {
        b'"' => find(text, at + 1, "\"")?,
        b'\'' => find(text, at + 1, "'")?,
        _ => return expected(text, at, "a quote"),
    };
    Ok((&text[at + 1..end], end + 1))
}

#[derive(Default)]
pub struct Declaration<'t> {
    pub encoding: Option<&'t str>,
    pub standalone: bool,
}

pub fn at_declaration(text: &str, at: usize) -> Parse<bool> {
    Ok(looking_at(text, at, "<?xml")? && is_space(byte_at(text, at + 5)?))
}

/// `XMLDecl ::= '<?xml' VersionInfo EncodingDecl? SDDecl? S? '?>'`, or for a DTD
/// `TextDecl ::= '<?xml' VersionInfo? EncodingDecl S? '?>'`
pub fn declaration(text: &str, start: usize, in_dtd: bool) -> Parse<(Declaration<'_>, usize)> {
    let mut at = start + 5;
    let mut field = |name: &str, valid: fn(&str) -> bool| {
        let name_start = skip_space(text, at);
        if name_start == at || !looking_at(text, name_start, name)? {
            return Ok(None);
        }
        let equals = skip_space(text, name_start + name.len());
        if byte_at(text, equals)? != b'=' {
            return expected(text, equals, "'='");
        }
        let quote = skip_space(text, equals + 1);
        let (value, end) = quoted(text, quote)?;
        if !valid(value) {
            return fail(quote + 1, format!("'{}' is not a valid {name} value", brief(value)));
        }
        at = end;
        Ok(Some(value))
    };
    if field("version", is_version)?.is_none() && !in_dtd {
        return expected(text, skip_space(text, start + 5), "'version'");
    }
    let encoding = field("encoding", is_encoding_name)?;
    let standalone = !in_dtd && field("standalone", |v| matches!(v, "yes" | "no"))? == Some("yes");
    let end = skip_space(text, at);
    if in_dtd && encoding.is_none() {
        return expected(text, end, "'encoding'");
    } else if !looking_at(text, end, "?>")? {
        return expected(text, end, "'?>' to end the XML declaration");
    }
    Ok((Declaration { encoding, standalone }, end + 2))
}

fn is_version(value: &str) -> bool {
    let minor = value.strip_prefix("1.").unwrap_or_default();
    !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}
