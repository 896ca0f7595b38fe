//! `fn:format-number`.

use super::digit_pattern::{DigitPattern, Flaw, Sign, bad_picture};
use crate::atomic::Atomic;
use crate::decimal::Rounding;
use crate::digits::Digits;
use crate::error::Result;

/// The signs of `fn:format-number`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecimalFormat {
    pub decimal_separator: char,
    pub grouping_separator: char,
    pub exponent_separator: char,
    pub minus_sign: char,
    pub percent: char,
    pub per_mille: char,
    pub zero_digit: char,
    pub digit: char,
    pub pattern_separator: char,
    pub infinity: String,
    pub nan: String,
}

impl Default for DecimalFormat {
    fn default() -> Self {
        Self {
            decimal_separator: '.',
            grouping_separator: ',',
            exponent_separator: 'e',
            minus_sign: '-',
            percent: '%',
            per_mille: '‰',
            zero_digit: '0',
            digit: '#',
            pattern_separator: ';',
            infinity: "Infinity".to_owned(),
            nan: "NaN".to_owned(),
        }
    }
}

impl DecimalFormat {
    /// The property of this name, if it is one character.
    pub fn sign(&mut self, property: &str) -> Option<&mut char> {
        Some(match property {
            "decimal-separator" => &mut self.decimal_separator,
            "grouping-separator" => &mut self.grouping_separator,
            "exponent-separator" => &mut self.exponent_separator,
            "minus-sign" => &mut self.minus_sign,
            "percent" => &mut self.percent,
            "per-mille" => &mut self.per_mille,
            "zero-digit" => &mut self.zero_digit,
            "digit" => &mut self.digit,
            "pattern-separator" => &mut self.pattern_separator,
            _ => return None,
        })
    }

    /// A character that would have two meanings in a picture.
    pub fn ambiguous_sign(&self) -> Option<char> {
        let mut signs = vec![
            self.decimal_separator,
            self.grouping_separator,
            self.exponent_separator,
            self.percent,
            self.per_mille,
            self.digit,
            self.pattern_separator,
        ];
        signs.extend((self.zero_digit..).take(10));
        signs.sort_unstable();
        signs.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    }

    fn digit_sign(&self, character: char) -> Option<Sign> {
        if u32::from(character).wrapping_sub(self.zero_digit.into()) < 10 {
            Some(Sign::Mandatory)
        } else if character == self.digit {
            Some(Sign::Optional)
        } else {
            (character == self.grouping_separator).then_some(Sign::Separator(character))
        }
    }

    /// From characters in order away from the point.
    fn pattern(&self, characters: impl Iterator<Item = char>) -> Result<DigitPattern, Flaw> {
        let signs: Option<Vec<Sign>> =
            characters.map(|character| self.digit_sign(character)).collect();
        let signs = signs.ok_or("has a character out of place among its digits")?;
        DigitPattern::new(self.zero_digit, signs.into_iter())
    }
}

/// The picture for numbers of one sign.
#[derive(Clone, Debug)]
struct SubPicture {
    prefix: String,
    suffix: String,
    whole: DigitPattern,
    fraction: DigitPattern,
    /// The exponent's digits, and how many digits the mantissa has before the point.
    exponent: Option<(DigitPattern, usize)>,
    /// The power of ten that a percent or per-mille sign stands for.
    shift: u32,
}

