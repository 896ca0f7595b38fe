//! Symbols, names and keywords.

use crate::number::Number;
use crate::tree::{Prefixes, WHITESPACE};
use crate::{Result, Settings};

#[derive(Clone, Copy)]
pub struct Parser<'a> {
    /// The unread text, with any whitespace before it.
    pub rest: &'a str,
    pub settings: &'a Settings,
    pub prefixes: &'a Prefixes,
    pub in_predicate: bool,
    pub depth: usize,
}

pub fn starts_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

impl<'a> Parser<'a> {
    pub fn ahead(&self) -> &'a str {
        self.rest.trim_start_matches(WHITESPACE)
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        Err(format!("expected {what} at {:?}", self.ahead()))
    }

    /// Runs `read`, and goes back if it finds nothing.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut trial = *self;
        let found = read(&mut trial)?;
        *self = trial;
        Some(found)
    }

    /// Whether `read` would succeed here.
    pub fn sees(&self, read: impl FnOnce(&mut Self) -> bool) -> bool {
        read(&mut { *self })
    }

    pub fn symbol(&mut self, symbol: &str) -> bool {
        self.ahead().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    pub fn require(&mut self, symbol: &str) -> Result<()> {
        if self.symbol(symbol) { Ok(()) } else { self.expected(symbol) }
    }

    /// A name without a colon.
    pub fn name(&mut self) -> Option<&'a str> {
        let text = self.ahead();
        if !text.starts_with(starts_name) {
            return None;
        }
        let end = text.find(|letter: char| !letter.is_alphanumeric() && !"_-.".contains(letter));
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
        self.rest = rest;
        Some(name)
    }

    /// One or more words, in any case, and perhaps a colon.
    pub fn keyword(&mut self, words: &str) -> bool {
        self.attempt(|parser| {
            for word in words.split(' ') {
                parser.name().filter(|name| name.eq_ignore_ascii_case(word))?;
            }
            parser.rest = parser.rest.strip_prefix(':').unwrap_or(parser.rest);
            Some(())
        })
        .is_some()
    }

    /// A keyword that stands where an element's name could: it is one only if an operand follows.
    pub fn modifier(&mut self, word: &str) -> bool {
        self.attempt(|parser| {
            let spaced = parser.keyword(word)
                && parser.rest.starts_with([' ', '\t', '\r', '\n', '(', '@', '$']);
            let operand = parser.ahead().starts_with(|letter| {
                starts_name(letter) || "/.@$(*'\"0123456789".contains(letter)
            });
            let infix = ["as", "and", "or", "div", "mod", "order by", "group by"];
            (spaced && operand && !infix.iter().any(|word| parser.sees(|next| next.keyword(word))))
                .then_some(())
        })
        .is_some()
    }

    pub fn alias(&mut self) -> Option<String> {
        self.attempt(|parser| {
            let name = parser.name()?;
            parser.rest = parser.rest.strip_prefix(':')?.strip_prefix(WHITESPACE)?;
            Some(name.to_string())
        })
    }

    pub fn string(&mut self) -> Option<String> {
        let quote = self.ahead().chars().next().filter(|quote| "'\"".contains(*quote))?;
        let (text, rest) = self.ahead()[1..].split_once(quote)?;
        self.rest = rest;
        Some(text.into())
    }

    /// The longest number here.
    pub fn number(&mut self, strict: bool) -> Option<Number> {
        let text = self.ahead();
        let longest = text.bytes().take_while(|byte| b"0123456789.eE+-".contains(byte)).count();
        let (number, end) = (1..=longest)
            .rev()
            .find_map(|end| Some((Number::parse(&text[..end], strict)?, end)))?;
        self.rest = &text[end..];
        Some(number)
    }

    /// One or more of what `read` reads, with commas between.
    pub fn list<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.symbol(",") {
            items.push(read(self)?);
        }
        Ok(items)
    }

    /// Runs `read` one level deeper, refusing before the stack runs out.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        const DEEPEST: usize = 64;
        if self.depth == DEEPEST {
            return Err(format!("the reference reads queries nested at most {DEEPEST} deep"));
        }
        self.depth += 1;
        let found = read(self);
        self.depth -= 1;
        found
    }
}
