//! `fn:format-integer`.

use super::digit_pattern::{DigitPattern, Flaw, bad_picture};
use super::words::{self, Case};
use crate::error::Result;

#[derive(Clone, Debug)]
pub(super) enum Numbering {
    Digits(DigitPattern),
    Letters(Case),
    Roman(Case),
    Words(Case),
}

impl Numbering {
    /// `None` for a token that names no numbering that we have.
    pub(super) fn parse(token: &str) -> Result<Option<Self>, Flaw> {
        Ok(Some(match token {
            "a" => Self::Letters(Case::Lower),
            "A" => Self::Letters(Case::Upper),
            "i" => Self::Roman(Case::Lower),
            "I" => Self::Roman(Case::Upper),
            "w" => Self::Words(Case::Lower),
            "W" => Self::Words(Case::Upper),
            "Ww" => Self::Words(Case::Title),
            _ => return Ok(DigitPattern::parse(token.chars().rev())?.map(Self::Digits)),
        }))
    }

    /// A number that the numbering lacks is written in digits.
    pub(super) fn write(&self, number: u128, ordinal: bool, out: &mut String) {
        let (spelled, case) = match *self {
            Self::Digits(ref pattern) => {
                pattern.write_whole(itoa::Buffer::new().format(number).as_bytes(), out);
                return out.push_str(if ordinal { words::ordinal_suffix(number) } else { "" });
            }
            Self::Letters(case) => (words::alphabetic(number), case),
            Self::Roman(case) => (words::roman(number), case),
            Self::Words(case) if ordinal => (Some(words::ordinal(number)), case),
            Self::Words(case) => (Some(words::cardinal(number)), case),
        };
        match spelled {
            Some(spelled) => case.write(&spelled, out),
            None => Self::Digits(DigitPattern::plain(1)).write(number, ordinal, out),
        }
    }
}

/// A picture of `fn:format-integer`.
#[derive(Clone, Debug)]
pub struct IntegerPicture {
    numbering: Numbering,
    ordinal: bool,
}

impl IntegerPicture {
    /// `token (; ([co] (\(.+\))?)? [at]?)?`
    pub fn parse(picture: &str) -> Result<Self> {
        let bad = |flaw| bad_picture("FODF1310", picture, flaw);
        let (token, modifier) = picture.rsplit_once(';').unwrap_or((picture, ""));
        if token.is_empty() {
            return Err(bad("has no format token"));
        }
        let modifier = modifier.strip_suffix(['a', 't']).unwrap_or(modifier);
        if !matches!(modifier.as_bytes(), [] | [b'c' | b'o'] | [b'c' | b'o', b'(', _, .., b')']) {
            return Err(bad("has an unknown modifier after its semicolon"));
        }
        let numbering = Numbering::parse(token).map_err(bad)?;
        let numbering = numbering.unwrap_or(Numbering::Digits(DigitPattern::plain(1)));
        Ok(Self { numbering, ordinal: modifier.starts_with('o') })
    }

    pub fn write(&self, value: i128, out: &mut String) {
        if value < 0 {
            out.push('-');
        }
        self.numbering.write(value.unsigned_abs(), self.ordinal, out);
    }
}