impl SubPicture {
    /// `prefix whole (. fraction)? (e digits)? suffix`
    fn parse(picture: &str, format: &DecimalFormat) -> Result<Self, Flaw> {
        let passive = |sign| sign != format.decimal_separator && format.digit_sign(sign).is_none();
        let rest = picture.trim_start_matches(passive);
        let body = rest.trim_end_matches(passive);
        let (prefix, suffix) = (&picture[..picture.len() - rest.len()], &rest[body.len()..]);
        let (mantissa, exponent) = match body.split_once(format.exponent_separator) {
            Some((mantissa, exponent)) => (mantissa, Some(format.pattern(exponent.chars())?)),
            None => (body, None),
        };
        let (whole, fraction) =
            mantissa.split_once(format.decimal_separator).unwrap_or((mantissa, ""));
        let mut whole = format.pattern(whole.chars().rev())?;
        let mut fraction = format.pattern(fraction.chars())?;
        if whole.size + fraction.size == 0 {
            return Err("has no digit");
        }
        if exponent.as_ref().is_some_and(|it| it.mandatory < it.size || !it.separators.is_empty()) {
            return Err("has more than digits in its exponent");
        }
        let shift = match *picture.matches([format.percent, format.per_mille]).collect::<Vec<_>>() {
            [] => 0,
            [sign] if exponent.is_none() => 2 + u32::from(sign.starts_with(format.per_mille)),
            _ => return Err("has more than one of percent, per-mille and exponent"),
        };

        let exponent = exponent.map(|digits| (digits, whole.mandatory));
        if whole.mandatory == 0 {
            if fraction.size == 0 && exponent.is_some() {
                (fraction.mandatory, fraction.size) = (1, 1);
            }
            if fraction.size == 0 || (exponent.is_some() && whole.size > 0) {
                whole.mandatory = 1;
            } else {
                fraction.mandatory = fraction.mandatory.max(1);
            }
        }
        Ok(Self { prefix: prefix.into(), suffix: suffix.into(), whole, fraction, exponent, shift })
    }

    fn write_digits(&self, mut number: Digits, format: &DecimalFormat, out: &mut String) {
        let mut exponent = 0;
        if let Some((_, scaling)) = self.exponent
            && !number.digits.is_empty()
        {
            exponent = number.point - scaling as i64;
            number.point = scaling as i64;
        }
        let Digits { mut digits, point, .. } =
            number.rounded(self.fraction.size as i64, Rounding::HalfEven);
        let (leading, point) = (point.min(0).unsigned_abs() as usize, point.max(0) as usize);
        digits.splice(..0, std::iter::repeat_n(b'0', leading));
        digits.resize(digits.len().max(point), b'0');
        let (whole, fraction) = digits.split_at(point);
        self.whole.write_whole(whole, out);
        if !fraction.is_empty() || self.fraction.mandatory > 0 {
            out.push(format.decimal_separator);
            self.fraction.write_fraction(fraction, out);
        }
        if let Some((pattern, _)) = &self.exponent {
            out.push(format.exponent_separator);
            out.extend((exponent < 0).then_some(format.minus_sign));
            pattern.write_whole(exponent.unsigned_abs().to_string().as_bytes(), out);
        }
    }
}

/// A picture of `fn:format-number`.
#[derive(Clone, Debug)]
pub struct NumberPicture<'a> {
    format: &'a DecimalFormat,
    positive: SubPicture,
    negative: SubPicture,
}

impl<'a> NumberPicture<'a> {
    pub fn parse(picture: &str, format: &'a DecimalFormat) -> Result<Self> {
        let bad = |flaw| bad_picture("FODF1310", picture, flaw);
        let mut parts = picture.split(format.pattern_separator);
        let mut next = || parts.next().map(|part| SubPicture::parse(part, format)).transpose();
        let positive = next().map_err(bad)?.ok_or_else(|| bad("has no digit"))?;
        let negative = next().map_err(bad)?.unwrap_or_else(|| SubPicture {
            prefix: format!("{}{}", format.minus_sign, positive.prefix),
            ..positive.clone()
        });
        match parts.next() {
            Some(_) => Err(bad("has more than two parts")),
            None => Ok(Self { format, positive, negative }),
        }
    }

    /// What is not a number is written as NaN is.
    pub fn write(&self, number: &Atomic, out: &mut String) {
        let Some(value) = number.to_f64().filter(|value| !value.is_nan()) else {
            return out.push_str(&self.format.nan);
        };
        let picture = if value.is_sign_negative() { &self.negative } else { &self.positive };
        let factor = 10u16.pow(picture.shift);
        // Binary numbers are multiplied in their own type, with its rounding and its overflow.
        let (number, shift) = match *number {
            Atomic::Float(value) => (Atomic::Float(value * f32::from(factor)), 0),
            Atomic::Double(value) => (Atomic::Double(value * f64::from(factor)), 0),
            _ => (number.clone(), picture.shift),
        };
        out.push_str(&picture.prefix);
        if number.to_f64().is_some_and(f64::is_infinite) {
            out.push_str(&self.format.infinity);
        } else {
            let mut digits = Digits::read(&number.text());
            digits.point += if value == 0.0 { 0 } else { shift.into() };
            picture.write_digits(digits, self.format, out);
        }
        out.push_str(&picture.suffix);
    }
}
