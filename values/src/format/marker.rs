//! A variable marker of a date's picture, such as `[MNn,3-3]`.

use super::digit_pattern::{DigitPattern, Flaw};
use super::integer::Numbering;
use super::words::Case;

/// The most that a component is padded to.
const WIDEST: usize = 10_000;

#[derive(Clone, Debug)]
pub enum Presentation {
    Number(Numbering),
    Name(Case),
    /// A time zone as one letter.
    Military,
}

#[derive(Clone, Debug)]
pub struct Marker {
    pub component: char,
    pub presentation: Presentation,
    /// `o` for ordinals, `t` for `Z` as the time zone of UTC.
    pub modifier: Option<char>,
    /// The least and the greatest width. With no greatest, it is `usize::MAX`.
    pub width: Option<(usize, usize)>,
}

impl Marker {
    /// `component presentation? [atco]? (, min (- max)?)?`, with whitespace anywhere.
    pub fn parse(text: &str) -> Result<Self, Flaw> {
        let text: String = text.split_ascii_whitespace().collect();
        let component = text.chars().next().filter(|letter| "YMDdFWwHhPmsfZzCE".contains(*letter));
        let component = component.ok_or("names no component of a date or time")?;
        let (token, width) = match text[1..].rsplit_once(',') {
            Some((token, width)) => (token, Some(parse_width(width)?)),
            None => (&text[1..], None),
        };
        // What is in brackets after `c` or `o` tells languages other than English which form.
        let token = match token.strip_suffix(')').and_then(|token| token.split_once('(')) {
            Some((token, _)) if token.ends_with(['c', 'o']) => token,
            _ => token,
        };
        let (token, modifier) = match token.strip_suffix(['a', 't', 'c', 'o']) {
            Some(first) if !first.is_empty() => (first, token.chars().last()),
            _ => (token, None),
        };
        let presentation = presentation(component, token)?.unwrap_or_else(|| default(component));
        Ok(Self { component, presentation, modifier, width })
    }

    pub fn least_width(&self) -> usize {
        self.width.map_or(0, |width| width.0)
    }

    pub fn greatest_width(&self) -> usize {
        self.width.map_or(usize::MAX, |width| width.1)
    }
}

/// `None` where the component cannot be shown so.
fn presentation(component: char, token: &str) -> Result<Option<Presentation>, Flaw> {
    let name = |case| "MFPCEZz".contains(component).then_some(Presentation::Name(case));
    let digits = |pattern| Presentation::Number(Numbering::Digits(pattern));
    Ok(match (component, token) {
        (_, "n") => name(Case::Lower),
        (_, "N") => name(Case::Upper),
        (_, "Nn") => name(Case::Title),
        ('Z', "Z") => Some(Presentation::Military),
        ('P' | 'C' | 'E', _) => None,
        ('f', _) => DigitPattern::parse(token.chars())?.map(digits),
        ('Z' | 'z', _) => DigitPattern::parse(token.chars().rev())?.map(digits),
        _ => Numbering::parse(token)?.map(Presentation::Number),
    })
}

fn default(component: char) -> Presentation {
    Presentation::Number(Numbering::Digits(match component {
        'F' | 'P' | 'C' | 'E' => return Presentation::Name(Case::Lower),
        'Z' | 'z' => hours_and_minutes(),
        'm' | 's' => DigitPattern::plain(2),
        _ => DigitPattern::plain(1),
    }))
}

/// `01:01`
pub fn hours_and_minutes() -> DigitPattern {
    DigitPattern { separators: vec![(2, ':')], ..DigitPattern::plain(4) }
}

fn parse_width(text: &str) -> Result<(usize, usize), Flaw> {
    let bound = |text: &str, unbounded| match text {
        "*" => Ok(unbounded),
        _ if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) => {
            Ok(text.parse().unwrap_or(usize::MAX))
        }
        _ => Err("has a width that is neither a number nor *"),
    };
    let (least, greatest) = text.split_once('-').unwrap_or((text, "*"));
    match (bound(least, 1)?, bound(greatest, usize::MAX)?) {
        (least, _) if least > WIDEST => Err("has a least width over the limit of 10,000"),
        (least, greatest) if least == 0 || greatest < least => Err("has widths that nothing fits"),
        width => Ok(width),
    }
}
