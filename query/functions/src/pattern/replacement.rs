//! The third argument of `fn:replace`.

use vertq_values::{Error, Result, excerpt};

pub struct Replacement {
    /// Each text that comes before a group, and the group's number; zero is the whole match.
    pub pieces: Vec<(String, usize)>,
    pub last: String,
}

impl Replacement {
    pub fn literal(text: &str) -> Self {
        Self { pieces: Vec::new(), last: text.to_owned() }
    }

    /// For a pattern with so many `groups`.
    pub fn parse(text: &str, groups: usize) -> Result<Self> {
        let (mut pieces, mut last, mut chars) =
            (Vec::new(), String::new(), text.chars().peekable());
        let invalid = |cause| {
            let message = format!("the replacement \"{}\" is not valid: {cause}", excerpt(text));
            Error::coded("FORX0004", message)
        };
        while let Some(c) = chars.next() {
            match c {
                '\\' => match chars.next() {
                    Some(escaped @ ('\\' | '$')) => last.push(escaped),
                    _ => return Err(invalid("`\\` must come before `\\` or `$`")),
                },
                '$' if !chars.peek().is_some_and(char::is_ascii_digit) => {
                    return Err(invalid("`$` must come before a digit, or after `\\`"));
                }
                '$' => {
                    // Digits past the number of a group are text.
                    let mut group = 0;
                    while let Some(digit) = chars.peek().and_then(|c| c.to_digit(10))
                        && group * 10 + digit as usize <= groups.max(9)
                    {
                        group = group * 10 + digit as usize;
                        chars.next();
                    }
                    if group <= groups {
                        pieces.push((std::mem::take(&mut last), group));
                    }
                }
                _ => last.push(c),
            }
        }
        Ok(Self { pieces, last })
    }

    pub fn needs_groups(&self) -> bool {
        self.pieces.iter().any(|piece| piece.1 > 0)
    }
}
