//! Space, comments, keywords and symbols; and how the parser fails.

use hashbrown::HashMap;
use vertq_values::{Error, Result, excerpt, is_name_char, is_name_start, is_space, namespace};

use super::namespaces::Namespaces;
use crate::{MAX_NESTING, Span};

pub(super) struct Parser<'t> {
    pub text: &'t str,
    /// At the start of a token: space and comments are skipped after each read, except where they
    /// are content.
    pub at: usize,
    /// Where the last thing read ended.
    pub end: usize,
    /// The name at `at`, if it has no prefix and is none: what could be a keyword.
    pub word: &'t str,
    pub namespaces: Namespaces,
    pub function_namespace: Option<String>,
    pub base_uri: Option<String>,
    pub preserves_space: bool,
    pub empty_is_greatest: bool,
    /// What the start tags that were read ahead declare, by the tags' offsets.
    pub tags: HashMap<usize, Vec<(&'t str, String)>>,
    /// A start tag is being read only to find its namespace declarations.
    pub is_reading_ahead: bool,
    /// Where the last `xmlns` of the text is, once that has been asked.
    pub last_xmlns: Option<usize>,
    /// The first static error that is not one of syntax. A later syntax error goes before it.
    fault: Option<Error>,
    pub nesting: usize,
    /// The deepest nesting in what has been read of the current operand or query.
    pub deepest: usize,
}

/// A place to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark<'t>(usize, usize, &'t str);

pub(super) fn starts_name(c: char) -> bool {
    c != ':' && is_name_start(c)
}

/// The name without a colon that `text` starts with; empty if there is none.
pub(super) fn leading_name(text: &str) -> &str {
    if !text.starts_with(starts_name) {
        return "";
    }
    // ASCII letters need no decoding.
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let rest = &text[letters..];
    &text[..letters + rest.find(|c| c == ':' || !is_name_char(c)).unwrap_or(rest.len())]
}

/// `text` after its leading space and comments. It stops at a comment that is not closed.
pub(super) fn skip_space(mut text: &str) -> &str {
    loop {
        match text.as_bytes() {
            [byte, ..] if is_space(*byte) => text = &text[1..],
            [b'(', b':', ..] => match comment_length(text.as_bytes()) {
                Some(length) => text = &text[length..],
                None => return text,
            },
            _ => return text,
        }
    }
}

