//! Words, names and symbols.

use vertq_values::{Error, Result, excerpt};

use crate::{MAX_NESTING, Span};

/// Words that can go on from a finished expression.
const CONTINUATIONS: [&str; 19] = [
    "and",
    "or",
    "div",
    "mod",
    "as",
    "on",
    "where",
    "join",
    "left",
    "group",
    "order",
    "limit",
    "return",
    "aggregate",
    "having",
    "window",
    "asc",
    "desc",
    "*",
];

pub(super) struct Parser<'t> {
    pub text: &'t str,
    /// Always at the start of something: space and comments are skipped after each read.
    pub at: usize,
    /// Where the last thing read ended.
    pub end: usize,
    /// In a condition, `?` belongs to the path before it; in a block, to the field.
    pub in_condition: bool,
    pub nesting: usize,
    /// The deepest nesting in what has been read of the current expression or query.
    pub deepest: usize,
}

fn starts_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The XML name, without a colon, that `text` starts with; empty if there is none.
pub(super) fn leading_name(text: &str) -> &str {
    if !text.starts_with(starts_name) {
        return "";
    }
    // ASCII letters need no decoding.
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let rest = &text[letters..];
    &text[..letters + rest.find(|c| !continues_name(c)).unwrap_or(rest.len())]
}

pub fn is_name(text: &str) -> bool {
    !text.is_empty() && leading_name(text) == text
}

/// `text` after its leading space and `#` comments.
pub(super) fn skip_space(mut text: &str) -> &str {
    // Printable ASCII from `$` on is neither space nor `#`, and is what mostly comes next.
    while !matches!(text.as_bytes(), [b'$'..=b'~', ..]) {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        match text.strip_prefix('#') {
            Some(comment) => text = &comment[comment.find('\n').unwrap_or(comment.len())..],
            None => break,
        }
    }
    text
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str) -> Self {
        let at = text.len() - skip_space(text).len();
        Self { text, at, end: 0, in_condition: false, nesting: 0, deepest: 0 }
    }

    #[inline]
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn advance(&mut self, bytes: usize) {
        self.end = self.at + bytes;
        self.at = self.text.len() - skip_space(&self.text[self.end..]).len();
    }

    pub fn span_from(&self, start: usize) -> Span {
        start..self.end
    }

    #[inline]
    pub fn symbol(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.advance(symbol.len());
        }
        found
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.symbol(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("the end of the query")) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let word = leading_name(self.rest());
        let length = word.len().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let (found, span) = match length {
            0 => ("the end of the query".to_owned(), self.end..self.end),
            _ => (format!("`{}`", excerpt(&self.rest()[..length])), self.at..self.at + length),
        };
        Error::query(&span, format!("expected {what}, found {found}"))
    }

    pub fn name(&mut self) -> Option<&'t str> {
        let name = Some(leading_name(self.rest())).filter(|name| !name.is_empty())?;
        self.advance(name.len());
        Some(name)
    }

    /// Reads all of the space-separated `words`, in any case, and a colon after them; or nothing.
    pub fn keyword(&mut self, words: &str) -> bool {
        let before = (self.at, self.end);
        let found = words.split(' ').all(|word| {
            leading_name(self.rest()).eq_ignore_ascii_case(word) && self.name().is_some()
        });
        if !found {
            (self.at, self.end) = before;
        } else if self.text[self.end..].starts_with(':') {
            self.advance(1);
        }
        found
    }

    pub fn at_keyword(&mut self, words: &str) -> bool {
        let before = (self.at, self.end);
        let found = self.keyword(words);
        (self.at, self.end) = before;
        found
    }

    /// Reads a keyword that stands where an element of that name could: it is the keyword only if
    /// an expression starts after it.
    pub fn leading_keyword(&mut self, word: &str) -> bool {
        if !leading_name(self.rest()).eq_ignore_ascii_case(word) {
            return false;
        }
        let after = &self.rest()[word.len()..];
        if let Some(after_colon) = after.strip_prefix(':') {
            let is_prefix = after_colon.starts_with(|c| starts_name(c) || c == '*');
            return !is_prefix && self.keyword(word);
        }
        let next = skip_space(after);
        let next_word = if next.starts_with('*') { "*" } else { leading_name(next) };
        let is_keyword = if next.len() == after.len() {
            next.starts_with(['(', '@', '$'])
        } else if CONTINUATIONS.iter().any(|word| word.eq_ignore_ascii_case(next_word)) {
            let after_word = &next[next_word.len()..];
            let next = skip_space(after_word);
            after_word.starts_with(['/', '['])
                || next.is_empty()
                || next.starts_with([',', '}', ')', '?', '{', ';'])
        } else {
            next.starts_with(|c: char| {
                starts_name(c) || c.is_ascii_digit() || "/.@$('\"".contains(c)
            })
        };
        is_keyword && self.keyword(word)
    }

    /// `name:` or `'any text':`. In `a:b` the colon belongs to a prefixed name.
    pub fn alias(&mut self) -> Option<String> {
        let rest = self.rest();
        let (alias, length) = match rest.chars().next() {
            Some(quote @ ('\'' | '"')) => {
                rest[1..].find(quote).map(|at| (&rest[1..=at], at + 2))?
            }
            _ => (leading_name(rest), leading_name(rest).len()),
        };
        let after = rest[length..].strip_prefix(':')?;
        let is_alias =
            !alias.is_empty() && !after.starts_with(|c| starts_name(c) || c == ':' || c == '*');
        is_alias.then(|| {
            self.advance(length + 1);
            alias.to_owned()
        })
    }

    pub fn reach_depth(&mut self, depth: usize) -> Result<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING {
            let message = format!("the query passes the nesting limit of {MAX_NESTING}");
            return Err(Error::query(&(self.at..self.at), message));
        }
        Ok(())
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.reach_depth(self.nesting + 1)?;
        self.nesting += 1;
        let parsed = vertq_values::stack::with_room(0, || parse(self));
        self.nesting -= 1;
        parsed
    }

    /// `item {"," item}`
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.symbol(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
