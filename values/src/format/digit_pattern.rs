//! Patterns of digits and separators, such as `#,##0`, in any script's digits.

use crate::error::Error;
use crate::message::excerpt;

/// The zero of each family of decimal digits in Unicode 14.0.
const ZEROS: &[u32] = &[
    0x30, 0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66,
    0xDE6, 0xE50, 0xED0, 0xF20, 0x1040, 0x1090, 0x17E0, 0x1810, 0x1946, 0x19D0, 0x1A80, 0x1A90,
    0x1B50, 0x1BB0, 0x1C40, 0x1C50, 0xA620, 0xA8D0, 0xA900, 0xA9D0, 0xA9F0, 0xAA50, 0xABF0, 0xFF10,
    0x104A0, 0x10D30, 0x11066, 0x110F0, 0x11136, 0x111D0, 0x112F0, 0x11450, 0x114D0, 0x11650,
    0x116C0, 0x11730, 0x118E0, 0x11950, 0x11C50, 0x11D50, 0x11DA0, 0x16A60, 0x16AC0, 0x16B50,
    0x1D7CE, 0x1D7D8, 0x1D7E2, 0x1D7EC, 0x1D7F6, 0x1E140, 0x1E2F0, 0x1E950, 0x1FBF0,
];

/// Why a picture is not valid.
pub type Flaw = &'static str;

pub fn bad_picture(code: &str, picture: &str, flaw: &str) -> Error {
    Error::coded(code, format!("the picture \"{}\" {flaw}", excerpt(picture)))
}

/// The zero of the family, if this is a decimal digit.
pub fn zero_of(digit: char) -> Option<char> {
    let zero = *ZEROS[..ZEROS.partition_point(|zero| *zero <= digit.into())].last()?;
    char::from_u32(zero).filter(|_| u32::from(digit) - zero < 10)
}

/// A character of a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Mandatory,
    Optional,
    Separator(char),
}

/// The digits on one side of a decimal point. Positions count from the point.
#[derive(Clone, Debug)]
pub struct DigitPattern {
    pub zero: char,
    pub mandatory: usize,
    /// Mandatory and optional digits.
    pub size: usize,
    /// How many digits lie between the point and each separator, nearest first.
    pub separators: Vec<(usize, char)>,
}

impl DigitPattern {
    pub fn plain(mandatory: usize) -> Self {
        Self { zero: '0', mandatory, size: mandatory, separators: Vec::new() }
    }

    /// From the signs in order away from the point.
    pub fn new(zero: char, signs: impl Iterator<Item = Sign>) -> Result<Self, Flaw> {
        let mut pattern = Self { zero, ..Self::plain(0) };
        for sign in signs {
            match sign {
                Sign::Mandatory if pattern.mandatory < pattern.size => {
                    return Err("has an optional digit on the wrong side of a mandatory one");
                }
                Sign::Mandatory => pattern.mandatory += 1,
                Sign::Optional => {}
                Sign::Separator(separator) => {
                    if pattern.separators.last().map_or(0, |last| last.0) == pattern.size {
                        return Err("has a grouping separator that is not between digits");
                    }
                    pattern.separators.push((pattern.size, separator));
                    continue;
                }
            }
            pattern.size += 1;
        }
        Ok(pattern)
    }

    /// A token of `fn:format-integer`, in order away from the point. `None` if it has no digit.
    pub fn parse(token: impl Iterator<Item = char> + Clone) -> Result<Option<Self>, Flaw> {
        let Some(zero) = token.clone().find_map(zero_of) else { return Ok(None) };
        let signs = token.map(|sign| match sign {
            '#' => Ok(Sign::Optional),
            _ if zero_of(sign) == Some(zero) => Ok(Sign::Mandatory),
            _ if sign.is_alphanumeric() => Err("mixes its digits with letters or other digits"),
            _ => Ok(Sign::Separator(sign)),
        });
        let pattern = Self::new(zero, signs.collect::<Result<Vec<_>, _>>()?.into_iter())?;
        match pattern.separators.last() {
            Some(last) if last.0 == pattern.size => {
                Err("has a grouping separator that is not between digits")
            }
            _ => Ok(Some(pattern)),
        }
    }

    /// The first separator, if the others repeat it at even steps as far as the pattern goes.
    fn regular(&self) -> Option<(usize, char)> {
        let &(step, separator) = self.separators.first()?;
        let even = (1..).zip(&self.separators).all(|(nth, at)| *at == (nth * step, separator));
        (even && self.size <= (self.separators.len() + 1) * step).then_some((step, separator))
    }

    fn separator_at(&self, position: usize) -> Option<char> {
        let found = self.separators.binary_search_by_key(&position, |separator| separator.0);
        found.ok().map(|index| self.separators[index].1)
    }

    fn digit(&self, ascii: u8) -> Option<char> {
        char::from_u32(u32::from(self.zero) + u32::from(ascii - b'0'))
    }

    /// Writes ASCII digits that stand before the point.
    pub fn write_whole(&self, digits: &[u8], out: &mut String) {
        let (count, regular) = (digits.len().max(self.mandatory), self.regular());
        let padded = std::iter::repeat_n(&b'0', count - digits.len()).chain(digits);
        for (position, digit) in (0..count).rev().zip(padded) {
            out.extend(self.digit(*digit));
            out.extend(match regular {
                Some((step, sign)) => (position > 0 && position % step == 0).then_some(sign),
                None => self.separator_at(position),
            });
        }
    }

    /// Writes ASCII digits that stand after the point.
    pub fn write_fraction(&self, digits: &[u8], out: &mut String) {
        for position in 0..digits.len().max(self.mandatory) {
            out.extend(self.separator_at(position));
            out.extend(self.digit(*digits.get(position).unwrap_or(&b'0')));
        }
    }
}