/// `Comment ::= "(:" (CommentContents | Comment)* ":)"`
fn comment_length(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut open) = (2, 1_usize);
    while open > 0 {
        match bytes.get(at..at + 2)? {
            b"(:" => (at, open) = (at + 2, open + 1),
            b":)" => (at, open) = (at + 2, open - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

pub(super) fn syntax_error(span: Span, message: impl Into<String>) -> Error {
    Error::coded("XPST0003", message).at(&span)
}

impl<'t> Parser<'t> {
    /// Reads all of `text` by one rule.
    pub fn run<T>(text: &'t str, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some((at, c)) = text.char_indices().find(|(_, c)| !vertq_values::is_xml_char(*c)) {
            let message = format!("the character U+{:04X} is not allowed in a query", c as u32);
            return Err(syntax_error(at..at + c.len_utf8(), message));
        }
        let mut parser = Self {
            text,
            at: 0,
            end: 0,
            word: "",
            namespaces: Namespaces::default(),
            function_namespace: None,
            base_uri: None,
            preserves_space: false,
            empty_is_greatest: false,
            tags: HashMap::new(),
            is_reading_ahead: false,
            last_xmlns: None,
            fault: None,
            nesting: 0,
            deepest: 0,
        };
        parser.advance(text.len() - text.strip_prefix('\u{FEFF}').unwrap_or(text).len());
        let parsed = rule(&mut parser)?;
        if !parser.rest().is_empty() {
            return Err(parser.expected("the end of the query"));
        }
        parser.fault.map_or(Ok(parsed), Err)
    }

    #[inline]
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// The next byte, or zero at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    /// Passes `bytes`, and the space after them.
    pub fn advance(&mut self, bytes: usize) {
        self.end = self.at + bytes;
        let rest = skip_space(&self.text[self.end..]);
        self.at = self.text.len() - rest.len();
        let name = leading_name(rest);
        let after = &rest[name.len()..];
        let goes_on = match after.strip_prefix(':') {
            Some(local) => local.starts_with(|c| c == '*' || starts_name(c)),
            None => name == "Q" && after.starts_with('{'),
        };
        self.word = if goes_on { "" } else { name };
    }

    /// Passes `bytes` alone, where space and comments are content.
    pub fn advance_raw(&mut self, bytes: usize) {
        self.at += bytes;
        self.end = self.at;
    }

    pub fn mark(&self) -> Mark<'t> {
        Mark(self.at, self.end, self.word)
    }

    pub fn go_back(&mut self, mark: Mark<'t>) {
        Mark(self.at, self.end, self.word) = mark;
    }

    pub fn span_from(&self, start: usize) -> Span {
        start..self.end.max(start)
    }

    #[inline]
    pub fn symbol(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.advance(symbol.len());
        }
        found
    }

    #[inline]
    pub fn symbol_raw(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.advance_raw(symbol.len());
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.symbol(symbol) { Ok(()) } else { Err(self.missing(symbol)) }
    }

    pub fn expect_raw(&mut self, symbol: &str) -> Result<()> {
        if self.symbol_raw(symbol) { Ok(()) } else { Err(self.missing(symbol)) }
    }

    #[inline]
    pub fn keyword(&mut self, word: &str) -> bool {
        let found = self.word == word;
        if found {
            self.advance(word.len());
        }
        found
    }

    pub fn expect_keyword(&mut self, word: &str) -> Result<()> {
        if self.keyword(word) { Ok(()) } else { Err(self.missing(word)) }
    }

    /// Reads one of two keywords, and tells whether it was the first.
    pub fn either(&mut self, first: &str, second: &str) -> Result<bool> {
        let is_first = self.keyword(first);
        if is_first || self.keyword(second) {
            return Ok(is_first);
        }
        Err(self.expected(&format!("`{first}` or `{second}`")))
    }

    /// The text from the token after the current word on.
    pub fn after_word(&self) -> &'t str {
        skip_space(&self.rest()[self.word.len()..])
    }

    /// The name after the current word.
    pub fn next_word(&self) -> &'t str {
        leading_name(self.after_word())
    }

    /// `S?`, without comments. Tells whether there was any.
    pub fn space(&mut self) -> bool {
        let length = self.rest().bytes().take_while(|byte| is_space(*byte)).count();
        self.advance_raw(length);
        length > 0
    }

    #[cold]
    fn missing(&self, token: &str) -> Error {
        self.expected(&format!("`{token}`"))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        // The `(` of an open comment may have been taken for a bracket.
        for at in [self.at, self.at.saturating_sub(1)] {
            let rest = &self.text.as_bytes()[at..];
            if rest.starts_with(b"(:") && comment_length(rest).is_none() {
                return syntax_error(at..at + 2, "the comment is not closed: expected `:)`");
            }
        }
        let word = leading_name(self.rest());
        let length = word.len().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let (found, span) = match length {
            0 => ("the end of the query".to_owned(), self.end..self.end),
            _ => (format!("`{}`", excerpt(&self.rest()[..length])), self.at..self.at + length),
        };
        syntax_error(span, format!("expected {what}, found {found}"))
    }

    /// Notes a static error that parsing can go on from.
    #[cold]
    pub fn report(&mut self, code: &str, span: &Span, message: impl Into<String>) {
        if self.fault.is_none() && !self.is_reading_ahead {
            self.fault = Some(Error::coded(code, message).at(span));
        }
    }

    pub fn default_function_namespace(&self) -> &str {
        self.function_namespace.as_deref().unwrap_or(namespace::FN)
    }

    pub fn reach_depth(&mut self, depth: usize) -> Result<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING {
            let message = format!("the query passes the nesting limit of {MAX_NESTING}");
            return Err(Error::coded("XPDY0130", message).at(&(self.at..self.at)));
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

    /// `item ("," item)*`
    pub fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.separated(",", item)
    }

    /// `item (separator item)*`
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.symbol(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `open (item ("," item)*)? close`
    pub fn bracketed<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        let items = if self.rest().starts_with(close) { Vec::new() } else { self.list(item)? };
        if self.symbol(close) {
            Ok(items)
        } else {
            Err(self.expected(&format!("`,` or `{close}`")))
        }
    }
}
